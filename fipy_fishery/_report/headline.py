"""A result's answer in a sentence or two."""

import re
from collections.abc import Callable

import numpy as np
import xarray as xr

from .._results.amounts import amount
from .._results.wording import case_in, quantity, size_limit
from .advice import advice
from .comparison import verdict
from .mixed import mixed_headline
from .phrases import per_recruit, spawning
from .procedures import procedures_verdict

# Each figure is filled in with its unit.
_PLAIN = {
    "fit_growth": "Fish grow towards {l_inf}, with a growth coefficient of {k}.",
    "fit_tags": "Fish grow towards {l_inf}, with a growth coefficient of {k}.",
    "fit_weight": "Weight goes as length to the power {exponent}.",
    "fit_maturity": "Half the fish are mature at {maturity}, and 95% at {maturity_95}.",
    "fit_mortality": "Natural mortality is about {rate}.",
    "fit_catch_curve": "Total mortality, natural and from fishing, is {total_mortality}.",
    "fit_creel": "With no bag limit, an angler would keep {catch_per_trip} on an average trip.",
}


def headline(result: xr.Dataset) -> str:
    """Empty for a result that is only a table. A fit starts with what it understood."""
    if "understood" in result.attrs:
        return f"{result.attrs['understood']} {_answer(result)}".strip()
    return _answer(result)


def _answer(result: xr.Dataset) -> str:
    kind = result.attrs["kind"]
    if "species" in result.dims:
        return mixed_headline(result)
    if kind in ("optimize", "control", "uncertainty"):
        return dict(advice(result, case_in(result)))["The rule"]
    if kind == "fit_growth" and "sex" in result.dims:
        each = result[["sex_l_inf", "sex_k"]].rename(sex_l_inf="l_inf", sex_k="k")
        return " ".join(
            _filled_in(_PLAIN[kind], each.sel(sex=sex)).replace("Fish", sex.capitalize())
            for sex in result["sex"].values.tolist()
        )
    if kind in _WRITERS:
        return _WRITERS[kind](result)
    return _filled_in(_PLAIN.get(kind, ""), result)


def _filled_in(text: str, result: xr.Dataset) -> str:
    return re.sub(r"\{(\w+)\}", lambda name: quantity(result, name[1]), text)


def _steady(result: xr.Dataset) -> str:
    if result.get("collapsed", False):
        return "The stock dies out."
    if not result["fishing_rate"]:
        return f"Without fishing, the stock settles at {quantity(result, 'biomass')}."
    return (
        f"In the long run, fishing with {_limits(result)} lands "
        f"{quantity(result, 'yield_rate')}{per_recruit(case_in(result))}."
        f"{spawning(result['spr'].item())}"
    )


def _limits(result: xr.Dataset) -> str:
    if not result.get("closed_share", 0):
        return size_limit(result)
    text = f"{size_limit(result)} and {quantity(result, 'closed_share')} of the water closed"
    shares = result.get("fleet_closed_share")
    if shares is None or (shares == shares.max()).all():
        return text
    return f"{text} to {' and '.join(shares['fleet'].values[shares == shares.max()])}"


def _run(result: xr.Dataset) -> str:
    landed = result["cumulative_yield"]
    return (
        f"In {case_in(result).economics.horizon:g} years "
        f"{amount(landed[-1].item(), landed.attrs['units'])} are landed, and the stock ends at "
        f"{quantity(result, 'final_population')}{per_recruit(case_in(result))}."
    )


def _reference(result: xr.Dataset) -> str:
    limit = _limits(result)
    target = quantity(result, "spr_target")
    text = f"no fishing rate brings SPR down to {target}"
    if result["f_spr"].notnull():
        rate = f"a fishing rate of up to {quantity(result, 'f_spr')}{_of_all_fleets(result)}"
        text = f"{rate} keeps SPR at {target} or more"
    return f"With {limit}, {text}.{_persistence(result)}{_exchanges(result)}"


def _of_all_fleets(result: xr.Dataset) -> str:
    if "fleet_fishing_rate" not in result or not result["fleet_fishing_rate"].any():
        return ""
    effort = (result["f_spr"] / result["fleet_fishing_rate"].sum()).item()
    return f" for all fleets together, or {effort:.3g} times today's effort,"


def _persistence(result: xr.Dataset) -> str:
    if "persistence" not in result:
        return ""
    verdict = "persists" if result["persistence"] > 1 else "does not persist"
    return (
        f" At today's fishing rate the wild stock {verdict}: its persistence number is "
        f"{quantity(result, 'persistence')}, and must exceed 1."
    )


def _exchanges(result: xr.Dataset) -> str:
    if "fleet_landings_cost" not in result:
        return ""
    costs = result["fleet_landings_cost"].to_series().dropna()
    parts = [f"one more for {one} costs {other} {cost:.2g}" for (one, other), cost in costs.items()]
    return f" At equal SPR, in tonnes landed, {'; '.join(parts)}." if parts else ""


def _sensitivity(result: xr.Dataset) -> str:
    sizes = result["threshold"]
    if sizes.isnull().all():
        return "No minimum size meets the limits set for the stock."
    least, most = (amount(end(sizes.values), sizes.units) for end in (np.nanmin, np.nanmax))
    span = f"is {most} throughout" if least == most else f"runs from {least} to {most}"
    return f"The best minimum size {span}."


def _lengths(result: xr.Dataset) -> str:
    year = result["year"][-1].item()
    rate, low, high = (
        quantity(result, name, 2) for name in ("fishing_rate", "spr_low", "spr_high")
    )
    text = f"In {year:g} the fishing rate was {rate}." if year else f"The fishing rate is {rate}."
    text += spawning(result["spr"].item())
    return text + (
        f" The 95% range of that SPR is {low} to {high}." if result["spr_low"] >= 0 else ""
    )


_WRITERS: dict[str, Callable[[xr.Dataset], str]] = {
    "steady": _steady,
    "simulate": _run,
    "compare": verdict,
    "evaluate": procedures_verdict,
    "reference": _reference,
    "sensitivity": _sensitivity,
    "fit_lengths": _lengths,
}
