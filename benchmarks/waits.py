"""What a user of the library waits for, in one warm process on one core."""

from functools import partial
from pathlib import Path

import numpy as np

import fipy_fishery as ff

from .baselines import PlainCod
from .measure import rounded, show, timed

COD = ff.load_case("cod")
# Each call of a case, and how many runs it stands for.
CALLS = {
    "compiled `simulate`, with its error": (
        partial(ff.simulate, threshold=66.45, engine="compiled"),
        1,
    ),
    "`simulate` on FiPy, with its error": (partial(ff.simulate, threshold=66.45), 1),
    "`steady_state`": (partial(ff.steady_state, threshold=66.45), 1),
    "compiled `optimize_threshold`": (partial(ff.optimize_threshold, engine="compiled"), 1),
    "one run in a scan of 1,000": (
        partial(ff.scan_thresholds, thresholds=np.linspace(30, 90, 1000), workers=1),
        1000,
    ),
}


def _ratio(share: float) -> str:
    return f"1/{1 / share:.0f}" if share < 0.01 else f"{share:.2g}"


def main(folder: Path) -> None:
    rows = []
    for name, (call, runs) in CALLS.items():
        call(COD)  # loads the kernel or FiPy
        seconds = timed(partial(call, COD))[0] / runs
        baseline = timed(PlainCod(400, 66.45).euler)[0]
        rows.append(
            {
                "Call": name,
                "ms": rounded(1e3 * seconds, 2),
                "In baseline runs": _ratio(seconds / baseline),
            }
        )
    show(folder, "waits", rows)
