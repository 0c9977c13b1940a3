"""Prices over a steady year, in each part of which other fleets may be landing."""

import numpy as np

from .._laws.accounts import at_the_margins, prices_at
from .._laws.bins import middles
from .._laws.laws import Laws
from .._laws.management import Management
from .._laws.recruitment import in_season
from .._laws.tally import Tally
from .._types import Values


class SteadyMarkets:
    """`takes` are each fleet's in a year, at the case's own prices."""

    def __init__(self, laws: Laws, management: Management, takes: list[Tally]) -> None:
        self._laws = laws
        rules = management.fleets
        dates = np.unique([0.0, 1.0, *(date for rule in rules for date in rule.season or ())])
        paces = [in_season(rule.season, middles(dates)) / rule.open_share for rule in rules]
        self._takes = [take.times(pace) for take, pace in zip(takes, paces, strict=True)]
        self._shares = [pace * np.diff(dates) for pace in paces]  # of each fleet's landings

    def _mean(self, fleet: int, by_part: Values) -> float:
        return float((self._shares[fleet] * by_part).sum())

    @property
    def prices(self) -> list[float]:
        """Each fleet's mean, as a multiple of the case's."""
        by_fleet = prices_at(self._laws, [take.weight for take in self._takes])
        return [self._mean(fleet, own) for fleet, own in enumerate(by_fleet)]

    def at_the_margin(self, objective: Tally) -> list[Tally]:
        """What each fleet's further landings are worth."""
        by_fleet = enumerate(at_the_margins(self._laws, objective, self._takes))
        return [Tally(*(self._mean(fleet, item) for item in own)) for fleet, own in by_fleet]
