"""How far strong and weak year classes can move a fit that takes recruitment as steady."""

import numpy as np
from scipy.linalg import toeplitz

from .._case.schema import Case
from .._laws.bins import middles
from .._types import Array
from .catch_model import CatchModel, Fishing
from .steady_lengths import YearFit

USUAL_RECRUITMENT_CV = 0.6  # where the case gives none
_OLDEST = 150  # years; older fish count as one year class
_SHARES = middles(np.linspace(0.0, 1.0, 7))  # of a class's catch, by whose ages it is divided


def recruitment_cv(case: Case) -> float:
    doubts = case.uncertainty
    return doubts.recruitment_cv if doubts.states_recruitment_cv else USUAL_RECRUITMENT_CV


def correlations(of_neighbours: float, years: int) -> Array:
    return toeplitz(of_neighbours ** np.arange(years))


def year_class_covariance(model: CatchModel, fit: YearFit) -> Array:
    """The covariance of the fitted fishing, to first order in the strength of each year class."""
    catch = _catch_by_year_class(model, fit.fishing)
    catch /= catch.sum()
    moved_shares = (catch - np.outer(catch.sum(1), catch.sum(0)))[:, :-1]
    moved_fit = fit.response @ moved_shares.T
    together = correlations(model.case.uncertainty.recruitment_autocorrelation, len(catch))
    return recruitment_cv(model.case) ** 2 * moved_fit @ together @ moved_fit.T


def _catch_by_year_class(model: CatchModel, fishing: Fishing) -> Array:
    """The catch by years since entry and by class; the last holds the lengths outside them."""
    met = model.selectivity(fishing)
    (classes, recruits) = model.stock(fishing)
    killed = model.killed(fishing.rate * met)
    catch = recruits[:, None] * classes.years(killed) * met * model.sampled
    ages = np.minimum(classes.ages(killed, _SHARES), _OLDEST)
    # Through a year of sampling, fish of one age come from two year classes in turn.
    younger = ages.astype(int)
    older_share = ages % 1
    shape = younger.max() + 2, model.class_count + 1
    place = younger * shape[1] + model.class_of
    totals = np.bincount(place.ravel(), (catch * (1 - older_share)).ravel(), np.prod(shape))
    totals += np.bincount(place.ravel() + shape[1], (catch * older_share).ravel(), np.prod(shape))
    return totals.reshape(shape)
