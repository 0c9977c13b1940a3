"""Asking each species of a mixed fishery, with its own part of the rule."""

import inspect
import warnings
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import xarray as xr

from .._case.mixed import MixedFishery, load_case, of_species
from .._case.rule import OF_THE_STOCK, Rule, keys_of, split_key
from .._case.schema import Case
from .._errors import FisheryWarning, InputError, suggestion
from .._laws.completion import within_reach
from .._progress import announce, listening

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


def or_mixed(
    single: Callable[Arguments, xr.Dataset], mixed: Callable[..., xr.Dataset]
) -> Callable[Arguments, xr.Dataset]:
    """The question for one case, which hands a mixed fishery and the arguments given to `mixed`."""

    @wraps(single)
    def question(*positional: Arguments.args, **named: Arguments.kwargs) -> xr.Dataset:
        given = inspect.signature(single).bind(*positional, **named)
        fishery = given.arguments["case"] = load_case(given.arguments["case"])
        if not isinstance(fishery, MixedFishery):
            return single(*given.args, **given.kwargs)
        options = {name: own for name, own in given.arguments.items() if own is not None}
        for name in options.keys() - inspect.signature(mixed).parameters.keys():
            raise InputError(f"{name} cannot be given for a mixed fishery.")
        return mixed(**options)

    question.__module__ = mixed.__module__  # where pickle finds it
    return question


def ask_each(fishery: MixedFishery, ask: Callable[[str, Case], Answer]) -> dict[str, Answer]:
    """Their warnings are left in their results, to be raised once under their names."""
    answers = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FisheryWarning)
        for name, case in fishery.species.items():
            with of_species(name), listening(None):
                answers[name] = ask(name, case)
            announce("Solving each species", len(answers), len(fishery.species))
    return answers


def keys_for(fishery: MixedFishery, keys: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Each species' keys of a rule. Its own come before those for all."""
    for_all: dict[str, Any] = {}
    own: dict[str, dict[str, Any]] = {name: {} for name in fishery.species}
    for key, value in keys.items():
        owner, name = split_key(key)
        _check_key(owner, name, value)
        with_fleet = [species for species, case in fishery.species.items() if owner in case.fleets]
        if owner is None:
            for_all[name] = value
        elif owner in own:
            own[owner][name] = value
        elif not with_fleet:
            raise InputError(f"{key}: {owner!r} is no species or fleet. {suggestion(owner, own)}")
        for species in with_fleet:
            own[species][key] = value
    return {name: for_all | keys for name, keys in own.items()}


def _check_key(owner: str | None, name: str, value: Any) -> None:
    if name in (*OF_THE_STOCK, "limit_cv"):
        raise InputError(f"A rule for a mixed fishery cannot take {name}.")
    if owner is None and name in ("bag", "quota") and value != float("inf"):
        raise InputError(
            f"A shared {name} is not modelled. Give each species its own, as in NAME.{name}."
        )


def rules_for(
    fishery: MixedFishery, rule: Rule | None, threshold: float | None = None
) -> dict[str, Rule]:
    if not isinstance(rule, Rule | None):
        raise InputError(f"rule must be a fipy_fishery.Rule; found {rule!r}.")
    keys = keys_of(rule or Rule()) | ({} if threshold is None else {"threshold": threshold})
    each = keys_for(fishery, keys)
    return {name: Rule(**within_reach(fishery.species[name], own)) for name, own in each.items()}


def rate_warnings(*rules: Rule | None) -> list[str]:
    if not any({"rate", "annual"} & set(keys_of(rule)) for rule in rules if rule):
        return []
    return [
        "A fishing rate in a rule is the same for every species, however easily each is caught. "
        "To keep their differences, give the effort instead."
    ]
