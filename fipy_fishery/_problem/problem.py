"""A case made ready to solve."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from .._arguments import count, number
from .._case.filled import HORIZON
from .._case.load import CaseSource, load_case
from .._case.schema import Case
from .._laws.completion import complete, index_of
from .._laws.laws import Laws
from .._laws.management import Management
from .._laws.tally import objective_of
from .._solvers.discretisation import Discretisation
from .._solvers.engines import check_engine
from .._solvers.ledger import Ledger
from .._solvers.march import march
from .._solvers.resolution import MAX_CELLS, MIN_CELLS, Resolution
from .._solvers.schemes import LIMITED, UPWIND, Scheme
from .._steady.scaling import laws_of
from .._steady.state import SteadyState
from .._steady.states import SteadyStates
from .._types import Array
from .discretiser import Discretiser
from .features import Place, fastest_engine, refuse_unless_served
from .start import Start


class Problem:
    """`recruitment_multipliers` scale all recruits, year by year.

    `fleet` names the one that searches advise. Without it they advise all.
    """

    def __init__(
        self,
        case: Case | Laws,
        recruitment_multipliers: Array | None = None,
        fleet: str | None = None,
    ) -> None:
        self.laws = case if isinstance(case, Laws) else laws_of(case)
        self.case = self.laws.case
        self.biology = self.laws.biology
        self.fleet = fleet
        if fleet is not None:
            index_of(self.case, fleet, "fleet")
        self.objective = objective_of(self.case)
        self.fastest_engine = fastest_engine(self.laws)
        self.has_kernel = self.fastest_engine == "compiled"
        self.steady = SteadyStates(self.laws)
        self.start = Start(self.laws, self.steady)
        self.discretiser = Discretiser(self.laws, self.steady, self.start, recruitment_multipliers)

    def engine(self, asked: str | None, scheme: Scheme = LIMITED) -> str:
        """The engine asked for, if it can serve; by default the fastest that can."""
        engine = asked or (self.fastest_engine if self.fastest_engine in scheme.forward else "fipy")
        check_engine(scheme, engine)
        if engine == "compiled":
            refuse_unless_served(Place.COMPILED, self.laws)
        return engine

    def is_along_coast(self, management: Management) -> bool:
        """Whether its runs have an error from their areas. Two areas have none."""
        return bool(self.case.space.length and self.discretiser.outline(management))

    @property
    def has_rule_today(self) -> bool:
        return self.steady.today is not None

    @cached_property
    def today(self) -> Management:
        return complete(self.case)

    def end_state(self, management: Management) -> SteadyState:
        """The steady state that a run heads for."""
        if not self.start.stays_empty(management):
            return self.steady.under(management)
        even = self.steady.under(management.for_all(closed_share=0.0, reserves=()))
        return even.emptied()

    def resolution(
        self, cells: int, scheme: Scheme = LIMITED, courant: float | None = None, rate: float = 0.0
    ) -> Resolution:
        horizon = self.case.economics.horizon
        if courant is None:
            courant = scheme.courant or 2 * horizon / self.biology.span
        else:
            courant = number("courant", courant, *scheme.courant_range)
        rate = max(rate, sum(fleet.case.harvest.max_rate or 0.0 for fleet in self.laws.fleets))
        cells = count("cells", cells, MIN_CELLS, MAX_CELLS)
        return Resolution(scheme, cells, horizon, courant, rate)

    def discretise(self, resolution: Resolution, management: Management) -> Discretisation:
        if resolution.scheme is UPWIND:
            refuse_unless_served(Place.UPWIND, self.laws, management)
        return self.discretiser.on_mesh(self.discretiser.layout(resolution, management))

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


def problem_for(
    case: CaseSource,
    objective: str | Mapping[str, float] | None = None,
    infinite: bool | None = None,
    fleet: str | None = None,
) -> Problem:
    """The options go into the case, so that the result carries them."""
    options = {"economics.objective": objective, "economics.infinite": infinite}
    case = load_case(case, {key: value for key, value in options.items() if value is not None})
    if infinite is False and case.economics.horizon is None:
        case = load_case(case, {"economics.horizon": HORIZON})
    return Problem(case, fleet=fleet)
