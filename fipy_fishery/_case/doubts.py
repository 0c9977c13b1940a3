"""Values that are allowed, but suggest a slip of units; and all else to be said of a case."""

import math
from collections.abc import Mapping

import numpy as np

from .._tables.request import Remarks
from .._tables.units import SIZES, factor, short_name
from .curve_keys import WEIGHT
from .filled import age_at_entry, as_written, filled, has_money, has_price, is_per_recruit
from .formula import Formula
from .schema import Case, fleets_of, greatest_l_inf, length_limits, value_of
from .table_checks import table_remarks

_CONDITION = (0.02, 12.0)  # 100 g / cm^3: from a thin eel to a puffer
_SAME_AGE = 0.25  # years
_L_INF_CM = (0.7, 600.0)  # from a dwarf goby to all but the greatest sharks
_K = (0.01, 15.0)  # a year
# Lengths in inches beside millimetres are 4% of what they should be, and centimetres are 10%.
_LEAST_SHARE_OF_L_INF = 0.09
# The rates are a year.
_MOST_M_OVER_K = 10.0
_MOST_NATURAL_RATE = 10.0
_MOST_FISHING_RATE = 5.0


def impossible_fish(length: float, weight: float, length_unit: str, weight_unit: str) -> bool:
    """False where the units are not known ones."""
    if (
        short_name(length_unit) not in SIZES["length"]
        or short_name(weight_unit) not in SIZES["weight"]
    ):
        return False
    grams = weight * factor("weight", weight_unit, "g")
    volume = (length * factor("length", length_unit, "cm")) ** 3
    return not _CONDITION[0] * volume < 100 * grams < _CONDITION[1] * volume


def case_remarks(case: Case) -> Remarks:
    """What goes with every result of the case. Its fits have their own."""
    case = filled(case)
    growth = case.growth
    kinds: dict[str, str | None] = {}
    kinds |= {f"the {name} fit": fit.length_kind for name, fit in case.uncertainty.fits.items()}
    kinds |= {key: said.length_kind for key, said in case._remarks.items()}
    doubts = growth_doubts(growth.l_inf, case.units.length, growth.k) + _natural_rate_doubts(case)
    own = Remarks(_overlong_fish(case), doubts + mixed_kinds(kinds)) | _of_fleets(case)
    if case._males:
        own |= _of_males(case._males, own) | _of_entry(case, case._males)
    for said in case._remarks.values():
        own = said | own
    return own


def _of_fleets(case: Case) -> Remarks:
    """What is doubted of all fleets alike is said once."""
    each = {
        name: _unit_slips(fleet)
        + rule_doubts(fleet, fleet.harvest.max_rate, fleet.harvest.threshold)
        + table_remarks(fleet).warnings
        for name, fleet in fleets_of(case).items()
    }
    remarks = Remarks()
    for name, doubts in each.items():
        for text in doubts:
            is_of_all = all(text in others for others in each.values())
            remarks.warnings.append(text if is_of_all else f"Fleet {name}: {text}")
    for name, fleet in case._fleets.items():
        own = case.fleets[name]
        if fleet.harvest.max_rate and own.max_rate is own.annual is None:
            remarks.notes.append(f"The case gives {name} no rate, so it has that of [harvest].")
        if fleet.harvest.threshold == 0 and own.threshold is case.harvest.threshold is None:
            remarks.notes.append(f"The fleet {name} has no minimum size, so it keeps every fish.")
    for key in as_written(case).harvest.model_dump(exclude_defaults=True):
        if case.fleets and all(getattr(own, key) is not None for own in case.fleets.values()):
            remarks.warnings.append(f"harvest.{key} has no effect, as every fleet has its own.")
    return remarks


def _of_males(males: Case, of_females: Remarks) -> Remarks:
    growth = males.growth
    doubts = growth_doubts(growth.l_inf, males.units.length, growth.k) + _weight_slips(males)
    doubts += _natural_rate_doubts(males) + table_remarks(males).warnings
    return Remarks(
        warnings=[f"Males: {text}" for text in doubts if text not in of_females.warnings]
    )


def _of_entry(females: Case, males: Case) -> Remarks:
    apart = abs(age_at_entry(females) - age_at_entry(males))
    if apart < _SAME_AGE:
        return Remarks()
    note = (
        f"The sexes enter at one length, and so at ages {apart:.2g} years apart, which shifts the "
        "sex ratio. To count them at one age, give sizes.entry_age."
    )
    return Remarks([note])


def growth_doubts(l_inf: float, unit: str, k: float) -> list[str]:
    found = []
    known = short_name(unit) in SIZES["length"]
    if known and not _L_INF_CM[0] < l_inf * factor("length", unit, "cm") < _L_INF_CM[1]:
        found.append(
            f"The asymptotic length is {l_inf:.4g} {unit}, which hardly any fish has. "
            "Check its unit."
        )
    if not _K[0] < k < _K[1]:
        found.append(
            f"The growth coefficient is {k:.2g} a year, which no fish has. Check the unit of time."
        )
    return found


def _natural_rate_doubts(case: Case) -> list[str]:
    mortality = case.mortality
    rate = mortality.rate
    if rate is None:  # a table is judged by its least value
        rate = min((value for _, value in mortality.table or ()), default=0.0)
    stated = rate
    if mortality.reference_length:  # it is judged in half-grown fish
        exponent = -1.0 if mortality.exponent is None else mortality.exponent
        rate *= (case.growth.l_inf / 2 / mortality.reference_length) ** exponent
    is_high = rate > _MOST_NATURAL_RATE or rate > max(_MOST_M_OVER_K * case.growth.k, 1.0)
    if not is_high or "mortality" in case._laws:
        return []
    return [
        f"Natural mortality is {stated:.3g} a year, so hardly a fish would live to grow up."
        + _instantaneous(stated, "die", "mortality.annual")
    ]


def rule_doubts(case: Case, rate: float | None, threshold: float | None) -> list[str]:
    found = []
    if rate and rate > max(_MOST_FISHING_RATE, 3 * (case.mortality.rate or 0.0)):
        found.append(
            f"The fishing rate is {rate:.3g} a year, which would catch half the fish in "
            f"{365 * math.log(2) / rate:.2g} days."
            + _instantaneous(rate, "are caught", "harvest.annual")
        )
    # Searches may choose any size, but one that people typed is likely a round number.
    if threshold and threshold != case.sizes.entry and threshold == round(threshold, 2):
        found += _too_short("The minimum size", threshold, case)
    return found


def _instantaneous(rate: float, what: str, share_key: str) -> str:
    text = " Rates are instantaneous, not percentages."
    if rate >= 100:
        return text
    return (
        f"{text} If {rate:g}% {what} in a year, the rate is {-math.log1p(-rate / 100):.2g}; "
        f"or give {share_key} = {rate / 100:g}."
    )


def _too_short(what: str, length: float | None, case: Case) -> list[str]:
    l_inf = case.growth.l_inf
    unit = case.units.length
    if not length or length >= _LEAST_SHARE_OF_L_INF * l_inf:
        return []
    return [
        f"{what} is {length:g} {unit}, only {length / l_inf:.0%} of the asymptotic length of "
        f"{l_inf:g} {unit}. Check that both are in one unit."
    ]


def mixed_kinds(kinds: Mapping[str, str | None]) -> list[str]:
    """`kinds` says which kind of length each source used, where that is known."""
    if len(set(kinds.values()) - {None}) < 2:
        return []
    listing = ", ".join(f"{kind} length in {source}" for source, kind in kinds.items() if kind)
    return [f"The case mixes kinds of length: {listing}. They can differ by a fifth. Use one kind."]


def _overlong_fish(case: Case) -> list[str]:
    top = length_limits(case)[1] if case.initial.by == "length" else math.inf
    fish = sum(number for length, number in case.initial.table or () if length > top)
    if fish:
        return [
            f"initial.table has {fish:,.6g} fish longer than the model's {top:g} "
            f"{case.units.length}. They were put in the top class."
        ]
    return []


def _unit_slips(case: Case) -> list[str]:
    units = case.units
    l_inf = case.growth.l_inf
    price = case.price
    lengths = {
        name: value_of(case, name)
        for name in ("gear.l50", "harvest.upper", "anglers.trophy", "anglers.quality_length")
    }
    lengths["harvest.protected"] = case.harvest.protected and case.harvest.protected[0]
    for name, rows in (
        ("gear.table", case.gear.by == "length" and case.gear.table),
        ("price.table", price.by == "length" and price.table),
    ):
        lengths[name] = rows and rows[min(1, len(rows) - 1)][0]
    found = [
        f"{name} has a length of {length:g} {units.length}, which no fish reaches: growth.l_inf is "
        f"{l_inf:g}. Check its unit."
        for name, length in lengths.items()
        if length and length > greatest_l_inf(case)
    ]
    found += _too_short("The length at maturity", case.fertility.maturity, case)
    found += _too_short("The length at which the gear takes half the fish", case.gear.l50, case)
    return found + _weight_slips(case)


def _weight_slips(case: Case) -> list[str]:
    units = case.units
    length = case.growth.l_inf / 2
    weight = _half_grown_weight(case)
    if weight is None or not impossible_fish(length, weight, units.length, units.weight):
        return []
    given = next(name for name in ("coefficient", "table", "formula") if getattr(case.weight, name))
    return [
        f"By [weight], a fish of {length:.3g} {units.length} weighs {weight:.3g} "
        f"{units.weight}, which no fish does. Check weight.{given} and [units]."
    ]


def _half_grown_weight(case: Case) -> float | None:
    """None where weight goes by age, and so may be of a growth curve that is only nominal."""
    weight = case.weight
    growth = case.growth
    length = growth.l_inf / 2
    if WEIGHT.goes_by_age(case):
        return None
    if weight.table:
        return float(np.interp(length, *np.transpose(weight.table)))
    if weight.formula:
        fish = {"length": length, "l_inf": growth.l_inf, "k": growth.k}
        return float(Formula(weight.formula)(fish))
    return weight.coefficient * length**weight.exponent


def default_notes(case: Case, used: list[str]) -> list[str]:
    units = case.units
    half_grown = _half_grown_weight(case) or 0.0
    texts = {
        "sizes.entry": "recruits enter at length 0",
        "weight.coefficient": (
            f"a fish of {case.growth.l_inf / 2:.3g} {units.length} weighs {half_grown:.3g} "
            f"{units.weight}, and weight goes as length cubed"
        ),
        "weight.exponent": "" if "weight.coefficient" in used else "weight goes as length cubed",
        "economics.discount_rate": "later years count as much as the first",
        "economics.horizon": f"a run covers {case.economics.horizon:g} years",
        "economics.infinite": "the best rule is that for all future years",
    }
    listing = "; ".join(texts[name] for name in used if texts.get(name))
    notes = [f"Defaults were used: {listing}."] if listing else []
    if is_per_recruit(case):
        recruit = "unfished recruit" if case.recruitment.wild else "recruit"
        notes.append(f"The case gives no number of recruits, so all amounts are per {recruit}.")
    if not has_money(case):
        notes.append("The case gives no price, so weight is counted and not money.")
    elif unpriced := [name for name, fleet in fleets_of(case).items() if not has_price(fleet)]:
        whose = f" for {', '.join(unpriced)}" if case.fleets else ""
        notes.append(
            f"The case gives no price{whose}, so 1 {units.currency} per {units.weight} was used."
        )
    return notes
