"""A fishing rate and a recruitment for each year, with no steady state assumed."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from .._errors import ConvergenceError
from .._types import Array
from .catch_model import CatchModel, Fishing
from .cohorts import Cohorts, Inputs
from .length_sample import Sample
from .steady_lengths import STRAYS, YearFit, with_strays
from .year_classes import correlations, recruitment_cv

_LEAST_CV = 0.01  # of recruitment, which stands for none
_LEAST_CHANGE_SEEN = 0.1
_TREND = 0.8  # correlation of one year's change in fishing with the next: effort drifts
_LEAST_FIRST_RATE = 0.02  # a year
_GEAR_SCALE = 0.1  # share of l_inf, by which a unit moves the gear
_LEAST_WIDTH = 0.02  # of the gear's rise, as a share of its 50% length
_STEP = 1e-5  # for differences
_LEAST_CURVATURE = 0.05
_SETTLED = 0.01  # slope, in standard errors
_ROUND_TOLERANCE = 2e-3  # likewise
_TINY = 1e-6
_MOST_CHANGE_SEEN = 4.0
_MOST_ROUNDS = 8
_BOUNDS = (-12, 6)  # on the logarithms that are fitted


@dataclass(frozen=True)
class DynamicFit:
    by_year: list[YearFit]  # of the years that have fish
    recruitment: Array  # in those years, as a multiple of the mean
    recruitment_errors: Array
    stock: Array  # by fine class at the end of the last year, for one recruit a year


class _Objective:
    """Minus the penalised log-likelihood, of the gear and the logarithms of rates and recruits."""

    def __init__(
        self, model: CatchModel, sample: Sample, start: Fishing, rate_change: float
    ) -> None:
        self.model = model
        self.counts = sample.counts
        self._start = start
        self.cohorts = Cohorts(model, (recruits := model.stock(start)[1]) / recruits.sum())
        self.sampled = (sample.years - sample.years[0]).astype(int)
        years = int(self.sampled[-1]) + 1
        doubts = model.case.uncertainty
        self.rates = slice(0, years)
        self.recruits = slice(years, 2 * years + self.cohorts.earlier)
        self.gear = slice(self.recruits.stop, self.recruits.stop + 2 * (not model.holds_gear))
        self.variance = math.log1p(max(recruitment_cv(model.case), _LEAST_CV) ** 2)
        together = correlations(doubts.recruitment_autocorrelation, years + self.cohorts.earlier)
        jumps = np.diff(np.eye(years), axis=0) / rate_change
        self.penalty = np.zeros((self.gear.stop, self.gear.stop))
        self.penalty[self.rates, self.rates] = jumps.T @ np.linalg.solve(
            correlations(_TREND, years - 1), jumps
        )
        self.penalty[self.recruits, self.recruits] = np.linalg.inv(self.variance * together)

    def first_guess(self) -> Array:
        start = self._start
        point = np.zeros(self.gear.stop)
        point[self.rates] = math.log(max(start.rate, _LEAST_FIRST_RATE))
        return point

    def fishing(self, point: Array, year: int = 0) -> Fishing:
        moved, widened = np.append(point[self.gear], [0.0, 0.0])[:2]
        l50 = self._start.l50 + moved * _GEAR_SCALE * self.model.case.growth.l_inf
        width = max(self._start.l95 - self._start.l50, _LEAST_WIDTH * l50) * math.exp(widened)
        return Fishing(math.exp(point[year]), l50, l50 + width)

    def inputs(self, point: Array) -> Inputs:
        recruits = np.exp(point[self.recruits])
        return Inputs(
            np.exp(point[self.rates]), recruits, self.model.selectivity(self.fishing(point))
        )

    def __call__(self, point: Array) -> tuple[float, Array]:
        model = self.model
        inputs = self.inputs(point)
        run = self.cohorts.solve(inputs)
        catch = run.met[self.sampled] * inputs.selectivity * model.sampled
        shares = model.in_classes(catch)
        of_shares = self.counts * (1 - STRAYS) / with_strays(shares)
        of_catch = np.pad(of_shares, ((0, 0), (0, 1)))[:, model.class_of] - (
            of_shares * shares
        ).sum(1, keepdims=True)
        worth = np.zeros(run.met.shape)
        worth[self.sampled] = of_catch * model.sampled / catch.sum(1, keepdims=True)
        slopes = self.cohorts.adjoint(inputs, run, worth * inputs.selectivity)
        of_selectivity = slopes.selectivity + (worth * run.met).sum(0)
        of_gear = [
            of_selectivity
            @ (self.inputs(point + step).selectivity - self.inputs(point - step).selectivity)
            / (2 * _STEP)
            for step in _STEP * np.eye(point.size)[self.gear]
        ]
        rise = np.concatenate(
            (slopes.rates * inputs.rates, slopes.recruits * inputs.recruits, of_gear)
        )
        fit = (self.counts * np.log(with_strays(shares))).sum()
        return float(point @ self.penalty @ point / 2 - fit), self.penalty @ point - rise

    def curvature(self, point: Array) -> Array:
        _, slope = self(point)
        rows = np.array(
            [(self(point + step)[1] - slope) / _STEP for step in _STEP * np.eye(point.size)]
        )
        return (rows + rows.T) / 2


def _minimum(objective: _Objective) -> tuple[Array, Array]:
    """The best point and its covariance. Each round is scaled by the last one's curvature."""
    point = objective.first_guess()
    for _ in range(_MOST_ROUNDS):
        sizes, axes = np.linalg.eigh(objective.curvature(point))
        scale = axes / np.sqrt(np.maximum(np.abs(sizes), _LEAST_CURVATURE))
        if sizes.min() > 0 and np.abs(objective(point)[1] @ scale).max() < _SETTLED:
            return point, axes / sizes @ axes.T

        def scaled(move: Array, point: Array = point, scale: Array = scale) -> tuple[float, Array]:
            value, slope = objective(np.clip(point + scale @ move, *_BOUNDS))
            return value, slope @ scale

        found = minimize(
            scaled,
            np.zeros(point.size),
            jac=True,
            method="L-BFGS-B",
            options={"maxiter": 60, "gtol": _ROUND_TOLERANCE, "ftol": 0, "maxcor": 30},
        )
        point = np.clip(point + scale @ found.x, *_BOUNDS)
    raise ConvergenceError("The dynamic fit did not settle. Try the steady one, or fewer years.")


def _covariance_as_seen(objective: _Objective, point: Array, covariance: Array) -> Array:
    """Part of the doubt is that fishing may have changed unseen, as far as the penalty allows.

    That part is scaled by how much fishing is seen to change, over how much the penalty expects
    to be seen (MacKay's estimate of a prior's variance).
    """
    penalty = np.zeros(covariance.shape)
    penalty[objective.rates, objective.rates] = objective.penalty[objective.rates, objective.rates]
    expected = objective.rates.stop - 1 - np.trace(covariance @ penalty)
    scale = np.clip(
        point @ penalty @ point / max(expected, _TINY), _LEAST_CHANGE_SEEN, _MOST_CHANGE_SEEN
    )
    return covariance + (scale - 1) * covariance @ penalty @ covariance


def fit_years(model: CatchModel, sample: Sample, start: Fishing, rate_change: float) -> DynamicFit:
    objective = _Objective(model, sample, start, rate_change)
    point, covariance = _minimum(objective)
    inputs = objective.inputs(point)
    cohorts = objective.cohorts
    run = cohorts.solve(inputs)
    shares = with_strays(
        model.in_classes(run.met[objective.sampled] * inputs.selectivity * model.sampled)
    )
    by_year = []
    doubt = _covariance_as_seen(objective, point, covariance)
    for year, own, counts in zip(objective.sampled, shares, sample.counts, strict=True):
        fishing = objective.fishing(point, year)
        moves = [
            np.subtract(objective.fishing(point + step, year), fishing) / _TINY
            for step in _TINY * np.eye(point.size)
        ]
        spread = np.transpose(moves) @ doubt @ moves
        # The year classes are in that covariance already, so they move the fit no further.
        by_year.append(YearFit(fishing, spread, own, counts @ np.log(own), np.zeros((3, own.size))))
    places = objective.recruits.start + cohorts.earlier + objective.sampled
    # Lengths give no scale. So the year classes that they show have a mean of 1, as have the rest.
    errors = np.sqrt(np.diag(covariance)[objective.recruits])
    shown = np.clip(1 - errors**2 / objective.variance, _TINY, 1.0)
    mean = np.average(inputs.recruits, weights=shown)
    expected = inputs._replace(recruits=inputs.recruits / mean**shown)
    recruitment = expected.recruits[places - objective.recruits.start]
    stock = cohorts.final_stock(cohorts.solve(expected))
    return DynamicFit(
        by_year, recruitment, recruitment * errors[places - objective.recruits.start], stock
    )
