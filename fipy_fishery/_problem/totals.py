"""The discounted totals of many rules on one mesh, by the quickest route."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from .._laws.management import Management
from .._laws.tally import Tally
from .._progress import announce
from .._solvers.discretisation import Discretisation
from .._solvers.ledger import discounted_totals
from .._solvers.march import march
from .._solvers.resolution import Resolution
from .._solvers.schemes import LIMITED
from .._types import Array
from .problem import Problem

_BATCH_WORK = 3e7  # cells x steps in one call of the kernel: about 30 ms
_BATCH_RULES = 128  # so that their arrays stay in cache


def totals_of(
    problem: Problem,
    resolution: Resolution,
    rules: Sequence[Management],
    engine: str | None = None,
    threads: int = 1,
    within: float = 0.0,
) -> Tally:
    """Each item is an array by rule. A run may stop once its totals are known `within` a share."""
    engine = engine or problem.fastest_engine
    are_constant = not problem.laws.do_prices_move and not any(rule.varies for rule in rules)
    are_even = not any(map(problem.discretiser.outline, rules))
    if engine == "compiled" and resolution.scheme is LIMITED and are_constant and are_even:
        solved = _in_batches(problem, resolution, rules, threads, within)
    else:
        solved = (_alone(problem, resolution, rule, engine) for rule in rules)
    parts = []
    done = 0
    for part in solved:
        parts.append(part)
        done += part.shape[1]
        announce("Scanning rules", done, len(rules))
    return Tally(*np.concatenate(parts, axis=1))


def _alone(problem: Problem, resolution: Resolution, rule: Management, engine: str) -> Array:
    on_mesh = problem.discretise(resolution, rule)
    return np.array(discounted_totals(on_mesh, rule, march(on_mesh, rule, engine)))[:, None]


def _in_batches(
    problem: Problem,
    resolution: Resolution,
    rules: Sequence[Management],
    threads: int,
    within: float,
) -> Iterator[Array]:
    from .._solvers.kernel_totals import batch_totals  # Numba is slow to import

    batches = _batches(problem, resolution, rules, threads)
    if threads == 1:
        return (np.array(batch_totals(*batch, within)) for batch in batches)
    from joblib import Parallel, delayed

    pool = Parallel(threads, backend="threading", return_as="generator")
    return map(np.array, pool(delayed(batch_totals)(*batch, within) for batch in batches))


def _batches(
    problem: Problem, resolution: Resolution, rules: Sequence[Management], threads: int
) -> Iterator[tuple[Discretisation, list[Management]]]:
    def shared(rule: Management) -> object:
        return problem.discretiser.layout(resolution, rule), [own.practice for own in rule.fleets]

    for _, group in groupby(rules, shared):
        alike = list(group)
        on_mesh = problem.discretise(resolution, alike[0])
        most = min(int(_BATCH_WORK / on_mesh.work), _BATCH_RULES)
        size = max(min(most, math.ceil(len(alike) / threads)), 1)
        for first in range(0, len(alike), size):
            yield on_mesh, alike[first : first + size]
