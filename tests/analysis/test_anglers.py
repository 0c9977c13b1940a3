"""Seasons, bags, compliance, what anglers value, and prices that move."""

import json

import numpy as np
import pytest
from scipy import stats

import fipy_fishery as ff
from fipy_fishery._laws.bag import bag_share
from tests.stocks import (
    BEVERTON_HOLT,
    FEATURES,
    MINIMAL,
    SHORT,
    UNCROWDED,
    approx,
    cod,
    notes_of,
    orders,
    run,
    warnings_of,
)

TODAY = {"harvest.threshold": 45, "initial.state": "current"}


def fast(case, *arguments, **options):
    return ff.simulate(case, *arguments, engine="compiled", **options)


@pytest.mark.parametrize(
    "changes", [{"harvest.season": [0.37, 0.81]}, FEATURES["bag"], FEATURES["falling price"]]
)
def test_second_order_is_kept(changes):
    revenue = [
        fast(
            cod(changes, economics__horizon=10), 20 if "harvest.bag" in changes else 60, cells=n
        ).revenue
        for n in (200, 400, 800, 1600)
    ]
    assert orders(np.diff(revenue)) == approx([2, 2], abs=0.3)


def test_a_closed_fishery_kills_nothing_and_costs_nothing():
    keys = {"harvest.release_mortality": 0.3, "costs.effort": 1e3, "economics.discount_rate": 0}
    found = fast(cod(SHORT, keys, harvest__season=["11-01", "02-28"], harvest__displaced=0.5), 60)
    closed = (found.time % 1 > 0.17) & (found.time % 1 < 0.83)
    for name in ("dead_release_rate", "caught_rate", "profit_rate"):
        assert (found[name][closed] == 0).all()
    assert found.revenue - found.profit == approx(1e3 * 0.5 * 6 * (120 + 0.5 * 245) / 365)


@pytest.mark.parametrize(
    ("changes", "true_miss", "most_claimed"),
    [
        ({}, 7e-4, 0.003),
        ({"harvest.max_rate": 3, "harvest.displaced": 0.5}, 0.051, 0.5),
        (BEVERTON_HOLT | {"harvest.max_rate": 1.2}, 0.008, 0.05),
        ({"recruitment.season": [0.2, 0.4]}, 0.02, 0.12),
        (FEATURES["bag"] | FEATURES["falling price"] | {"harvest.max_rate": 2}, 0.007, 0.07),
    ],
)
def test_long_run_figures_are_as_near_the_yearly_cycle_as_they_say(
    changes, true_miss, most_claimed
):
    case = cod(
        TODAY, changes, harvest__threshold=65, harvest__season=[0.3, 0.6], economics__horizon=80
    )
    state, cycle = (
        ff.steady_state(case),
        fast(case, cells=500, stored_times=8001).isel(time=slice(-101, None)),
    )
    means = [np.ptp(cycle.cumulative_yield.values), cycle.spawning_output.integrate("time")]
    misses = np.abs(np.divide([state.yield_rate, state.spawning_output], means) - 1)
    assert misses.max() == approx(true_miss, rel=0.1)
    assert true_miss < state.cycle_error < most_claimed
    assert "spread the season's fishing" in notes_of(state) + warnings_of(state)


def test_a_short_season_gluts_the_market():
    """Prices follow the pace of landings while the season is open, in the value of a fish too."""
    keys = FEATURES["falling price"] | {"economics.horizon": 5}
    short = cod(keys, harvest__season=[0.0, 0.25], harvest__max_rate=2)
    steady = ff.steady_state(short, 60)
    price = (4 * steady.yield_rate / 8e4) ** -0.4
    assert steady.revenue_rate == approx(price * steady.yield_rate)
    seasonal, all_year = (
        ff.optimize_threshold(case, engine="compiled") for case in (short, cod(keys))
    )
    assert seasonal.recruit_value == approx(4**-0.4 * all_year.recruit_value, rel=1e-3)


def test_todays_stock_under_a_season_is_already_on_its_cycle():
    case = cod(TODAY, SHORT, harvest__season=[0.0, 0.3], harvest__max_rate=2)
    yearly = ff.compare_rules(case, [50]).yearly_yield.sel(rule="today")
    assert yearly.values == approx(yearly[-1], rel=1e-3)


@pytest.mark.parametrize(
    ("bag", "mean", "size"), [(1, 0.3, 0), (3, 2.5, 0), (2, 1.7, 0.6), (40, 90, 3)]
)
def test_the_share_that_a_bag_lets_through(bag, mean, size):
    catches = stats.nbinom(size, size / (size + mean)) if size else stats.poisson(mean)
    assert bag_share(bag, mean, size) == approx(catches.sf(np.arange(bag)).sum() / mean)


def test_a_run_under_a_new_bag_settles_on_its_steady_state():
    case = cod(FEATURES["bag"], TODAY, growth__cv=0.1)
    assert ff.steady_state(case).effective_rate == approx(0.5 * bag_share(2, 0.8, 1.5))
    rule = ff.Rule(bag=1, threshold=50)
    assert fast(case, rule=rule).yield_rate[-1] == approx(
        ff.steady_state(case, rule=rule).yield_rate, rel=4e-4
    )


def test_of_two_lasting_states_under_a_bag_todays_is_reported():
    case = cod(
        BEVERTON_HOLT,
        TODAY,
        {"harvest.max_rate": 2, "harvest.bag": 1, "anglers.catch_per_trip": 20},
    )
    state = ff.steady_state(case)
    assert state.effective_rate == approx(0.1)
    assert "more than one state" in warnings_of(state)
    assert "more than one" not in warnings_of(ff.steady_state(cod(FEATURES["bag"])))


def test_what_anglers_value_without_crowding():
    keys = {"harvest.illegal_keep": 0.2, "harvest.voluntary_release": 0.4, "sizes.maximum": None}
    case = cod(UNCROWDED, FEATURES["trophies"], TODAY, SHORT, keys)

    def reaching(length):
        young = ((135.3 - min(length, 45)) / 115.3) ** (0.3 / 0.17)
        return 5e4 * young * ((135.3 - max(length, 45)) / 90.3) ** (0.5 / 0.17)

    small, large = (5e4 - reaching(45)) / 0.3, reaching(45) / 0.5
    lengths = (
        135.3 - 90.3 * 0.5 / 0.67,
        (135.3 * small - (115.3 * 5e4 - 90.3 * reaching(45)) / 0.47) / small,
    )
    exact = {
        "caught_rate": 0.5 * (small + large),
        "illegal_landing_rate": 0.1 * small,
        "trophy_rate": reaching(90),
        "psd": 100 * reaching(55) / 0.5 / (large + (reaching(30) - reaching(45)) / 0.3),
        "mean_landed_length": np.average(lengths, weights=(0.3 * large, 0.1 * small)),
    }
    for result, within in ((ff.steady_state(case), 1e-6), (fast(case).isel(time=-1), 1e-3)):
        assert [result[name] for name in exact] == approx(list(exact.values()), rel=within)


def test_a_phased_in_threshold_is_that_control():
    case = cod(TODAY, SHORT)
    phased = fast(case, rule=ff.Rule(threshold=63, phase_in=3))
    same = fast(case, control=lambda time, length: 0.5 * (length > min(45 + 6 * time, 63)))
    assert phased.revenue == approx(
        same.revenue, abs=(phased.revenue_error + same.revenue_error).item()
    )
    assert ff.solve_adjoint(phased, engine="compiled").entry_value[0] > 0


def test_rules_of_every_kind_side_by_side():
    sets = "--set anglers.catch_per_trip=1.5 --set anglers.trophy=60 --set economics.horizon=12"
    rule = "threshold=42,bag=2,season=06-15:12-31,phase_in=3"
    done = run("compare", "sea-bass", "--rule", rule, "--rule", "42", *sets.split(), "--json")
    found = json.loads(done.stdout)
    assert (found["season_days"], found["bag"]) == (approx([365, 200, 365]), [None, 2, None])
    assert found["spr"][1] > found["spr"][2] > found["spr"][0]
    assert len(found["trophy_rate"]) == 3


def test_each_lever_reaches_the_target_or_says_that_it_cannot():
    case = ff.load_case("sea-bass", {"anglers.catch_per_trip": 2, "harvest.displaced": 0.7})
    found = ff.reference_points(case, spr_target=0.45)
    setting = found.lever_setting.to_series()
    assert np.isnan(setting["season"])
    assert not found.lever_reaches_target.sel(lever="season")
    names = {"minimum size": "threshold", "maximum size": "upper", "fishing rate": "rate"}
    for lever, name in names.items():
        state = ff.steady_state(case, rule=ff.Rule(**{name: setting[lever]}))
        assert [state.spr, state.yield_rate] == approx(
            [0.45, found.lever_yield_rate.sel(lever=lever)]
        )
    bags = [ff.steady_state(case, rule=ff.Rule(bag=setting["bag"] + more)).spr for more in (0, 1)]
    assert bags[0] >= 0.45 > bags[1]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"harvest.bag": 2}, "harvest.bag needs anglers.catch_per_trip"),
        ({"harvest.bag": 1.5, "anglers.catch_per_trip": 1}, "harvest.bag is 1.5"),
        ({"harvest.season": [0.3, 0.3]}, "harvest.season .* has no length"),
        ({"harvest.season": ["15-06", "12-31"]}, "harvest.season .*month-day"),
        ({"harvest.illegal_keep": 1.2}, "harvest.illegal_keep is 1.2"),
        ({"harvest.voluntary_release": -0.1}, "harvest.voluntary_release is -0.1"),
        ({"price.flexibility": 1, "price.reference_yield": 1}, "price.flexibility is 1"),
        ({"price.flexibility": 0.3}, "needs price.reference_yield"),
        ({"economics.objective": "trophy"}, "needs anglers.trophy"),
        ({"economics.objective": {"fun": 1}}, "economics.objective"),
    ],
)
def test_impossible_values_name_their_keys(keys, message):
    with pytest.raises(ff.InputError, match=message):
        cod(keys)


def test_a_bag_is_refused_by_name_where_it_cannot_be_taken_in():
    case = cod(FEATURES["bag"], SHORT)
    for question in (lambda: ff.optimal_control(case), lambda: ff.solve_adjoint(fast(case))):
        with pytest.raises(ff.InputError, match=r"harvest\.bag"):
            question()
    with pytest.raises(ff.InputError, match=r"anglers\.catch_per_trip"):
        ff.steady_state(cod(TODAY), rule=ff.Rule(bag=2))


@pytest.mark.parametrize(
    ("case", "rule", "message"),
    [
        (cod(TODAY), ff.Rule(rate=0.3, phase_in=5), "only the minimum size"),
        (
            MINIMAL | {"harvest": {"max_rate": 0.3, "threshold": 45}},
            ff.Rule(stocking=9),
            "per recruit",
        ),
    ],
)
def test_a_comparison_that_would_mislead_is_refused(case, rule, message):
    with pytest.raises(ff.InputError, match=message):
        ff.compare_rules(case, [rule])


def test_a_settled_season_is_not_called_unsettled():
    case = cod(TODAY, FEATURES["open season"], economics__horizon=10)
    assert "has not reached" not in notes_of(fast(case))
