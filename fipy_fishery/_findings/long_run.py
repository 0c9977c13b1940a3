"""What is reported of the steady adjoint."""

import numpy as np

from .._laws.management import Management
from .._problem.problem import Problem
from .._results.dataset import Findings
from .._search.long_run import shadow_under
from .._search.peaks import positive_stretches
from .._steady.shadow import SteadyShadow


def long_run_findings(shadow: SteadyShadow) -> Findings:
    laws = shadow.lives.laws
    length = shadow.lives.population.release_length
    recruit, released = map(shadow.of_a_stocked_fish, (laws.biology.entry, length))
    values = {"long_run_threshold": shadow.lives.management.threshold, "recruit_value": recruit}
    return Findings(values | ({"release_value": released} if length > laws.biology.entry else {}))


def crossing_findings(problem: Problem, rule: Management) -> Findings:
    """Whether the stationary switching function under a rule has the shape of a threshold."""
    laws = problem.laws
    lengths = np.linspace(
        laws.biology.entry, laws.biology.maximum, 301 if laws.biology.has_spread else 2001
    )
    gain = shadow_under(problem, rule, True).stakes(lengths).switching
    stretches = positive_stretches(lengths, gain)
    zeros = [
        edge for edge in np.ravel(stretches) if laws.biology.entry < edge < laws.biology.maximum
    ]
    single = len(zeros) == 0 or (len(zeros) == 1 and gain[-1] > 0)
    findings = Findings(
        {"single_crossing": single, "switching_zeros": ("zero", np.array(zeros, float))}
    )
    if not single:
        listing = " and ".join(f"{low:.4g} to {high:.4g}" for low, high in stretches)
        findings.warnings.append(
            f"No single threshold is the best rule here: in the long run fish of {listing} "
            f"{problem.case.units.length} are worth keeping. `control` finds the best rule of "
            "any shape."
        )
    return findings
