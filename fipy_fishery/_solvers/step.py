"""The parts of a time step that every scheme and both engines share.

The kernels compile these functions in, so they keep to plain numbers and arrays.
"""

from typing import NamedTuple

import numpy as np

from .._laws.bag import bag_share
from .._laws.recruitment import entering, entering_slopes
from .._mesh.calendar import Calendar
from .._mesh.rates import CellRates
from .._types import Array, Values
from .picard import Feedback

# Survival over half a step is kept above exp(-12), so that it can be divided out again. A mesh
# coarse enough for that to bind shows a large error estimate.
MAX_HAZARD = 12.0


class History(NamedTuple):
    """The whole stock's course, filled in as a run goes."""

    # At the edges of steps.
    crowding: Array
    spawning: Array
    legal: Array  # fish that the gear meets, where there is a bag limit
    # By step.
    effort: Array  # as a multiple of the fishing rate
    felt_crowding: Array  # that which the step was solved with
    parents: Array  # the spawning output that the step's recruits came from
    wild: Array  # fish that entered
    stocked: Array
    outgrown: Array
    sweeps: Array


class AdjointHistory(NamedTuple):
    """By step, with three to spare after the horizon."""

    crowding: Array  # C, the value of one more unit for a year
    spawning: Array
    parents: Array  # the value, when it was spawned, of what enters in the step
    sweeps: Array


class Terminal(NamedTuple):
    """The value of what is left at the horizon."""

    fish: Array  # by cell
    spawning: float = 0.0  # whose recruits are yet to enter


def new_history(steps: int) -> History:
    return History(*np.zeros((3, steps + 1)), *np.zeros((len(History._fields) - 3, steps)))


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


def forecast(levels: Array, dt: Array, k: int) -> float:
    """The level in the middle of step k, from how it changed in the last three."""
    rates = (
        (levels[k] - levels[max(k - 1, 0)]) / dt[max(k - 1, 0)],
        (levels[max(k - 1, 0)] - levels[max(k - 2, 0)]) / dt[max(k - 2, 0)],
        (levels[max(k - 2, 0)] - levels[max(k - 3, 0)]) / dt[max(k - 3, 0)],
    )
    latest, before, earliest = rates
    guess = levels[k] + 0.5 * dt[k] * (3 * (latest - before) + earliest if k > 2 else latest)
    return guess if guess > 0 else levels[k]


def first_guess(history: History, calendar: Calendar, k: int) -> Feedback:
    return Feedback(
        forecast(history.crowding, calendar.dt, k), forecast(history.spawning, calendar.dt, k)
    )


def set_effort(calendar: Calendar, history: History, k: int, legal: Array, fish: Array) -> None:
    """What the season and the bag leave of the fishing, in the middle of step k."""
    history.effort[k], trips = calendar.effort[k], calendar.trips
    if trips.bag:
        met = 0.0
        for i in range(fish.size):
            met += legal[i] * fish[i]
        history.legal[k] = met
        mean = trips.per_legal_fish * forecast(history.legal, calendar.dt, k)
        history.effort[k] *= bag_share(trips.bag, mean, trips.dispersion)


def enter_recruits(
    rates: CellRates, calendar: Calendar, history: History, k: int, spawning: float
) -> None:
    """`spawning` is that of the step's middle. Before time 0 it was that of the starting stock."""
    edge = min(int(calendar.spawned_at[k]), k)
    then = history.spawning[edge]
    rise = 2 * (spawning - then) if edge == k else history.spawning[edge + 1] - then
    history.parents[k] = max(then + (calendar.spawned_at[k] - edge) * rise, 0.0)
    wild, share = entering(rates.recruitment, history.parents[k], calendar.yearly_stocked[k])
    history.wild[k] = calendar.recruitment_multiplier[k] * calendar.dt[k] * wild
    history.stocked[k] = calendar.recruitment_multiplier[k] * calendar.stocked[k] * share


def arrivals(rates: CellRates, history: History, k: int, group: Values) -> Values:
    return (
        history.wild[k] * rates.wild_share[group] + history.stocked[k] * rates.stocked_share[group]
    )


def implied(rates: CellRates, history: History, k: int) -> tuple[Feedback, Feedback]:
    """What a sweep gives the Picard loop, once the history holds the step's end."""
    crowding = 0.5 * (history.crowding[k] + history.crowding[k + 1])
    spawning = 0.5 * (history.spawning[k] + history.spawning[k + 1])
    matters = rates.recruitment.slope > 0
    return Feedback(crowding, spawning), Feedback(
        rates.negligible_crowding, 0.0 if matters else np.inf
    )


def first_values(values: AdjointHistory, k: int) -> Feedback:
    """Extrapolated from the three steps after step k."""
    crowding, spawning = values.crowding, values.spawning
    return Feedback(
        3 * (crowding[k + 1] - crowding[k + 2]) + crowding[k + 3],
        3 * (spawning[k + 1] - spawning[k + 2]) + spawning[k + 3],
    )


def set_value_of_spawning(
    rates: CellRates,
    calendar: Calendar,
    history: History,
    values: AdjointHistory,
    k: int,
    wild: Values,
    stocked: Values,
) -> None:
    """Of one more unit for a year, given what a wild and a stocked recruit are worth in step k."""
    law = rates.recruitment
    more_wild, more_share = entering_slopes(law, history.parents[k], calendar.yearly_stocked[k])
    gain = wild * more_wild + stocked * more_share * calendar.stocked[k] / calendar.dt[k]
    values.parents[k] = (
        calendar.recruitment_multiplier[k] * gain * np.exp(-rates.discount_rate * law.delay)
    )
    step = int(calendar.entering_at[k])
    rise = values.parents[step + 1] - values.parents[step]
    values.spawning[k] = values.parents[step] + (calendar.entering_at[k] - step) * rise
