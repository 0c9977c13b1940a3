"""What curves, sexes, fleets, space and species cost, beside the plain case."""

from functools import partial
from pathlib import Path

import fipy_fishery as ff

from .baselines import PlainCod
from .measure import rounded, show, timed

TODAY = {"harvest.threshold": 50}
GEAR = {"l50": 45, "l95": 55}
# The keys that each adds to cod, and the multiple of cod's own time that it should stay within.
PARTS = {
    "Mortality by a table": ({"mortality": {"table": [[20, 0.3], [50, 0.2], [90, 0.18]]}}, 1.3),
    "Mortality by a formula": ({"mortality": {"formula": "0.18 + 2 / length"}}, 1.3),
    "Two sexes": ({"males.growth": {"l_inf": 105, "k": 0.22}}, 2.3),
    "Three fleets": (
        {
            "fleets.trawl": {"max_rate": 0.2, "release_mortality": 0.8, "gear": GEAR},
            "fleets.lines": {"max_rate": 0.2, "threshold": 60},
            "fleets.anglers": {"max_rate": 0.1, "price": {"per_weight": 2}},
        },
        1.6,
    ),
    "Two areas": ({"space.mixing": 0.2, "harvest.closed_share": 0.3, "harvest.displaced": 1}, 3),
}
COAST = TODAY | {
    "economics.horizon": 30,
    "space": {"length": 100, "movement": 6},
    "harvest.displaced": 1,
    "harvest.reserves": [[0, 30]],
}
CALLS = {
    "`simulate`": partial(ff.simulate, engine="compiled"),
    "`optimize`": partial(ff.optimize_threshold, engine="compiled"),
    "`simulate` on FiPy": partial(ff.simulate, engine="fipy"),
}


def _least_time(call, case) -> float:
    call(case)
    return timed(partial(call, case), 0.6)[0]


def _beside_cod(folder: Path) -> None:
    plain = {name: _least_time(call, ff.load_case("cod", TODAY)) for name, call in CALLS.items()}
    rows = []
    for part, (keys, target) in PARTS.items():
        case = ff.load_case("cod", TODAY | keys)
        ratios = {n: rounded(_least_time(call, case) / plain[n], 2) for n, call in CALLS.items()}
        rows.append({"Cod with": part} | ratios | {"Target": target})
    show(folder, "parts", rows)


def _coast(folder: Path) -> None:
    case = ff.load_case("cod", COAST)
    best_share = partial(ff.optimize_rule, choose=["closed_share"], engine="compiled")
    rows = []
    for name, call, target in (
        ("compiled `simulate`, with its error", CALLS["`simulate`"], 40),
        ("`simulate` on FiPy, with its error", CALLS["`simulate` on FiPy"], 400),
        ("the best closed share", best_share, 600),
    ):
        seconds = timed(partial(call, case), 0.6)[0]
        runs = seconds / timed(PlainCod(400, 66.45).euler, 0.3)[0]
        figures = {"Seconds": rounded(seconds, 2), "In baseline runs": rounded(runs, 2)}
        rows.append({"Call": name} | figures | {"Target": target})
    show(folder, "coast", rows)


def _species(folder: Path) -> None:
    reef = ff.load_case("reef").species
    rows = []
    for copies in (1, 2, 4):
        species = {f"{name} {copy}": case for copy in range(copies) for name, case in reef.items()}
        fishery = ff.MixedFishery("reef", species)
        seconds = timed(partial(ff.optimize_threshold, fishery, engine="compiled"))[0]
        each = rounded(seconds / len(species), 2)
        rows.append({"Species": len(species), "Seconds": rounded(seconds, 2), "For each": each})
    show(folder, "species", rows)


def main(folder: Path) -> None:
    _beside_cod(folder)
    _coast(folder)
    _species(folder)
