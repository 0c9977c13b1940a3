"""The 95% range of SPR from a fit to lengths, and SPR under other assumptions."""

import math
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.special import ndtri

from .._case.draws import make_draws
from .._case.parts import fleet_key, own_key
from .._case.paths import leaves, section_of, value_at
from .._case.schema import Case
from .._errors import FisheryError, listed
from .._laws.bins import middles
from .._laws.law import logistic
from .._results.dataset import Findings, along
from .._types import Array
from .catch_model import CatchModel, Fishing
from .refits import ESTIMATED, Refits
from .year_classes import recruitment_cv

_DRAWS = 32
_NOT_DRAWN = (*ESTIMATED, "harvest.annual", "harvest.threshold", "gear.power")
_SCORES = np.array([-3.0, -1.96, -1.0, 0.0, 1.0, 1.96, 3.0])
_QUANTILES = ndtri(middles(np.linspace(0.0, 1.0, 1001)))
_DOME_FROM = 0.7  # share of l_inf at which the gear starts to miss fish
_SMALL_FISH = 0.1  # share of l_inf, from which that gear meets all
_STEP = 1e-3  # in standard errors
_LEAST_SPR = 1e-12


def assumption_findings(refits: Refits, model: CatchModel) -> Findings:
    case = model.case
    changes: dict[str, dict[str, Any]] = {
        "Asymptotic length 10% lower": {"growth.l_inf": 0.9 * case.growth.l_inf},
        "Asymptotic length 10% higher": {"growth.l_inf": 1.1 * case.growth.l_inf},
        "M/K 20% lower": {"mortality.factor": 0.8 * case.mortality.factor},
        "M/K 20% higher": {"mortality.factor": 1.2 * case.mortality.factor},
    }
    for keys in changes.values():
        keys |= _likewise_for_males(model.laws.case, keys)
        if "growth.l_inf" in keys and case.sizes.maximum:
            keys["sizes.maximum"] = case.sizes.maximum * keys["growth.l_inf"] / case.growth.l_inf
    if case.gear.law not in ("dome", "table", "formula"):
        changes["The gear misses half the fish of the asymptotic length"] = model.own_keys(
            _dome(refits, model)
        )
    usable = {
        name: keys
        for name, keys in changes.items()
        if not {section_of(key) for key in keys} & set(case._laws)
    }
    found = [_spr_under(refits, keys) for keys in usable.values()]
    return Findings(along("assumption", {"spr_if": found}), {"assumption": list(usable)})


def _likewise_for_males(case: Case, keys: dict[str, Any]) -> dict[str, Any]:
    """The same changes, as shares, in the keys that the males have of their own."""
    own = {key: value_at(case, f"males.{key}") for key in keys}
    return {f"males.{k}": v * keys[k] / value_at(case, k) for k, v in own.items() if v is not None}


def _dome(refits: Refits, model: CatchModel) -> dict[str, Any]:
    """A gear that starts to miss fish at 70% of l_inf."""
    l_inf = model.case.growth.l_inf
    unused = dict.fromkeys(("gear.l50", "gear.l95", "gear.power"))
    if refits.holds_gear:
        lengths = np.linspace(model.laws.biology.entry, model.laws.biology.maximum, 200)
        met = (model.fleet.gear * logistic(l_inf, _DOME_FROM * l_inf)).at(
            lengths, model.laws.biology.usual
        )
        return unused | {"gear.law": "table", "gear.table": np.transpose([lengths, met])}
    # The rising side is fitted afresh.
    rising = {
        "gear.law": "dome",
        "gear.l50": _SMALL_FISH * l_inf,
        "gear.l95": 2 * _SMALL_FISH * l_inf,
    }
    return unused | rising | {"gear.falling_l95": _DOME_FROM * l_inf, "gear.falling_l50": l_inf}


def _spr_under(refits: Refits, keys: dict[str, Any]) -> float:
    with suppress(FisheryError):
        model, fishing = refits.under(keys)
        return min(model.spr(fishing), 1.0)
    return math.nan


def range_findings(refits: Refits, model: CatchModel) -> Findings:
    """The range of SPR from sampling, year classes and the case's doubts together."""
    draws = make_draws(_with_relevant_doubts(model.laws.case, refits.fleet), _DRAWS, 0, 0).values
    fits = []
    findings = Findings(notes=[_what_it_holds(refits, list(draws))])
    for draw in range(_DRAWS if draws else 0):
        with suppress(FisheryError):
            fits.append(refits.under({key: float(values[draw]) for key, values in draws.items()}))
    if draws and len(fits) < _DRAWS:
        findings.warnings.append(
            f"Under {_DRAWS - len(fits)} of {_DRAWS} draws from the case's doubts no fit was "
            "found, so the range of SPR is too narrow."
        )
    direction = _deadliest_direction(refits, model)
    spread = [_scattered_spr(refits, *fit, direction) for fit in fits or [(model, refits.reported)]]
    low, high = np.quantile(spread, (0.025, 0.975))
    is_known = bool(draws) or refits.sample.are_counts
    findings.values["spr_low"] = low if is_known else math.nan
    findings.values["spr_high"] = high if is_known else math.nan
    return findings


def _deadliest_direction(refits: Refits, model: CatchModel) -> Array:
    """The direction, among the scores of the fit's errors, in which SPR falls fastest."""
    here = model.spr(refits.reported)
    slopes = np.nan_to_num(
        [
            model.spr(refits.scattered(model, refits.reported, _STEP * axis)) - here
            for axis in np.eye(len(ESTIMATED))
        ]
    )
    return -slopes / (np.linalg.norm(slopes) or 1.0)


def _scattered_spr(refits: Refits, model: CatchModel, fishing: Fishing, direction: Array) -> Array:
    """Values that are all equally likely."""
    values = [model.spr(refits.scattered(model, fishing, score * direction)) for score in _SCORES]
    return np.exp(np.interp(_QUANTILES, _SCORES, np.log(np.maximum(values, _LEAST_SPR))))


def _what_it_holds(refits: Refits, drawn: list[str]) -> str:
    cv = recruitment_cv(refits.case)
    parts = ["the chance of sampling"] if refits.sample.are_counts else []
    if cv:
        parts.append(f"year classes that vary with a CV of {cv:g} (uncertainty.recruitment_cv)")
    if drawn:
        parts.append(f"the case's doubts about {listed(drawn, 20)}")
        return f"The range of SPR holds {'; '.join(parts)}."
    return (
        f"The range of SPR holds {' and '.join(parts) or 'nothing'}. Doubt about growth and "
        "mortality matters too: state it in [uncertainty.parameters] to have it included."
    )


def _with_relevant_doubts(case: Case, fleet: str) -> Case:
    doubts = case.uncertainty
    sections = ("growth", "mortality", "fertility", "gear", "harvest")
    not_drawn = {fleet_key(fleet, key) for key in _NOT_DRAWN}

    def is_relevant(key: str) -> bool:
        return section_of(own_key(key)) in sections and key not in not_drawn

    parameters = {key: spread for key, spread in leaves(doubts.parameters) if is_relevant(key)}
    fits = {name: fit for name, fit in doubts.fits.items() if all(map(is_relevant, fit.keys))}
    return case.model_copy(
        update={"uncertainty": doubts.model_copy(update={"parameters": parameters, "fits": fits})}
    )
