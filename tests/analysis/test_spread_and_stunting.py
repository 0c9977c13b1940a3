"""Reference values are by following cohorts in calendar time, by quadrature and by an ODE."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.stats import truncnorm

import fipy_fishery as ff
from cases import wider_model
from fipy_fishery._problem.choice import with_enough_parts
from fipy_fishery._problem.problem import Problem
from fipy_fishery._problem.trials import Trials
from tests.stocks import BEVERTON_HOLT, FEATURES, LAKE, MINIMAL, approx, cod, warnings_of


def test_spread_on_fipy():
    run = ff.simulate(cod(growth__cv=0.15, sizes__maximum=None), 110)
    assert run.attrs["scheme"] == "implicit"
    assert abs(run.revenue - 902401) <= run.revenue_error <= 3e-4 * 902401


@pytest.mark.parametrize("threshold", [60, 80, 95, 100, 119])
@pytest.mark.parametrize("deaths", [0.08, 0.3])
def test_groups_are_a_quadrature_of_the_normal_curve(threshold, deaths):
    def landed(l_inf):
        reaching = (1 - threshold / l_inf) ** (deaths / 0.2)
        return truncnorm.pdf(l_inf, -2, 2, 100, 10) * reaching * 0.5 / (0.5 + deaths)

    case = ff.load_case(
        MINIMAL, {"growth.cv": 0.1, "harvest.max_rate": 0.5, "mortality.rate": deaths}
    )
    exact = quad(landed, max(threshold, 80), 120, epsrel=1e-9)[0]
    assert ff.steady_state(case, threshold).landing_rate == approx(exact, rel=1e-4)


def test_a_limit_among_the_l_inf_makes_no_false_peaks():
    case = cod(growth__cv=0.15, sizes__maximum=None, economics__horizon=20)
    scan = ff.scan_thresholds(case, np.linspace(90, 170, 33), cells=150)
    assert (np.diff(scan.revenue) < 0).all()
    assert (np.diff(scan.revenue[6:], 2) > 0).all()


def test_the_error_estimate_covers_too_few_groups():
    """Only the faster fish reach the limit by the horizon, so no cut falls where it is needed."""

    def landed(l_inf):
        age = -np.log(1 - 50 / l_inf) / 0.2
        fished = max(3.5 - age, 0)
        each = np.exp(-0.3 * age) * 0.4 / 0.7 * (fished + np.expm1(-0.7 * fished) / 0.7)
        return truncnorm.pdf(l_inf, -2, 2, 100, 10) * each

    keys = {
        "growth.cv": 0.1,
        "harvest.max_rate": 0.4,
        "economics.horizon": 3.5,
        "initial.state": "empty",
    }
    case = ff.load_case(
        MINIMAL, keys | {"weight.coefficient": 1, "weight.exponent": 1e-9, "sizes.maximum": 70}
    )
    few, exact = ff.simulate(case, 50, engine="compiled", cells=300), quad(landed, 80, 120)[0]
    assert abs(few.revenue - exact) < few.revenue_error
    assert "usual accuracy" in warnings_of(few)
    problem = Problem(case)
    assert (
        with_enough_parts(Trials(problem, problem.today.at(50)), problem.resolution(300)).nodes
        > few.attrs["nodes"]
    )


def test_profiles_and_a_tabled_start_hold_all_the_fish():
    state = ff.steady_state(cod(growth__cv=0.15, sizes__maximum=None, mortality__rate=0.1), 60)
    assert state.density.integrate("length") == approx(state.population, rel=1e-3)
    assert (np.diff(state.unharvested_density[500:]) <= 1e-3).all()
    run = ff.simulate(
        cod(FEATURES["table start"], growth__cv=0.2), 60, engine="compiled", cells=200
    )
    assert run.fish_at_start == approx(1.5e5)
    assert np.interp([30, 50, 70], run.length, run.density[0]) == approx(
        [4500, 2500, 500], rel=0.02
    )


@pytest.mark.parametrize(("stocked", "length"), wider_model.LAKE)
def test_a_stunted_lake_stocked_above_its_entry_length(stocked, length):
    keys = {"recruitment.stocking": stocked, "recruitment.release_length": length, "sizes.entry": 4}
    state = ff.steady_state(ff.load_case(LAKE, keys))
    for name, value in wider_model.LAKE[stocked, length].items():
        assert state[name] == approx(value, rel=3e-6)
    is_said = "stop growing at 30.4 cm, below the minimum size" in warnings_of(state)
    assert is_said == (stocked == 5000)


def test_stunting_below_maturity_is_said_in_words():
    state = ff.steady_state(ff.load_case(LAKE, {"recruitment.stocking": 9000, "sizes.entry": 10}))
    assert "below maturity at 30 cm" in warnings_of(state)
    assert np.isnan(state.spr)


@pytest.mark.parametrize("more", [{}, BEVERTON_HOLT, {"growth.cv": 0.1}])
def test_with_stunting_a_run_and_its_adjoint_stay_on_the_steady_ones(more):
    case = cod(more, growth__stunting=3e-4, economics__horizon=60, economics__discount_rate=0.12)
    best = ff.optimize_threshold(
        ff.load_case(case, {"economics.horizon": 2}), engine="compiled", cells=20
    )
    threshold = best.long_run_threshold.item()
    case = ff.load_case(case, {"initial.state": "current", "harvest.threshold": threshold})
    run, state = (
        ff.simulate(case, threshold, engine="compiled", cells=100),
        ff.steady_state(case, threshold),
    )
    assert [run.final_crowding, run.yield_rate[-1]] == approx(
        [state.crowding, state.yield_rate], rel=1e-3
    )
    middle = ff.solve_adjoint(run, engine="compiled").sel(time=10)
    assert [middle.entry_value, middle.threshold] == approx(
        [best.recruit_value, threshold], rel=4e-3
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"growth.cv": 0.45}, r"growth\.cv and growth\.cv_limit.*sizes\.entry"),
        ({"growth.cv": 0.2, "recruitment.release_length": 90}, r"growth\.cv.*release_length"),
        ({"growth.stunting": 1e-4, "growth.law": "gompertz"}, r"growth\.stunting"),
    ],
)
def test_impossible_growth_names_its_keys(keys, message):
    with pytest.raises(ff.InputError, match=message):
        cod(keys)


def test_a_growth_function_refuses_spread():
    with pytest.raises(ff.InputError, match=r"growth\.cv"):
        ff.load_case(cod().with_laws(growth=lambda e, length: 5.0), {"growth.cv": 0.1})


def by_many_l_inf(case, crowding, fishing):
    """A recruit's biomass, spawning and yield: in closed form, for each of many l_inf."""
    growth = case["growth"]
    sizes = case["sizes"]
    k = growth["k"]
    scores = (np.arange(20_000) + 0.5) / 5000 - 2
    born = 60 * (1 + 0.1 * scores)
    entry = sizes.get("entry") or born * -np.expm1(-k * sizes["entry_age"])
    l_inf = np.maximum(born - growth.get("stunting", 0) * crowding, entry + 1e-9)
    maturity = case["fertility"]["maturity"]
    if case["fertility"].get("maturity_by") == "age":
        maturity *= born / 60
    age_at_entry = sizes.get("entry_age") or -np.log1p(-entry / 60) / k
    greatest = born - (born - entry) * np.exp(
        -k * (sizes.get("maximum_age", np.inf) - age_at_entry)
    )

    def age_at(length):
        left = np.clip((l_inf - length) / (l_inf - entry), 1e-300, 1)
        return np.minimum(-np.log(left) / k, 1e3)

    last = age_at(greatest)
    legal = np.minimum(age_at(case["harvest"]["threshold"]), last)

    def cubes(start, end, fished):
        """The integral of survival times the cube of length, from one age to another."""
        total = 0.0
        for power, factor in enumerate((1, 3, 3, 1)):
            rate = 0.2 + power * k
            first, final = (np.exp(-rate * t - fished * (t - legal)) for t in (start, end))
            size = factor * l_inf ** (3 - power) * (entry - l_inf) ** power
            total = total + size * (first - final) / (rate + fished)
        return np.average(total, weights=np.exp(-(scores**2) / 2))

    def beyond(age):
        unfished = cubes(np.minimum(age, legal), legal, 0.0)
        return unfished + cubes(np.clip(age, legal, last), last, fishing)

    return 1e-5 * beyond(0.0), beyond(age_at(maturity)), 1e-5 * fishing * beyond(legal)


STUNTED_GROWTH = {"l_inf": 60, "k": 0.25, "cv": 0.1, "stunting": 0.2}
OWN_LENGTHS = {
    "maturity by age": {
        "fertility": {"maturity": 42, "maturity_by": "age"},
        "recruitment": {"stocking": 80},
    },
    "maturity by age, unstunted": {
        "growth": {"l_inf": 60, "k": 0.17, "cv": 0.1},
        "fertility": {"maturity": 42, "maturity_by": "age"},
        "harvest": {"max_rate": 0.5, "threshold": 40},
    },
    "entry by age": {
        "sizes": {"entry_age": 2, "entry_spread": True},
        "fertility": {"maturity": 15},
        "recruitment": {"stocking": 2000},
        "harvest": {"max_rate": 0.5, "threshold": 25},
    },
    "maximum age": {
        "growth": {"l_inf": 60, "k": 0.11, "cv": 0.1},
        "sizes": {"entry": 10, "maximum_age": 13},
        "harvest": {"max_rate": 0.5, "threshold": 48},
    },
    "maximum age, stunted": {
        "sizes": {"entry": 10, "maximum_age": 6},
        "recruitment": {"stocking": 150},
    },
}


@pytest.mark.parametrize("changes", OWN_LENGTHS.values(), ids=OWN_LENGTHS)
def test_lengths_that_differ_from_fish_to_fish_are_followed_by_the_groups(changes):
    case = {
        "growth": STUNTED_GROWTH,
        "sizes": {"entry": 10},
        "mortality": {"rate": 0.2},
        "crowding": {"index": "biomass"},
        "fertility": {"maturity": 30},
        "recruitment": {"stocking": 100},
        "harvest": {"max_rate": 0.5, "threshold": 35},
    } | changes
    stocking = case["recruitment"]["stocking"]

    def steady(fishing):
        crowding = brentq(lambda e: stocking * by_many_l_inf(case, e, fishing)[0] - e, 1, 1e4)
        return crowding, *by_many_l_inf(case, crowding, fishing)[1:]

    crowding, spawning, landed = steady(0.5)
    _, unfished_spawning, _ = steady(0.0)
    result = ff.steady_state(case)
    assert result.crowding == approx(crowding, rel=3e-4)
    assert result.yield_rate == approx(stocking * landed, rel=3e-4)
    assert result.spr == approx(spawning / unfished_spawning, rel=3e-4)
