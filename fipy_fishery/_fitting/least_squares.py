"""Least squares with counts as weights, and the covariance of what it finds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from .._numbers import ROUND_OFF
from .._types import Array
from .samples import Weights

_PRECISION = 1e-14  # as near to round-off as SciPy allows


@dataclass(frozen=True)
class Estimate:
    values: Array
    covariance: Array
    residual_sd: float

    @property
    def errors(self) -> Array:
        return np.sqrt(np.diag(self.covariance))

    def transformed(self, values: Sequence[float] | Array, slopes: Sequence[float]) -> "Estimate":
        """Other parameters, each a function of one of these with the given slope."""
        return Estimate(
            np.array(values), self.covariance * np.outer(slopes, slopes), self.residual_sd
        )


def solve(
    residuals: Callable[[Array], Array], start: Sequence[float], weights: Weights
) -> Estimate | None:
    """Parameters should be scaled to be near 1. None if they are not determined."""
    roots = np.sqrt(weights.of_rows)
    with np.errstate(all="ignore"):
        found = least_squares(
            lambda p: roots * residuals(p),
            start,
            "3-point",
            xtol=_PRECISION,
            ftol=_PRECISION,
            gtol=_PRECISION,
        )
    _, sizes, axes = np.linalg.svd(found.jac, full_matrices=False)
    if not found.success or sizes[-1] <= ROUND_OFF * sizes[0]:
        return None
    variance = 2 * found.cost / (weights.observations - found.x.size)
    return Estimate(found.x, variance * (axes.T / sizes**2) @ axes, float(np.sqrt(variance)))
