"""Ordinary lakes, whose answers take every saving that the package makes."""

import numpy as np
import pytest

import fipy_fishery as ff
from fipy_fishery._solvers import fipy_limited
from tests.stocks import approx, cod, input_case, notes_of, warnings_of

each_lake = pytest.mark.parametrize("lake", ["walleye", "stocked"])


@each_lake
def test_a_long_run_is_compiled_checked_on_fipy_and_within_its_error(lake):
    run = ff.simulate(input_case(lake))
    fine = ff.simulate(input_case(lake), engine="compiled", cells=3 * run.attrs["cells"])
    assert run.attrs["engine"] == "compiled"
    assert "FiPy gave the same answer" in notes_of(run)
    assert abs(run.kernel_difference) < 1e-7 * run.revenue
    assert abs(run.revenue - fine.revenue) < run.revenue_error < 2e-4 * run.revenue


def test_a_check_that_fails_is_a_warning(monkeypatch):
    step = fipy_limited.Forward.step

    def faulty(self, fish, recruits, now):
        return step(self, fish, 1.001 * recruits, now)

    monkeypatch.setattr(fipy_limited.Forward, "step", faulty)
    assert "FiPy does not agree" in warnings_of(ff.simulate("cod", 60, cells=500))


def test_a_season_is_solved_implicitly_on_fipy():
    case = cod(harvest__season=[0.3, 0.8], economics__horizon=10)
    run, fine = ff.simulate(case, 60), ff.simulate(case, 60, engine="compiled", cells=2000)
    assert (run.attrs["engine"], run.attrs["scheme"]) == ("fipy", "implicit")
    assert abs(run.revenue - fine.revenue) < run.revenue_error < 3e-4 * run.revenue


@each_lake
def test_coarse_draws_are_near_the_same_cases_solved_in_full(lake):
    case = input_case(lake)
    drawn = ff.uncertainty(case, draws=3, workers=1)
    cases = [
        ff.load_case(case, dict(zip(drawn.key.values.tolist(), values, strict=True)))
        for values in drawn.drawn_value.values.tolist()
    ]
    best = [ff.optimize_threshold(one, engine="compiled").threshold.item() for one in cases]
    assert drawn.best_threshold.values == approx(best, abs=0.15)
    sizes = drawn.threshold.values[::3]
    spr = [[ff.steady_state(one, size).spr.item() for size in sizes] for one in cases]
    assert drawn.spr_quantile.sel(quantile=0.5).values[::3] == approx(np.median(spr, 0), abs=0.01)
    size = drawn.threshold.values[drawn.expected_objective.values.argmax()]
    earned = np.mean([ff.simulate(one, size, engine="compiled").objective for one in cases])
    assert drawn.expected_objective.max() == approx(earned, rel=1e-3)
