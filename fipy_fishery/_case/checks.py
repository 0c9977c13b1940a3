"""Rules that span several keys, among them the model's standing assumptions.

Growth stays positive up to the maximum length. Mortality that is not negative and does not
fall with crowding, and a crowding kernel that is not zero, follow from each key's own range.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

import numpy as np

from .._numbers import ROUND_OFF
from .alternatives import absences, conflicts
from .faults import Fault
from .fields import MAX_HORIZON
from .filled import as_written, filled, length_at_age, stated_landings
from .parts import fleet_key
from .paths import leaves, parent_of, value_at
from .reserves import space_faults
from .rivals import NEEDS
from .schema import (
    KEYS,
    Case,
    fleets_of,
    greatest_l_inf,
    l_inf_range,
    length_limits,
    numeric_key_fault,
    value_of,
)
from .table_checks import curve_faults, table_faults
from .uncertain import Distribution, Fit

_OF_BOTH_SEXES = ("growth.law", "growth.crowding", "growth.stunting", "mortality.crowding")
_OF_ALL_FLEETS = ("costs.per_stocked", "anglers.stock_length", "anglers.quality_length")
_MOST_FLEETS = 20
_RISING = (
    ("sizes.entry", "sizes.maximum"),
    ("sizes.entry", "growth.l_inf"),
    ("fertility.maturity", "fertility.maturity_95"),
    ("gear.l50", "gear.l95"),
    ("gear.falling_l95", "gear.falling_l50"),
    ("gear.l50", "gear.falling_l50"),
    ("harvest.threshold", "harvest.upper"),
    ("sizes.entry", "harvest.upper"),
    ("anglers.stock_length", "anglers.quality_length"),
)
_LEAST_MORTALITY_IF_STUNTED = 0.01  # a year


def problems(case: Case) -> list[Fault]:
    if faults := [Fault("wrong", text) for text in (*_fleets(case), *_landings(case))]:
        return faults
    full = filled(case)
    checks = (_choices, _order, _growth, _lengths, _limits, _plans, _anglers, table_faults, _sexes)
    each = {name: _faults(fleet, checks) for name, fleet in fleets_of(full).items()}
    faults = [_of_fleet(case, name, fault, each) for name in each for fault in each[name]]
    if full._males and not faults:
        of_males = _faults(full._males, (_choices, _order, _growth, _lengths, curve_faults))
        faults = [_of_males(fault) for fault in of_males]
    faults = faults or [Fault("wrong", t) for t in (*space_faults(full), *_uncertainty(full))]
    return list(dict.fromkeys(faults))


def gear_faults(case: Case) -> list[str]:
    """Those of a filled case whose gear, or whose habits of keeping, a rule has changed."""
    return [
        text for check in (_choices, _order, _anglers, _sexes, curve_faults) for text in check(case)
    ]


def _faults(full: Case, checks: Iterable[Callable[[Case], Iterator[str]]]) -> list[Fault]:
    written = as_written(full)
    faults = [Fault("wrong", text) for text in conflicts(written, full)]
    faults += [Fault("missing", text) for text in absences(written, full)]
    # The other checks need a whole case.
    return faults or [Fault("wrong", text) for check in checks for text in check(full)]


def _of_males(fault: Fault) -> Fault:
    text, count = re.subn(r"(?<![\w.])(?=(growth|mortality|weight)\.\w)", "males.", fault.text)
    return fault._replace(text=text if count else f"in [males], {text}")


def _of_fleet(case: Case, name: str, fault: Fault, each: dict[str, list[Fault]]) -> Fault:
    """The fault with the keys that the fleet gives put under its name."""

    def renamed(found: re.Match[str]) -> str:
        own = fleet_key(name, found[0])
        return found[0] if value_at(case, own) is None else own

    text = re.sub(r"\b(harvest|gear|price|costs|anglers)\.\w+", renamed, fault.text)
    is_of_all = all(fault in faults for faults in each.values())
    return fault._replace(
        text=text if is_of_all or text != fault.text else f"in [fleets.{name}], {text}"
    )


def _fleets(case: Case) -> Iterator[str]:
    if len(case.fleets) > _MOST_FLEETS:
        yield f"there are {len(case.fleets)} fleets; the limit is {_MOST_FLEETS}."
    for name in case.fleets:
        if name in ("gear", "harvest", "fleets") or not name.strip() or re.search(r'[.,=:"]', name):
            yield f"a fleet cannot be named {name!r}, which a rule could not tell apart. Rename it."
        for key in _OF_ALL_FLEETS:
            if value_at(case, fleet_key(name, key)) is not None:
                yield f"{fleet_key(name, key)} is not one fleet's. Give it as {key}."


def _landings(case: Case) -> Iterator[str]:
    keys = [fleet_key(name, "harvest.landings") for name in stated_landings(case)]
    plan = case.recruitment
    if len(keys) > 1:
        yield f"{' and '.join(keys)} each set the number of recruits. Keep one."
    for key in keys:
        for name in (
            "unfished",
            "maximum",
            "capacity",
            *(() if plan.has_steepness else ("stocking", "series")),
        ):
            if getattr(plan, name) is not None:
                yield f"{key} and recruitment.{name} each set the number of recruits. Keep one."


def _sexes(case: Case) -> Iterator[str]:
    if case._males is None:
        if case.recruitment.female_share != KEYS["recruitment.female_share"].default:
            yield "recruitment.female_share needs [males], which may be empty. Add it."
        if case.harvest.keep_sex != "both":
            yield "harvest.keep_sex needs [males], which may be empty. Add it."
        return
    if case.fertility.sex_change:
        yield "fertility.sex_change cannot be used with [males], as its fish are of both sexes."
    for name in _OF_BOTH_SEXES:
        if value_of(case._males, name) != value_of(case, name):
            yield f"males.{name} cannot differ from {name}, which is of both sexes. Remove it."


def _choices(case: Case) -> Iterator[str]:
    for chooser, needs in NEEDS.items():
        section = parent_of(chooser)
        choice = value_of(case, chooser)
        for name in dict.fromkeys(name for names in needs.values() for name in names):
            given = value_of(case, f"{section}.{name}") is not None
            if name in needs.get(choice, ()) and not given:
                yield f'{chooser} = "{choice}" needs {section}.{name}. Add it.'
            elif given and name not in needs.get(choice, ()):
                users = " or ".join(f'"{c}"' for c, names in needs.items() if name in names)
                yield f"{section}.{name} is used only with {chooser} = {users}. Set that too."
    if case.initial.state == "current" and case.harvest.threshold is None:
        yield 'initial.state = "current" needs harvest.threshold, the rule in force. Add it.'


def _order(case: Case) -> Iterator[str]:
    for chain in _RISING:
        given = [(n, value_of(case, n)) for n in chain if value_of(case, n) is not None]
        for (lower, low), (upper, high) in pairwise(given):
            if low >= high:
                yield f"{lower} is {low:g} but must be below {upper}, which is {high:g}."
    if (slot := case.harvest.protected) and slot[0] >= slot[1]:
        yield f"harvest.protected is {list(slot)}; give the shorter length first."


def _growth(case: Case) -> Iterator[str]:
    growth = case.growth
    least, _ = l_inf_range(growth)
    starts = {
        "sizes.entry": 0.0 if case.sizes.entry_spread else case.sizes.entry,
        "recruitment.release_length": case.recruitment.release_length or 0,
    }
    for name, length in starts.items():
        if growth.cv and least <= length:
            yield (
                f"growth.cv and growth.cv_limit put l_inf as low as {least:.4g}, not above "
                f"{name}, which is {length:g}. Lower one of them."
            )
            break
    if growth.stunting and growth.law != "von-bertalanffy":
        yield 'growth.stunting is Lorenzen\'s law, and needs growth.law = "von-bertalanffy".'
    rate = case.mortality.rate
    if growth.stunting and rate is not None and rate < _LEAST_MORTALITY_IF_STUNTED:
        yield (
            "growth.stunting needs a mortality.rate of 0.01 or more, as stunted fish leave in "
            "no other way."
        )


def _limits(case: Case) -> Iterator[str]:
    most = greatest_l_inf(case)
    if (maximum := case.sizes.maximum) and maximum >= most:
        what = "the greatest l_inf that growth.cv allows" if case.growth.cv else "growth.l_inf"
        yield f"sizes.maximum is {maximum:g} but must be below {what}, which is {most:g}."
    entry, top = length_limits(case)
    # A minimum size under the entry length keeps every fish.
    for name, least in (("harvest.threshold", 0.0), ("recruitment.release_length", entry)):
        length = value_of(case, name)
        if length is not None and not least <= length <= top:
            yield f"{name} is {length:g}, outside the modelled lengths {entry:g} to {top:g}."
    if case.recruitment.release_length == top:
        yield f"recruitment.release_length must be below the maximum length, {top:g}."


def _lengths(case: Case) -> Iterator[str]:
    entry = case.sizes.entry
    if entry < 0:
        yield (
            "sizes.entry_age is below growth.t0, where fish have no length. Use "
            f"{case.growth.t0 or 0:g} or more."
        )
    if case.sizes.maximum_age and length_at_age(case, case.sizes.maximum_age) <= entry:
        yield "sizes.maximum_age must be above the age at which fish enter."
    if (change := case.fertility.sex_change) and change[0] >= change[1]:
        yield f"fertility.sex_change is {list(change)}; give the shorter length first."
    is_endless_at_0 = case.mortality.law == "inverse-length" or (case.mortality.exponent or 0) < 0
    if entry == 0 and (case.growth.law == "gompertz" or is_endless_at_0):
        yield (
            "sizes.entry must be above 0 with Gompertz growth, or with inverse-length mortality "
            "or any that falls as a power of length."
        )


def _plans(case: Case) -> Iterator[str]:
    plan = case.recruitment
    if plan.slope and not plan.wild:
        yield (
            'recruitment.slope is used only with recruitment.wild = "beverton-holt" or '
            '"ricker". Set that too.'
        )
    if plan.competition and plan.wild != "beverton-holt":
        yield 'recruitment.competition needs recruitment.wild = "beverton-holt".'
    if plan.delay and not plan.wild:
        yield "recruitment.delay is that of wild recruits, and this case has none. Remove it."
    if plan.wild == "beverton-holt" and (plan.steepness or 0) >= 1:
        yield (
            f"recruitment.steepness is {plan.steepness:g}; Beverton-Holt needs 0.2 to 1, both "
            "ends left out."
        )
    years = [year for year, _ in plan.series or ()]
    if years and (years[-1] - years[0] > MAX_HORIZON or any(year % 1 for year in years)):
        yield f"recruitment.series needs whole years that span at most {MAX_HORIZON:g}."


def _anglers(case: Case) -> Iterator[str]:
    harvest = case.harvest
    weights = case.economics.weights
    if harvest.illegal_keep > 1 - harvest.voluntary_release + ROUND_OFF:
        yield (
            "harvest.illegal_keep and harvest.voluntary_release would have undersized fish kept "
            "more often than legal ones. Lower one."
        )
    if case.anglers.response and None in (harvest.threshold, harvest.max_rate):
        yield (
            "anglers.response needs today's rule, with whose catch rate others are compared. Add "
            "harvest.threshold and harvest.max_rate."
        )
    if not any(weights.values()):
        yield "economics.objective needs a weight that is not 0."
    if weights.get("trophy") and case.anglers.trophy is None:
        yield "economics.objective counts trophies, which needs anglers.trophy. Add it."


def _uncertainty(case: Case) -> Iterator[str]:
    for key, spread in leaves(case.uncertainty.parameters):
        if fault := numeric_key_fault(case, key) or _spread_fault(spread):
            yield f"uncertainty.parameters.{key} {fault}"
    for name, fit in case.uncertainty.fits.items():
        if fault := _fit_fault(case, fit):
            yield f"uncertainty.fits.{name} {fault}"


def _spread_fault(spread: Distribution) -> str | None:
    given = {k for k in ("cv", "sd", "low", "high") if getattr(spread, k) is not None}
    if spread.distribution in ("normal", "lognormal"):
        if given not in ({"cv"}, {"sd"}):
            return "needs either cv or sd, and no low or high."
    elif given != {"low", "high"} or (spread.low or 0) > (spread.high or 0):
        return "needs low and high in that order, and no cv or sd."
    return (
        "takes no mean." if spread.distribution == "uniform" and spread.mean is not None else None
    )


def _fit_fault(case: Case, fit: Fit) -> str | None:
    for name in fit.keys:
        if numeric_key_fault(case, name) or value_of(case, name) is None:
            return f"names {name}, which is not a number in this case."
    if fit.sheet and {len(fit.sheet.counts), len(fit.sheet.years or fit.sheet.counts)} != {
        len(fit.sheet.lengths)
    }:
        return "needs a count and a year for each length of its sheet."
    size = len(fit.keys)
    if len(fit.covariance) != size or any(len(row) != size for row in fit.covariance):
        return f"needs a covariance of {size} rows and {size} columns."
    if fit.values is not None and len(fit.values) != size:
        return f"needs {size} values, one for each key."
    matrix = np.array(fit.covariance)
    spread = np.sqrt(np.abs(np.diag(matrix)))
    spread[spread == 0] = 1.0
    scaled = matrix / np.outer(spread, spread)
    if not np.allclose(scaled, scaled.T) or np.linalg.eigvalsh(scaled)[0] < -ROUND_OFF:
        return "needs a symmetric covariance with no negative eigenvalue."
    return None
