"""What tells one fish from another of the same length, and the age that follows from it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._case.filled import age_at_entry
from .._case.schema import Case
from .._types import Values
from .growth import GROWTH_LAWS, GrowthLaw

FEMALE = 0  # and every fish, where the sexes are not apart
MALE = 1
LEAST_SHORTFALL = 1e-8  # share of l_inf, within which a fish is full-grown


class Kind(NamedTuple):
    """Single numbers, or arrays that broadcast with the fish's lengths."""

    l_inf: Values  # without stunting
    sex: Values = FEMALE

    def of(self, index: Any) -> "Kind":
        return Kind(self.l_inf[index], self.sex[index])

    @property
    def column(self) -> "Kind":
        """The kinds along a first axis, with a second for lengths."""
        return Kind(np.reshape(self.l_inf, (-1, 1)), np.reshape(self.sex, (-1, 1)))


def of_sex(by_sex: Sequence[Any], kind: Kind) -> Values:
    return by_sex[FEMALE] if len(by_sex) == 1 else np.take(by_sex, kind.sex)


@dataclass(frozen=True)
class Ages:
    """A fish's age is that at entry, plus the years that its own growth takes to its length."""

    law: str
    maximum: float  # the case's own greatest length and age, or infinity
    maximum_age: float
    # By sex.
    k: tuple[float, ...]
    entry: tuple[float, ...]
    entry_age: tuple[float, ...]
    # Where each fish enters at its own length for that age, the l_inf that `entry` is of; else 0.
    entry_l_inf: tuple[float, ...]

    @classmethod
    def of(cls, sexes: Sequence[Case]) -> "Ages":
        sizes = sexes[FEMALE].sizes
        return cls(
            law=sexes[FEMALE].growth.law,
            maximum=sizes.maximum or math.inf,
            maximum_age=sizes.maximum_age or math.inf,
            k=tuple(case.growth.k for case in sexes),
            entry=tuple(case.sizes.entry for case in sexes),
            entry_age=tuple(map(age_at_entry, sexes)),
            entry_l_inf=tuple(one.growth.l_inf if one.sizes.entry_spread else 0.0 for one in sexes),
        )

    def entry_of(self, kind: Kind) -> Values:
        """The length at which such a wild recruit enters."""
        entry = of_sex(self.entry, kind)
        if not any(self.entry_l_inf):
            return entry
        usual = of_sex(self.entry_l_inf, kind)
        return entry * (kind.l_inf / np.where(usual, usual, kind.l_inf))

    def growth(self, kind: Kind, entry: Values = None) -> GrowthLaw:
        """By default from the length at which wild recruits enter."""
        entry = self.entry_of(kind) if entry is None else entry
        return GROWTH_LAWS[self.law](entry, kind.l_inf, of_sex(self.k, kind))

    def length(self, age: Values, kind: Kind) -> Values:
        """A fish that is too young to have entered counts as entering."""
        return self.growth(kind).length(np.maximum(age - of_sex(self.entry_age, kind), 0.0))

    def age(self, length: Values, kind: Kind) -> Values:
        return of_sex(self.entry_age, kind) + self.growth(kind).age(self.reached(length, kind))

    def reached(self, length: Values, kind: Kind) -> Values:
        """The nearest length that such a fish can have."""
        return np.minimum(np.maximum(length, self.entry_of(kind)), self.greatest(kind))

    def greatest(self, kind: Kind) -> Values:
        greatest = np.minimum(kind.l_inf * (1 - LEAST_SHORTFALL), self.maximum)
        if math.isinf(self.maximum_age):
            return greatest
        return np.minimum(greatest, self.length(self.maximum_age, kind))
