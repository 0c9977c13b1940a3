import contextlib
import csv
import json
import os
import pty
import signal
import subprocess
import time

import pytest

import fipy_fishery as ff
from fipy_fishery._results.tables import to_csv, to_frame
from tests.stocks import COMMAND, ROOT, SHORT, approx, cod, run

PERCH = ROOT / "cases" / "examples" / "perch.csv"


STEADY = (
    "crowding population biomass revenue_rate yield_rate replacement_index replacement_fished spr"
)
RUN = "revenue revenue_error revenue_tail_corrected final_crowding final_population"


@pytest.mark.parametrize(
    ("line", "names", "files"),
    [
        ("steady cod --threshold 60", STEADY, "steady.nc steady.png"),
        (
            "simulate cod --threshold 60 --cells 20 --set economics.horizon=5",
            RUN,
            "simulate.nc simulate.png",
        ),
        (
            "optimize cod --engine compiled",
            f"threshold recruit_value {STEADY} {RUN}",
            "optimize.nc optimize.png report.html",
        ),
        (
            "optimize sea-bass --engine compiled --cells 150 --choose threshold,rate=0.1:1 "
            "--objective profit",
            "threshold fishing_rate profit",
            "optimize.nc optimize.png report.html",
        ),
        (
            "control cod --engine compiled",
            "revenue gap long_run_threshold recruit_value single_crossing",
            "control.nc control.png report.html",
        ),
        (
            "uncertainty cod --draws 16",
            "robust_threshold",
            "uncertainty.nc uncertainty.png report.html",
        ),
        (
            "sensitivity cod --vary growth.k=0.15,0.2",
            "threshold key value",
            "sensitivity.nc sensitivity.png sensitivity.csv",
        ),
        (
            "compare largemouth-bass --rule 400 --rule upper=500,protected=400:450",
            "payback_year",
            "compare.nc compare.png compare.csv report.html",
        ),
        (
            "convergence cod --threshold 60 --cells 20,40,80",
            "observed_order",
            "convergence.nc convergence.png convergence.csv",
        ),
        (
            "reference cod --threshold 60",
            "f_max f_01 f_spr",
            "reference.nc reference.png isopleths.nc isopleths.png isopleths.csv "
            "trade_off.nc trade_off.png trade_off.csv",
        ),
        (f"fit growth {PERCH} --where sex=F", "l_inf k t0", "fit_growth.nc fit_growth.png"),
        ("fit mortality --max-age 12", "rate", "fit_mortality.nc"),
    ],
    ids=lambda value: value.split()[0],
)
def test_json_and_files_hold_the_same_names(command, tmp_path, line, names, files):
    status, out, _ = command(f"{line} --json --out out")
    printed = json.loads(out, parse_constant=pytest.fail)
    saved = ff.open_result(tmp_path / "out" / files.split()[0])
    assert status == 0
    assert {path.name for path in tmp_path.rglob("*.*")} == set(files.split())
    for name in names.split():
        assert str(printed[name]) == str(saved[name].values.tolist()).replace("nan", "None")


def test_the_summary_has_units_and_users_text_as_typed_and_writes_nothing(command, tmp_path):
    status, out, err = command("steady cod --threshold 60 --set", "name=[bold]<b>$x^2$ =1+1\x1b[2J")
    assert (status, out.splitlines()[0]) == (0, r"[bold]<b>$x^2$ =1+1\x1b[2J: steady state")
    assert "$78,800 a year" in out
    assert err.startswith("Warning: A fished recruit leaves 0.37 offspring")
    assert not list(tmp_path.iterdir())


def test_text_is_no_formula_in_a_csv():
    result = ff.compare_rules(cod(SHORT, harvest__threshold=40), {"=1+1": 90})
    row = list(csv.reader(to_csv(to_frame(result, ["gain_over_today"])).decode().splitlines()))[2]
    assert (row[0], float(row[1])) == ("'=1+1", approx(result.gain_over_today[1]))


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("steady absent.toml", 2, "absent.toml: no such case file"),
        ("steady cod --set mortality.rat=1", 2, "Did you mean mortality.rate"),
        ("steady cod --set growth.k=nan", 2, "finite"),
        ("steady cod --set growth.k", 2, "KEY=VALUE"),
        ("simulate cod --threshold 500", 2, "from 0 to 130"),
        ("simulate cod --cells 1000000000", 2, "100,000"),
        ("optimize cod --set economics.horizon=1e6", 2, "limit of 2000"),
        ("optimize cod --min-spr 1.5", 2, "No threshold meets"),
        ("sensitivity cod --vary growth.k=a,b", 2, "needs numbers"),
        ("compare sea-bass --rule threshhold=40", 2, "Did you mean threshold"),
        ("report absent.nc", 2, "no such result"),
        ("fit growth absent.csv", 2, "cannot be read"),
        (f"steady cod --out {PERCH}/below", 2, "not a folder that can be written"),
        ("steady cod --set mortality.rate=0 --set mortality.crowding=0", 1, "no steady state"),
    ],
)
def test_errors(command, line, status, message):
    ended, out, err = command(f"{line} --json")
    assert (ended, out) == (status, "")
    assert err.startswith("Error: ")
    assert message in err


def test_init_writes_a_case_and_overwrites_nothing(command, tmp_path):
    assert command("init mine.toml --set growth.k=0.2")[0] == 0
    assert command("init mine.toml")[0] == 2
    assert ff.load_case(tmp_path / "mine.toml") == cod(growth__k=0.2)


def test_a_saved_rule_is_replayed_and_reported(command, tmp_path):
    options = "cod --engine compiled --cells 40 --set economics.horizon=8 --json"
    best = json.loads(command(f"control {options} --out a")[1])
    assert json.loads(command(f"simulate {options} --control a/control.nc")[1])[
        "revenue"
    ] == approx(best["revenue"])
    command("report a/control.nc --out b")
    assert f"fipy-fishery control {options} --out a" in (tmp_path / "b" / "report.html").read_text(
        "utf-8"
    )


def test_the_example_case_runs_from_another_folder(command):
    result = json.loads(
        command("simulate --engine compiled --json", PERCH.with_name("put-and-take.toml"))[1]
    )
    assert result["fish_stocked"] == approx(15 * 213000 / 4)


def test_help_imports_nothing_heavy():
    imported = run("optimize", "--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "typer" in imported
    assert not any(name in imported for name in ("numpy", "xarray", "numba", "matplotlib"))


def test_a_terminal_gets_a_progress_bar():
    screen, terminal = pty.openpty()
    line = [*COMMAND, "simulate", "cod", "--cells", "20", "--json"]
    process = subprocess.Popen(
        line, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"}
    )
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError):  # raised once the command has ended
        while part := os.read(screen, 4096):
            shown += part
    assert b"Solving 20 cells" in shown
    assert json.loads(process.communicate()[0])["revenue"] == 0


@pytest.mark.slow
def test_ctrl_c_leaves_earlier_results_and_the_finished_draws(tmp_path):
    (tmp_path / "uncertainty.nc").write_text("earlier")
    line = [*COMMAND, "uncertainty", "cod", "--draws", "4000", "--out", tmp_path]
    process = subprocess.Popen(
        line,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while len(list(tmp_path.glob("unfinished-*/*.npz"))) < 4 and process.poll() is None:
        time.sleep(0.1)
    os.killpg(process.pid, signal.SIGINT)
    assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == 130
    assert (tmp_path / "uncertainty.nc").read_text() == "earlier"
    assert len(list(tmp_path.glob("unfinished-*/*.npz"))) >= 4
