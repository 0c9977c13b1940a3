"""The model's laws, written again from docs/model.md. They use no code of the package."""

from datetime import date
from itertools import pairwise

import numpy as np
from scipy import special, stats

_GROUPS_A_PIECE = 12


def logistic(length, half, most):
    return special.expit(np.log(19) * (length - half) / (most - half))


def share_above(limit, start, end):
    """Of the time in which a fish grows from one length to the other."""
    return np.clip((end - limit + 1e-300) / (end - start + 1e-300), 0, 1)


def season_shares(season):
    if season is None:
        return 0.0, 1.0
    if not isinstance(season[0], str):
        return season
    first, last = (date.fromisoformat(f"2001-{day}").timetuple().tm_yday for day in season)
    return (first - 1) / 365, last / 365


def open_time(season, time):
    """The years that a season has been open, up to this time."""
    start, end = season_shares(season)
    length = (end - start) % 1 or 1.0
    years, part = divmod(time - start, 1)
    return years * length + min(part, length)


def open_share(season, start=0.0, end=1.0):
    return (open_time(season, end) - open_time(season, start)) / (end - start)


def _by_length(cost, length):
    return np.interp(length, *np.transpose(cost)) if isinstance(cost, tuple) else cost


class Laws:
    """Of a case as it is written, with a row for each l_inf and length of entry."""

    def __init__(self, case, limits):
        self.case = case
        self.natural = case.mortality.rate
        if case.mortality.annual:
            self.natural = -np.log(1 - case.mortality.annual)
        self.rate = case.harvest.max_rate
        if case.harvest.annual:
            self.rate = -np.log(1 - case.harvest.annual)
        self.entry = case.sizes.entry or 0.0
        if case.sizes.entry_age is not None:
            self.entry = self._length_at(case.sizes.entry_age)
        self.release_length = case.recruitment.release_length or self.entry
        self._set_rows(*self._groups([*limits, case.sizes.maximum, case.fertility.maturity]))

    def _length_at(self, age):
        growth = self.case.growth
        return growth.l_inf * (1 - np.exp(-growth.k * (age - (growth.t0 or 0))))

    def _groups(self, limits):
        growth = self.case.growth
        if not growth.cv:
            return np.array([growth.l_inf]), np.ones(1)
        low, high = growth.l_inf * (1 + growth.cv * growth.cv_limit * np.array([-1, 1]))
        cuts = sorted({low, high, *(cut for cut in limits if cut and low < cut < high)})
        points, weights = np.polynomial.legendre.leggauss(_GROUPS_A_PIECE)
        root = (1 + points) / 2  # yields go as a power of what l_inf exceeds a limit by
        l_inf = np.concatenate([a + (b - a) * root**2 for a, b in pairwise(cuts)])
        shares = np.concatenate([(b - a) * root * weights for a, b in pairwise(cuts)])
        shares *= stats.norm.pdf(l_inf, growth.l_inf, growth.l_inf * growth.cv)
        return l_inf, shares / shares.sum()

    def _set_rows(self, l_inf, shares):
        entries = sorted({self.entry, self.release_length})
        self.l_inf = np.tile(l_inf, len(entries))[:, None]
        self.entries = np.repeat(entries, l_inf.size)[:, None]
        self.wild_share = np.tile(shares, len(entries))[:, None] * (self.entries == self.entry)
        self.stocked_share = np.tile(shares, len(entries))[:, None] * (self.entries == entries[-1])
        self.maximum = self.case.sizes.maximum or np.inf
        if age := self.case.sizes.maximum_age:
            left = 1 - (self._length_at(age) - self.entry) / (self.case.growth.l_inf - self.entry)
            self.maximum = self.l_inf - left * (self.l_inf - self.entry)

    def grown(self, length, crowding, years):
        growth = self.case.growth
        left = np.exp(-growth.k * years / (1 + growth.crowding * crowding))
        if growth.law == "gompertz":
            return self.l_inf * (length / self.l_inf) ** left
        return length + np.maximum(self.l_inf - growth.stunting * crowding - length, 0) * (1 - left)

    def natural_deaths(self, length, crowding):
        mortality = self.case.mortality
        scale = mortality.reference_length / length if mortality.reference_length else 1.0
        return self.natural * scale + mortality.crowding * crowding

    def weight(self, length):
        weight = self.case.weight
        return (weight.coefficient or 1e-5) * length ** (weight.exponent or 3)

    def crowding(self, length):
        crowding = self.case.crowding
        if crowding.index == "biomass":
            return self.weight(length)
        return crowding.coefficient * length**crowding.exponent

    def gear(self, length):
        gear = self.case.gear
        if gear.law == "table":
            return np.interp(length, *np.transpose(gear.table))
        if gear.law == "log-logistic":
            return 1 / (1 + (gear.l50 / length) ** gear.power)
        rising = logistic(length, gear.l50, gear.l95) if gear.l50 else 1.0
        return rising * (
            logistic(length, gear.falling_l50, gear.falling_l95) if gear.falling_l50 else 1
        )

    def spawning(self, start, end):
        """The mean while a fish grows from one length to the other, like the next two."""
        case, fertility = self.case, self.case.fertility
        length = (start + end) / 2
        own = self.l_inf / case.growth.l_inf if fertility.maturity_by == "age" else 1.0
        mature = share_above(fertility.maturity * own, start, end)
        if fertility.maturity_95:
            mature = logistic(length / own, fertility.maturity, fertility.maturity_95)
        female = 1 - logistic(length, *fertility.sex_change) if fertility.sex_change else 1.0
        reference = fertility.reference_length or case.sizes.maximum or case.growth.l_inf
        scale = 1.0 if fertility.scale is None else fertility.scale
        return scale * (length / reference) ** fertility.exponent * mature * female

    def legal(self, threshold, start, end, least=0.0):
        """Counting only fish of the `least` length or more."""
        harvest = self.case.harvest
        low, high = max(threshold, least), harvest.upper or np.inf
        stop, resume = harvest.protected or (high, high)
        return sum(
            share_above(first, start, end) - (share_above(last, start, end) if last < np.inf else 0)
            for first, last in ((low, min(stop, high)), (max(resume, low), high))
            if first < last
        )

    def kept(self, threshold, start, end, least=0.0):
        harvest = self.case.harvest
        kept = self.legal(threshold, start, end, least)
        kept *= 1 - harvest.voluntary_release - harvest.illegal_keep
        if harvest.illegal_keep:
            kept += harvest.illegal_keep * share_above(least, start, end)
        return kept

    def grades(self):
        """The length at which each grade of price starts, and what it adds to the price."""
        price, weight = self.case.price, self.case.weight
        if price.table is None:
            return [(0.0, 1.0 if price.per_weight is None else price.per_weight)]
        sizes, prices = np.transpose(price.table)
        if price.by == "weight":
            sizes = (sizes / weight.coefficient) ** (1 / weight.exponent)
        return list(zip(sizes, np.diff(prices, prepend=0), strict=True))

    def price_factor(self, yearly_weight):
        price = self.case.price
        if not (price.flexibility and yearly_weight):
            return 1.0
        return (yearly_weight / price.reference_yield) ** -price.flexibility

    def landing_cost(self, length):
        return _by_length(self.case.costs.per_fish, length)

    def overheads(self, effort, stocked):
        costs = self.case.costs
        return costs.effort * effort + _by_length(costs.per_stocked, self.release_length) * stocked

    def bag_share(self, mean):
        bag, size = self.case.harvest.bag, self.case.anglers.dispersion
        if not bag or mean < 1e-9:
            return 1.0
        fewer = np.arange(bag)
        if size:
            return special.betainc(fewer + 1, size, mean / (size + mean)).sum() / mean
        return special.gammainc(fewer + 1, mean).sum() / mean
