"""A result's figures as rows and tables of text, for the terminal and the pages."""

import math
from typing import Any

import numpy as np
import xarray as xr

from .._case.filled import stated_landings
from .._case.schema import Case
from .amounts import amount, greatest_size, number_text, percent, scale_of
from .dataset import PARTS, scalars
from .fortunes import lower_catch_text, meets_target
from .tables import to_frame
from .wording import (
    NO_VALUE,
    case_in,
    cell_text,
    objective_name,
    parameter_name,
    procedure_name,
    quantity,
    quantity_with_error,
    rule_name,
)

# These show only where the case gives them a meaning.
_SPECIAL = """reserve_biomass_share illegal_landing_rate trophy_rate psd stunted_l_inf
    wild_recruits stocked_recruits wild_recruits_lost"""
_MAIN = {
    "steady": f"yield_rate revenue_rate profit_rate biomass spr {_SPECIAL}",
    "simulate": """revenue profit fish_landed fish_landed_illegally final_population
        quota_short_from""",
    "optimize": f"""threshold upper gear_l50 gear_l95 gear_falling_l95 gear_falling_l50 gear_power
        closed_share reserve_count poaching quota effort keep_sex
        limit_cv illegal_keep voluntary_release release_mortality displaced
        revenue profit objective gain_over_today constraint_cost binding_species
        yield_rate spr {_SPECIAL}""",
    "control": "revenue profit objective gain_over_constant loss_to_full long_run_threshold spr",
    "fit_lengths": "spr fishing_rate f_over_m gear_l50 gear_l95 fish_measured",
    "reference": "effort_spr effort_msy binding_species f_spr f_01 f_max f_msy msy l_opt lc_opt",
    "evaluate": "draws",
    "uncertainty": "robust_threshold robust_objective gain_over_today robust_spr_risk "
    "cautious_threshold",
}
_VIABILITY = """dead_release_rate replacement_fished replacement_index persistence
    persistence_unharvested steepness unfished_recruits"""
_MORE = {
    "steady": f"threshold upper fishing_rate population crowding {_VIABILITY} critical_crowding",
    "simulate": """threshold upper fishing_rate revenue_tail_corrected fish_dead_releases
        final_crowding crowding_settling_time population_settling_time""",
    "optimize": f"""fishing_rate stocking_rate release_length revenue_tail_corrected {_VIABILITY}
        today_threshold today_spr long_run_threshold recruit_value release_value""",
    "control": """constant_threshold gain_over_today today_threshold today_spr time_near_long_run
        recruit_value release_value gap""",
    "fit_lengths": "spr_low spr_high",
    "reference": "threshold spr_target",
    "evaluate": "invalid_draws",
    "uncertainty": """robust_low robust_high best_threshold_05 best_threshold_50 best_threshold_95
        spr_target today_threshold today_spr today_spr_low today_spr_high draws invalid_draws""",
}
_WORKINGS = ("residual_sd", "rows", "rows_dropped", "fish")  # of a fit
# Left out while they only repeat another figure.
_REPEATS = {"profit": "revenue", "profit_rate": "revenue_rate"}
_OBJECTIVES = ("revenue", "profit", "discounted_yield", "yield_rate", "yield_per_recruit")
_ONLY_IF_ANY = (
    *(
        "dead_release_rate",
        "fish_dead_releases",
        "stocking_rate",
        "constraint_cost",
        "revenue_rate",
    ),
    *("illegal_landing_rate", "fish_landed_illegally"),
)
_ONLY_MONEY = ("profit", "revenue_rate", "profit_rate", "revenue_tail_corrected")
# Columns, and a short heading for those whose long name would not do.
_TABLES: dict[str, dict[str, str]] = {
    "fit_lengths": {"spr_if": ""},
    "fit_creel": {"fitted_cut": "", "observed_cut": ""},
    "reference": {
        "lever_setting": "To reach the target alone",
        "lever_yield_given_up": "Landed weight given up",
        "lever_landings_given_up": "Fish landed given up",
    },
    "sensitivity": {"threshold": "Best minimum size", "objective": "", "spr": "SPR"},
    "compare": {
        "gain_over_today": "Gain",
        "years_of_lower_catch": "Lower catch",
        "deepest_loss": "Deepest fall",
        "payback_year": "Paid back",
        "yield_rate": "Long-run catch",
        "spr": "SPR",
        "quota_short_from": "Quota not caught from",
        "gain_taken_back": "Share of the change in SPR that anglers take back",
        "illegal_landing_rate": "Undersized landings",
        "trophy_rate": "Trophies",
        "psd": "PSD",
    },
    "evaluate": {
        "risk": "Risk",
        "late_risk": "Late risk",
        "mean_yield": "Mean landings",
        "yield_variation": "Change from year to year",
        "years_to_recover": "Years to recover",
    },
    "convergence": {"revenue": "", "revenue_error": "Its error", "observed_order": "Order"},
    "uncertainty": {
        "sobol_first": "Share of the doubt that it causes",
        "sobol_total": "Counting its interactions",
    },
    "scan": {"revenue": "", "revenue_error": "Its error"},
    "trade_off": {"revenue": "", "spr": "SPR"},
}
# The same for each fleet or sex. A figure over time is left out.
_OF_PARTS = {
    "threshold": "Minimum size",
    "fishing_rate": "Fishing rate",
    "closed_share": "Closed",
    "biomass": "Biomass",
    "today_spr": "Today's SPR",
    "spr": "SPR",
    "l_inf": "",
    "l_inf_se": "Its standard error",
    "k": "",
    "k_se": "Its standard error",
    "t0": "",
    "cv": "",
    "f_spr": "Its rate for the target",
    "effort_spr": "Effort for the target",
    "effort_msy": "Effort for its greatest yield",
    "robust_objective": "Expected value",
    "robust_spr_risk": "Chance of missing the target",
    "gain_over_today": "Gain",
    "today_yield_rate": "Today's long-run catch",
    "yield_rate": "Long-run catch",
    "dead_release_weight": "Dead discards",
    "discounted_yield": "",
    "fish_dead_releases": "Dead discards",
}
_YEARS = {
    "yearly_fishing_rate": "Fishing rate",
    "yearly_spr": "SPR",
    "yearly_recruitment": "Recruits, over the mean",
}
Rows = list[tuple[str, str]]
_SAME = 1e-7  # share


def main_rows(result: xr.Dataset) -> Rows:
    """The few figures that matter most."""
    own = [n for n in scalars(result) if not n.endswith(("_se", "_error")) and n not in _WORKINGS]
    if "sex_l_inf" in result:  # a table gives both sexes
        return []
    names = _MAIN.get(result.attrs["kind"], "").split() or own
    if result.attrs["kind"] == "optimize" and case_in(result).economics.infinite:
        names = [name for name in names if name not in ("revenue", "profit")]  # to the horizon only
    return _rows(result, names)


def more_rows(result: xr.Dataset) -> Rows:
    return _rows(result, _MORE.get(result.attrs["kind"], "").split() or list(_WORKINGS))


def _rows(result: xr.Dataset, names: list[str]) -> Rows:
    values = scalars(result)
    names = _suited(case_in(result), names) if "case" in result.attrs else names
    if "wild_recruits_lost" not in values:  # there is one kind of recruit
        names = [name for name in names if name not in ("wild_recruits", "stocked_recruits")]
    totals = [values.get(name) for name in names if name in _OBJECTIVES]
    rows = [
        (
            _label(result, name),
            quantity_with_error(result, name, _greatest_alike(result, name, names)),
        )
        for name in names
        if name in values
        and not (name in _ONLY_IF_ANY and values[name] == 0)
        and not _is_among(values[name], [values.get(_REPEATS.get(name, ""))])
        and not (name == "objective" and _is_among(values[name], totals))
    ]
    return [(label, text) for label, text in rows if text != NO_VALUE]


def _greatest_alike(result: xr.Dataset, name: str, names: list[str]) -> str:
    """The greatest figure of the same kind, so that all of them are given in one unit."""
    unit = result[name].attrs["units"]
    alike = [n for n in names if n in result and result[n].ndim == 0 and result[n].units == unit]
    numbers = [other for other in alike if not isinstance(result[other].item(), str)]
    return max(numbers, default=name, key=lambda other: greatest_size([result[other].item()]))


def is_priced(case: Case) -> bool:
    return "economics.objective" not in case._defaults


def _suited(case: Case, names: list[str]) -> list[str]:
    """The figures, without those that the case gives no scale for."""
    if not is_priced(case):
        names = ["discounted_yield" if n == "revenue" else n for n in names if n not in _ONLY_MONEY]
    if "recruitment.stocking" in case._defaults:
        names = ["yield_per_recruit" if n == "yield_rate" else n for n in names]
        names = [name for name in names if name != "stocking_rate"]
    if stated_landings(case) and not case.recruitment.has_steepness:  # its recruits are not stocked
        names = [name for name in names if name != "stocking_rate"]
    if case.fertility.scale is None:
        names = [name for name in names if not name.startswith(("replacement", "critical"))]
    return names


def _label(result: xr.Dataset, name: str) -> str:
    if name == "objective":
        has_rest = result.attrs.get("terminal") == "stationary"
        return objective_name(result) + (", with the worth of the stock left" if has_rest else "")
    if name == "spr" and "species" in result.dims:
        return "Lowest SPR of any species"
    label = result[name].attrs["long_name"].removesuffix(" a year")
    is_plain_sum = label.startswith("Discounted") and not case_in(result).economics.discount_rate
    return label.replace("Discounted", "Total") if is_plain_sum else label


def _is_among(value: float, others: list[Any]) -> bool:
    return any(other is not None and math.isclose(value, other, rel_tol=_SAME) for other in others)


def summary_tables(result: xr.Dataset) -> list[list[list[str]]]:
    """Each is a header row, and then its rows."""
    wanted = [_TABLES.get(result.attrs["kind"], {})]
    if result.sizes.get("year", 0) > 1:
        wanted.insert(0, _YEARS)
    return [table for columns in wanted if (table := _table(result, columns))] + part_tables(result)


def part_tables(result: xr.Dataset) -> list[list[list[str]]]:
    """Those by fleet, sex or species."""
    wanted = [_of_parts(result, axis) for axis in PARTS if axis in result.dims]
    return [table for columns in wanted if (table := _table(result, columns))]


def _of_parts(result: xr.Dataset, axis: str) -> dict[str, str]:
    headings = {f"{axis}_{name}": heading for name, heading in _OF_PARTS.items()}
    names = [n for n in headings if n in result and not {"time", "effort"} & set(result[n].dims)]
    if f"{axis}_yield_rate" in names:  # the long run then says enough
        names = [name for name in names if not name.endswith(("_yield", "_releases"))]
    today = result.get(f"{axis}_today_yield_rate")
    if (
        today is not None
        and f"{axis}_yield_rate" in names
        and np.allclose(today, result[f"{axis}_yield_rate"], rtol=_SAME)
    ):
        names.remove(str(today.name))
    if f"{axis}_today_spr" in names and f"{axis}_biomass" in names:  # the table is wide enough
        names = [name for name in names if not name.endswith(("biomass", "fishing_rate"))]
    if result.attrs["kind"] == "compare":  # each rule's name says what it is
        names = [name for name in names if not name.endswith(("threshold", "fishing_rate"))]
    return {
        name: headings[name] or _label(result, name).partition(", by")[0]
        for name in names
        if "dead" not in name or result[name].any()
    }


def _table(result: xr.Dataset, wanted: dict[str, str]) -> list[list[str]]:
    headings = {
        name: heading
        for name, heading in wanted.items()
        if name in result and (name not in _ONLY_IF_ANY or result[name].any())
        if "safe" in result or name not in ("risk", "late_risk", "years_to_recover")
    }
    if not headings:
        return []
    frame = to_frame(result, list(headings))
    columns = [
        _column(result, str(name), headings.get(str(name), ""), frame[name].tolist())
        for name in frame
    ]
    return [list(row) for row in zip(*columns, strict=True)]


def _column(result: xr.Dataset, name: str, heading: str, values: list[Any]) -> list[str]:
    about = result[name].attrs
    heading = heading or (parameter_name(name) if "." in name else about["long_name"])
    if name in ("key", "parameter"):
        return ["What varies", *map(parameter_name, values)]
    if name in PARTS:
        return [heading, *values]
    if name == "procedure":
        return [heading, *map(procedure_name, values)]
    if result.attrs["kind"] == "evaluate":
        rows = (result.isel(procedure=place) for place in range(len(values)))
        return [heading, *(quantity_with_error(row, name, name) for row in rows)]
    if name == "year":
        return [heading, *(f"{year:g}" for year in values)]
    if name == "rule":
        return [heading, *(rule_name(text, case_in(result).units) for text in values)]
    if name == "value" or "." in name:
        return ["Value" if name == "value" else heading, *(number_text(v, 6) for v in values)]
    if name == "years_of_lower_catch":
        return [heading, *(lower_catch_text(result, place) for place in range(len(values)))]
    if (result.attrs["kind"], name) == ("compare", "spr"):
        return [heading, *(_judged_spr(result, place) for place in range(len(values)))]
    if name == "lever_setting":
        return [heading, *map(_setting, values, result["lever_unit"].values)]
    numbers = np.array([v for v in values if isinstance(v, float) and math.isfinite(v)])
    size = float(np.abs(numbers).max(initial=0)) or 1.0
    is_gain = (result.attrs["kind"], name) == ("compare", "gain_over_today")
    beside = result["objective"].values[0] if is_gain else 0.0  # as in the sentences
    unit = (
        ""
        if name in ("payback_year", "quota_short_from")
        else scale_of(size, about["units"], beside).label
    )
    digits = 2 if name.endswith("_error") else 3
    digits = 7 if (result.attrs["kind"], name) == ("convergence", "revenue") else digits
    return [
        f"{heading} ({unit})" if unit else heading,
        *(cell_text(result, name, value, digits, size, beside) for value in values),
    ]


def _judged_spr(comparison: xr.Dataset, place: int) -> str:
    row = comparison.isel(rule=place)
    is_short = row["spr"].notnull() and not meets_target(row, case_in(row).uncertainty.spr_target)
    return f"{quantity(row, 'spr')}, too low" if is_short else quantity(row, "spr")


def _setting(value: float, unit: str) -> str:
    if not math.isfinite(value):
        return "cannot get there"
    return percent(value) if unit == "1" else amount(value, unit)
