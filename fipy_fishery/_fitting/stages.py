"""A column of maturity as the share mature: from words, stages, shares or counts."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from .._errors import InputError, listed
from .._results.dataset import Findings
from .._tables.headings import candidates
from .._tables.numbers import Cell, is_missing, text_of, to_number
from .._tables.reader import Table
from .._tables.vocabulary import WORDS, meaning, plain
from .evidence import seldom_repeat

_LIST_THEM = "List the values that count as mature, with commas between, in --mature."
_AS_MANY_LONG = 0.75  # share


def _number(cell: Cell) -> float | None:
    return next((n for mark in ".," if (n := to_number(cell, mark)) is not None), None)


def _stage(cell: Cell) -> str:
    """A stage as text, however a number was saved."""
    number = _number(cell)
    return plain(text_of(cell)) if number is None else f"{number:g}"


def amount_mature(cell: Cell) -> float:
    word = meaning("maturity", plain(text_of(cell)))
    number = _number(cell)
    if word is not None:
        return float(word == "mature")
    if number is None or number < 0:
        raise InputError(f"{text_of(cell)!r} is not known as mature or immature. {_LIST_THEM}")
    return number


def as_shares(table: Table) -> Table:
    """Numbers above 1 are per cent if the header says so, or counts if the rows are classes."""
    mature = table.values["maturity"]
    header = table.columns["maturity"].header
    is_percent = "%" in header or any(word in plain(header) for word in WORDS["words"]["percent"])
    fish = table.values.get("number")
    if fish is not None and candidates([table.columns["number"].header], "immature")[0]:
        fish = fish + mature
    elif not (mature > 1).any():
        return table
    elif is_percent and mature.max() <= 100:
        return replace(table, values=table.values.assign(maturity=mature / 100))
    if fish is None or (mature > fish).any() or not _are_lengths_once(table):
        held = listed(map(text_of, sorted(mature.dropna().unique())))
        raise InputError(
            f"{table.name}: {header!r} holds {held}, "
            f"which is not known as mature or immature. {_LIST_THEM} If they count the mature "
            "fish of each class, name the count of all fish with --number."
        )
    table.said.notes.append(f"{table.name}: took {header!r} as the number of mature fish.")
    shares = mature / fish.where(fish > 0, 1.0)
    return replace(table, values=table.values.assign(maturity=shares, number=fish))


def _are_lengths_once(table: Table) -> bool:
    return table.values["length"].is_unique or seldom_repeat(table, ["length"])


class Stages:
    """Reads a column by the list of its stages that are mature."""

    def __init__(self, mature: Iterable[object]) -> None:
        given = [mature] if isinstance(mature, str | int) else mature
        self._mature = {_stage(str(stage)): str(stage) for stage in given}

    def __call__(self, cell: Cell) -> float:
        return float(_stage(cell) in self._mature)

    def _seen(self, table: Table) -> dict[str, str]:
        cells = table.cells(table.columns["maturity"].place).unique()
        return {_stage(cell): text_of(cell) for cell in cells if not is_missing(cell)}

    def checked(self, table: Table) -> Table:
        seen = self._seen(table)
        if not seen.keys() & self._mature.keys():
            raise InputError(
                f"{table.name}: no fish is of stage {listed(self._mature.values())}. The stages "
                f"are {listed(map(repr, sorted(seen.values())), 20)}. {_LIST_THEM}"
            )
        return table

    def findings(self, table: Table, half_mature: float) -> Findings:
        seen = self._seen(table)
        absent = [text for name, text in self._mature.items() if name not in seen]
        others = {name: text for name, text in seen.items() if name not in self._mature}
        counted = f"These stages were counted as immature: {listed(sorted(others.values()), 20)}."
        findings = Findings(warnings=_long_immature_stages(table, others, half_mature))
        if absent:
            findings.warnings.append(f"No fish is of stage {listed(absent)}. {counted}")
        else:
            findings.notes.append(counted)
        return findings


def _long_immature_stages(table: Table, immature: dict[str, str], half_mature: float) -> list[str]:
    """Fish that were not staged, or that are resting, are as often long as any others."""
    column = table.columns["maturity"]
    stages = table.cells(column.place).map(_stage).to_numpy()
    is_long = (table.values["length"] > half_mature).to_numpy()
    fish = np.ones(is_long.size) * np.asarray(table.values.get("number", 1.0))
    warnings = []
    for name, text in immature.items() if len(immature) > 1 else ():
        own = stages == name
        is_common = fish[own].sum() >= 3
        if is_common and np.average(is_long[own], weights=fish[own]) > _AS_MANY_LONG * np.average(
            is_long, weights=fish
        ):
            warnings.append(
                f"Stage {text} was counted as immature, but holds fish of every length. If they "
                f'were not staged, leave them out with --where "{column.header}!={text}". If they '
                "are resting adults, add the stage to --mature."
            )
    return warnings
