"""Reference points, isopleths and the comparison of rules."""

import numpy as np
import pytest

import fipy_fishery as ff
from tests.stocks import approx, cod, notes_of, warnings_of


def test_reference_points_meet_their_definitions():
    points = ff.reference_points("sea-bass", spr_target=0.35)

    def steady(rate):
        return ff.steady_state("sea-bass", rule=ff.Rule(rate=float(rate)))

    assert steady(points.f_spr).spr == approx(0.35)
    assert steady(points.f_msy).yield_rate == approx(points.msy)
    assert all(steady(points.f_msy * factor).yield_rate < points.msy for factor in (0.99, 1.01))
    assert points.f_01 < points.f_msy < points.f_max


def test_a_point_that_does_not_exist_is_nan_with_a_warning():
    points = ff.reference_points("cod", 110)
    assert np.isnan([points.f_max, points.f_spr]).all()
    assert "f_msy" not in points
    assert "Fmax does not exist" in warnings_of(points)


def test_isopleths_hold_steady_states():
    field = ff.isopleths("cod", [40, 80], [0, 0.5])
    assert field.revenue_rate.values == approx(np.array([[0, 61238.408], [0, 78818.348]]))
    assert field.spr.sel(threshold=80).values == approx([1, 0.6696676 / 1.4748606])


def test_lean_years_and_payback_agree_with_separate_runs():
    case = cod(harvest__threshold=40, initial__state="current")
    result = ff.compare_rules(case, {"larger": 64, "smaller": 25, "same": ff.Rule()})
    today, larger = (ff.simulate(case, t, engine="compiled", stored_times=61) for t in (40, 64))
    lean = (larger.cumulative_yield - today.cumulative_yield).diff("time") < 0
    paid = larger.time[larger.cumulative_revenue > today.cumulative_revenue][0]
    assert list(result.years_of_lower_catch.sel(rule=["today", "larger", "same"])) == [
        0,
        lean.sum(),
        0,
    ]
    assert 1 < lean.sum() < paid == result.payback_year.sel(rule="larger")
    assert np.isnan(result.payback_year.sel(rule="smaller"))
    assert result.payback_year.sel(rule="same") == 0
    assert result.yearly_yield.sel(rule="today").values == approx(61238.408, rel=1e-3)


def test_a_comparison_starts_from_todays_stock_and_needs_todays_rule():
    assert "under today's rule" in notes_of(ff.compare_rules(cod(harvest__threshold=40), [50]))
    with pytest.raises(ff.InputError, match=r"Set harvest\.threshold"):
        ff.compare_rules("cod", [50])
