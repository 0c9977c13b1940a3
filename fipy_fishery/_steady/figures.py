"""The numbers that describe a steady state, by their names in results."""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from .._laws.bins import midway_edges
from .._laws.laws import Laws
from .._laws.management import Management, idle
from .._laws.tally import NOTHING, OBJECTIVES, Tally
from .._types import Array, Values
from .state import SteadyState
from .states import SteadyStates

RULE_FIGURES = ("yield_rate", "yield_per_recruit", "revenue_rate", "profit_rate", "spr")


def _yield_per_recruit(steady: SteadyState) -> float:
    """The yield of a recruit; with none left, that of one in empty water."""
    recruits = steady.state.wild + steady.state.stocked
    return steady.yearly.weight / recruits if recruits else steady.yield_in_empty_water


def _psd(steady: SteadyState) -> float:
    anglers = steady.lives.laws.case.anglers
    quality, stock = (
        steady.fish_from(length or 0.0) for length in (anglers.quality_length, anglers.stock_length)
    )
    return 100 * quality / stock if stock else math.nan


def in_use(laws: Laws, names: Iterable[str]) -> list[str]:
    """The names, without the figures for which the case gives no length."""
    needs = {
        "trophy_rate": any(fleet.trophies for fleet in laws.fleets),
        "psd": laws.case.anglers.stock_length,
    }
    return [name for name in names if needs.get(name, True)]


def catch_figures(yearly: Tally) -> dict[str, Values]:
    """The figures of a catch a year: of all fleets, of one, or of one sex."""
    return {
        "landing_rate": yearly.landed,
        "yield_rate": yearly.weight,
        "revenue_rate": yearly.revenue,
        "profit_rate": yearly.worth(OBJECTIVES["profit"]),
        "dead_release_rate": yearly.dead_releases,
        "dead_release_weight": yearly.dead_release_weight,
        "caught_rate": yearly.caught,
        "trophy_rate": yearly.trophy,
        "illegal_landing_rate": yearly.illegal,
        "mean_landed_length": yearly.mean_length,
    }


_FIGURES: dict[str, Callable[[SteadyStates, SteadyState], float]] = {
    "crowding": lambda _, steady: steady.state.crowding,
    "population": lambda _, steady: steady.fish.sum(),
    "biomass": lambda _, steady: (steady.fish * steady.lives.panels.weight).sum(),
    "spawning_output": lambda _, steady: steady.state.spawning,
    "wild_recruits": lambda _, steady: steady.state.wild,
    "stocked_recruits": lambda _, steady: steady.state.stocked,
    "stocking_rate": lambda _, steady: steady.closure.stocking,
    "psd": lambda _, steady: _psd(steady),
    "effective_rate": lambda _, steady: steady.effective_rates.sum(),
    "yield_per_recruit": lambda _, steady: _yield_per_recruit(steady),
    "replacement_index": lambda _, steady: steady.replacement(fished=False),
    "replacement_fished": lambda _, steady: steady.replacement(),
    "spr": lambda states, steady: states.spr(steady),
    "spawning_left": lambda states, steady: states.spawning_left(
        steady.management, steady.state.spawning
    ),
}
_ALL = (*_FIGURES, *catch_figures(NOTHING))


def steady_figures(
    states: SteadyStates, steady: SteadyState, names: Iterable[str] = _ALL
) -> dict[str, float]:
    names = in_use(states.laws, names)
    of_catch = catch_figures(steady.yearly) if set(names) - set(_FIGURES) else {}
    return {n: float(of_catch[n] if n in of_catch else _FIGURES[n](states, steady)) for n in names}


def sex_figures(states: SteadyStates, steady: SteadyState, sex: int) -> dict[str, float]:
    """The males' SPR is that of females of the same share of their l_inf."""
    fish = steady.fish_of(sex)
    unfished = states.unfished(steady.management).ripeness(sex)
    figures = catch_figures(steady.yearly_of(sex)) | {
        "population": fish.sum(),
        "biomass": (fish * steady.lives.panels.weight).sum(),
        "spr": steady.ripeness(sex) / (unfished or math.nan),
    }
    del figures["profit_rate"]
    return {name: float(figures[name]) for name in in_use(states.laws, figures)}


def steepness(states: SteadyStates) -> dict[str, float]:
    """The steepness with no fishing and no stocking. A stock that cannot persist is under 0.2."""
    law = states.laws.recruitment
    if not law.slope:
        return {}
    unstocked = states.unfished(
        idle(states.laws)._replace(stocking=0.0 if states.laws.plan.usual else None)
    )
    compensation = law.slope * unstocked.replacement()
    return {
        "steepness": compensation**0.8 / 5 if law.cannibalism else compensation / (4 + compensation)
    }


def persistence_figures(steady: SteadyState) -> dict[str, float]:
    slope = steady.lives.laws.recruitment.slope
    if not slope:
        return {}
    return {
        "persistence": steady.persistence,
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
    is_smooth = laws.biology.grows_alike and not laws.biology.crowding_law.stunting
    if is_smooth and not steady.management.has_reserves:
        return steady.density_by_group(lengths).sum(0)
    edges = midway_edges(lengths, lengths[0], laws.biology.maximum)
    return steady.fish_by_class(edges) / np.diff(edges)


def profile_lengths(laws: Laws, points: int) -> Array:
    """Even in length. Density can be unbounded at l_inf, so a default maximum is left out."""
    return np.linspace(
        laws.biology.entry, laws.biology.maximum, points, bool(laws.case.sizes.maximum)
    )
