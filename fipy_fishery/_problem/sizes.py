"""How many cells to try first, and how many to allow."""

import math

import numpy as np

from .._laws.management import Management
from .._laws.spread import USUAL_NODES
from .._solvers.resolution import MAX_CELLS, MIN_CELLS
from .problem import Problem

_MOST_WORK = 4e7  # cells x steps of a default mesh
_MOST_STEPS = {"fipy": 30_000, "compiled": 300_000}


def _steps_a_cell(problem: Problem) -> float:
    """In the limited scheme."""
    laws, crossing = problem.laws, problem.biology.span
    if laws.biology.crowding_law.stunting:  # the cells are then even in length
        crossing = (
            laws.biology.usual_maximum - laws.biology.entry
        ) / laws.biology.usual_growth.speed(laws.biology.entry)
    return problem.case.economics.horizon / crossing


def cells_for(problem: Problem, work: float) -> float:
    """Those of the limited scheme's mesh on which each group takes about so many cells x steps."""
    groups = problem.steady.population(Management(), USUAL_NODES).size
    return math.sqrt(work / math.sqrt(groups) / _steps_a_cell(problem))


def most_cells(problem: Problem, engine: str) -> int:
    """The finest default mesh: past it a run takes minutes, and the user should choose that."""
    most = min(cells_for(problem, _MOST_WORK), _MOST_STEPS[engine] / _steps_a_cell(problem))
    return int(np.clip(most, 4 * MIN_CELLS, MAX_CELLS // 20))


def first_cells(problem: Problem, rule: Management) -> int:
    """A mesh that follows growth and deaths, as a first try."""
    laws, growth, crowding = problem.laws, problem.case.growth, problem.start.crowding_scale / 2
    middle = np.array([(laws.biology.entry + laws.biology.usual_maximum) / 2])
    deaths = (
        laws.biology.mortality.at(middle)
        + laws.biology.added_deaths(crowding, middle)
        + rule.fishing_rate
    )
    per_age = float(np.max(deaths / laws.biology.unstunted_pace(crowding, middle, growth.l_inf)))
    cells_a_year = max(
        growth.k / 0.04, per_age / 0.2, 20 * bool(laws.plan.season), 10 * bool(rule.season)
    )
    years = 4 / growth.k if laws.biology.crowding_law.stunting else laws.biology.span
    return min(max(math.ceil(cells_a_year * years), 40), most_cells(problem, "compiled"))
