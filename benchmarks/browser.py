"""The explorer and a real browser, for the benchmark, the tests and the README's picture."""

import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, Page, sync_playwright

_NAMES = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM = next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=CHROMIUM, args=["--disable-background-networking", "--disable-quic"]
        )


@contextmanager
def explorer(*case: str, port: int = 0) -> Iterator[str]:
    """Its address."""
    line = [sys.executable, "-m", "fipy_fishery", "app", *case, "--no-browser", f"--port={port}"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield re.findall(r"http\S+", process.stdout.readline())[0]
        finally:
            process.terminate()


def slide(page: Page, lever: str, value: float) -> None:
    page.locator(f"#{lever} + [type=range]").fill(f"{value:g}")


def wait_for_rule(page: Page, rule: str) -> None:
    """Until the page shows the answer for it."""
    shown = """rule => document.getElementById("command")?.textContent
        .replace(/["']/g, "").endsWith(rule)"""
    page.wait_for_function(shown, arg=f"--rule {rule}", timeout=120_000)
