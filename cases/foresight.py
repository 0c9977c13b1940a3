"""Feedback against foresight: where the best paths lead, and what knowing the future is worth."""

from itertools import product
from pathlib import Path

import numpy as np
import xarray as xr

import fipy_fishery as ff

STARTS = {
    "unfished": {},
    "empty": {"initial.state": "empty"},
    "fished at 30 cm": {"initial.state": "current", "harvest.threshold": 30},
}
# Today's size is the long-run best. The horizon is so far off that its fish-down hardly counts.
STEADY = {
    "initial.state": "current",
    "harvest.threshold": 64.64,
    "economics.horizon": 100,
    "uncertainty": {},
}
RANDOM_YEARS = 50
LOG_SPREAD = 0.6
SIZES = (64.14, 64.64, 65.14)
SLOPES = (0, -2.5, -5, -7.5, -10)


def paths(out: Path) -> None:
    for number, (name, keys) in enumerate(STARTS.items()):
        case = ff.load_case("cod", keys | {"economics.horizon": 30})
        best = ff.optimal_control(case, terminal="stationary", engine="compiled")
        ff.save_result(best.assign_attrs(start=name), out / f"turnpike_{number}.nc")


def foresight(case: ff.Case) -> float:
    """What the best rule gains on today's. A stocking series is a future that it knows."""
    return ff.optimal_control(case, engine="compiled").gain_over_today.item()


def feedback(case: ff.Case) -> np.ndarray:
    """The same for each size-by-stock rule, which sees only last year's stock."""
    rules = [f"size-by-stock:threshold={a},slope={b}" for a, b in product(SIZES, SLOPES)]
    tested = ff.evaluate_procedures(case, ["fixed", *rules], draws=2, perfect=True, workers=1)
    today, *others = tested.objective.values
    return np.reshape(np.array(others) - today, (len(SIZES), len(SLOPES)))


def main(out: Path, small: bool = False) -> None:
    paths(out)
    random = np.random.default_rng(0)
    steady = ff.load_case("cod", STEADY)
    futures = [
        steady.recruitment.stocking
        * random.lognormal(-(LOG_SPREAD**2) / 2, LOG_SPREAD, RANDOM_YEARS)
        for _ in range(2 if small else 24)
    ]
    cases = [ff.load_case(steady, {"recruitment.series": future}) for future in futures]
    fish_down = foresight(steady)
    gains = {
        "foresight": ("future", [foresight(case) - fish_down for case in cases]),
        "feedback": (("future", "size", "slope"), [feedback(case) for case in cases]),
        "revenue": ff.simulate(steady, engine="compiled").revenue.item(),
    }
    xr.Dataset(gains, {"size": list(SIZES), "slope": list(SLOPES)}).to_netcdf(out / "foresight.nc")
