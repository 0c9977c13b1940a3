"""Forward and backward sweeps towards the best share to keep in every step and band."""

from dataclasses import dataclass, field

import numpy as np

from .._laws.accounts import Inputs, close_accounts
from .._laws.bins import middles
from .._laws.management import Management
from .._laws.schedule import TableSchedule
from .._laws.tally import NOTHING
from .._numbers import ALMOST_ZERO, TRACE
from .._problem.problem import Problem
from .._progress import announce, listening
from .._solvers.adjoint import march_back, whole_run
from .._solvers.history import Terminal
from .._solvers.ledger import discounted_totals
from .._solvers.legs import AdjointLeg, Leg
from .._solvers.resolution import Resolution
from .._types import Array, Values

MAX_ITERATIONS = 200
_LONGEST_STEP = 1e3
_DEADBANDS = (0.0, 1e-3, 1e-2)
_FIRST_STEP = 20.0  # long enough to switch most shares at once
_LONGER = 1.5
_FLAT = 1e-12
_STALLED = 0.8  # a gap over the one before
_LEAST_DAMPING = 0.05
_SHORTER = 3.0


@dataclass(frozen=True)
class Trial:
    shares: Array
    legs: list[Leg]
    value: float  # discounted landings and final stock, without the costs that no share changes


@dataclass
class Ascent:
    best: Trial
    values: list[float] = field(default_factory=list)
    gaps: list[float] = field(default_factory=list)
    converged: bool = False

    def ends(self, gap: float, tolerance: float) -> bool:
        """Record the latest trial's gap, and say whether to stop."""
        self.values.append(self.best.value)
        self.gaps.append(gap)
        announce("Improving the rule", len(self.gaps), MAX_ITERATIONS)
        self.converged = gap <= tolerance * abs(self.best.value) + TRACE
        return self.converged or len(self.gaps) >= MAX_ITERATIONS


class ControlProblem:
    """The objective as a function of the share kept in each step and band."""

    def __init__(
        self,
        problem: Problem,
        resolution: Resolution,
        rule: Management,
        bands: Array,
        terminal: Terminal,
    ) -> None:
        self.problem = problem
        self.rule = rule
        self.bands = bands
        self.terminal = terminal
        self.on_mesh = on_mesh = problem.discretise(resolution, rule)
        self._discounts = np.exp(-on_mesh.rates.discount_rate * on_mesh.calendar.edges)
        (self._fleet,) = rule.advised
        self._slopes = on_mesh.fleets.gears(rule)[self._fleet].slopes_by_band(bands, rule.lead.rate)
        # No share changes these, so they are left out of a trial's value.
        self._overheads = self._idle_cost()

    def management(self, shares: Array) -> Management:
        return self.rule.for_advised(
            schedule=TableSchedule(self.on_mesh.calendar.edges, self.bands, shares)
        )

    def left_over(self, legs: list[Leg]) -> float:
        return self.value_left(legs[-1].fish[-1], middles(legs[-1].history.spawning))

    def value_left(self, fish: Array, spawning: Values) -> float:
        """The value of the fish at the horizon, and of spawning whose recruits are yet to enter."""
        calendar = self.on_mesh.calendar
        delay = self.problem.laws.recruitment.delay
        waiting = np.clip(calendar.edges[1:] + delay - calendar.edges[-1], 0.0, calendar.dt)
        unborn = self.terminal.spawning * (waiting * calendar.discount * spawning).sum()
        return float(self._discounts[-1] * self.terminal.fish @ fish + unborn)

    def _idle_cost(self) -> float:
        calendar = self.on_mesh.calendar
        fishing = calendar.open_years * [rule.fishing_rate for rule in self.rule.fleets]
        inputs = Inputs(fishing, calendar.stocked @ calendar.discount, 0.0)
        fleets = self.problem.laws.fleets
        idle = close_accounts(
            self.problem.laws, self.rule, [NOTHING] * len(fleets), [1.0] * len(fleets), inputs
        )
        return idle.total.worth(self.problem.objective)

    def attempt(self, shares: Array) -> Trial:
        problem = self.problem
        management = self.management(shares)
        with listening(None):
            legs = whole_run(self.on_mesh, management, problem.fastest_engine, problem.objective)
        earned = discounted_totals(self.on_mesh, management, legs).worth(problem.objective)
        return Trial(shares, legs, earned - self._overheads + self.left_over(legs))

    def gradient(self, trial: Trial, full: bool) -> tuple[Array, Array]:
        """The value's slope in each share, and that slope scaled to lie between -1 and 1."""
        problem = self.problem
        slope = np.empty(trial.shares.shape)
        direction = np.empty(trial.shares.shape)
        legs = march_back(
            self.on_mesh, trial.legs, problem.objective, self.terminal, full, problem.fastest_engine
        )
        with listening(None):
            for back in legs:
                earned, lost = self._stakes(back)
                slope[back.leg.steps] = earned - lost
                direction[back.leg.steps] = (earned - lost) / (
                    abs(earned) + abs(lost) + ALMOST_ZERO
                )
        return slope, direction

    def _stakes(self, back: AdjointLeg) -> tuple[Array, Array]:
        """What making a band legal earns in each step, and the value that it kills."""
        steps = back.leg.steps
        fish = back.leg.fish * self._discounts[steps.start : steps.stop + 1, None] + TRACE
        earned = np.zeros((len(fish) - 1, self.bands.size - 1))
        effort = back.leg.history.effort[steps, self._fleet]
        fishing = (self.on_mesh.calendar.dt[steps] * effort)[:, None]
        years = middles(fish) * fishing
        for price, item in zip(back.objectives[self._fleet], self._slopes, strict=True):
            if np.any(price):
                earned += price * (years @ item)
        return earned, (middles(fish * back.shadow) * fishing) @ self._slopes.killed


def gap_of(slope: Array, shares: Array) -> float:
    """What the best shares would gain if the slope held."""
    return float((np.maximum(slope, 0.0) - slope * shares).sum())


def ascend(problem: ControlProblem, shares: Array, tolerance: float) -> Ascent:
    """Projected gradient steps on the full adjoint, each shortened until the value rises.

    A long step is the bang-bang update; short ones settle shares that lie between the limits.
    """
    ascent = Ascent(problem.attempt(shares))
    step = _FIRST_STEP
    while True:
        slope, direction = problem.gradient(ascent.best, full=True)
        if ascent.ends(gap_of(slope, ascent.best.shares), tolerance):
            return ascent
        better, step = _line_search(problem, ascent.best, direction, step)
        if better is None:
            return ascent
        ascent.best = better
        step = min(_LONGER * step, _LONGEST_STEP)


def _line_search(
    problem: ControlProblem, trial: Trial, direction: Array, step: float
) -> tuple[Trial | None, float]:
    # Slopes near zero are mostly mesh error. If following them fails, they are left alone.
    for deadband in _DEADBANDS:
        heading = np.where(np.abs(direction) > deadband, direction, 0.0)
        for length in step / _SHORTER ** np.arange(6):
            attempt = problem.attempt(np.clip(trial.shares + length * heading, 0.0, 1.0))
            if attempt.value > trial.value:
                return attempt, length
    return None, step


def reduced_fixed_point(problem: ControlProblem, shares: Array, tolerance: float) -> Ascent:
    """Keep what the reduced adjoint says to keep, until it says the same again.

    This is no optimum, so the value moves with the threshold at first order. The zero of the
    switching function is therefore placed within its band.
    """
    ascent = Ascent(problem.attempt(shares))
    damping = 1.0
    while True:
        slope, direction = problem.gradient(ascent.best, full=False)
        across = _rise_across(direction, problem.bands) + _FLAT
        change = np.clip(0.5 + direction / across, 0.0, 1.0) - ascent.best.shares
        stake = np.abs(slope) * (1 + across / (np.abs(direction) + _FLAT))
        if ascent.ends(float((stake * np.abs(change)).sum()), tolerance):
            return ascent
        if len(ascent.gaps) > 1 and ascent.gaps[-1] > _STALLED * ascent.gaps[-2]:
            damping = max(damping / _LONGER, _LEAST_DAMPING)
        ascent.best = problem.attempt(ascent.best.shares + damping * change)


def _rise_across(values: Array, bands: Array) -> Array:
    """The rise across each band by its gentler one-sided slope, since a price grade is a jump."""
    slopes = np.abs(np.diff(values, axis=1)) / np.diff(middles(bands))
    slopes = np.pad(slopes, ((0, 0), (1, 1)), "edge")
    return np.minimum(slopes[:, 1:], slopes[:, :-1]) * np.diff(bands)
