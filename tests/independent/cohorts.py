"""An independent solver for the wider model. It shares no code or method with the package.

Each time step's recruits are one cohort, a point that moves along its own growth curve. Its deaths
and its catch take the share of the step that it spends above each limit, so the method is of second
order. Every answer is extrapolated from two sizes of step.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import root

from tests.independent.laws import Laws, open_share

_SPIN_UP_YEARS = 10
_PARTS_OF_A_YEAR = 24  # seasons should start and end with one
_POINTS_A_CLASS = 150  # of a starting table


class Sums(NamedTuple):
    """Over the whole stock, as means over a step or a steady year. All but two are by fleet."""

    crowding: float
    spawning: float
    legal: np.ndarray = 0.0
    prized: np.ndarray = 0.0  # at a fishing rate of 1, like the next
    landable: np.ndarray = 0.0  # weight
    weight: np.ndarray = 0.0
    revenue: np.ndarray = 0.0  # at full price
    landing_cost: np.ndarray = 0.0


class Stock(NamedTuple):
    """By row and cohort."""

    length: np.ndarray
    fish: np.ndarray
    sums: Sums


class Passage:
    """What happens to fish that grow from one length to another in so many years."""

    def __init__(self, laws, start, end, years, thresholds, fishing, crowding):
        self.laws, self.fishing = laws, fishing
        self.rules = list(zip(laws.fleets, thresholds, fishing, strict=True))
        inside = np.clip((laws.maximum - start) / (end - start + 1e-100), 0, 1)
        self.start, self.end = start, np.maximum(np.minimum(end, laws.maximum), start)
        self.length = (self.start + self.end) / 2
        deaths = laws.natural_deaths(self.start, self.end, crowding) + 1e-12
        for fleet, threshold, rate in self.rules:
            kept = fleet.kept(threshold, self.start, self.end)
            dying = kept + fleet.harvest.release_mortality * (1 - kept)
            deaths = deaths + rate * fleet.met(self.length) * dying
        self.survival = np.exp(-deaths * years) * (end <= laws.maximum)
        self.lived = -np.expm1(-deaths * years * inside) / deaths

    def sums(self, fish):
        """`fish` are those that start the passage in a year."""
        laws, years = self.laws, fish * self.lived
        return Sums(
            np.sum(years * laws.crowding(self.length)),
            np.sum(years * laws.spawning(self.start, self.end)),
            *np.transpose([self._of_fleet(years, *rule) for rule in self.rules]),
        )

    def _of_fleet(self, years, fleet, threshold, rate):
        span = threshold, self.start, self.end
        met, kept = years * fleet.met(self.length), fleet.kept(*span)
        weight = rate * met * self.laws.weight(self.length)
        return (
            np.sum(met * fleet.legal(*span)),
            np.sum(met * kept if fleet.anglers.respond_to == "landed" else met),
            np.sum(met * kept * self.laws.weight(self.length)),
            np.sum(weight * kept),
            sum(
                np.sum(rise * weight * fleet.kept(*span, least))
                for least, rise in fleet.grades(self.length)
            ),
            np.sum(rate * met * kept * fleet.landing_cost(self.length)),
        )


class Fishery:
    """Cohorts are kept apart until survival x the growth still to come is exp(-depth)."""

    def __init__(self, case, threshold, steps_a_year, depth):
        self.depth = depth
        plan = case.recruitment
        self.case, self.laws, self.dt = case, Laws(case, threshold), 1 / steps_a_year
        self.fleets = fleets = self.laws.fleets
        self.none = np.zeros(len(fleets))
        self.today = [fleet.harvest.threshold for fleet in fleets]
        self.series = [fish for _, fish in plan.series or ()]
        self.stocking = np.mean(self.series or [0]) if plan.stocking is None else plan.stocking
        if not (self.stocking or plan.wild or plan.steepness or plan.series):
            self.stocking = 1.0
        self.open = np.array([fleet.open for fleet in fleets])
        self.yearly_rate = np.array([fleet.yearly_rate for fleet in fleets])
        self.slope, self.capacity = plan.slope or 0.0, plan.capacity or 1.0
        self.todays_catch_rate = self.none + 1
        if plan.steepness:
            self._convert_steepness(plan.steepness, plan.unfished or 1.0)
        self.catch_per_legal_fish, self.response = self.none, self.none
        self.quota = np.array([fleet.harvest.quota or np.inf for fleet in fleets])
        if any(fleet.harvest.bag or fleet.anglers.response for fleet in fleets):
            means = np.array([fleet.anglers.catch_per_trip or 0 for fleet in fleets])
            today = self.steady(self.today, self.yearly_rate * self._bag_shares(means)).sums
            self.catch_per_legal_fish = means / today.legal
            self.todays_catch_rate = self._bag_shares(means) * today.prized
            self.response = np.array([fleet.anglers.response for fleet in fleets])

    def _bag_shares(self, means):
        return np.array([fleet.bag_share(m) for fleet, m in zip(self.fleets, means, strict=True)])

    def _convert_steepness(self, steepness, unfished):
        recruits = unfished * self.laws.wild_share
        sums = self._balance(
            lambda sums: self.lives(recruits, self.none, self.none, sums.crowding)
        ).sums
        is_ricker = self.case.recruitment.wild == "ricker"
        ratio = (5 * steepness) ** 1.25 if is_ricker else 4 * steepness / (1 - steepness)
        self.slope = ratio * unfished / sums.spawning
        self.capacity = sums.spawning / (np.log(ratio) if is_ricker else ratio - 1)

    def recruits(self, spawning, yearly_stocking, stocking):
        """A year, by row."""
        plan, laws = self.case.recruitment, self.laws
        larvae, top = self.slope * spawning, self.slope * self.capacity or 1.0
        wild = larvae / (1 + (1 - plan.competition) * larvae / top)
        if plan.wild == "ricker":
            wild = larvae * np.exp(-spawning / self.capacity)
        spared = 1 / (1 + plan.competition * (wild + plan.release_survival * yearly_stocking) / top)
        stocked = plan.release_survival * stocking
        return spared * (wild * laws.wild_share + stocked * laws.stocked_share)

    def fishing(self, rate, sums, open_share=1):
        let_through = self._bag_shares(self.catch_per_legal_fish * sums.legal)
        drawn = (let_through * sums.prized / self.todays_catch_rate) ** self.response
        return np.minimum(
            rate * let_through * drawn, self.quota / open_share / (sums.landable + 1e-100)
        )

    def paid(self, rate, sums, open_share=1):
        let_through = self._bag_shares(self.catch_per_legal_fish * sums.legal)
        return self.fishing(rate, sums, open_share) / let_through

    def lives(self, recruits, threshold, fishing, crowding):
        """The steady stock of such recruits. Its last cohort holds all older fish too."""
        laws, growth = self.laws, self.case.growth
        slowest = laws.k.min() / (1 + growth.crowding * crowding)
        lifespan = self.depth / (slowest + laws.natural_deaths(laws.l_inf, laws.l_inf, 0).min())
        ages = np.append(0, self.dt * (0.5 + np.arange(int(lifespan / self.dt))))
        length = laws.grown(laws.entries, crowding, ages)
        passage = Passage(
            laws, length[:, :-1], length[:, 1:], np.diff(ages), threshold, fishing, crowding
        )
        alive = recruits * np.cumprod(np.insert(passage.survival, 0, 1, axis=1), axis=1)
        starting, ending = alive[:, :-1].copy(), alive[:, 1:].copy()
        for fish in (starting, ending):
            fish[:, -1] /= 1 - passage.survival[:, -1]
        return Stock(length[:, 1:], self.dt * ending, passage.sums(starting))

    def _balance(self, stock_given):
        """The stock whose crowding, spawning and legal fish are those that it was made with."""

        def felt(logarithms):
            crowding, spawning, *by_fleet = np.exp(logarithms)
            return Sums(crowding, spawning, *np.reshape(by_fleet, (3, -1)))

        def made(logarithms):
            return np.log(np.hstack(stock_given(felt(logarithms)).sums[:5]) + 1e-30)

        guess = np.log(
            [1e-9, self.capacity, *(self.none + 1e-9), *self.todays_catch_rate, *(self.none + 1e9)]
        )
        for step in range(12):
            guess += (made(guess) - guess) * (0.5 if step else 1)
        found = root(lambda logarithms: made(logarithms) - logarithms, guess, tol=1e-10)
        assert np.abs(found.fun).max() < 1e-6, "no steady state with fish was found"
        return stock_given(felt(found.x))

    def steady(self, threshold, rate):
        def stock_given(sums):
            recruits = self.recruits(sums.spawning, self.stocking, self.stocking)
            fishing = self.fishing(rate, sums)
            return self.lives(recruits, threshold, fishing, sums.crowding)

        return self._balance(stock_given)

    def unfished(self):
        return self.steady(self.none, self.none)

    def earnings(self, sums, landings, rates, stocking):
        """Revenue and profit a year. All fleets sell in one market."""
        revenue = sums.revenue @ [fleet.price_factor(landings.sum()) for fleet in self.fleets]
        overheads = rates @ [fleet.costs.effort for fleet in self.fleets]
        costs = sums.landing_cost.sum() + overheads + self.laws.stocking_cost() * stocking
        return revenue, revenue - costs

    def _paces(self):
        """Each fleet's landings in each part of a steady year, as a multiple of their mean."""
        for part in pairwise(np.linspace(0, 1, _PARTS_OF_A_YEAR + 1)):
            yield [open_share(fleet.harvest.season, *part) for fleet in self.fleets] / self.open

    def long_run(self, threshold):
        sums, unfished = self.steady(threshold, self.yearly_rate).sums, self.unfished().sums
        one = self.laws.wild_share
        fishing = self.fishing(self.yearly_rate, sums)
        spawning = self.lives(one, threshold, fishing, sums.crowding).sums.spawning
        paid = self.paid(self.yearly_rate, sums)
        revenue, profit = np.mean(
            [
                self.earnings(
                    sums._replace(revenue=pace * sums.revenue),
                    pace * sums.weight,
                    paid,
                    self.stocking,
                )
                for pace in self._paces()
            ],
            axis=0,
        )
        return {
            "crowding": sums.crowding,
            "spawning_output": sums.spawning,
            "yield_rate": sums.weight.sum(),
            "revenue_rate": revenue,
            "profit_rate": profit,
            "spr": spawning
            / self.lives(one, self.none, self.none, unfished.crowding).sums.spawning,
        }

    def start(self):
        case = self.case
        if case.initial.state == "unharvested":
            return self.unfished()
        if case.initial.state == "empty":
            return Stock(self.laws.entries, 0 * self.laws.entries, Sums(0.0, 0.0))
        if case.initial.state == "table":
            return self._from_table(*np.transpose(case.initial.table))
        stock = self.steady(self.today, self.yearly_rate)
        if (self.open < 1).any():
            stock, _ = self.run(stock, self.today, _SPIN_UP_YEARS, series=[])
        return stock

    def _from_table(self, middles, numbers):
        """Classes of one width, and fish that all grow alike."""
        half = (middles[1] - middles[0]) / 2
        edges = np.linspace(
            middles[0] - half, middles[-1] + half, 1 + _POINTS_A_CLASS * middles.size
        )
        length = (edges[1:] + edges[:-1]) / 2 + 0 * self.laws.entries
        fish = self.laws.wild_share * np.repeat(numbers, _POINTS_A_CLASS) / _POINTS_A_CLASS
        spawning = np.sum(fish * self.laws.spawning(edges[:-1], edges[1:]))
        return Stock(length, fish, Sums(np.sum(fish * self.laws.crowding(length)), spawning))

    def _step(self, stock, threshold, rate, entering, felt):
        """`felt` are the sums that are expected of this step."""
        laws = self.laws
        start = np.hstack((laws.entries, stock.length))
        years = np.append(self.dt / 2, np.full(stock.length.shape[1], self.dt))
        fish = np.hstack((self.dt * entering(felt.spawning), stock.fish))
        end = laws.grown(start, felt.crowding, years)
        fishing = self.fishing(rate, felt, self.open)
        passage = Passage(laws, start, end, years, threshold, fishing, felt.crowding)
        return Stock(end, fish * passage.survival, passage.sums(fish / self.dt))

    def run(self, stock, threshold, horizon, series):
        """The stock at the end, and the discounted totals."""
        case, dt, plan = self.case, self.dt, self.case.recruitment
        times, spawned = [0.0], [stock.sums.spawning]
        totals = dict.fromkeys(("revenue", "profit", "discounted_yield"), 0.0)
        for now in dt * np.arange(round(horizon / dt)):
            middle = now + dt / 2
            yearly = series[int(middle)] if middle < len(series) else self.stocking
            stocking = yearly * open_share(plan.season, now, now + dt) / open_share(plan.season)
            is_open = [open_share(fleet.harvest.season, now, now + dt) for fleet in self.fleets]
            rate = self.yearly_rate * is_open / self.open
            parents = np.interp(middle - plan.delay, times, spawned) if plan.delay else None

            def entering(spawning, parents=parents, given=(yearly, stocking)):
                return self.recruits(spawning if parents is None else parents, *given)

            if now < 1.5 * dt:  # there is nothing yet to extrapolate from
                felt = stock.sums
                for _ in range(3):
                    felt = self._step(stock, threshold, rate, entering, felt).sums
            earlier = stock.sums
            stock = self._step(stock, threshold, rate, entering, felt)
            felt = Sums(
                *(np.maximum(2 * a - b, 0) for a, b in zip(stock.sums, earlier, strict=True))
            )
            times.append(middle)
            spawned.append(stock.sums.spawning)
            worth = dt * np.exp(-(case.economics.discount_rate or 0) * middle)
            paid = self.paid(rate, stock.sums, self.open)
            revenue, profit = self.earnings(stock.sums, stock.sums.weight, paid, stocking)
            totals["revenue"] += worth * revenue
            totals["profit"] += worth * profit
            totals["discounted_yield"] += worth * stock.sums.weight.sum()
        at_end = stock.sums._replace(spawning=1.5 * spawned[-1] - 0.5 * spawned[-2])
        return stock._replace(sums=at_end), totals


def _extrapolated(answer, case, threshold, steps_a_year, depth):
    coarse, fine = (answer(Fishery(case, threshold, n * steps_a_year, depth)) for n in (1, 2))
    return {name: (4 * fine[name] - coarse[name]) / 3 for name in fine}


def long_run(case, threshold, steps_a_year=200):
    def answer(fishery):
        return fishery.long_run(fishery.none + threshold)

    return _extrapolated(answer, case, threshold, steps_a_year, depth=20)


def totals(case, threshold, steps_a_year=24):
    """Discounted revenue, profit and yield. Seasons should start and end with a step."""

    def answer(fishery):
        sizes = fishery.none + threshold
        return fishery.run(fishery.start(), sizes, case.economics.horizon, fishery.series)[1]

    return _extrapolated(answer, case, threshold, steps_a_year, depth=13)
