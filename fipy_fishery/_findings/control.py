"""What is reported of the search for the best rule over time and length."""

import numpy as np

from .._laws.management import Management
from .._problem.problem import Problem
from .._results.dataset import Findings
from .._search.ascent import Ascent
from .._search.switching import singular_regions
from .._types import Array
from .steady import steady_findings

_NEAR = 0.01  # share of the long-run threshold
_NOTABLE_LOSS = 1e-4  # share of the value


def progress_findings(ascent: Ascent, value: float, tolerance: float) -> Findings:
    findings = Findings(
        {
            "gap": ascent.gaps[-1],
            "iteration_objective": ("iteration", np.add(ascent.values, value - ascent.values[-1])),
            "iteration_gap": ("iteration", ascent.gaps),
        },
        notes=["No small change improves this rule much, but a very different rule might."],
    )
    if not ascent.converged:
        findings.warnings.append(
            f"The search stopped with {ascent.gaps[-1]:,.2g} still to gain, above the tolerance of "
            f"{tolerance:g} of the value. The rule earns what is reported, but one may earn "
            "that much more."
        )
    return findings


def shape_findings(found: Findings, widths: Array) -> Findings:
    """How long the rule stays near its long-run threshold, and where it is undecided."""
    values = found.values
    times = found.coords["time"]
    target = values["long_run_threshold"]
    near = np.abs(found.array("threshold") - target) <= _NEAR * target
    singular = singular_regions(found.array("switching"), found.array("landed_value"), widths)
    findings = Findings(
        {
            "time_near_long_run": np.trapezoid(near.astype(float), times),
            "singular": (("time", "length"), singular),
            "singular_time": np.trapezoid(singular.any(1).astype(float), times),
        }
    )
    if singular.any():
        lengths = found.coords["length"][singular.any(0)]
        when = times[singular.any(1)]
        findings.warnings.append(
            f"Keeping and releasing are worth nearly the same at lengths within {lengths[0]:.4g} "
            "to "
            f"{lengths[-1]:.4g}, at times within years {when[0]:.3g} to {when[-1]:.3g}. There the "
            "best rate may lie between its limits, and many rules earn nearly the same."
        )
    return findings


def long_run_viability(problem: Problem, rule: Management) -> Findings:
    steady = steady_findings(problem, problem.steady.under(rule))
    names: tuple[str, ...] = (
        "spr",
        "replacement_index",
        "replacement_fished",
        "persistence",
        "collapsed",
        "stable",
    )
    names += ("sex_spr",)
    return Findings(
        {name: steady.values[name] for name in names if name in steady.values},
        steady.coords,
        warnings=steady.warnings,
        notes=[
            "SPR and replacement are those of the steady state at the size where the rule settles."
        ],
    )


def loss_findings(best: Ascent, reduced: Ascent) -> Findings:
    loss = best.values[-1] - reduced.values[-1]
    value = abs(best.values[-1])
    findings = Findings({"loss_to_full": loss})
    if loss > _NOTABLE_LOSS * value:
        worse = ""
        if reduced.values[-1] < reduced.values[0]:
            worse = ", and is worse than the best constant threshold"
        findings.warnings.append(
            f"The reduced adjoint ignores crowding. Its rule loses {loss / value:.2%} against "
            f"that of the full adjoint{worse}."
        )
    return findings
