"""What spread in growth, a season and a bag cost a search."""

from functools import partial
from pathlib import Path

import fipy_fishery as ff
from fipy_fishery._problem.problem import Problem
from fipy_fishery._problem.totals import totals_of

from .baselines import PlainCod
from .measure import rounded, show, timed

TODAY = {"harvest.threshold": 45}
FEATURES = {
    "Cod as it is": {},
    "Spread in growth, CV 0.1": {"growth.cv": 0.1},
    "A season of 200 days": {"harvest.season": ["06-15", "12-31"]},
    "A bag of 2": {"harvest.bag": 2, "anglers.catch_per_trip": 1},
    "Stunting": {"growth.stunting": 3e-4},
}


def _searches(folder: Path) -> None:
    times = {}
    for name, keys in FEATURES.items():
        search = partial(
            ff.optimize_threshold, ff.load_case("cod", TODAY | keys), engine="compiled"
        )
        search()
        times[name] = timed(search, 2.0)[0]
    baseline, plain = timed(PlainCod(400, 66.45).euler)[0], next(iter(times.values()))
    rows = [
        {
            "Compiled search": name,
            "In baseline runs": rounded(t / baseline, 2),
            "In plain searches": rounded(t / plain, 2),
        }
        for name, t in times.items()
    ]
    show(folder, "features", rows)


def _groups(folder: Path) -> None:
    problem, rows = Problem(ff.load_case("cod", {"growth.cv": 0.1, "sizes.maximum": None})), []
    for groups in (4, 8, 16, 32):
        resolution = problem.resolution(500)._replace(nodes=groups)
        seconds = timed(partial(totals_of, problem, resolution, [problem.today.at(64)]), 0.3)[0]
        rows.append(
            {
                "Groups": groups,
                "ms a run": rounded(1e3 * seconds),
                "ms a group": rounded(1e3 * seconds / groups, 2),
            }
        )
    show(folder, "groups", rows)


def main(folder: Path) -> None:
    _searches(folder)
    _groups(folder)
