"""Installing, importing, and the promises that the package makes."""

import json
import os
import re
import shutil
import subprocess
import sys
import venv

import pytest

import fipy_fishery as ff
from tests.stocks import ROOT, approx

STAGES = """_tables _case _laws _mesh _steady _solvers _results _problem _search _findings
    _questions _fitting _ensembles _procedures _mixed plots _report _app _cli"""


def test_imports_point_only_backwards():
    stages = STAGES.split()
    assert set(stages) == {path.parent.name for path in ROOT.glob("fipy_fishery/*/__init__.py")}
    for place, stage in enumerate(stages):
        text = "".join(path.read_text("utf-8") for path in ROOT.glob(f"fipy_fishery/{stage}/*.py"))
        imported = set(re.findall(r"from \.\.(\w+)", text))
        assert not imported & set(stages[place + 1 :]), stage
        assert stage != "_solvers" or not imported & {"_case", "_steady"}


def test_the_public_names():
    promised = """Case ConvergenceError FisheryError FisheryWarning InfeasibleError InputError Rule
        SolverError case_of compare_rules convergence estimate_mortality fit_growth fit_recruitment
        fit_catch_curve fit_creel fit_lengths fit_maturity fit_tags
        fit_weight isopleths load_case open_result optimal_control optimize_rule optimize_threshold
        plots redo_fits reference_points save_result scan_thresholds sensitivity simulate
        solve_adjoint steady_state trade_off uncertainty update_case write_report
        MixedFishery Observations evaluate_procedures"""
    assert {name for name in ff.__all__ if getattr(ff, name)} == set(promised.split())


CALLER = """
import io, logging, os, sys, matplotlib
log = io.StringIO()
logging.basicConfig(level=logging.DEBUG, stream=log)
matplotlib.use("svg")
def state():
    return list(sys.argv), logging.root.level, list(logging.root.handlers), matplotlib.get_backend()
before = state()
import fipy_fishery as ff
ff.plots.plot(ff.simulate(ff.load_case("cod", {"economics.horizon": 1}), 60, cells=10))
assert state() == before and logging.getLogger("fipy").level == 0
assert os.environ["PRIVATE"] not in log.getvalue() and "matplotlib.pyplot" not in sys.modules
"""


def test_the_callers_logging_backend_and_command_line_are_left_alone():
    arguments = ["--cache-dir=x", "--inline", "--petsc"]
    environment = os.environ | {"PRIVATE": "not-for-logs"}
    done = subprocess.run(
        [sys.executable, "-c", CALLER, *arguments], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


COMMAND_ALONE = """
import sys
from fipy_fishery._cli.main import main
sys.argv = "fipy-fishery simulate cod --threshold 60 --cells 10 --set economics.horizon=1".split()
try:
    main()
finally:
    assert not [name for name, module in sys.modules.items() if module is None]
    import dask.base
"""


def test_the_command_hides_no_module_from_other_libraries():
    done = subprocess.run([sys.executable, "-c", COMMAND_ALONE], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def call(*line, **options):
    return subprocess.run(line, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


@pytest.fixture
def source(tmp_path):
    """A repository that holds only what a release needs."""
    folder = tmp_path / "source"
    shutil.copytree(
        ROOT / "fipy_fishery", folder / "fipy_fishery", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name in ("setup.cfg", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], ["commit", "-m", "Release"]):
        call("git", *identity, *step, cwd=folder)
    return folder


def check_an_upgrade_and_damage(home, source, package):
    """The new release changes a function that is compiled in, but not the kernel's own file."""

    def population(engine="compiled"):
        line = f"simulate sea-bass --cells 20 --scheme limited --engine {engine} --json"
        printed = call(home / "bin" / "fipy-fishery", *line.split(), cwd=home)
        return json.loads(printed)["final_population"]

    before = population()
    (law,) = (path for path in source.rglob("*.py") if "def wild_recruits" in path.read_text())
    law.write_text(law.read_text().replace("    recruits = ", "    recruits = 0.5 * "))
    (source / "fipy_fishery" / "_version.py").write_text('VERSION = "99.0"')
    pip = [sys.executable, "-m", "pip", "--python", home / "bin" / "python"]
    call(*pip, "install", "--quiet", "--upgrade", source)
    kernels = list(package.rglob("*.kernel"))
    assert kernels, "pip leaves the old kernels in place"
    after = population()
    assert after == approx(population("fipy"), rel=1e-8)
    assert after < 0.7 * before
    for kernel in kernels:
        kernel.write_bytes(kernel.read_bytes()[:2000])
    assert population() == after


@pytest.mark.parametrize(
    "route",
    [
        pytest.param("wheel, read-only", marks=pytest.mark.slow),
        pytest.param("git", marks=pytest.mark.exhaustive),
    ],
)
def test_the_main_job_from_an_installed_package(route, source, tmp_path):
    """In a new environment that gets only the declared dependencies."""
    home = tmp_path / "environment"
    venv.create(home)
    pip, target = [sys.executable, "-m", "pip", "--quiet"], f"git+{source.as_uri()}"
    if route != "git":
        call(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, source)
        (target,) = tmp_path.glob("*.whl")
    call(
        *pip[:3], "--python", home / "bin" / "python", "install", "--quiet", "--no-compile", target
    )
    source = source.rename(tmp_path / "moved")
    (package,) = home.glob("lib/*/site-packages/fipy_fishery")
    if route != "git":
        # Permissions do not stop root, but nobody can write a cache where a file has its name.
        for folder in [package, *filter(os.path.isdir, package.iterdir())]:
            (folder / "__pycache__").touch()
        call("chmod", "-R", "a-w", package)
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache")}
    try:
        printed = call(
            home / "bin" / "fipy-fishery",
            "optimize",
            "cod",
            "--json",
            "--out",
            "out",
            cwd=tmp_path,
            env=environment,
        )
        assert (tmp_path / "out" / "report.html").is_file()
        assert (
            len(
                [
                    *package.glob("_app/*.css"),
                    *package.glob("_app/*.js"),
                    *package.glob("_app/*.html"),
                ]
            )
            == 3
        )
        assert any((package if route == "git" else tmp_path / "cache").rglob("*.kernel"))
        if route == "git":
            check_an_upgrade_and_damage(home, source, package)
    finally:
        call("chmod", "-R", "u+w", package)
        shutil.rmtree(home)
    assert json.loads(printed)["threshold"] == approx(63.984, abs=0.02)


def test_make_refuses_too_old_a_python_before_it_makes_anything(tmp_path):
    old = tmp_path / "old-python"
    pretend = "import sys; sys.version_info = (3, 10); exec(sys.argv[1])"
    old.write_text(f'#!/bin/sh\nexec {sys.executable} -c "{pretend}" "$2"\n')
    old.chmod(0o755)
    line = ["make", "demo", f"PYTHON={old}", f"VENV={tmp_path / 'environment'}"]
    done = subprocess.run(line, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode != 0
    assert "is not Python 3.11 or newer" in done.stderr
    assert not (tmp_path / "environment").exists()
