"""All that the explorer solves or fits. Each is a call that the command line can repeat."""

import inspect
import os
import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import xarray as xr

import fipy_fishery as ff

from .._case.rule import parse_rule, split_key
from .._laws.completion import complete
from .._laws.management import Management
from .._questions.compare_rules import Comparer
from .._quoting import command_text
from .._report.page import figures_of
from .._steady.figures import density_at, profile_lengths
from .preview import Preview, preview_of
from .stock import FILE_NAME, Stock
from .uploads import Upload, named, scratch_folder

_PROFILE_POINTS = 161


@dataclass(frozen=True)
class Outlook:
    """A proposed rule beside today's."""

    stock: Stock
    rule: str
    comparison: xr.Dataset
    profiles: dict[str, xr.DataArray]  # the steady fish by length; none for several species
    is_unchanged: bool


@dataclass(frozen=True)
class Fit:
    """`result` is the reason, where there is no fit."""

    result: xr.Dataset | ff.FisheryError
    figures: list[tuple[str, str]]
    preview: Preview | None


@lru_cache(2)
def _comparer(case: ff.Case) -> Comparer:
    return Comparer(case, "compiled")


@lru_cache(8)
def _profile(case: ff.Case, rule: Management) -> xr.DataArray:
    problem = _comparer(case).problem
    lengths = profile_lengths(problem.laws, _PROFILE_POINTS)
    unit = case.units.length
    return xr.DataArray(
        density_at(problem.steady.under(rule, thorough=True), lengths),
        {"length": ("length", lengths, {"units": unit})},
        attrs={"units": f"fish/{unit}"},
    )


def compared(stock: Stock, rules: Sequence[str]) -> xr.Dataset:
    proposals = list(map(parse_rule, rules))
    if isinstance(stock.case, ff.Case):
        comparison = _comparer(stock.case).compare(proposals)
    else:
        comparison = ff.compare_rules(stock.case, proposals, engine="compiled")
    words = ["fipy-fishery", "compare", FILE_NAME, *(w for rule in rules for w in ("--rule", rule))]
    return comparison.assign_attrs(command=command_text(words, on_windows=os.name == "nt"))


def outlook(stock: Stock, rule: str) -> Outlook:
    comparison = compared(stock, [rule])
    case = stock.case
    if not isinstance(case, ff.Case):
        return Outlook(stock, rule, comparison, {}, rule == "effort=1")
    today = complete(case)
    new = complete(case, parse_rule(rule))
    rules = {"unfished": today.unfished, "today": today, "new": new}
    profiles = {name: _profile(case, own) for name, own in rules.items()}
    return Outlook(stock, rule, comparison, profiles, new == today)


def without(rule: str, keys: Sequence[str]) -> str:
    """The text of a rule without these keys, whoever they are for."""
    parts = rule.split(",")
    return ",".join(part for part in parts if split_key(part.partition("=")[0])[1] not in keys)


def best_rule(stock: Stock, rest: str, min_spr: float | None, also: dict[str, Any]) -> xr.Dataset:
    """`also` holds the bounds of what is chosen beside the minimum size."""
    given: dict[str, Any] = {"min_spr": min_spr, "engine": "compiled"}
    given["rule"] = parse_rule(rest) if rest else None
    if also:
        return ff.optimize_rule(stock.case, {"threshold": None} | also, **given)
    return ff.optimize_threshold(stock.case, **given)


def by_size(stock: Stock, rest: str, min_spr: float | None) -> xr.Dataset:
    """The best size with the curves over all sizes. If none meets the target, that is let go."""
    try:
        return best_rule(stock, rest, min_spr, {})
    except ff.InfeasibleError:
        return best_rule(stock, rest, None, {})


def takes(kind: str, option: str) -> bool:
    return option in inspect.signature(getattr(ff, kind)).parameters


def fit(kind: str, upload: Upload, stock: Stock | None, options: dict[str, Any]) -> Fit:
    with named(upload) as path:
        preview = preview_of(path, kind, options)
    try:
        if takes(kind, "case"):
            if stock is None:
                raise ff.InputError("Lengths need the four starred numbers under Stock first.")
            options = options | {"case": stock.case}
        with named(upload) as path:
            result = getattr(ff, kind)(path, **options)
    except ff.FisheryError as error:
        return Fit(error, [], preview)
    return Fit(result, figures_of(result), preview and preview.as_fitted(result))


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
