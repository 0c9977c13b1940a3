"""The best rule for a mixed fishery."""

import json
from collections.abc import Iterable, Mapping

import numpy as np
import xarray as xr

from .._arguments import count
from .._case.filled import as_written
from .._case.mixed import MixedFishery
from .._case.rule import Rule, split_key
from .._errors import InfeasibleError
from .._findings.advice import outcome_findings
from .._laws.management import Management
from .._problem.choice import choose_resolution
from .._problem.problem import Problem, problem_for
from .._problem.record import Solving
from .._problem.sizes import first_cells
from .._problem.trials import Trials
from .._questions import optimize_rule as rule_for_one
from .._questions import optimize_threshold as threshold_for_one
from .._results.dataset import Findings, finish
from .._search.choices import Bounds
from .._search.goal import Constraints, Goal
from .._search.landscape import best_of, climbed, snapped_to_ends, summit
from .._search.threshold_search import search_threshold
from .._search.thresholds import open_rule
from .._steady.figures import steady_table
from .choices import MixedChoices
from .sizes import Member, best_sizes, scanned_sizes
from .species import ask_each, or_mixed, rules_for
from .totals import combined, losses

_BINDS = 1e-3  # margin, in SPR or in the replacement index


def problems_of(
    fishery: MixedFishery, objective: str | dict[str, float] | None, infinite: bool | None
) -> tuple[MixedFishery, dict[str, Problem]]:
    """The options go into the cases, so that the result carries them."""
    each = ask_each(fishery, lambda _, case: problem_for(case, objective, infinite))
    species = {name: as_written(problem.case) for name, problem in each.items()}
    return MixedFishery(fishery.name, species), each


def _optimize_threshold(
    case: MixedFishery,
    min_spr: float | None = None,
    min_replacement: float | None = None,
    objective: str | dict[str, float] | None = None,
    infinite: bool | None = None,
    rule: Rule | None = None,
    engine: str | None = None,
    scheme: str | None = None,
    cells: int | None = None,
    size_groups: int | None = None,
) -> xr.Dataset:
    groups = 1 if size_groups is None else count("size_groups", size_groups, 1, 1000)
    fishery, problems = problems_of(case, objective, infinite)
    constraints = Constraints(min_spr, min_replacement)
    rules = rules_for(fishery, rule)
    solving = Solving(engine, scheme, cells)

    def search(name: str, _: object) -> Member:
        problem = problems[name]
        solving.check(problem)
        base = open_rule(problem, rules[name])
        bound = engine or problem.fastest_engine
        return Member(search_threshold(problem, base, constraints, bound, cells))

    members = ask_each(fishery, search)
    sizes = best_sizes(members, groups)
    chosen = {name: member.rule(sizes[name]) for name, member in members.items()}
    findings = _outcome(fishery, problems, chosen, constraints, solving) | _scan(members)
    findings.values["species_threshold"] = "species", list(sizes.values())
    findings.values["threshold"] = (
        ("species", list(sizes.values())) if size_groups else max(sizes.values())
    )
    findings.settings["size_groups"] = size_groups
    return finish("optimize", fishery, findings)


def _scan(members: dict[str, Member]) -> Findings:
    sizes = scanned_sizes(members)
    values = np.array([member.rough_values(sizes) for member in members.values()])
    curves = {
        "scan_objective": ("scan_threshold", values.sum(0)),
        "species_scan_objective": (("species", "scan_threshold"), values),
    }
    steady = [
        steady_table(one.search.goal.problem.steady, map(one.rule, sizes), ("spr", "yield_rate"))
        for one in members.values()
    ]
    curves["scan_spr"] = "scan_threshold", np.fmin.reduce([own["spr"] for own in steady])
    curves["scan_yield_rate"] = "scan_threshold", np.sum([own["yield_rate"] for own in steady], 0)
    return Findings(curves, {"scan_threshold": sizes})


def _optimize_rule(
    case: MixedFishery,
    choose: Iterable[str] | Mapping[str, Bounds | None],
    min_spr: float | None = None,
    min_replacement: float | None = None,
    objective: str | dict[str, float] | None = None,
    infinite: bool | None = None,
    rule: Rule | None = None,
    engine: str | None = None,
    scheme: str | None = None,
    cells: int | None = None,
) -> xr.Dataset:
    fishery, problems = problems_of(case, objective, infinite)
    constraints = Constraints(min_spr, min_replacement)
    choices = MixedChoices(fishery, problems, choose, rules_for(fishery, rule))
    solving = Solving(engine, scheme, cells)
    ask_each(fishery, lambda name, _: solving.check(problems[name]))
    middle = np.full(len(choices.bounds), 0.5)
    rough = {
        name: Goal(own, own.resolution(cells or first_cells(own, choices.rule(name, middle))))
        for name, own in problems.items()
    }
    uppers = [axis for axis, key in enumerate(choices.bounds) if split_key(key)[1] == "upper"]
    point = summit(choices.landscape(rough, constraints), uppers)
    fine = {name: _goal(own, choices.rule(name, point), solving) for name, own in problems.items()}
    landscape = choices.landscape(fine, constraints)
    point = snapped_to_ends(landscape, best_of(landscape, [climbed(landscape, point), point]))
    chosen = {name: choices.rule(name, point) for name in problems}
    for name, problem in problems.items():
        if constraints.margin(problem, chosen[name]) < 0:
            what = f"rule within the bounds, for {name},"
            raise InfeasibleError(constraints.shortfall(problem, chosen[name], what))
    findings = _outcome(fishery, problems, chosen, constraints, solving)
    values = choices.values(point)
    findings.values |= {
        key.replace(".", "_"): value for key, value in values.items() if not split_key(key)[0]
    }
    findings.settings["chosen_values"] = json.dumps(values)
    findings |= rule_for_one.range_ends(choices.bounds, point, np.inf)
    return finish("optimize", fishery, findings)


def _goal(problem: Problem, rule: Management, solving: Solving) -> Goal:
    if solving.cells:
        return Goal(problem, problem.resolution(solving.cells))
    engine = solving.engine or problem.fastest_engine
    return Goal(problem, choose_resolution(Trials(problem, rule), engine))


def _outcome(
    fishery: MixedFishery,
    problems: dict[str, Problem],
    rules: dict[str, Management],
    constraints: Constraints,
    solving: Solving,
) -> Findings:
    def outcome(name: str, _: object) -> xr.Dataset:
        goal = _goal(problems[name], rules[name], solving)
        findings = outcome_findings(goal, rules[name], constraints, solving)
        return finish("optimize", problems[name].case, findings)

    findings = combined(ask_each(fishery, outcome))
    findings |= losses(findings)
    lost = np.array(list(problems))[findings.array("species_lost")]
    if lost.size:
        findings.warnings.insert(0, f"The best rule loses {' and '.join(lost)}.")
    margins = {name: constraints.margin(problems[name], rule) for name, rule in rules.items()}
    if min(margins.values()) < _BINDS:
        findings.values["binding_species"] = min(margins, key=margins.__getitem__)
    findings.settings |= constraints.given()
    records = {name: rule.as_record() for name, rule in rules.items()}
    findings.settings["harvest_rules"] = json.dumps(records)
    return findings


optimize_threshold = or_mixed(threshold_for_one.optimize_threshold, _optimize_threshold)
optimize_rule = or_mixed(rule_for_one.optimize_rule, _optimize_rule)
