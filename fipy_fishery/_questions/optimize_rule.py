"""`optimize_rule`: the best threshold, upper limit, fishing rate and stocking rate together."""

from collections.abc import Iterable, Mapping

import xarray as xr

from .._case.load import CaseSource
from .._case.rule import Rule
from .._findings.advice import advice_findings
from .._laws.management import Management
from .._problem.problem import problem_for
from .._problem.record import Solving
from .._results.amounts import number_text
from .._results.dataset import Findings, finish
from .._search.goal import Constraints
from .._search.rule_search import Bounds, Space, search_rule, space_of
from .._types import Array

_NAMES = {
    "threshold": "minimum size",
    "upper": "maximum size",
    "rate": "fishing rate",
    "stocking": "stocking",
    "release_length": "release length",
}


def optimize_rule(
    case: CaseSource,
    choose: Iterable[str] | Mapping[str, Bounds | None],
    *,
    min_spr: float | None = None,
    min_replacement: float | None = None,
    objective: str | dict[str, float] | None = None,
    infinite: bool | None = None,
    rule: Rule | None = None,
    engine: str | None = None,
    scheme: str | None = None,
    cells: int | None = None,
) -> xr.Dataset:
    """Choose any of "threshold", "upper", "rate", "stocking" and "release_length" together.

    `choose` lists them, or maps each to its (least, greatest) value. By default lengths span the
    model, the rate runs from 0 to `harvest.max_rate`, and stocking from 0 to five times the
    case's. Release lengths span the table of their costs, or most of the model.
    The other arguments are those of `optimize_threshold`.
    """
    problem = problem_for(case, objective, infinite)
    constraints = Constraints(min_spr, min_replacement)
    space = space_of(problem, choose, rule)
    solving = Solving(engine, scheme, cells)
    solving.check(problem)
    point, goal = search_rule(problem, space, constraints, engine or problem.fastest_engine, cells)
    chosen = space.rule(point)
    if (chosen.upper or 0.0) >= problem.biology.maximum:
        chosen = chosen._replace(upper=None)
    findings = _ends(space, point, chosen) | advice_findings(goal, chosen, constraints, solving)
    is_paid_for = "profit" in problem.case.economics.weights and problem.case.costs.per_stocked
    if "stocking" in space.bounds and not is_paid_for:
        findings.warnings.append(
            "Stocking was chosen as if it were free. To weigh its cost, give costs.per_stocked "
            "and maximise profit."
        )
    findings.settings["chosen"] = ", ".join(
        f"{n}={a:.12g}:{b:.12g}" for n, (a, b) in space.bounds.items()
    )
    if "upper" in space.bounds:
        findings.values["upper"] = chosen.upper or problem.biology.maximum
    return finish("optimize", problem.case, findings)


def _ends(space: Space, point: Array, chosen: Management) -> Findings:
    ends = {
        n: b[int(x)] for (n, b), x in zip(space.bounds.items(), point, strict=True) if x in (0, 1)
    }
    warnings = [
        f"The best {_NAMES[name]}, {number_text(value, 4)}, is at an end of its range, "
        f"{' to '.join(number_text(bound, 4) for bound in space.bounds[name])}."
        for name, value in ends.items()
        if name != "upper" or chosen.upper is not None  # no upper limit is an answer
    ]
    return Findings({"at_range_end": bool(ends)}, warnings=warnings)
