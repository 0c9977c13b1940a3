"""Results as JSON and CSV."""

import json
import math
from typing import Any

import pandas as pd
import xarray as xr

from .dataset import PARTS, remarks, scalars

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _finite(value: Any) -> Any:
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def to_json(result: xr.Dataset, lists: list[str]) -> str:
    """Scalars at the top level, with the named arrays. What is undefined is null."""
    listed = [name for name in lists if name in result and not PARTS.keys() & result[name].dims]
    content = scalars(result) | {name: result[name].values.tolist() for name in listed}
    axes = {axis for name in listed for axis in result[name].dims}
    about = {PARTS[axis]: _parts(result, axis, axes) for axis in PARTS if axis in result.dims} | {
        "units": {name: result[name].attrs["units"] for name in content},
        "warnings": remarks(result, "warnings"),
        "notes": remarks(result, "notes"),
        "settings": {
            name: value
            for name, value in result.attrs.items()
            if name not in ("case", "sheet", "warnings", "own_warnings", "notes")
        },
    }
    return json.dumps({name: _finite(value) for name, value in content.items()} | about, indent=1)


def _parts(result: xr.Dataset, axis: str, other_axes: set[Any]) -> dict[str, Any]:
    """Each fleet's or sex's figures, under the names that their totals have."""
    names = [
        str(name)
        for name, variable in result.data_vars.items()
        if str(name).startswith(f"{axis}_") and set(variable.dims) <= {axis, *other_axes}
    ]
    return {
        part: {
            name.removeprefix(f"{axis}_"): _finite(result[name].sel({axis: part}).values.tolist())
            for name in names
        }
        for part in result[axis].values.tolist()
    }


def _inert(cell: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    return (
        f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS) else cell
    )


def to_frame(result: xr.Dataset, names: list[str]) -> pd.DataFrame:
    """The named variables, after the coordinates that label their rows."""
    chosen = result[names]
    return chosen.to_dataframe().reset_index()[[*chosen.coords, *names]]


def to_csv(frame: pd.DataFrame) -> bytes:
    return frame.map(_inert).rename(columns=_inert).to_csv(index=False).encode()
