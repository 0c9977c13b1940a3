"""Keys that are missing, exclude each other or need each other."""

from collections.abc import Iterator

from .filled import is_per_recruit
from .rivals import MATURITY_CURVES, ONE_OF
from .schema import KEYS, Case, value_of

# Each key means nothing without one of the others.
_NEEDS_ONE = {
    "sizes.entry_spread": ("sizes.entry_age",),
    "weight.exponent": ("weight.coefficient", "weight.table", "weight.formula"),
    "fertility.by": ("fertility.table", "fertility.maturity_table"),
    **{
        f"{section}.by": (f"{section}.table",)
        for section in ("mortality", "weight", "gear", "initial")
    },
    "recruitment.unfished": ("recruitment.steepness", "recruitment.compensation"),
    "recruitment.maximum": ("recruitment.steepness", "recruitment.compensation"),
    "harvest.bag": ("anglers.catch_per_trip",),
    "anglers.respond_to": ("anglers.response",),
    "anglers.dispersion": ("anglers.catch_per_trip",),
    "anglers.stock_length": ("anglers.quality_length",),
    "anglers.quality_length": ("anglers.stock_length",),
    "price.flexibility": ("price.reference_yield",),
    "space.length": ("space.movement",),
    "recruitment.capacity": ("recruitment.slope",),
    "recruitment.slope": ("recruitment.capacity",),
    "recruitment.wild": ("recruitment.slope", "recruitment.steepness", "recruitment.compensation"),
}
# These act on numbers of fish, which a case per recruit does not have.
_NEED_NUMBERS = (
    "growth.crowding",
    "growth.stunting",
    "mortality.crowding",
    "costs.effort",
    "harvest.quota",
    "price.flexibility",
)


def _given(case: Case, *names: str) -> list[str]:
    """Those of the keys that are not left at their defaults."""
    return [name for name in names if value_of(case, name) not in (None, KEYS[name].default)]


def absences(case: Case, full: Case) -> Iterator[str]:
    if not _given(full, "mortality.rate", "mortality.table", "mortality.formula"):
        yield "mortality.rate is missing. Add it, or mortality.annual, a table or a formula."
    elif not _given(full, "weight.coefficient", "weight.table", "weight.formula"):
        yield "weight.coefficient is missing, and has no default in these units. Add it."
    if not _given(case, "fertility.maturity", *MATURITY_CURVES):
        yield "fertility.maturity is missing. Add it, or a table or a formula for maturity."


def conflicts(case: Case, full: Case) -> Iterator[str]:
    """Keys of the written case that exclude each other. `full` is its filled form."""
    for given in dict.fromkeys(tuple(_given(case, *names)) for names in ONE_OF):
        if len(given) > 1:
            yield f"{' and '.join(given)} say the same thing. Keep one."
    if case.crowding.index and (case.crowding.coefficient, case.crowding.exponent) != (1, 0):
        yield (
            "crowding.index takes the place of crowding.coefficient and crowding.exponent. Keep "
            "one."
        )
    if case.price.by == "age" and not case.price.table:
        yield "price.by needs price.table. Add it."
    if case.fertility.maturity_table and _given(case, "fertility.maturity_by"):
        yield (
            "fertility.maturity_by is not for fertility.maturity_table. If its rows are ages, set "
            'fertility.by = "age" instead.'
        )
    for name, others in _NEEDS_ONE.items():
        if _given(case, name) and value_of(case, name) and not _given(case, *others):
            yield f"{name} needs {' or '.join(others)}. Add it."
    if is_per_recruit(full) and not any(absences(case, full)):
        yield from _per_recruit(case)


def _per_recruit(case: Case) -> Iterator[str]:
    wanted = (
        "recruitment.unfished or harvest.landings"
        if case.recruitment.has_steepness
        else "recruitment.stocking, or wild recruits"
    )
    for name in (*_NEED_NUMBERS, "recruitment.stocking", "recruitment.series"):
        if value_of(case, name):
            yield f"{name} needs real numbers of fish. Add {wanted}."
