"""Spread in growth, steepness, compliance, bags and stocking, beside other packages."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scipy.optimize import brentq

import fipy_fishery as ff

from .comparison import Comparison

STOCK = {
    "units": {"weight": "g"},
    "growth": {"l_inf": 100, "k": 0.2},
    "mortality": {"rate": 0.3},
    "fertility": {"maturity": 66, "maturity_95": 67},
    "recruitment": {"steepness": 0.7, "unfished": 1000},
}


def _rows(
    package: str,
    setting: str,
    case: Any,
    keys: dict[str, Any],
    theirs: dict[str, float],
    within: float,
) -> Iterator[Comparison]:
    state = ff.steady_state(ff.load_case(case, keys))
    names = {"spr": "SPR", "yield_rate": "yield", "landing_rate": "landed", "caught_rate": "caught"}
    names |= {
        "trophy_rate": "caught over 70 cm",
        "effective_rate": "F that results",
        "mean_landed_length": "mean length",
    }
    for name, value in theirs.items():
        yield Comparison(package, f"{names[name]}, {setting}", value, float(state[name]), within)


def _fishing(rate: float, threshold: float, **more: Any) -> dict[str, Any]:
    keys = {"max_rate": rate, "threshold": threshold} | more
    return {f"harvest.{name}": value for name, value in keys.items()}


def _fishsimgtg() -> Iterator[Comparison]:
    gear = {
        "gear.law": "logistic",
        "gear.l50": 40,
        "gear.l95": 50,
        "harvest.release_mortality": 0.1,
    }
    spread = {"growth.cv": 0.1}
    runs = {
        "F 0.3 over 50 cm": (_fishing(0.3, 50), 0.226837, 274205, 1e-3),
        "F 0.3 over 66 cm": (_fishing(0.3, 66), 0.404432, 345525, 2e-4),
        "F 0.3 over 90 cm": (_fishing(0.3, 90), 0.867073, 122985, 2e-4),
        "F 0.9 over 80 cm": (_fishing(0.9, 80), 0.529302, 341756, 2e-4),
        "slot 60 to 80 cm": (gear | _fishing(0.6, 60, upper=80), 0.167243, 172208, 1e-3),
        "half kept over 60 cm": (
            gear | _fishing(0.6, 60, voluntary_release=0.5),
            0.257948,
            244772,
            1e-3,
        ),
        # With as many groups as it takes to converge; its usual 13 are up to 4% off here.
        "CV 0.1, F 0.9 over 80 cm": (spread | _fishing(0.9, 80), 0.50448, 347958, 2e-4),
        "CV 0.1, F 0.9 over 100 cm": (spread | _fishing(0.9, 100), 0.91973, 75868, 2e-4),
    }
    for name, (keys, spr, weight, within) in runs.items():
        yield from _rows(
            "fishSimGTG", name, STOCK, keys, {"spr": spr, "yield_rate": weight}, within
        )
    one_group = _fishing(0.32, 40) | {"growth.cv": 0}
    yield from _rows("fishSimGTG", "parrotfish", "parrotfish", one_group, {"spr": 0.535028}, 5e-3)
    yield from _rows(
        "fishSimGTG",
        "parrotfish with no sex change",
        "parrotfish",
        one_group | {"fertility.sex_change": None},
        {"spr": 0.334971},
        5e-3,
    )


def _bags() -> Iterator[Comparison]:
    today = ff.load_case(STOCK, _fishing(0.5, 60) | {"anglers.catch_per_trip": 2})
    bags = {
        3: (0.375439, 0.256695, 313361),
        2: (0.152431, 0.514761, 298487),
        1: (0.055512, 0.763993, 165020),
    }
    for bag, values in bags.items():
        state = ff.steady_state(today, rule=ff.Rule(bag=bag))
        ours = state.effective_rate, state.spr, state.yield_rate
        for name, theirs, own in zip(("F that results", "SPR", "yield"), values, ours, strict=True):
            yield Comparison("fishSimGTG", f"{name}, bag of {bag}", theirs, float(own), 5e-3)


def _ypr() -> Iterator[Comparison]:
    trout, obeyed = (
        Path(__file__).with_name("examples") / "bull-trout.toml",
        {"harvest.illegal_keep": 0},
    )
    slot = {"harvest.threshold": 45, "harvest.upper": 60, "harvest.voluntary_release": 0.6}
    rules = {
        "all kept": (obeyed | {"harvest.threshold": 10}, (0.310803, 21.0125, 21.0125, 0.42954)),
        "over 60 cm": (obeyed, (0.653523, 15.8848, 77.9285, 2.89176)),
        "over 60 cm, 15% kept illegally": ({}, (0.580185, 20.7618, 66.9953, 2.29431)),
        "45 to 60 cm, 60% released": (slot, (0.661389, 18.7394, 74.2093, 6.32996)),
    }
    for name, (keys, values) in rules.items():
        theirs = dict(
            zip(("spr", "landing_rate", "caught_rate", "trophy_rate"), values, strict=True)
        )
        yield from _rows("ypr", f"bull trout, {name}", trout, keys, theirs, 1e-3)


def _lbspr() -> Iterator[Comparison]:
    """Its model with 101 groups, extrapolated to classes of no width. SPR is held to 0.0002."""
    table = (
        # M/K, CV, maturity, gear, F/M; SPR, mean length, and SPR with maturity at one length
        (0.6, 0.1, 55, 62, 45, 55, 1, 0.332184, 69.848, 0.33227),
        (1.18, 0.1, 60, 68, 40, 48, 0.8, 0.299336, 58.964, 0.30122),
        (1.5, 0.1, 66, 70, 50, 65, 1, 0.231009, 60.300, 0.23484),
        (1.5, 0.2, 66, 70, 50, 65, 1, 0.223916, 61.124, 0.23956),
        (3, 0.1, 50, 58, 30, 38, 1.5, 0.065557, 36.940, 0.06845),
    )
    names = ("growth.cv", "fertility.maturity", "fertility.maturity_95", "gear.l50", "gear.l95")
    for ratio, *values, fished, spr, length, by_length in table:
        keys = dict(zip(names, values, strict=True)) | _fishing(0.2 * ratio * fished, 0)
        keys |= {"gear.law": "logistic", "mortality.rate": 0.2 * ratio, "recruitment": None}
        name = f"M/K {ratio}, CV {values[0]}"
        by_age = keys | {"fertility.maturity_by": "age"}
        yield from _rows("LBSPR's model", name, STOCK, by_age, {"spr": spr}, 2e-4 / spr)
        yield from _rows("LBSPR's model", name, STOCK, by_age, {"mean_landed_length": length}, 2e-4)
        yield from _rows(
            "LBSPR's model",
            f"{name}, maturity by length",
            STOCK,
            keys,
            {"spr": by_length},
            2e-4 / by_length,
        )


def _lmb() -> Iterator[Comparison]:
    """Only its recruitment is compared, so fertility is set to give its spawning output."""
    slope = 0.0041543648
    law = {
        "wild": "beverton-holt",
        "slope": slope,
        "capacity": 1 / 4.8467589e-7,
        "competition": 28 / 103,
    }
    law["release_survival"] = 0.85 * (100 / 128) ** 0.10194
    for stocked, spawning, wild in (
        (0, 9736963.4, 7072.736),
        (1e4, 14447245, 6248.438),
        (5e4, 23276636, 3964.153),
    ):
        case = ff.load_case(STOCK | {"recruitment": law | {"stocking": stocked}})

        def state(scale: float, case: ff.Case = case) -> Any:
            return ff.steady_state(ff.load_case(case, {"fertility.scale": scale}))

        scale = brentq(
            lambda x, wanted=spawning, state=state: float(state(x).spawning_output) - wanted,
            1,
            1e5,
            rtol=1e-9,
        )
        yield Comparison(
            "LMB",
            f"wild recruits, {stocked:,.0f} stocked",
            wild,
            float(state(scale).wild_recruits),
            1e-6,
        )


def comparisons() -> list[Comparison]:
    return [*_lbspr(), *_fishsimgtg(), *_bags(), *_ypr(), *_lmb()]
