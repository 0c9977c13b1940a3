"""How many cells the limited scheme tries first, and how many it allows."""

import math

import numpy as np

from .._laws.management import Management, idle
from .._laws.spread import USUAL_NODES
from .._mesh.axes import crossing_years
from .._solvers.resolution import MAX_CELLS, MIN_CELLS
from .._solvers.schemes import LIMITED
from .problem import Problem

LIGHT_WORK = 2e5  # cells x steps of a run that takes about a millisecond
_MOST_WORK = 4e7  # of a default mesh
_MOST_STEPS = {"fipy": 30_000, "compiled": 300_000}
_FEWEST_DEFAULT_CELLS = 4 * MIN_CELLS
_MOST_DEFAULT_CELLS = MAX_CELLS // 20
# A first try, found by trial on stocks from sprat to rockfish.
_FEWEST_FIRST_CELLS = 40
_GROWTH_A_CELL = 0.04  # share of what is left
_DEATHS_A_CELL = 0.2
_CELLS_A_YEAR_IF_PULSED = 20
_CELLS_A_YEAR_IF_SEASONAL = 10
_STUNTED_LIFETIMES = 4  # times 1 / k: the years of growth whose cells are spread evenly over length


def _crossing_years(problem: Problem) -> float:
    return crossing_years(LIMITED.axis(problem.biology), problem.biology)


def _steps_a_cell(problem: Problem) -> float:
    return problem.case.economics.horizon / _crossing_years(problem)


def cells_for(problem: Problem, work: float) -> float:
    """The cells of a mesh on which each group takes about so many cells x steps."""
    groups = problem.steady.population(idle(problem.laws), USUAL_NODES).size
    return math.sqrt(work / math.sqrt(groups) / _steps_a_cell(problem))


def most_cells(problem: Problem, engine: str) -> int:
    """The finest default mesh: past it a run takes minutes, and the user should choose that."""
    most = min(cells_for(problem, _MOST_WORK), _MOST_STEPS[engine] / _steps_a_cell(problem))
    return int(np.clip(most, _FEWEST_DEFAULT_CELLS, _MOST_DEFAULT_CELLS))


def first_cells(problem: Problem, rule: Management, years: float | None = None) -> int:
    """A first try that follows growth and deaths, over the limited scheme's years or these."""
    biology = problem.biology
    growth = biology.growth_keys
    crowding = problem.start.crowding_scale / 2
    middle = np.array([(biology.entry + biology.usual_maximum) / 2])
    deaths = biology.natural_deaths(crowding, middle, biology.usual) + rule.fishing_rate
    per_growth_age = float(np.max(deaths / biology.unstunted_pace(crowding, middle, growth.l_inf)))
    cells_a_year = max(
        biology.greatest_k / _GROWTH_A_CELL,
        per_growth_age / _DEATHS_A_CELL,
        _CELLS_A_YEAR_IF_PULSED if problem.laws.plan.season else 0,
        _CELLS_A_YEAR_IF_SEASONAL if rule.has_season else 0,
    )
    if biology.crowding_law.stunting:
        years = _STUNTED_LIFETIMES / growth.k
    cells = math.ceil(cells_a_year * (years or _crossing_years(problem)))
    return min(max(cells, _FEWEST_FIRST_CELLS), most_cells(problem, "compiled"))
