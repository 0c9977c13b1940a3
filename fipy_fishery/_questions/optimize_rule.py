"""`optimize_rule`: the best of several keys of a rule together."""

import math
from collections.abc import Iterable, Mapping

import xarray as xr

from .._case.load import CaseSource
from .._case.rule import Rule, split_key
from .._findings.advice import advice_findings
from .._findings.rule import chosen_findings
from .._laws.management import Management
from .._problem.problem import problem_for
from .._problem.record import Solving
from .._results.amounts import number_text
from .._results.dataset import Findings, finish
from .._results.wording import rule_key_name
from .._search.choices import Bounds, choices_of
from .._search.goal import Constraints
from .._search.rule_search import search_rule
from .._types import Array


def optimize_rule(
    case: CaseSource,
    choose: Iterable[str] | Mapping[str, Bounds | None],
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
) -> xr.Dataset:
    """Choose up to five keys of a `Rule` together, such as "threshold", "rate" or "gear.l50".

    `choose` lists them, or maps each to its (least, greatest) value. "anglers.threshold" is that
    fleet's alone. By default lengths span the model, the rate runs from 0 to today's, effort from
    0 to 1, and stocking from 0 to five times the case's. Release lengths span the table of their
    costs, or most of the model. Each "bag" up to 6, and none, is tried, as is each "keep_sex".
    The other arguments are those of `optimize_threshold`.
    """
    problem = problem_for(case, objective, infinite, fleet)
    constraints = Constraints(min_spr, min_replacement)
    choices = choices_of(problem, choose, rule)
    solving = Solving(engine, scheme, cells)
    solving.check(problem)
    bound = engine or problem.fastest_engine
    choices, point, goal = search_rule(problem, choices, constraints, bound, cells)
    values = choices.values(point)
    chosen = _without_idle_uppers(choices.rule(point), problem.biology.maximum)
    findings = range_ends(choices.bounds, point, problem.biology.maximum)
    if problem.start.stays_empty(chosen):  # no rule is then better than another
        findings.warnings.clear()
    findings |= advice_findings(goal, chosen, constraints, solving)
    findings |= chosen_findings(problem, chosen, values)
    is_paid_for = "profit" in problem.case.economics.weights and problem.case.costs.per_stocked
    if "stocking" in values and not is_paid_for:
        findings.warnings.append(
            "Stocking was chosen as if it were free. To weigh its cost, give costs.per_stocked "
            "and maximise profit."
        )
    ranges = [f"{key}={low:.12g}:{high:.12g}" for key, (low, high) in choices.bounds.items()]
    for key, tried in choices.options.items():
        is_usual = tried[0] in ("both", math.inf)
        ranges.append(key if is_usual else f"{key}={min(tried)}:{max(tried)}")
    findings.settings["chosen"] = ", ".join(ranges)
    return finish("optimize", problem.case, findings)


def _without_idle_uppers(rule: Management, greatest: float) -> Management:
    idle = tuple(i for i, own in enumerate(rule.fleets) if (own.upper or 0.0) >= greatest)
    return rule.for_some(idle, upper=None)


def range_ends(ranges: dict[str, Bounds], point: Array, longest: float) -> Findings:
    pairs = zip(ranges.items(), point, strict=True)
    ends = {key: bounds[int(x)] for (key, bounds), x in pairs if x in (0, 1)}
    warnings = [
        f"The best {rule_key_name(key)}, {number_text(value, 4)}, is at an end of its range, "
        f"{' to '.join(number_text(bound, 4) for bound in ranges[key])}."
        for key, value in ends.items()
        # No upper limit is an answer, and so is no reserve.
        if split_key(key)[1] != "upper" or value < longest
        if (split_key(key)[1], value) != ("closed_share", 0)
    ]
    return Findings({"at_range_end": bool(ends)}, warnings=warnings)
