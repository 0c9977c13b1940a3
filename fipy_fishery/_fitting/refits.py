"""A fit to lengths made again under other keys, as its range and `uncertainty` both need it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._case.draws import square_root
from .._case.load import load_case
from .._case.parts import fleet_key
from .._case.schema import Case
from .._numbers import ROUND_OFF
from .._types import Array
from .catch_model import CatchModel, Fishing
from .length_sample import Sample, class_lengths
from .steady_lengths import fit_year

ESTIMATED = ("harvest.max_rate", "gear.l50", "gear.l95")
_LEAST_WIDTH = 1e-3  # of the gear's rise, as a share of its 50% length


@dataclass(frozen=True)
class Refits:
    case: Case
    sample: Sample
    is_landed: bool
    holds_gear: bool
    fleet: str
    steady: Fishing  # the last year's own fit
    reported: Fishing  # the same, unless the years were fitted together
    covariance: Array  # of that, from sampling and from year classes

    @property
    def estimated(self) -> tuple[str, ...]:
        """The keys of the fields of a fit."""
        return tuple(fleet_key(self.fleet, key) for key in ESTIMATED)

    def under(self, keys: dict[str, Any]) -> tuple[CatchModel, Fishing]:
        """A steady fit, moved by as much as the reported one differs from the steady one."""
        case = load_case(self.case, keys)
        model = CatchModel(case, self.sample.edges, self.is_landed, self.holds_gear, self.fleet)
        lengths = class_lengths(self.sample)
        fishing = fit_year(model, self.sample.counts[-1], lengths, self.steady).fishing
        rate, l50, l95 = np.add(fishing, np.subtract(self.reported, self.steady))
        return model, Fishing(max(rate, 0.0), l50, max(l95, l50 * (1 + _LEAST_WIDTH)))

    def scattered(self, model: CatchModel, fishing: Fishing, scores: Array) -> Fishing:
        """Moved by standard normal scores. Total mortality is lognormal, so it stays above 0."""
        more_rate, more_l50, more_l95 = scores @ square_root(self.covariance)
        natural = model.natural_mortality(self.reported.l50 or model.case.growth.l_inf / 2)
        total = fishing.rate + natural
        l50 = max(fishing.l50 + more_l50, 0.0)
        l95 = max(fishing.l95 + more_l95, l50 * (1 + _LEAST_WIDTH) + ROUND_OFF)
        return Fishing(max(total * np.exp(more_rate / total) - natural, 0.0), l50, l95)

    def drawn(self, keys: dict[str, Any], scores: Array) -> dict[str, float]:
        """The fitted keys of one draw, whose other keys are given."""
        others = {key: value for key, value in keys.items() if key not in self.estimated}
        model, fishing = self.under(others)
        fishing = self.scattered(model, fishing, np.pad(scores, (0, len(ESTIMATED) - scores.size)))
        estimated = self.estimated[:1] if self.holds_gear else self.estimated
        return dict(zip(estimated, map(float, fishing), strict=False))
