"""The case that is open, kept as the text that the user can download."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import tomlkit

from .._case.blank import blank_case
from .._case.doubts import case_remarks
from .._case.edit import edited
from .._case.filled import filled
from .._case.load import MAX_BYTES, build_case, find_case, load_case, parse_toml, read_case_text
from .._case.named_tables import is_table_key
from .._case.schema import Case, has_threshold, length_limits
from .._errors import InputError

FILE_NAME = "case.toml"


@dataclass(frozen=True)
class Stock:
    """The text names no other file, so it means the same wherever it is saved."""

    text: str
    case: Case
    remarks: tuple[str, ...] = ()  # on how it was opened

    @classmethod
    def from_text(cls, text: str, label: str = FILE_NAME) -> Self:
        if len(text) > MAX_BYTES:
            raise InputError(f"{label}: larger than the limit of {MAX_BYTES // 10**6} MB.")
        stock = cls(text, build_case(parse_toml(text, label), {}, None, label))
        if has_threshold(stock.case):
            return stock
        remark = (
            "The case gives no minimum size for today, so today every fish is kept. Change that "
            "under Stock."
        )
        keys = {"harvest.threshold": length_limits(filled(stock.case))[0]}
        return replace(stock.with_keys(keys), remarks=(remark,))

    @classmethod
    def from_upload(cls, path: Path) -> Self:
        text, said = read_case_text(path)
        return cls.from_text(text, path.name).with_remarks(said.warnings)

    @classmethod
    def from_this_machine(cls, source: str) -> Self:
        """A bundled case, or one named on the command line. Its tables are read into it."""
        case = load_case(source)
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


def _edited(text: str, keys: dict[str, Any]) -> str:
    return edited(Path(FILE_NAME), keys, text.encode(errors="replace")).decode()
