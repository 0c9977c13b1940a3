import numpy as np
import pytest

import fipy_fishery as ff
from tests.stocks import BEVERTON_HOLT, FEATURES, LAKE, MINIMAL, approx, cod, warnings_of


def salmon(delay):
    keys = {
        "growth.k": 0.6,
        "mortality.rate": 0.9,
        "recruitment.wild": "ricker",
        "harvest.max_rate": 0.1,
    }
    keys |= {
        "recruitment.compensation": 13,
        "recruitment.unfished": 1e5,
        "recruitment.delay": delay,
    }
    return ff.load_case(MINIMAL, keys | {"economics.horizon": 400, "economics.discount_rate": 0.05})


def swing(case):
    """How the cycles of the last century compare with those of the first."""
    run = ff.simulate(case, 70, engine="compiled", cells=300, stored_times=2001).spawning_output
    return np.ptp(run.values[-500:]) / np.ptp(run.values[100:600])


@pytest.mark.parametrize(("delay", "stable"), [(0.8, True), (1.0, False)])
def test_the_delay_decides_whether_a_run_cycles(delay, stable):
    state = ff.steady_state(salmon(delay), 70)
    assert state.stable == stable
    assert state.yield_rate == approx(ff.steady_state(salmon(0), 70).yield_rate)
    assert swing(salmon(delay)) < 0.6 if stable else swing(salmon(delay)) > 1.5


def test_advice_that_rests_on_an_unstable_state_is_warned_of():
    case = ff.load_case(salmon(4), {"economics.horizon": 10})
    for result in (
        ff.optimize_threshold(case, engine="compiled"),
        ff.sensitivity(case, {"growth.k": [0.6]}),
        ff.uncertainty(case, draws=2),
        ff.reference_points(case, spr_target=0.9),
    ):
        assert "will not settle" in warnings_of(result)


def test_the_infinite_horizon_control_values_recruits_that_are_yet_to_enter():
    keys = BEVERTON_HOLT | {"recruitment.delay": 3, "economics.infinite": True}
    short, long = (
        ff.optimal_control(cod(keys, economics__horizon=years), engine="compiled", cells=80)
        for years in (25, 60)
    )
    assert short.threshold[-20] == approx(short.long_run_threshold, abs=0.5)
    assert short.objective == approx(long.objective, rel=2e-4)


def test_the_value_of_a_release_is_the_slope_of_steady_profit():
    def case(stocked):
        keys = {
            "recruitment.stocking": stocked,
            "economics.discount_rate": 0,
            "costs.per_stocked": 0,
        }
        return cod(FEATURES["competition"], keys, economics__horizon=2)

    best = ff.optimize_threshold(case(6e4), engine="compiled")
    fewer, more = (ff.steady_state(case(n), best.long_run_threshold) for n in (59e3, 61e3))
    assert best.release_value == approx((more.profit_rate - fewer.profit_rate) / 2e3, rel=2e-3)


def test_wild_and_stocked_recruits_apart():
    case = cod(FEATURES["competition"], initial__state="current", harvest__threshold=80)
    state, unstocked = (ff.steady_state(case, rule=ff.Rule(stocking=n)) for n in (None, 0))
    juveniles = 3 * state.spawning_output / (1 + 0.4 * state.spawning_output / 5e4)
    survival = 1 / (1 + 0.6 * (juveniles + 4.8e4) / 1.5e5)
    assert [state.wild_recruits, state.stocked_recruits] == approx(
        [survival * juveniles, survival * 4.8e4]
    )
    assert state.wild_recruits_lost == approx(unstocked.wild_recruits - state.wild_recruits)
    run = ff.simulate(case, engine="compiled")
    assert run.stocked_recruits.values == approx(state.stocked_recruits, rel=3e-4)
    assert run.fish_stocked == approx(60 * 6e4)


@pytest.mark.exhaustive
def test_the_best_number_and_length_to_stock_in_a_stunted_lake():
    keys = {
        "sizes.entry": 10,
        "recruitment.stocking": 500,
        "economics.horizon": 1,
        "economics.infinite": True,
    }
    best = ff.optimize_rule(ff.load_case(LAKE, keys), ["stocking"], engine="compiled")
    assert [best.stocking_rate, best.yield_rate] == approx([476.3, 25.0502], rel=3e-4)
    costs = [[length, 0.01 + 0.001 * length**2] for length in np.arange(1, 8, 0.05).tolist()]
    keys |= {"sizes.entry": 1, "price.per_weight": 3, "costs.per_stocked": costs}
    best = ff.optimize_rule(
        ff.load_case(LAKE, keys),
        ["stocking", "release_length"],
        objective="profit",
        engine="compiled",
    )
    assert best.profit_rate == approx(51.9264, rel=3e-5)
    assert [best.stocking_rate, best.release_length] == approx([932.2, 2.836], rel=0.01)


def test_a_new_release_length_leaves_the_starting_stock_as_it_was():
    case = cod(FEATURES["release length"], economics__horizon=1)
    for length in (20, 45):
        run = ff.simulate(
            case, rule=ff.Rule(threshold=60, release_length=length), engine="compiled"
        )
        assert run.fish_at_start == approx(ff.steady_state(case).population)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"recruitment.competition": 0.5}, "competition needs"),
        ({"recruitment.delay": 2}, "delay is that of wild"),
        ({"costs.per_stocked": [[10, -1]]}, r"costs\.per_stocked, entry 1, is -1"),
        ({"costs.per_fish": "much"}, r"costs\.per_fish: .*much: cannot be read"),
    ],
)
def test_impossible_values(keys, message):
    with pytest.raises(ff.InputError, match=message):
        cod(keys)
