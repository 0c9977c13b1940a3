"""Between steepness and the slope of the recruitment curve. Both rest on the unfished stock."""

import math
from dataclasses import replace

from .._errors import InputError
from .._laws.laws import Laws
from .._laws.recruitment import RecruitmentLaw
from .._numbers import TRACE
from .states import SteadyStates


def with_steepness(laws: Laws) -> Laws:
    """The laws with the curve of recruits that the case's steepness gives, if it has one."""
    section = laws.case.recruitment
    if not section.has_steepness:
        return laws
    is_ricker = section.wild == "ricker"
    steepness = section.steepness or 0.0
    compensation = section.compensation or (
        (5 * steepness) ** 1.25 if is_ricker else 4 * steepness / (1 - steepness)
    )
    fullness = math.log(compensation) if is_ricker else compensation - 1  # S0 over the capacity
    share_of_most = math.e * fullness / compensation if is_ricker else fullness / compensation
    unfished = section.unfished or (section.maximum or 0.0) * share_of_most
    fed = replace(
        laws,
        recruitment=RecruitmentLaw(),
        plan=laws.plan.replaced_by(unfished),
        release_length=laws.biology.entry,
    )
    per_recruit = SteadyStates(fed).unfished().replacement()
    if per_recruit < TRACE:
        raise InputError(
            "No unfished fish grows long enough to spawn, so recruitment.steepness has no meaning. "
            "Check fertility.maturity, and recruitment.unfished if crowding stunts the fish."
        )
    curve = {"slope": compensation / per_recruit, "capacity": unfished * per_recruit / fullness}
    return replace(laws, recruitment=RecruitmentLaw.of(section.model_copy(update=curve)))
