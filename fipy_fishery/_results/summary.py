"""A result's main figures as text, for the terminal and the report."""

import math
from typing import Any

import xarray as xr

from .._case.filled import filled
from .dataset import scalars
from .files import stored_case
from .tables import to_frame

_RULE = "threshold upper fishing_rate release_length"
_VIABILITY = (
    "spr replacement_fished replacement_index persistence persistence_unharvested steepness "
    "wild_recruits_lost stunted_l_inf"
)
_TODAY = "today_threshold gain_over_today today_spr"
_LONG_RUN = "long_run_threshold recruit_value release_value"
_SHOWN = {
    "steady": f"""{_RULE} crowding population biomass yield_rate revenue_rate profit_rate
        dead_release_rate illegal_landing_rate trophy_rate psd {_VIABILITY} critical_crowding""",
    "simulate": f"""{_RULE} revenue profit revenue_tail_corrected final_crowding final_population
        fish_landed fish_dead_releases crowding_settling_time population_settling_time""",
    "optimize": f"""{_RULE} stocking_rate revenue profit objective revenue_tail_corrected
        constraint_cost yield_rate dead_release_rate {_VIABILITY} {_TODAY} {_LONG_RUN}""",
    "control": f"""revenue profit objective gap constant_threshold gain_over_constant loss_to_full
        {_LONG_RUN} time_near_long_run single_crossing spr {_TODAY}""",
    "fit_lengths": "spr spr_low spr_high fishing_rate f_over_m gear_l50 gear_l95 fish_measured",
    "reference": "threshold f_01 f_max spr_target f_spr f_msy msy l_opt lc_opt",
    "uncertainty": f"""robust_threshold robust_low robust_high robust_objective best_threshold_05
        best_threshold_50 best_threshold_95 spr_target robust_spr_risk cautious_threshold
        {_TODAY} draws invalid_draws""",
}
# Left out while they only repeat another figure.
_REPEATS = {"profit": "revenue", "objective": "revenue", "profit_rate": "revenue_rate"}
_ONLY_IF_ANY = ("dead_release_rate", "fish_dead_releases", "stocking_rate", "illegal_landing_rate")
_IN_WEIGHT = {"revenue": "discounted_yield"}
_ONLY_MONEY = ("profit", "revenue_rate", "profit_rate", "revenue_tail_corrected")
TABLES = {
    "fit_lengths": ["spr_if"],
    "fit_creel": ["fitted_cut", "observed_cut"],
    "reference": ["lever_setting", "lever_unit", "lever_yield_given_up"],
    "sensitivity": ["threshold", "objective", "crowding", "replacement_index", "spr"],
    "compare": [
        "objective",
        "gain_over_today",
        "years_of_lower_catch",
        "deepest_loss",
        "payback_year",
        "spr",
    ],
    "convergence": [
        "revenue",
        "revenue_error",
        "observed_order",
        "final_crowding",
        "final_population",
    ],
    "uncertainty": ["sobol_first", "sobol_total"],
    "scan": ["revenue", "revenue_error"],
    "trade_off": ["revenue", "spr"],
}


def number_text(value: Any, digits: int = 4) -> str:
    if isinstance(value, bool | str):
        return value if isinstance(value, str) else "yes" if value else "no"
    if not math.isfinite(value):
        return "none"
    if digits <= 2:  # an error is known to no more
        value = float(f"{value:.{digits}g}")
    return f"{value:,.0f}" if 10**digits - 0.5 <= abs(value) < 1e15 else f"{value:,.{digits}g}"


def quantity(result: xr.Dataset, name: str, digits: int = 4, with_error: bool = False) -> str:
    value, unit = result[name].item(), result[name].attrs["units"]
    text = (
        f"{value:.0%}"
        if name.endswith("_risk") and math.isfinite(value)
        else number_text(value, digits)
    )
    errors = [result[n].item() for n in (f"{name}_error", f"{name}_se") if n in result]
    if with_error and errors and errors[0] > 0:
        text += f" +/- {number_text(errors[0], 2)}"
    unit = {"1/year": "a year", "year": "years"}.get(unit, unit)
    return text if unit in ("1", "as in the data") or text == "none" else f"{text} {unit}"


def _defaults(result: xr.Dataset) -> dict[str, Any]:
    return filled(stored_case(result))._defaults if "case" in result.attrs else {}


def summary_rows(result: xr.Dataset) -> list[tuple[str, str]]:
    values, kind = scalars(result), result.attrs["kind"]
    names = _SHOWN.get(kind, "").split() or [
        name for name in values if not name.endswith(("_se", "_error"))
    ]
    if "economics.objective" in _defaults(result):  # nothing was priced
        names = [_IN_WEIGHT.get(name, name) for name in names if name not in _ONLY_MONEY]
    if "recruitment.stocking" in _defaults(result):
        names = [
            {"yield_rate": "yield_per_recruit"}.get(n, n) for n in names if n != "stocking_rate"
        ]
    return [
        (result[name].attrs["long_name"], quantity(result, name, 6 if "fit" in kind else 4, True))
        for name in names
        if name in values
        and not (name in _ONLY_IF_ANY and values[name] == 0)
        and not math.isclose(
            values[name], values.get(_REPEATS.get(name, ""), math.nan), rel_tol=1e-7
        )
    ]


def summary_table(result: xr.Dataset, in_words: bool = False) -> list[list[str]]:
    """A header row and the rows, for a result that is a table. Otherwise nothing."""
    names = [name for name in TABLES.get(result.attrs["kind"], []) if name in result]
    if not names:
        return []
    frame = to_frame(result, names)
    header = []
    for name in map(str, frame):
        about = result[name].attrs
        text = about["long_name"] if in_words else name
        header.append(text if about["units"] == "1" else f"{text} ({about['units']})")
    rows = frame.astype(object).to_numpy().tolist()
    return [header, *([number_text(cell) for cell in row] for row in rows)]
