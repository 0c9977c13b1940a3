"""The test of some procedures in plain words."""

import numpy as np
import xarray as xr

from .._numbers import ROUND_OFF
from .._results.amounts import percent
from .._results.wording import procedure_name, quantity, quantity_with_error

_CLEAR = 2.0  # standard errors
_ALIKE = 0.002  # share of the landings: about the error of the mesh


def procedures_verdict(result: xr.Dataset) -> str:
    """Which are safe enough, and only then which of those lands most."""
    if "safe" not in result:
        return f"This case cannot show risk. {_lands_most(result, 'Of these procedures')}"
    judged = result.attrs["judged_by"]
    when = "in any year" if judged == "risk" else "in any year of the second half"
    test = (
        f"a chance of at most {percent(result.attrs['max_risk'])} that spawning falls under 20% "
        f"of the unfished stock's {when}"
    )
    why = "" if judged == "risk" else "The stock may be too low already, so later years count. "
    safe = result.isel(procedure=np.flatnonzero(result["safe"]))
    if not safe.sizes["procedure"]:
        if np.ptp(result[judged].values) == 0:
            return (
                f"{why}No procedure is safe enough, which would take {test}. With each, that "
                f"chance is {quantity(result.isel(procedure=0), judged)}."
            )
        nearest = result.isel(procedure=int(result[judged].values.argmin()))
        return (
            f"{why}No procedure is safe enough, which would take {test}. The nearest is "
            f"{_name(nearest)}, at {quantity(nearest, judged)}."
        )
    names = "; ".join(map(procedure_name, safe["procedure"].values.tolist()))
    text = f"{why}Safe enough, with {test}: {names}."
    if safe.sizes["procedure"] > 1:
        text += f" {_lands_most(safe, 'Of those')}"
    return text + _doubt(result, judged)


def _name(row: xr.Dataset) -> str:
    return procedure_name(row["procedure"].item())


def _lands_most(result: xr.Dataset, which: str) -> str:
    landings = result["mean_yield"].values
    best = result.isel(procedure=int(landings.argmax()))
    level = result["procedure"].values[landings >= (1 - _ALIKE) * landings.max()]
    who = f"{_name(best)} lands most"
    if level.size > 1:
        who = f"{' and '.join(map(procedure_name, level))} land most, and about alike"
    return f"{which}, {who}: {quantity(best, 'mean_yield')}."


def _doubt(result: xr.Dataset, judged: str) -> str:
    limit = result.attrs["max_risk"]
    error = np.sqrt(limit * (1 - limit) / result["valid"].sum().item())
    close = result["procedure"].values[abs(result[judged].values - limit) < _CLEAR * error]
    are_draws_alike = (result["mean_yield_se"] <= ROUND_OFF * result["mean_yield"]).all()
    if are_draws_alike or not close.size:
        return ""
    return f" More draws could change the verdict on {'; '.join(map(procedure_name, close))}."


def procedures_advice(result: xr.Dataset) -> list[tuple[str, str]]:
    advice = []
    for place in range(result.sizes["procedure"]):
        row = result.isel(procedure=place)
        text = (
            f"It lands {quantity_with_error(row, 'mean_yield', 'mean_yield')} (+/- is a standard "
            f"error), which changes by {quantity(row, 'yield_variation')} "
            "from one year to the next."
        )
        if "safe" in row:
            text += (
                f" Spawning falls under 20% at some time in {quantity(row, 'risk')} of the draws, "
                f"and in the second half in {quantity(row, 'late_risk')}."
            )
        advice.append((_name(row), text))
    return advice
