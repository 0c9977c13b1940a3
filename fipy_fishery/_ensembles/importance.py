"""Which parameters drive the best threshold: Sobol indices of a polynomial fitted to the draws.

A direct estimate of equal precision would need tens of thousands more optimisations, and could
not leave out invalid draws.
"""

import math
from collections.abc import Callable
from itertools import combinations_with_replacement

import numpy as np
from scipy.special import ndtri

from .._numbers import ROUND_OFF
from .._results.dataset import Findings
from .._types import Array

_DRAWS_PER_TERM = 4
_MOST_TERMS = 500
_MOST_DRAWS = 20_000
_SAMPLES = 2**13
_ENOUGH_EXPLAINED = 0.8  # share of the variance
_TAIL = 1e-12  # chance that is left out at each end


def importance(scores: dict[str, Array], outcome: Array, noisy: bool, seed: int) -> Findings:
    """`noisy` says that yearly recruitment varies too, which the polynomial cannot explain."""
    if not scores or np.ptp(outcome) <= ROUND_OFF * np.abs(outcome).max():
        return Findings()
    inputs = np.hstack(list(scores.values()))[:_MOST_DRAWS]
    outcome = outcome[:_MOST_DRAWS]
    fitted = _polynomial(inputs, outcome)
    if fitted is None:
        return Findings(notes=["There are too few draws to say which parameters matter most."])
    surrogate, explained = fitted
    first, total = _indices(surrogate, [columns.shape[1] for columns in scores.values()], seed)
    findings = Findings(
        {
            "sobol_first": ("parameter", np.clip(first, 0, 1) * explained),
            "sobol_total": ("parameter", np.clip(total, 0, 1) * explained),
            "sobol_explained": explained,
        },
        {"parameter": list(scores)},
    )
    if explained < _ENOUGH_EXPLAINED:
        rest = "yearly recruitment, or effects" if noisy else "effects"
        findings.warnings.append(
            f"The parameters' shares cover only {explained:.0%} of the best threshold's variance. "
            f"The rest is {rest} too abrupt for the fitted polynomial."
        )
    return findings


def _polynomial(inputs: Array, outcome: Array) -> tuple[Callable[[Array], Array], float] | None:
    draws, size = inputs.shape
    most = min(draws // _DRAWS_PER_TERM, _MOST_TERMS)
    degree = next((d for d in (3, 2, 1) if math.comb(size + d, d) <= most), None)
    if degree is None:
        return None
    terms = [t for d in range(degree + 1) for t in combinations_with_replacement(range(size), d)]

    def design(points: Array) -> Array:
        # Clipped to the range of the draws, beyond which a polynomial means nothing.
        points = np.clip(points, inputs.min(0), inputs.max(0))
        return np.stack([points[:, list(term)].prod(1) for term in terms], axis=1)

    weights = np.linalg.lstsq(design(inputs), outcome)[0]
    unexplained = np.var(outcome - design(inputs) @ weights, ddof=len(terms)) / outcome.var(ddof=1)
    return lambda points: design(points) @ weights, max(1 - float(unexplained), 0.0)


def _indices(
    function: Callable[[Array], Array], sizes: list[int], seed: int
) -> tuple[Array, Array]:
    """Keys of one fit are correlated, so they are resampled together and share one index."""
    from scipy.stats import qmc, sobol_indices

    points = ndtri(qmc.Sobol(2 * sum(sizes), rng=seed).random(_SAMPLES).clip(_TAIL, 1 - _TAIL))
    a, b = np.hsplit(points, 2)
    group = np.repeat(np.arange(len(sizes)), sizes)
    # SciPy needs two groups at least; the one added here holds no column.
    mixed = [function(np.where(group == i, b, a))[None] for i in range(len(sizes) + 1)]
    values = {"f_A": function(a)[None], "f_B": function(b)[None], "f_AB": np.array(mixed)}
    indices = sobol_indices(func=values, n=_SAMPLES)
    return indices.first_order[:-1], indices.total_order[:-1]
