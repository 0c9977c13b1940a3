"""What testing a procedure costs, on one core."""

from functools import partial
from pathlib import Path

import fipy_fishery as ff

from .baselines import PlainCod
from .lakes import CASES
from .measure import rounded, show, timed

# Procedure, draws, years, and the baseline runs that it should stay within.
RUNS = (
    ("hockey-stick", 200, 50, 300),
    ("hockey-stick", 50, 50, None),
    ("hockey-stick", 50, 100, None),
    ("spr", 200, 50, 3000),
)


def main(folder: Path) -> None:
    rows = []
    for procedure, draws, years, target in RUNS:
        case = ff.load_case(CASES / "walleye.toml", {"economics.horizon": years})
        test = partial(ff.evaluate_procedures, case, procedure, workers=1)
        test(draws=2)
        seconds = timed(partial(test, draws=draws))[0]
        runs = seconds / timed(PlainCod(400, 66.45).euler, 0.3)[0]
        row = {
            "Procedure": procedure,
            "Draws": draws,
            "Years": years,
            "Seconds": rounded(seconds, 2),
        }
        rows.append(row | {"In baseline runs": rounded(runs, 2), "Target": target or ""})
    show(folder, "procedures", rows)
