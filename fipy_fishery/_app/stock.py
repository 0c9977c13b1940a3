"""The case that is open, kept as the text that the user can download."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import tomlkit

from .._case.blank import blank_case
from .._case.doubts import case_remarks
from .._case.edit import edited
from .._case.filled import filled
from .._case.load import MAX_BYTES, build_case, find_case, parse_toml, read_case_text
from .._case.mixed import MixedFishery, build_mixed, load_case
from .._case.named_tables import is_table_key
from .._case.paths import value_at
from .._case.schema import Case, has_threshold, length_limits
from .._errors import InputError
from .._report.provenance import case_text

FILE_NAME = "case.toml"
_OF_THE_FILE = {"format_version", "name", "species", "uncertainty"}


@dataclass(frozen=True)
class Stock:
    """The text names no other file, so it means the same wherever it is saved."""

    text: str
    case: Case | MixedFishery
    remarks: tuple[str, ...] = ()  # on how it was opened

    @classmethod
    def from_text(cls, text: str, label: str = FILE_NAME) -> Self:
        if len(text) > MAX_BYTES:
            raise InputError(f"{label}: larger than the limit of {MAX_BYTES // 10**6} MB.")
        content = parse_toml(text, label)
        if "species" not in content:
            return cls(text, build_case(content, {}, None, label))._with_todays_size()
        fishery = build_mixed(content, {}, None, label)
        # Keys for all would override those that the form gives each species.
        entries = content["species"].values()
        is_plain = all(isinstance(own, dict) and "case" not in own for own in entries)
        is_plain &= set(content) <= _OF_THE_FILE
        return cls(text if is_plain else case_text(fishery), fishery)._with_todays_size()

    @classmethod
    def from_upload(cls, path: Path) -> Self:
        text, said = read_case_text(path)
        return cls.from_text(text, path.name).with_remarks(said.warnings)

    @classmethod
    def from_this_machine(cls, source: str) -> Self:
        """A bundled case, or one named on the command line. Its tables are read into it."""
        case = load_case(source)
        if isinstance(case, MixedFishery):
            return cls.from_text(case_text(case))
        text = read_case_text(find_case(source))[0]
        if any(map(is_table_key, case._remarks)):
            text = tomlkit.dumps(case.model_dump(mode="json", exclude_defaults=True))
        return cls.from_text(text).with_remarks(case_remarks(case).warnings)

    @classmethod
    def from_keys(cls, keys: dict[str, Any]) -> Self:
        return cls.from_text(_edited(blank_case(), keys))

    def with_keys(self, keys: dict[str, Any]) -> Self:
        return self.from_text(_edited(self.text, keys))

    def with_remarks(self, remarks: list[str]) -> Self:
        return replace(self, remarks=(*self.remarks, *remarks))

    def _with_todays_size(self) -> Self:
        keys = {
            f"{prefix}harvest.threshold": length_limits(filled(case))[0]
            for prefix, case in self.cases.items()
            if not has_threshold(case)
        }
        remark = "No minimum size is given for today, so every fish is kept. See under Stock."
        return replace(self.with_keys(keys), remarks=(remark,)) if keys else self

    @property
    def cases(self) -> dict[str, Case]:
        """Its one case, or that of each species, by what goes before their keys."""
        if isinstance(self.case, Case):
            return {"": self.case}
        return {f"species.{name}.": case for name, case in self.case.species.items()}

    @cached_property
    def lead(self) -> Case:
        """A filled case with its name, its units and its target."""
        return filled(self.case if isinstance(self.case, Case) else self.case.lead)

    def value_of(self, key: str) -> Any:
        """As it is written, or by default."""
        if key == "name":
            return self.case.name
        for prefix, case in self.cases.items():
            if key.startswith(prefix):
                return value_at(case, key.removeprefix(prefix))
        return value_at(self.lead, key)

    def is_like(self, other: "Stock | None") -> bool:
        """Whether a rule for the one means the same for the other."""
        return other is not None and self._outline == other._outline

    @property
    def _outline(self) -> tuple[object, ...]:
        lead = self.lead
        return lead.name, lead.units.length, list(self.cases), list(lead.fleets)


def replaced_rate(before: Stock, after: Stock) -> list[str]:
    """A remark, if a fit has changed the fishing rate."""
    old, new = (stock.lead.harvest.max_rate for stock in (before, after))
    if old is None or new is None or old == new:
        return []
    return [
        f"The fit replaced a fishing rate of {old:.3g} ({-math.expm1(-old):.0%} caught a year) "
        f"with {new:.3g} ({-math.expm1(-new):.0%}). Undo brings the old one back."
    ]


def _edited(text: str, keys: dict[str, Any]) -> str:
    return edited(Path(FILE_NAME), keys, text.encode(errors="replace")).decode()
