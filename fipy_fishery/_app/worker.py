"""A process that does the solving, so that the page stays alive and any work can be stopped."""

import asyncio
import multiprocessing
import signal
import warnings
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, NamedTuple, Self

from .._errors import FisheryError, FisheryWarning, SolverError
from .._progress import Listener, listening


class _Progress(NamedTuple):
    task: str
    done: int
    total: int


def _work(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server ends this process
    warnings.simplefilter("ignore", FisheryWarning)  # results carry their own
    with suppress(EOFError, OSError), listening(lambda *said: pipe.send(_Progress(*said))):
        while True:
            function, arguments = pipe.recv()
            try:
                pipe.send(function(*arguments))
            except FisheryError as error:
                pipe.send(error)


class Worker:
    """One piece of work at a time. Cancelling `run` ends the process, and starts another."""

    def __init__(self) -> None:
        self._turn = asyncio.Lock()
        self._start()

    def _start(self) -> None:
        processes = multiprocessing.get_context("spawn")
        self._pipe, theirs = processes.Pipe()
        self._process = processes.Process(target=_work, args=(theirs,), daemon=True)
        self._process.start()
        theirs.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.join()

    async def run(self, listener: Listener, function: Callable[..., Any], *arguments: Any) -> Any:
        """What the function returns, or the FisheryError that it raised."""
        async with self._turn:
            try:
                await asyncio.to_thread(self._pipe.send, (function, arguments))
                while isinstance(answer := await asyncio.to_thread(self._pipe.recv), _Progress):
                    listener(*answer)
                return answer
            except (asyncio.CancelledError, EOFError, OSError) as error:
                self.__exit__()
                self._start()
                if isinstance(error, asyncio.CancelledError):
                    raise
                return SolverError("The work ended without an answer. The terminal may say why.")
