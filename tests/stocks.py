"""Cases and small helpers that many tests share."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import fipy_fishery as ff

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "fipy_fishery"]


MINIMAL = {
    "growth": {"l_inf": 100, "k": 0.2},
    "mortality": {"rate": 0.3},
    "fertility": {"maturity": 66},
}


LAKE = {
    "growth": {"l_inf": 75, "k": 0.3, "stunting": 0.2},
    "mortality": {"law": "inverse-length", "rate": 1.5, "reference_length": 10},
    "crowding": {"index": "biomass"},
    "fertility": {"maturity": 30},
    "harvest": {"max_rate": 0.5, "threshold": 35},
}


def cod(*changes, **keys):
    """The cod case with overrides; in keyword names a double underscore stands for the dot."""
    merged = {name: value for change in changes for name, value in change.items()}
    return ff.load_case("cod", merged | {n.replace("__", "."): v for n, v in keys.items()})


def input_case(name, keys=None):
    """One of the synthetic cases in tests/inputs."""
    return ff.load_case(ROOT / "tests" / "inputs" / "cases" / f"{name}.toml", keys)


UNCROWDED = {"growth.crowding": 0, "mortality.crowding": 0}
SHORT = {"economics.horizon": 6}
BEVERTON_HOLT = {
    "recruitment.stocking": 0,
    "recruitment.wild": "beverton-holt",
    "recruitment.slope": 3,
    "recruitment.capacity": 5e4,
}
STEEPNESS = {"recruitment.stocking": 0, "recruitment.steepness": 0.7, "recruitment.unfished": 5e4}
RICKER = BEVERTON_HOLT | {"recruitment.wild": "ricker"}
EVERY_FISH_COUNTS = {"crowding.coefficient": 1, "crowding.exponent": 0, "recruitment.stocking": 1e5}
LOGISTIC_GEAR = {"gear.law": "logistic", "gear.l50": 45, "gear.l95": 55}
SPRAT = {
    "units.length": "mm",
    "sizes.entry": 30,
    "sizes.maximum": 135,
    "growth.l_inf": 140,
    "growth.k": 1.2,
    "growth.crowding": 5e-5,
    "mortality.rate": 1.5,
    "harvest.max_rate": 2,
    "economics.horizon": 15,
}

FEATURES = {
    "paper": {},
    "empty": {"initial.state": "empty"},
    "beverton-holt": BEVERTON_HOLT,
    "ricker beside stocking": RICKER | {"recruitment.stocking": 2e4},
    "logistic gear": LOGISTIC_GEAR | {"harvest.release_mortality": 0.3},
    "dome gear": LOGISTIC_GEAR
    | {"gear.law": "dome", "gear.falling_l95": 80, "gear.falling_l50": 95},
    "gear table": {"gear.law": "table", "gear.table": [[30, 0.1], [60, 1], [120, 0.4]]},
    "harvest slot": {"harvest.upper": 90, "harvest.release_mortality": 0.1},
    "protected slot": {"harvest.protected": [70, 85]},
    "price grades": {"price.by": "weight", "price.table": [[0, 1], [3, 1.6], [8, 2.5]]},
    "profit": {
        "economics.objective": "profit",
        "costs.per_fish": 0.4,
        "costs.effort": 2e4,
        "costs.per_stocked": 0.3,
    },
    "yield": {"economics.objective": "yield", "price.per_weight": 3},
    "series": {"recruitment.series": [9e4, 0, 2e4, 7e4]},
    "season": {"recruitment.season": [0.3, 0.55]},
    "release length": BEVERTON_HOLT
    | {"recruitment.stocking": 3e4, "recruitment.release_length": 33},
    "current": {"initial.state": "current", "harvest.threshold": 45},
    "table start": {"initial.state": "table", "initial.table": [[30, 9e4], [50, 5e4], [70, 1e4]]},
    "inverse mortality": {"mortality.law": "inverse-length", "mortality.reference_length": 60},
    "logistic maturity": BEVERTON_HOLT | {"fertility.maturity_95": 65},
    "steepness": STEEPNESS | {"fertility.sex_change": [80, 110]},
    "ages and shares": {
        **dict.fromkeys(("sizes.entry", "sizes.maximum", "mortality.rate", "harvest.max_rate")),
        **{"growth.t0": -0.3, "sizes.entry_age": 0.7, "sizes.maximum_age": 18},
        **{"mortality.annual": 0.2, "harvest.annual": 0.4},
    },
    "biomass": {
        "crowding.coefficient": None,
        "crowding.exponent": None,
        "crowding.index": "biomass",
    },
    "spread": {"growth.cv": 0.1, "fertility.maturity_by": "age"},
    "stunting": {"growth.stunting": 2e-4},
    "delay": RICKER | {"recruitment.delay": 1.3},
    "competition": BEVERTON_HOLT
    | {
        "recruitment.stocking": 6e4,
        "recruitment.competition": 0.6,
        "recruitment.release_survival": 0.8,
    }
    | {"recruitment.release_length": 28, "economics.objective": "profit"}
    | {"costs.per_stocked": [[20, 0.1], [40, 0.5]], "costs.per_fish": [[30, 0.1], [100, 1]]},
    "compliance": {
        "harvest.illegal_keep": 0.04,
        "harvest.voluntary_release": 0.05,
        "harvest.release_mortality": 0.1,
    },
    "open season": {
        "harvest.season": ["04-01", "10-31"],
        "harvest.displaced": 0.4,
        "costs.effort": 1e4,
    },
    "bag": {
        "harvest.threshold": 45,
        "harvest.bag": 2,
        "anglers.catch_per_trip": 0.8,
        "anglers.dispersion": 1.5,
    },
    "trophies": {"anglers.trophy": 90, "anglers.stock_length": 30, "anglers.quality_length": 55}
    | {"economics.objective": {"landed": 1, "trophy": 12, "caught": 0.1, "yield": 0.2}},
    "falling price": {"price.flexibility": 0.4, "price.reference_yield": 8e4},
    "gompertz": {"growth.law": "gompertz", "growth.k": 0.3},
    "tables": {
        "mortality": {"table": [[1, 0.5], [2, 0.3], [4, 0.2]], "by": "age", "crowding": 1e-7},
        "weight": {"table": [[20, 0.08], [50, 1.3], [90, 7], [130, 23]]},
    },
    "formulas": BEVERTON_HOLT
    | {
        "fertility": {"formula": "max(weight - 1.25, 0) / 10"},
        "gear.formula": "min(age / 3, 1)",
        "price": {"formula": "0.5 + length / 100"},
    },
    "sexes": BEVERTON_HOLT
    | {"males": {"growth": {"l_inf": 105, "k": 0.22}, "weight": {"coefficient": 8e-6}}}
    | {"recruitment.slope": 6},
    "quota": {"harvest.quota": 7e4, "economics.objective": "profit", "costs.effort": 2e4},
    "response": {"harvest.threshold": 45, "anglers.response": 0.5},
    "blur": {"harvest.limit_cv": 0.1},
}
FEATURES["fleets"] = {
    "harvest.threshold": 45,
    "fleets.lines": {"price": {"per_weight": 2}, "release_mortality": 0.1},
    "fleets.trawl": {"max_rate": 0.1, "release_mortality": 0.8, "gear": {"l50": 45, "l95": 55}},
}
each_feature = pytest.mark.parametrize("feature", FEATURES.values(), ids=FEATURES)
# The adjoint refuses effort that answers to the stock.
CURBS = ("bag", "quota", "response")
WITH_ADJOINT = {name: keys for name, keys in FEATURES.items() if name not in CURBS}
each_adjoint_feature = pytest.mark.parametrize("feature", WITH_ADJOINT.values(), ids=WITH_ADJOINT)


def uneven_laws(case):
    """Crowding that acts more on small fish, which no built-in law can express."""
    return case.with_laws(
        growth=lambda e, length: 0.17 * (135.3 - length) / (1 + 2e-4 * e / length),
        mortality=lambda e, length: 0.2 + 2e-5 * e / length,
    )


def approx(expected, **tolerances):
    """pytest.approx, which itself cannot take a DataArray."""
    return pytest.approx(
        np.asarray(expected, dtype=float).tolist() if np.ndim(expected) < 2 else expected,
        **tolerances,
    )


def warnings_of(result):
    return " ".join(json.loads(result.attrs["warnings"]))


def notes_of(result):
    return " ".join(json.loads(result.attrs["notes"]))


def orders(errors):
    """From errors on meshes that double."""
    errors = np.abs(np.array(errors, dtype=float))
    return np.log2(errors[:-1] / errors[1:])


def run(*arguments, **options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options
    )


def shared(name):
    """Real data that cannot ship with the project."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.is_file():
        pytest.skip(f"{name} is not distributed with the project, for its licence")
    return path
