"""Where a fit to lengths should not be trusted."""

import numpy as np
from scipy.special import chdtrc

from .._types import Array
from .catch_model import CatchModel
from .length_sample import Sample, class_lengths
from .steady_lengths import YearFit

_FEWEST_FISH = 200
_MOST_RATIO = 5.0
_LATE_GEAR = 0.85  # share of l_inf
_MISPLACED = 0.05  # share of the fish
_MISPLACED_IF_RAISED = 0.1
_BY_CHANCE = 1e-3  # how rarely a misfit may be luck
_ODD_SHARE = 3e-4  # of the catch, over the number of classes
# Classes are pooled, so that chance alone leaves each near its share.
_POOLED_FISH = 10
_MOST_POOLS = 25


def year_warnings(model: CatchModel, sample: Sample, counts: Array, fit: YearFit) -> list[str]:
    """Each is the same text in every year, so that the years can be listed together."""
    lengths = class_lengths(sample)
    fishing = fit.fishing
    warnings = []
    if sample.are_counts and counts.sum() < _FEWEST_FISH:
        warnings.append(
            f"Fewer than {_FEWEST_FISH} fish were measured, which is too few to trust the fit or "
            "its errors."
        )
    if fishing.rate > _MOST_RATIO * model.natural_mortality(np.average(lengths, weights=counts)):
        warnings.append(
            f"Fishing is over {_MOST_RATIO:g} times natural mortality. That is more often a sign "
            "of too high an asymptotic length, or of a gear that misses large fish. "
            + sample.check_the_reading
        )
    if fishing.rate == 0:
        warnings.append(
            f"There are as many large fish as with no fishing, or more. {sample.check_the_reading} "
            "Then check growth and natural mortality."
        )
    if not model.holds_gear and fishing.l50 > _LATE_GEAR * model.case.growth.l_inf:
        warnings.append(
            "The gear takes only fish that have almost stopped growing, whose lengths say "
            "little about the fishing rate."
        )
    if _is_poor(counts, fit.shares, sample.are_counts):
        warnings.append(
            "The model fits the lengths poorly, so its errors are too small. Look at the figure "
            "for a strong year class, mixed gears, or a gear that misses large fish."
        )
    return warnings


def _is_poor(counts: Array, shares: Array, are_counts: bool) -> bool:
    """More than a tenth of the fish are in the wrong class, and not by chance."""
    fish = counts.sum()
    pools = min(fish / _POOLED_FISH, _MOST_POOLS)
    pooled = (
        np.minimum((np.cumsum(shares) * pools).astype(int), _MOST_POOLS)
        if are_counts
        else np.arange(shares.size)
    )
    seen = np.bincount(pooled, counts)
    expected = np.bincount(pooled, shares) * fish
    seen = seen[expected > 0]
    expected = expected[expected > 0]
    by_chance = chdtrc(max(seen.size - 4, 1), ((seen - expected) ** 2 / expected).sum())
    return np.abs(seen - expected).sum() / 2 > (
        _MISPLACED if are_counts else _MISPLACED_IF_RAISED
    ) * fish and (by_chance < _BY_CHANCE or not are_counts)


def stray_warnings(model: CatchModel, sample: Sample, fits: list[YearFit | None]) -> list[str]:
    """Classes within the model's lengths that hold fish where it expects next to none."""
    lengths = class_lengths(sample)
    odd = np.zeros(sample.edges.size - 1, bool)
    for counts, fit in zip(sample.counts, fits, strict=True):
        if fit and sample.are_counts:
            odd |= (
                (counts >= 1)
                & (fit.shares < _ODD_SHARE / counts.size)
                & (sample.edges[1:] < model.laws.biology.maximum)
            )
    listing = ", ".join(f"{length:.4g}" for length in lengths[odd][:8])
    if odd.any():
        return [
            f"{sample.name}: fish of about {listing} {model.case.units.length} lie far from the "
            "rest, and hardly count in the fit. Are they typing errors?"
        ]
    return []
