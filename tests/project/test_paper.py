"""Every case script and every post-processing script, with a number from each."""

from importlib import import_module

import numpy as np
import pandas as pd
import pytest

import cases
from benchmarks.baselines import PlainCod
from tests.stocks import ROOT, approx


def check_baseline(table):
    assert table("baseline")["Here"].values == approx(
        [103108.2, 237004.9, 1.47486, 179046.2, 103108.2], rel=1.5e-2
    )
    assert table("baseline")["Here"][0] == approx(103108.2136)
    assert len(table("parameters")) == 15


def check_thresholds(table):
    assert table("settling")["Difference (years)"].abs().max() < 0.3
    assert table("optimum")["Here"][0] == approx(64, abs=1)


def check_horizon(table):
    assert table("horizon").filter(like="Difference").abs().max().max() < 5e-3
    assert table("horizon")["Corrected, limited"].values == approx(2039983, rel=3e-4)


def check_convergence(table):
    assert list(table("mesh")["E, upwind"].round()) == [46090, 45892, 45792, 46022]
    assert table("time_step")["Order, upwind"].iloc[-1] == approx(1, abs=0.01)


def check_weak_coupling(table):
    rows = table("weak_coupling")
    assert rows["Here"].values == approx(
        [0.274585, 0.147568, 0.076619, 0.039054, 0.019718], rel=0.02
    )
    assert np.polyfit(np.log(rows["Epsilon"]), np.log(rows["Here"]), 1)[0] == approx(1, abs=0.06)
    assert (rows["Here"] < rows["Explicit bound"]).all()


def check_sensitivity(table):
    assert table("sensitivity")["cm, here"][0] == approx(76.29, abs=0.1)


def check_control(table):
    assert table("control")["cm, long run"].values == approx([64.64, 71.61], abs=0.1)


def check_price_feedback(table):
    """A price that falls with landings spreads the first years' fishing-down."""
    assert (table("price_feedback")["Landed in 3 years (t)"].diff().dropna() < 0).all()


def check_wider_model(table):
    _, steady, revenue, stated = (column for _, column in table("wider_model").items())
    assert (steady.count(), revenue.count()) == (13, 9)
    assert (steady.max() <= 2e-5, stated.max() <= 3e-4) == (True, True)
    assert (revenue - stated).max() <= 2e-5  # which the cohorts' own values are good to


def check_peers(table):
    assert table("peers")["Here"][0] == approx(1.448156, rel=1e-4)


def check_reserves(table):
    """Crowding thins a reserve's fish, and so lessens what it gives."""
    peaks = table("reserves")["With 30% closed: peak biomass, over today's"]
    assert peaks[0] > peaks[1] > peaks[2] > 1


def check_foresight(table):
    paths = table("turnpike")
    assert paths["cm at half a year"].values == approx([61.5, 73.5, 68.0], abs=0.3)
    assert paths["cm in the long run"].values == approx([64.64] * 3, abs=0.01)
    assert paths["Within 0.1 cm from year"].max() <= 10
    foresight, feedback = table("foresight")["Mean gain ($)"]
    assert 0 < feedback < foresight


def check_singular(table):
    found = table("singular")
    assert found["Years with a band"].tolist() == [0, 0, 30]
    built, band = (found[name][2].split(" to ") for name in found.columns[1:3])
    assert list(map(float, band)) == approx(list(map(float, built)), abs=2)


@pytest.mark.parametrize("name", cases.NAMES)
@pytest.mark.slow
def test_scripts(name, tmp_path):
    import_module(f"cases.{name}").main(tmp_path, small=True)
    import_module(f"postprocess.{name}").main(tmp_path)
    globals()[f"check_{name}"](lambda table: pd.read_csv(tmp_path / "tables" / f"{table}.csv"))
    drawn = [{path.stem for path in tmp_path.glob(f"figures/*.{form}")} for form in ("png", "pdf")]
    assert drawn[0] == drawn[1]
    assert drawn[0] or name in ("peers", "wider_model")


def test_no_script_is_left_out():
    scripts = [path for path in ROOT.glob("cases/*.py") if "def main(" in path.read_text("utf-8")]
    assert {path.stem for path in scripts} == set(cases.NAMES)


def test_the_benchmarks_baseline_is_the_papers_scheme():
    assert PlainCod(400, 66.45).euler() == approx(1.96454e6, rel=4e-4)
