"""Processes that do the solving, so that the page stays alive and any work can be stopped."""

import asyncio
import multiprocessing
import signal
import warnings
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from typing import Any, NamedTuple, Self

from .._errors import FisheryError, FisheryWarning, SolverError
from .._progress import Listener, listening

_READY = 2
_MOST_AT_ONCE = 5


class _Progress(NamedTuple):
    task: str
    done: int
    total: int


def _work(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server ends this process
    warnings.simplefilter("ignore", FisheryWarning)  # results carry their own
    import_module(".work", __package__)  # while it waits
    with suppress(EOFError, OSError), listening(lambda *said: pipe.send(_Progress(*said))):
        while True:
            function, arguments = pipe.recv()
            try:
                pipe.send(function(*arguments))
            except FisheryError as error:
                pipe.send(error)


class _Worker:
    def __init__(self) -> None:
        processes = multiprocessing.get_context("spawn")
        self._pipe, theirs = processes.Pipe()
        self._process = processes.Process(target=_work, args=(theirs,), daemon=True)
        self._process.start()
        theirs.close()
        self.last: object = None  # the function that it ran, of which it may have kept some work

    def end(self) -> None:
        self._process.kill()
        self._process.join()

    async def run(self, listener: Listener, function: Callable[..., Any], arguments: Any) -> Any:
        self.last = function
        await asyncio.to_thread(self._pipe.send, (function, arguments))
        while isinstance(answer := await asyncio.to_thread(self._pipe.recv), _Progress):
            listener(*answer)
        return answer


class Workers:
    """Each piece of work has a process to itself. Cancelling `run` ends that process."""

    def __init__(self) -> None:
        self._room = asyncio.Semaphore(_MOST_AT_ONCE)
        self._idle = [_Worker() for _ in range(_READY)]
        self._busy: list[_Worker] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in (*self._idle, *self._busy):
            worker.end()

    def _take(self, function: object) -> _Worker:
        """That which did the same last; or else the one that has waited longest."""
        worker = next((one for one in self._idle if one.last is function), self._idle[0])
        self._idle.remove(worker)
        self._busy.append(worker)
        if not self._idle:  # one takes seconds to start, so the next work should find it ready
            self._idle.append(_Worker())
        return worker

    async def run(self, listener: Listener, function: Callable[..., Any], *arguments: Any) -> Any:
        """What the function returns, or the FisheryError that it raised."""
        async with self._room:
            worker = self._take(function)
            try:
                answer = await worker.run(listener, function, arguments)
            except (asyncio.CancelledError, EOFError, OSError) as error:
                worker.end()
                if isinstance(error, asyncio.CancelledError):
                    raise
                return SolverError("The work ended without an answer. The terminal may say why.")
            finally:
                self._busy.remove(worker)
            self._idle.append(worker)
            return answer
