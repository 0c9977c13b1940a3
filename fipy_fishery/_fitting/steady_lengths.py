"""One year's fishing rate and gear, by maximum likelihood on a steady stock."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._errors import ConvergenceError, InputError
from .._numbers import ALMOST_ZERO, ROUND_OFF
from .._types import Array, Flags
from .catch_model import CatchModel, Fishing
from .length_sample import Sample, class_lengths

# The share of fish that may be of any length. With it, a typing error cannot pull the fit far.
STRAYS = 1e-4
_MOST_RATIO = 100.0  # of fishing to natural mortality
_MOST_STEPS = 80
_LEAST_WIDTH = 1e-3  # of the gear's rise, as a share of l_inf
_JUST_SHORT = 0.99
_LEAST_FIRST_WIDTH = 0.02
_STEP = 1e-6  # for differences
_SETTLED = 1e-4  # the gain in log-likelihood that a step still foresees
_UNSETTLED = 0.05
_RIDGE = 1e-6  # keeps the information invertible
_LONGEST_GEAR_STEP = 0.15  # share of l_inf
_SHORTER = 0.4  # each try
_LEAST_SCALE = 0.1
FEWEST_CLASSES = 5  # with fish, for a fit
# For first guesses: shares of the sample that are shorter, and F/M.
_FEW_SOME_AND_HALF = np.array([0.02, 0.15, 0.5])
_TRIED_RATIOS = (0.3, 1.2, 4)


@dataclass(frozen=True)
class YearFit:
    fishing: Fishing
    covariance: Array  # of its fields; zero for those that were not estimated
    shares: Array  # that it expects in each class
    log_likelihood: float
    response: Array  # of each field of the fishing, to the share of the catch in each class


def with_strays(shares: Array) -> Array:
    return (1 - STRAYS) * shares + STRAYS / shares.shape[-1]


class _Likelihood:
    """The likelihood of F/M, and of the gear's 50% length and rise as shares of l_inf."""

    def __init__(self, model: CatchModel, counts: Array, lengths: Array) -> None:
        self.model = model
        self.counts = counts
        l_inf = model.case.growth.l_inf
        self._typical = (
            lengths[np.searchsorted(counts.cumsum(), _FEW_SOME_AND_HALF * counts.sum())] / l_inf
        )
        deaths = model.natural_mortality(self._typical[-1] * l_inf)
        self.to_fishing = np.array([[deaths, 0, 0], [0, l_inf, 0], [0, l_inf, l_inf]])
        self.low = np.array([0.0, 0.0, _LEAST_WIDTH])
        self.high = np.array([_MOST_RATIO, model.laws.biology.maximum / l_inf, 1.0])
        self.high[1] = min(
            self.high[1], _JUST_SHORT * (model.case.gear.falling_l50 or np.inf) / l_inf
        )
        self.estimated = np.array([True, *[not model.holds_gear] * 2])

    def fishing(self, point: Array) -> Fishing:
        return Fishing(*(self.to_fishing @ point).tolist())

    def shares(self, point: Array) -> Array:
        return with_strays(self.model.shares(self.fishing(point)))

    def of(self, shares: Array) -> float:
        return float(self.counts @ np.log(shares))

    def first_guess(self) -> Array:
        few, some, half = self._typical
        width = max(some - few, _LEAST_FIRST_WIDTH)
        guesses = [
            np.array([ratio, l50, width]).clip(self.low, self.high)
            for ratio in _TRIED_RATIOS
            for l50 in (some, (some + half) / 2)
        ]
        return max(guesses, key=lambda point: self.of(self.shares(point)))

    def slopes(self, point: Array, shares: Array) -> tuple[Array, Array, Array]:
        """The score, Fisher's information, and how the score rises with each observed share.

        Fish could have fallen outside the classes too.
        """
        rises = np.zeros((point.size, shares.size))
        for i in np.flatnonzero(self.estimated):
            rises[i] = (self.shares(point + _STEP * np.eye(point.size)[i]) - shares) / _STEP
        outside = np.outer(*[rises.sum(1)] * 2) / max(1 - shares.sum(), STRAYS)
        fish = self.counts.sum()
        information = fish * (rises / shares @ rises.T + outside)
        return rises @ (self.counts / shares), information, fish * rises / shares


def fit_year(
    model: CatchModel, counts: Array, lengths: Array, start: Fishing | None = None
) -> YearFit:
    """One year's fit, by Fisher scoring. Raises InputError where the sample cannot fix it."""
    likelihood = _Likelihood(model, counts * 1000 / counts.sum(), lengths)
    point = (
        likelihood.first_guess() if start is None else np.linalg.solve(likelihood.to_fishing, start)
    )
    shares = likelihood.shares(point := point.clip(likelihood.low, likelihood.high))
    for _ in range(_MOST_STEPS):
        score, information, pulls = likelihood.slopes(point, shares)
        is_held = ((point <= likelihood.low) & (score < 0)) | (
            (point >= likelihood.high) & (score > 0)
        )
        step = _inverse(information, likelihood.estimated & ~is_held) @ score
        if (
            step @ score < _SETTLED
            or (better := _along(likelihood, point, step, likelihood.of(shares))) is None
        ):
            break
        point, shares = better
    if step @ score > _UNSETTLED:
        raise ConvergenceError("the fit did not settle.")
    if point[0] >= _MOST_RATIO or (likelihood.estimated & (point >= likelihood.high)).any():
        raise InputError(
            "the fishing rate or the gear runs away: the catch could be of fish that the gear "
            "has hardly begun to take."
        )
    free = likelihood.estimated & ((point > likelihood.low) | (np.arange(point.size) == 0))
    covariance = likelihood.to_fishing @ _inverse(information, free) @ likelihood.to_fishing.T
    return YearFit(
        likelihood.fishing(point),
        covariance * 1000 / counts.sum(),
        shares,
        float(counts @ np.log(shares)),
        likelihood.to_fishing @ _inverse(information, free) @ pulls,
    )


def _inverse(information: Array, free: Flags) -> Array:
    inverse = np.zeros(information.shape)
    own = information[np.ix_(free, free)]
    inverse[np.ix_(free, free)] = np.linalg.inv(own + np.diag(ROUND_OFF * np.diag(own) + _RIDGE))
    return inverse


def _along(
    likelihood: _Likelihood, point: Array, step: Array, value: float
) -> tuple[Array, Array] | None:
    """The first of ever shorter steps that does better."""
    longest = min(
        1.0,
        *(
            np.array([1 + point[0], _LONGEST_GEAR_STEP, _LONGEST_GEAR_STEP])
            / (np.abs(step) + ALMOST_ZERO)
        ),
    )
    for share in longest * _SHORTER ** np.arange(12):
        trial = (point + share * step).clip(likelihood.low, likelihood.high)
        if likelihood.of(shares := likelihood.shares(trial)) > value:
            return trial, shares
    return None


def error_of(function: Callable[[Fishing], float], fishing: Fishing, covariance: Array) -> float:
    """The standard error of a function of the fit, by the delta method."""
    here = function(fishing)
    steps = _STEP * (np.abs(fishing) + _LEAST_SCALE)
    slopes = [
        (function(Fishing(*(fishing + step * axis))) - here) / step if variance else 0.0
        for step, axis, variance in zip(steps, np.eye(steps.size), np.diag(covariance), strict=True)
    ]
    return float(np.sqrt(max(slopes @ covariance @ slopes, 0.0)))


def fit_or_refuse(model: CatchModel, sample: Sample, year: int) -> YearFit:
    when = f" in {sample.years[year]:g}" if sample.years[year] and len(sample.counts) > 1 else ""
    try:
        if np.count_nonzero(sample.counts[year]) < FEWEST_CLASSES:
            raise InputError("fish are in fewer than five classes of length.")
        return fit_year(model, sample.counts[year], class_lengths(sample))
    except (InputError, ConvergenceError) as error:
        choice = ' Choose other years with --where "year<=...".' if when else ""
        raise type(error)(
            f"{sample.name}: the lengths{when} cannot fix the fishing rate: {error} "
            f"{sample.check_the_reading} Then check growth.l_inf and the unit.{choice}"
        ) from None


def fit_or_none(model: CatchModel, sample: Sample, year: int) -> YearFit | None:
    try:
        return fit_or_refuse(model, sample, year)
    except (InputError, ConvergenceError):
        return None
