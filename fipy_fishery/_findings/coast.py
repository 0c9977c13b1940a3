"""What is reported of reserves, and of the stock along a coast."""

import math
from collections.abc import Callable

import numpy as np

from .._case.reserves import Reserves
from .._case.schema import has_space
from .._laws.bins import middles, rebin
from .._laws.management import Management
from .._mesh.coast import closed_between
from .._problem.accuracy import PROMISED_ON_A_COAST
from .._problem.problem import Problem
from .._results.amounts import percent
from .._results.dataset import Findings, along, by_part
from .._solvers.ledger import Ledger
from .._steady.coastal_state import CoastalState, OnCoast
from .._steady.state import SteadyState
from .._types import Array

_PLACES = np.linspace(0.0, 1.0, 201)  # shares of the coast


def reserve_figures(problem: Problem, rule: Management) -> Findings:
    """With several fleets, the plain figure is the most that is closed to any."""
    findings = Findings(notes=_idle_keys(problem, rule))
    if not has_space(problem.case):
        return findings
    shares = [Reserves.of(own).share(problem.case.space) for own in rule.fleets]
    findings.values["closed_share"] = max(shares)
    each = zip(problem.case.fleets, shares, strict=False)
    return findings | by_part("fleet", {name: {"closed_share": share} for name, share in each})


def _idle_keys(problem: Problem, rule: Management) -> list[str]:
    notes = []
    for fleet, own in zip(problem.laws.fleets, rule.fleets, strict=True):
        whose = f" for {fleet.name}" if fleet.name else ""
        is_new = own.displaced != fleet.case.harvest.displaced
        idle = {
            "Poaching": own.poaching and not own.has_reserves,
            "The number of reserves": own.reserve_count > 1 and not own.closed_share,
            "Displaced effort": is_new and not (own.has_reserves or own.season),
        }
        notes += [
            f"{what} plays no part{whose}, as nothing is closed."
            for what, is_idle in idle.items()
            if is_idle and own.fishing_rate
        ]
    return notes


def coast_when_steady(problem: Problem, steady: SteadyState) -> Findings:
    rule = steady.management
    if not isinstance(steady, CoastalState):
        biomass = float(np.vdot(steady.fish, steady.lives.panels.weight))
        return _along(problem, rule, _level(biomass), _level(steady.yearly.weight))

    def means(figure: Callable[[OnCoast], Array]) -> Array:
        return steady.fine.coast.profile(figure(steady.fine), _PLACES)

    def biomass_of(on: OnCoast) -> Array:
        return on.amount(on.lives.panels.weight)

    inside = steady.limit(
        lambda on: on.total(biomass_of(on), _closed(problem, rule, on.coast.places))
    )
    whole = steady.limit(lambda on: on.total(biomass_of(on)))
    findings = _along(problem, rule, means(biomass_of), means(OnCoast.landed))
    findings.values["reserve_biomass_share"] = inside / (whole or math.nan)
    if problem.case.space.length:
        findings.values["coast_error"] = steady.error
    if steady.error > PROMISED_ON_A_COAST:
        findings.warnings.append(
            f"Along this coast, long-run figures are good only to {percent(steady.error)}."
        )
    if not steady.is_stable:
        findings.notes.append("Stability was judged as if the same fishing were spread evenly.")
    return findings


def coast_in_run(problem: Problem, ledger: Ledger) -> Findings:
    """The stock at the horizon, and what it yields at the last year's mean effort."""
    on_mesh = ledger.on_mesh
    rule = ledger.management
    if not problem.case.space.length:
        return Findings()
    calendar = on_mesh.calendar
    year = np.array([max(calendar.edges[-1] - 1, 0.0), calendar.edges[-1]])
    efforts = rebin(ledger.history.effort.T * calendar.dt, calendar.edges, year) / np.diff(year)
    weights = np.array([np.atleast_2d(catch.tally.weight)[-1] for catch in ledger.last_catches])
    landed = efforts * (weights @ np.atleast_2d(ledger.last_fish).T)  # by fleet and area
    biomass = ledger.last_fish @ on_mesh.on_cells(problem.biology.weight)
    if (coast := on_mesh.coast) is None:
        return _along(problem, rule, _level(float(biomass)), _level(landed.sum()))
    exposure = coast.exposure(rule)
    mean = (exposure @ coast.widths)[:, None]
    landed *= np.divide(exposure, mean, out=np.zeros(exposure.shape), where=mean > 0)
    profiles = (coast.profile(own, _PLACES) for own in (biomass, landed.sum(0)))
    findings = _along(problem, rule, *profiles)
    findings.values["areas"] = coast.size
    return findings


def _level(amount: float) -> Array:
    return np.full(_PLACES.size - 1, amount)


def _closed(problem: Problem, rule: Management, places: Array) -> Array:
    """The share of each stretch that is closed to any fleet."""
    space = problem.case.space
    by_fleet = np.array([closed_between(space, Reserves.of(own), places) for own in rule.fleets])
    return by_fleet.max(0)


def _along(problem: Problem, rule: Management, biomass: Array, landed: Array) -> Findings:
    """Both are as if the whole coast were like each stretch."""
    if (length := problem.case.space.length) is None:
        return Findings()
    columns = {
        "biomass_along": biomass / length,
        "yield_along": landed / length,
        "closed_along": _closed(problem, rule, _PLACES),
    }
    return Findings(along("position", columns), {"position": length * middles(_PLACES)})
