"""The one minimum size that is best on average for a mixed fishery."""

import os
from typing import Any

import numpy as np
import xarray as xr
from scipy.interpolate import CubicSpline, PchipInterpolator

from .._case.mixed import MixedFishery, load_case
from .._ensembles import uncertainty as for_one
from .._ensembles.robust import against_today, best_on_average, todays_draws
from .._ensembles.sampling import Sampling, validity
from .._errors import InputError
from .._results.dataset import Findings, by_part, finish, said_of_each
from .._search.threshold_search import Search
from .._types import Array, Flags
from .optimize import problems_of
from .sizes import Member, best_sizes
from .species import ask_each, or_mixed
from .totals import NO_INTERACTION

_SIZES = 241


class _Draws:
    """One species' draws, shuffled, so that they owe nothing to those of another."""

    def __init__(
        self, search: Search, likely: float, sampling: Sampling, random: np.random.Generator
    ) -> None:
        self.problem = problem = search.goal.problem
        sampling.check(problem)
        self.ensemble = for_one.solve_ensemble(search, likely, sampling)
        order = random.permutation(sampling.draws)
        self.solved = {name: own[order] for name, own in self.ensemble.solved.items()}
        self.thresholds = self.ensemble.plan.recipe.thresholds
        found = validity(self.ensemble.solved["fault"], self.ensemble.drawn)
        remarks = Findings(warnings=found.warnings, notes=self.ensemble.drawn.notes)
        self.remarks = finish("uncertainty", problem.case, remarks)

    def at(self, name: str, sizes: Array) -> Array:
        """By draw and size. A size beyond the species' range acts as the end of it."""
        kind = PchipInterpolator if name == "spr" else CubicSpline  # as for one species
        curves = kind(self.thresholds, np.nan_to_num(self.solved[name]), axis=1)
        return curves(np.clip(sizes, *self.thresholds[[0, -1]]))


def _uncertainty(
    case: MixedFishery,
    draws: int = 512,
    seed: int = 0,
    spr_target: float | None = None,
    objective: str | dict[str, float] | None = None,
    infinite: bool | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> xr.Dataset:
    sampling = Sampling.of(draws, seed, workers, scheduler, checkpoint)
    case = load_case(case, {} if spr_target is None else {"uncertainty.spr_target": spr_target})
    fishery, problems = problems_of(case, objective, infinite)
    random = np.random.default_rng(sampling.seed)
    members = ask_each(fishery, lambda name, _: Member(for_one.own_search(problems[name])))
    likely = max(best_sizes(members, 1).values())
    each = ask_each(fishery, lambda name, _: _Draws(members[name].search, likely, sampling, random))
    valid = np.all([one.solved["fault"] == "" for one in each.values()], axis=0)
    if valid.sum() < 2:
        raise InputError("Fewer than two draws are valid for every species. Narrow the spreads.")
    target = fishery.lead.uncertainty.spr_target
    findings = _of_all(list(each.values()), valid, target, sampling.seed)
    size = np.array(findings.values["robust_threshold"])
    findings |= by_part("species", {n: _own(one, size, valid, target) for n, one in each.items()})
    findings.values |= {"draws": sampling.draws, "invalid_draws": int((~valid).sum())}
    remarks = {name: one.remarks for name, one in each.items()}
    findings.warnings += said_of_each(remarks, "warnings")
    findings.notes += [NO_INTERACTION, "Each species is drawn apart from the others."]
    findings.notes += said_of_each(remarks, "notes")
    findings.settings["seed"] = sampling.seed
    for one in each.values():
        one.ensemble.checkpoints.clear()
    return finish("uncertainty", fishery, findings)


def _of_all(species: list[_Draws], valid: Flags, target: float, seed: int) -> Findings:
    ends = np.array([one.thresholds[[0, -1]] for one in species])
    sizes = np.linspace(ends.min(), ends.max(), _SIZES)
    values = np.sum([one.at("objective", sizes) for one in species], axis=0)
    solved = {
        "objective": values,
        "spr": np.min([one.at("spr", sizes) for one in species], axis=0),
        "best": np.where(valid, sizes[values.argmax(1)], np.nan),
        "error": sum(np.nanmean(one.solved["error"]) for one in species),
    }
    findings = best_on_average(sizes, solved, valid, [], target, seed)
    if all(one.problem.has_rule_today for one in species):
        today = [todays_draws(one.problem, one.thresholds, one.solved) for one in species]
        todays_values, todays_spr = np.swapaxes(today, 0, 1)[:, :, valid]
        findings.values |= against_today(findings, todays_values.sum(0), todays_spr.min(0))
    return findings


def _own(species: _Draws, size: Array, valid: Flags, target: float) -> dict[str, Any]:
    spr = species.at("spr", size)[valid]
    return {
        "robust_objective": species.at("objective", size)[valid].mean(),
        "spr": np.median(spr),
        "robust_spr_risk": (spr < target).mean(),
    }


uncertainty = or_mixed(for_one.uncertainty, _uncertainty)
