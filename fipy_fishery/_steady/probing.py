"""How closely steady states are looked for: no more than the laws make needful."""

from typing import NamedTuple

from .._laws.laws import Laws
from .._laws.management import Management
from .._laws.population import Population


class Probing(NamedTuple):
    levels: int  # of crowding, from a nearly empty stock to the most that there can be
    first_will_do: bool = False  # whether only the state that a stocked lake moves to is wanted


_THOROUGH = Probing(400)
_THOROUGH_IF_STUNTED = Probing(60)  # as its levels cannot be worked out all at once
_QUICK = Probing(24)
_ENDS = Probing(2)
_FIRST_MET = Probing(2, first_will_do=True)
_ENDS_AND_EMPTY = Probing(3)


def probing_for(
    laws: Laws, rule: Management, population: Population, *, thorough: bool, is_today: bool
) -> Probing:
    biology = laws.biology
    stunting = biology.crowding_law.stunting
    has_wild_recruits = laws.recruitment.slope
    if not biology.feels_crowding:  # each curve of recruits meets a line only once
        return _ENDS_AND_EMPTY if has_wild_recruits else _ENDS
    # For stocked fish alone that crowding only slows and kills, p Q(E) / E falls with E whatever
    # the integrand does, so one bracket holds the only root. So it does with stunting, unless that
    # spares fish from fishing or from leaving the model.
    is_spared = stunting and (rule.fishing_rate or not population.stays.all())
    if biology.is_built_in and not (has_wild_recruits or is_spared):
        return _ENDS
    if not stunting:
        return _THOROUGH if thorough else _QUICK
    # The unfished stock and today's start all other rules, so each question must find the same.
    if thorough or not rule.fishing_rate:
        return _THOROUGH_IF_STUNTED
    if not has_wild_recruits:
        return _FIRST_MET
    return _THOROUGH_IF_STUNTED if is_today else _QUICK
