"""`redo_fits`: stale fits made again, from what the case has kept of them."""

import os
from typing import Any

import numpy as np
import xarray as xr

from .._case.filled import filled
from .._case.fitted import can_be_redone, changed_keys
from .._case.load import load_case
from .._case.schema import Case
from .._case.uncertain import Fit
from .._errors import InputError
from .._results.dataset import Findings, finish
from .into import update_case
from .lengths import fit_again


def redo_fits(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Fit a case file's fishing rate again if what it rested on has changed, and write it in.

    This serves fits to lengths and catch curves, and needs no sheet. It returns the keys that were
    set: none if no fit is stale.
    """
    case = load_case(path)
    stale = {name: fit for name, fit in case.uncertainty.fits.items() if changed_keys(case, name)}
    keys: dict[str, Any] = {}
    for name, fit in stale.items():
        if can_be_redone(name, fit):
            again = _lengths(case, fit) if fit.sheet else _catch_curve(case, fit)
            keys |= update_case(path, again)
    if stale and not keys:
        sources = " and ".join(str(fit.source) for fit in stale.values())
        raise InputError(f"{path} does not keep the data of {sources}. Fit that sheet again.")
    return keys


def _lengths(case: Case, fit: Fit) -> xr.Dataset:
    try:
        return fit_again(case, fit)
    except InputError:
        if "harvest.threshold" not in changed_keys(case, "lengths"):
            raise
    raise InputError(
        f"{fit.source} cannot have been sampled under the minimum size that the case now has. "
        "harvest.threshold is the limit in force when the fish were measured: put it back, and "
        "try a new limit with `compare`."
    )


def _catch_curve(case: Case, fit: Fit) -> xr.Dataset:
    """The same catch curve. Only the share of its mortality that is natural has changed."""
    then = fit.rested_on or {}
    natural = then.get("mortality.rate") or -np.log1p(-then.get("mortality.annual", 0.0))
    findings = Findings(
        {
            "total_mortality": filled(case).harvest.max_rate + natural,
            "covariance": (("parameter", "other_parameter"), np.array(fit.covariance)),
        },
        settings={"source": fit.source, "understood": fit.understood},
        warnings=list(fit.warnings),
        labels={"total_mortality": {"long_name": "Total mortality", "units": "1/year"}},
    )
    return finish("fit_catch_curve", None, findings)
