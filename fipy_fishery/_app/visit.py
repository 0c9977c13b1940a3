"""What one open page knows: its stock, its messages and its unfinished work."""

from collections.abc import Callable
from typing import Any

from shiny import Inputs, reactive, render
from shiny.session import require_active_session

from .stock import Stock
from .worker import Worker


class Job:
    """Work in the background. Its answer is a value, a FisheryError, or None if it was stopped."""

    def __init__(self, worker: Worker, doing: str, on_answer: Callable[[Any], None]) -> None:
        self._doing = self.progress = doing
        self._worker, self._task = worker, reactive.ExtendedTask(self._run)

        @reactive.effect
        @reactive.event(self._task.status)
        def _() -> None:
            if self._task.status() == "success":
                on_answer(self._task.result())
            elif self._task.status() == "cancelled":
                on_answer(None)

    async def _run(self, function: Callable[..., Any], *arguments: Any) -> Any:
        self.progress = self._doing
        return await self._worker.run(self._hear, function, *arguments)

    def _hear(self, task: str, done: int, total: int) -> None:
        self.progress = f"{self._doing}: this step is {done / max(total, 1):.0%} done"

    def is_running(self) -> bool:
        return self._task.status() == "running"

    def start(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._task.invoke(function, *arguments)

    def stop(self) -> None:
        self._task.cancel()


class Visit:
    def __init__(self, input: Inputs, stock: Stock, worker: Worker) -> None:
        self.input, self.session, self.worker = input, require_active_session(None), worker
        self.stock = reactive.value(stock)
        self.openings = reactive.value(0)  # counts the stocks opened, but not changes to one
        self._jobs: list[Job] = []
        self.session.on_ended(self._stop)
        reactive.effect(reactive.event(input.stop)(self._stop))

        @render.text
        def progress() -> str:
            if running := [job.progress for job in self._jobs if job.is_running()]:
                reactive.invalidate_later(0.4)
            return "; ".join(running)

    def _stop(self) -> None:
        for job in self._jobs:
            job.stop()

    def job(self, doing: str, on_answer: Callable[[Any], None]) -> Job:
        self._jobs.append(Job(self.worker, doing, on_answer))
        return self._jobs[-1]

    def open(self, stock: Stock) -> None:
        self._stop()  # its answers would be for another stock
        self.openings.set(self.openings() + 1)
        self.stock.set(stock)

    def on(self, name: str) -> Callable[[Callable[[], None]], object]:
        """A decorator, for what to do when that control is used."""
        return lambda action: reactive.effect(reactive.event(self.input[name])(action))
