"""The schemes: each knows its order, its cells, its time steps, its solvers and its accounts."""

import math
from importlib import import_module
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from .._arguments import count, number
from .._errors import InputError, check_choice
from .._laws.bins import middles
from .._laws.laws import Laws
from .._laws.spread import USUAL_NODES
from .._mesh.calendar import Steps, even_steps, stretches
from .._mesh.cells import Axis, GrowthAge, Length
from .._mesh.projection import AtCentres, Hats, Projection
from .._types import Array
from .discretisation import Discretisation, Leg
from .exposure import Exposure, Lived
from .step import MAX_HAZARD, dying

ENGINES = ("fipy", "compiled")
MIN_CELLS, MAX_CELLS = 4, 100_000
MAX_STEPS, MAX_FIPY_STEPS = 5_000_000, 500_000
MAX_WORK = 2e10  # cells times steps


class Mesh(NamedTuple):
    """What is asked for. The cells and steps that follow depend on the management too."""

    scheme: "Scheme"
    cells: int
    horizon: float
    courant: float
    rate: float = 0.0  # the fishing rate that the steps must bear, if it is above the case's
    nodes: int = USUAL_NODES  # groups in each piece of the spread in growth
    refinement: int = 1  # into how many parts each cell and step is cut
    # When things change fastest, for a scheme that can lengthen its steps at other times.
    busiest: Literal["start", "both ends", "always"] = "start"


class Extremes(NamedTuple):
    """The most that a run can meet, which bounds its time step."""

    speed: float  # cells a year, before refinement
    deaths: float
    span: float  # years that uncrowded growth takes through all cells


class Scheme:
    name: ClassVar[str]
    order: ClassVar[int]
    order_in_time: ClassVar[int] = 1  # on fixed cells, where step x width may be in the error
    courant: ClassVar[float]
    usual_cells: ClassVar[int | None] = None  # None: as many as the error estimate asks for
    negative_share: ClassVar[float] = 0.0  # of the stock, that may lie in ripples below zero
    # With a size limit at a cell's centre, central differences make no ripple at it.
    pins_limits: ClassVar[bool] = False
    projection: ClassVar[type[Projection]] = Hats
    # By engine, the module with its class Forward, and that with its class Backward.
    forward: ClassVar[dict[str, str]]
    backward: ClassVar[dict[str, str]]

    def mesh(
        self, cells: int, horizon: float, courant: float | None, rate: float, span: float
    ) -> Mesh:
        chosen = self.courant if courant is None else number("courant", courant, 1e-3, 0.999)
        return Mesh(self, count("cells", cells, MIN_CELLS, MAX_CELLS), horizon, chosen, rate)

    def axis(self, laws: Laws) -> Axis:
        """Stunted fish may stop at any length, and then the late growth ages hold none."""
        return Length() if laws.biology.crowding_law.stunting else GrowthAge()

    def steps_a_year(self, mesh: Mesh, extremes: Extremes) -> float:
        return extremes.speed / mesh.courant

    def steps(self, mesh: Mesh, releases: Array, seasons: Array, extremes: Extremes) -> Steps:
        """Their edges fall on the dates of seasons, and on those of releases that last a step.

        Cutting the steps for a shorter release would only smear it further.
        """
        steps_a_year = self.steps_a_year(mesh, extremes)
        is_short = (
            np.diff(stretches(releases, mesh.horizon))[:-1].min(initial=np.inf) * steps_a_year < 1
        )
        edges = stretches(seasons if is_short else np.append(releases, seasons), mesh.horizon)
        needed = np.ceil(np.diff(edges) * steps_a_year - 1e-9)
        counts = np.maximum(needed, 2 if needed.size == 1 else 1) * mesh.refinement
        _check_size(mesh, counts.sum())
        return even_steps(edges, counts.astype(int))

    def discounts(self, steps: Steps, rate: float) -> tuple[Array, Array]:
        """The mean discount over the first and the second half of each step."""
        later, mean = dying(rate * steps.dt / 2)
        early = np.exp(-rate * steps.edges[:-1]) * mean
        return early, early * later

    def exposure(self, on_mesh: Discretisation, leg: Leg) -> Exposure:
        raise NotImplementedError

    def solver(self, on_mesh: Discretisation, engine: str, backward: bool = False) -> Any:
        self.check_engine(engine, on_mesh.steps)
        module = import_module(
            f".{(self.backward if backward else self.forward)[engine]}", __package__
        )
        return (module.Backward if backward else module.Forward)(on_mesh)

    def check_engine(self, engine: str, steps: int = 0) -> None:
        check_choice("engine", engine, ENGINES)
        if engine not in self.forward:
            raise InputError(f'The {self.name} scheme runs on FiPy alone. Use engine="fipy".')
        if engine == "fipy" and steps > MAX_FIPY_STEPS:
            raise InputError(
                f"This run has {steps:,} time steps; the limit on the FiPy engine is "
                f"{MAX_FIPY_STEPS:,}. Use the compiled engine, or fewer cells or years."
            )


class Limited(Scheme):
    """Half a step of deaths, transport with van Leer's slopes, and the other half of the deaths."""

    name, order = "limited", 2
    courant = 0.999  # just under 1, so that round-off cannot overdraw a cell
    forward: ClassVar = {"fipy": "fipy_limited", "compiled": "kernel_limited"}
    backward: ClassVar = {"fipy": "fipy_limited", "compiled": "kernel_limited_adjoint"}

    def exposure(self, on_mesh: Discretisation, leg: Leg) -> Exposure:
        calendar, half = on_mesh.calendar, _rows(on_mesh.calendar.dt[leg.steps]) / 2
        survival, lived = dying(half * (on_mesh.rates.mortality + leg.catch.killed))
        spared = np.exp(-np.minimum(half * _added_deaths(on_mesh, leg), MAX_HAZARD))
        before, after = leg.fish[:-1], leg.fish[1:]
        crowded_out = _weighted(before, 1 - spared) + _weighted(after, 1 / spared - 1)
        if spared.shape[1] > 1:  # crowding spares some lengths more than others
            before, after, spared = before * spared, after / spared, np.ones((1, 1))
        early = Lived(
            before, half * lived, spared[:, 0], spared[:, 0] * calendar.early_discount[leg.steps]
        )
        late = Lived(
            after,
            half * lived / survival,
            1 / spared[:, 0],
            calendar.late_discount[leg.steps] / spared[:, 0],
        )
        return Exposure((early, late), crowded_out)


class Upwind(Scheme):
    """The paper's: explicit, even in length, and with the trapezoid rule for its earnings."""

    name, order, courant, usual_cells = "upwind", 1, 0.8, 400
    projection = AtCentres
    forward: ClassVar = {"fipy": "fipy_upwind", "compiled": "kernel_upwind"}
    backward = forward

    def axis(self, laws: Laws) -> Axis:
        return Length()

    def steps_a_year(self, mesh: Mesh, extremes: Extremes) -> float:
        # Explicit deaths and transport draw on the same fish.
        return max(
            extremes.speed / mesh.courant, extremes.speed + extremes.deaths / mesh.refinement
        )

    def discounts(self, steps: Steps, rate: float) -> tuple[Array, Array]:
        return np.exp(-rate * steps.edges[:-1]), np.exp(-rate * steps.edges[1:])

    def exposure(self, on_mesh: Discretisation, leg: Leg) -> Exposure:
        calendar, dt = on_mesh.calendar, _rows(on_mesh.calendar.dt[leg.steps])
        early = Lived(leg.fish[:-1], dt, 1.0, calendar.early_discount[leg.steps] / 2)
        late = Lived(leg.fish[1:], dt, 0.0, calendar.late_discount[leg.steps] / 2)
        return Exposure((early, late), _weighted(early.fish, dt * _added_deaths(on_mesh, leg)))


class Implicit(Scheme):
    """Central differences and the implicit midpoint rule. Its Courant number is the run's mean."""

    name, order, order_in_time = "implicit", 2, 2
    negative_share, pins_limits = 1e-6, True
    forward: ClassVar = {"fipy": "fipy_implicit"}
    backward = forward

    def mesh(
        self, cells: int, horizon: float, courant: float | None, rate: float, span: float
    ) -> Mesh:
        """By default, with a step for every two cells."""
        chosen = 2 * horizon / span if courant is None else number("courant", courant, 1e-6, 1e9)
        return Mesh(self, count("cells", cells, MIN_CELLS, MAX_CELLS), horizon, chosen, rate)

    def steps(self, mesh: Mesh, releases: Array, seasons: Array, extremes: Extremes) -> Steps:
        if (
            mesh.busiest == "always"
            or stretches(np.append(releases, seasons), mesh.horizon).size > 2
        ):
            return super().steps(mesh, releases, seasons, extremes)
        steps = max(math.ceil(mesh.horizon * self.steps_a_year(mesh, extremes) - 1e-6), 2)
        _check_size(mesh, steps)
        if mesh.busiest == "start":
            shares = np.linspace(0.0, 1.0, steps + 1) ** 2
        else:
            shares = np.sin(np.linspace(0.0, np.pi / 2, math.ceil(np.pi / 2 * steps) + 1)) ** 2
        return Steps(mesh.horizon * shares, mesh.horizon * np.diff(shares))

    def steps_a_year(self, mesh: Mesh, extremes: Extremes) -> float:
        return mesh.cells / (extremes.span * mesh.courant)

    def exposure(self, on_mesh: Discretisation, leg: Leg) -> Exposure:
        calendar, dt = on_mesh.calendar, on_mesh.calendar.dt[leg.steps, None]
        # The fish change along a line in each step, while the discount falls.
        mean, fall = (
            calendar.discount[leg.steps],
            (calendar.early_discount - calendar.late_discount)[leg.steps],
        )
        early = Lived(leg.fish[:-1], dt, 0.5, mean / 2 + fall / 6)
        late = Lived(leg.fish[1:], dt, 0.5, mean / 2 - fall / 6)
        return Exposure(
            (early, late), _weighted(middles(leg.fish), dt * _added_deaths(on_mesh, leg))
        )


def implicit_tolerance(on_mesh: Discretisation) -> float:
    """Of its Picard sweeps. It falls with the scheme's own error, so as to keep the order."""
    few_steps = min(on_mesh.mesh.cells / (8 * on_mesh.steps), 1.0)
    return float(np.clip(0.3 * (few_steps / on_mesh.steps) ** 2, 1e-9, 4e-4))


IMPLICIT, LIMITED, UPWIND = Implicit(), Limited(), Upwind()
SCHEMES = {scheme.name: scheme for scheme in (IMPLICIT, LIMITED, UPWIND)}


def scheme_named(name: str) -> Scheme:
    check_choice("scheme", name, SCHEMES)
    return SCHEMES[name]


def _rows(by_step: Array) -> Array:
    """As a column, of one row if all steps are alike."""
    return (by_step[:1] if (by_step == by_step[0]).all() else by_step)[:, None]


def _weighted(fish: Array, weights: Array) -> Array:
    return fish.sum(1) * weights[:, 0] if weights.shape[1] == 1 else (fish * weights).sum(1)


def _added_deaths(on_mesh: Discretisation, leg: Leg) -> Array:
    """By step, and by cell if they differ."""
    crowding = leg.history.felt_crowding[leg.steps]
    if on_mesh.laws.biology.is_built_in:
        return on_mesh.added_deaths(crowding[:, None])
    return np.array([np.atleast_1d(on_mesh.added_deaths(level)) for level in crowding])


def _check_size(mesh: Mesh, steps: float) -> None:
    cells = mesh.cells * mesh.refinement
    if steps > MAX_STEPS or cells * steps > MAX_WORK:
        raise InputError(
            f"{cells:,} cells over {mesh.horizon:g} years need {steps:,.0f} time steps. The limits "
            f"are {MAX_STEPS:,} steps and {MAX_WORK:.0e} cells x steps. Use fewer cells or years."
        )
