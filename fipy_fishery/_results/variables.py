"""The long name and unit of every variable. A name means the same in Dataset, NetCDF and JSON."""

from .._case.filled import has_money
from .._case.schema import Case

_L = "{length}"
_W = "{weight}"
_M = "{currency}"
_V = "{value}"
_O = "{objective}"  # a value, or a value a year over an endless undiscounted future
_FISH_RATE = "fish/year"
_DENSITY = "fish/{length}"

VARIABLES: dict[str, tuple[str, str]] = {
    # Coordinates
    "time": ("Time", "year"),
    "step_time": ("Time at mid-step", "year"),
    "year": ("Year from the start", "year"),
    "length": ("Length", _L),
    "band": ("Middle of a band of lengths", _L),
    "band_from": ("Start of a band of lengths", _L),
    "length_width": ("Width of the cell", _L),
    "crowding_level": ("Crowding index", "1"),
    "equilibrium": ("Steady state, in order of crowding", "1"),
    "range": ("Range, in order", "1"),
    "zero": ("Zero, in order of length", "1"),
    "iteration": ("Iteration", "1"),
    "rule": ("Rule", "1"),
    "draw": ("Draw", "1"),
    "quantile": ("Quantile", "1"),
    "parameter": ("Parameter", "1"),
    "other_parameter": ("Parameter", "1"),
    "variation": ("Variation", "1"),
    "key": ("Key varied", "1"),
    "value": ("Value of the key, in its own unit", "1"),
    "courant": ("Courant number", "1"),
    "cells": ("Cells", "1"),
    "groups": ("Groups of fish that grow alike", "1"),
    # The rule
    "threshold": ("Minimum landing size", _L),
    "threshold_error": ("Mesh error of the minimum landing size", _L),
    "upper": ("Maximum landing size", _L),
    "fishing_rate": ("Fishing rate", "1/year"),
    "stocking_rate": ("Fish stocked", _FISH_RATE),
    "season_days": ("Open season", "day"),
    "bag": ("Bag limit", "fish"),
    "effective_rate": ("Mean fishing rate, after the season and the bag", "1/year"),
    "harvest_rate": ("Landed rate u", "1/year"),
    "kept_share": ("Share kept of the fish caught", "1"),
    # The stock, steady or over time
    "density": ("Density", _DENSITY),
    "steady_density": ("Steady density under the rule", _DENSITY),
    "unharvested_density": ("Steady density without fishing", _DENSITY),
    "crowding": ("Crowding index", "1"),
    "population": ("Population", "fish"),
    "biomass": ("Biomass", _W),
    "spawning_output": ("Spawning output", "1/year"),
    "wild_recruits": ("Wild recruits", _FISH_RATE),
    "stocked_recruits": ("Stocked fish that become recruits", _FISH_RATE),
    "wild_recruits_lost": (
        "Wild recruits lost to stocking; below 0 if it adds to them",
        _FISH_RATE,
    ),
    "release_length": ("Length of the fish stocked", _L),
    "revenue_rate": ("Revenue a year", _M + "/year"),
    "profit_rate": ("Profit a year", _M + "/year"),
    "yield_rate": ("Landed weight a year", _W + "/year"),
    "landing_rate": ("Fish landed a year", _FISH_RATE),
    "dead_release_rate": ("Released fish that die a year", _FISH_RATE),
    "dead_release_weight": ("Weight of released fish that die a year", _W + "/year"),
    "stunted_l_inf": ("Length at which fish stop growing", _L),
    "caught_rate": ("Fish caught a year, kept or not", _FISH_RATE),
    "trophy_rate": ("Trophies caught a year", _FISH_RATE),
    "illegal_landing_rate": ("Illegal fish landed a year", _FISH_RATE),
    "mean_landed_length": ("Mean length landed", _L),
    "psd": ("Proportional size distribution (PSD)", "1"),
    "cycle_error": ("Share by which long-run figures may miss the yearly cycle's means", "1"),
    "yield_per_recruit": ("Yield per recruit", _W),
    # Viability
    "replacement_index": ("Spawning per recruit, natural deaths only", "1"),
    "replacement_fished": ("Spawning per recruit, with fishing", "1"),
    "spr": ("Spawning potential ratio (SPR)", "1"),
    "replacement_curve": ("Replacement index", "1"),
    "critical_crowding": ("Crowding at which the replacement index is 1", "1"),
    "persistence": ("Persistence number with fishing", "1"),
    "persistence_unharvested": ("Persistence number without fishing", "1"),
    "steepness": ("Steepness of the curve of wild recruits", "1"),
    "collapsed": ("The stock dies out", "1"),
    "stable": ("The steady state is stable", "1"),
    "equilibrium_count": ("Steady states with fish", "1"),
    "equilibrium_crowding": ("Crowding of each steady state", "1"),
    "equilibrium_population": ("Population of each steady state", "fish"),
    "equilibrium_stable": ("Whether each steady state is stable", "1"),
    # A run
    "revenue": ("Discounted revenue", _M),
    "revenue_error": ("Mesh error of the revenue", _M),
    "kernel_difference": ("Revenue on FiPy, less that of the compiled engine", _M),
    "revenue_tail_corrected": ("Revenue with the years after the horizon", _M),
    "truncation_bound": ("Bound on revenue after the horizon", _M),
    "profit": ("Discounted profit", _M),
    "profit_error": ("Mesh error of the profit", _M),
    "discounted_yield": ("Discounted yield", _W),
    "discounted_yield_error": ("Mesh error of the yield", _W),
    "cumulative_revenue": ("Discounted revenue so far", _M),
    "cumulative_profit": ("Discounted profit so far", _M),
    "cumulative_yield": ("Weight landed so far", _W),
    "final_crowding": ("Crowding at the horizon", "1"),
    "final_population": ("Population at the horizon", "fish"),
    "crowding_settling_time": ("Crowding stays within 1% of its final value from", "year"),
    "population_settling_time": ("Population stays within 1% of its final value from", "year"),
    "steps": ("Time steps", "1"),
    "sweeps": ("Picard sweeps", "1"),
    "most_sweeps": ("Most Picard sweeps in one step", "1"),
    "fish_at_start": ("Fish at the start", "fish"),
    "fish_in": ("Fish that entered", "fish"),
    "fish_stocked": ("Fish stocked", "fish"),
    "fish_died": ("Fish that died naturally", "fish"),
    "fish_landed": ("Fish landed", "fish"),
    "fish_caught": ("Fish caught, kept or not", "fish"),
    "fish_landed_illegally": ("Illegal fish landed", "fish"),
    "fish_dead_releases": ("Released fish that died", "fish"),
    "fish_grew_out": ("Fish that grew past the maximum length", "fish"),
    "balance_error": ("Share of fish not accounted for", "1"),
    "outgrown_value": ("Discounted price of the fish that grew out", _M),
    "observed_order": ("Observed order of convergence", "1"),
    "revenue_limit": ("Revenue extrapolated to the limit", _M),
    "time_step": ("Time step", "year"),
    # Decisions
    "objective": ("Value of the objective", _O),
    "objective_today": ("Value of the objective under today's rule", _O),
    "gain_over_today": ("Gain over today's rule", _O),
    "constraint_cost": ("Given up to meet the limits set for the stock", _O),
    "near_best_low": ("Least size within 1% of the best", _L),
    "near_best_high": ("Greatest size within 1% of the best", _L),
    "at_range_end": ("The best is at an end of the range", "1"),
    "peak_count": ("Peaks of the objective over threshold", "1"),
    "feasible": ("The constraints are met", "1"),
    "efficient": ("No other threshold has both more revenue and more SPR", "1"),
    "f_max": ("Fmax: greatest yield per recruit", "1/year"),
    "f_01": ("F0.1: where more fishing adds a tenth of the yield it did at first", "1/year"),
    "f_spr": ("F at the target SPR", "1/year"),
    "f_msy": ("Fmsy: greatest steady yield", "1/year"),
    "msy": ("Greatest steady yield", _W + "/year"),
    "l_opt": ("Lopt: length at which an unfished cohort weighs most", _L),
    "lc_opt": ("Optimal Lc: length at first capture that makes the catch average Lopt", _L),
    "spr_target": ("Target SPR", "1"),
    "lever": ("Part of the rule", "1"),
    "lever_setting": ("What it would have to be, in its own unit", "1"),
    "lever_unit": ("Unit of that setting", "1"),
    "lever_reaches_target": ("It can reach the target SPR alone", "1"),
    "lever_yield_rate": ("Landed weight a year at that setting", _W + "/year"),
    "lever_yield_given_up": ("Share of the landed weight given up", "1"),
    "lever_landings_given_up": ("Share of the fish landed given up", "1"),
    "yearly_yield": ("Weight landed in the year", _W),
    "cumulative_gain": ("Discounted gain over today's rule so far", _V),
    "years_of_lower_catch": ("Years with over 0.2% less landed than under today's rule", "year"),
    "deepest_loss": ("Greatest fall in a year's catch, as a share", "1"),
    "payback_year": ("Year by whose end the change has paid back", "year"),
    # The adjoint and the optimal rule
    "shadow_value": ("Value of one more fish in the water", _V + "/fish"),
    "landed_value": ("Value of one more fish landed", _V + "/fish"),
    "switching": ("Gain from keeping a caught fish", _V + "/fish"),
    "coupling": ("Value of one more unit of crowding, C", _V + "/year"),
    "entry_value": ("Value of one more recruit", _V + "/fish"),
    "adjoint_sweeps": ("Picard sweeps of the adjoint", "1"),
    "single_crossing": ("One threshold describes the best rule", "1"),
    "single_crossing_by_time": ("One threshold describes the best rule at this time", "1"),
    "harvest_from": ("Start of a range of lengths worth keeping", _L),
    "harvest_to": ("End of a range of lengths worth keeping", _L),
    "switching_zeros": ("Lengths at which the stationary switching function is zero", _L),
    "long_run_threshold": ("Minimum size at which the best changing rule settles", _L),
    "recruit_value": ("Most that one more fish stocked at entry length is worth", _V + "/fish"),
    "release_value": ("Most that one more fish stocked at release length is worth", _V + "/fish"),
    "gap": ("Still to be gained, to first order", _V),
    "iteration_objective": ("Objective at each iteration", _V),
    "iteration_gap": ("Gap at each iteration", _V),
    "terminal_value": ("Discounted value of the years after the horizon", _V),
    "constant_threshold": ("Best fixed minimum size", _L),
    "gain_over_constant": ("Gain over the best fixed size", _V),
    "loss_to_full": ("Lost against the rule of the full adjoint", _V),
    "time_near_long_run": ("Time within 1% of the size at which it settles", "year"),
    "singular": ("Keeping and releasing are worth nearly the same", "1"),
    "singular_time": ("Time with a wide range of lengths where the choice hardly matters", "year"),
    # Fits to lengths and to trips. Each figure of a year has a prefixed twin along "year".
    "gear_l50": ("Length at which the gear takes 50%", _L),
    "gear_l95": ("Length at which the gear takes 95%", _L),
    "f_over_m": ("Fishing over natural mortality (F/M)", "1"),
    "fish_measured": ("Fish measured", "fish"),
    "spr_low": ("SPR, low end of the 95% range", "1"),
    "spr_high": ("SPR, high end of the 95% range", "1"),
    "assumption": ("If the case had", "1"),
    "spr_if": ("SPR would be", "1"),
    "observed": ("Fish in the sample", "fish"),
    "fitted": ("Fish that the fit expects", "fish"),
    "covariance_with_year_classes": ("The same, with the variation of year classes", "1"),
    "covariance": ("Covariance of the parameters", "1"),
    "recruitment": ("Recruitment, as a multiple of the mean", "1"),
    "final_stock": ("Fish at the end of the last year", "fish"),
    "stock_length": ("Length", _L),
    "fitted_cut": ("Cut in harvest, by the fit", "1"),
    "observed_cut": ("Cut in harvest, in the data", "1"),
    # Uncertainty
    "robust_threshold": ("Minimum size that is best on average", _L),
    "robust_threshold_error": ("Sampling error of that size", _L),
    "cautious_threshold": ("Best size that meets the target SPR in 90% of draws", _L),
    "robust_low": ("Least size within 1% of the best expectation", _L),
    "robust_high": ("Greatest size within 1% of the best expectation", _L),
    "robust_objective": ("Expected value at that size", _O),
    "robust_spr_risk": ("Chance of missing the target SPR at that size", "1"),
    "objective_error": ("Mesh error of the objective", _O),
    "best_threshold": ("Best minimum size of each draw", _L),
    "best_threshold_05": ("Best minimum size, 5th percentile", _L),
    "best_threshold_50": ("Best minimum size, median", _L),
    "best_threshold_95": ("Best minimum size, 95th percentile", _L),
    "expected_objective": ("Expected value", _O),
    "objective_quantile": ("Quantiles of the value", _O),
    "spr_quantile": ("Quantiles of SPR", "1"),
    "spr_risk": ("Chance of missing the target SPR", "1"),
    "drawn_value": ("Value drawn, in the key's own unit", "1"),
    "valid": ("The draw gave a valid case and was solved", "1"),
    "draws": ("Draws", "1"),
    "invalid_draws": ("Invalid draws", "1"),
    "sobol_first": ("Share of the best threshold's variance, alone", "1"),
    "sobol_total": ("Share of the best threshold's variance, with interactions", "1"),
    "sobol_explained": ("Share of that variance which the parameters explain", "1"),
}
# A result that holds a steady state, a run and a scan tells their variables apart by prefix.
_PREFIXES = {
    "yearly": "by year",
    "run": "over time",
    "scan": "in the scan",
    "today": "under today's rule",
}


def unit_labels(case: Case) -> dict[str, str]:
    labels = case.units.model_dump()
    if not has_money(case):
        labels["currency"] = labels["weight"]
    units = {"revenue": labels["currency"], "profit": labels["currency"], "yield": labels["weight"]}
    objective = case.economics.objective
    value = units.get(objective, "fish") if isinstance(objective, str) else "points"
    endless = case.economics.infinite and case.economics.discount_rate == 0
    return labels | {"value": value, "objective": f"{value}/year" if endless else value}


def describe(name: str, labels: dict[str, str]) -> dict[str, str]:
    if name in VARIABLES:
        long_name, unit = VARIABLES[name]
        return {"long_name": long_name, "units": unit.format_map(labels)}
    if name.endswith("_se"):
        plain = describe(name.removesuffix("_se"), labels)
        return plain | {"long_name": f"{plain['long_name']}: standard error"}
    prefix, _, rest = name.partition("_")
    plain = describe(rest, labels)
    return plain | {"long_name": f"{plain['long_name']}, {_PREFIXES[prefix]}"}
