"""`fit_creel`: how many legal fish a trip brings, from the fish that anglers kept."""

import math
import re
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats
from scipy.optimize import minimize, minimize_scalar

from .. import _arguments
from .._case.fields import MAX_BAG
from .._errors import InputError
from .._laws.bag import bag_share
from .._numbers import MOST_EXPONENT, ROUND_OFF
from .._results.dataset import Findings, along
from .._tables.reader import Source, Table, whole_body
from .._tables.request import Request
from .._tables.vocabulary import NAMES, plain
from .._types import Array
from . import evidence
from .least_squares import Estimate
from .readings import Doubt, Fitter, among_groups
from .results import fit_result
from .samples import OPEN_CLASS, Where, measured_fish, unfixed

_LARGEST_PARTY = 12
_PARTY = re.compile("party|anglers|fishers|people|persons|crew|group.?size", re.IGNORECASE)
_POISSON = 1e6  # a dispersion that cannot be told from none
_FIRST_STEP = 0.1  # in the logarithm of the mean
_PRECISION = 1e-10
_JOINT_PRECISION = 1e-7
_CURVATURE_STEP = 1e-3  # in the logarithms
_MOST_KEPT = 10_000  # by one angler on a trip
# Logarithms: of how far a bag can hide the mean catch, and of the least dispersion.
_MOST_HIDDEN = 8
_LEAST_DISPERSION = -8


def fit_creel(
    data: Source,
    *,
    kept: str | None = None,
    number: str | None = None,
    bag: int | None = None,
    where: Where | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> xr.Dataset:
    """`catch_per_trip` and `dispersion` of a negative binomial, by maximum likelihood.

    The column `kept` holds the fish kept by one angler on one trip, with the trips that kept none.
    `number` counts the trips in a row. Under a `bag` in force, a full bag stands for that many or
    more. `dispersion` is NaN where trips vary no more than a Poisson's. The other arguments are
    like those of `fit_growth`.
    """
    bag = None if bag is None else _arguments.count("bag", bag, 1, MAX_BAG)
    request = Request(
        {"kept": kept}, {}, where, sheet, decimal, encoding, optional={"number": number}
    )
    fit = partial(_fit, bag=bag, is_count_named=number is not None)
    fitter = Fitter(fit, ("catch_per_trip",), ("number", "trips"), _fates_and_parties)
    return fitter.settled(whole_body(data, request), request)


def _fates_and_parties(table: Table, request: Request) -> list[Doubt]:
    return _fates(table, request) + _parties(table, request)


def _parties(table: Table, request: Request) -> list[Doubt]:
    """A column of small whole numbers that may count the anglers who shared each catch."""
    doubts = []
    kept = table.values["kept"].to_numpy()
    for place, sizes in evidence.spare_numbers(table).items():
        header = table.body.headers[place]
        is_small = np.nanmax(sizes) <= _LARGEST_PARTY and not (np.nan_to_num(sizes) % 1).any()
        if place in table.body.settled or not is_small or np.nanmin(sizes) != 1:
            continue
        by_chance = 3 / math.sqrt(kept.size)
        is_rising = evidence.rank_correlation(sizes, kept) > by_chance
        if _PARTY.search(header) or (is_rising and not evidence.is_time_spent(header)):
            alone = table.cells(place)[sizes == 1].iloc[0]
            why = f"{header!r} may count the anglers in a party, and the fit is of one angler."
            doubts.append(among_groups(request, header, [alone], why))
    return doubts


def _fates(table: Table, request: Request) -> list[Doubt]:
    """A column that tells the fish kept from the others."""
    doubts = []
    for place, header in table.spare().items():
        labels = list(table.cells(place).unique())
        fates = [label for label in labels if plain(label) in NAMES["kept"]]
        if {plain(label) for label in labels} in ({"k", "r"}, {"h", "r"}):  # kept or harvested
            fates = [label for label in labels if plain(label) != "r"]
        if fates and len(labels) > 1 and place not in table.body.settled:
            why = f"{header!r} says that only some rows are of fish that were kept."
            doubts.append(among_groups(request, header, fates, why))
    return doubts


def _fit(table: Table, bag: int | None, is_count_named: bool) -> xr.Dataset:
    table = measured_fish(table, closed_from=bag or math.inf)
    _check_rows(table, is_count_named)
    trips = _trips(table)
    findings = Findings(settings={"bag": bag}, warnings=_doubts(trips, bag))
    if bag is not None and trips.size > bag + 1:
        trips = np.append(trips[:bag], trips[bag:].sum())
    if np.count_nonzero(trips) < 2:
        raise unfixed(table, "catch", "every trip kept the same number of fish.")
    estimate = _estimate(trips, bag)
    mean, dispersion = estimate.values
    if math.isnan(dispersion):
        findings.notes.append(
            "Trips vary no more than by chance, or a bag of 1 hides how much: catches were "
            "taken as Poisson."
        )
    findings |= _cuts(trips, bag, mean, np.nan_to_num(dispersion))
    counted = pd.DataFrame(
        {"kept": np.arange(trips.size, dtype=float), "trips": trips}, np.arange(trips.size) + 1
    )
    log_chances = _log_chances(trips.size, bag, mean, dispersion)
    parameters = {
        "catch_per_trip": ("Legal fish a trip, with no bag", "fish"),
        "dispersion": ("Dispersion of those catches", "1"),
    }
    return fit_result(
        "creel",
        table.summarised(counted),
        estimate,
        parameters,
        {"kept": "fish", "trips": "1"},
        lambda at: trips.sum() * np.exp(np.interp(at, counted["kept"], log_chances)),
        findings,
    )


def _check_rows(table: Table, is_count_named: bool) -> None:
    if table.dropped.get(OPEN_CLASS):
        raise InputError(
            f"{table.name}: a class such as 5+ can stand only for full bags. Give that bag with "
            "--bag."
        )
    header = table.columns["number"].header if "number" in table.columns else ""
    if "angler" in header.lower() and not (is_count_named or table.values["kept"].is_unique):
        raise InputError(
            f"{table.name}: {header!r} may be the size of a party, whose catch is not one "
            f'angler\'s. If so, use --where "{header}=1" --number none. If it counts anglers who '
            f'each kept that many, use --number "{header}".'
        )


def _trips(table: Table) -> Array:
    """The trips, by the number of fish kept."""
    kept = table.values["kept"]
    if (wrong := (kept < 0) | (kept % 1 > 0) | (kept > _MOST_KEPT)).any():
        raise InputError(
            f"{table.name}, line {wrong.idxmax()}: {kept[wrong].iloc[0]:g} is no number of fish "
            "kept by one angler on a trip."
        )
    if "number" not in table.columns and kept.is_unique and kept.size > 2:
        raise InputError(
            f"{table.name}: each catch comes once, so name the column that counts the trips with "
            "--number."
        )
    return np.bincount(kept.astype(int), table.values.get("number")).astype(float)


def _doubts(trips: Array, bag: int | None) -> list[str]:
    warnings = []
    if not trips[0]:
        warnings.append(
            "No trip kept nothing. If such trips were left out, the fit is wrong: add them."
        )
    if bag is not None and trips[bag + 1 :].any():
        warnings.append(
            f"{trips[bag + 1 :].sum():,.0f} trips kept more than the bag, and were counted as "
            "full bags."
        )
    if bag is None and trips.size > 2 and trips[-1] > trips[-2] + 2 * math.sqrt(trips[-2] + 1):
        warnings.append(
            f"Many trips kept exactly {trips.size - 1} fish. If that was the bag limit, say "
            f"--bag {trips.size - 1}."
        )
    return warnings


def _log_chances(classes: int, bag: int | None, mean: float, dispersion: float) -> Array:
    catches = (
        stats.nbinom(dispersion, dispersion / (dispersion + mean))
        if dispersion > 0
        else stats.poisson(mean)
    )
    chances = catches.logpmf(np.arange(classes))
    if bag is not None and classes > bag:
        chances[bag] = catches.logsf(bag - 1)
    return chances


def _estimate(trips: Array, bag: int | None) -> Estimate:
    def misfit(logs: Array) -> float:
        mean, dispersion = np.exp(np.append(logs, np.nan)[:2])
        chances = _log_chances(trips.size, bag, mean, dispersion)
        return float(-trips @ np.maximum(chances, -MOST_EXPONENT))

    start = math.log(np.arange(trips.size) @ trips / trips.sum())
    logs = np.array(
        [
            minimize_scalar(
                lambda x: misfit(np.array([x])), (start - _FIRST_STEP, start), tol=_PRECISION
            ).x
        ]
    )
    if bag != 1:
        bounds = [(start - 1, start + _MOST_HIDDEN), (_LEAST_DISPERSION, math.log(_POISSON))]
        both = minimize(
            misfit,
            [logs[0], 0.0],
            method="Nelder-Mead",
            bounds=bounds,
            options={"xatol": _JOINT_PRECISION, "fatol": ROUND_OFF},
        )
        logs = both.x if both.fun < misfit(logs) - 1 else logs  # by Akaike's criterion
    steps = _CURVATURE_STEP * np.eye(logs.size)
    curvature = [
        [
            sum(a * b * misfit(logs + a * one + b * other) for a in (-1, 1) for b in (-1, 1))
            / (2 * _CURVATURE_STEP) ** 2
            for one in steps
        ]
        for other in steps
    ]
    values = np.full(2, np.nan)
    covariance = np.full((2, 2), np.nan)
    values[: logs.size] = np.exp(logs)
    covariance[: logs.size, : logs.size] = np.linalg.inv(curvature) * np.outer(
        np.exp(logs), np.exp(logs)
    )
    return Estimate(values, covariance, math.nan)


def _cuts(trips: Array, bag: int | None, mean: float, dispersion: float) -> Findings:
    """The cut in today's harvest by each smaller bag, before the stock has had time to respond."""
    kept = np.arange(trips.size)
    bags = kept[1:-1][:10] if trips.size > 2 else kept[1:]
    today = bag_share(bag or 0, mean, dispersion)
    columns = {
        "fitted_cut": [1 - bag_share(int(limit), mean, dispersion) / today for limit in bags],
        "observed_cut": [1 - np.minimum(kept, limit) @ trips / (kept @ trips) for limit in bags],
    }
    return Findings(
        along("bag", columns),
        {"bag": bags},
        labels={"bag": {"long_name": "Bag limit", "units": "fish"}},
    )
