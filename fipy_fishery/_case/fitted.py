"""The fits that a case records: what they rest on, whether that has changed, and their doubts."""

import math
from collections.abc import Mapping
from typing import Any

from .._errors import listed
from .._tables.request import Remarks
from .filled import as_written
from .parts import own_key
from .paths import leaves, value_at
from .schema import Case, all_keys, meaning_of, value_of
from .uncertain import Fit

# With these, fishing kills less than harvest.max_rate.
LESS_THAN_THE_RATE = (
    "harvest.season",
    "harvest.bag",
    "harvest.quota",
    "harvest.voluntary_release",
    "harvest.keep_sex",
    "harvest.upper",
    "harvest.protected",
)
SHAPING_THE_CATCH = (
    *LESS_THAN_THE_RATE,
    "growth.l_inf",
    "growth.k",
    "growth.law",
    "growth.crowding",
    "growth.stunting",
    "mortality.",
    "harvest.threshold",
    "harvest.release_mortality",
    "harvest.illegal_keep",
    "harvest.displaced",
    "harvest.limit_cv",
    "recruitment.female_share",
    "gear.falling",
)
# By fit, the starts of the names of the keys that it uses.
_RESTS_ON = {
    "lengths": (*SHAPING_THE_CATCH, "growth.cv", "sizes.", "gear.", "fertility."),
    "catch_curve": (*LESS_THAN_THE_RATE, "mortality."),
    "creel": ("harvest.threshold", "harvest.upper", "harvest.protected"),
    "recruitment": ("fertility.",),
}
_RATES = ("harvest.max_rate", "harvest.annual")
_WHAT = {
    "lengths": "The fishing rate",
    "catch_curve": "The fishing rate",
    "creel": "The catch of a trip",
    "mortality": "Natural mortality",
}
_ROUNDING = 0.02  # share by which a typed value is still that of the fit
_UNCHANGED = 1e-3  # share


def rested_on(name: str, own_keys: tuple[str, ...], content: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of a case's content that such a fit uses, without those left at their defaults."""
    found = {}
    for key, field in all_keys():
        value = value_at(content, key, field.default)
        is_used = key.startswith(_RESTS_ON.get(name, ())) and key not in own_keys
        if is_used and value not in (field.default, None):
            found[key] = value
    for key, value in leaves({part: content.get(part) or {} for part in ("males", "fleets")}):
        # The other fleets' fishing rates shape one fleet's catch.
        starts = (*_RESTS_ON.get(name, ()), *(_RATES if name == "lengths" else ()))
        if own_key(key).startswith(starts) and key not in own_keys and value is not None:
            found[key] = value
    return found


def _typed_over(case: Case, fit: Fit) -> list[str]:
    """The fit's own keys that the case now gives otherwise, beyond rounding."""
    written = as_written(case)
    return [
        key
        for key, value in zip(fit.keys, fit.values or (), strict=False)
        if not math.isclose(value_of(written, key) or 0.0, value, rel_tol=_ROUNDING)
    ]


def is_in_force(case: Case, fit: Fit) -> bool:
    """Whether the case still has a value from the fit. A gear counts only with its fishing rate."""
    typed = _typed_over(case, fit)
    return "harvest.max_rate" not in map(own_key, typed) and len(typed) < len(fit.keys)


def changed_keys(case: Case, name: str) -> list[str]:
    """The keys that a fit rested on, and that have changed since."""
    fit = case.uncertainty.fits[name]
    if fit.rested_on is None or not is_in_force(case, fit):
        return []
    now = rested_on(name, fit.keys, as_written(case).model_dump())
    changed = [k for k in now | fit.rested_on if not _same(now.get(k), fit.rested_on.get(k))]
    if name == "lengths":  # the fishing rate goes with the gear that was fitted beside it
        changed += _typed_over(case, fit)
    return changed


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return len(one) == len(other) and all(map(_same, one, other))
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=_UNCHANGED)
    return one == other


def can_be_redone(name: str, fit: Fit) -> bool:
    return name == "catch_curve" or fit.sheet is not None


def stale_warnings(case: Case) -> list[str]:
    warnings = []
    for name, fit in case.uncertainty.fits.items():
        if changed := changed_keys(case, name):
            what = listed(meaning_of(key).lower() or key for key in changed)
            cure = f"Fit {fit.source} again."
            if can_be_redone(name, fit):
                cure = "To fit it again, run `fipy-fishery fit redo` on the case file."
            warnings.append(
                f"The fit to {fit.source} is stale, as these have changed since: {what}. "
                f"{_subject(name)}, and what the fit said, may no longer hold. {cure}"
            )
    return warnings


def fit_remarks(case: Case, but: str | None = None) -> Remarks:
    """Each fit's source and warnings, for every result that rests on it."""
    remarks = Remarks()
    for name, fit in case.uncertainty.fits.items():
        if name == but or fit.understood is None or not is_in_force(case, fit):
            continue
        note = f"{_subject(name)} comes from {fit.source or 'other species'}: {fit.understood}"
        if fit.spr_range:
            low, high = fit.spr_range
            note += f" The 95% range of SPR was {low:.0%} to {high:.0%}."
        remarks.notes.append(note)
        remarks.warnings += [
            f"{_subject(name)} comes from a fit to {fit.source or 'other species'}, which "
            f"warned: {warning.removeprefix(f'{fit.source}: ')}"
            for warning in fit.warnings
        ]
    return remarks


def _subject(name: str) -> str:
    return _WHAT.get(name, name.replace("_", " ").capitalize())
