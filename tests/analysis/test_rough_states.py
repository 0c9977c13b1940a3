"""The quick steady states of a stunted stock, which scout for the true ones and serve draws."""

from functools import partial

import numpy as np
import pytest
from scipy.optimize import brentq

import fipy_fishery as ff
from fipy_fishery._problem.problem import Problem
from fipy_fishery._steady import rough
from fipy_fishery._steady.state import SteadyState
from tests.stocks import FEATURES, approx, cod, warnings_of

STUNTED = {"growth.stunting": 4e-4, "sizes.maximum": None}
WITH_STUNTING = {name: keys for name, keys in FEATURES.items() if name != "gompertz"}
# At 35 it has three steady states.
FOLDED = {
    "growth": {"l_inf": 60, "k": 0.4, "stunting": 0.02},
    "mortality": {"rate": 0.15},
    "crowding": {"index": "biomass"},
    "fertility": {"maturity": 32},
    "recruitment": {"stocking": 1000},
    "harvest": {"max_rate": 2, "threshold": 15},
}


@pytest.mark.parametrize("cv", [0, 0.1])
@pytest.mark.parametrize("feature", WITH_STUNTING.values(), ids=WITH_STUNTING)
def test_rough_states_are_good_to_three_digits(feature, cv):
    problem = Problem(cod({"harvest.threshold": 45}, feature, STUNTED, growth__cv=cv))
    states = problem.steady
    for size in (55, 95):
        rule = problem.today.at(size)
        quick = states._solver.roughly(rule)
        true = states.under(rule)
        assert quick.state.crowding == approx(true.state.crowding, rel=2e-3)
        assert states.spr(quick) == approx(states.spr(true), abs=1e-3)


def levels_by_size(case, has_scout=True):
    problem = Problem(ff.load_case(case))
    problem.steady._solver.has_scout = has_scout
    found = (problem.steady.under(problem.today.at(size), True) for size in range(15, 55, 5))
    return [[state.crowding for state in steady.states] for steady in found]


def test_scouting_finds_the_states_that_probing_in_full_does():
    scouted = levels_by_size(FOLDED)
    probed = levels_by_size(FOLDED, has_scout=False)
    assert max(map(len, probed)) == 3
    assert np.concatenate(scouted) == approx(np.concatenate(probed), rel=1e-9)


def test_a_scout_that_is_far_off_is_not_believed(monkeypatch):
    true = np.concatenate(levels_by_size(FOLDED))
    total = rough._Stay.total
    monkeypatch.setattr(rough._Stay, "total", lambda stay, law: 1.5 * total(stay, law))
    assert np.concatenate(levels_by_size(FOLDED)) == approx(true, rel=1e-9)


def test_todays_state_holds_where_its_bag_leaves_it_poised():
    """A little less effort would fill more bags, and the stock would rise sevenfold."""
    lake = {
        "growth": {"l_inf": 30.7, "k": 0.6, "cv": 0.15, "stunting": 0.0011},
        "crowding": {"index": "biomass"},
        "mortality": {"rate": 0.5},
        "fertility": {"maturity": 16.7},
        "recruitment": {"steepness": 0.63, "unfished": 30000},
        "harvest": {"max_rate": 1.14, "threshold": 11.2, "bag": 2},
        "anglers": {"catch_per_trip": 1.5},
    }
    problem = Problem(ff.load_case(lake))
    states = problem.steady
    through_the_bag = 2 - np.exp(-1.5) * (2 + 1.5)  # of a Poisson catch of 1.5
    for steady in (states.under(problem.today), states.roughly_under(problem.today)):
        assert steady.efforts == approx([through_the_bag / 1.5], rel=1e-5)
        assert states.spr(steady) < 0.25


def stunted_by_hand(crowding, size, k, stunting, deaths, fishing):
    """The biomass and yield of the long-lived lake below, in closed form for each of many l_inf."""
    scores = np.linspace(-3, 3, 8001)
    shares = np.exp(-(scores**2) / 2)
    l_inf = np.maximum(60 * (1 + 0.05 * scores) - stunting * crowding, 1.0)
    left = np.maximum(l_inf - size, 0.0) / l_inf  # exp(-k t), on reaching the minimum size
    young = legal = 0.0
    for power, factor in enumerate((1, -3, 3, -1)):  # of (1 - exp(-k t)) ** 3
        rate = deaths + power * k
        young = young + factor * (1 - left ** (rate / k)) / rate
        legal = legal + factor * left ** (rate / k) / (rate + fishing)
    weights = 1000 * 1e-5 * l_inf**3 * shares / shares.sum()
    return weights @ (young + legal), fishing * weights @ legal


@pytest.mark.parametrize("size", range(20, 50, 3))
@pytest.mark.parametrize(
    ("k", "stunting", "deaths", "fishing"), [(0.55, 0.033, 0.09, 2.5), (0.3, 0.02, 0.15, 1.5)]
)
def test_long_lived_fish_that_stunt_about_the_minimum_size(size, k, stunting, deaths, fishing):
    """Groups that are cut for a wrong crowding give wrong yields, and states that are not there."""
    lake = FOLDED | {
        "growth": {"l_inf": 60, "k": k, "cv": 0.05, "cv_limit": 3, "stunting": stunting},
        "sizes": {"entry": 0},
        "weight": {"coefficient": 1e-5, "exponent": 3},
        "mortality": {"rate": deaths},
        "harvest": {"max_rate": fishing, "threshold": 38},
    }
    problem = Problem(ff.load_case(lake))
    steady = problem.steady.under(problem.today.at(size), thorough=True)
    by_hand = partial(
        stunted_by_hand, size=size, k=k, stunting=stunting, deaths=deaths, fishing=fishing
    )
    levels = np.geomspace(50, 2500, 150)
    is_rising = np.array([by_hand(level)[0] > level for level in levels])
    changes = np.flatnonzero(np.diff(is_rising))
    roots = [brentq(lambda e: by_hand(e)[0] - e, *levels[i : i + 2]) for i in changes]
    assert [state.crowding for state in steady.states] == approx(roots, rel=3e-4)
    _, landed = by_hand(min(roots, key=lambda level: abs(level - steady.state.crowding)))
    assert steady.yearly.weight == approx(landed, rel=2e-3, abs=1e-3)


STUNTED_POND = {
    "growth": {"l_inf": 60, "k": 0.25, "cv": 0.1, "stunting": 0.2},
    "sizes": {"entry": 10},
    "mortality": {"rate": 0.2},
    "crowding": {"index": "biomass"},
    "fertility": {"maturity": 38},
    "recruitment": {"stocking": 200},
    "harvest": {"max_rate": 0.5, "threshold": 35},
}


def test_where_few_fish_mature_a_rule_that_lands_none_still_has_an_spr_of_one():
    problem = Problem(ff.load_case(STUNTED_POND))
    states = problem.steady
    assert states.spr(states.roughly_under(problem.today.at(50))) == approx(1, abs=1e-3)


def test_groups_are_added_where_fish_stop_at_the_bends_of_a_table():
    table = np.array([[0, 1.5], [20, 0.3], [40, 0.1], [50, 0.6]])
    scores = (np.arange(400) + 0.5) / 100 - 2
    edges = 200 * np.linspace(0, 1, 601) ** 2
    ages = (edges[1:] + edges[:-1]) / 2

    def surplus(crowding):
        l_inf = np.maximum(60 * (1 + 0.2 * scores) - 0.2 * crowding, 10)[:, None]
        lengths = l_inf - (l_inf - 10) * np.exp(-0.25 * ages)
        hazards = np.interp(lengths, *table.T) * np.diff(edges)
        biomass = (np.exp(hazards / 2 - hazards.cumsum(1)) * 1e-5 * lengths**3) @ np.diff(edges)
        return 100 * np.average(biomass, weights=np.exp(-(scores**2) / 2)) - crowding

    keys = {"growth.cv": 0.2, "recruitment.stocking": 100, "fertility.maturity": 22}
    case = ff.load_case(
        STUNTED_POND | {"mortality": {"table": table.tolist()}, "harvest": {}}, keys
    )
    assert ff.steady_state(case).crowding == approx(brentq(surplus, 10, 1e3), rel=2e-3)


def test_groups_that_do_not_settle_are_warned_of(monkeypatch):
    assert "good only to" not in warnings_of(ff.steady_state(STUNTED_POND))
    monkeypatch.setattr(SteadyState, "distance_from", lambda *_: 0.02)
    assert "good only to about 2%" in warnings_of(ff.steady_state(STUNTED_POND))


def test_a_stunted_stock_that_barely_lasts_has_not_collapsed():
    changes = {
        "growth": {"l_inf": 60, "k": 0.25, "stunting": 0.2},
        "fertility": {"maturity": 45, "maturity_95": 48},
        "recruitment": {"wild": "beverton-holt", "slope": 30_340, "capacity": 100},
        "harvest": {"max_rate": 3, "threshold": 30},
    }
    result = ff.steady_state(STUNTED_POND | changes)
    assert 1 < result.persistence < 1.001
    assert result.stable
    assert not result.collapsed
