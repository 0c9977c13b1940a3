"""A curve fitted to each sex of one table, as one result."""

import json
import math
from collections.abc import Callable

import xarray as xr

from .._errors import InputError
from .._findings.sexes import SEXES
from .._laws.kinds import FEMALE, MALE
from .._results.dataset import said_of_each
from .._tables.numbers import Cell, text_of
from .._tables.reader import Table
from .._tables.vocabulary import meaning, plain

_CODES = {"females": FEMALE, "males": MALE, "unknown": math.nan}


def sex_of(cell: Cell) -> float:
    """Numbers are refused, as agencies differ on which sex is 1."""
    found = meaning("sexes", plain(text_of(cell)))
    if found is None:
        raise InputError(f"{text_of(cell)!r} is no sex that is known. Write F, M or U for unknown.")
    return _CODES[found]


def fit_each_sex(table: Table, fit: Callable[[Table], xr.Dataset]) -> xr.Dataset:
    """The plain names are the females'. Both sexes' estimates are along "sex"."""
    table = table.without(table.values["sex"].isna(), "of unknown sex")
    fits = {}
    for sex, name in SEXES.items():
        try:
            fits[name] = fit(
                table.without(table.values["sex"] != sex, "of the other sex").own_copy()
            )
        except InputError as error:
            raise InputError(f"For the {name}: {error}") from None
    result = fits["females"].assign_coords(
        sex=("sex", list(fits), {"long_name": "Sex", "units": "1"})
    )
    for variable, own in fits["females"].data_vars.items():
        if "line" not in own.dims and not str(variable).startswith("curve"):
            both = xr.concat([one[variable] for one in fits.values()], "sex")
            result[f"sex_{variable}"] = both.assign_attrs(long_name=f"{own.long_name}, by sex")
    males = fits["males"]
    drawn = [
        name
        for name, own in males.variables.items()
        if own.ndim == 1 and "parameter" not in str(name)
    ]
    result = result.assign(males[drawn].rename({name: f"males_{name}" for name in drawn}).data_vars)
    titled = {name.capitalize(): one for name, one in fits.items()}
    for which in ("warnings", "notes"):
        result.attrs[which] = json.dumps(said_of_each(titled, which))
    result.attrs["understood"] = " ".join(
        f"{n.capitalize()}: {one.understood}" for n, one in fits.items()
    )
    return result
