"""The parts of a time step that every scheme and both engines share.

The kernels compile these functions in, so they keep to plain numbers and arrays.
"""

import numpy as np

from .._laws.curbs import NO_SUM, allowed_effort, through_bag
from .._laws.recruitment import entering, entering_slopes
from .._laws.sums import CROWDING, SPAWNING
from .._mesh.calendar import Calendar
from .._mesh.rates import CellRates
from .._types import Array, Values
from .history import AdjointHistory, History
from .picard import Picard

# Survival over half a step is kept above exp(-12), so that it can be divided out again. A mesh
# coarse enough for that to bind shows a large error estimate.
MAX_HAZARD = 12.0


def dying(hazard: Values) -> tuple[Values, Values]:
    """The share that survives, and the share of the time that each fish lives on average.

    These are exp(-h) and (1 - exp(-h)) / h. A series and five doublings let a kernel vectorise it.
    """
    capped = np.minimum(hazard, MAX_HAZARD)
    part = capped / 32
    lived = 1 - part * (1 / 2 - part * (1 / 6 - part * (1 / 24 - part * (1 / 120 - part / 720))))
    for _ in range(5):
        lived = lived * (1 - 0.5 * part * lived)
        part = part * 2
    return 1 - capped * lived, lived * (MAX_HAZARD / np.maximum(hazard, MAX_HAZARD))


def _rise_before(levels: Array, dt: Array, edge: int) -> float:
    """The change a year in the step that ends at this edge; 0 before the run."""
    return (levels[edge] - levels[edge - 1]) / dt[edge - 1] if edge > 0 else 0.0


def forecast(levels: Array, dt: Array, k: int) -> float:
    """The level in the middle of step k, from how it changed in the last three."""
    rise = _rise_before(levels, dt, k)
    if k > 2:
        rise = 3 * (rise - _rise_before(levels, dt, k - 1)) + _rise_before(levels, dt, k - 2)
    guess = levels[k] + 0.5 * dt[k] * rise
    return guess if guess > 0 else levels[k]


def guess_sums(calendar: Calendar, history: History, k: int, picard: Picard) -> None:
    for i in range(picard.guess.size):
        picard.guess[i] = forecast(history.sums[:, i], calendar.dt, k)


def set_effort(calendar: Calendar, history: History, k: int, sums: Array) -> None:
    """What the season and the curbs leave of each fleet's fishing in step k."""
    for fleet in range(history.effort.shape[1]):
        effort = paid = calendar.effort[k, fleet]
        if calendar.curbs.size and effort:
            effort = allowed_effort(calendar.curbs, fleet, effort, sums)
            paid = effort / through_bag(calendar.curbs, fleet, sums)
        history.effort[k, fleet] = effort
        history.paid_effort[k, fleet] = paid


def fishing_deaths(effort: Array, killed: Array, cell: Values) -> Values:
    """The deaths that all fleets cause. `killed` is by fleet and cell, at an effort of 1."""
    deaths = effort[0] * killed[0, cell]
    for fleet in range(1, effort.size):
        deaths = deaths + effort[fleet] * killed[fleet, cell]
    return deaths


def enter_recruits(
    rates: CellRates, calendar: Calendar, history: History, k: int, spawning: float
) -> None:
    """`spawning` is that of the step's middle. Before time 0 it was that of the starting stock."""
    edge = min(int(calendar.spawned_at[k]), k)
    then = history.sums[edge, SPAWNING]
    rise = 2 * (spawning - then) if edge == k else history.sums[edge + 1, SPAWNING] - then
    history.parents[k] = max(then + (calendar.spawned_at[k] - edge) * rise, 0.0)
    wild, share = entering(rates.recruitment, history.parents[k], calendar.yearly_stocked[k])
    history.wild[k] = calendar.recruitment_multiplier[k] * calendar.dt[k] * wild
    history.stocked[k] = calendar.recruitment_multiplier[k] * calendar.stocked[k] * share


def arrivals(rates: CellRates, history: History, k: int, group: Values) -> Values:
    return (
        history.wild[k] * rates.wild_share[group] + history.stocked[k] * rates.stocked_share[group]
    )


def imply_sums(
    rates: CellRates, calendar: Calendar, history: History, k: int, picard: Picard
) -> None:
    """Give the Picard loop a sweep's result, once the history holds the step's end."""
    for i in range(picard.result.size):
        picard.result[i] = 0.5 * (history.sums[k, i] + history.sums[k + 1, i])
    picard.negligible[CROWDING] = rates.negligible_crowding
    picard.negligible[SPAWNING] = 0.0 if rates.recruitment.slope > 0 else np.inf
    curbs = calendar.curbs
    for fleet in range(history.effort.shape[1] if curbs.size else 0):
        for i in (curbs.legal_sum[fleet], curbs.prized_sum[fleet], curbs.weight_sum[fleet]):
            if i != NO_SUM:
                picard.negligible[i] = 0.0 if calendar.effort[k, fleet] > 0 else np.inf


def guess_values(values: AdjointHistory, k: int, picard: Picard) -> None:
    """The value of each sum in step k, extrapolated from the three steps after it."""
    for i in range(picard.guess.size):
        later = values.sums[k + 1 :, i]
        picard.guess[i] = 3 * (later[0] - later[1]) + later[2]


def imply_values(values: AdjointHistory, k: int, gross_coupling: float, picard: Picard) -> None:
    """The value of crowding is the net of gains and losses, so it is judged against their sum."""
    for i in range(picard.result.size):
        picard.result[i] = values.sums[k, i]
    picard.negligible[CROWDING] = gross_coupling


def set_value_of_spawning(
    rates: CellRates,
    calendar: Calendar,
    history: History,
    values: AdjointHistory,
    k: int,
    wild: Values,
    stocked: Values,
) -> None:
    """Set it for step k, from what a wild and a stocked recruit are then worth."""
    law = rates.recruitment
    more_wild, more_share = entering_slopes(law, history.parents[k], calendar.yearly_stocked[k])
    gain = wild * more_wild + stocked * more_share * calendar.stocked[k] / calendar.dt[k]
    values.parents[k] = (
        calendar.recruitment_multiplier[k] * gain * np.exp(-rates.discount_rate * law.delay)
    )
    step = int(calendar.entering_at[k])
    rise = values.parents[step + 1] - values.parents[step]
    values.sums[k, SPAWNING] = values.parents[step] + (calendar.entering_at[k] - step) * rise
