"""Converged values are from cohort methods written apart from this package."""

import numpy as np
import pytest

import fipy_fishery as ff
from tests.independent import characteristics
from tests.stocks import (
    BEVERTON_HOLT,
    EVERY_FISH_COUNTS,
    FEATURES,
    UNCROWDED,
    approx,
    cod,
    each_feature,
    uneven_laws,
    warnings_of,
)


def best(case, **options):
    return ff.optimize_threshold(case, engine="compiled", **options)


def test_cod_on_fipy():
    result = ff.optimize_threshold("cod")
    assert result.attrs["engine"] == "fipy"
    assert result.threshold == approx(63.984, abs=0.02)
    assert (
        abs(result.threshold - characteristics.best_threshold(cod(), 64))
        < 2 * result.threshold_error
        < 0.1
    )
    assert result.revenue == approx(1962329, rel=3e-4)
    viability = [result.replacement_index, result.replacement_fished, result.spr]
    assert viability == approx([2.002, 0.418, 0.283], abs=1e-3)
    assert result.long_run_threshold == approx(64.64, abs=0.01)
    assert result.recruit_value == approx(0.9337, rel=5e-4)
    assert result.revenue >= result.scan_revenue.max()
    assert (result.peak_count, result.at_range_end, result.single_crossing) == (1, False, True)
    edges = ff.scan_thresholds("cod", [result.near_best_low, result.near_best_high]).revenue
    assert edges.values == approx(0.99 * 1962329, rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "options", "threshold", "value"),
    [
        ({}, {"infinite": True}, 64.32, 2042730),
        ({"economics.discount_rate": 0}, {"infinite": True}, 70.39, 81911),
        ({}, {"min_spr": 0.4}, 75.41, 1883477),
        ({"mortality.rate": 0.3}, {}, 56.84, 1165269),
        ({"mortality.rate": 0.3}, {"min_replacement": 1}, 34.01, 1025534),
        ({"harvest.release_mortality": 0.2}, {}, 54.08, 1690390),
        # The other cohort methods give 64.59; the method of characteristics here gives 64.49.
        ({"initial.state": "empty"}, {}, 64.49, 1174522),
    ],
)
def test_converged_answers(changes, options, threshold, value):
    result = best(cod(changes), **options)
    assert result.threshold == approx(threshold, abs=0.1)
    assert result.objective == approx(value, rel=3e-4)
    assert result.spr >= options.get("min_spr", 0)
    assert result.replacement_index >= options.get("min_replacement", 0)


def test_two_zeros_of_the_stationary_switching_function():
    result = best(cod(EVERY_FISH_COUNTS))
    assert result.threshold == approx(32.9, abs=0.1)
    assert result.switching_zeros.values == approx([23.4, 38.1], abs=0.1)
    assert not result.single_crossing
    assert "No single threshold" in warnings_of(result)


@pytest.mark.parametrize("changes", [{}, FEATURES["release length"], FEATURES["dome gear"]])
def test_a_stocked_fish_is_worth_what_stocking_more_earns(changes):
    threshold = best(cod(changes)).long_run_threshold.item()
    case = cod(
        changes, harvest__threshold=threshold, initial__state="current", economics__horizon=400
    )
    result, usual = best(case), case.recruitment.stocking
    more, fewer = (
        ff.scan_thresholds(case, [threshold], rule=ff.Rule(stocking=usual + d), cells=400)
        for d in (500, -500)
    )
    earned = 0.05 * (more.revenue - fewer.revenue).item() / 1000
    assert result.get("release_value", result.recruit_value) == approx(earned, rel=1e-3)
    # Starting from its own steady state, the long-run threshold is also the best constant one.
    assert result.threshold == approx(threshold, abs=0.05)


@each_feature
def test_no_threshold_of_a_fine_scan_does_better(feature):
    case = cod(feature, economics__horizon=25)
    result = best(case)
    scan = ff.scan_thresholds(
        case, np.linspace(21.2, case.harvest.upper or 130, 150), cells=int(result.cells)
    )
    values = scan.objective
    assert values.max() <= result.objective * (1 + 2e-5) <= values.max() * 1.001


def test_ends_peaks_and_impossible_constraints_are_said_plainly():
    young = best(cod(mortality__rate=3))
    assert (young.threshold, young.at_range_end) == (20, True)
    assert "end of the range: keep every fish" in warnings_of(young)
    graded = best(cod(price__table=[[0, 1], [55, 0.1], [85, 0.7]], harvest__max_rate=3))
    assert graded.peak_count == 2
    assert "several peaks" in warnings_of(graded)
    assert "same at every threshold" in warnings_of(best(cod(harvest__max_rate=0)))
    with pytest.raises(
        ff.InfeasibleError, match=r"No threshold meets a replacement index of 3.*index 2\.3"
    ):
        best("cod", min_replacement=3)


def test_the_gain_is_against_todays_rule():
    result = best(cod(harvest__threshold=40))
    assert result.gain_over_today == approx(1962329 - 1731513, rel=2e-3)


def test_python_laws_are_optimised_on_fipy():
    case = uneven_laws(cod(economics__horizon=4))
    result = ff.optimize_threshold(case, cells=24)
    beside = ff.scan_thresholds(case, [result.threshold - 3, result.threshold + 3], cells=24)
    assert 0.98 * result.revenue < beside.revenue.min() <= beside.revenue.max() < result.revenue


def choose(case, names, **options):
    return ff.optimize_rule(case, names, engine="compiled", **options)


def test_stocking_is_raised_until_a_fish_is_worth_its_cost():
    case = cod(costs__per_stocked=0.6)
    result = choose(case, ["threshold", "stocking"], objective="profit", infinite=True)
    assert result.recruit_value == approx(0.6, rel=0.02)
    assert result.stocking_rate > 1e5
    assert result.fish_at_start == approx(237004.9121)


def test_the_best_rate_for_steady_yield_is_fmsy():
    case = cod(BEVERTON_HOLT, harvest__threshold=60, economics__discount_rate=0)
    result, points = (
        choose(case, ["rate"], objective="yield", infinite=True),
        ff.reference_points(case),
    )
    assert [result.fishing_rate, result.objective] == approx([points.f_msy, points.msy], rel=1e-3)


@pytest.mark.exhaustive
def test_all_four_together_beat_any_nearby_rule_that_meets_the_constraint():
    case = cod(
        FEATURES["profit"],
        costs__effort=4e4,
        costs__per_stocked=0.6,
        price__table=[[0, 1], [95, 0.01]],
        economics__horizon=25,
    )
    result = choose(
        case, {"threshold": None, "upper": None, "rate": (0, 2), "stocking": None}, min_spr=0.35
    )
    found = np.array([result.threshold, result.upper, result.fishing_rate, result.stocking_rate])
    assert result.spr == approx(0.35, abs=1e-5)
    # A slot that ends at 95 cm is a second peak, and 4% lower.
    bounds = {"threshold": None, "upper": (20, 129), "rate": (0, 2), "stocking": None}
    assert choose(case, bounds, min_spr=0.35).profit == approx(result.profit, rel=5e-3)
    allowed = 0
    for threshold, upper, rate, stocking in found * np.random.default_rng(0).normal(
        1, 0.03, (24, 4)
    ):
        rule = ff.Rule(threshold=threshold, upper=upper, rate=rate, stocking=stocking)
        if ff.steady_state(case, rule=rule).spr >= 0.35:
            allowed += 1
            assert (
                ff.scan_thresholds(case, [threshold], rule=rule, cells=int(result.cells)).profit
                < result.profit
            )
    assert allowed > 5


def test_a_limit_that_gains_nothing_goes_to_its_end():
    result = choose("cod", ["threshold", "upper"])
    assert [result.threshold, result.upper] == approx([63.98, 130], abs=0.05)
    with pytest.raises(ff.InfeasibleError, match="No rule within the bounds"):
        choose("cod", {"threshold": (20, 50)}, min_spr=0.9)
    with pytest.raises(ff.InputError, match="Did you mean rate"):
        choose("cod", ["rates"])


def test_a_wild_stock_that_starts_empty_earns_nothing_ever():
    result = best(cod(BEVERTON_HOLT, initial__state="empty"), infinite=True)
    assert (result.objective, result.revenue_tail_corrected) == (0, 0)
    assert "starts and stays empty" in warnings_of(result)


def test_the_long_run_threshold_under_very_heavy_fishing():
    """Fish are landed as they reach the threshold, so it tends to the best size to land one at."""
    case = cod(UNCROWDED, harvest__max_rate=500, sizes__maximum=None, economics__horizon=2)
    result = best(case, cells=200)
    assert result.long_run_threshold == approx(135.3 * 3 * 0.17 / (3 * 0.17 + 0.25), abs=0.03)


def test_a_loss_is_warned_of_by_every_optimiser():
    case = cod(costs__effort=1e6, economics__objective="profit", economics__horizon=5)
    results = (
        best(case),
        choose(case, ["threshold"]),
        ff.optimal_control(case, engine="compiled"),
        ff.uncertainty(case, draws=2),
    )
    assert all("makes a loss" in warnings_of(result) for result in results)


def test_the_near_best_range_keeps_to_the_constraints():
    result = best("cod", min_spr=0.27)
    assert result.near_best_low < result.threshold == approx(63.98, abs=0.05)
    assert ff.steady_state("cod", result.near_best_low).spr == approx(0.27)


def test_a_rule_that_stocks_empty_water_is_not_said_to_stay_empty():
    result = best(cod(BEVERTON_HOLT, initial__state="empty"), rule=ff.Rule(stocking=1e4))
    assert result.revenue > 0
    assert "stays empty" not in warnings_of(result)
