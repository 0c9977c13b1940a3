"""From a moved slider to the redrawn page, in a real browser."""

import statistics
import tempfile
import time
from pathlib import Path

import tomlkit

import fipy_fishery as ff

from .baselines import PlainCod
from .browser import CHROMIUM, chromium, explorer, slide, wait_for_rule
from .lakes import CASES
from .measure import rounded, show, timed

STOCKS = {
    "Walleye": (CASES / "walleye.toml", {}),
    "Cod": ("cod", {}),
    "Cod with `growth.cv` 0.1": ("cod", {"growth.cv": 0.1}),
}


def _redraws(case: Path) -> list[float]:
    with explorer(str(case)) as address, chromium() as browser:
        page, seconds = browser.new_page(), []
        page.goto(address)
        wait_for_rule(page, "threshold=40")
        page.wait_for_selector("#sizes figure", timeout=120_000)
        for threshold in range(41, 56):
            start = time.perf_counter()
            slide(page, "threshold", threshold)
            wait_for_rule(page, f"threshold={threshold}")
            seconds.append(time.perf_counter() - start)
    return seconds


def main(folder: Path) -> None:
    if CHROMIUM is None:
        print("Chromium is not installed, so the explorer is not timed.")
        return
    baseline, rows = timed(PlainCod(400, 66.45).euler)[0], []
    for name, (source, keys) in STOCKS.items():
        case = ff.load_case(source, keys | {"harvest.threshold": 40})
        with tempfile.TemporaryDirectory() as scratch:
            file = Path(scratch, "case.toml")
            file.write_text(tomlkit.dumps(case.model_dump(mode="json", exclude_defaults=True)))
            seconds = _redraws(file)
        rows.append(
            {
                "Stock": name,
                "Median seconds": rounded(statistics.median(seconds), 2),
                "Slowest": rounded(max(seconds), 2),
                "Median, in baseline runs": rounded(statistics.median(seconds) / baseline, 2),
            }
        )
    show(folder, "explorer", rows)
