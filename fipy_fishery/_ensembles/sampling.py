"""Solving many draws of a case: in batches, on any workers, and so that it can resume."""

import os
import re
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._arguments import count
from .._case.draws import Draws
from .._case.filled import as_written
from .._errors import InputError, SolverError
from .._problem.features import Place, refuse_unless_served
from .._problem.problem import Problem
from .._progress import announce
from .._results.dataset import Findings
from .._types import Array
from .checkpoints import Checkpoints
from .members import Draw
from .workers import check_workers, run_tasks

MAX_DRAWS = 200_000
_BATCH = 16  # fixed, so that results do not depend on the workers
_MANY_BATCHES = 12  # that repay the start of processes

Folder = str | os.PathLike[str] | None


class Sampling(NamedTuple):
    draws: int
    seed: int
    workers: int | None
    scheduler: str | None
    checkpoint: Folder

    @classmethod
    def of(
        cls, draws: int, seed: int, workers: int | None, scheduler: str | None, checkpoint: Folder
    ) -> "Sampling":
        draws = count("draws", draws, 2, MAX_DRAWS)
        seed = count("seed", seed, 0, 2**32 - 1)
        check_workers(workers, scheduler)
        return cls(draws, seed, workers, scheduler, checkpoint)

    def check(self, problem: Problem) -> None:
        if self.checkpoint is not None:
            refuse_unless_served(Place.CHECKPOINT, problem.laws)

    def checkpoints(self, problem: Problem, work: bytes) -> Checkpoints:
        """`work` tells this from any other that is done with the same draws."""
        case = as_written(problem.case).model_dump_json()
        asked = f"{case} {self.draws} {self.seed} {problem.fleet}"
        return Checkpoints(self.checkpoint, asked.encode() + work)

    def solve(
        self,
        solve_batch: Callable[[Any, list[Draw]], dict[str, Any]],
        plan: Any,
        drawn: Draws,
        checkpoints: Checkpoints,
        doing: str,
        cost: float = 1.0,
    ) -> dict[str, Any]:
        """Each batch gives arrays by draw. One is "fault". `cost` is in draws of `uncertainty`."""
        starts = range(0, self.draws, _BATCH)
        done = checkpoints.load(len(starts))
        tasks = {}
        for number, start in enumerate(starts):
            if number not in done:
                rows = range(start, min(start + _BATCH, self.draws))
                tasks[number] = plan, [_draw(drawn, row) for row in rows]
        is_lengthy = cost * len(tasks) > _MANY_BATCHES
        try:
            for number, batch in run_tasks(
                solve_batch, tasks, self.workers, self.scheduler, is_lengthy
            ):
                checkpoints.save(number, batch)
                done[number] = batch
                announce(doing, len(done), len(starts))
        except SolverError as error:
            finished = sum(batch["fault"].size for batch in done.values())
            raise SolverError(f"{error} {checkpoints.kept(finished)}") from None
        return {name: np.concatenate([done[n][name] for n in sorted(done)]) for name in done[0]}


def _draw(drawn: Draws, row: int) -> Draw:
    scores = drawn.scores.get("lengths fit")
    multipliers = drawn.recruitment_multipliers
    return Draw(
        row,
        {key: float(values[row]) for key, values in drawn.values.items()},
        np.zeros(1) if scores is None else scores[row],
        None if multipliers is None else multipliers[row],
    )


def validity(faults: Array, drawn: Draws) -> Findings:
    failed = [str(fault) for fault in faults if fault]
    findings = Findings(
        {"draws": faults.size, "invalid_draws": len(failed), "valid": ("draw", faults == "")}
    )
    if drawn.values:
        findings.values["drawn_value"] = ("draw", "key"), np.transpose(list(drawn.values.values()))
        findings.coords["key"] = list(drawn.values)
    kinds = {fault: re.sub(r"-?\d[\d.e+-]*", "", fault) for fault in failed}
    examples = {kind: fault for fault, kind in reversed(kinds.items())}
    common = Counter(kinds[fault] for fault in failed).most_common(3)
    why = " ".join(f"{times} like this: {examples[kind]}" for kind, times in common)
    if faults.size - len(failed) < 2:
        raise InputError(f"{len(failed)} of {faults.size} draws are invalid. {why}")
    if failed:
        findings.warnings.append(
            f"{len(failed)} of {faults.size} draws are invalid and left out, which biases every "
            f"figure towards the valid ones. {why}"
        )
    return findings
