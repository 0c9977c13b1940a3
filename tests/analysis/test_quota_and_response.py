"""A quota, and effort that follows the catch rate."""

import numpy as np
import pytest

import fipy_fishery as ff
from tests.reference_stock import FLEETS, stock
from tests.stocks import approx, cod, notes_of, warnings_of

RESPONSE = {"anglers.response": 0.5}
TODAY = {"initial.state": "current", "economics.horizon": 40}


@pytest.mark.parametrize(
    ("keys", "size", "rate", "landed", "spr", "revenue"),
    [
        ({"harvest.quota": 7e4}, 66.45, 0.235064, 70000, 0.474282, 1330298),
        ({"harvest.quota": 1e5}, 66.45, 0.5, 81433.3, 0.305955, 1722272),
        (RESPONSE, 80, 0.429153, 76417.3, 0.479338, 1760561),
        (RESPONSE, 50, 0.569448, 70243.9, 0.152277, 1925070),
    ],
)
def test_reference_values(keys, size, rate, landed, spr, revenue):
    case = cod(keys, harvest__threshold=66.45)
    steady = ff.steady_state(case, size)
    assert [steady.effective_rate, steady.yield_rate, steady.spr] == approx(
        [rate, landed, spr], rel=5e-5
    )
    assert steady.stable
    for engine in ("compiled", "fipy"):
        run = ff.simulate(case, size, engine=engine)
        assert run.revenue == approx(revenue, rel=3e-4)
        assert abs(run.revenue - revenue) < run.revenue_error + 3e-5 * revenue


def test_a_quota_is_landed_each_year_until_the_year_that_is_named():
    case = cod(harvest__threshold=66.45, harvest__quota=1e5, harvest__season=[0.5, 0.25])
    run = ff.simulate(case, engine="compiled", stored_times=61)
    yearly = run.cumulative_yield.diff("time").values
    first = int(run.quota_short_from)
    assert yearly[: first - 1] == approx([1e5] * (first - 1), rel=5e-3)
    assert yearly[first - 1] < 0.995e5
    assert f"cannot be caught from year {first}" in warnings_of(run)
    assert "cannot be caught in the long run" in warnings_of(ff.steady_state(case))


def test_a_quota_above_the_greatest_yield_collapses_the_stock():
    case = stock(TODAY, harvest__max_rate=0.1)
    most = ff.reference_points(case).msy.item()
    rules = {
        name: ff.Rule(quota=share * most, rate=2)
        for name, share in (("under", 0.97), ("over", 1.2))
    }
    compared = ff.compare_rules(case, rules)
    assert compared.collapsed.values.tolist() == [False, False, True]
    assert compared.yield_rate.sel(rule="under") == approx(0.97 * most)
    assert np.isnan(compared.quota_short_from[:2]).all()
    assert 5 < compared.collapse_year.sel(rule="over") <= compared.quota_short_from[2] + 2 < 40
    assert "leads to collapse" in warnings_of(compared)


def test_the_state_under_a_quota_is_the_one_that_todays_stock_moves_to():
    """The same quota rebuilds a healthy stock, and finishes a depleted one."""
    rule = ff.Rule(quota=400, rate=2)
    for today, collapses in ((0.1, False), (0.45, True)):
        case = stock(TODAY, harvest__max_rate=today)
        assert ff.steady_state(case, rule=rule).collapsed == collapses
        run = ff.simulate(case, rule=rule, engine="compiled")
        assert (run.spawning_left[-1] < 0.01) == collapses


def test_returning_anglers_take_back_part_of_the_gain():
    case = stock(TODAY, anglers={"response": 0.7, "respond_to": "caught"})
    compared = ff.compare_rules(case, [60]).isel(rule=1)
    today, held = (ff.steady_state(stock(), size).spr.item() for size in (45, 60))
    assert compared.spr_at_fixed_effort == approx(held)
    assert compared.gain_taken_back == approx((held - compared.spr) / (held - today))
    assert 0.1 < compared.gain_taken_back < 1
    assert "anglers who return take back" in notes_of(compared)
    assert ff.steady_state(case).spr == approx(today)


def test_a_fleet_fills_its_own_quota_whatever_the_other_does():
    case = stock(FLEETS, TODAY, fleets__trawl__quota=200, fleets__anglers__anglers={"response": 1})
    compared = ff.compare_rules(case, [ff.Rule(anglers={"threshold": 60})])
    assert compared.fleet_yield_rate.sel(fleet="trawl").values == approx([200, 200])
    assert compared.fleet_yearly_yield.sel(fleet="trawl").values == approx(
        np.full((2, 40), 200), rel=1e-3
    )
    points = ff.reference_points(case, spr_target=0.5)
    quota = points.lever_setting.sel(lever="trawl: quota").item()
    assert np.isnan(quota) or ff.steady_state(
        case, rule=ff.Rule(trawl={"quota": quota})
    ).spr == approx(0.5)


@pytest.mark.parametrize("prized", ["landed", "caught"])
def test_without_discounting_the_long_run_size_allows_for_the_response(prized):
    keys = {"economics.objective": "profit", "costs.effort": 300, "harvest.bag": 2}
    case = stock(keys, anglers={"response": 0.6, "respond_to": prized, "catch_per_trip": 1})
    best = ff.optimize_threshold(case, engine="compiled")
    assert best.long_run_threshold == approx(best.threshold, abs=0.05)


def test_the_best_quota_is_the_greatest_steady_yield():
    case = stock(harvest__max_rate=0.1)
    best = ff.optimize_rule(case, ["quota"], rule=ff.Rule(rate=1), min_spr=0.45, engine="compiled")
    assert best.quota == approx(
        ff.steady_state(case, rule=ff.Rule(rate=best.effective_rate)).yield_rate
    )
    assert best.spr == approx(0.45, rel=1e-3)


def test_a_quota_needs_real_numbers_and_a_response_todays_rule():
    with pytest.raises(ff.InputError, match="quota needs real numbers"):
        ff.steady_state(stock(recruitment__unfished=None), rule=ff.Rule(quota=5))
    with pytest.raises(ff.InputError, match=r"anglers\.response needs today's rule"):
        stock(RESPONSE, harvest__threshold=None)


@pytest.mark.parametrize("space", [{}, {"space.mixing": 0.3, "harvest.closed_share": 0.2}])
@pytest.mark.parametrize("curb", [{"quota": 50}, {"bag": 1}])
def test_a_sparse_stock_fills_no_quota_or_bag(curb, space):
    case = stock(space | {"anglers.catch_per_trip": 3})
    free, curbed = (ff.steady_state(case, rule=ff.Rule(**keys)) for keys in ({}, curb))
    assert curbed.effective_rate < 0.9 * free.effective_rate
    assert curbed.persistence == approx(free.persistence.item(), rel=1e-6)


def test_effort_that_responds_leaves_a_sparse_stock_alone():
    steady = ff.steady_state(stock(RESPONSE))
    assert steady.persistence == approx(steady.persistence_unharvested.item())


def test_no_size_is_singled_out_where_many_land_the_quota(command):
    line = "optimize cod --engine compiled --objective yield"
    status, printed, said = command(line, "--set", "harvest.quota=20000")
    assert status == 0, said
    assert "The quota decides the catch" in printed
    assert "Keep fish of" not in printed


def test_a_quota_is_named_with_its_unit(command):
    printed = command("compare sea-bass --rule quota=2000000 --set economics.horizon=3")[1]
    assert "quota of 2,000 tonnes" in " ".join(printed.split())
