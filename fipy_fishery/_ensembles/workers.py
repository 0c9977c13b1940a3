"""Independent tasks on this machine's cores, or on a Dask cluster that is already running."""

import os
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import BrokenExecutor
from typing import Any

import psutil

from .._arguments import count
from .._errors import InputError, SolverError
from .._progress import listening

Tasks = Mapping[int, tuple[Any, ...]]


def check_workers(workers: int | None, scheduler: str | None) -> None:
    if workers is not None:
        count("workers", workers, 1, 1024)
        if scheduler is not None:
            raise InputError(
                "Give workers or a scheduler, not both: a cluster has its own workers."
            )


def run_tasks(
    function: Callable[..., Any],
    tasks: Tasks,
    workers: int | None,
    scheduler: str | None,
    lengthy: bool,
) -> Iterator[tuple[int, Any]]:
    """Each task's number and result, in any order.

    Starting processes takes seconds, so by default only `lengthy` work gets them, and the rest
    shares the cores by threads.
    """
    if scheduler is not None:
        from .cluster import on_cluster

        return on_cluster(_numbered, [(function, *task) for task in tasks.items()], scheduler)
    return _here(function, dict(tasks), workers, lengthy)


def _numbered(
    function: Callable[..., Any], number: int, arguments: tuple[Any, ...]
) -> tuple[int, Any]:
    with listening(None):
        return number, function(*arguments)


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def _end_with(owner_id: int) -> None:
    """A worker process stops when the process that wants its work is gone, however that ended.

    The worker's own parent would not do: on Windows that keeps its number after it has ended.
    """
    owner = psutil.Process(owner_id)

    def watch() -> None:
        while _is_alive(owner):
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _here(
    function: Callable[..., Any],
    pending: dict[int, tuple[Any, ...]],
    workers: int | None,
    lengthy: bool,
) -> Iterator[tuple[int, Any]]:
    import joblib

    jobs = workers or joblib.cpu_count()
    backend = "loky" if workers or lengthy else "threading"
    start = {"initializer": _end_with, "initargs": (os.getpid(),)} if backend == "loky" else {}
    for _ in range(3):
        calls = [joblib.delayed(_numbered)(function, *task) for task in pending.items()]
        try:
            with joblib.parallel_config(backend, **start):
                pool = joblib.Parallel(min(jobs, len(calls) or 1), return_as="generator_unordered")
            for number, result in pool(calls):
                del pending[number]
                yield number, result
            return
        except BrokenExecutor:  # a worker was killed; its tasks are still pending
            continue
    raise SolverError("Worker processes keep being killed; memory may be short. Use fewer workers.")
