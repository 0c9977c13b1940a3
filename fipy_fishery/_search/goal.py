"""What a search maximises, and the constraints that it must meet."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._arguments import number
from .._errors import InputError
from .._laws.management import Management
from .._laws.tally import Tally
from .._numerics import Function
from .._problem.problem import Problem
from .._problem.sizes import LIGHT_WORK
from .._problem.totals import totals_of
from .._solvers.ledger import summed
from .._solvers.resolution import Resolution
from .._types import Array

# An infinite horizon is run until the discount is this small or for this many years, and the
# steady state stands for the rest.
_LAST_DISCOUNT = 1e-3
_LONGEST_RUN = 300.0
_ASKED = {"min_spr": "an SPR of {:g}", "min_replacement": "a replacement index of {:g}"}
_MOST = {"min_spr": 2.0, "min_replacement": math.inf}  # crowding can lift SPR a little over 1
_AT_THE_LIMIT = 1e-12  # so that an SPR of 1 can be met


class Goal:
    """The case's objective for constant rules, on one mesh."""

    def __init__(self, problem: Problem, resolution: Resolution) -> None:
        self.problem = problem
        self._economics = problem.case.economics
        self.resolution = self.finite_resolution = resolution._replace(
            rate=problem.resolution(resolution.cells).rate
        )
        self._values: dict[Management, float] = {}
        if self._economics.infinite and self._economics.discount_rate:
            long = min(-math.log(_LAST_DISCOUNT) / self._economics.discount_rate, _LONGEST_RUN)
            self.resolution = self.resolution._replace(
                horizon=max(self.resolution.horizon, long, problem.laws.plan.series.size)
            )

    def on(self, cells: int) -> "Goal":
        return Goal(self.problem, self.finite_resolution.with_cells(cells))

    def is_light(self, rule: Management) -> bool:
        """Whether runs are so quick that no trouble need be taken to spare them."""
        return self.problem.discretise(self.finite_resolution, rule).work < LIGHT_WORK

    def value(self, rule: Management) -> float:
        if rule not in self._values:
            self._values[rule] = self.values([rule]).item()
        return self._values[rule]

    def values(self, rules: Sequence[Management]) -> Array:
        return self.totals(rules).worth(self.problem.objective)

    def over_threshold(self, base: Management) -> Function:
        return lambda threshold: self.value(base.at(threshold))

    def by_fleet(self, rule: Management) -> list[float]:
        """Each fleet's part of the value, which leaves out the cost of stocking."""
        problem = self.problem
        rate = self._economics.discount_rate
        parts = np.zeros(len(rule.fleets))
        if rate or not self._economics.infinite:
            books = problem.run(self.resolution, rule, problem.fastest_engine).books
            parts += [summed(own).worth(problem.objective) for own in books.discounted.by_fleet]
        if self._economics.infinite:
            yearly = problem.end_state(rule).accounts.by_fleet
            parts += self._later_years * np.array([own.worth(problem.objective) for own in yearly])
        return parts.tolist()

    @property
    def _later_years(self) -> float:
        """The discounted years after the run. Without discounting, one steady year counts."""
        rate = self._economics.discount_rate
        return math.exp(-rate * self.resolution.horizon) / rate if rate else 1.0

    def totals(self, rules: Sequence[Management], within: float = 0.0) -> Tally:
        problem = self.problem
        rate = self._economics.discount_rate
        if not self._economics.infinite:
            return totals_of(problem, self.resolution, rules, within=within)
        yearly = np.transpose([problem.end_state(rule).yearly for rule in rules])
        if rate == 0:  # the sum has no limit, so the steady year is what counts
            return Tally(*yearly)
        later = self._later_years * yearly
        return Tally(*(totals_of(problem, self.resolution, rules, within=within) + later))


@dataclass(frozen=True)
class Constraints:
    min_spr: float | None = None
    min_replacement: float | None = None

    def __post_init__(self) -> None:
        for name, value in self.given().items():
            object.__setattr__(self, name, number(name, value, 0, _MOST[name]))

    def given(self) -> dict[str, float]:
        return {name: value for name, value in vars(self).items() if value is not None}

    def margins(self, problem: Problem, rule: Management) -> Array:
        """How far each constraint is exceeded at the rule's steady state."""
        if not self.given():
            return np.ones(1)
        steady = problem.steady.under(rule)
        margins = []
        if self.min_spr is not None:
            if math.isnan(spr := problem.steady.spr(steady)):
                raise InputError("A least SPR cannot be set: no fish spawns, so SPR is undefined.")
            margins.append(spr - self.min_spr + _AT_THE_LIMIT)
        if self.min_replacement is not None:
            margins.append(steady.replacement(fished=False) - self.min_replacement)
        return np.array(margins)

    def margin(self, problem: Problem, rule: Management) -> float:
        return float(self.margins(problem, rule).min())

    def shortfall(self, problem: Problem, nearest: Management, what: str) -> str:
        steady = problem.steady.under(nearest)
        asked = " and ".join(_ASKED[name].format(value) for name, value in self.given().items())
        return (
            f"No {what} meets {asked}. The nearest, at a threshold of {nearest.threshold:.4g}, has "
            f"SPR {problem.steady.spr(steady):.3g} and replacement index "
            f"{steady.replacement(fished=False):.3g}. Ask for less, or change the fishing rate."
        )
