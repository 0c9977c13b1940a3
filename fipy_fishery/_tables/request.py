"""What a caller asks of a table, and what the reader has to say about it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from .._errors import InputError, check_choice


@dataclass
class Remarks:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    length_kind: str | None = None  # total, fork or standard, where the table says
    pooled: set[str] = field(default_factory=set)  # the kinds of group that were taken together

    def __or__(self, other: "Remarks") -> "Remarks":
        return Remarks(
            self.notes + other.notes,
            self.warnings + other.warnings,
            pooled={*self.pooled, *other.pooled},
        )


@dataclass(frozen=True)
class Request:
    columns: Mapping[str, str | None]  # for each role its header, or None for a usual name
    units: Mapping[str, str | None] = field(default_factory=dict)  # these beat the headers
    where: Mapping[str, object] | None = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    pooled: tuple[str, ...] = ("sex", "year", "gear", "block")  # groups taken together, with a note
    key: str | None = None  # of the case that names the table; without one, a command does
    optional: Mapping[str, str | None] = field(default_factory=dict)  # read if the table has them
    may_be_wide: bool = False  # with classes, years or months across the columns, and counts below
    # For a role given in words, the number that each stands for. It raises InputError if none.
    meanings: Mapping[str, Callable[[Any], float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.decimal is not None:
            check_choice("decimal", self.decimal, (".", ","))
        if not all(isinstance(name, str | None) for name in self.named.values()):
            roles = " and ".join(self.columns)
            raise InputError(f"Give {roles} as names of columns, not their values.")
        if not isinstance(self.where, Mapping | None):
            raise InputError(f'where must be a dict, such as {{"sex": "F"}}; found {self.where!r}.')

    @property
    def named(self) -> dict[str, str | None]:
        return {**self.columns, **self.optional}

    def option(self, name: str) -> str:
        """How the user gives that option."""
        if self.key is None:
            return f"--{name.replace('_', '-')}"
        return f'{self.key} = {{ file = "...", {name} = "..." }}'

    def filter(self, column: str, value: str) -> str:
        if self.key is None:
            return f'--where "{column}={value}"'
        return f'{self.key} = {{ file = "...", where = {{ "{column}" = "{value}" }} }}'
