"""A table's data rows under their headers, and the filter on them."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from .._errors import InputError
from .headings import named
from .numbers import Cell, Fault, is_year, split_unit, text_of, to_number, to_year
from .request import Remarks

ANY = "*"  # a filter that keeps every value, and so pools them by choice
BLOCK = "block"  # the header given to the titles of stacked blocks


@dataclass(frozen=True)
class Body:
    label: str
    headers: list[str]
    cells: pd.DataFrame  # columns count from 0; the index is the line
    delimiter: str = ""
    titles: list[str] = field(default_factory=list)  # the text above and below the rows
    dropped: dict[str, int] = field(default_factory=dict)
    remarks: Remarks = field(default_factory=Remarks)
    summaries: pd.DataFrame = field(default_factory=pd.DataFrame)  # rows of totals and the like
    settled: tuple[int, ...] = ()  # columns whose values the user has chosen to pool
    hidden_lines: frozenset[int] = frozenset()

    @property
    def is_headless(self) -> bool:
        return self.headers == [str(place + 1) for place in range(len(self.headers))]

    @property
    def name(self) -> str:
        return Path(self.label).name

    def listing(self) -> str:
        return ", ".join(repr(header) for header in self.headers[:30] if header)

    def values(self, place: int) -> list[Cell]:
        """The different cells of a column, in order of appearance."""
        found = self.cells[place].unique().tolist()
        if fault := next((cell for cell in found if isinstance(cell, Fault)), None):
            raise InputError(f"{self.label}: {fault}. It is needed for {self.headers[place]!r}.")
        return found

    def where(self, name: str, value: object) -> "Body":
        """Rows in which the column equals the value. The name may end in >=, <= or !=."""
        name, test = re.findall(r"^(.*?)\s*([<>!]?)=?$", str(name))[0]
        found = named(self.headers, name)
        if len(found) != 1:
            raise InputError(f"{self.label}: no single column {name!r} among {self.listing()}.")
        if value == ANY:
            return replace(self, settled=(*self.settled, *found))
        seen = self.values(found[0])
        kept = self.cells[found[0]].isin([c for c in seen if _passes(c, test, str(value).strip())])
        if not kept.any():
            held = ", ".join(map(text_of, seen[:12]))
            raise InputError(f"{self.label}: no row has {name} {test}= {value!r}. It holds {held}.")
        if blanks := int(((self.cells[found[0]] == "") & ~kept).sum()):
            self.remarks.warnings.append(
                f"{self.name}: left out {blanks} rows with no {name}. If a label is meant for the "
                "rows under it too, write it in each."
            )
        dropped = self.dropped | {f"outside {name} {test}= {value}": int((~kept).sum())}
        return replace(self, cells=self.cells[kept], dropped=dropped)


def _passes(cell: Cell, test: str, wanted: str) -> bool:
    number = to_number(wanted, ".")
    readings = [to_number(split_unit(cell)[0], m) for m in ".,"]
    readings.append(to_year(cell) if is_year(wanted) else None)
    found = next((reading for reading in readings if reading is not None), None)
    if test in ("<", ">"):
        if number is None:
            raise InputError(f"A filter with {test}= needs a number; found {wanted!r}.")
        return found is not None and (found <= number if test == "<" else found >= number)
    same = str(cell).casefold().split() == wanted.casefold().split()
    return (same or (number is not None and number == found)) != (test == "!")
