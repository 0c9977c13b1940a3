"""The answers for a mixed fishery in plain words. A species that is lost is said first."""

import json
from typing import Any

import xarray as xr

from .._case.schema import Case
from .._results.amounts import amount, number_text, percent
from .._results.wording import case_in, quantity, rule_key_name, rule_name, size_limit
from .comparison import verdict
from .phrases import gain, mesh_accuracy


def mixed_headline(result: xr.Dataset) -> str:
    writers = {
        "steady": _steady,
        "simulate": _run,
        "compare": _comparison,
        "optimize": _best_rule,
        "reference": _reference,
        "uncertainty": _best_on_average,
    }
    return writers[result.attrs["kind"]](result).strip()


def mixed_advice(result: xr.Dataset, case: Case) -> list[tuple[str, str]]:
    """For the kinds that recommend a rule."""
    if result.attrs["kind"] == "optimize":
        danger = f"In the long run{_weakest(result)}"
    else:
        chances = result["species_robust_spr_risk"]
        danger = (
            f"In {quantity(result, 'robust_spr_risk')} of the draws some species misses the target "
            f"SPR of {quantity(result, 'spr_target')}."
        ) + (f" Most often it is {_name(chances.idxmax())}." if chances.any() else "")
    return [
        ("The rule", mixed_headline(result)),
        ("The gain", gain(result, case)),
        ("The risk", danger),
        ("The accuracy", mesh_accuracy(result, case)),
    ]


def _name(species: Any) -> str:
    return str(species.item())


def _lost(result: xr.Dataset) -> str:
    return " and ".join(result["species"].values[result["species_lost"].values])


def _weakest(result: xr.Dataset) -> str:
    if result["species_spr"].isnull().all():
        return " no species spawns."
    weakest = _name(result["species_spr"].idxmin())
    return f" the lowest SPR is {quantity(result, 'spr')}, that of {weakest}."


def _steady(result: xr.Dataset) -> str:
    warning = f"This rule loses {_lost(result)}." if _lost(result) else ""
    return (
        f"{warning} In the long run, fishing with {size_limit(result)} lands "
        f"{quantity(result, 'yield_rate')} of all species, and{_weakest(result)}"
    )


def _run(result: xr.Dataset) -> str:
    landed = result["cumulative_yield"]
    left = result["species_spawning_left"].isel(time=-1)
    text = (
        f"In {case_in(result).economics.horizon:g} years "
        f"{amount(landed[-1].item(), landed.attrs['units'])} of all species are landed."
    )
    if left.isnull().all():
        return text
    least = percent(left.min().item())
    return f"{text} At the end, {_name(left.idxmin())} has the least spawning left: {least}."


def _comparison(result: xr.Dataset) -> str:
    units = case_in(result).units
    texts = []
    for place, rule in enumerate(result["rule"].values.tolist()):
        if lost := _lost(result.isel(rule=place)):
            which = f"With {rule_name(rule, units)}" if place else "Under today's rule"
            texts.append(f"{which}, the fishery loses {lost}.")
    return " ".join([*texts, verdict(result), "Each SPR is that of the species worst off."])


def _best_rule(result: xr.Dataset) -> str:
    warning = f"The best rule loses {_lost(result)}." if _lost(result) else ""
    if warning and "min_spr" not in result.attrs:
        warning += " To keep every species, set a least SPR."
    binds = ""
    if "binding_species" in result:
        binds = f" The limit set for the stock binds for {_name(result['binding_species'])}."
    return f"{warning} {_choices(result)}{binds}"


def _choices(result: xr.Dataset) -> str:
    unit = case_in(result).units.length
    if "chosen_values" in result.attrs:
        parts = [
            f"{rule_key_name(key)}: {number_text(value, 3)}"
            + (f" {unit}" if key.endswith(("threshold", "upper", "l50", "l95")) else "")
            + (" times today's" if key.endswith("effort") else "")
            for key, value in json.loads(result.attrs["chosen_values"]).items()
        ]
        return f"It is best to set {'; '.join(parts)}."
    sizes = result["species_threshold"].to_series()
    if sizes.nunique() == 1:
        return f"Keep fish of {number_text(sizes.max(), 3)} {unit} or longer, of every species."
    parts = [
        f"{number_text(size, 3)} {unit} for {', '.join(sizes.index[sizes == size])}"
        for size in sorted(sizes.unique())
    ]
    return f"Use minimum sizes of {'; '.join(parts)}."


def _reference(result: xr.Dataset) -> str:
    warning = f"Today's effort loses {_lost(result)}." if _lost(result) else ""
    target = quantity(result, "spr_target")
    if "binding_species" not in result:
        return f"{warning} No effort brings the SPR of any species down to {target}."
    return (
        f"{warning} Up to {quantity(result, 'effort_spr')} times today's effort keeps every "
        f"species' SPR at {target} or more. The limit is set by {_name(result['binding_species'])}."
    )


def _best_on_average(result: xr.Dataset) -> str:
    text = (
        f"Keep fish of {quantity(result, 'robust_threshold')} or longer, of every species. This "
        "does best on average over what is not known."
    )
    if result["cautious_threshold"] == result["robust_threshold"]:
        return text
    cautious = "no minimum size is enough"
    if result["cautious_threshold"].notnull():
        cautious = f"use {quantity(result, 'cautious_threshold')} instead"
    return f"{text} For all species to meet the spawning target in nine draws of ten, {cautious}."
