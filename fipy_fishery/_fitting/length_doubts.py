"""What a fit to lengths rests on, and where it should not be trusted."""

import math
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.special import chdtrc, ndtri

from .._case.load import load_case
from .._case.schema import Case
from .._ensembles.draws import make_draws
from .._errors import FisheryError
from .._laws.bins import middles
from .._results.dataset import Findings, along
from .._types import Array
from .catch_model import CatchModel
from .length_sample import Sample, class_lengths
from .steady_lengths import YearFit, fit_year

_FEWEST_FISH, _MOST_RATIO = 200, 5.0
_DRAWS = 32
_ESTIMATED = (
    "harvest.max_rate",
    "harvest.annual",
    "harvest.threshold",
    "gear.l50",
    "gear.l95",
    "gear.power",
)


class Refits:
    """The last year's steady SPR, fitted again under other keys of the case."""

    def __init__(self, model: CatchModel, sample: Sample, fit: YearFit, is_landed: bool) -> None:
        self.model, self._sample, self._fit, self._is_landed = model, sample, fit, is_landed

    def spr(self, keys: dict[str, Any]) -> float:
        sample = self._sample
        with suppress(FisheryError):
            model = CatchModel(
                load_case(self.model.case, keys),
                sample.edges,
                self._is_landed,
                self.model.holds_gear,
            )
            return model.spr(
                fit_year(model, sample.counts[-1], class_lengths(sample), self._fit.fishing).fishing
            )
        return math.nan


def assumption_findings(refits: Refits, shift: float) -> Findings:
    """`shift` is what the reported SPR exceeds that of the steady fit by, as a factor."""
    case = refits.model.case
    changes: dict[str, dict[str, Any]] = {
        "Asymptotic length 10% lower": {"growth.l_inf": 0.9 * case.growth.l_inf},
        "Asymptotic length 10% higher": {"growth.l_inf": 1.1 * case.growth.l_inf},
        "M/K 20% lower": {"mortality.rate": 0.8 * case.mortality.rate, "mortality.annual": None},
        "M/K 20% higher": {"mortality.rate": 1.2 * case.mortality.rate, "mortality.annual": None},
    }
    for keys in changes.values():
        if "growth.l_inf" in keys and case.sizes.maximum:
            keys["sizes.maximum"] = case.sizes.maximum * keys["growth.l_inf"] / case.growth.l_inf
    usable = {
        name: keys
        for name, keys in changes.items()
        if not {key.split(".")[0] for key in keys} & set(case._laws)
    }
    found = [min(shift * refits.spr(keys), 1.0) for keys in usable.values()]
    return Findings(along("assumption", {"spr_if": found}), {"assumption": list(usable)})


def interval_findings(refits: Refits, spr: float, error: float, shift: float) -> Findings:
    """95%, of the sampling error and of the doubts that the case states together."""
    draws = (
        make_draws(_with_relevant_doubts(refits.model.case), _DRAWS, 0, 0).values
        if _has_doubts(refits.model.case)
        else {}
    )
    findings, centres = Findings(), np.array([spr])
    if draws:
        refitted = np.array(
            [refits.spr({key: float(v[i]) for key, v in draws.items()}) for i in range(_DRAWS)]
        )
        centres = (
            shift * refitted[np.isfinite(refitted)] if np.isfinite(refitted).any() else centres
        )
        findings.notes.append(f"The range of SPR holds the case's doubts about {', '.join(draws)}.")
        if failed := int(np.isnan(refitted).sum()):
            findings.warnings.append(
                f"Under {failed} of {_DRAWS} draws from the case's doubts no fit was found, so "
                "the range of SPR is too narrow."
            )
    else:
        findings.notes.append(
            "The range of SPR is that of sampling alone. Doubt about growth and mortality "
            "matters more: state it in [uncertainty.parameters] to have it included."
        )
    scatter = np.nan_to_num(error) * ndtri(middles(np.linspace(0.0, 1.0, 401)))
    low, high = np.quantile(np.add.outer(centres, scatter), (0.025, 0.975)).clip(0.0, max(spr, 1.0))
    is_known = bool(draws) or math.isfinite(error)
    findings.values = {
        "spr_low": low if is_known else math.nan,
        "spr_high": high if is_known else math.nan,
    }
    return findings


def _has_doubts(case: Case) -> bool:
    doubts = _with_relevant_doubts(case).uncertainty
    return any(doubts.parameters.values()) or bool(doubts.fits)


def _with_relevant_doubts(case: Case) -> Case:
    doubts, sections = case.uncertainty, ("growth", "mortality", "fertility", "gear", "harvest")
    parameters = {
        section: {
            key: spread for key, spread in spreads.items() if f"{section}.{key}" not in _ESTIMATED
        }
        for section, spreads in doubts.parameters.items()
        if section in sections
    }
    fits = {
        name: fit
        for name, fit in doubts.fits.items()
        if all(key.startswith(sections) and key not in _ESTIMATED for key in fit.keys)
    }
    return case.model_copy(
        update={"uncertainty": doubts.model_copy(update={"parameters": parameters, "fits": fits})}
    )


def year_warnings(model: CatchModel, sample: Sample, counts: Array, fit: YearFit) -> list[str]:
    """Each is the same text in every year, so that the years can be listed together."""
    lengths, fishing, warnings = class_lengths(sample), fit.fishing, []
    if sample.are_counts and counts.sum() < _FEWEST_FISH:
        warnings.append(
            f"Fewer than {_FEWEST_FISH} fish were measured, which is too few to trust the fit or "
            "its errors."
        )
    if fishing.rate > _MOST_RATIO * model.natural_mortality(np.average(lengths, weights=counts)):
        warnings.append(
            f"Fishing is over {_MOST_RATIO:g} times natural mortality. That is more often a sign "
            "of too high an asymptotic length, or of a gear that misses large fish. "
            + sample.check_the_reading
        )
    if fishing.rate == 0:
        warnings.append(
            f"There are as many large fish as with no fishing, or more. {sample.check_the_reading} "
            "Then check growth and natural mortality."
        )
    if not model.holds_gear and fishing.l50 > 0.85 * model.case.growth.l_inf:
        warnings.append(
            "The gear takes only fish that have almost stopped growing, whose lengths say "
            "little about the fishing rate."
        )
    if _is_poor(counts, fit.shares, sample.are_counts):
        warnings.append(
            "The model fits the lengths poorly, so its errors are too small. Look at the figure "
            "for a strong year class, mixed gears, or a gear that misses large fish."
        )
    return warnings


def _is_poor(counts: Array, shares: Array, are_counts: bool) -> bool:
    """More than a tenth of the fish are in the wrong class, and not by chance."""
    fish = counts.sum()
    pooled = (
        np.minimum((np.cumsum(shares) * min(fish / 10, 25)).astype(int), 25)
        if are_counts
        else np.arange(shares.size)
    )
    seen, expected = np.bincount(pooled, counts), np.bincount(pooled, shares) * fish
    seen, expected = seen[expected > 0], expected[expected > 0]
    by_chance = chdtrc(max(seen.size - 4, 1), ((seen - expected) ** 2 / expected).sum())
    return np.abs(seen - expected).sum() / 2 > (0.05 if are_counts else 0.1) * fish and (
        by_chance < 1e-3 or not are_counts
    )


def stray_warnings(model: CatchModel, sample: Sample, fits: list[YearFit | None]) -> list[str]:
    """Classes within the model's lengths that hold fish where it expects next to none."""
    lengths, odd = class_lengths(sample), np.zeros(sample.edges.size - 1, bool)
    for counts, fit in zip(sample.counts, fits, strict=True):
        if fit and sample.are_counts:
            odd |= (
                (counts >= 1)
                & (fit.shares < 3e-4 / counts.size)
                & (sample.edges[1:] < model.laws.maximum)
            )
    listing = ", ".join(f"{length:.4g}" for length in lengths[odd][:8])
    return [
        f"{sample.name}: fish of about {listing} {model.case.units.length} lie far from the "
        "rest, and hardly count in the fit. Are they typing errors?"
    ] * bool(odd.any())
