"""From a resolution and a rule to a mesh, with the stock at its start."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._laws.completion import complete
from .._laws.laws import Laws
from .._laws.management import Management, Timing, idle
from .._laws.population import Population
from .._laws.recruitment import season_dates
from .._laws.tally import NOTHING
from .._mesh.calendar import Calendar, make_calendar
from .._mesh.cells import Cells
from .._mesh.coast import Coast, Outline, outline_of
from .._mesh.gear import CellFleets
from .._mesh.rates import CellRates, cell_rates
from .._solvers.discretisation import Discretisation
from .._solvers.march import march
from .._solvers.resolution import Resolution
from .._solvers.schemes import LIMITED, LIMITED_COURANT, Scheme
from .._solvers.time_steps import Pacing
from .._steady.states import SteadyStates
from .._types import Array
from .features import fastest_engine
from .start import Start

_SPIN_UP = 10.0  # years
_KEPT_MESHES = 16
_MOST_CROWDING = 3.0  # that steps must bear, as a multiple of the case's scale
_TRIED_LEVELS = 25  # of crowding, at which a Python law may speed growth


class CellLayout(NamedTuple):
    """All that the cells depend on."""

    scheme: Scheme
    cells: int
    refinement: int
    pinned: tuple[float, ...]
    population: Population
    outline: Outline | None
    areas: int


class Layout(NamedTuple):
    """All that a mesh depends on. Rules with the same layout share one."""

    resolution: Resolution
    cells: CellLayout
    timing: Timing


class _OnCells(NamedTuple):
    cells: Cells
    rates: CellRates
    fleets: CellFleets
    start: Array
    coast: Coast | None


class Discretiser:
    """`multipliers` scale all recruits, year by year."""

    def __init__(
        self, laws: Laws, states: SteadyStates, start: Start, multipliers: Array | None
    ) -> None:
        self._laws = laws
        self._states = states
        self._start = start
        self._multipliers = multipliers
        self.on_mesh = lru_cache(_KEPT_MESHES)(self._make_mesh)
        self._on_cells = lru_cache(_KEPT_MESHES)(self._make_cells)

    def layout(self, resolution: Resolution, management: Management) -> Layout:
        scheme = resolution.scheme
        sharp = (rule for rule in management.fleets if not (rule.varies or rule.limit_cv))
        pinned = tuple(limit for rule in sharp for limit in rule.limits() if scheme.pins_limits)
        population = self.population(resolution, management)
        cells = CellLayout(
            scheme,
            resolution.cells,
            resolution.refinement,
            pinned,
            population,
            self.outline(management),
            resolution.areas,
        )
        return Layout(resolution, cells, management.timing)

    def outline(self, management: Management) -> Outline | None:
        """A stock that starts from today's reserves is uneven, whatever the rule."""
        starts_today = self._laws.case.initial.state == "current"
        today = self._states.today if starts_today else None
        return outline_of(self._laws.case.space, filter(None, (management, today)))

    def population(self, resolution: Resolution, management: Management) -> Population:
        if not resolution.follows_limits:
            management = (self._states.today or idle(self._laws))._replace(
                release_length=management.release_length
            )
        population = self._states.population(management, resolution.nodes)
        if resolution.keeps_empty_groups or self._needs_wild_groups(population):
            return population
        return population.stocked_groups

    def _needs_wild_groups(self, population: Population) -> bool:
        """Whether they hold wild recruits, the fish of another start, or the length classes."""
        laws = self._laws
        has_other_start = (
            laws.case.initial.table or population.release_length != laws.release_length
        )
        return bool(laws.recruitment.slope or has_other_start or laws.biology.grows_alike)

    def _make_mesh(self, layout: Layout) -> Discretisation:
        on_cells = self._on_cells(layout.cells)
        return self._with_calendar(layout.resolution, on_cells, layout.timing, self._multipliers)

    def _make_cells(self, layout: CellLayout) -> _OnCells:
        laws = self._laws
        scheme = layout.scheme
        unrefined = layout.cells // layout.refinement
        axis = scheme.axis(laws.biology)
        cells = Cells(layout.population, axis, unrefined, layout.refinement, layout.pinned)
        coast = Coast(laws, layout.outline, layout.areas) if layout.outline else None
        on_cells = _OnCells(
            cells,
            cell_rates(laws, cells, scheme.projection),
            CellFleets(laws, cells, scheme.projection),
            self._start.fish_in(cells, coast),
            coast,
        )
        is_seasonal = laws.case.initial.state == "current" and complete(laws.case).has_season
        if is_seasonal and layout.population.release_length == laws.release_length:
            return on_cells._replace(start=self._at_new_year(layout, on_cells))
        return on_cells

    def _at_new_year(self, layout: CellLayout, on_cells: _OnCells) -> Array:
        """The steady state is a yearly mean. Some years of today's season give the true stock."""
        today = complete(self._laws.case)._replace(stocking=self._laws.plan.usual)
        scheme = layout.scheme if "compiled" in layout.scheme.forward else LIMITED
        courant = scheme.courant or LIMITED_COURANT
        resolution = Resolution(
            scheme,
            layout.cells,
            _SPIN_UP,
            courant,
            today.fishing_rate,
            refinement=layout.refinement,
        )
        before = self._with_calendar(resolution, on_cells, today.timing, None)
        for leg in march(before, today, fastest_engine(self._laws), NOTHING):
            fish = leg.last_fish
        return fish.copy()

    def _with_calendar(
        self, resolution: Resolution, on_cells: _OnCells, timing: Timing, multipliers: Array | None
    ) -> Discretisation:
        cells, rates, fleets, start, coast = on_cells
        calendar = self._calendar(resolution, cells, timing, multipliers)
        return Discretisation(resolution, self._laws, cells, rates, fleets, calendar, start, coast)

    def _calendar(
        self, resolution: Resolution, cells: Cells, timing: Timing, multipliers: Array | None
    ) -> Calendar:
        laws = self._laws
        most_crowding = _MOST_CROWDING * self._start.crowding_scale
        natural_deaths = laws.biology.natural_deaths(
            most_crowding, cells.centres, cells.kinds
        ).max()
        dates = [season_dates(one, resolution.horizon) for one in timing.seasons]
        if resolution.has_yearly_edges:
            dates.append(np.arange(resolution.horizon))
        pacing = Pacing(
            horizon=resolution.horizon,
            cells=resolution.cells,
            refinement=resolution.refinement,
            courant=resolution.courant,
            busiest=resolution.busiest,
            speed=_greatest_speed(cells, most_crowding),
            deaths=natural_deaths + resolution.rate * max(timing.open_efforts),
            span=laws.biology.span,
            stocking_dates=laws.plan.replaced_by(timing.stocking).dates(resolution.horizon),
            season_dates=np.hstack(dates),
        )
        steps = resolution.scheme.steps(pacing)
        discounts = resolution.scheme.discounts(steps, laws.case.economics.discount_rate)
        curbs = self._states.curbs(timing.curbing)
        return make_calendar(steps, laws, timing, curbs, discounts, multipliers)


def _greatest_speed(cells: Cells, most_crowding: float) -> float:
    """The most cells that a fish crosses in a year. The built-in laws only slow growth."""
    biology = cells.population.biology
    if biology.is_built_in:
        return float(cells.speed.max())
    l_inf = cells.population.l_inf[cells.face_group]
    levels = np.linspace(0.0, most_crowding, _TRIED_LEVELS)
    return max(float(np.max(cells.speed * biology.pace(e, cells.faces, l_inf))) for e in levels)
