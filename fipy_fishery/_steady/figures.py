"""The numbers that describe a steady state, by their names in results."""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from .._laws.bins import midway_edges
from .._laws.laws import Laws
from .._laws.management import Management
from .._laws.tally import OBJECTIVES
from .._types import Array
from .state import SteadyState
from .states import SteadyStates

RULE_FIGURES = ("yield_rate", "yield_per_recruit", "revenue_rate", "profit_rate", "spr")


def _yield_per_recruit(steady: SteadyState) -> float:
    """The yield of a recruit; with none left, that of one in empty water."""
    lives = steady.lives
    recruits = steady.state.wild + steady.state.stocked
    if recruits:
        return steady.yearly.weight / recruits
    landed = sum(catch.weight for catch in lives.catches)
    return float(lives.population.wild_share @ (lives.years(0.0) * landed).sum(1))


def _psd(steady: SteadyState) -> float:
    anglers = steady.lives.laws.case.anglers
    quality, stock = (
        steady.fish_from(length or 0.0) for length in (anglers.quality_length, anglers.stock_length)
    )
    return 100 * quality / stock if stock else math.nan


def in_use(laws: Laws, names: Iterable[str]) -> list[str]:
    """The names, without the figures for which the case gives no length."""
    needs = {"trophy_rate": laws.case.anglers.trophy, "psd": laws.case.anglers.stock_length}
    return [name for name in names if needs.get(name, True)]


_FIGURES: dict[str, Callable[[SteadyState], float]] = {
    "crowding": lambda steady: steady.state.crowding,
    "population": lambda steady: steady.fish.sum(),
    "biomass": lambda steady: (steady.fish * steady.lives.panels.weight).sum(),
    "spawning_output": lambda steady: steady.state.spawning,
    "wild_recruits": lambda steady: steady.state.wild,
    "stocked_recruits": lambda steady: steady.state.stocked,
    "stocking_rate": lambda steady: steady.closure.stocking,
    "landing_rate": lambda steady: steady.yearly.landed,
    "yield_rate": lambda steady: steady.yearly.weight,
    "revenue_rate": lambda steady: steady.yearly.revenue,
    "profit_rate": lambda steady: steady.yearly.worth(OBJECTIVES["profit"]),
    "dead_release_rate": lambda steady: steady.yearly.dead_releases,
    "dead_release_weight": lambda steady: steady.yearly.dead_release_weight,
    "caught_rate": lambda steady: steady.yearly.caught,
    "trophy_rate": lambda steady: steady.yearly.trophy,
    "illegal_landing_rate": lambda steady: steady.yearly.illegal,
    "mean_landed_length": lambda steady: steady.yearly.mean_length,
    "psd": _psd,
    "effective_rate": lambda steady: steady.effective_rate,
    "yield_per_recruit": _yield_per_recruit,
    "replacement_index": lambda steady: steady.replacement(fished=False),
    "replacement_fished": lambda steady: steady.replacement(),
}


def steady_figures(
    states: SteadyStates, steady: SteadyState, names: Iterable[str] = (*_FIGURES, "spr")
) -> dict[str, float]:
    return {
        n: float(states.spr(steady) if n == "spr" else _FIGURES[n](steady))
        for n in in_use(states.laws, names)
    }


def steepness(states: SteadyStates) -> dict[str, float]:
    """The steepness with no fishing and no stocking. A stock that cannot persist is under 0.2."""
    law = states.laws.recruitment
    if not law.slope:
        return {}
    unstocked = states.unfished(Management(stocking=0.0 if states.laws.plan.usual else None))
    compensation = law.slope * unstocked.replacement()
    return {
        "steepness": compensation**0.8 / 5 if law.cannibalism else compensation / (4 + compensation)
    }


def persistence_figures(steady: SteadyState) -> dict[str, float]:
    slope = steady.lives.laws.recruitment.slope
    if not slope:
        return {}
    return {
        "persistence": slope * steady.closure.replacement(0.0),
        "persistence_unharvested": slope * steady.closure.replacement(0.0, fished=False),
        "collapsed": steady.state.crowding == 0,
    }


def steady_table(
    states: SteadyStates, rules: Iterable[Management], names: Sequence[str]
) -> dict[str, Array]:
    rows = [steady_figures(states, states.under(rule), names) for rule in rules]
    return {name: np.array([row[name] for row in rows]) for name in names}


def density_at(steady: SteadyState, lengths: Array) -> Array:
    """Where groups end inside the range, their density may be unbounded. Means stand in there."""
    laws = steady.lives.laws
    if not (laws.biology.has_spread or laws.biology.crowding_law.stunting):
        return steady.density_by_group(lengths).sum(0)
    edges = midway_edges(lengths, lengths[0], laws.biology.maximum)
    return steady.fish_by_class(edges) / np.diff(edges)


def profile_lengths(laws: Laws, points: int) -> Array:
    """Even in length. Density can be unbounded at l_inf, so a default maximum is left out."""
    return np.linspace(
        laws.biology.entry, laws.biology.maximum, points, bool(laws.case.sizes.maximum)
    )
