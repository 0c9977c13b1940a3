"""Several keys of one rule for all species, as points of the unit cube."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from .._case.mixed import MixedFishery
from .._case.rule import Rule, split_key
from .._errors import InputError
from .._laws.completion import within_reach
from .._laws.management import Management
from .._problem.problem import Problem
from .._search.choices import LENGTHS, MOST_KEYS, Bounds, Choices, choices_of
from .._search.goal import Constraints, Goal
from .._search.landscape import QUICK_RUNS, SLOW_RUNS, Landscape
from .._types import Array
from .species import ask_each, keys_for

_WHOLE = ("bag", "keep_sex", "reserve_count")


class MixedChoices:
    def __init__(
        self,
        fishery: MixedFishery,
        problems: dict[str, Problem],
        choose: Iterable[str] | Mapping[str, Bounds | None],
        rules: dict[str, Rule],
    ) -> None:
        self._fishery = fishery
        names = [choose] if isinstance(choose, str) else choose
        asked = dict(choose) if isinstance(choose, Mapping) else dict.fromkeys(names)
        if not 0 < len(asked) <= MOST_KEYS:
            raise InputError(f"choose at least one key, and at most {MOST_KEYS}.")
        for key in asked:
            if split_key(key)[1] in _WHOLE or key in ("rate", "annual"):
                cure = "Choose the effort." if key in ("rate", "annual") else "Use `compare`."
                raise InputError(f"choose cannot search over {key} in a mixed fishery. {cure}")
        # By species: each of its keys, and the chosen one that gives it.
        self._sources = keys_for(fishery, {key: key for key in asked})
        self._own = ask_each(
            fishery, lambda name, _: self._choices(problems[name], name, asked, rules[name])
        )
        self.bounds = {key: self._bounds(key, given) for key, given in asked.items()}

    def _choices(
        self, problem: Problem, name: str, asked: Mapping[str, Bounds | None], rule: Rule
    ) -> Choices:
        """Lengths get the species' own range, as the bounds may lie beyond it."""
        own = {
            key: None if _is_length(key) else asked[source]
            for key, source in self._sources[name].items()
        }
        return choices_of(problem, own or ["effort"], rule)

    def _bounds(self, key: str, given: Bounds | None) -> Bounds:
        spans = [
            self._own[name].bounds[own]
            for name, sources in self._sources.items()
            for own, source in sources.items()
            if source == key
        ]
        if not spans:
            raise InputError(f"{key} is chosen for no species, as each has its own.")
        if given is None or not _is_length(key):
            return float(np.min(spans)), float(np.max(spans))
        if np.shape(given) != (2,) or not 0 <= given[0] < given[1] < np.inf:
            raise InputError(f"The bounds of {key} must be (least, greatest); found {given!r}.")
        return max(given[0], float(np.min(spans))), given[1]

    def values(self, point: Array) -> dict[str, float]:
        pairs = zip(self.bounds.items(), np.clip(point, 0, 1).tolist(), strict=True)
        return {key: low * (1 - x) + high * x for (key, (low, high)), x in pairs}

    def rule(self, name: str, point: Array) -> Management:
        values = self.values(point)
        own = self._own[name]
        if not self._sources[name]:
            return own.base
        keys = {key: values[source] for key, source in self._sources[name].items()}
        return own.with_fixed(within_reach(self._fishery.species[name], keys)).rule(np.zeros(0))

    def landscape(self, goals: dict[str, Goal], constraints: Constraints) -> Landscape:
        def values(points: Sequence[Array]) -> Array:
            each = [
                goal.values([self.rule(name, p) for p in points]) for name, goal in goals.items()
            ]
            return np.sum(each, axis=0)

        def margins(point: Array) -> Array:
            return np.concatenate(
                [
                    constraints.margins(goal.problem, self.rule(n, point))
                    for n, goal in goals.items()
                ]
            )

        have_kernels = all(goal.problem.has_kernel for goal in goals.values())
        thoroughness = QUICK_RUNS if have_kernels else SLOW_RUNS
        return Landscape(len(self.bounds), values, margins, bool(constraints.given()), thoroughness)


def _is_length(key: str) -> bool:
    return split_key(key)[1] in LENGTHS
