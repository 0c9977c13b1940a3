"""What one open page knows: its stock, the stocks before it, and its unfinished work."""

import time
from collections.abc import Callable
from typing import Any

from shiny import Inputs, reactive, render, req
from shiny.session import require_active_session

from .stock import Stock
from .worker import Workers

_POLL_SECONDS = 0.4
_MOST_UNDOS = 50


class Job:
    """Work in the background. Its answer is a value, a FisheryError, or None if it was stopped."""

    def __init__(self, workers: Workers, doing: str, on_answer: Callable[[Any], None]) -> None:
        self._doing = doing
        self._step = ""
        self._begun = 0.0
        self._is_wanted = False
        self._workers = workers
        self._task = reactive.ExtendedTask(self._run)

        @reactive.effect
        @reactive.event(self._task.status)
        def _() -> None:
            if self._is_wanted and self._task.status() in ("success", "cancelled"):
                on_answer(self._task.result() if self._task.status() == "success" else None)

    async def _run(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return await self._workers.run(self._hear, function, *arguments)

    def _hear(self, task: str, done: int, total: int) -> None:
        self._step = f"; this step is {done / max(total, 1):.0%} done"

    @property
    def progress(self) -> str:
        """Empty for work that the user did not ask for."""
        return self._doing and f"{self._doing}: {time.monotonic() - self._begun:.0f} s{self._step}"

    def is_running(self) -> bool:
        return self._task.status() == "running"

    def start(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._is_wanted = True
        self._step = ""
        self._begun = time.monotonic()
        self._task.invoke(function, *arguments)

    def stop(self) -> None:
        self._task.cancel()

    def discard(self) -> None:
        """Stop without a word, as its question no longer stands."""
        self._is_wanted = False
        self.stop()


class Visit:
    def __init__(self, input: Inputs, stock: Stock | None, workers: Workers) -> None:
        self.input = input
        self.session = require_active_session(None)
        self.workers = workers
        self.opened = reactive.value(stock)  # None until the four numbers are given
        self.earlier = reactive.value[tuple[Stock, ...]](())
        self.kept: dict[str, reactive.Value[Any]] = {}  # plain data that survives a reload
        self._on_opening: list[Callable[[], object]] = []
        self._jobs: list[Job] = []
        self._edited: set[str] = set()  # the texts of stocks that were changed, and not left
        self.session.on_ended(self._stop)
        reactive.effect(reactive.event(input.stop)(self._stop))

        @render.text
        def progress() -> str:
            if running := [job.progress for job in self._jobs if job.is_running() and job.progress]:
                reactive.invalidate_later(_POLL_SECONDS)
            return ". ".join(running)

    def _stop(self) -> None:
        for job in self._jobs:
            job.stop()

    def stock(self) -> Stock:
        """Whatever needs it waits, quietly, until there is one."""
        stock = self.opened()
        req(stock)
        assert stock is not None
        return stock

    def job(self, doing: str, on_answer: Callable[[Any], None]) -> Job:
        self._jobs.append(Job(self.workers, doing, on_answer))
        self.on_opening(self._jobs[-1].discard)
        return self._jobs[-1]

    def keep(self, name: str, first: Any) -> reactive.Value[Any]:
        return self.kept.setdefault(name, reactive.value(first))

    def change(self, stock: Stock | None) -> None:
        if (now := self.opened()) is not None:
            self._edited.add(now.text)
        self._replace(stock)

    def _replace(self, stock: Stock | None) -> None:
        if (now := self.opened()) is not None and now != stock:
            self.earlier.set((*self.earlier(), now)[-_MOST_UNDOS:])
        self.opened.set(stock)

    def open(self, stock: Stock | None) -> None:
        """Another stock, and not a change to this one."""
        self._forget()
        self._edited.clear()
        self._replace(stock)

    def undo(self) -> None:
        if not self.earlier():
            return
        *before, last = self.earlier()
        if not (last.text in self._edited or last.is_like(self.opened())):
            self._forget()
        self.earlier.set(tuple(before))
        self.opened.set(last)

    def _forget(self) -> None:
        for forget in self._on_opening:
            forget()

    def on_opening(self, forget: Callable[[], object]) -> None:
        self._on_opening.append(forget)

    def on(self, name: str) -> Callable[[Callable[[], None]], object]:
        """A decorator, for what to do when that control is used."""
        return lambda action: reactive.effect(reactive.event(self.input[name])(action))

    def tell_page(self, kind: str, message: Callable[[], dict[str, Any]]) -> None:
        """Send the page's script this message, now and whenever it changes."""

        @reactive.effect(priority=-2)
        async def _() -> None:
            await self.session.send_custom_message(kind, message())
