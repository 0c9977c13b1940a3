import errno
import os
from pathlib import Path

import pytest
import xarray as xr

import fipy_fishery as ff
from tests.stocks import FEATURES, SHORT, approx, cod

FORMAT_1 = Path(__file__).with_name("format_1")
CASE = cod(SHORT, FEATURES["price grades"], harvest__threshold=50, name="Torsk ø <b>")
SMALL = {"engine": "compiled", "cells": 30}
MAKERS = {
    "steady": lambda: ff.steady_state(CASE),
    "simulate": lambda: ff.simulate(CASE, **SMALL),
    "scan": lambda: ff.scan_thresholds(CASE, [40, 60]),
    "trade_off": lambda: ff.trade_off(CASE),
    "optimize": lambda: ff.optimize_threshold(CASE, **SMALL),
    "optimize_rule": lambda: ff.optimize_rule(CASE, ["rate"], **SMALL),
    "adjoint": lambda: ff.solve_adjoint(ff.simulate(CASE, **SMALL), engine="compiled"),
    "control": lambda: ff.optimal_control(CASE, **SMALL),
    "reference": lambda: ff.reference_points(CASE),
    "isopleths": lambda: ff.isopleths(CASE, [40, 60], [0.1, 0.2]),
    "compare": lambda: ff.compare_rules(ff.load_case(CASE, {"initial.state": "current"}), [60]),
    "convergence": lambda: ff.convergence(CASE),
    "sensitivity": lambda: ff.sensitivity(CASE, {"growth.k": [0.2]}),
    "grid": lambda: ff.sensitivity(CASE, {"growth.k": [0.2], "mortality.rate": [0.1]}, grid=True),
    "uncertainty": lambda: ff.uncertainty(CASE, draws=24),
}


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
def test_every_result_is_labelled_and_survives_a_file(make, tmp_path):
    result = make()
    assert all(v.attrs["units"] and v.attrs["long_name"] for v in result.variables.values())
    path = ff.save_result(result, tmp_path / "result.nc")
    xr.testing.assert_identical(ff.open_result(path), result)
    xr.testing.assert_equal(xr.load_dataset(path), result)
    assert ff.case_of(path).price == CASE.price
    assert "Torsk ø &lt;b&gt;" in ff.write_report(path, tmp_path / "report.html").read_text("utf-8")


def test_format_1_opens_whole_and_runs_again():
    case, result = ff.load_case(FORMAT_1 / "case.toml"), ff.open_result(FORMAT_1 / "result.nc")
    assert ff.case_of(result) == case
    xr.testing.assert_equal(result, xr.load_dataset(FORMAT_1 / "result.nc"))
    again = ff.simulate(case, engine="compiled", cells=result.attrs["cells"])
    assert set(result.variables) <= set(again.variables)
    assert again.revenue == approx(result.revenue, abs=result.revenue_error.item())
    assert ff.solve_adjoint(result, engine="compiled").entry_value[0] > 0


def test_newer_foreign_and_damaged_files(tmp_path):
    result, path = ff.simulate(CASE, **SMALL), tmp_path / "result.nc"
    with pytest.raises(ff.InputError, match=r"format 2.*Upgrade"):
        ff.open_result(ff.save_result(result.assign_attrs(format_version=2), path))
    with pytest.raises(ff.InputError, match="not a result of fipy_fishery"):
        ff.open_result(ff.save_result(xr.Dataset({"a": 1}), path))
    whole = ff.save_result(result, path).read_bytes()
    place = whole.index(result.density.values[5].tobytes())
    for content in (
        b"",
        b"text",
        whole[: len(whole) // 2],
        whole[:place] + b"12345678" + whole[place + 8 :],
    ):
        path.write_bytes(content)
        with pytest.raises(ff.InputError, match="damaged"):
            ff.open_result(path)


@pytest.mark.parametrize(
    ("failure", "seen"),
    [
        (OSError(errno.ENOSPC, "No space left"), ff.InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_full_disk_or_ctrl_c_loses_nothing(tmp_path, monkeypatch, failure, seen):
    def fail(_):
        raise failure

    path = ff.save_result(ff.steady_state("cod"), tmp_path / "result.nc")
    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(seen):
        ff.save_result(ff.steady_state("cod", 60), path)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], before)


@pytest.mark.parametrize(
    ("code", "cure"), [(errno.EACCES, "open in Excel"), (errno.ENOSPC, "Free some")]
)
def test_a_locked_file_is_told_from_a_full_disk(tmp_path, monkeypatch, code, cure):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(Path, "replace", fail)
    with pytest.raises(ff.InputError, match=f"unchanged. [^.]*{cure}[^.]*.$"):
        ff.save_result(ff.steady_state("cod"), tmp_path / "result.nc")
