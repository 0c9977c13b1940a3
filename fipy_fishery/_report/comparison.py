"""A comparison of rules in plain words."""

import math

import xarray as xr

from .._results.amounts import amount, percent
from .._results.fortunes import dies_out, fortune_of, meets_target
from .._results.wording import case_in, objective_name, quantity, rule_name
from .phrases import per_recruit, spawning, winners_and_losers

_NOTICEABLE = 5e-3  # share by which the long-run catch must change to be mentioned


def verdict(comparison: xr.Dataset) -> str:
    """Which rules meet the target SPR, and only then which of them earns most."""
    places = list(range(comparison.sizes["rule"]))
    if not comparison["yearly_yield"].any():
        return "Nothing is landed under any of these rules, so none can be ranked."
    ending = [place for place in places if fortune_of(comparison, place).kind == "ends"]
    lasting = [place for place in places if place not in ending]
    if not ending:
        return _verdict_on(comparison, places)
    names = " or ".join(_name(comparison, place) for place in ending)
    return f"With {names} the fishery ends. {_verdict_on(comparison, lasting)}"


def _verdict_on(comparison: xr.Dataset, places: list[int]) -> str:
    if comparison["spr"].isnull().all():
        return _ranking(comparison, places, "Of these rules")
    target = case_in(comparison).uncertainty.spr_target
    safe = [place for place in places if meets_target(comparison.isel(rule=place), target)]
    goal = f"the target SPR of {percent(target)}"
    if safe == places:
        which = "All these rules" if len(places) == comparison.sizes["rule"] else "The others"
        text = f"{which} meet {goal}." if len(places) > 1 else f"Today's rule meets {goal}."
        return f"{text} {_ranking(comparison, places, 'Of them')}".strip()
    if not safe:
        return _none_meets(comparison, places, goal)
    short = [place for place in places if place not in safe]
    text = (
        f"{goal[0].upper()}{goal[1:]} is met with {_listing(comparison, safe)}, but not with "
        f"{_listing(comparison, short)}."
    )
    return f"{text} {_ranking(comparison, safe, 'Of the rules that meet it')}".strip()


def _none_meets(comparison: xr.Dataset, places: list[int], goal: str) -> str:
    lasting = [place for place in places if not dies_out(comparison.isel(rule=place))]
    if not lasting:
        return f"None of these rules meets {goal}, and the stock dies out under each."
    nearest = max(lasting, key=lambda place: comparison["spr"].values[place])
    text = f"None of these rules meets {goal}. The nearest is {_listing(comparison, [nearest])}."
    which = "Of them" if len(lasting) == len(places) else "Of those under which the stock lasts"
    return f"{text} {_ranking(comparison, lasting, which)}".strip()


def _name(comparison: xr.Dataset, place: int) -> str:
    if place == 0:
        return "today's rule"
    return rule_name(str(comparison["rule"].values[place]), case_in(comparison).units)


def _listing(comparison: xr.Dataset, places: list[int]) -> str:
    """Rules have commas in their names, so each is closed by its SPR."""
    names = []
    for place in places:
        row = comparison.isel(rule=place)
        state = "the stock dies out" if dies_out(row) else quantity(row, "spr")
        names.append(f"{_name(comparison, place)} ({state})")
    return " or ".join(names)


def _ranking(comparison: xr.Dataset, places: list[int], which: str) -> str:
    case = case_in(comparison)
    best = max(places, key=lambda place: comparison["gain_over_today"].values[place])
    what = f"{objective_name(comparison).lower()} over {case.economics.horizon:g} years"
    name = _name(comparison, best)
    if best == 0 and len(places) == 1:
        return ""
    if best == 0:
        return f"{which}, today's gives the greatest {what}."
    gain = comparison["gain_over_today"].values[best]
    today = comparison["objective"].values[0]
    share = f" ({percent(abs(gain) / today)})" if today > 0 else ""
    change = (
        f"{_gain_text(comparison, best)}{share} {'more' if gain >= 0 else 'less'} than with "
        f"today's rule{per_recruit(case)}"
    )
    if len(places) == 1:
        return f"With {name}, the {what} is {change}."
    return f"{which}, the greatest {what} comes with {name}: {change}."


def _gain_text(comparison: xr.Dataset, place: int) -> str:
    gain = abs(comparison["gain_over_today"].values[place])
    today = comparison["objective"].values[0]
    return amount(gain, comparison["gain_over_today"].attrs["units"], beside=today)


def proposal(comparison: xr.Dataset, place: int) -> str:
    """What one rule of a comparison does. Today's comes first."""
    row = comparison.isel(rule=place)
    case = case_in(comparison)
    bearing = spawning(row["spr"].item())
    if place > 0:
        course = f"{_catch(comparison, place)} {_payback(comparison, place)}"
        return course + winners_and_losers(row) + bearing
    total = f"{quantity(row, 'objective')} over {case.economics.horizon:g} years"
    fate = "The stock dies out. " if dies_out(row) else ""
    return f"{fate}The {objective_name(row).lower()} is {total}{per_recruit(case)}.{bearing}"


def _catch(comparison: xr.Dataset, place: int) -> str:
    row = comparison.isel(rule=place)
    fortune = fortune_of(comparison, place)
    if fortune.kind == "dies out":
        return "The stock dies out, and the catch with it."
    if fortune.kind == "ends":
        return "The fishery ends: in the long run nothing is landed."
    horizon = case_in(comparison).economics.horizon
    lean = row["years_of_lower_catch"].item()
    worst = quantity(row, "deepest_loss")
    since = f"The catch is lower from year {fortune.from_year:g} on"
    texts = {
        "stays lower": f"{since}, and does not recover.",
        "lower later": f"The catch falls below today's after year {horizon:g}, for good.",
        "recovers later": f"{since}, at worst by {worst}. It recovers beyond year {horizon:g}.",
        "recovers": f"The catch is lower for {amount(lean, 'year')}, at worst by {worst}.",
    }
    if fortune.kind == "recovers" and not lean:
        texts["recovers"] = "The catch is never noticeably lower than today's."
    return texts[fortune.kind] + _long_run_catch(row, comparison.isel(rule=0))


def _long_run_catch(row: xr.Dataset, today: xr.Dataset) -> str:
    change = row["yield_rate"].item() / (today["yield_rate"].item() or math.nan) - 1
    side = "higher" if change > 0 else "lower"
    if abs(change) > _NOTICEABLE:
        return f" In the long run it is {percent(abs(change))} {side}."
    return ""


def _payback(comparison: xr.Dataset, place: int) -> str:
    row = comparison.isel(rule=place)
    case = case_in(comparison)
    payback = row["payback_year"].item()
    gain = row["gain_over_today"].item()
    years = f"{case.economics.horizon:g} years"
    if math.isnan(payback):
        course = f"does not catch up with today's within {years}"
    elif payback:
        course = f"catches up with today's in year {payback:g}"
    else:
        course = f"does not lag today's within {years}"
    if gain:
        side = "ahead" if gain > 0 else "behind"
        course += f", and ends {_gain_text(comparison, place)} {side}{per_recruit(case)}"
    return f"The {objective_name(row).lower()} {course}."
