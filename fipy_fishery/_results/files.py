"""Saving results, and opening them again with their case."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from .._case.mixed import MixedFishery, load_case
from .._case.schema import Case
from .._errors import InputError
from .._files import write_whole
from .._laws.management import Management
from .dataset import FORMAT_VERSION

ResultSource = xr.Dataset | str | os.PathLike[str]


def _checksum(result: xr.Dataset) -> str:
    """HDF5 does not notice a changed byte in the data."""
    digest = hashlib.sha256()
    for name in sorted(map(str, result.variables)):
        values = result[name].values
        numeric = values.dtype.kind in "biuf"
        digest.update(name.encode())
        if numeric:  # NaN has many bit patterns
            digest.update(np.nan_to_num(values.astype("<f8"), nan=-1.0).tobytes())
        else:
            digest.update(json.dumps(values.tolist()).encode())
    digest.update(str([result.attrs.get(name) for name in ("case", "harvest_rule")]).encode())
    return digest.hexdigest()


def save_result(result: xr.Dataset, path: str | os.PathLike[str]) -> Path:
    """Write a result as NetCDF. An earlier file stays whole if this fails or is interrupted."""
    stamped = result.assign_attrs(checksum=_checksum(result))
    return write_whole(path, bytes(stamped.to_netcdf(engine="h5netcdf")))


def open_result(path: str | os.PathLike[str]) -> xr.Dataset:
    """A saved result, checked and read into memory. `case_of` gives its case."""
    if not Path(path).is_file():
        raise InputError(f"{path}: no such result file.")
    try:
        result = xr.load_dataset(
            path, engine="h5netcdf", decode_times=False, decode_timedelta=False
        )
    except Exception as error:  # a damaged file can fail anywhere in three libraries
        raise InputError(
            f"{path}: damaged, or not a NetCDF result ({str(error)[:80]}). Run it again."
        ) from None
    _check_format(result, os.fspath(path))
    if result.attrs.pop("checksum", None) not in (None, _checksum(result)):
        raise InputError(f"{path}: damaged, or changed since it was saved. Run it again.")
    return result


def _check_format(result: xr.Dataset, label: str) -> None:
    version = result.attrs.get("format_version")
    if not isinstance(version, int | np.integer) or "kind" not in result.attrs:
        raise InputError(f"{label}: not a result of fipy_fishery.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{label}: written in result format {version}, but this release reads up to "
            f"{FORMAT_VERSION}. Upgrade fipy_fishery."
        )


def as_result(source: ResultSource) -> xr.Dataset:
    if isinstance(source, str | os.PathLike):
        return open_result(source)
    if not isinstance(source, xr.Dataset):
        raise InputError(f"Expected a result or its path; found {type(source).__name__}.")
    _check_format(source, "Dataset")
    return source


def stored_fishery(result: xr.Dataset) -> Case | MixedFishery:
    """A result's case, without the Python functions that it may have used."""
    try:
        return load_case(dict(json.loads(result.attrs["case"])))
    except (KeyError, TypeError, json.JSONDecodeError):
        raise InputError(f"This {result.attrs['kind']} result holds no readable case.") from None


def stored_case(result: xr.Dataset) -> Case:
    """The same. Of a mixed fishery it is the one that gives its name, units and economics."""
    fishery = stored_fishery(result)
    return fishery.lead if isinstance(fishery, MixedFishery) else fishery


def case_of(result: ResultSource) -> Any:
    """The case that a result, or a saved result, was computed from."""
    result = as_result(result)
    if laws := result.attrs.get("python_laws"):
        raise InputError(
            f"This result used a Python function for {laws}, which a result cannot hold. "
            "Use the Case object that made it; solve_adjoint takes it as case=."
        )
    return stored_fishery(result)


def rule_of(result: xr.Dataset) -> Management:
    try:
        return Management.from_record(json.loads(result.attrs["harvest_rule"]))
    except (KeyError, TypeError, json.JSONDecodeError):
        raise InputError(f"This {result.attrs['kind']} result holds no harvest rule.") from None
