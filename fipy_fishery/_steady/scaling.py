"""A case's laws, with the numbers that only its steady states can give."""

import math
from dataclasses import replace
from functools import cache

from .._case.filled import scaled_key, stated_landings
from .._case.parts import fleet_key
from .._case.paths import with_values
from .._case.schema import Case, fleets_of, has_threshold
from .._errors import InputError
from .._laws.completion import complete, has_rate
from .._laws.laws import Laws, stated_laws
from .._laws.recruitment import StockingPlan
from .._numbers import ROUND_OFF
from .._numerics import root
from .states import SteadyStates
from .steepness import with_steepness

_STRIDE = 1.4  # by which the recruits are raised or lowered, until the landings are passed
_MOST_STRIDES = 50


def laws_of(case: Case) -> Laws:
    """Steepness and landings are converted here, so afresh for every sensitivity row and draw."""
    laws = stated_laws(case)
    for fleet, landings in stated_landings(laws.case).items():
        return _scaled(laws, fleet, landings)
    return with_steepness(laws)


def _check_todays_rule(case: Case, fleet: str | None, landings: float, key: str) -> None:
    if not (has_threshold(case) and has_rate(case)):
        raise InputError(f"{key} needs today's rule: harvest.threshold and harvest.max_rate.")
    today = complete(case)
    quotas = [
        own.quota
        for name, own in zip(fleets_of(case), today.fleets, strict=True)
        if fleet in (None, name)
    ]
    if None not in quotas and sum(filter(None, quotas)) <= landings:
        raise InputError(
            f"{key} is {landings:g}, which today's quota does not allow or only just does, so it "
            "says nothing of the recruits. Give recruitment.unfished, or use `compare --rule`."
        )


def _scaled(laws: Laws, fleet: str | None, landings: float) -> Laws:
    """The fewest recruits with which today's rule lands so much in the long run."""
    case = laws.case
    key = fleet_key(fleet, "harvest.landings")
    _check_todays_rule(case, fleet, landings, key)
    today = complete(case)

    @cache
    def with_recruits(recruits: float) -> Laws:
        own = with_values(case, {scaled_key(case): recruits})
        return with_steepness(replace(laws, case=own, plan=StockingPlan.of(own.recruitment)))

    @cache
    def share_landed(recruits: float) -> float:
        accounts = SteadyStates(with_recruits(recruits)).under(today).accounts
        take = accounts.by_fleet[list(case.fleets).index(fleet)] if fleet else accounts.total
        return take.weight / landings

    if not share_landed(1.0):
        raise InputError(
            f"{key} cannot scale this case: in the long run today's rule lands nothing, or "
            "collapses the stock. Check the fishing rate, the minimum size and the steepness."
        )
    here = 1 / share_landed(1.0)  # right at once, but for crowding and stocking
    most = share_landed(here)
    for _ in range(_MOST_STRIDES):
        if math.isclose(share_landed(here), 1, rel_tol=ROUND_OFF):
            return with_recruits(here)
        there = here * _STRIDE if share_landed(here) < 1 else here / _STRIDE
        if (share_landed(there) < 1) != (share_landed(here) < 1):
            return with_recruits(root(lambda recruits: share_landed(recruits) - 1, here, there))
        here = there
        most = max(most, share_landed(here))
        if share_landed(here) < most / 2 < 0.5:  # crowding has long passed its best
            break
    if most > 1:
        raise InputError(f"{key} is {landings:g}, but the stocked fish alone give more than that.")
    raise InputError(
        f"{key} is {landings:g}, but crowding lets today's rule land only about "
        f"{float(f'{most * landings:.2g}'):,g}, however many recruits there are."
    )
