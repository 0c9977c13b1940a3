"""The errors and the warning that the package raises."""

import difflib
from collections.abc import Collection, Iterable


class FisheryError(Exception):
    """Base of every error raised on purpose."""


class InputError(FisheryError, ValueError):
    """A case, table, result file or argument cannot be used. The command exits with status 2."""


class InfeasibleError(InputError):
    """No rule meets the viability constraints asked for."""


class SolverError(FisheryError, RuntimeError):
    """A solve left a negative or non-finite value. The command exits with status 1."""


class ConvergenceError(SolverError):
    """An iteration reached its cap, or the state that it seeks does not exist."""


class FisheryWarning(UserWarning):
    """Something to know before acting on a result. Also kept in its `warnings` attribute."""


def suggestion(found: str, known: Iterable[str]) -> str:
    """The nearest known name as a question, or the list of names when none is near."""
    names = list(known)
    near = difflib.get_close_matches(found.lower(), names, n=1)
    return f"Did you mean {near[0]}?" if near else f"Choose from: {', '.join(names)}."


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} {value!r} is not known. {suggestion(str(value), choices)}")


def listed(items: Iterable[object], most: int = 8) -> str:
    """The first few, for a message."""
    texts = list(map(str, items))
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more
