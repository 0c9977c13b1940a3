"""The Picard loop of a time step, run as Python by one engine and compiled into the other."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._errors import ConvergenceError
from .._types import Array

STATE_TOLERANCE = 1e-6
ADJOINT_TOLERANCE = 1e-5
_IMPLICIT_TOLERANCES = (1e-9, 4e-4)
_SHARE_OF_ERROR = 0.3  # of 1 / steps^2, which is about the implicit scheme's relative error
_CELLS_A_STEP = 8  # with fewer, time steps are being studied, and sweeps must not blur them
MAX_SWEEPS = 50
# Below this, a product loses digits to underflow, and a slope made from it could overdraw a cell.
TINY = 1e-280


class Picard(NamedTuple):
    """Arrays by sum: the sums in the middle of a step, or backwards their values."""

    guess: Array  # that a sweep solves the step with
    result: Array  # that its solution implies
    negligible: Array  # the size below which a relative change does not matter
    last_guess: Array
    last_result: Array


def new_picard(sums: int) -> Picard:
    return Picard(*np.zeros((len(Picard._fields), sums)))


def is_settled(picard: Picard, tolerance: float) -> bool:
    for i in range(picard.guess.size):
        allowed = tolerance * (abs(picard.result[i]) + picard.negligible[i]) + TINY
        if not abs(picard.result[i] - picard.guess[i]) <= allowed:
            return False
    return True


def overshoot(picard: Picard) -> float:
    """The share of the way back to the last result, at which a secant puts the fixed point.

    It is 0 unless the last two sweeps show that a higher guess gives a lower result.
    """
    opposed = 0.0
    along = 0.0
    across = TINY
    for i in range(picard.guess.size):
        size = abs(picard.guess[i]) + abs(picard.result[i]) + abs(picard.last_guess[i])
        scale = 1 / (size + picard.negligible[i] + TINY)
        guess_rise = scale * (picard.guess[i] - picard.last_guess[i])
        result_rise = scale * (picard.result[i] - picard.last_result[i])
        opposed -= guess_rise * result_rise
        along += scale * (picard.result[i] - picard.guess[i]) * (result_rise - guess_rise)
        across += (result_rise - guess_rise) ** 2
    return min(max(along / across, 0.0), 1.0) if opposed > 0 else 0.0


def guess_again(picard: Picard, back: float) -> None:
    for i in range(picard.guess.size):
        picard.last_guess[i] = picard.guess[i]
        picard.guess[i] = picard.result[i] - back * (picard.result[i] - picard.last_result[i])
        picard.last_result[i] = picard.result[i]


def picard_loop(sweep: Callable[[Any, Picard], None]) -> Callable[[Any, Picard, float], int]:
    """`sweep` solves a step with the guess, and fills in the result and what is negligible.

    The loop leaves the guess of its last sweep. It gives their number, or 0 if they do not settle.
    """

    def loop(step: Any, picard: Picard, tolerance: float) -> int:
        for sweeps in range(1, MAX_SWEEPS + 1):
            sweep(step, picard)
            if is_settled(picard, tolerance):
                return sweeps
            guess_again(picard, overshoot(picard) if sweeps > 1 else 0.0)
        return 0

    return loop


def implicit_tolerance(cells: int, steps: int) -> float:
    """The implicit scheme's tolerance. It falls with the scheme's own error, to keep the order."""
    finest = max(steps, _CELLS_A_STEP * steps**2 / cells)
    return float(np.clip(_SHARE_OF_ERROR / finest**2, *_IMPLICIT_TOLERANCES))


def unsettled(time: float, what: str) -> ConvergenceError:
    return ConvergenceError(
        f"Picard sweeps on {what} did not settle within {MAX_SWEEPS} sweeps at year {time:.3g}. "
        "The feedback is too strong for this time step: use more cells."
    )
