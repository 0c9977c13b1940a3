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


def overlaid(section, own):
    """A part's keys over the case's. The tests give no two ways of saying one thing."""
    return section.model_copy(update={n: v for n, v in vars(own).items() if v is not None})


class Laws:
    """Of a case as it is written, with a row for each sex, l_inf and length of entry."""

    def __init__(self, case, threshold):
        self.case = case
        self.fleets = [Fleet(self, own) for own in case.fleets.values()] or [Fleet(self, None)]
        self.entry = case.sizes.entry or 0.0
        if case.sizes.entry_age is not None:
            self.entry = self._length_at(case.sizes.entry_age)
        self.release_length = case.recruitment.release_length or self.entry
        self.sexes = [case]
        if case.males:
            own = {name: overlaid(getattr(case, name), keys) for name, keys in case.males}
            self.sexes.append(case.model_copy(update=own))
        limits = [threshold, case.sizes.maximum, case.fertility.maturity]
        for harvest in (fleet.harvest for fleet in self.fleets):
            limits += [harvest.threshold, harvest.upper, *(harvest.protected or ())]
        self._set_rows([self._groups(sex.growth, limits) for sex in self.sexes])

    def _length_at(self, age):
        growth = self.case.growth
        return growth.l_inf * (1 - np.exp(-growth.k * (age - (growth.t0 or 0))))

    def _groups(self, growth, limits):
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

    def _set_rows(self, groups):
        entries = sorted({self.entry, self.release_length})
        sex = np.concatenate([np.full(own.size, i) for i, (own, _) in enumerate(groups)])
        l_inf, shares = np.hstack(groups)
        females = self.case.recruitment.female_share if self.case.males else 1
        shares *= np.where(sex, 1 - females, females)
        self.l_inf, self.is_male, shares = (
            np.tile(v, len(entries))[:, None] for v in (l_inf, sex, shares)
        )
        self.k = self._by_sex(lambda sex: sex.growth.k)
        self.entries = np.repeat(entries, l_inf.size)[:, None]
        self.wild_share = shares * (self.entries == self.entry)
        self.stocked_share = shares * (self.entries == entries[-1])
        self.maximum = self.case.sizes.maximum or np.inf
        if age := self.case.sizes.maximum_age:
            left = 1 - (self._length_at(age) - self.entry) / (self.case.growth.l_inf - self.entry)
            self.maximum = self.l_inf - left * (self.l_inf - self.entry)

    def _by_sex(self, law):
        return np.where(self.is_male, law(self.sexes[-1]), law(self.case))

    def grown(self, length, crowding, years):
        growth = self.case.growth
        left = np.exp(-self.k * years / (1 + growth.crowding * crowding))
        if growth.law == "gompertz":
            return self.l_inf * (length / self.l_inf) ** left
        return length + np.maximum(self.l_inf - growth.stunting * crowding - length, 0) * (1 - left)

    def formula(self, text, length):
        fish = {"length": length, "l_inf": self.l_inf, "k": self.k, "exp": np.exp}
        fish |= {"min": np.minimum, "max": np.maximum}
        if "age" in text:
            fish["age"] = -np.log(1 - np.minimum(length / self.l_inf, 1 - 1e-15)) / self.k
        weight = {"weight": self.weight(length)} if "weight" in text else {}
        return eval(text.replace("^", "**"), fish | weight)

    def table(self, rows, by, start, end):
        """The mean while a fish grows from one length to the other. Ages need an age at entry."""
        places, values = np.transpose(rows)
        if by == "length":
            return np.interp((start + end) / 2, places, values)
        years = places[1:] - self._by_sex(self._entry_age)
        birthdays = self.grown(self.entry, 0.0, np.maximum(years, 0))
        rises = zip(birthdays.T, np.diff(values), strict=True)
        return values[0] + sum(rise * share_above(at[:, None], start, end) for at, rise in rises)

    def _entry_age(self, sex):
        share = self.entry / sex.growth.l_inf
        return -np.log(-np.log(share) if sex.growth.law == "gompertz" else 1 - share) / sex.growth.k

    def natural_deaths(self, start, end, crowding):
        def of_sex(sex):
            mortality = sex.mortality
            if mortality.table:
                return self.table(mortality.table, mortality.by, start, end)
            rate = mortality.rate if mortality.annual is None else -np.log(1 - mortality.annual)
            reference = mortality.reference_length
            return rate * (2 * reference / (start + end) if reference else 1.0)

        factor = self._by_sex(lambda sex: sex.mortality.factor)
        return factor * self._by_sex(of_sex) + self.case.mortality.crowding * crowding

    def weight(self, length):
        def of_sex(sex):
            weight = sex.weight
            if weight.table:
                return self.table(weight.table, weight.by, length, length)
            if weight.formula:
                return self.formula(weight.formula, length)
            return (weight.coefficient or 1e-5) * length ** (weight.exponent or 3)

        return self._by_sex(of_sex)

    def crowding(self, length):
        crowding = self.case.crowding
        if crowding.index == "biomass":
            return self.weight(length)
        return crowding.coefficient * length**crowding.exponent

    def spawning(self, start, end):
        """The mean while a fish grows from one length to the other."""
        case, fertility = self.case, self.case.fertility
        length = (start + end) / 2
        if fertility.formula:
            return self.formula(fertility.formula, length) * (1 - self.is_male)
        own = self.l_inf / case.growth.l_inf if fertility.maturity_by == "age" else 1.0
        mature = share_above(fertility.maturity * own, start, end)
        if fertility.maturity_95:
            mature = logistic(length / own, fertility.maturity, fertility.maturity_95)
        female = 1 - logistic(length, *fertility.sex_change) if fertility.sex_change else 1.0
        reference = fertility.reference_length or case.sizes.maximum or case.growth.l_inf
        scale = 1.0 if fertility.scale is None else fertility.scale
        eggs = (length / reference) ** fertility.exponent
        if fertility.eggs_formula:
            eggs = self.formula(fertility.eggs_formula, length)
        return scale * eggs * mature * female * (1 - self.is_male)

    def stocking_cost(self):
        return _by_length(self.case.costs.per_stocked, self.release_length)


class Fleet:
    def __init__(self, laws, own):
        self.laws = laws
        for name in ("harvest", "gear", "price", "costs", "anglers"):
            section = getattr(laws.case, name)
            keys = own if name == "harvest" else getattr(own, name, None)
            setattr(self, name, section if own is None else overlaid(section, keys))
        harvest = self.harvest
        rate = -np.log(1 - harvest.annual) if harvest.annual else harvest.max_rate
        self.open = open_share(harvest.season)
        self.yearly_rate = rate * (self.open + harvest.displaced * (1 - self.open))

    def met(self, length):
        gear = self.gear
        if gear.formula:
            return self.laws.formula(gear.formula, length)
        if gear.table:
            return np.interp(length, *np.transpose(gear.table))
        if gear.law == "log-logistic":
            return 1 / (1 + (gear.l50 / length) ** gear.power)
        rising = logistic(length, gear.l50, gear.l95) if gear.l50 else 1.0
        return rising * (
            logistic(length, gear.falling_l50, gear.falling_l95) if gear.falling_l50 else 1
        )

    def legal(self, threshold, start, end, least=0.0):
        """The mean while a fish grows, counting only those of the `least` length or more."""
        harvest = self.harvest
        low, high = threshold, harvest.upper or np.inf
        stop, resume = harvest.protected or (high, high)

        def over(limit):
            if limit == np.inf:
                return 0
            if not (harvest.limit_cv and limit):
                return share_above(max(limit, least), start, end)
            blurred = special.ndtr(((start + end) / 2 - limit) / (harvest.limit_cv * limit))
            return blurred * share_above(least, start, end)

        pieces = ((low, min(stop, high)), (max(resume, low), high))
        legal = np.maximum(
            sum(over(first) - over(last) for first, last in pieces if first < last), 0
        )
        is_male = self.laws.is_male
        return legal * {"both": 1, "males": is_male, "females": 1 - is_male}[harvest.keep_sex]

    def kept(self, threshold, start, end, least=0.0):
        harvest = self.harvest
        kept = self.legal(threshold, start, end, least)
        kept = kept * (1 - harvest.voluntary_release - harvest.illegal_keep)
        return kept + harvest.illegal_keep * share_above(least, start, end)

    def grades(self, length):
        """The length at which each grade of price starts, and what it adds to the price."""
        price, weight = self.price, self.laws.case.weight
        if price.formula:
            return [(0.0, self.laws.formula(price.formula, length))]
        if price.table is None:
            return [(0.0, 1.0 if price.per_weight is None else price.per_weight)]
        sizes, prices = np.transpose(price.table)
        if price.by == "weight":
            sizes = (sizes / weight.coefficient) ** (1 / weight.exponent)
        return list(zip(sizes, np.diff(prices, prepend=0), strict=True))

    def price_factor(self, yearly_weight):
        price = self.price
        if not (price.flexibility and yearly_weight):
            return 1.0
        return (yearly_weight / price.reference_yield) ** -price.flexibility

    def landing_cost(self, length):
        return _by_length(self.costs.per_fish, length)

    def bag_share(self, mean):
        bag, size = self.harvest.bag, self.anglers.dispersion
        if not bag or mean < 1e-9:
            return 1.0
        fewer = np.arange(bag)
        if size:
            return special.betainc(fewer + 1, size, mean / (size + mean)).sum() / mean
        return special.gammainc(fewer + 1, mean).sum() / mean
