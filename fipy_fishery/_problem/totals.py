"""The discounted totals of many rules on one mesh, by the quickest route."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby

import numpy as np

from .._laws.management import Management
from .._laws.tally import Tally
from .._progress import announce
from .._solvers.discretisation import Discretisation
from .._solvers.schemes import LIMITED, Mesh
from .._types import Array
from .problem import Problem

_BATCH_WORK = 3e7  # cells x steps in one call of the kernel: about 30 ms
_BATCH_RULES = 128  # so that their arrays stay in cache


def totals_of(
    problem: Problem,
    mesh: Mesh,
    rules: Sequence[Management],
    engine: str | None = None,
    threads: int = 1,
    within: float = 0.0,
) -> Tally:
    """Each item is an array by rule. A run may stop once its totals are known `within` a share."""
    engine, parts, done = engine or problem.fastest_engine, [], 0
    if engine == "compiled" and mesh.scheme is LIMITED and not any(rule.varies for rule in rules):
        solved = _in_batches(problem, mesh, rules, threads, within)
    else:
        solved = (np.array(problem.run(mesh, rule, engine).totals)[:, None] for rule in rules)
    for part in solved:
        parts.append(part)
        announce("Scanning rules", done := done + part.shape[1], len(rules))
    return Tally(*np.concatenate(parts, axis=1))


def _in_batches(
    problem: Problem, mesh: Mesh, rules: Sequence[Management], threads: int, within: float
) -> Iterator[Array]:
    from .._solvers.kernel_totals import batch_totals

    def batches() -> Iterator[tuple[Discretisation, list[Management]]]:
        for _, group in groupby(rules, partial(problem.layout, mesh)):
            on_mesh = problem.discretise(mesh, (alike := list(group))[0])
            most = min(int(_BATCH_WORK / (on_mesh.cells.size * on_mesh.steps)), _BATCH_RULES)
            size = max(min(most, -(-len(alike) // threads)), 1)
            yield from ((on_mesh, alike[i : i + size]) for i in range(0, len(alike), size))

    if threads == 1:
        return (np.array(batch_totals(*batch, within)) for batch in batches())
    from joblib import Parallel, delayed

    pool = Parallel(threads, backend="threading", return_as="generator")
    return map(np.array, pool(delayed(batch_totals)(*batch, within) for batch in batches()))
