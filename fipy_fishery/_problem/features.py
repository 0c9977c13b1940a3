"""What works where. Every refusal, the manual's table and its tests come from `FEATURES`.

A feature works in every place that its row does not name.
"""

from collections.abc import Callable, Iterator
from enum import Enum
from typing import NamedTuple

from .._case.curve_keys import CURVES, GEAR, PRICE
from .._case.schema import sexes_of
from .._errors import InputError
from .._laws.laws import Laws
from .._laws.management import Management


class Place(Enum):
    """The schemes, engines and questions that cannot take everything."""

    IMPLICIT = "The implicit scheme"  # FiPy's default; others take over, and nothing is refused
    UPWIND = "The upwind scheme"
    COMPILED = "The compiled engine"
    ADJOINT = "solve_adjoint"
    CONTROL = "control"
    REPLAY = "A control"  # given to simulate
    CHECKPOINT = "A checkpoint"
    DYNAMIC_FIT = "--dynamic"


class Feature(NamedTuple):
    name: str
    is_used: Callable[[Laws, Management], object]
    obstacles: dict[Place, str]  # the reason, or what to do instead


def _starts_unsteady(laws: Laws, rule: Management) -> bool:
    return laws.case.initial.state not in ("current", "unharvested")


def changes_stocking(laws: Laws, rule: Management) -> bool:
    is_as_many = rule.stocking in (None, laws.plan.usual)
    return not is_as_many or rule.stocked_at(laws) != laws.release_length


def _has_new_curves(laws: Laws, rule: Management) -> bool:
    cases = sexes_of(laws.case)
    tables = (curve.rows(case) for curve in CURVES if curve not in (GEAR, PRICE) for case in cases)
    formulas = (curve.text(case) for curve in CURVES for case in cases)
    return laws.biology.goes_by_age or any(tables) or any(formulas)


_NOT_THE_PAPERS = {Place.UPWIND: "It is the paper's. Use the limited or the implicit scheme."}
_REMOVE_BAG = "Remove harvest.bag."
_NEEDS_NUMBERS = "Lengths alone do not give the numbers that crowd."
FEATURES = (
    Feature("spread in growth", lambda laws, rule: laws.biology.has_spread, {}),
    Feature(
        "a table or formula, other than of gear or price by size", _has_new_curves, _NOT_THE_PAPERS
    ),
    Feature("two sexes", lambda laws, rule: laws.biology.has_sexes, _NOT_THE_PAPERS),
    Feature("a closed season", lambda laws, rule: rule.season, {}),
    Feature(
        "a bag limit",
        lambda laws, rule: rule.bag,
        dict.fromkeys((Place.ADJOINT, Place.CONTROL, Place.REPLAY), _REMOVE_BAG),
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
        if place in feature.obstacles and feature.is_used(laws, rule or Management()):
            yield feature


def obstacle(place: Place, laws: Laws, rule: Management | None = None) -> str | None:
    """Why the place does not serve this case and rule. None if it does."""
    return next((feature.obstacles[place] for feature in _in_the_way(place, laws, rule)), None)


def refuse_unless_served(place: Place, laws: Laws, rule: Management | None = None) -> None:
    for feature in _in_the_way(place, laws, rule):
        raise InputError(f"{place.value} cannot take {feature.name}. {feature.obstacles[place]}")


def fastest_engine(laws: Laws) -> str:
    return "fipy" if obstacle(Place.COMPILED, laws) else "compiled"
