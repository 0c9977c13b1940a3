"""A starting stock given as a table of numbers at length or at age."""

import numpy as np

from .._laws.bins import at_outer_edge, midway_edges, rebin, running_total
from .._laws.catch import killed_under
from .._laws.laws import Laws
from .._laws.management import Management
from .._mesh.cells import Cells
from .._numbers import TRACE
from .._steady.classes import Classes
from .._types import Array

_FINE_CLASSES = 2000


def fish_from_table(laws: Laws, cells: Cells, rows: Array, today: Management) -> Array:
    """Each class is spread evenly over the part of it that is modelled."""
    middles, numbers = rows.T
    ends = at_outer_edge(middles[[0, -1]], middles[[1, -2]])
    edges = midway_edges(middles, *ends).clip(laws.biology.entry, laws.biology.maximum)
    inside = np.diff(edges) > 0
    fish = np.zeros(cells.size)
    if not inside.any():
        fish[cells.last_cell[cells.population.l_inf.argmax()]] = numbers.sum()
        return fish
    kept = numbers[inside]
    kept[-1] += numbers[~inside].sum()  # those beyond the maximum; none are below entry
    if not laws.biology.grows_alike:
        return _among_groups(laws, cells, kept, np.unique(edges), today)
    fish[cells.of(0)] = rebin(kept, np.unique(edges), cells.faces_of(0))
    return fish


def _among_groups(
    laws: Laws, cells: Cells, numbers: Array, edges: Array, today: Management
) -> Array:
    """A length says nothing of a fish's l_inf, so they share it as a steady stock's would."""
    population = cells.population
    fish = np.zeros(cells.size)
    fine = np.union1d(edges, np.linspace(edges[0], edges[-1], _FINE_CLASSES))
    classes = Classes(population, np.append(population.biology.entry, fine), 0.0)
    by_fleet = killed_under(laws, today, classes.lengths, classes.kinds)
    years = classes.years(np.sum(by_fleet, axis=0))
    shares = population.wild_share[:, None] * years[:, 1:]
    shares[population.l_inf.argmax()] += TRACE
    for group, own in enumerate(rebin(numbers, edges, fine) * shares / shares.sum(0)):
        fish[cells.of(group)] = rebin(own, fine, np.append(cells.faces_of(group)[:-1], np.inf))
    return fish


def fish_from_ages(laws: Laws, cells: Cells, rows: Array, today: Management) -> Array:
    """Each row is spread evenly over its year of age, and among groups as a steady stock's is."""
    biology = laws.biology
    population = cells.population
    starts, numbers = rows.T
    ends = np.minimum(starts + 1, np.append(starts[1:], np.inf))
    killed = sum(killed_under(laws, today, cells.centres, cells.kinds))
    deaths = biology.mortality.at(cells.centres, cells.kinds) + killed
    fish = np.zeros(cells.size)
    parts = []
    for group in np.flatnonzero(population.wild_share).tolist():
        faces = biology.ages.age(cells.faces_of(group), population.kind(group))
        hazards = running_total(deaths[cells.of(group)] * np.diff(faces))
        alive = np.exp(-np.interp((starts + ends) / 2, faces, hazards)) + TRACE
        # Fish too old for the last cell are in it, and those too young for the first are in that.
        younger = np.maximum(starts, faces[0])[:, None]
        inner = np.clip((faces[1:-1] - younger) / (ends[:, None] - younger + TRACE), 0.0, 1.0)
        in_cells = np.diff(inner, prepend=0.0, append=1.0)
        parts.append((group, population.wild_share[group] * alive, in_cells))
    all_alive = sum(alive for _, alive, _ in parts)
    for group, alive, in_cells in parts:
        fish[cells.of(group)] = (numbers * alive / all_alive) @ in_cells
    return fish
