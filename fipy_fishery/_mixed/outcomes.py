"""What given rules do to a mixed fishery."""

from collections.abc import Iterable, Mapping

import xarray as xr

from .._case.filled import filled
from .._case.mixed import MixedFishery
from .._case.rule import Rule, keys_of
from .._case.schema import length_limits
from .._problem.record import STORED_TIMES
from .._questions import compare_rules as compare_one
from .._questions import simulate as simulate_one
from .._questions import steady_state as steady_one
from .._results.dataset import Findings, finish
from .species import ask_each, keys_for, or_mixed, rate_warnings, rules_for
from .totals import combined, losses


def _asked_sizes(
    fishery: MixedFishery, found: Findings, threshold: float | None, rule: Rule | None
) -> Findings:
    """The minimum sizes as they were given. Each species was solved with one that it can reach."""
    asked = keys_of(rule or Rule()) | ({} if threshold is None else {"threshold": threshold})
    findings = Findings(warnings=rate_warnings(rule))
    if "threshold" in asked:
        findings.values["threshold"] = asked["threshold"]
    if "species_threshold" not in found.values:
        return findings
    sizes = found.array("species_threshold").copy()
    for place, (name, keys) in enumerate(keys_for(fishery, asked).items()):
        sizes[place] = keys.get("threshold", sizes[place])
        if sizes[place] >= length_limits(filled(fishery.species[name]))[1]:
            findings.notes.append(f"No fish of {name} grows to the minimum size.")
    return findings | Findings({"species_threshold": ("species", sizes)})


def steady_findings_of(case: MixedFishery, threshold: float | None, rule: Rule | None) -> Findings:
    rules = rules_for(case, rule, threshold)
    findings = combined(
        ask_each(case, lambda name, own: steady_one.steady_state(own, rule=rules[name]))
    )
    return findings | losses(findings) | _asked_sizes(case, findings, threshold, rule)


def _steady_state(
    case: MixedFishery, threshold: float | None = None, rule: Rule | None = None
) -> xr.Dataset:
    return finish("steady", case, steady_findings_of(case, threshold, rule))


def _simulate(
    case: MixedFishery,
    threshold: float | None = None,
    rule: Rule | None = None,
    engine: str | None = None,
    scheme: str | None = None,
    cells: int | None = None,
    stored_times: int = STORED_TIMES,
) -> xr.Dataset:
    rules = rules_for(case, rule, threshold)
    each = ask_each(
        case,
        lambda name, own: simulate_one.simulate(
            own,
            rule=rules[name],
            engine=engine,
            scheme=scheme,
            cells=cells,
            stored_times=stored_times,
        ),
    )
    findings = combined(each)
    return finish("simulate", case, findings | _asked_sizes(case, findings, threshold, rule))


def _compare_rules(
    case: MixedFishery,
    proposals: Mapping[str, Rule | float] | Iterable[Rule | float],
    engine: str | None = None,
    cells: int | None = None,
) -> xr.Dataset:
    named = compare_one.named_rules(proposals, "species")
    rules = {label: rules_for(case, rule) for label, rule in named.items()}
    each = ask_each(
        case,
        lambda name, own: compare_one.compare_rules(
            own, {label: rule[name] for label, rule in rules.items()}, engine=engine, cells=cells
        ),
    )
    findings = combined(each)
    catch, gain = map(findings.array, ("yearly_yield", "cumulative_gain"))
    findings.values |= compare_one.transition(catch, gain, findings.coords["year"])
    findings.warnings += rate_warnings(*named.values())
    return finish("compare", case, findings | losses(findings))


steady_state = or_mixed(steady_one.steady_state, _steady_state)
simulate = or_mixed(simulate_one.simulate, _simulate)
compare_rules = or_mixed(compare_one.compare_rules, _compare_rules)
