"""Cases that once went wrong. Their right values come from following cohorts."""

import json

import numpy as np
import pytest

import fipy_fishery as ff
from tests.independent import cohorts
from tests.stocks import MINIMAL, approx, input_case, warnings_of

# A reef fish that is full-grown in a few years, and lives for decades.
SURGEONFISH = {
    "growth": {"l_inf": 30, "k": 1.1},
    "mortality": {"rate": 0.07},
    "fertility": {"maturity": 20},
    "harvest": {"max_rate": 0.05, "threshold": 22},
    "recruitment": {"steepness": 0.7, "unfished": 1000},
    "economics": {"horizon": 8, "discount_rate": 0.02},
}


def test_ricker_recruits_under_a_season():
    case = input_case("ricker-season")
    steady = ff.steady_state(case)
    assert [steady.yield_rate, steady.spr] == approx([0.206371, 0.489864], abs=1e-6)
    assert ff.compare_rules(case, [50]).yield_rate[0] == approx(0.206371, abs=1e-6)
    assert ff.optimize_threshold(case, engine="compiled").yield_rate > 0.206371


def test_long_lived_fish_stay_in_a_steady_state():
    steady = ff.steady_state(input_case("long-lived-lorenzen-steady"))
    assert [steady.yield_rate, steady.spr] == approx([177978.15, 0.223435], rel=1e-6)


@pytest.mark.parametrize("options", [{"engine": "compiled"}, {"scheme": "implicit"}])
def test_long_lived_fish_stay_in_a_run(options):
    run = ff.simulate(input_case("long-lived-lorenzen-run"), **options)
    assert abs(run.revenue - 614067.3) < run.revenue_error < 3e-4 * run.revenue
    assert run.fish_grew_out == 0


@pytest.mark.parametrize("keys", [{}, {"growth.cv": 0.08}, {"growth.crowding": 1e-5}])
def test_a_stock_that_is_mostly_full_grown(keys):
    case = ff.load_case(SURGEONFISH, keys)
    steady, true = ff.steady_state(case), cohorts.long_run(case, 22, 60)
    assert [steady.yield_rate, steady.spr] == approx([true["yield_rate"], true["spr"]], rel=3e-5)
    revenue = cohorts.totals(case, 22)["revenue"]
    for engine in ("compiled", "fipy"):
        run = ff.simulate(case, engine=engine)
        assert abs(run.revenue - revenue) < run.revenue_error + 2e-5 * revenue
        assert run.balance_error < 1e-10


@pytest.mark.parametrize(
    ("engine", "scheme", "cells", "share"),
    [
        ("compiled", "limited", 400, 1e-3),
        ("fipy", "limited", 100, 1e-3),
        ("fipy", "implicit", 200, 1e-2),
        ("compiled", "upwind", 200, 1e-2),
    ],
)
def test_a_full_grown_fish_keeps_its_worth(engine, scheme, cells, share):
    """It is landed at the rate F until it dies, and spawns nothing that counts."""
    case = ff.load_case(SURGEONFISH, {"recruitment": {"stocking": 1000}, "growth.k": 0.1})
    adjoint = ff.solve_adjoint(ff.simulate(case, engine=engine, scheme=scheme, cells=cells))
    decay = 0.02 + 0.07 + 0.05
    worth = 0.05 * 1e-5 * 30**3 * -np.expm1(-decay * 8) / decay
    assert adjoint.shadow_value[0, -1] == approx(worth, rel=share)


def test_a_maximum_age_that_no_length_marks_is_warned_of():
    steady = ff.steady_state(ff.load_case(SURGEONFISH, {"sizes.maximum_age": 45}))
    assert "keeps the up to 4% of unfished recruits" in warnings_of(steady)
    assert warnings_of(ff.steady_state(ff.load_case(SURGEONFISH, {"sizes.maximum_age": 20}))) == ""


def test_fish_that_never_die_have_no_steady_state():
    with pytest.raises(ff.ConvergenceError, match="full-grown fish never die"):
        ff.steady_state(ff.load_case(MINIMAL, {"mortality.rate": 0}))


def test_of_several_states_each_question_reports_that_reached_from_today():
    case = input_case("stunted-wrong-state", {"harvest.protected": [26.5, 30]})
    steady, proposal = ff.steady_state(case, 25), ff.compare_rules(case, [25]).isel(rule=1)
    for result in (steady, proposal):
        assert [result.yield_rate, result.spr] == approx([1269.29, 0.67768], rel=1e-5)
        assert "3 steady states" in warnings_of(result)
    assert proposal.yearly_yield[-1] == approx(1269.29, rel=2e-3)


def test_an_upper_limit_that_gains_less_than_the_error_is_not_advised():
    case = input_case("stocked", {"recruitment.season": None, "economics.horizon": 8})
    best = ff.optimize_rule(case, ["threshold", "upper"], engine="compiled")
    assert json.loads(best.attrs["harvest_rule"])["upper"] is None


@pytest.mark.parametrize("keys", [{}, {"sizes.maximum": 140}])
def test_fish_above_the_slot_are_no_lost_revenue(keys):
    assert "of the revenue" not in warnings_of(
        ff.steady_state(input_case("false-outgrown-warning", keys))
    )


def test_pulses_with_spread_are_within_their_stated_error():
    run = ff.simulate(input_case("pulse-spread-error"), engine="compiled")
    assert abs(run.revenue - 120677.15) < run.revenue_error < 3e-4 * run.revenue


TIPPING_LAKE = {
    "sizes": {"entry": 5},
    "growth": {"l_inf": 40, "k": 0.4, "stunting": 0.01},
    "mortality": {"rate": 0.05},
    "crowding": {"index": "biomass"},
    "fertility": {"maturity": 15},
    "recruitment": {"stocking": 2530},
    "harvest": {"max_rate": 0.3, "threshold": 21},
    "initial": {"state": "current"},
    "economics": {"horizon": 10},
}


def test_todays_own_state_is_the_same_in_every_question():
    steady = ff.steady_state(TIPPING_LAKE)
    assert steady.equilibrium_count == 3
    assert ff.simulate(TIPPING_LAKE, engine="compiled").biomass[-1] == approx(
        steady.biomass, rel=5e-3
    )
    assert ff.compare_rules(TIPPING_LAKE, [20]).spr[0] == approx(steady.spr)
    assert ff.optimize_threshold(TIPPING_LAKE, engine="compiled").today_spr == approx(steady.spr)
    reference = ff.reference_points(TIPPING_LAKE)
    assert reference.f_01.isnull()
    assert "3 steady states" in warnings_of(reference)


@pytest.mark.parametrize(
    "start", [{"state": "empty"}, {"state": "table", "table": [[10, 200], [20, 200], [30, 200]]}]
)
def test_a_stock_with_a_start_of_its_own_settles_where_its_run_does(start):
    keys = {"harvest": {"max_rate": 0.6, "threshold": 31}, "recruitment.stocking": 270}
    case = ff.load_case(TIPPING_LAKE, keys | {"initial": start, "economics.horizon": 100})
    run = ff.simulate(case, 30, engine="compiled", cells=200)
    assert ff.steady_state(case, 30).yield_rate == approx(run.yield_rate[-1], rel=0.01)
