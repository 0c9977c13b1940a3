"""Steady results beside those of other packages, whose values were computed on the inputs below.

They are TropFishR 1.6.5, rFAMS 0.0.2, LBSPR 0.1.9, fishSimGTG 1.0.9, ypr 0.6.0 and the model
lidach/LMB_stock_simmod.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

import fipy_fishery as ff

from . import peers_wider as wider
from .comparison import Comparison


def plain(overrides: dict[str, Any] | None = None) -> ff.Case:
    changes = {"growth.crowding": 0, "mortality.crowding": 0, "sizes.maximum": None}
    return ff.load_case("cod", changes | (overrides or {}))


def _tropfishr() -> Iterator[Comparison]:
    yields = {
        40: (1.448156, 1.663341, 1.406106, 1.050248),
        66.45: (1.534517, 1.962696, 2.105990, 1.977022),
    }
    for threshold, row in yields.items():
        for rate, theirs in zip((0.1, 0.2, 0.5, 1), row, strict=True):
            state = ff.steady_state(plain(), rule=ff.Rule(threshold=threshold, rate=rate))
            setting = f"kg per recruit, minimum {threshold} cm, F {rate}"
            yield Comparison("TropFishR", setting, theirs, float(state.yield_per_recruit))


def _rfams() -> Iterator[Comparison]:
    rules = {
        "minimum 66.45 cm": (ff.Rule(threshold=66.45), 1744.732, 322.628),
        "slot 60 to 90 cm": (ff.Rule(threshold=60, upper=90), 1184.553, 314.245),
        "minimum 40, 60 to 90 cm protected": (
            ff.Rule(threshold=40, protected=(60, 90)),
            1323.561,
            392.255,
        ),
    }
    for name, (rule, weight, fish) in rules.items():
        state = ff.steady_state(plain({"sizes.entry": 0, "recruitment.stocking": 1000}), rule=rule)
        yield Comparison("rFAMS", f"kg landed, {name}", weight, float(state.yield_rate))
        yield Comparison("rFAMS", f"fish landed, {name}", fish, float(state.landing_rate))


def _lbspr() -> Iterator[Comparison]:
    keys = (
        "growth.l_inf",
        "growth.k",
        "mortality.rate",
        "fertility.maturity",
        "fertility.maturity_95",
    )
    keys += (
        "gear.l50",
        "gear.l95",
        "harvest.max_rate",
        "harvest.threshold",
        "harvest.release_mortality",
    )
    stocks = {
        "SPR, cod, gear 45/55 cm": ((135.3, 0.17, 0.2, 50, 60, 45, 55, 0.2, 0, 0), 0.277688),
        "SPR, l_inf 100, gear 50/65 cm": ((100, 0.2, 0.3, 66, 70, 50, 65, 0.3, 0, 0), 0.233664),
        # Its legal length is a steep logistic curve; here it is a knife edge.
        "SPR, cod, 30% of releases die": (
            (135.3, 0.17, 0.2, 50, 60, 35, 45, 0.5, 66.45, 0.3),
            0.139464,
        ),
    }
    for name, (values, theirs) in stocks.items():
        case = plain(
            {"sizes.entry": 0, "gear.law": "logistic"} | dict(zip(keys, values, strict=True))
        )
        yield Comparison("LBSPR", name, theirs, float(ff.steady_state(case).spr), 3e-3)


def comparisons() -> list[Comparison]:
    return [*_tropfishr(), *_rfams(), *_lbspr(), *wider.comparisons()]


def main(out: Path, small: bool = False) -> None:
    out.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(comparisons()).to_xarray().to_netcdf(out / "peers.nc", engine="h5netcdf")


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else "out/paper"))
