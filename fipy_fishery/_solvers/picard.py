"""The Picard loop of a time step, run as Python by one engine and compiled into the other."""

from collections.abc import Callable
from typing import Any, NamedTuple

from .._errors import ConvergenceError

STATE_TOLERANCE = 1e-6
ADJOINT_TOLERANCE = 1e-5
MAX_SWEEPS = 50
# Below this, a product loses digits to underflow, and a slope made from it could overdraw a cell.
TINY = 1e-280


class Feedback(NamedTuple):
    """The two numbers through which all fish act on each, at mid-step. Backwards, their values."""

    crowding: float
    spawning: float


def is_settled(guess: float, result: float, negligible: float, tolerance: float) -> bool:
    return abs(result - guess) <= tolerance * (abs(result) + negligible) + TINY


def next_guess(guess: float, result: float, last_guess: float, last_result: float) -> float:
    """The result, damped where the last two sweeps show that plain iteration overshoots."""
    slope = (result - last_result) / (guess - last_guess) if guess != last_guess else 0.0
    return guess + (result - guess) / (1 - min(slope, 0.0))


def picard_loop(
    sweep: Callable[[Any, Feedback], tuple[Feedback, Feedback]],
) -> Callable[[Any, Feedback, float], tuple[Feedback, int]]:
    """`sweep` solves a step with a guess. It gives what that implies, and what is negligible.

    The loop gives the guess of its last sweep and their number, or 0 if they do not settle.
    """

    def loop(step: Any, guess: Feedback, tolerance: float) -> tuple[Feedback, int]:
        last_guess = last_result = guess.crowding
        for sweeps in range(1, MAX_SWEEPS + 1):
            result, negligible = sweep(step, guess)
            if is_settled(
                guess.crowding, result.crowding, negligible.crowding, tolerance
            ) and is_settled(guess.spawning, result.spawning, negligible.spawning, tolerance):
                return guess, sweeps
            damped = next_guess(guess.crowding, result.crowding, last_guess, last_result)
            last_guess, last_result = guess.crowding, result.crowding
            guess = Feedback(damped, result.spawning)
        return guess, 0

    return loop


def unsettled(time: float, what: str) -> ConvergenceError:
    return ConvergenceError(
        f"Picard sweeps on {what} did not settle within {MAX_SWEEPS} sweeps at year {time:.3g}. "
        "The feedback is too strong for this time step: use more cells."
    )
