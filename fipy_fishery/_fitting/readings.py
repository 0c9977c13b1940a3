"""A sheet is fitted under each reading that its values allow. Where the answers differ, ask."""

import json
import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from .._errors import FisheryError, FisheryWarning, InputError
from .._results.dataset import remarks
from .._results.wording import quantity_with_error
from .._tables.body import ANY, Body
from .._tables.headings import Match, heading
from .._tables.numbers import Cell, text_of
from .._tables.places import NO_COLUMN
from .._tables.reader import Table, table_of
from .._tables.request import Request
from . import evidence
from .counts import are_classes, count_in

# Shares by which two readings may differ unremarked.
_SAME_ESTIMATE = 0.01
_SAME_ERROR = 0.25
_FEWEST_VALUES = 5  # different ones, in a column of measurements
_LIKE_SIZE = 30  # times, by which the means of two columns of one thing may differ


class Doubt(NamedTuple):
    """A doubt of a reading: why, the option that confirms it, and its rivals by their options."""

    why: str
    confirmed_by: str
    rivals: dict[str, Request]


@dataclass(frozen=True)
class Fitter:
    fit: Callable[[Table], xr.Dataset]
    answers: tuple[str, ...]  # the estimates by which readings are told apart
    count_names: tuple[str, ...] = ("number",)  # roles whose usual names propose a count
    own_doubts: Callable[[Table, Request], list[Doubt]] = lambda table, request: []

    def settled(self, whole: Body, request: Request) -> xr.Dataset:
        table, doubts = self._read(whole, request)
        outcome = self._outcome(lambda: table)
        for doubt in doubts:
            self._ask_if_it_matters(whole, outcome, doubt)
        if isinstance(outcome, FisheryError):
            raise outcome
        taken = {role: column.header for role, column in table.columns.items()}
        outcome.attrs["columns"] = json.dumps(taken)
        for text in remarks(outcome, "warnings"):
            warnings.warn(text, FisheryWarning, stacklevel=3)
        return outcome

    def _read(self, whole: Body, request: Request) -> tuple[Table, list[Doubt]]:
        table = table_of(whole, request)
        doubts: list[Doubt] = []
        if "number" in request.optional and request.optional["number"] is None:
            table, doubts = self._counted(table, whole, request)
        doubts += [*self.own_doubts(table, request), *_weak_names(table, request)]
        if len(request.columns) == 1:  # the answer then rests on how common each value is
            doubts += _shifting_columns(table, request)
        return table, doubts

    def _counted(self, table: Table, whole: Body, request: Request) -> tuple[Table, list[Doubt]]:
        roles = list(request.columns)
        count = count_in(table, whole, roles, self.count_names)
        options = {
            place: NO_COLUMN if place is None else whole.headers[place]
            for place in (count.taken, *count.rivals)
        }
        rivals = dict(with_column(request, "number", options[place]) for place in count.rivals)
        confirmed_by, as_taken = with_column(request, "number", options[count.taken])
        if count.taken is not None:
            table = table.with_column("number", count.taken, as_taken)
        elif not rivals and len(roles) == 1 and are_classes(table, roles):
            raise InputError(
                f"{whole.label}: each {roles[0]} comes once, as classes do, but no column counts "
                f"the fish. Name one with --number, or say --number {NO_COLUMN}."
            )
        return table, [Doubt(count.doubt, confirmed_by, rivals)] if rivals else []

    def _outcome(self, read: Callable[[], Table]) -> xr.Dataset | FisheryError:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FisheryWarning)  # a result carries its own
            try:
                return self.fit(read())
            except FisheryError as error:
                return error

    def _ask_if_it_matters(self, whole: Body, own: xr.Dataset | FisheryError, doubt: Doubt) -> None:
        outcomes = {
            option: self._outcome(lambda rival=rival: self._read(whole, rival)[0])  # type: ignore[misc]
            for option, rival in doubt.rivals.items()
        }
        fitted = [one for one in outcomes.values() if isinstance(one, xr.Dataset)]
        if isinstance(own, FisheryError) and not fitted:
            return
        # A rival that cannot be fitted is no less likely to be the true reading.
        if len(fitted) == len(outcomes) and all(self._agree(own, one) for one in fitted):
            return
        lines = [
            f"  {option}: {self._meaning(outcome)}"
            for option, outcome in (outcomes | {doubt.confirmed_by: own}).items()
        ]
        raise InputError("\n".join([f"{whole.label}: {doubt.why} Say which is meant:", *lines]))

    def _agree(self, one: xr.Dataset | FisheryError, other: xr.Dataset) -> bool:
        if isinstance(one, FisheryError):
            return False
        shares = dict.fromkeys(self.answers, _SAME_ESTIMATE)
        shares[f"{self.answers[0]}_se"] = _SAME_ERROR
        return all(
            math.isclose(one[name], other[name], rel_tol=share) or np.isnan(other[name] + one[name])
            for name, share in shares.items()
        )

    def _meaning(self, outcome: xr.Dataset | FisheryError) -> str:
        if isinstance(outcome, FisheryError):
            return f"no fit. {str(outcome).partition(': ')[2].splitlines()[0]}"
        figures = [
            f"{outcome[name].long_name}: {quantity_with_error(outcome, name, name)}."
            for name in self.answers
        ]
        return " ".join([outcome.attrs["understood"], *figures])


def with_column(request: Request, role: str, header: str) -> tuple[str, Request]:
    """The option that names that column, and the request with it."""
    option = f"{request.option(role)} " + (header if header == NO_COLUMN else f'"{header}"')
    if role in request.columns:
        return option, replace(request, columns={**request.columns, role: header})
    return option, replace(request, optional={**request.optional, role: header})


def among_groups(request: Request, header: str, labels: list[Cell], why: str) -> Doubt:
    texts = [text_of(label) for label in labels]
    rivals = {
        request.filter(header, text): replace(
            request, where={**(request.where or {}), header: text}
        )
        for text in texts
    }
    return Doubt(why, request.filter(header, ANY), rivals)


def _weak_names(table: Table, request: Request) -> Iterator[Doubt]:
    """A name that often means something else gives way to any column that could serve too."""
    for role, chosen in request.columns.items():
        header = table.body.headers[table.columns[role].place]
        match = heading(header, role).match
        if chosen is not None or match > Match.LAST_RESORT or role in request.meanings:
            continue
        if role != "kept" and evidence.comes_evenly(table.values[role]):  # as only classes do
            continue
        own = table.values[role].to_numpy()
        others = [
            table.body.headers[place]
            for place, values in evidence.spare_numbers(table).items()
            if not evidence.numbers_the_rows(values) and _is_alike(role, own, values)
        ]
        if others:
            rivals = dict(with_column(request, role, other) for other in others)
            why = f"{header!r} was taken as the column of {role}, but another could be that."
            yield Doubt(why, with_column(request, role, header)[0], rivals)


def _is_alike(role: str, own: np.ndarray, values: np.ndarray) -> bool:
    if role == "kept":  # of the fish caught, some are kept
        return not (values > own).any() and not (np.nan_to_num(values) % 1).any()
    if np.unique(values).size < _FEWEST_VALUES:
        return False
    return 1 / _LIKE_SIZE < np.nanmean(values) / np.nanmean(own) < _LIKE_SIZE


def _shifting_columns(table: Table, request: Request) -> Iterator[Doubt]:
    """Doubts about a column such as a gear. Sexes and times of year are pooled as a rule."""
    (role,) = request.columns
    values = table.values[role].to_numpy()
    fish = (
        np.nan_to_num(table.values["number"]) if "number" in table.columns else np.ones(values.size)
    )
    for place, header in table.spare().items():
        if place in table.body.settled or evidence.describes_the_fish(header):
            continue
        if evidence.is_time_spent(header):
            continue
        labels = evidence.shifting_labels(table.cells(place), values, fish)
        if labels and not evidence.is_calendar(table, place):
            why = f"The {role} differs with {header!r}, as it would with a gear or a party's size."
            yield among_groups(request, header, labels, why)
