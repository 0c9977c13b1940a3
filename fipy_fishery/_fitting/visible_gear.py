"""What a sample can show of the gear, under the rule that was in force."""

import math
from dataclasses import replace

import numpy as np

from .._case.schema import Case
from .._errors import InputError
from .._results.dataset import Findings
from .catch_model import CatchModel
from .length_sample import Sample
from .steady_lengths import fit_or_none

_SUBLEGAL = 0.02  # share of a sample that may be under the limit by errors of measuring
_GEAR_SHOWS = 4.0  # the gain in log-likelihood that it takes
_VAGUE = 0.1  # standard error, as a share of the minimum size


def model_for(
    case: Case, sample: Sample, is_landed: bool, fleet: str
) -> tuple[CatchModel, Findings]:
    """The gear is estimated, unless a table or a formula gives it, or a size limit hides it."""
    free = CatchModel(case, sample.edges, is_landed, False, fleet)
    own = free.case
    is_given = own.gear.law in ("table", "formula")
    held = None
    if own.harvest.threshold or is_given:
        held = CatchModel(case, sample.edges, is_landed, True, fleet)
    _check_legal(free, sample)
    if held and is_given:
        note = f"The gear is the case's {own.gear.law}, and was not estimated."
        return held, Findings(notes=[note])
    if held and is_landed and _gear_is_hidden(held, free, sample):
        return held, Findings(warnings=[_hidden_gear_warning(own)])
    return free, Findings()


def _hidden_gear_warning(case: Case) -> str:
    text = "The size limit hides the gear: the lengths do not show where it starts to catch fish."
    if case.gear.law != "all":
        return f"{text} The case's gear was kept."
    text += " It was taken to catch all lengths alike"
    if case.harvest.release_mortality:
        return f"{text}. As released fish die, SPR and yields are then too low. Give [gear]."
    return f"{text}, which matters only for a lower limit."


def _gear_is_hidden(held: CatchModel, free: CatchModel, sample: Sample) -> bool:
    pooled = replace(
        sample,
        counts=sample.counts[-1:]
        if sample.are_counts
        else 1000 * sample.counts[-1:] / sample.counts[-1].sum(),
    )
    plain = fit_or_none(held, pooled, 0)
    own = fit_or_none(free, pooled, 0)
    if plain is None or own is None:
        return plain is not None
    limit = free.rule.threshold or 0.0
    is_vague = (
        own.fishing.l95 < limit
        or math.sqrt(own.covariance[1, 1]) > _VAGUE * limit
        or held.case.gear.law == "all"
    )
    return (
        limit > free.laws.biology.entry
        and is_vague
        and own.log_likelihood < plain.log_likelihood + _GEAR_SHOWS
    )


def _check_legal(model: CatchModel, sample: Sample) -> None:
    barred = (
        np.bincount(model.class_of, np.atleast_2d(model.sampled).max(0), sample.edges.size)[:-1]
        == 0
    )
    barred &= sample.edges[:-1] < model.laws.biology.maximum
    if (share := sample.counts[:, barred].sum() / sample.counts.sum()) > _SUBLEGAL:
        raise InputError(
            f"{sample.name}: {share:.0%} of the fish are of lengths that the case's rule does "
            "not let anyone keep. If released fish were measured too, say --released-too. If "
            "they were landed, set harvest.illegal_keep, or remove harvest.threshold."
        )
