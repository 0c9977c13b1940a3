"""`compare_rules`: what a change of rule costs at first, and when it has paid back."""

import json
import math
from collections.abc import Iterable, Mapping
from functools import lru_cache, partial
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from .._arguments import count
from .._case.filled import is_per_recruit
from .._case.load import CaseSource, load_case
from .._case.rule import Rule, joined_key, keys_of, split_key
from .._case.schema import Case, has_threshold
from .._errors import InputError, listed
from .._findings.cautions import case_warnings, plan_notes
from .._findings.coast import reserve_figures
from .._findings.curbs import quotas_in_run, response_findings
from .._findings.rule import shared_figures
from .._findings.steady import season_findings, steady_findings
from .._laws.completion import complete
from .._laws.management import Management
from .._laws.tally import OBJECTIVES
from .._numbers import ROUND_OFF
from .._problem.accuracy import Accuracy
from .._problem.choice import choose_resolution
from .._problem.problem import Problem, problem_for
from .._problem.trials import Trials
from .._results.dataset import Findings, by_part, finish
from .._results.fortunes import SAME_CATCH
from .._results.wording import rule_name
from .._solvers.ledger import Ledger, summed
from .._solvers.resolution import Resolution
from .._solvers.schemes import LIMITED
from .._types import Array

TODAY = "today"
_KEPT_RULES = 256
_LONG_RUN = (
    "spr",
    "replacement_fished",
    "yield_rate",
    "landing_rate",
    "spawning_left",
    "dead_release_rate",
    "dead_release_weight",
    "caught_rate",
    "trophy_rate",
    "illegal_landing_rate",
    "mean_landed_length",
    "psd",
    "effective_rate",
    "spr_at_fixed_effort",
    "yield_at_fixed_effort",
    "gain_taken_back",
    "closed_share",
    "reserve_biomass_share",
    "biomass_along",
    "yield_along",
    "closed_along",
)


def compare_rules(
    case: CaseSource,
    proposals: Mapping[str, Rule | float] | Iterable[Rule | float],
    *,
    engine: str | None = None,
    cells: int | None = None,
) -> xr.Dataset:
    """Today's rule, `harvest.threshold`, beside proposed rules or thresholds, along "rule".

    Every rule starts from the steady stock under today's rule, or from the case's table of
    numbers at length. `payback_year` is the year by whose end the discounted objective has caught
    up with today's for good: 0 if it never lags, NaN if it has not by the horizon.
    """
    return Comparer(case, engine, cells).compare(proposals)


class Comparer:
    """One case's comparisons. What it works out for a rule serves the next one too."""

    def __init__(self, case: CaseSource, engine: str | None, cells: int | None = None) -> None:
        case, self._notes = from_today(load_case(case))
        self.problem = problem_for(case, infinite=False)
        self._engine = self.problem.engine(engine)
        self._cells = cells
        horizon = self.problem.case.economics.horizon
        self._years = np.append(np.arange(0.0, math.ceil(horizon - ROUND_OFF)), horizon)
        self._trials = lru_cache(_KEPT_RULES)(partial(Trials, self.problem))
        self._outcome = lru_cache(_KEPT_RULES)(self._solve)

    def compare(self, proposals: Mapping[str, Rule | float] | Iterable[Rule | float]) -> xr.Dataset:
        case = self.problem.case
        named = named_rules(proposals, "fleet" if len(case.fleets) > 1 else None)
        rules = {TODAY: self.problem.today}
        rules |= {name: _checked(case, complete(case, rule)) for name, rule in named.items()}
        resolutions = self._on_like_meshes(list(rules.values()))
        outcomes = list(map(self._outcome, rules, rules.values(), resolutions))
        findings = Findings(
            self._values(outcomes),
            {"rule": list(rules), "year": self._years[1:]} | outcomes[0].coords,
            {"engine": self._engine, "scheme": LIMITED.name, "cells": resolutions[0].cells},
            [warning for outcome in outcomes for warning in outcome.warnings],
            self._notes + [note for outcome in outcomes for note in outcome.notes],
        )
        findings.notes += plan_notes(self.problem)
        records = {name: rule.as_record() for name, rule in rules.items()}
        findings.settings["harvest_rules"] = json.dumps(records)
        return finish("compare", case, findings)

    def _on_like_meshes(self, rules: list[Management]) -> list[Resolution]:
        """A mesh for each rule. With the same cells, their errors largely cancel in differences."""
        if self._cells is not None:
            return [self.problem.resolution(self._cells) for _ in rules]
        own = [choose_resolution(self._trials(rule), self._engine) for rule in rules]
        finest = max(own, key=lambda resolution: resolution.cells)
        return [finest._replace(nodes=one.nodes, areas=one.areas) for one in own]

    def _solve(self, name: str, rule: Management, resolution: Resolution) -> Findings:
        ledger = self.problem.run(resolution, rule, self._engine, self._years)
        accuracy = self._trials(rule).judge(resolution, ledger.totals)
        return _outcome(self.problem, name, ledger, accuracy)

    def _values(self, outcomes: list[Findings]) -> dict[str, Any]:
        values = _along_rules(outcomes)
        _, running = values.pop("running")
        _, catch = values["yearly_yield"]
        values |= transition(catch, running, self._years[1:])
        if self.problem.case.fleets:
            dims, worth = values["fleet_objective"]
            values["fleet_gain_over_today"] = dims, worth - worth[0]
        return values


def _along_rules(outcomes: list[Findings]) -> dict[str, Any]:
    """A figure that only some rules have is NaN for the others."""
    values = {}
    for name, example in {n: v for one in outcomes for n, v in one.values.items()}.items():
        dims, array = example if isinstance(example, tuple) else ((), example)
        lacking = dims, np.full(np.shape(array), math.nan)
        found = [one.values.get(name, lacking) for one in outcomes]
        column = np.array([own[1] if isinstance(own, tuple) else own for own in found])
        values[name] = ("rule", *((dims,) if isinstance(dims, str) else dims)), column
    return values


def from_today(case: Case) -> tuple[Case, list[str]]:
    if not has_threshold(case):
        raise InputError(
            "This question needs today's minimum size. Set harvest.threshold in the case, or "
            "with --set. If every fish is kept today, it is 0."
        )
    notes = []
    if case.economics.infinite:
        notes.append("The comparison covers the horizon, not the years after it.")
    if case.initial.state in ("unharvested", "empty"):
        notes.append(
            "Every rule starts from the stock under today's rule, not the "
            f"{case.initial.state} one."
        )
    state = "table" if case.initial.table else "current"
    return load_case(case, {"initial.state": state}), notes


def named_rules(
    proposals: Mapping[str, Rule | float] | Iterable[Rule | float], part: str | None
) -> dict[str, Rule]:
    """`part` is "fleet" or "species", where a rate that is for all is that of each."""
    if isinstance(proposals, str) or not isinstance(proposals, Iterable):
        raise InputError(f"proposals must be a list or dict of rules; found {proposals!r}.")
    given = list(proposals.values() if isinstance(proposals, Mapping) else proposals)
    count("The number of proposals", len(given), 1, 200)
    rules = [rule if isinstance(rule, Rule) else Rule(threshold=rule) for rule in given]
    is_named = isinstance(proposals, Mapping)
    names = list(map(str, proposals)) if is_named else [_name(rule, part) for rule in rules]
    if len({TODAY, *names}) <= len(names):
        raise InputError(
            f"Each proposal needs a name of its own, other than {TODAY!r}: {listed(names)}."
        )
    return dict(zip(names, rules, strict=True))


def _checked(case: Case, rule: Management) -> Management:
    phased = [own for own in rule.fleets if own.phase_in]
    if phased and all(own.threshold == own.phase_from for own in phased):
        raise InputError(
            "phase_in moves only the minimum size, which this rule leaves as it is today. The "
            "rest of a rule starts at once."
        )
    if is_per_recruit(case) and (rule.stocking or rule.release_length is not None):
        raise InputError(
            "stocking cannot be compared in a case whose answers are per recruit. Give "
            "recruitment.stocking or recruitment.unfished."
        )
    return rule


def _name(rule: Rule, part: str | None) -> str:
    parts = []
    for key, value in keys_of(rule).items():
        fleet, name = split_key(key)
        if fleet is None and part and name in ("rate", "annual", "quota"):
            fleet = f"each {part}"
        parts.append(f"{joined_key(fleet, name.replace('_', ' '))} {_text(value)}")
    return ", ".join(parts) or "unchanged"


def _text(value: object) -> str:
    if isinstance(value, tuple | list) and np.ndim(value) > 1:
        return " and ".join(map(_text, value))
    if isinstance(value, tuple | list):
        return " to ".join(map(_text, value)) or "none"
    return f"{value:g}" if isinstance(value, Real) else str(value)


def _outcome(problem: Problem, name: str, ledger: Ledger, accuracy: Accuracy) -> Findings:
    rule = ledger.management
    steady_state = problem.steady.under(rule, thorough=True)
    steady = steady_findings(problem, steady_state)
    settled = steady.values
    running = ledger.so_far(ledger.earned.worth(problem.objective))
    values = {
        **{name: value for name, value in shared_figures(rule).items() if name != "upper"},
        "cycle_error": settled.get("cycle_error", 0.0),
        "collapsed": bool(steady_state.state.crowding == 0 and problem.laws.recruitment.slope),
        "objective": running[-1],
        "revenue": ledger.totals.revenue,
        "revenue_error": accuracy.error_of(OBJECTIVES["revenue"]),
        "profit": ledger.totals.worth(OBJECTIVES["profit"]),
        "yearly_yield": ("year", np.diff(ledger.so_far(ledger.taken.weight))),
        "running": ("year", running[1:]),
    } | {n: settled[n] for n in _LONG_RUN if n in settled}
    values |= {name: v for name, v in settled.items() if name.startswith(("sex_", "fleet_"))}
    values = {name: value for name, value in values.items() if "today" not in name}
    quotas = quotas_in_run(problem, ledger)
    values |= _of_fleets(problem, ledger).values | quotas.values
    warnings = (
        case_warnings(problem, rule) + accuracy.warnings() + quotas.warnings + steady.warnings
    )
    label = "Today" if name == TODAY else f"With {rule_name(name, problem.case.units)}"
    own = season_findings(problem, steady_state) | response_findings(problem, steady_state)
    own |= reserve_figures(problem, rule)
    notes = [f"{label}: {note}" for note in own.notes]
    return Findings(values, steady.coords, {}, [f"{label}: {text}" for text in warnings], notes)


def transition(catch: Array, running: Array, years: Array) -> dict[str, Any]:
    """From the catch in each year and the objective so far, by rule. Today's is the first."""
    gain = running - running[0]
    gain[np.abs(gain) <= ROUND_OFF * np.abs(running[0]).max()] = 0.0  # round-off
    behind = gain < 0
    # The year after the last one that ends behind.
    caught_up = np.append(years, np.nan)[years.size - behind[:, ::-1].argmax(1)]
    fall = np.divide(catch[0] - catch, catch[0], out=np.zeros_like(catch), where=catch[0] > 0)
    columns = {
        "cumulative_gain": gain,
        "gain_over_today": gain[:, -1],
        "years_of_lower_catch": (fall > SAME_CATCH) @ np.diff(years, prepend=0.0),
        "deepest_loss": np.maximum(fall.max(1), 0.0),
        "payback_year": np.where(behind.any(1), caught_up, 0.0),
    }
    return {name: (("rule", "year")[: own.ndim], own) for name, own in columns.items()}


def _of_fleets(problem: Problem, ledger: Ledger) -> Findings:
    each = {}
    for index, name in enumerate(problem.case.fleets):
        earned = summed(ledger.books.discounted.by_fleet[index])
        landed = ledger.so_far(ledger.books.plain.by_fleet[index].weight)
        each[name] = {
            "objective": earned.worth(problem.objective),
            "revenue": earned.revenue,
            "profit": earned.worth(OBJECTIVES["profit"]),
            "yearly_yield": ("year", np.diff(landed)),
        }
    return by_part("fleet", each)
