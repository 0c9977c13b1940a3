import numpy as np
import pytest

import fipy_fishery as ff
from tests.stocks import (
    EVERY_FISH_COUNTS,
    FEATURES,
    UNCROWDED,
    approx,
    cod,
    each_adjoint_feature,
    uneven_laws,
    warnings_of,
)


def control(case="cod", **options):
    return ff.optimal_control(case, engine="compiled", **options)


def test_cod():
    result = control()
    assert result.revenue == approx(1966400, rel=5e-4)
    assert 0 <= result.gap < 1e-5 * result.revenue
    assert (result.iteration_objective.diff("iteration") > 0).all()
    assert result.threshold.sel(time=[0, 30, 60]).values == approx([60.4, 64.6, 20], abs=0.1)
    assert result.long_run_threshold == approx(64.64, abs=0.1)
    assert result.recruit_value == approx(0.9337, rel=5e-3)
    assert result.gain_over_constant == approx(1966400 - 1962329, rel=0.06)
    assert 45 < result.time_near_long_run < 55
    assert result.single_crossing
    assert not result.singular.any()
    assert "accuracy" not in warnings_of(result)


def test_the_reduced_rule_is_worse_than_a_constant_one():
    result = control(coupling="reduced")
    assert result.long_run_threshold == approx(71.61, abs=0.1)
    assert result.recruit_value == approx(1.199, rel=5e-3)
    assert result.revenue == approx(1938000, rel=5e-4)
    assert result.gain_over_constant < 0
    assert result.loss_to_full == approx(1966400 - 1938000, rel=0.03)
    assert "worse than the best constant" in warnings_of(result)


def test_a_terminal_value_removes_the_final_fish_down():
    result = control(terminal="stationary")
    assert result.threshold.sel(time=slice(20, 60)).values == approx(64.64, abs=0.25)
    again = ff.solve_adjoint(result, engine="compiled")
    assert again.shadow_value.values == approx(result.shadow_value.values, rel=1e-6)


def test_the_rule_replays_from_a_file_on_any_mesh(tmp_path):
    result = ff.open_result(
        ff.save_result(control(cod(FEATURES["logistic gear"])), tmp_path / "c.nc")
    )
    case = ff.case_of(result)
    same = ff.simulate(case, control=result, engine="compiled", cells=int(result.cells))
    assert same.revenue == approx(result.revenue, rel=1e-9)
    finer = ff.simulate(case, control=result.harvest_rate, engine="compiled", cells=777)
    assert abs(finer.revenue - result.revenue) < 2 * result.revenue_error
    with pytest.raises(ff.InputError, match="covers 60 years"):
        ff.simulate(ff.load_case(case, {"economics.horizon": 80}), control=result)


def test_fipy_solves_the_reported_state_and_adjoint():
    case = cod(economics__horizon=8)
    record, kernel = ff.optimal_control(case, cells=40), control(case, cells=40)
    assert record.attrs["engine"] == "fipy"
    assert record.revenue == approx(kernel.revenue, rel=1e-8)
    assert record.shadow_value.values == approx(kernel.shadow_value.values, rel=1e-8)


def test_no_threshold_shape_is_assumed():
    result = control(cod(EVERY_FISH_COUNTS))
    assert not result.single_crossing
    assert result.kept_share.sel(time=30).sel(
        length=[21, 30, 50], method="nearest"
    ).values == approx([1, 0, 1])
    assert result.gain_over_constant > 0.01 * result.revenue
    assert result.gap < 3e-4 * result.revenue


def test_a_region_where_the_choice_hardly_matters_is_reported():
    """Every fish is worth the same and none is lost by waiting."""
    changes = {"weight.exponent": 1e-6, "mortality.rate": 0, "economics.discount_rate": 0}
    result = control(cod(UNCROWDED, changes, harvest__max_rate=2, economics__horizon=20), cells=100)
    assert result.singular.sel(time=5, length=60, method="nearest")
    assert result.singular_time > 15
    assert "worth nearly the same" in warnings_of(result)


@each_adjoint_feature
def test_every_feature_improves_on_the_best_constant_threshold(feature):
    result = control(cod(feature, economics__horizon=12), cells=100)
    assert result.gain_over_constant > 0
    assert result.gap < 1e-4 * result.objective
    assert (np.diff(result.iteration_objective) > 0).all()


@pytest.mark.exhaustive
def test_python_laws():
    result = ff.optimal_control(uneven_laws(cod(economics__horizon=4)), cells=20)
    assert result.gain_over_constant > 100 * result.gap


@pytest.mark.parametrize("grade", [70, 80])
def test_a_price_grade_inside_a_cell_is_used_exactly(grade):
    case = cod(price__table=[[0, 1], [grade, 3]])
    result = control(case)
    constant = ff.simulate(case, result.constant_threshold, engine="compiled", cells=result.cells)
    assert result.revenue - constant.revenue == approx(result.gain_over_constant)
    assert result.gain_over_constant > 0
    assert result.threshold.sel(time=30) == approx(grade)
    assert "accuracy" not in warnings_of(result)


def test_an_infinite_horizon_counts_the_recruits_that_come_after_it():
    case = cod(harvest__threshold=50, economics__horizon=10, economics__infinite=True)
    result, constant = control(case), ff.optimize_threshold(case, engine="compiled")
    assert result.objective_today == approx(constant.objective_today, rel=1e-4)
    assert result.objective == approx(control(terminal="stationary").objective, rel=1e-4)
    assert 0 < result.gain_over_constant < 1e-3 * constant.objective
