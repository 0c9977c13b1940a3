"""Results as JSON and CSV."""

import json
import math
from typing import Any

import pandas as pd
import xarray as xr

from .dataset import remarks, scalars

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _finite(value: Any) -> Any:
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def to_json(result: xr.Dataset, lists: list[str]) -> str:
    """Scalars at the top level, with the named arrays. What is undefined is null."""
    content = scalars(result) | {n: result[n].values.tolist() for n in lists if n in result}
    about = {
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
