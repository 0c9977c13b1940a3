"""Today's rule and the stock that it leaves, from which the stock moves under any other rule."""

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np

from .._case.parts import fleet_key
from .._case.schema import has_threshold
from .._errors import InputError
from .._laws.bag import bag_share
from .._laws.completion import complete, has_rate
from .._laws.curbs import Curbs, allowed_effort
from .._laws.fleet_rule import Curbing
from .._laws.laws import Laws
from .._laws.management import Management
from .._laws.sums import curbs_of
from .._numbers import TRACE
from .._types import Array
from .state import SteadyState


class Today:
    """`under` gives the steady state of a rule, and `unfished` that of its stocking alone."""

    def __init__(
        self,
        laws: Laws,
        under: Callable[[Management], SteadyState],
        unfished: Callable[[Management], SteadyState],
    ) -> None:
        self._laws = laws
        self._under = under
        self._unfished = unfished
        has_rule = has_threshold(laws.case) and has_rate(laws.case)
        self.rule = complete(laws.case) if has_rule else None
        self.curbs = lru_cache(64)(self._make_curbs)

    @cached_property
    def known_rule(self) -> Management | None:
        """Today's rule, with no response, and each bag as the cut that it is known to make."""
        if self.rule is None:
            return None
        pairs = zip(self.rule.fleets, self._through_bags(self.rule).tolist(), strict=True)
        fleets = (own._replace(bag=None, response=0.0, rate=own.rate * cut) for own, cut in pairs)
        return self.rule._replace(fleets=tuple(fleets))

    @cached_property
    def state(self) -> SteadyState:
        return self._under(self.known_rule or complete(self._laws.case))

    def is_in_force(self, rule: Management) -> bool:
        return rule._replace(chosen=()) == self.rule

    def is_known_rule(self, rule: Management) -> bool:
        return rule._replace(chosen=()) == self.known_rule

    def first_crowding(self, rule: Management) -> float | None:
        """That from which the stock moves under a rule. The unfished stock has no start."""
        initial = self._laws.case.initial
        if not rule.fishing_rate:
            return None
        if initial.table:
            return self._laws.tabled_crowding
        if initial.state == "empty":
            return 0.0
        return self._before(rule).state.crowding

    def first_efforts(self, rule: Management) -> Array:
        """What the rule's curbs allow of each fleet at first."""
        if not rule.has_quota:
            return self._through_bags(rule)
        curbs = self.curbs(tuple(own.curbing for own in rule.fleets))
        sums = self._before(rule).sums_under(rule, curbs)
        return np.array([allowed_effort(curbs, i, 1.0, sums) for i in range(len(rule.fleets))])

    def _before(self, rule: Management) -> SteadyState:
        """The stock that a rule meets. Today's own rule met the unfished stock."""
        if self.rule is None or self.is_known_rule(rule):
            return self._unfished(rule)
        return self.state

    def _make_curbs(self, curbing: tuple[Curbing, ...]) -> Curbs:
        legal, catch_rates = np.ones((2, len(curbing)))
        for index, own in enumerate(curbing):
            if own.bag:
                legal[index] = self._felt(index, "legal", "anglers.catch_per_trip")
            if own.response:
                let_through = self._through_bags(complete(self._laws.case))[index]
                catch_rates[index] = let_through * self._felt(index, "prized", "anglers.response")
        return curbs_of(self._laws.fleets, curbing, legal, catch_rates)

    def _through_bags(self, rule: Management) -> Array:
        """What its bag would let through of each fleet, if trips brought what they do today."""
        pairs = zip(self._laws.fleets, rule.fleets, strict=True)
        return np.array(
            [bag_share(own.bag or 0, f.catch_per_trip, f.dispersion) for f, own in pairs]
        )

    def _felt(self, index: int, name: str, key: str) -> float:
        """`key` is the one that needs it."""
        felt = self.state.felt(index, name)
        if felt < TRACE:
            needing, size, rate = (
                fleet_key(self._laws.fleets[index].name, own)
                for own in (key, "harvest.threshold", "harvest.max_rate")
            )
            raise InputError(
                f"Today's rule leaves no legal fish in the long run, so {needing} cannot rest on "
                f"its steady state. Check {size}, and {rate}, which is an instantaneous rate and "
                "no percentage."
            )
        return felt
