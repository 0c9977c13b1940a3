"""`optimize_threshold`: the best minimum landing size."""

import xarray as xr

from .._case.load import CaseSource
from .._case.rule import Rule
from .._errors import InputError
from .._findings.advice import advice_findings
from .._findings.search import search_findings
from .._problem.problem import problem_for
from .._problem.record import Solving
from .._results.dataset import finish
from .._search.goal import Constraints
from .._search.threshold_search import search_threshold
from .._search.thresholds import open_rule


def optimize_threshold(
    case: CaseSource,
    *,
    min_spr: float | None = None,
    min_replacement: float | None = None,
    objective: str | dict[str, float] | None = None,
    infinite: bool | None = None,
    rule: Rule | None = None,
    fleet: str | None = None,
    engine: str | None = None,
    scheme: str | None = None,
    cells: int | None = None,
    size_groups: int | None = None,
) -> xr.Dataset:
    """The constant threshold that maximises the objective, with its run and its steady state.

    The search runs on the compiled engine, and `engine` and `scheme` solve the run that is
    reported, as in `simulate`. On FiPy, `kernel_difference` says how closely the two agree.
    `min_spr` and `min_replacement` bound the steady `spr` and `replacement_index`; if no
    threshold meets them, `InfeasibleError` is raised. `objective` and `infinite` replace the
    case's own. `rule` fixes the rest of the rule. All fleets get one size, unless `fleet` names
    the one whose size is to be chosen. It is always the whole fishery's objective that counts.

    The species of a mixed fishery get one size, or with `size_groups` so many different ones at
    most. `threshold` is then by species. The limits hold for every species.
    """
    if size_groups is not None:
        raise InputError("size_groups is for a mixed fishery, and this case is of one species.")
    problem = problem_for(case, objective, infinite, fleet)
    constraints = Constraints(min_spr, min_replacement)
    base = open_rule(problem, rule)
    solving = Solving(engine, scheme, cells)
    solving.check(problem)
    search = search_threshold(problem, base, constraints, engine or problem.fastest_engine, cells)
    findings = search_findings(problem, search, constraints)
    findings |= advice_findings(search.goal, search.rule, constraints, solving)
    return finish("optimize", problem.case, findings)
