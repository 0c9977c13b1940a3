"""What a user of the library waits for, in one warm process on one core."""

from functools import partial
from pathlib import Path

import fipy_fishery as ff

from .baselines import PlainCod
from .measure import rounded, show, timed

COD = ff.load_case("cod")
CALLS = {
    "compiled `simulate`, with its error": partial(ff.simulate, threshold=66.45, engine="compiled"),
    "`simulate` on FiPy, with its error": partial(ff.simulate, threshold=66.45),
    "`steady_state`": partial(ff.steady_state, threshold=66.45),
    "compiled `optimize_threshold`": partial(ff.optimize_threshold, engine="compiled"),
}


def main(folder: Path) -> None:
    rows = []
    for name, call in CALLS.items():
        call(COD)  # loads the kernel or FiPy
        seconds = timed(partial(call, COD))[0]
        baseline = timed(PlainCod(400, 66.45).euler)[0]
        rows.append(
            {
                "Call": name,
                "ms": rounded(1e3 * seconds, 2),
                "In baseline runs": rounded(seconds / baseline, 2),
            }
        )
    show(folder, "waits", rows)
