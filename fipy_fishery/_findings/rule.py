"""What is reported of a rule itself."""

import math
from collections.abc import Mapping
from typing import Any

from .._case.doubts import rule_doubts
from .._case.filled import scaled_key, stated_landings
from .._case.rule import split_key
from .._case.schema import Case, value_of
from .._laws.fleet import Practice
from .._laws.fleet_rule import Fisher, FleetRule
from .._laws.management import Management
from .._problem.problem import Problem
from .._results.dataset import Findings, by_part, rule_setting
from .._steady.figures import steepness
from .cautions import maximum_age_warning
from .coast import reserve_figures

_OF_RESERVES = ("reserve_count", "poaching")


def rule_figures(rule: FleetRule) -> dict[str, float]:
    """NaN for a part that the rule lacks."""
    figures = {
        "threshold": rule.threshold,
        "upper": rule.upper,
        "bag": rule.bag,
        "quota": rule.quota,
    }
    figures |= {"fishing_rate": rule.fishing_rate, "season_days": 365 * rule.open_share}
    return {name: math.nan if value is None else value for name, value in figures.items()}


def shared_figures(rule: Management) -> dict[str, float]:
    """Those that the fleets which are advised have in common, and the fishing rate of all."""
    first, *others = (rule_figures(rule.fleets[index]) for index in rule.advised)
    shared = {n: v if all(own[n] == v for own in others) else math.nan for n, v in first.items()}
    return shared | {"fishing_rate": rule.fishing_rate}


def rule_findings(problem: Problem, rule: Management) -> Findings:
    values = {name: value for name, value in shared_figures(rule).items() if not math.isnan(value)}
    if not rule.has_season:
        del values["season_days"]
    if rule.release_length is not None:
        values["release_length"] = rule.release_length
    findings = Findings(values | steepness(problem.steady), {}, rule_setting(rule))
    if problem.case.fleets:
        findings |= by_part(
            "fleet", dict(zip(problem.case.fleets, map(rule_figures, rule.fleets), strict=True))
        )
    findings.settings["fleet"] = problem.fleet
    findings.warnings += maximum_age_warning(problem) + new_rule_doubts(problem, rule)
    findings.notes += _notes(problem, rule)
    findings |= _scaling(problem.case) | reserve_figures(problem, rule)
    if problem.case.sizes.maximum is None:
        findings.settings["maximum_length"] = problem.biology.maximum
    return findings


def _scaling(case: Case) -> Findings:
    if not stated_landings(case):
        return Findings()
    recruits = value_of(case, scaled_key(case))
    note = "Today's landings were taken as steady, and give the number of recruits."
    return Findings({"unfished_recruits": recruits}, notes=[note])


def _notes(problem: Problem, rule: Management) -> list[str]:
    notes = []
    if any(0 < (own.threshold or 0) < problem.biology.entry for own in rule.fleets):
        notes.append(
            "The minimum size is under the length at which fish enter, so none is too "
            "small to keep."
        )
    case = problem.case
    is_fitted = "catch_curve" in case.uncertainty.fits
    is_fished = rule.lead.upper or rule.lead.protected or case.gear.law != "all" or case.fleets
    if rule.threshold is None and (is_fished or is_fitted):
        notes.append(
            "With no threshold nothing is harvested. For a fishery with no minimum size, "
            "set the threshold to 0."
        )
    today = {fleet.case.harvest.threshold for fleet in problem.laws.fleets}
    if len(today) > 1 and len(rule.advised) > 1 and rule.has_one_threshold:
        notes.append("The fleets have different minimum sizes today, but share one in this rule.")
    return notes


def new_rule_doubts(problem: Problem, rule: Management) -> list[str]:
    """Doubts about what the rule changes. Those of today's rule go with the case."""
    doubts = []
    for fleet, own in zip(problem.laws.fleets, rule.fleets, strict=True):
        harvest = fleet.case.harvest
        today = rule_doubts(fleet.case, harvest.max_rate, harvest.threshold)
        doubts += [d for d in rule_doubts(fleet.case, own.rate, own.threshold) if d not in today]
    return doubts


def chosen_findings(problem: Problem, rule: Management, values: Mapping[str, Any]) -> Findings:
    """The keys that a search chose, where the rule's own figures do not give them."""
    findings = Findings()
    fishers = dict(
        zip((fleet.name for fleet in problem.laws.fleets), rule.fishers(problem.laws), strict=True)
    )
    for key, value in values.items():
        fleet, name = split_key(key)
        variable = name.replace(".", "_")
        if name == "effort":
            findings.values[variable] = value
        elif name == "upper":
            findings.values[variable] = min(value, problem.biology.maximum)
        elif name.startswith("gear.") or name in (
            *Practice._fields,
            "displaced",
            "limit_cv",
            *_OF_RESERVES,
        ):
            each = {own: {variable: _value(fisher, name)} for own, fisher in fishers.items()}
            findings.values[variable] = each[fleet or next(iter(each))][variable]
            findings |= by_part("fleet", each if problem.case.fleets else {})
    return findings


def _value(fisher: Fisher, name: str) -> Any:
    if name in FleetRule._fields:
        return getattr(fisher.rule, name)
    case = fisher.fleet.case
    value = (
        getattr(case.gear, name.removeprefix("gear."))
        if "." in name
        else getattr(case.harvest, name)
    )
    return math.nan if value is None else value
