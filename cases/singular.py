"""A price under which keeping and releasing are worth the same over a band of lengths."""

from pathlib import Path

import fipy_fishery as ff

UNCROWDED = {"growth.crowding": 0, "mortality.crowding": 0, "economics.horizon": 30}
BAND = 15.0  # cm


def banded_price(case: ff.Case, top: float) -> str:
    """In the band below `top`, a fish's value goes as (l_inf - l)^(-(r + mu) / K)."""
    power = (case.economics.discount_rate + case.mortality.rate) / case.growth.k
    inside = f"min(max(length, {top - BAND}), {top})"
    return f"({top} / {inside})^3 * ((l_inf - {top}) / (l_inf - {inside}))^{power}"


def main(out: Path, small: bool = False) -> None:
    plain = ff.load_case("cod", UNCROWDED)
    top = ff.optimize_threshold(plain, engine="compiled").long_run_threshold.item()
    cases = {
        "cod": ff.load_case("cod", {"economics.horizon": 30}),
        "uncrowded": plain,
        "banded": ff.load_case(plain, {"price": {"formula": banded_price(plain, top)}}),
    }
    for name, case in cases.items():
        best = ff.optimal_control(case, terminal="stationary", engine="compiled")
        ff.save_result(best.assign_attrs(top=top, width=BAND), out / f"singular_{name}.nc")
