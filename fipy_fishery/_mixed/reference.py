"""Reference points of a mixed fishery, in multiples of today's effort."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from .._arguments import number
from .._case.fields import MAX_RATE
from .._case.mixed import MixedFishery
from .._case.rule import Rule
from .._case.schema import has_space
from .._errors import InputError
from .._laws.completion import applied, complete, within_reach
from .._laws.management import Management
from .._numerics import first_fall, peak_among
from .._problem.problem import Problem
from .._questions import reference_points as for_one
from .._results.dataset import Findings, along, by_part, finish
from .._search.levers import MOST_CLOSED
from .._steady.figures import steady_figures
from .._types import Array
from .outcomes import steady_findings_of
from .species import ask_each, or_mixed, rules_for

_EFFORTS = np.append(0.0, np.geomspace(0.02, 20.0, 50))  # so every fifth has both ends
_FIGURES = ("yield_rate", "revenue_rate", "landing_rate", "spr")


class _Species:
    def __init__(self, problem: Problem, rule: Rule) -> None:
        self.problem = problem
        self.today: Management = complete(problem.case, rule)
        if not self.today.fishing_rate:
            raise InputError("Reference points need today's harvest.threshold and fishing rate.")

    def figures(self, key: str, setting: float) -> dict[str, float]:
        """With one key of today's rule changed."""
        case = self.problem.case
        states = self.problem.steady
        if key == "effort":
            setting = min(setting, MAX_RATE / self.today.fishing_rate)
        rule = applied(case, self.today, within_reach(case, {key: setting}))
        return steady_figures(states, states.under(rule), _FIGURES)


def _whole(species: list[_Species], key: str, name: str, setting: float) -> float:
    values = [one.figures(key, setting)[name] for one in species]
    return float(np.fmin.reduce(values)) if name == "spr" else sum(values)


def _points(species: list[_Species], yields: Array, target: float) -> dict[str, float]:
    landed, spr = (partial(_whole, species, "effort", name) for name in ("yield_rate", "spr"))
    best = peak_among(landed, _EFFORTS, yields)
    return {
        "effort_spr": first_fall(lambda effort: spr(effort) - target, _EFFORTS[::5]),
        "effort_msy": best,
        "msy": math.nan if math.isnan(best) else landed(best),
    }


def _reference_points(
    case: MixedFishery,
    threshold: float | None = None,
    spr_target: float = 0.4,
    rule: Rule | None = None,
) -> xr.Dataset:
    number("spr_target", spr_target, 0, 1)
    rules = rules_for(case, rule, threshold)
    species = ask_each(case, lambda name, own: _Species(Problem(own), rules[name]))
    findings = steady_findings_of(case, threshold, rule)
    today = findings.values
    findings.values = {f"species_today_{name}": today[f"species_{name}"] for name in _FIGURES}
    findings.values |= {"species_lost": today["species_lost"], "spr_target": spr_target}
    findings.coords["effort"] = _EFFORTS
    curves = ask_each(case, lambda name, _: _curves(species[name], spr_target))
    findings |= by_part("species", curves)
    for name in _FIGURES:
        own = findings.array(f"species_{name}")
        findings.values[name] = "effort", np.fmin.reduce(own) if name == "spr" else own.sum(0)
    findings.values |= _points(list(species.values()), findings.array("yield_rate"), spr_target)
    limits = np.array(findings.array("species_effort_spr"))
    if np.isfinite(limits).any():
        findings.values["binding_species"] = list(species)[np.nanargmin(limits)]
    if np.fmin.reduce(findings.array("species_today_spr")) < spr_target:
        findings |= _lever_findings(list(species.values()), spr_target)
    return finish("reference", case, findings)


def _curves(species: _Species, target: float) -> dict[str, Any]:
    rows = [species.figures("effort", effort) for effort in _EFFORTS]
    curves = {name: np.array([row[name] for row in rows]) for name in _FIGURES}
    points = _points([species], curves["yield_rate"], target)
    rate = species.today.fishing_rate
    rates = {"f_spr": rate * points["effort_spr"], "f_msy": rate * points["effort_msy"]}
    return along("effort", curves) | points | rates | {"fishing_rate": rate}


def _levers(species: list[_Species]) -> Iterator[tuple[str, str, str, Array]]:
    """Each one's name, key, unit and settings, from today's to the strictest."""
    least = min(one.today.threshold or 0.0 for one in species)
    longest = max(one.problem.biology.maximum for one in species)
    unit = species[0].problem.case.units.length
    yield "minimum size for all", "threshold", unit, np.linspace(least, longest, 25)
    yield "effort", "effort", "1", np.linspace(1.0, 0.0, 9)
    if all(has_space(one.problem.case) for one in species):
        yield "closed share", "closed_share", "1", np.linspace(0.0, MOST_CLOSED, 11)


def _lever_findings(species: list[_Species], target: float) -> Findings:
    rows: dict[str, dict[str, Any]] = {}
    for name, key, unit, settings in _levers(species):
        figure: Callable[[str, float], float] = partial(_whole, species, key)
        setting = first_fall(partial(_shortfall, figure, target), settings)
        rows[name] = {"lever_setting": setting, "lever_unit": unit}
        rows[name]["lever_reaches_target"] = is_reached = not math.isnan(setting)
        for item, given_up in (("yield_rate", "yield"), ("landing_rate", "landings")):
            before = _whole(species, "effort", item, 1.0) or math.nan
            after = figure(item, setting) if is_reached else math.nan
            rows[name][f"lever_{given_up}_given_up"] = 1 - after / before
    columns = {name: [row[name] for row in rows.values()] for name in next(iter(rows.values()))}
    return Findings(along("lever", columns), {"lever": list(rows)})


def _shortfall(figure: Callable[[str, float], float], target: float, setting: float) -> float:
    return target - figure("spr", setting)


reference_points = or_mixed(for_one.reference_points, _reference_points)
