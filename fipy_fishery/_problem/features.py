"""What works where. Every refusal, the manual's table and its tests come from `FEATURES`.

A feature works in every place that its row does not name.
"""

from collections.abc import Callable, Iterator
from enum import Enum
from typing import NamedTuple

from .._case.curve_keys import CURVES, GEAR, PRICE
from .._case.reserves import has_reserves
from .._case.schema import Case, sexes_of
from .._errors import InputError
from .._laws.laws import Laws
from .._laws.management import Management, idle


class Place(Enum):
    """The schemes, engines and questions that cannot take everything."""

    IMPLICIT = "The implicit scheme"  # FiPy's default; others take over, and nothing is refused
    UPWIND = "The upwind scheme"
    COMPILED = "The compiled engine"
    ADJOINT = "solve_adjoint"
    CONTROL = "control"
    REPLAY = "A control"  # given to simulate
    CHECKPOINT = "A checkpoint"
    LENGTH_FIT = "A fit to lengths"
    DYNAMIC_FIT = "--dynamic"


class Feature(NamedTuple):
    name: str
    is_used: Callable[[Laws, Management], object]
    obstacles: dict[Place, str]  # the reason, or what to do instead


def _starts_unsteady(laws: Laws, rule: Management) -> bool:
    return laws.case.initial.state not in ("current", "unharvested")


def _starts_with_reserves(laws: Laws) -> bool:
    return laws.case.initial.state == "current" and has_reserves(laws.case)


def changes_stocking(laws: Laws, rule: Management) -> bool:
    is_as_many = rule.stocking in (None, laws.plan.usual)
    return not is_as_many or rule.stocked_at(laws) != laws.release_length


def _cases(laws: Laws, rule: Management) -> list[Case]:
    """The case of each sex, and that of each fleet as the rule leaves it."""
    return [*sexes_of(laws.case), *(fisher.fleet.case for fisher in rule.fishers(laws))]


def _has_tabled_life(laws: Laws, rule: Management) -> bool:
    of_life = (curve for curve in CURVES if curve not in (GEAR, PRICE))
    return any(curve.rows(case) for curve in of_life for case in sexes_of(laws.case))


def _needs_more_than_length(laws: Laws, rule: Management) -> bool:
    pairs = ((curve, case) for curve in CURVES for case in _cases(laws, rule))
    return laws.biology.goes_by_age or any(c.text(case) or c.goes_by_age(case) for c, case in pairs)


_NOT_THE_PAPERS = {Place.UPWIND: "It is the paper's. Use the limited or the implicit scheme."}
_ONE_KIND = {Place.DYNAMIC_FIT: "Fit each year as a steady stock, without it."}
_NEED_GIVEN_EFFORT = (Place.ADJOINT, Place.CONTROL, Place.REPLAY)
_FITS = (Place.LENGTH_FIT, Place.DYNAMIC_FIT)
_NEEDS_NUMBERS = "Lengths alone do not give the numbers that crowd."
_EVEN_FISHING = "It takes all fish to be fished alike. Fit a sample from before the reserve."
FEATURES = (
    Feature("spread in growth", lambda laws, rule: laws.biology.has_spread, {}),
    Feature("a table of mortality, weight, maturity or eggs", _has_tabled_life, _NOT_THE_PAPERS),
    Feature("a formula or a table by age", _needs_more_than_length, _NOT_THE_PAPERS | _ONE_KIND),
    Feature("two sexes", lambda laws, rule: laws.biology.has_sexes, _NOT_THE_PAPERS | _ONE_KIND),
    Feature("several fleets", lambda laws, rule: len(laws.fleets) > 1, _NOT_THE_PAPERS | _ONE_KIND),
    Feature(
        "a blurred limit",
        lambda laws, rule: any(own.limit_cv for own in rule.fleets),
        _NOT_THE_PAPERS,
    ),
    Feature("a closed season", lambda laws, rule: rule.has_season, {}),
    Feature(
        "a bag limit",
        lambda laws, rule: rule.has_bag,
        dict.fromkeys(_NEED_GIVEN_EFFORT, "Remove harvest.bag."),
    ),
    Feature(
        "a quota",
        lambda laws, rule: rule.has_quota,
        _NOT_THE_PAPERS | dict.fromkeys((*_NEED_GIVEN_EFFORT, *_FITS), "Remove harvest.quota."),
    ),
    Feature(
        "effort that responds",
        lambda laws, rule: rule.has_response,
        _NOT_THE_PAPERS | dict.fromkeys(_NEED_GIVEN_EFFORT, "Remove anglers.response."),
    ),
    Feature(
        "a reserve",
        lambda laws, rule: rule.has_reserves or _starts_with_reserves(laws),
        _NOT_THE_PAPERS
        | dict.fromkeys(_NEED_GIVEN_EFFORT, "Remove harvest.closed_share and harvest.reserves.")
        | dict.fromkeys(_FITS, _EVEN_FISHING),
    ),
    Feature(
        "limits that vary in time",
        lambda laws, rule: rule.varies,
        {Place.IMPLICIT: "the rule varies in time"},
    ),
    Feature(
        "stocking in pulses",
        lambda laws, rule: laws.plan.replaced_by(rule.stocking).varies,
        {Place.IMPLICIT: "fish are released in pulses"},
    ),
    Feature(
        "stunting",
        lambda laws, rule: laws.biology.crowding_law.stunting,
        {
            Place.IMPLICIT: "stunted fish gather at one length",
            Place.DYNAMIC_FIT: f"{_NEEDS_NUMBERS} Set growth.stunting to 0.",
        },
    ),
    Feature(
        "crowding that slows or kills",
        lambda laws, rule: laws.biology.crowding_law.slowing or laws.biology.crowding_law.deaths,
        {Place.DYNAMIC_FIT: f"{_NEEDS_NUMBERS} Set growth.crowding and mortality.crowding to 0."},
    ),
    Feature(
        "an empty or tabled start",
        _starts_unsteady,
        {Place.IMPLICIT: "the density has a jump from its start"},
    ),
    Feature(
        "a change in stocking",
        changes_stocking,
        {Place.IMPLICIT: "the density has a jump from a change in stocking"},
    ),
    Feature(
        "a Python function for growth or mortality",
        lambda laws, rule: not laws.biology.is_built_in,
        {
            Place.COMPILED: 'Use engine="fipy".',
            Place.CHECKPOINT: "It cannot tell whether that has changed. Omit the checkpoint.",
            Place.DYNAMIC_FIT: _NEEDS_NUMBERS,
        },
    ),
)


def _in_the_way(place: Place, laws: Laws, rule: Management | None) -> Iterator[Feature]:
    for feature in FEATURES:
        if place in feature.obstacles and feature.is_used(laws, rule or idle(laws)):
            yield feature


def obstacle(place: Place, laws: Laws, rule: Management | None = None) -> str | None:
    """Why the place does not serve this case and rule. None if it does."""
    return next((feature.obstacles[place] for feature in _in_the_way(place, laws, rule)), None)


def refuse_unless_served(place: Place, laws: Laws, rule: Management | None = None) -> None:
    for feature in _in_the_way(place, laws, rule):
        raise InputError(f"{place.value} cannot take {feature.name}. {feature.obstacles[place]}")


def fastest_engine(laws: Laws) -> str:
    return "fipy" if obstacle(Place.COMPILED, laws) else "compiled"
