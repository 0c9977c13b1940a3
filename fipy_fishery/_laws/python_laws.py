"""A user's Python functions for growth and mortality, held to the model's assumptions."""

from dataclasses import dataclass

import numpy as np

from .._case.schema import PythonLaw
from .._errors import InputError
from .._types import Array


@dataclass(frozen=True)
class CheckedLaw:
    """A function of crowding and lengths, whose values are checked at every call."""

    name: str
    function: PythonLaw

    def __call__(self, crowding: float, length: Array) -> Array:
        length = np.asarray(length, dtype=float)
        values = self._evaluate(crowding, length)
        is_in_range = values > 0 if self.name == "growth" else values >= 0
        wrong = ~(np.isfinite(values) & is_in_range)
        if wrong.any():
            raise InputError(
                f"The {self.name} function gives {values[wrong].flat[0]:g} at crowding "
                f"{crowding:g} and length {length[wrong].flat[0]:g}. Growth must be positive and "
                "mortality not negative, at every crowding."
            )
        return values

    def uncrowded(self, length: Array) -> Array:
        return self(0.0, length)

    def _evaluate(self, crowding: float, length: Array) -> Array:
        try:
            values = self.function(crowding, length)
        except (TypeError, ValueError):  # written for one length at a time
            values = np.vectorize(self.function, otypes=[float])(crowding, length)
        return np.broadcast_to(np.asarray(values, dtype=float), length.shape)
