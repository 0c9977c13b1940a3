"""Reserves: where they lie, and what may be wrong with them and with the space that holds them."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from .schema import Case, fleets_of, has_space
from .sections import Space

Stretches = tuple[tuple[float, float], ...]
_MOST_ROWS = 12


class Reserves(NamedTuple):
    """The keys of a rule that say where one fleet may fish."""

    closed_share: float
    reserve_count: float
    reserves: Stretches
    poaching: float
    displaced: float

    @classmethod
    def of(cls, rule: Any) -> "Reserves":
        """From a case's [harvest], or a fleet's rule."""
        return cls(*(getattr(rule, name) for name in cls._fields))

    @property
    def exist(self) -> bool:
        return bool(self.closed_share or self.reserves)

    def stretches(self, space: Space) -> Stretches:
        """Each reserve's start and end, as shares of the coast. Of two areas it is the first."""
        if space.length is None:
            return ((0.0, self.closed_share),)
        if self.reserves:
            return tuple((start / space.length, end / space.length) for start, end in self.reserves)
        count = int(self.reserve_count)
        half = self.closed_share / 2
        return tuple(((i + 0.5 - half) / count, (i + 0.5 + half) / count) for i in range(count))

    def share(self, space: Space) -> float:
        if not self.reserves:
            return self.closed_share
        return sum(end - start for start, end in self.stretches(space))

    def effort_outside(self, space: Space) -> float:
        """As a multiple of the fishing rate."""
        closed = self.share(space)
        return 1 + self.displaced * closed / (1 - closed) if self.displaced else 1.0


def has_reserves(case: Case) -> bool:
    """Whether any fleet of a filled case has one today."""
    return any(Reserves.of(fleet.harvest).exist for fleet in fleets_of(case).values())


def space_faults(case: Case) -> Iterator[str]:
    """Those of a filled case with all its fleets."""
    space = case.space
    if space.mixing is not None and space.length is not None:
        yield "space.mixing is for two areas, and space.length for a coast. Keep one."
    for name in ("movement", "larval_distance"):
        if getattr(space, name) is not None and space.length is None:
            yield f"space.{name} is along a coast, and needs space.length. Add it."
    if has_space(case) and case.growth.stunting:
        yield (
            "[space] cannot take growth.stunting. With growth.crowding, fish in a reserve grow "
            "more slowly too."
        )
    each = [Reserves.of(fleet.harvest) for fleet in fleets_of(case).values()]
    yield from reserve_faults(case, each, "harvest.")


def reserve_faults(case: Case, by_fleet: list[Reserves], prefix: str = "") -> Iterator[str]:
    are_alike = len(set(by_fleet)) == 1
    for fleet, reserves in zip(fleets_of(case), by_fleet, strict=True):
        own = prefix if are_alike else f"{'fleets.' if prefix else ''}{fleet}."
        yield from (own + text for text in _faults(case, reserves))
    if case.space.length is None and len({own.closed_share for own in by_fleet} - {0}) > 1:
        yield f"{prefix}closed_share differs between fleets, but two areas have one reserve."


def _faults(case: Case, own: Reserves) -> Iterator[str]:
    space = case.space
    if own.reserves and space.length is None:
        yield "reserves lie along a coast, and need space.length. For two areas, use closed_share."
    elif own.closed_share and not has_space(case):
        yield (
            "closed_share needs to know how fish move. Add space.mixing for two areas, or "
            "space.length and space.movement for a coast."
        )
    elif own.reserve_count > 1 and space.length is None:
        yield "reserve_count needs a coast. Add space.length and space.movement."
    elif own.exist:
        yield from _row_faults(own.reserves, space)
        if own.displaced and abs(own.share(space) - 1) < 1e-9:
            name = "reserves" if own.reserves else "closed_share"
            yield f"{name} leaves no water open, so displaced effort has nowhere to go. Lower one."


def _row_faults(rows: Stretches, space: Space) -> Iterator[str]:
    if len(rows) > _MOST_ROWS:
        yield f"reserves has {len(rows)} rows; the limit is {_MOST_ROWS}. Try reserve_count."
    for start, end in rows:
        if start >= end:
            yield f"reserves has one from {start:g} to {end:g}. Give the nearer end first."
        elif end > (space.length or 0.0):
            yield f"reserves has one that ends at {end:g}, off a coast of {space.length:g}."
    for (start, end), (later, last) in pairwise(sorted(rows)):
        if later < end:
            yield f"reserves overlap: {start:g} to {end:g}, and {later:g} to {last:g}. Join them."
