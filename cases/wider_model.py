"""Each addition to the paper's model, beside values found by following cohorts or by an ODE."""

import sys
from pathlib import Path

import pandas as pd

import fipy_fishery as ff

STEEPNESS = {"recruitment.stocking": 0, "recruitment.steepness": 0.7, "recruitment.unfished": 5e4}
COD = {"sizes.maximum": None, "harvest.threshold": 66.45}
_STEADY = ("crowding", "yield_rate", "spr")
# Changes to COD, its steady figures in the order of _STEADY, and its discounted revenue.
CHANGES = {
    "as it is": ({}, (45946.9, 81434.1, 0.301230), 1971461),
    "spread of 0.15": ({"growth.cv": 0.15}, (46208.9, 82026.8, 0.292573), 2007673),
    "that spread, and a limit of 110 cm": (
        {"growth.cv": 0.15, "harvest.threshold": 110},
        (90589.6, 40127.6, 0.776504),
        902401,
    ),
    "stunting": (
        {"growth.crowding": 0, "growth.stunting": 3e-4},
        (46044.4, 81161.6, 0.365586),
        1856134,
    ),
    "steepness of 0.7": (STEEPNESS, (34221.1, 63876.7, 0.312579), 1780182),
    "that steepness, and a delay of 2 years": (
        STEEPNESS | {"recruitment.delay": 2},
        (34221.1, 63876.7, 0.312579),
        1803726,
    ),
    "illegal keeping": (
        {"harvest.illegal_keep": 0.2, "harvest.release_mortality": 0.1},
        (31887.0, 62784.0, 0.198648),
        1714098,
    ),
    "a season of half a year": ({"harvest.season": [0.5, 1.0]}, (), 1579052),
    "a falling price": ({"price.flexibility": 0.4, "price.reference_yield": 8e4}, (), 1741294),
}
# By the fish stocked in the overstocked lake, and their length.
LAKE = {
    (100, 10): {"biomass": 38.56011, "yield_rate": 13.57023, "landing_rate": 15.12937},
    (500, 10): {"biomass": 108.89179, "yield_rate": 25.02770, "landing_rate": 38.87164},
    (2000, 10): {"biomass": 186.89178, "yield_rate": 4.07264, "landing_rate": 8.98586},
    (5000, 10): {"biomass": 223.23673, "yield_rate": 0, "landing_rate": 0},
    (500, 5): {"biomass": 75.30499, "yield_rate": 22.22130, "landing_rate": 29.47759},
    (500, 20): {"biomass": 174.90027, "yield_rate": 11.52288, "landing_rate": 24.13915},
}


def _steady_miss(case: ff.Case, expected: dict[str, float]) -> float:
    state = ff.steady_state(case)
    misses = (abs(state[name].item() - value) / (value or 1) for name, value in expected.items())
    return max(misses, default=float("nan"))


def main(out: Path, small: bool = False) -> None:
    rows = []
    for name, (keys, steady, revenue) in CHANGES.items():
        case = ff.load_case("cod", COD | keys)
        run = ff.simulate(case, engine="compiled" if small else "fipy")
        rows.append(
            {
                "stock": f"Cod: {name}",
                "steady_miss": _steady_miss(case, dict(zip(_STEADY, steady, strict=False))),
                "revenue_miss": abs(run.revenue.item() / revenue - 1),
                "revenue_error": run.revenue_error.item() / revenue,
            }
        )
    for (stocked, length), expected in LAKE.items():
        keys = {"recruitment.stocking": stocked, "sizes.entry": length}
        miss = _steady_miss(ff.load_case("overstocked-lake", keys), expected)
        rows.append({"stock": f"Lake: {stocked:,} fish of {length} cm", "steady_miss": miss})
    out.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(rows).to_xarray().to_netcdf(out / "wider_model.nc", engine="h5netcdf")


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else "out/paper"))
