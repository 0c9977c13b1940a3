"""What is reported of the adjoint along a run."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._laws.bins import at_outer_edge, middles
from .._laws.keeping import Stock, Terms, stakes_of
from .._laws.management import Management
from .._laws.sums import CROWDING
from .._laws.tally import Tally
from .._mesh.gear import MOST_GRADES
from .._numbers import ROUND_OFF
from .._results.amounts import percent
from .._results.dataset import Findings
from .._search.switching import crossing_values
from .._solvers.discretisation import Discretisation
from .._solvers.legs import AdjointLeg
from .._solvers.samples import Samples
from .._types import Array

COUPLINGS = ("full", "reduced")


class _Stored(NamedTuple):
    """By stored time. The stakes are at the fine lengths."""

    shadow: Array  # by class too
    at_entry: Array
    landed: Array
    switching: Array


def _fine_lengths(on_mesh: Discretisation) -> Array:
    """The classes and both ends. Points beside each price grade place a jump exactly."""
    biology = on_mesh.laws.biology
    beside = np.outer(on_mesh.laws.grades[:MOST_GRADES], (1 - ROUND_OFF, 1 + ROUND_OFF))
    known = [biology.entry, *on_mesh.cells.class_lengths, biology.maximum]
    return np.union1d(known, beside.clip(biology.entry, biology.maximum))


def _stored(
    on_mesh: Discretisation, rule: Management, back: AdjointLeg, samples: Samples
) -> _Stored:
    cells = on_mesh.cells
    biology = on_mesh.laws.biology
    steps = back.leg.steps
    values = samples.of(back.shadow, steps)
    first = cells.first_cell[:-1]
    entering = at_outer_edge(values[:, first], values[:, first + 1])
    shadow = cells.values_by_class(values)
    fish = cells.fish_by_class(samples.of(back.leg.fish, steps))
    # A fish that leaves the model at the maximum length is worth nothing there.
    at_maximum = shadow[..., -1:] * cells.population.stays[cells.reported_groups, None]
    ends = entering[:, cells.reported_groups, None], shadow, at_maximum
    known = np.array([biology.entry, *cells.class_lengths, biology.maximum])
    lengths = _fine_lengths(on_mesh)
    stock = Stock(
        lengths,
        cells.population.kind(cells.reported_groups).column,
        _along_last(lengths, cells.class_lengths, fish),
        _along_last(lengths, known, np.concatenate(ends, axis=-1)),
    )
    rows = samples.step[samples.within(steps)] - steps.start
    terms = [
        Terms(Tally(*(price[rows, None] if np.ndim(price) else price for price in objective)))
        for objective in back.objectives
    ]
    stakes = stakes_of(on_mesh.laws, rule, stock, terms)
    mean = (shadow * fish).sum(1) / fish.sum(1)
    return _Stored(mean, entering @ on_mesh.rates.wild_share, stakes.landed, stakes.switching)


def _along_last(wanted: Array, known: Array, values: Array) -> Array:
    """Values joined by lines along their last axis."""
    place = np.interp(wanted, known, np.arange(known.size))
    before = np.minimum(place.astype(int), known.size - 2)
    share = place - before
    return (1 - share) * values[..., before] + share * values[..., before + 1]


def adjoint_findings(
    on_mesh: Discretisation, rule: Management, legs: Iterable[AdjointLeg], times: Array
) -> Findings:
    samples = Samples(times, on_mesh)
    by_leg = []
    for back in legs:
        by_leg.append(_stored(on_mesh, rule, back, samples))
    stored = _Stored(*map(np.concatenate, zip(*reversed(by_leg), strict=True)))
    lengths = _fine_lengths(on_mesh)
    classes = lengths.searchsorted(on_mesh.cells.class_lengths)
    edges = on_mesh.calendar.edges
    coupling = back.values.sums[: on_mesh.steps, CROWDING]
    first, last = at_outer_edge(coupling[[0, -1]], coupling[[1, -2]])
    findings = Findings(
        {
            "shadow_value": (("time", "length"), stored.shadow),
            "switching": (("time", "length"), stored.switching[:, classes]),
            "landed_value": ("length", np.median(stored.landed[:, classes], 0)),
            "coupling": (
                "time",
                np.interp(times, [0, *middles(edges), edges[-1]], [first, *coupling, last]),
            ),
            "entry_value": ("time", stored.at_entry),
            "adjoint_sweeps": int(back.values.sweeps.sum()),
        }
        | crossing_values(lengths, stored.switching),
        settings={"adjoint": "full" if back.full else "reduced"},
    )
    if not (single := findings.array("single_crossing_by_time")).all():
        findings.warnings.append(
            f"For {percent((~single).mean())} of the time, no one minimum size describes the "
            "fish worth keeping. The result holds their ranges of length."
        )
    return findings
