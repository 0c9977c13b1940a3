"""`reference_points`: the fishing rates that managers steer by."""

import math

import numpy as np
import xarray as xr

from .._arguments import number
from .._case.fields import MAX_RATE
from .._case.load import CaseSource
from .._case.rule import Rule
from .._case.schema import Case
from .._findings.cautions import (
    instability_warning,
    plan_notes,
    several_states_warning,
)
from .._findings.coast import reserve_figures
from .._findings.levers import fleet_levers, lever_findings
from .._findings.rule import new_rule_doubts
from .._findings.sexes import sexes_when_steady
from .._laws.completion import complete, has_rate, without_rate
from .._laws.management import Management
from .._numbers import ROUND_OFF
from .._numerics import Function, first_fall, peak_among
from .._problem.problem import Problem, problem_for
from .._results.dataset import Findings, along, finish, rule_setting
from .._search.thresholds import open_rule
from .._steady.figures import RULE_FIGURES, persistence_figures, steady_table
from .._types import Array

_NAMES = {"f_max": "Fmax", "f_01": "F0.1", "f_spr": "F at the target SPR", "f_msy": "Fmsy"}
_LIGHTEST = 0.01  # times the case's scale of rates
_HARDEST = 100
_RATES = 80
_SLOPE_STEP = 1e-3  # share of the lightest rate


def reference_points(
    case: CaseSource,
    threshold: float | None = None,
    *,
    spr_target: float = 0.4,
    rule: Rule | None = None,
) -> xr.Dataset:
    """Fmax, F0.1, F at a target SPR and, with wild recruits, Fmsy, under one size rule.

    Each rate is taken at its own steady crowding. With no threshold given or in the case, every
    fish caught is kept. A point that does not exist is NaN, with a warning. If the rule misses the
    target, "lever" says what each of its parts would have to be, alone, and what that gives up.
    """
    problem = problem_for(case)
    number("spr_target", spr_target, 0, 1)
    is_known = has_rate(problem.case) or without_rate(problem.case, rule) == rule
    rule = without_rate(problem.case, rule)
    base = complete(problem.case, rule, threshold)
    base = open_rule(problem, rule) if base.threshold is None else base
    free = base.for_all(quota=None, response=0.0)  # a reference point is a fishing rate that holds
    findings = _points(problem, free, spr_target)
    if base.has_one_threshold:
        findings.values["threshold"] = base.threshold
    findings.settings = rule_setting(base)
    findings.notes = plan_notes(problem)
    findings |= reserve_figures(problem, base)
    if free != base:
        findings.notes.append(
            "The reference points are fishing rates that are held, with no quota and no response "
            "of effort. The levers do count those."
        )
    findings.warnings += new_rule_doubts(problem, base)
    if base.fishing_rate:
        findings |= _under_todays_rate(problem, base)
        findings |= lever_findings(problem, base, spr_target)
        findings |= fleet_levers(problem, base, spr_target)
    findings |= _froese(problem.case, base.fishing_rate if is_known else math.nan)
    return finish("reference", problem.case, findings)


def _points(problem: Problem, rule: Management, spr_target: float) -> Findings:
    """The reference points, and the curves over the fishing rate on which they lie."""

    def figure(name: str) -> Function:
        def at(rate: float) -> float:
            return steady_table(problem.steady, [rule.with_total_rate(rate)], [name])[name].item()

        return at

    scale = max(problem.biology.typical_mortality, problem.case.growth.k)
    hardest = min(_HARDEST * scale, MAX_RATE)
    rates = np.append(0.0, np.geomspace(_LIGHTEST * scale, hardest, _RATES))
    curves = steady_table(problem.steady, map(rule.with_total_rate, rates), RULE_FIGURES)
    points = {
        "f_max": peak_among(figure("yield_per_recruit"), rates, curves["yield_per_recruit"]),
        "f_01": _tenth_of_slope(figure("yield_per_recruit"), rates),
        "f_spr": first_fall(lambda rate: figure("spr")(rate) - spr_target, rates),
    }
    findings = Findings(along("fishing_rate", curves), {"fishing_rate": rates})
    if problem.laws.recruitment.slope:
        points["f_msy"] = best = peak_among(figure("yield_rate"), rates, curves["yield_rate"])
        findings.values["msy"] = math.nan if math.isnan(best) else figure("yield_rate")(best)
    findings.values |= points | {"spr_target": spr_target}
    for name, rate in points.items():
        if math.isnan(rate):
            findings.warnings.append(
                f"{_NAMES[name]} does not exist at fishing rates up to {hardest:.3g} a year under "
                "this rule."
            )
        else:
            steady = problem.steady.under(rule.with_total_rate(rate))
            findings.warnings += instability_warning(steady, f" at {_NAMES[name]}")
    return findings


def _under_todays_rate(problem: Problem, rule: Management) -> Findings:
    steady = problem.steady.under(rule, thorough=True)
    warnings = several_states_warning(steady) + sexes_when_steady(problem, steady).warnings
    return Findings(persistence_figures(steady), warnings=warnings)


def _froese(case: Case, rate: float) -> Findings:
    """The formulas of Froese, Winker, Gascuel, Sumaila and Pauly (2016), Fish and Fisheries 17."""
    growth = case.growth
    deaths = (case.mortality.rate or 0.0) * case.mortality.factor
    if (
        growth.law != "von-bertalanffy"
        or case.mortality.law != "constant"
        or case._laws
        or case.males
        or not deaths
    ):
        return Findings(
            {"l_opt": math.nan, "lc_opt": math.nan},
            notes=[
                "Lopt and the optimal Lc need von Bertalanffy growth and one natural mortality "
                "above 0, for both sexes."
            ],
        )
    share = 1 / (3 + deaths / growth.k)
    ratio = rate / deaths
    return Findings(
        {
            "l_opt": 3 * growth.l_inf * share,
            "lc_opt": growth.l_inf * share * (2 + 3 * ratio) / (1 + ratio),
        },
        notes=[
            "Lopt and the optimal Lc are Froese's formulas, which leave out crowding and the gear."
        ],
    )


def _tenth_of_slope(function: Function, rates: Array) -> float:
    step = _SLOPE_STEP * rates[1]

    def slope(rate: float) -> float:
        return (4 * function(rate + step) - 3 * function(rate) - function(rate + 2 * step)) / (
            2 * step
        )

    tenth = 0.1 * slope(0.0)
    if tenth * rates[-1] <= ROUND_OFF * function(rates[-1]):  # light fishing lands nothing
        return math.nan
    return first_fall(lambda rate: slope(rate) - tenth, rates[::4])
