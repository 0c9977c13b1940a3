"""What a user waits for on two ordinary lakes, in one warm process on one core."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import fipy_fishery as ff

from .baselines import PlainCod
from .measure import rounded, show, timed

CASES = Path(__file__).parents[1] / "tests" / "inputs" / "cases"
# Each lake's two proposals are its best minimum size, rounded, and one between that and today's.
LAKES = {"Walleye": ("walleye.toml", [41, 44]), "Stocked": ("stocked.toml", [28, 25])}
# Each call of a case and its proposals, and the baseline runs that it should stay within.
CALLS = {
    "compiled `simulate`, with its error": (
        lambda case, _: ff.simulate(case, engine="compiled"),
        2,
    ),
    "`compare`, two proposals": (ff.compare_rules, 8),
    "compiled `optimize`": (lambda case, _: ff.optimize_threshold(case, engine="compiled"), 15),
    "`simulate` as it is by default": (lambda case, _: ff.simulate(case), 100),
    "`uncertainty`, 64 draws": (lambda case, _: ff.uncertainty(case, draws=64, workers=1), 110),
}
# What makes the stocked lake slowest: each steady state is then a search within a search.
HARDEST = {
    "recruitment.steepness": 0.75,
    "recruitment.unfished": 20_000,
    "harvest.bag": 3,
    "anglers.catch_per_trip": 2,
}


def _measured(work: Callable[[], object], tries: int = 1) -> tuple[float, float]:
    """Seconds and baseline runs. The baseline is the quicker of those before and after."""
    before, _ = timed(PlainCod(400, 66.45).euler, 0.5)
    seconds = min(timed(work)[0] for _ in range(tries))
    after, _ = timed(PlainCod(400, 66.45).euler, 0.5)
    return rounded(seconds, 2), rounded(seconds / min(before, after), 2)


def _hardest(folder: Path) -> None:
    file, proposals = LAKES["Stocked"]
    case = ff.load_case(CASES / file, HARDEST)
    rows = []
    for name, (call, _) in CALLS.items():
        seconds, runs = _measured(partial(call, case, proposals))
        rows.append({"Call": name, "Seconds": seconds, "In baseline runs": runs})
    show(folder, "hardest", rows)


def main(folder: Path) -> None:
    ff.optimize_threshold("cod")  # loads the kernels and FiPy
    rows = []
    for name, (call, target) in CALLS.items():
        row: dict[str, object] = {"Call": name}
        for lake, (file, proposals) in LAKES.items():
            seconds, runs = _measured(partial(call, ff.load_case(CASES / file), proposals), 3)
            row |= {f"{lake}, seconds": seconds, f"{lake}, in baseline runs": runs}
        rows.append(row | {"Target": target})
    show(folder, "lakes", rows)
    _hardest(folder)
