"""Tasks on a Dask cluster that is already running, and may be lost while they run."""

import logging
import queue
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from .._errors import InputError, SolverError

_CONNECT_SECONDS = 10
_PATIENCE_SECONDS = 20  # for a lost worker to be replaced


def on_cluster(
    function: Callable[..., Any], calls: list[tuple[Any, ...]], address: str
) -> Iterator[Any]:
    """The result of each call, in the order in which they finish."""
    with _connected(address) as client:
        from distributed import KilledWorker

        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        try:
            futures = [client.submit(function, *arguments, pure=False) for arguments in calls]
            for future in futures:
                future.add_done_callback(finished.put)
            for _ in futures:
                yield _next_result(client, finished)
        except (KilledWorker, CancelledError, OSError) as error:
            cause = error if client.status == "running" else "its scheduler no longer answers"
            raise SolverError(f"The cluster at {address} could not finish: {cause}.") from None


def _next_result(client: Any, finished: queue.SimpleQueue[Any]) -> Any:
    """Dask itself would wait for ever for a worker to come."""
    future = None
    last_worker_seen = time.monotonic()
    while time.monotonic() < last_worker_seen + _PATIENCE_SECONDS:
        with suppress(queue.Empty, TimeoutError):
            future = future or finished.get(timeout=1)
            return future.result(timeout=5)
        if client.status != "running" or client.scheduler is None:
            raise ConnectionError("its scheduler no longer answers")
        if client.nthreads():
            last_worker_seen = time.monotonic()
    raise ConnectionError(f"it has had no worker for {_PATIENCE_SECONDS} seconds")


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'A scheduler needs Dask. Install it: pip install "dask[distributed]".'
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        client.wait_for_workers(1, timeout=6 * _CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler with workers answers at {address} ({error}). Start them with "
            "`dask scheduler` and `dask worker ADDRESS`."
        ) from None
    logger = logging.getLogger("distributed")  # it logs a traceback for each lost message
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield client
    finally:
        with suppress(OSError, CancelledError):
            client.close(timeout=2)
        logger.setLevel(level)
