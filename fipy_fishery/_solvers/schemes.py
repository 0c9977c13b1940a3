"""The schemes: each names its order, its cells, its time steps and its solvers."""

from collections.abc import Callable
from dataclasses import dataclass, field

from .._errors import check_choice
from .._laws.biology import Biology
from .._mesh import axes
from .._mesh.calendar import Steps
from .._mesh.projection import AtCentres, Hats, Projection
from .._types import Array
from . import time_steps

LIMITED_COURANT = 0.999  # just under 1, so that round-off cannot overdraw a cell


@dataclass(frozen=True, eq=False)
class Scheme:
    name: str
    order: int
    axis: Callable[[Biology], axes.Axis]
    steps: Callable[[time_steps.Pacing], Steps]
    discounts: Callable[[Steps, float], tuple[Array, Array]]
    # By engine, the module with its class Forward, and that with its class Backward.
    forward: dict[str, str]
    backward: dict[str, str]
    courant: float | None  # None: a step for every two cells
    courant_range: tuple[float, float] = (1e-3, LIMITED_COURANT)
    order_in_time: int = 1  # on fixed cells, where step x width may be in the error
    usual_cells: int | None = None  # None: as many as the error estimate asks for
    negative_share: float = 0.0  # of the stock, that may lie in ripples below zero
    # With a size limit at a cell's centre, central differences make no ripple at it.
    pins_limits: bool = False
    projection: type[Projection] = Hats
    coastal: dict[str, str] = field(default_factory=dict)  # as `forward`, with reserves


# Central differences and the implicit midpoint rule.
IMPLICIT = Scheme(
    name="implicit",
    order=2,
    axis=axes.by_growth_age,
    steps=time_steps.implicit_steps,
    discounts=time_steps.linear_discounts,
    forward={"fipy": "fipy_implicit"},
    backward={"fipy": "fipy_implicit"},
    courant=None,
    courant_range=(1e-6, 1e9),
    order_in_time=2,
    negative_share=1e-6,
    pins_limits=True,
    coastal={"fipy": "fipy_coast"},
)
# Half a step of deaths, transport with van Leer's slopes, and the other half of the deaths.
LIMITED = Scheme(
    name="limited",
    order=2,
    axis=axes.by_widening_age,
    steps=time_steps.limited_steps,
    discounts=time_steps.half_step_discounts,
    forward={"fipy": "fipy_limited", "compiled": "kernel_limited"},
    backward={"fipy": "fipy_limited", "compiled": "kernel_limited_adjoint"},
    courant=LIMITED_COURANT,
    coastal={"fipy": "fipy_areas", "compiled": "kernel_coast"},
)
# The paper's: explicit, even in length, and with the trapezoid rule for its earnings.
UPWIND = Scheme(
    name="upwind",
    order=1,
    axis=axes.by_length,
    steps=time_steps.upwind_steps,
    discounts=time_steps.trapezoid_discounts,
    forward={"fipy": "fipy_upwind", "compiled": "kernel_upwind"},
    backward={"fipy": "fipy_upwind", "compiled": "kernel_upwind"},
    courant=0.8,
    usual_cells=400,
    projection=AtCentres,
)
SCHEMES = {scheme.name: scheme for scheme in (IMPLICIT, LIMITED, UPWIND)}


def scheme_named(name: str) -> Scheme:
    check_choice("scheme", name, SCHEMES)
    return SCHEMES[name]
