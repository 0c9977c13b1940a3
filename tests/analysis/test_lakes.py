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
@pytest.mark.slow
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


def stunted_lake(keys):
    lake = {
        "growth": {"l_inf": 60, "k": 0.35},
        "mortality": {"rate": 0.3},
        "crowding": {"index": "biomass"},
        "fertility": {"maturity": 32},
        "recruitment": {"stocking": 1000},
        "harvest": {"max_rate": 0.8, "threshold": 30},
        "economics": {"discount_rate": 0.03, "horizon": 14},
    }
    return ff.load_case(lake, keys)


@pytest.mark.slow
def test_the_spr_of_a_draw_that_stunts_far_less_than_the_case():
    spread = {"recruitment.stocking": {"distribution": "lognormal", "cv": 1.0}}
    keys = {"growth.cv": 0.05, "growth.stunting": 0.015, "initial.state": "current"}
    case = stunted_lake(keys | {"uncertainty.parameters": spread})
    drawn = ff.uncertainty(case, draws=4, workers=1)
    cases = [
        ff.load_case(case, {"recruitment.stocking": n}) for n in drawn.drawn_value.values[:, 0]
    ]
    sizes = drawn.threshold.values[1::2]
    spr = [[ff.steady_state(one, size).spr.item() for size in sizes] for one in cases]
    least = drawn.spr_quantile.sel(quantile=0.05).values[1::2]
    assert least == approx(np.quantile(spr, 0.05, axis=0), abs=0.01)


def test_coarse_meshes_that_agree_by_luck_do_not_hide_an_error():
    keys = {"growth.k": 0.39, "growth.stunting": 0.0062, "mortality.rate": 0.28}
    run = ff.simulate(stunted_lake(keys | {"harvest.max_rate": 0.36}), 28, engine="compiled")
    assert abs(run.revenue - 2995.826) < run.revenue_error  # on 2,400 cells


def test_a_finer_mesh_that_agrees_by_luck_does_not_hide_an_error():
    lake = {
        "growth": {"l_inf": 22.473, "k": 0.68},
        "mortality": {"rate": 0.973},
        "fertility": {"maturity": 14.536, "maturity_95": 17.444},
        "recruitment": {"steepness": 0.519, "unfished": 30_000, "stocking": 10_000}
        | {"release_length": 5.335, "season": ["04-01", "06-01"]},
        "harvest": {"max_rate": 2.37, "threshold": 9.382, "season": ["05-01", "10-15"]},
        "economics": {"discount_rate": 0.03, "horizon": 20},
        "initial": {"state": "current"},
    }
    run = ff.simulate(lake, 12.54, engine="compiled")
    fine = ff.simulate(lake, 12.54, engine="compiled", cells=3000, stored_times=2)
    assert 1e-4 * run.revenue < abs(run.revenue - fine.revenue) < run.revenue_error


def test_a_run_that_heads_for_another_state_than_todays_stock_says_so():
    keys = {"growth.k": 0.4, "growth.stunting": 0.02, "mortality.rate": 0.15}
    case = stunted_lake(keys | {"harvest.max_rate": 2, "harvest.threshold": 15})
    run = ff.simulate(case, 35, engine="compiled", cells=100)
    assert ff.steady_state(case, 35).yield_rate > 300
    assert run.revenue_tail_corrected < 1
    assert "heads for another steady state" in warnings_of(run)


def test_more_cells_than_the_default_bring_no_fewer_groups():
    keys = {"growth.cv": 0.1, "recruitment.season": ["04-01", "05-01"], "economics.horizon": 5}
    case = stunted_lake(keys | {"initial.state": "current", "mortality.rate": 0.6})
    default = ff.simulate(case, 52, engine="compiled", stored_times=2)
    finer = ff.simulate(case, 52, engine="compiled", stored_times=2, cells=int(default.cells) + 40)
    coarse = ff.simulate(case, 52, engine="compiled", stored_times=2, cells=40)
    assert finer.groups == default.groups > coarse.groups


def test_an_spr_that_counts_the_deaths_of_fish_too_small_to_be_there_is_warned_of():
    case = stunted_lake({"recruitment.release_length": 20, "harvest.release_mortality": 0.2})
    assert "SPR is that of a wild recruit" in warnings_of(ff.steady_state(case))
    own = ff.steady_state(ff.load_case(case, {"sizes.entry": 20}))
    assert own.spr == approx(own.spawning_left)
    assert "wild recruit" not in warnings_of(own)


@pytest.mark.parametrize(("stunting", "is_warned"), [(0, False), (0.002, True)])
def test_crowded_fish_are_said_to_outlive_a_maximum_age(stunting, is_warned):
    result = ff.steady_state(stunted_lake({"sizes.maximum_age": 9, "growth.stunting": stunting}))
    assert ("Ages in sizes.maximum_age are read from" in warnings_of(result)) == is_warned
