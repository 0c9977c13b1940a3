"""Each species' figures along one axis, and what they come to together."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from .._results.dataset import Findings, said_of_each

_SUMS = """yield_rate revenue_rate profit_rate landing_rate caught_rate dead_release_rate
    dead_release_weight illegal_landing_rate biomass population revenue revenue_error profit
    profit_error discounted_yield discounted_yield_error cumulative_revenue
    cumulative_profit cumulative_yield final_population fish_landed fish_caught fish_dead_releases
    fish_landed_illegally objective objective_error objective_today gain_over_today yearly_yield
    cumulative_gain"""
_WORST = "spr spawning_left persistence stable"
_OWN = """threshold upper fishing_rate effective_rate mean_landed_length wild_recruits collapsed
    closed_share bag quota unfished_recruits"""
_AXES = ("time", "rule", "year")
_LOST = 0.05  # spawning left
NO_INTERACTION = (
    "The species share a gear, but do not eat or crowd each other. SPR and spawning left of the "
    "whole are those of the species that is worst off."
)


def combined(each: Mapping[str, xr.Dataset]) -> Findings:
    """Of results of one kind, by species."""
    first = next(iter(each.values()))
    axes = {axis: first[axis].values for axis in _AXES if axis in first.dims}
    engines = {one.attrs["engine"] for one in each.values() if "engine" in one.attrs}
    findings = Findings(
        coords={"species": list(each)} | axes,
        settings={"engine": " and ".join(sorted(engines)) or None},
        warnings=said_of_each(each, "warnings"),
        notes=[NO_INTERACTION, *said_of_each(each, "notes")],
    )
    for name in dict.fromkeys(str(name) for one in each.values() for name in one.data_vars):
        findings.values |= _figure(name, each)
    return findings


def _figure(name: str, each: Mapping[str, xr.Dataset]) -> dict[str, Any]:
    plain = name.removeprefix("run_").removeprefix("today_")
    example = next(one[name] for one in each.values() if name in one)
    if plain not in f"{_SUMS} {_WORST} {_OWN}".split() or not set(example.dims) <= set(_AXES):
        return {}
    lacking = np.full(example.shape, False if example.dtype == bool else np.nan)
    values = np.array([one[name].values if name in one else lacking for one in each.values()])
    found: dict[str, Any] = {f"species_{name}": (("species", *example.dims), values)}
    if plain in _SUMS.split() and all(name in one for one in each.values()):
        found[name] = example.dims, values.sum(0)
    elif plain in _WORST.split():
        found[name] = example.dims, np.fmin.reduce(values)
    return found


def losses(findings: Findings) -> Findings:
    """Which species a rule loses in the long run."""
    dims, left = findings.values["species_spawning_left"]
    is_lost = left < _LOST
    if "species_collapsed" in findings.values:
        is_lost |= findings.array("species_collapsed")
    return Findings({"species_lost": (dims, is_lost)})
