"""All that the explorer solves or fits. Each is a call that the command line can repeat."""

import inspect
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import xarray as xr

import fipy_fishery as ff

from .._case.rule import parse_rule
from .._report.page import figures_of
from .stock import FILE_NAME, Stock
from .uploads import Upload, named, scratch_folder


@dataclass(frozen=True)
class Outlook:
    """A proposed rule beside today's."""

    stock: Stock
    rule: str
    comparison: xr.Dataset
    today: xr.Dataset  # the steady states
    proposed: xr.Dataset

    @property
    def is_unchanged(self) -> bool:
        return self.today.attrs["harvest_rule"] == self.proposed.attrs["harvest_rule"]


@dataclass(frozen=True)
class Fit:
    result: xr.Dataset
    figures: list[tuple[str, str]]


@lru_cache(1)
def _today(case: ff.Case) -> xr.Dataset:
    return ff.steady_state(case)


def outlook(stock: Stock, rule: str) -> Outlook:
    proposal = parse_rule(rule)
    comparison = ff.compare_rules(stock.case, [proposal], engine="compiled")
    comparison.attrs["command"] = f"fipy-fishery compare {FILE_NAME} --rule {rule}"
    proposed = ff.steady_state(stock.case, rule=proposal)
    return Outlook(stock, rule, comparison, _today(stock.case), proposed)


def best_rule(stock: Stock, rule: str, also: dict[str, Any], min_spr: float | None) -> xr.Dataset:
    """`also` holds the bounds of what is chosen beside the minimum size."""
    given: dict[str, Any] = {"min_spr": min_spr, "engine": "compiled"}
    given["rule"] = replace(parse_rule(rule), threshold=None)
    if also:
        return ff.optimize_rule(stock.case, {"threshold": None} | also, **given)
    return ff.optimize_threshold(stock.case, **given)


def takes(kind: str, option: str) -> bool:
    return option in inspect.signature(getattr(ff, kind)).parameters


def fit(kind: str, upload: Upload, stock: Stock, options: dict[str, Any]) -> Fit:
    with named(upload) as path:
        if takes(kind, "case"):
            options = options | {"case": stock.case}
        result = getattr(ff, kind)(path, **options)
    return Fit(result, figures_of(result))


def accept(stock: Stock, result: xr.Dataset) -> Stock:
    return _changed(stock, partial(ff.update_case, fit=result))


def redo(stock: Stock) -> Stock:
    return _changed(stock, ff.redo_fits)


def _changed(stock: Stock, change: Callable[[Path], object]) -> Stock:
    """Warnings need not be passed on: the case records them, and each result repeats them."""
    with scratch_folder() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", ff.FisheryWarning)
        file = folder / FILE_NAME
        file.write_bytes(stock.text.encode())
        try:
            change(file)
        except ff.InputError as error:
            cure = "Edit the case file under Stock, then accept the fit again."
            raise ff.InputError(re.sub(r"Use --set.*", cure, str(error))) from None
        return Stock.from_upload(file)


def result_file(result: xr.Dataset) -> bytes:
    with scratch_folder() as folder:
        return ff.save_result(result, folder / "result.nc").read_bytes()
