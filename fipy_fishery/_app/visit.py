"""What one open page knows: its stock, its messages and its unfinished work."""

from collections.abc import Callable
from typing import Any

from shiny import Inputs, reactive, render
from shiny.session import require_active_session

from .stock import Stock
from .worker import Worker

_POLL_SECONDS = 0.4


class Job:
    """Work in the background. Its answer is a value, a FisheryError, or None if it was stopped."""

    def __init__(self, worker: Worker, doing: str, on_answer: Callable[[Any], None]) -> None:
        self._doing = self.progress = doing
        self._is_wanted = False
        self._worker = worker
        self._task = reactive.ExtendedTask(self._run)

        @reactive.effect
        @reactive.event(self._task.status)
        def _() -> None:
            if self._is_wanted and self._task.status() in ("success", "cancelled"):
                on_answer(self._task.result() if self._task.status() == "success" else None)

    async def _run(self, function: Callable[..., Any], *arguments: Any) -> Any:
        self.progress = self._doing
        return await self._worker.run(self._hear, function, *arguments)

    def _hear(self, task: str, done: int, total: int) -> None:
        self.progress = f"{self._doing}: this step is {done / max(total, 1):.0%} done"

    def is_running(self) -> bool:
        return self._task.status() == "running"

    def start(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._is_wanted = True
        self._task.invoke(function, *arguments)

    def stop(self) -> None:
        self._task.cancel()

    def discard(self) -> None:
        """Stop without a word, as its question no longer stands."""
        self._is_wanted = False
        self.stop()


class Visit:
    def __init__(self, input: Inputs, stock: Stock, worker: Worker) -> None:
        self.input = input
        self.session = require_active_session(None)
        self.worker = worker
        self.stock = reactive.value(stock)
        self._on_opening: list[Callable[[], None]] = []
        self._jobs: list[Job] = []
        self.session.on_ended(self._stop)
        reactive.effect(reactive.event(input.stop)(self._stop))

        @render.text
        def progress() -> str:
            if running := [job.progress for job in self._jobs if job.is_running()]:
                reactive.invalidate_later(_POLL_SECONDS)
            return "; ".join(running)

    def _stop(self) -> None:
        for job in self._jobs:
            job.stop()

    def job(self, doing: str, on_answer: Callable[[Any], None]) -> Job:
        self._jobs.append(Job(self.worker, doing, on_answer))
        self.on_opening(self._jobs[-1].discard)
        return self._jobs[-1]

    def open(self, stock: Stock) -> None:
        """Another stock, and not a change to this one."""
        for forget in self._on_opening:
            forget()
        self.stock.set(stock)

    def on_opening(self, forget: Callable[[], None]) -> None:
        self._on_opening.append(forget)

    def on(self, name: str) -> Callable[[Callable[[], None]], object]:
        """A decorator, for what to do when that control is used."""
        return lambda action: reactive.effect(reactive.event(self.input[name])(action))
