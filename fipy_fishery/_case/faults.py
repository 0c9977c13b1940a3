"""What is wrong with a case."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from .._errors import InputError

_MOST_SHOWN = 5


class Fault(NamedTuple):
    code: Literal["missing", "mistyped", "wrong"]
    text: str


class CaseError(InputError):
    """A case's faults, each with a code that a caller can act on whatever its words are."""

    def __init__(self, label: str, faults: Sequence[Fault] = ()) -> None:
        shown = "\n".join(f"{label}: {fault.text}" for fault in faults[:_MOST_SHOWN])
        super().__init__(shown or label)  # a copy from another process has only the message
        self.faults = list(faults)
