"""Quasi-random values of the uncertain keys, and yearly recruitment."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from .._errors import InputError
from .._types import Array
from .fitted import is_in_force
from .paths import leaves
from .schema import Case, is_replaced, value_of
from .uncertain import Distribution, Fit

_MAX_NUMBERS = 5e7
_TAIL = 1e-12  # chance that is left out at each end
_MOST_LOG_FACTOR = 300  # keeps a wild draw, and products of it, finite


@dataclass(frozen=True)
class Draws:
    """Row i of each array belongs to draw i."""

    values: dict[str, Array]
    scores: dict[str, Array]  # independent standard normals behind each key or fit: (draw, column)
    recruitment_multipliers: Array | None  # (draw, year)
    notes: list[str]


def make_draws(case: Case, draws: int, seed: int, years: int) -> Draws:
    section = case.uncertainty
    fits = {name: fit for name, fit in section.fits.items() if np.any(fit.covariance)}
    fitted = {key for fit in fits.values() for key in fit.keys}
    spreads = dict(leaves(section.parameters))
    notes = [
        f"{key} is drawn from its fit, not its distribution." for key in spreads if key in fitted
    ]
    if idle := [key for key in (*spreads, *fitted) if is_replaced(case, key)]:
        raise InputError(
            f"{idle[0]} has no effect: a Python function replaces its section. Remove its "
            "uncertainty."
        )
    spreads = {key: spread for key, spread in spreads.items() if key not in fitted}
    sizes = dict.fromkeys(spreads, 1) | {f"{name} fit": len(f.keys) for name, f in fits.items()}
    years = years if section.recruitment_cv else 0
    if not sizes and not years:
        notes.append("The case gives no uncertainty, so every draw is the case itself.")
    *columns, shocks = np.split(
        _normals(draws, sum(sizes.values()) + years, seed),
        np.cumsum([0, *sizes.values()])[1:],
        axis=1,
    )
    scores = dict(zip(sizes, columns, strict=True))
    values = {
        key: _spread(key, d, value_of(case, key), scores[key][:, 0]) for key, d in spreads.items()
    }
    for name, fit in fits.items():
        values |= _jointly(case, fit, scores[f"{name} fit"])
    if _is_rest_of_total_mortality(case, values):
        values["harvest.max_rate"] = _rest_of_total_mortality(case, values)
        notes.append("In each draw the fishing rate is the catch curve's total mortality less M.")
    multipliers = (
        yearly_multipliers(shocks, section.recruitment_cv, section.recruitment_autocorrelation)
        if years
        else None
    )
    return Draws(values, scores, multipliers, notes)


def _is_rest_of_total_mortality(case: Case, values: dict[str, Array]) -> bool:
    fit = case.uncertainty.fits.get("catch_curve")
    is_drawn = "mortality.rate" in values or "mortality.annual" in values
    return is_drawn and fit is not None and is_in_force(case, fit)


def _rest_of_total_mortality(case: Case, values: dict[str, Array]) -> Array:
    """A catch curve measures F + M, so a higher M leaves a lower F."""
    natural = values.get("mortality.rate")
    if natural is None:
        natural = -np.log1p(-np.minimum(values["mortality.annual"], 1 - _TAIL))
    total = values.get("harvest.max_rate", case.harvest.max_rate or 0.0) + case.mortality.rate
    return np.maximum(total - natural, 0.0)


def _normals(draws: int, columns: int, seed: int) -> Array:
    from scipy.stats import qmc  # slow to import, and workers do not need it

    if draws * columns > _MAX_NUMBERS:
        raise InputError(
            f"{draws:,} draws of {columns:,} numbers is past the limit of {_MAX_NUMBERS:.0e}."
        )
    sampler = qmc.Sobol(max(columns, 1), rng=seed)
    points = sampler.random_base2(math.ceil(math.log2(draws)))[:draws, :columns]
    return ndtri(points.clip(_TAIL, 1 - _TAIL))


def _spread(key: str, spread: Distribution, own: Any, score: Array) -> Array:
    if isinstance(own, tuple):
        raise InputError(f"uncertainty.parameters.{key} cannot be drawn, since {key} is a table.")
    if own is None and spread.mean is None and spread.distribution != "uniform":
        raise InputError(f"uncertainty.parameters.{key} needs a mean, since the case has no {key}.")
    mean = float((own or 0.0) if spread.mean is None else spread.mean)
    if spread.low is not None and spread.high is not None:
        return _bounded(key, spread.distribution, spread.low, mean, spread.high, ndtr(score))
    deviation = abs(mean) * (spread.cv or 0.0) if spread.sd is None else spread.sd
    if spread.distribution == "normal" or deviation == 0:
        return mean + deviation * score
    if mean <= 0:
        raise InputError(f"A lognormal {key} needs a positive mean; found {mean:g}.")
    variance = math.log1p((deviation / mean) ** 2)
    return mean * np.exp(math.sqrt(variance) * score - variance / 2)


def _bounded(key: str, shape: str, low: float, mode: float, high: float, share: Array) -> Array:
    from scipy.stats import triang

    if shape == "uniform" or low == high:
        return low + (high - low) * share
    if not low <= mode <= high:
        raise InputError(
            f"The triangular {key} has its mode, {mode:g}, outside {low:g} to {high:g}."
        )
    return triang.ppf(share, (mode - low) / (high - low), low, high - low)


def square_root(covariance: Array) -> Array:
    variances, axes = np.linalg.eigh(covariance)
    return (axes * np.sqrt(np.maximum(variances, 0.0))) @ axes.T


def _jointly(case: Case, fit: Fit, scores: Array) -> dict[str, Array]:
    """Lognormal about the case's values, so that estimates stay positive."""
    centre = np.array([value_of(case, key) for key in fit.keys])
    scale = np.where(centre == 0, np.inf, centre)
    root = square_root(np.array(fit.covariance) / np.outer(scale, scale))
    return dict(
        zip(
            fit.keys,
            (centre * np.exp(np.clip(scores @ root, -_MOST_LOG_FACTOR, _MOST_LOG_FACTOR))).T,
            strict=True,
        )
    )


def yearly_multipliers(shocks: Array, cv: float, correlation: float) -> Array:
    """A stationary AR(1) in the logarithm, with mean 1 in every year."""
    level = shocks.copy()
    for year in range(1, level.shape[1]):
        level[:, year] = (
            correlation * level[:, year - 1] + math.sqrt(1 - correlation**2) * shocks[:, year]
        )
    variance = math.log1p(cv**2)
    return np.exp(math.sqrt(variance) * level - variance / 2)
