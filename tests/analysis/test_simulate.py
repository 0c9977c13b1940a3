import tracemalloc
from itertools import pairwise

import numpy as np
import pytest
import xarray as xr

import fipy_fishery as ff
from tests.independent import characteristics
from tests.stocks import (
    FEATURES,
    LOGISTIC_GEAR,
    SHORT,
    SPRAT,
    UNCROWDED,
    approx,
    cod,
    each_feature,
    orders,
    warnings_of,
)

# From two cohort methods written apart from this package, which agree to 1e-6.
CONVERGED = {40: 1731513, 60: 1953934, 66.45: 1958895, 80: 1803632}


def fast(case, *arguments, **options):
    return ff.simulate(case, *arguments, engine="compiled", **options)


def assert_honest(run, truth):
    error = abs(run.revenue - truth)
    assert error <= 3e-4 * truth
    assert error <= 2 * run.revenue_error <= 6e-4 * truth


@pytest.mark.parametrize("threshold", CONVERGED)
def test_cod(threshold):
    assert_honest(fast("cod", threshold), CONVERGED[threshold])
    assert characteristics.revenue(cod(), threshold) == approx(CONVERGED[threshold], rel=1e-6)


def scaled(inflow):
    return {
        "recruitment.stocking": inflow,
        "growth.crowding": 0.25 / inflow,
        "mortality.crowding": 5e-3 / inflow,
    }


STOCKS = {
    "short-lived": SPRAT,
    "M/K 0.3": {"mortality.rate": 0.051},
    "M/K 4": {"mortality.rate": 0.68},
    "inflow 1e-3": scaled(1e-3),
    "inflow 1e10": scaled(1e10),
    "empty": {"initial.state": "empty"},
}


@pytest.mark.parametrize("changes", STOCKS.values(), ids=STOCKS)
def test_other_stocks_against_the_method_of_characteristics(changes):
    case = cod(changes)
    best = ff.optimize_threshold(case, engine="compiled")
    assert_honest(best, characteristics.revenue(case, best.threshold.item()))
    assert best.threshold == approx(
        characteristics.best_threshold(case, best.threshold.item()), abs=0.05
    )


@each_feature
def test_the_error_estimate_holds_for_every_feature(feature):
    case = cod(feature, economics__horizon=25)
    fine, finest = (
        ff.scan_thresholds(case, [58], cells=1500),
        ff.scan_thresholds(case, [58], cells=3000),
    )
    assert_honest(fast(case, 58), (4 * finest.revenue.item() - fine.revenue.item()) / 3)


@pytest.mark.parametrize("threshold", [None, 66.45])
def test_a_long_fipy_run_settles_on_the_analytic_profile(threshold):
    case = cod(initial__state="empty")
    run, steady = ff.simulate(case, threshold, cells=70), ff.steady_state(case, threshold)
    exact = np.interp(run.length, steady.length, steady.density)
    assert (abs(run.density[-1] - exact) * run.length_width).sum() < 3e-3 * steady.population
    assert run.final_crowding == approx(steady.crowding, rel=1.5e-3)


@pytest.mark.parametrize(("scheme", "low", "high"), [("limited", 1.9, 2.1), ("upwind", 0.9, 1.15)])
def test_observed_order(scheme, low, high):
    errors = [
        fast("cod", 66.45, scheme=scheme, cells=n).revenue - CONVERGED[66.45]
        for n in (50, 100, 200, 400)
    ]
    assert all(low < order < high for order in orders(errors)), orders(errors)


def test_release_inside_a_cell_keeps_second_order():
    case = cod(recruitment__release_length=33, harvest__threshold=60, initial__state="current")
    exact = ff.steady_state(case).revenue_rate * (1 - np.exp(-3)) / 0.05
    errors = np.array([fast(case, cells=n).revenue / exact - 1 for n in (100, 200, 400, 800)])
    assert 1.8 < orders(errors).mean() < 2.2
    assert abs(errors[-1]) < 2e-5


@pytest.mark.parametrize(
    ("cells", "crowding", "population", "revenue", "within"),
    [
        (50, 46090, 162763, 2.00491e6, 2.5e-3),
        (100, 45892, 162902, 1.98232e6, 1.5e-3),
        (200, 45792, 162972, 1.97096e6, 8e-4),
        (400, 46022, 163545, 1.96454e6, 4e-4),
    ],
)
def test_the_papers_mesh_table(cells, crowding, population, revenue, within):
    run = fast("cod", 66.45, scheme="upwind", cells=cells)
    assert [run.final_crowding, run.final_population] == approx([crowding, population], abs=0.5)
    assert run.revenue == approx(revenue, rel=within)
    assert run.revenue_error == approx(run.revenue - CONVERGED[66.45], rel=0.05)
    assert "accuracy" in warnings_of(run)


@pytest.mark.parametrize(
    ("threshold", "times"), [(40, (9.75, 7.76)), (60, (9.51, 8.26)), (80, (9.51, 8.26))]
)
def test_the_papers_settling_times_whatever_is_stored(threshold, times):
    run = fast("cod", threshold, scheme="upwind", stored_times=2)
    assert [run.crowding_settling_time, run.population_settling_time] == approx(times, abs=0.3)


@pytest.mark.parametrize(
    ("horizon", "converged", "paper"),
    [
        (20, 1440822, 1.4439e6),
        (40, 1819567, 1.8245e6),
        (80, 2010153, 2.0160e6),
        (100, 2029009, 2.0350e6),
        (200, 2039909, 2.0459e6),
    ],
)
def test_horizons_the_tail_and_the_bound(horizon, converged, paper):
    run = fast(cod(economics__horizon=horizon), 66.45)
    assert_honest(run, converged)
    assert run.revenue == approx(paper, rel=5e-3)
    assert run.revenue_tail_corrected == approx(2039983, rel=3e-4)
    assert run.truncation_bound == approx(np.exp(-0.05 * horizon) / 0.05 * 21.97 * 0.5 * 5e4 / 0.2)


def test_a_yearly_release_stays_a_sharp_cohort_and_its_revenue_converges():
    case = cod(recruitment__season=[0.25, 0.3], initial__state="empty", economics__horizon=12)
    run = fast(case, 60)
    fish = (run.density[-1] * run.length_width).sel(length=slice(25, 70)).values
    peaks = np.flatnonzero((fish[1:-1] > fish[:-2]) & (fish[1:-1] > fish[2:])) + 1
    assert len(peaks) >= 3
    assert all(fish[a:b].min() < 0.01 * fish[b] for a, b in pairwise(peaks))
    assert run.fish_stocked == approx(12 * 5e4, rel=1e-12)
    revenue = [fast(case, 60, cells=n).revenue.item() for n in (800, 1600, 3200)]
    assert abs(revenue[2] - revenue[1]) < abs(revenue[1] - revenue[0]) / 4 < 2e-4 * revenue[2]


def test_profit_is_revenue_less_each_cost():
    run = fast(cod(FEATURES["profit"], economics__discount_rate=0), 60)
    costs = 0.4 * run.fish_landed + 2e4 * 0.5 * 60 + 0.3 * 5e4 * 60
    assert run.profit == approx(run.revenue - costs, rel=1e-12)


def test_dead_releases_are_apart_from_landings():
    run = fast(cod(UNCROWDED, harvest__release_mortality=0.2), 130)
    assert run.fish_landed == 0
    assert run.fish_dead_releases == approx(run.fish_died * 0.1 / 0.2)


def test_a_start_from_a_table_holds_its_fish():
    run = fast(cod(SHORT, FEATURES["table start"]), 60, cells=400)
    assert run.fish_at_start == approx(1.5e5)
    assert np.interp([30, 50, 70, 90], run.length, run.density[0]) == approx([4500, 2500, 500, 0])


def test_a_control_may_be_a_function_or_an_array():
    table = xr.DataArray([[0, 0.5]], {"time": [0], "length": [59.99, 60.01]})
    for control in (lambda time, length: 0.5 * (length > 60), table):
        assert_honest(fast("cod", control=control), CONVERGED[60])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cells": 10**9}, "limits are 4 to 100,000"),
        ({"cells": 90_000}, "The limits are 5,000,000 steps and 2e"),
        ({"cells": 2.5}, "whole number"),
        ({"threshold": 131}, "threshold is 131, outside its range"),
        ({"threshold": float("nan")}, "finite number"),
        ({"scheme": "limted"}, "Did you mean limited"),
        ({"engine": "numba"}, "fipy, compiled"),
        ({"control": lambda time, length: 0.6}, "control is 0.6"),
        ({"control": lambda time, length: 0.5 if length > 60 else 0}, "numpy.where"),
        ({"control": lambda time, length: 0.1, "threshold": 60}, "not both"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ff.InputError, match=message):
        ff.simulate("cod", **options)


def test_a_control_cannot_land_what_the_gear_does_not_meet():
    with pytest.raises(ff.InputError, match="selectivity"):
        fast(cod(LOGISTIC_GEAR), control=lambda time, length: 0.4)


def test_a_negative_density_is_an_error_not_a_result():
    case = cod(SHORT, mortality__crowding=1e-2)
    with pytest.raises(ff.SolverError, match="negative"):
        fast(case, rule=ff.Rule(threshold=60, stocking=1e12), scheme="upwind", cells=20)


def test_valuable_fish_that_grow_out_are_warned_of():
    assert warnings_of(fast("cod", 60)) == ""
    assert "grow past the maximum length, 90" in warnings_of(fast(cod(sizes__maximum=90), 60))


def test_the_stock_is_not_kept_for_every_step():
    def peak(horizon):
        tracemalloc.start()
        fast(cod(economics__horizon=horizon), 60, cells=600)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(60)  # loads the kernel
    # Keeping every step of the longer run would add 80 MB. Its calendars add 22.
    assert peak(600) < peak(60) + 30e6


@pytest.mark.parametrize("cells", [130, 400])
def test_a_cohort_that_fades_to_nothing_stays_non_negative(cells):
    case = cod(
        UNCROWDED,
        recruitment__series=[5e4, 0, 0, 5e4],
        recruitment__stocking=0,
        initial__state="empty",
    )
    per_recruit = ff.steady_state(cod(UNCROWDED), 66.45).landing_rate / 5e4
    assert fast(case, 66.45, cells=cells).fish_landed == approx(
        1e5 * per_recruit, rel=12 / cells**2
    )


def test_catch_rates_hold_under_very_heavy_fishing():
    case = cod(harvest__max_rate=300, economics__horizon=30)
    assert fast(case, 66.45, cells=800).revenue_rate[-1] == approx(
        ff.steady_state(case, 66.45).revenue_rate, rel=2e-3
    )


def test_a_step_in_a_python_mortality_law_is_exact_and_other_jumps_are_warned_of():
    case = cod(UNCROWDED, economics__horizon=3, initial__state="current", harvest__threshold=60)
    stepped = case.with_laws(mortality=lambda e, length: np.where(length < 30, 1.0, 0.2))
    rate = ff.steady_state(case).revenue_rate * (105.3 / 115.3) ** (0.8 / 0.17)
    assert ff.steady_state(stepped).revenue_rate == approx(rate, rel=1e-7)
    run = ff.simulate(stepped)
    assert_honest(run, rate * (1 - np.exp(-0.15)) / 0.05)
    assert warnings_of(run) == ""
    faster = case.with_laws(growth=lambda e, length: np.where(length < 30, 9.0, 6.0))
    assert "jumps at length 30" in warnings_of(ff.steady_state(faster))


def test_a_control_that_keeps_nothing_is_no_closed_season():
    def half_the_year(time, length):
        return 0.5 * (time % 1 > 0.5)

    case = cod(SHORT, harvest__release_mortality=0.1, costs__effort=10)
    said = warnings_of(fast(case, control=half_the_year, cells=150))
    assert "not a closed season: released fish still die and effort is still paid for" in said
    assert "closed season" not in warnings_of(fast(cod(SHORT), control=half_the_year, cells=150))
