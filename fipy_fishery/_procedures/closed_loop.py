"""One draw under one procedure: each year it is watched, given a rule, and fished."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._case.rule import Rule, keys_of
from .._errors import InputError
from .._laws.accounts import Inputs, close_accounts, prices_at
from .._laws.completion import complete, within_reach
from .._laws.management import Management
from .._laws.tally import Tally
from .._numbers import ROUND_OFF
from .._problem.problem import Problem
from .._solvers.discretisation import Discretisation
from .._solvers.legs import Leg
from .._solvers.march import march_on
from .._solvers.resolution import Resolution
from .._solvers.waters import Water, water_of
from .._types import Array
from .monitor import Monitor, Year
from .observations import Observations, Procedure


class ProcedureError(InputError):
    """The fault is the procedure's, and not that of a draw."""


class _Run:
    """A stock that is fished a year at a time."""

    def __init__(self, problem: Problem, resolution: Resolution) -> None:
        self._problem = problem
        self._resolution = resolution
        self._water: Water | None = None
        self._fish = np.zeros(0)
        self.years: list[Year] = []
        start = problem.discretise(resolution, problem.today)
        self._unfished = problem.steady.unfished().state.spawning or math.nan
        self._met = _weight_met(problem, start)
        self._fertility = start.rates.fertility
        self._whole = start.start if start.coast is None else start.coast.widths @ start.start

    @property
    def spawning_left(self) -> float:
        return float(self._whole @ self._fertility / self._unfished)

    def suits(self, rule: Management) -> bool:
        """Whether its areas are those of the years so far. The other cells suit any rule."""
        outline = self._problem.discretiser.outline
        return not self.years or outline(rule) == outline(self.years[0].rule)

    def fish_a_year(self, rule: Management) -> None:
        problem = self._problem
        on_mesh = problem.discretise(self._resolution, rule)
        water = water_of(on_mesh, rule, problem.fastest_engine)
        if self._water:
            water.take_over(self._water)
        else:
            self._fish = on_mesh.start
        now = len(self.years)
        ends = np.searchsorted(on_mesh.calendar.edges, np.array([now, now + 1]) - ROUND_OFF)
        landings = np.zeros(len(rule.fleets))
        landed_fish = np.zeros(on_mesh.cells.size)
        worth = 0.0
        counted = problem.objective._replace(weight=1.0)
        for leg in march_on(water, rule, self._fish, range(*ends), counted):
            landings += [take.weight.sum() for take in leg.takes.taken]
            worth += _discounted(problem, on_mesh, rule, leg).worth(problem.objective).sum()
            for catch, (years, effort) in zip(leg.catches, leg.fished, strict=True):
                landed_fish += np.ravel(catch.tally.landed) * (effort @ years)
        met = float(self._whole @ self._met)
        year = Year(self.spawning_left, met, landings, worth, landed_fish, on_mesh.cells, rule)
        self.years.append(year)
        self._water = water
        self._fish = leg.last_fish
        self._whole = leg.fish[-1]


def _weight_met(problem: Problem, on_mesh: Discretisation) -> Array:
    """By cell. The fleets' gears count by today's fishing rates."""
    rates = [own.rate for own in problem.today.fleets]
    gears = [on_mesh.on_cells(fleet.gear * problem.biology.weight) for fleet in problem.laws.fleets]
    return np.average(gears, 0, rates if any(rates) else None)


def _discounted(problem: Problem, on_mesh: Discretisation, rule: Management, leg: Leg) -> Tally:
    calendar = on_mesh.calendar
    dt = calendar.dt[leg.steps]
    rates = leg.history.paid_effort[leg.steps] * [own.fishing_rate for own in rule.fleets]
    inputs = Inputs(rates.T * dt, calendar.stocked[leg.steps], 0.0)
    prices = prices_at(problem.laws, [take.weight / dt for take in leg.takes.taken])
    discounted = inputs.times(calendar.discount[leg.steps])
    return close_accounts(problem.laws, rule, leg.takes.earned, prices, discounted).total


class Course(NamedTuple):
    """By year."""

    spawning_left: Array  # at its start
    landings: Array
    worth: Array


class Loop:
    """One draw, ready for any procedure."""

    def __init__(self, problem: Problem, resolution: Resolution, monitor: Monitor) -> None:
        self._problem = problem
        self._resolution = resolution
        self._monitor = monitor
        run = _Run(problem, resolution)
        run.fish_a_year(problem.today)
        (self._before,) = run.years

    def under(self, name: str, procedure: Procedure) -> Course:
        run = _Run(self._problem, self._resolution)
        rules: list[Rule] = []
        for year in range(1, round(self._resolution.horizon) + 1):
            seen = self._monitor.observe(self._before, run.years, run.spawning_left, rules)
            rules.append(_asked(name, procedure, seen))
            rule = self._carried_out(rules[-1], year)
            if not run.suits(rule):
                raise _fault(name, year, "moves a reserve, which can be set only in year 1.")
            run.fish_a_year(rule)
        return _course(run.years)

    def _carried_out(self, rule: Rule, year: int) -> Management:
        """The error is in the fishing rate and in any quota, as either may limit the catch."""
        case = self._problem.case
        planned = complete(case, Rule(**within_reach(case, keys_of(rule))))
        error = self._monitor.implementation_error(year)
        fleets = (
            own._replace(rate=error * own.rate, quota=own.quota and error * own.quota)
            for own in planned.fleets
        )
        return planned._replace(fleets=tuple(fleets))


def _course(years: Sequence[Year]) -> Course:
    rows = [(year.spawning_left, year.landings.sum(), year.worth) for year in years]
    return Course(*np.transpose(rows))


def _asked(name: str, procedure: Procedure, seen: Observations) -> Rule:
    try:
        rule = procedure(seen)
    except InputError as error:
        raise _fault(name, seen.year, f"cannot go on: {error}") from error
    except Exception as error:  # a user's function may raise anything
        raise _fault(name, seen.year, f"raised {type(error).__name__}: {error}") from error
    if not isinstance(rule, Rule):
        raise _fault(name, seen.year, f"gave {rule!r:.60}, and not a fipy_fishery.Rule.")
    if rule.phase_in or rule.release_length is not None:
        raise _fault(name, seen.year, "gave phase_in or release_length. A procedure sets neither.")
    try:
        complete(seen.case, rule)
    except InputError as error:
        raise _fault(name, seen.year, f"gave a rule that cannot be used: {error}") from None
    return rule


def _fault(name: str, year: int, what: str) -> ProcedureError:
    return ProcedureError(f"In year {year}, the procedure {name} {what}")
