"""What is reported of the adjoint along a run."""

from collections.abc import Iterable

import numpy as np

from .._laws.bins import at_outer_edge, middles
from .._laws.catch import gain_from_keeping
from .._laws.sums import CROWDING
from .._laws.tally import Tally
from .._mesh.gear import MOST_GRADES
from .._numbers import ROUND_OFF
from .._problem.problem import Problem
from .._results.amounts import percent
from .._results.dataset import Findings
from .._search.switching import crossing_values, switching
from .._solvers.discretisation import Discretisation
from .._solvers.legs import AdjointLeg
from .._solvers.samples import Samples
from .._types import Array

COUPLINGS = ("full", "reduced")


def adjoint_findings(
    problem: Problem, on_mesh: Discretisation, legs: Iterable[AdjointLeg], times: Array
) -> Findings:
    samples = Samples(times, on_mesh)
    lengths = on_mesh.cells.class_lengths
    cells = on_mesh.cells
    shadow = np.empty((times.size, lengths.size))
    at_entry = np.empty((times.size, 1))
    prices = np.empty((len(problem.objective), times.size, 1))
    for back in legs:
        steps = back.leg.steps
        first = cells.first_cell[:-1]
        values = samples.of(back.shadow, steps)
        stored = samples.within(steps)
        shadow[stored] = cells.mean_by_class(values, samples.of(back.leg.fish, steps))
        for by_time, price in zip(prices, back.objectives[0], strict=True):
            by_time[stored] = price[samples.step[stored] - steps.start] if np.ndim(price) else price
        at_entry[stored, 0] = (
            at_outer_edge(values[:, first], values[:, first + 1])
        ) @ on_mesh.rates.wild_share
    edges = on_mesh.calendar.edges
    coupling = back.values.sums[: on_mesh.steps, CROWDING]
    first, last = at_outer_edge(coupling[[0, -1]], coupling[[1, -2]])
    # A fish that leaves the model at the maximum length is worth nothing there.
    at_maximum = shadow[:, -1:] if cells.population.stays.all() else np.zeros(at_entry.shape)
    findings = Findings(
        {
            "shadow_value": (("time", "length"), shadow),
            "switching": (
                ("time", "length"),
                switching(problem.laws, Tally(*prices), lengths, shadow),
            ),
            "landed_value": (
                "length",
                gain_from_keeping(
                    problem.biology, problem.laws.fleet, lengths, problem.biology.usual
                ).worth(Tally(*np.median(prices, 1))),
            ),
            "coupling": (
                "time",
                np.interp(times, [0, *middles(edges), edges[-1]], [first, *coupling, last]),
            ),
            "entry_value": ("time", at_entry[:, 0]),
            "adjoint_sweeps": int(back.values.sweeps.sum()),
        }
        | _crossings(Tally(*prices), on_mesh, np.hstack((at_entry, shadow, at_maximum))),
        settings={"adjoint": "full" if back.full else "reduced"},
    )
    if not (single := findings.array("single_crossing_by_time")).all():
        findings.warnings.append(
            f"For {percent((~single).mean())} of the time, no one minimum size describes the "
            "fish worth keeping. The result holds their ranges of length."
        )
    return findings


def _crossings(objective: Tally, on_mesh: Discretisation, shadow: Array) -> dict[str, object]:
    """`shadow` runs from end to end. Points beside each price grade place a jump exactly."""
    laws = on_mesh.laws
    known = np.array([laws.biology.entry, *on_mesh.cells.class_lengths, laws.biology.maximum])
    beside = np.outer(
        laws.fleet.price_per_weight.breaks[:MOST_GRADES], (1 - ROUND_OFF, 1 + ROUND_OFF)
    )
    lengths = np.union1d(known, beside.clip(laws.biology.entry, laws.biology.maximum))
    shadow = np.array([np.interp(lengths, known, row) for row in shadow])
    return crossing_values(lengths, switching(laws, objective, lengths, shadow))
