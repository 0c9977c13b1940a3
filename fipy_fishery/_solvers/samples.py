"""The stored times of a run, among its steps."""

import numpy as np

from .._numbers import ROUND_OFF
from .._types import Array
from .discretisation import Discretisation


class Samples:
    """Picks the stored times out of values known at the edges of steps."""

    def __init__(self, times: Array, on_mesh: Discretisation) -> None:
        position = np.interp(times, on_mesh.calendar.edges, np.arange(on_mesh.steps + 1))
        self.step = np.minimum((position + ROUND_OFF).astype(int), on_mesh.steps - 1)
        self.share = np.maximum(position - self.step, 0.0)

    def within(self, steps: slice) -> slice:
        return slice(*np.searchsorted(self.step, (steps.start, steps.stop)))

    def of(self, values: Array, steps: slice) -> Array:
        """A leg's values at its own stored times, from those by edge and cell."""
        chosen = self.within(steps)
        step = self.step[chosen] - steps.start
        before = values[step]
        between = values[step + 1]  # changed in place, as these are large
        between -= before
        between *= self.share[chosen, None]
        between += before
        return between
