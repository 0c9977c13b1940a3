"""A law of crowding that depends on length, added to a copy of the package as the manual says."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from tests.stocks import LOGISTIC_GEAR, ROOT, approx, cod

KEYS = LOGISTIC_GEAR | {
    "sizes.maximum": None,
    "growth.crowding": 1e-5,
    "economics.horizon": 5,
    "economics.objective": "yield",
    "harvest.threshold": 20,
}
EDITS = {
    "1 / (1 + law.slowing * crowding)": "1 / (1 + law.slowing * crowding * length / l_inf)",
    "return law.deaths * crowding": "return law.deaths * crowding * 400 / length",
}
ASKING = """
import json, sys, numpy as np, fipy_fishery as ff
case = ff.load_case("cod", json.loads(sys.argv[1]))
found = {"steady": ff.steady_state(case).yield_rate.item()}
found["scan"] = ff.scan_thresholds(case, [20]).discounted_yield.item()
for scheme, engine, cells in json.loads(sys.argv[2]):
    run = ff.simulate(case, scheme=scheme, engine=engine, cells=cells)
    value = ff.solve_adjoint(run, engine=engine).entry_value
    worth = (value * np.exp(-0.05 * value.time)).integrate("time")
    figures = run.discounted_yield, run.discounted_yield_error, worth
    found[f"{scheme} {engine}"] = [figure.item() for figure in figures]
print(json.dumps(found))
"""
# With the share within which each adjoint is known.
SOLVERS = {
    ("implicit", "fipy", 400): 0.005,
    ("limited", "fipy", 100): 0.005,
    ("limited", "compiled", 400): 0.001,
    ("upwind", "fipy", 100): 0.1,
    ("upwind", "compiled", 1600): 0.01,
}


def by_cohorts(steps_a_year, years, more_recruits=0.0):
    """The discounted yield and the last year's, by the midpoint rule, after 60 unfished years."""
    case, dt = cod(KEYS), 1 / steps_a_year
    growth, mortality = case.growth, case.mortality

    def rates(length, fish, fishing):
        crowding = case.crowding.coefficient * length**case.crowding.exponent @ fish
        slowed = 1 + growth.crowding * crowding * length / growth.l_inf
        landed = fishing / (1 + 19 ** ((45 - length) / 10))
        deaths = mortality.rate + mortality.crowding * crowding * 400 / length + landed
        weight = case.weight.coefficient * length**case.weight.exponent
        return growth.k * (growth.l_inf - length) / slowed, deaths, landed * weight @ fish

    length, fish, total = np.zeros(0), np.zeros(0), 0.0
    for step in range(-60 * steps_a_year, years * steps_a_year):
        fishing = case.harvest.max_rate * (step >= 0)
        recruits = case.recruitment.stocking * dt * (1 + more_recruits * (step >= 0))
        # Half of a step's recruits enter at each of its ends.
        length, fish = np.append(length, case.sizes.entry), np.append(fish, recruits / 2)
        speed, deaths, _ = rates(length, fish, fishing)
        halfway = length + speed * dt / 2, fish * np.exp(-deaths * dt / 2)
        speed, deaths, landings = rates(*halfway, fishing)
        total += landings * dt * np.exp(-0.05 * (step + 0.5) * dt)
        length = np.append(length + speed * dt, case.sizes.entry)
        fish = np.append(fish * np.exp(-deaths * dt), recruits / 2)
    return np.array([total, landings])


def exactly(years, more_recruits=0.0):
    coarse, fine = (by_cohorts(steps, years, more_recruits) for steps in (8, 16))
    return fine + (fine - coarse) / 3


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("with_a_new_law")
    package = folder / "fipy_fishery"
    shutil.copytree(ROOT / "fipy_fishery", package, ignore=shutil.ignore_patterns("__pycache__"))
    laws = package / "_laws" / "crowding.py"
    text = laws.read_text("utf-8")
    for old, new in EDITS.items():
        assert text.count(old) == 1
        text = text.replace(old, new)
    laws.write_text(text, "utf-8")
    line = [sys.executable, "-c", ASKING, json.dumps(KEYS), json.dumps(list(SOLVERS))]
    environment = os.environ | {"PYTHONPATH": str(folder)}
    done = subprocess.run(line, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.slow
def test_every_solver_takes_it_in(answers):
    earned, _ = exactly(5)
    _, settled = exactly(50)
    more, fewer = (exactly(5, change)[0] for change in (0.01, -0.01))
    recruits_worth = (more - fewer) / (0.02 * cod().recruitment.stocking)
    assert answers["steady"] == approx(settled, rel=2e-5)
    assert answers["scan"] == approx(earned, rel=1e-4)
    for (scheme, engine, _), share in SOLVERS.items():
        found, error, worth = answers[f"{scheme} {engine}"]
        assert abs(found - earned) < error + 2e-5 * earned < share * earned, (scheme, engine)
        assert worth == approx(recruits_worth, rel=3 * share), (scheme, engine)
