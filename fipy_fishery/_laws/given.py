"""A curve that a case gives as a table or a formula. Every such curve is made here."""

from dataclasses import dataclass

import numpy as np

from .._case.curve_keys import CurveKeys
from .._case.fields import LARGEST
from .._case.formula import Formula
from .._case.schema import Case
from .._errors import InputError
from .._numbers import ROUND_OFF
from .._types import Array, Values
from .cuts import remembered, smooth_pieces
from .kinds import Ages, Kind, of_sex
from .law import Law, lines

_CLOSER_LOOKS = 3
_SHARP = 1.5  # times the values at the ends of a look
_CHECKED = np.linspace(0.0, 1.0, 101)  # shares of a fish's growth


def given(keys: CurveKeys, case: Case, ages: Ages, weight: Law | None = None) -> Law | None:
    """None where the case has neither. `weight` is for a formula that uses it."""
    if text := keys.text(case):
        formula = _Checked(keys, Formula(text), ages, weight)
        return Law(formula.at, own_breaks=remembered(formula.cuts), rises=None, jumps=formula.jumps)
    if not (rows := keys.rows(case)):
        return None
    places, values = np.transpose(rows)
    return _by_age(places, values, ages) if keys.by(case) == "age" else lines(places, values)


def _by_age(row_ages: Array, values: Array, ages: Ages) -> Law:
    """A value holds from its age to the next row's. The first and the last hold beyond."""
    changes = np.flatnonzero(np.diff(values)) + 1
    starts = row_ages[changes]
    levels = values[np.append(0, changes)]

    def at(length: Values, kind: Kind) -> Values:
        # A fish that leaves the model on its birthday never has the next year's value.
        age = np.minimum(ages.age(length, kind) + ROUND_OFF, ages.maximum_age - ROUND_OFF)
        return levels[np.searchsorted(starts, age, "right")]

    def cuts(kinds: Kind) -> Array:
        return ages.length(np.append(0.0, starts), kinds)

    return Law(at, own_breaks=cuts, rises=None, jumps=True)


@dataclass(frozen=True)
class _Checked:
    """A formula whose values are checked at every call."""

    keys: CurveKeys
    formula: Formula
    ages: Ages
    weight: Law | None

    @property
    def _used_weight(self) -> Law | None:
        return self.weight if "weight" in self.formula.variables else None

    @property
    def jumps(self) -> bool:
        return bool(self._used_weight and self._used_weight.jumps)

    def at(self, length: Values, kind: Kind) -> Values:
        length = self.ages.reached(length, kind)
        fish = {"length": length, "l_inf": kind.l_inf, "k": of_sex(self.ages.k, kind)}
        if "age" in self.formula.variables:
            fish["age"] = self.ages.age(length, kind)
        if self._used_weight:
            fish["weight"] = self._used_weight.at(length, kind)
        values = self.formula(fish) + 0 * length
        most = 1 + ROUND_OFF if self.keys.are_shares else LARGEST
        if not (values.min(initial=0.0) >= 0 and values.max(initial=0.0) <= most):
            raise self._fault(length, values, most)
        return values

    def cuts(self, kinds: Kind) -> Array:
        entry, greatest = (self.ages.reached(end, kinds) for end in (0.0, np.inf))
        lengths = entry + (greatest - entry) * _CHECKED
        self._refuse_a_pole(lengths, kinds)
        known = self._used_weight.cuts(kinds) if self._used_weight else lengths[:, :0]
        return smooth_pieces(self.at, self.ages, kinds, known)

    def _refuse_a_pole(self, lengths: Array, kinds: Kind) -> None:
        """Look ever closer at the sharpest peak between the lengths, while it stays sharp."""
        values = self.at(lengths, kinds)  # an error here names about the least length at fault
        group, place = np.unravel_index(np.diff(values, 2).argmin(), np.diff(values, 2).shape)
        low, high = lengths[group, [place, place + 2]]
        for _ in range(_CLOSER_LOOKS):
            closer = np.linspace(low, high, _CHECKED.size)
            found = self.at(closer + np.zeros(lengths.shape), kinds)[group]
            top = int(found[1:-1].argmax())
            if found[top + 1] <= _SHARP * max(found[0], found[-1]):
                return
            low, high = closer[[top, top + 2]]
        raise self._fault(np.array([low]), np.array([np.inf]), LARGEST)

    def _fault(self, length: Array, values: Array, most: float) -> InputError:
        is_wrong = ~((values >= 0) & (values <= most))
        first = np.where(is_wrong, length, np.inf).argmin()
        value = np.ravel(values)[first]
        where = np.ravel(length)[first]
        found = f"gives {value:.4g}" if np.isfinite(value) else "is not finite"
        wanted = "lie from 0 to 1" if self.keys.are_shares else "be finite and not negative"
        cure = "Bound it with min and max" if where else "Raise sizes.entry above 0, or bound it"
        return InputError(
            f"{self.keys.formula} {found} at length {where:.4g}. It must {wanted} for every fish. "
            f"{cure}."
        )
