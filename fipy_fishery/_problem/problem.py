"""A case made ready to solve."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, lru_cache
from operator import attrgetter
from typing import Any

import numpy as np

from .._arguments import count, number
from .._case.filled import HORIZON
from .._case.load import CaseSource, load_case
from .._case.schema import Case
from .._errors import ConvergenceError, InputError
from .._laws.management import Management, complete
from .._laws.population import Population
from .._laws.recruitment import season_dates
from .._laws.tally import NOTHING, objective_of
from .._mesh.calendar import Calendar, make_calendar
from .._mesh.cells import Cells
from .._mesh.gear import CellFleets
from .._mesh.rates import CellRates, cell_rates
from .._solvers.discretisation import Discretisation
from .._solvers.engines import check_engine
from .._solvers.ledger import Ledger
from .._solvers.march import march
from .._solvers.resolution import MAX_CELLS, MIN_CELLS, Resolution
from .._solvers.schemes import LIMITED, Scheme
from .._solvers.time_steps import Pacing
from .._steady.state import SteadyState
from .._steady.states import SteadyStates
from .._steady.steepness import laws_of
from .._types import Array
from .start import fish_from_table

_TIMED = (
    "release_length",
    "stocking",
    "season",
    "displaced",
    "bag",
)  # the parts of a rule that a calendar holds
_TIMING = attrgetter(*_TIMED)
_SPIN_UP = 10.0  # years


class Problem:
    """`recruitment_multiplier` scales all recruits, year by year."""

    def __init__(self, case: Case, recruitment_multiplier: Array | None = None) -> None:
        self.laws, self._multiplier = laws_of(case), recruitment_multiplier
        self.case = case = self.laws.case
        self.steady = SteadyStates(self.laws)
        self.objective = objective_of(case)
        self.has_kernel = self.laws.biology.is_built_in
        self.fastest_engine = "compiled" if self.has_kernel else "fipy"
        self._discretise = lru_cache(16)(self._make_discretisation)
        self._on_cells = lru_cache(16)(self._make_cells)

    def engine(self, asked: str | None, scheme: Scheme = LIMITED) -> str:
        """The one asked for, if it can serve; by default the fastest that can."""
        engine = asked or (self.fastest_engine if self.fastest_engine in scheme.forward else "fipy")
        check_engine(scheme, engine)
        if engine == "compiled" and not self.has_kernel:
            raise InputError(
                "The compiled engine cannot run a Python function for growth or mortality. "
                'Use engine="fipy".'
            )
        return engine

    @property
    def has_rule_today(self) -> bool:
        return None not in (self.case.harvest.threshold, self.case.harvest.max_rate)

    @cached_property
    def today(self) -> Management:
        return complete(self.case)

    @cached_property
    def steady_start(self) -> SteadyState | None:
        state = self.case.initial.state
        if state == "current":
            return self.steady.under(self.today)
        return self.steady.unfished() if state == "unharvested" else None

    @cached_property
    def crowding_scale(self) -> float:
        """The crowding of the unfished stock or of the starting one, whichever is greater."""
        lengths, fish = np.transpose(self.case.initial.table or [(self.laws.biology.maximum, 0.0)])
        at_start = float(self.laws.biology.crowding.at(lengths) @ fish)
        try:
            return max(self.steady.unfished().state.crowding, at_start)
        except ConvergenceError:  # it grows without bound, which a finite run survives
            return at_start

    def stays_empty(self, management: Management) -> bool:
        """No fish at the start and none stocked, whatever wild recruits could sustain."""
        plan, start = self.laws.plan.replaced_by(management.stocking), self.steady_start
        counted = sum(fish for _, fish in self.case.initial.table or ())
        return not ((start.state.crowding if start else counted) or plan.usual or plan.series.any())

    def end_state(self, management: Management) -> SteadyState:
        """The steady state that a run heads for."""
        steady = self.steady.under(management)
        return replace(steady, states=steady.states[:1]) if self.stays_empty(management) else steady

    def resolution(
        self, cells: int, scheme: Scheme = LIMITED, courant: float | None = None, rate: float = 0.0
    ) -> Resolution:
        rate = max(rate, self.case.harvest.max_rate or 0.0)
        horizon = self.case.economics.horizon
        if courant is None:
            courant = scheme.courant or 2 * horizon / self.laws.biology.span
        else:
            courant = number("courant", courant, *scheme.courant_range)
        return Resolution(
            scheme, count("cells", cells, MIN_CELLS, MAX_CELLS), horizon, courant, rate
        )

    def layout(
        self, resolution: Resolution, management: Management
    ) -> tuple[Population, tuple[Any, ...]]:
        """Rules with the same groups and the same calendar can share a discretisation."""
        return self.steady.population(management, resolution.nodes), _TIMING(management)

    def discretise(self, resolution: Resolution, management: Management) -> Discretisation:
        pinned = (
            management.limits() if resolution.scheme.pins_limits and not management.varies else ()
        )
        return self._discretise(resolution, pinned, *self.layout(resolution, management))

    def run(
        self,
        resolution: Resolution,
        management: Management,
        engine: str,
        times: Array | None = None,
    ) -> Ledger:
        on_mesh = self.discretise(resolution, management)
        times = np.array([0.0, resolution.horizon]) if times is None else times
        return Ledger(on_mesh, management, march(on_mesh, management, engine), times)

    def _make_discretisation(
        self,
        resolution: Resolution,
        pinned: tuple[float, ...],
        population: Population,
        timing: tuple[Any, ...],
    ) -> Discretisation:
        management = Management(**dict(zip(_TIMED, timing, strict=True)))
        cells, rates, gear, start = self._on_cells(
            resolution.scheme, resolution.cells, resolution.refinement, pinned, population
        )
        return Discretisation(
            resolution,
            self.laws,
            cells,
            rates,
            gear,
            self._calendar(resolution, cells, management, self._multiplier),
            start,
        )

    def _calendar(
        self, resolution: Resolution, cells: Cells, management: Management, multiplier: Array | None
    ) -> Calendar:
        speed, deaths = self._extremes(cells)
        pacing = Pacing(
            resolution.horizon,
            resolution.cells,
            resolution.refinement,
            resolution.courant,
            resolution.busiest,
            speed,
            deaths + resolution.rate * management.open_effort,
            self.laws.biology.span,
            self.laws.plan.replaced_by(management.stocking).dates(resolution.horizon),
            season_dates(management.season, resolution.horizon),
        )
        steps = resolution.scheme.steps(pacing)
        discounts = resolution.scheme.discounts(steps, self.case.economics.discount_rate)
        return make_calendar(
            steps, self.laws, management, self.steady.trips(management), discounts, multiplier
        )

    def _make_cells(
        self,
        scheme: Scheme,
        usual: int,
        refinement: int,
        pinned: tuple[float, ...],
        population: Population,
    ) -> tuple[Cells, CellRates, CellFleets, Array]:
        cells = Cells(
            population, scheme.axis(self.laws.biology), usual // refinement, refinement, pinned
        )
        rates, gear, start = (
            cell_rates(self.laws, cells, scheme.projection),
            CellFleets(self.laws, cells, scheme.projection),
            self._start(cells),
        )
        is_as_today = population.release_length == self.laws.release_length
        if self.case.initial.state == "current" and self.today.season and is_as_today:
            # The steady state is a yearly mean. Some years of today's rule give the stock at new
            # year.
            resolution = self.resolution(
                usual, scheme if scheme.forward.keys() >= {"compiled"} else LIMITED
            )._replace(horizon=_SPIN_UP, refinement=refinement)
            today = self.today._replace(stocking=self.laws.plan.usual)
            before = Discretisation(
                resolution,
                self.laws,
                cells,
                rates,
                gear,
                self._calendar(resolution, cells, today, None),
                start,
            )
            for leg in march(before, today, self.fastest_engine, NOTHING):
                start = leg.fish[-1].copy()
        return cells, rates, gear, start

    def _extremes(self, cells: Cells) -> tuple[float, float]:
        laws, most, speed = self.laws, 3 * self.crowding_scale, float(cells.speed.max())
        if not laws.biology.is_built_in:  # crowding may then speed growth
            l_inf = cells.population.l_inf[cells.face_group]
            paces = (
                laws.biology.pace(level, cells.faces, l_inf) for level in np.linspace(0.0, most, 25)
            )
            speed = max(float(np.max(cells.speed * pace)) for pace in paces)
        deaths = laws.biology.mortality.at(cells.centres) + laws.biology.added_deaths(
            most, cells.centres
        )
        return speed, float(deaths.max())

    def _start(self, cells: Cells) -> Array:
        if self.case.initial.table:
            return fish_from_table(
                self.laws,
                cells,
                np.array(self.case.initial.table),
                self.today if self.has_rule_today else Management(),
            )
        return (
            np.zeros(cells.size) if self.steady_start is None else self.steady_start.fish_in(cells)
        )


def problem_for(
    case: CaseSource,
    objective: str | Mapping[str, float] | None = None,
    infinite: bool | None = None,
) -> Problem:
    """The options go into the case, so that the result carries them."""
    options = {"economics.objective": objective, "economics.infinite": infinite}
    case = load_case(case, {k: v for k, v in options.items() if v is not None})
    if infinite is False and case.economics.horizon is None:
        case = load_case(case, {"economics.horizon": HORIZON})
    return Problem(case) if case._laws else _recent_problem(case, repr(case._remarks))


@lru_cache(2)
def _recent_problem(case: Case, remarks: str) -> Problem:
    """A user who tries rule after rule on one case need not wait for its meshes again."""
    return Problem(case)
