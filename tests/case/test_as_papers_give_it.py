"""Steepness, ages and yearly shares; and a case that gives only what it must."""

import numpy as np
import pytest
from scipy.special import beta, betaincc

import fipy_fishery as ff
from fipy_fishery._laws.recruitment import wild_recruits
from fipy_fishery._problem.problem import Problem
from tests.stocks import FEATURES, MINIMAL, STEEPNESS, approx, cod, notes_of, run


@pytest.mark.parametrize("law", ["beverton-holt", "ricker"])
def test_steepness_means_what_it_says_whatever_else_changes(law):
    for deaths in (0.1, 0.3):
        case = cod(STEEPNESS, recruitment__wild=law, mortality__rate=deaths)
        state = ff.steady_state(case)
        assert [state.wild_recruits, state.steepness] == approx([5e4, 0.7], rel=1e-7)
        fifth = state.spawning_output.item() / 5
        law_of = Problem(case).laws.recruitment
        assert wild_recruits(law_of, fifth) == approx(0.7 * 5e4, rel=1e-7)


@pytest.mark.parametrize("law", ["beverton-holt", "ricker"])
def test_compensation_and_the_top_of_the_curve(law):
    keys = {"recruitment.compensation": 4.6, "recruitment.maximum": 250, "recruitment.wild": law}
    curve = Problem(ff.load_case(MINIMAL, keys)).laws.recruitment
    assert wild_recruits(curve, np.geomspace(1e-3, 1e9, 10**5)).max() == approx(250, rel=1e-5)
    assert ff.steady_state(ff.load_case(MINIMAL, keys)).persistence == approx(4.6)


def test_each_sensitivity_row_converts_afresh():
    rows = ff.sensitivity(cod(STEEPNESS, economics__horizon=10), {"mortality.rate": [0.15, 0.3]})
    assert rows.steepness.values == approx(0.7)
    assert "greatest revenue" in notes_of(rows)


def test_ages_shares_and_biomass_are_their_plain_forms():
    entry, maximum = 135.3 * -np.expm1(-0.17 * np.array([1, 18.3]))
    plain = cod(sizes__entry=entry, sizes__maximum=maximum, mortality__rate=-np.log(0.8))
    plain = ff.load_case(
        plain,
        {"harvest.max_rate": -np.log(0.6), "crowding.coefficient": 1e-5, "crowding.exponent": 3},
    )
    given = ff.steady_state(cod(FEATURES["ages and shares"], FEATURES["biomass"]), 60)
    assert given.crowding == approx(given.biomass)
    assert [given.yield_rate, given.spr] == approx(
        [ff.steady_state(plain, 60)[n] for n in ("yield_rate", "spr")]
    )
    assert ff.case_of(given).mortality.annual == 0.2


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"recruitment.steepness": 0.2}, "recruitment.steepness is 0.2 but must be above 0.2"),
        ({"recruitment.steepness": 1}, "recruitment.steepness is 1"),
        (
            {"recruitment.steepness": 0.7, "recruitment.compensation": 4},
            "steepness and recruitment.compensation",
        ),
        ({"mortality.annual": 0.2}, "mortality.rate and mortality.annual"),
        ({"sizes.entry": 3, "sizes.entry_age": 1}, "sizes.entry and sizes.entry_age"),
        ({"sizes.entry_age": 0, "growth.t0": 0.5}, "entry_age is below growth.t0"),
        ({"crowding.index": "biomass", "crowding.exponent": 2}, "crowding.index takes the place"),
        ({"recruitment.unfished": 100}, "needs recruitment.steepness"),
        ({"growth.crowding": 1e-5}, "growth.crowding needs real numbers of fish"),
        ({"units.weight": "stone"}, "weight.coefficient is missing"),
    ],
)
def test_impossible_values_name_their_keys(keys, message):
    with pytest.raises(ff.InputError, match=message):
        ff.load_case(MINIMAL, keys)


def test_four_numbers_give_beverton_and_holts_yield_per_recruit():
    state = ff.steady_state(MINIMAL, rule=ff.Rule(threshold=50, rate=0.4))
    exact = 0.4 * 10 / 0.2 * 0.5 ** (-2) * beta(3.5, 4) * betaincc(4, 3.5, 0.5)
    assert state.yield_rate == approx(exact, rel=1e-7)
    assert (
        state.attrs["defaults"]
        == "sizes.entry, weight.coefficient, weight.exponent, recruitment.stocking"
    )
    assert "per recruit" in notes_of(state)
    assert not any("$" in variable.attrs["units"] for variable in state.variables.values())


@pytest.mark.parametrize("question", [ff.optimize_threshold, ff.optimal_control, ff.trade_off])
def test_a_question_that_needs_a_fishing_rate_asks(question):
    with pytest.raises(ff.InputError, match=r"needs a fishing rate.*harvest\.max_rate"):
        question(MINIMAL)


def test_froeses_lengths_are_those_of_the_lbb_guide():
    keys = {"growth.l_inf": 39.3, "mortality.rate": 0.25, "fertility.maturity": 20}
    points = ff.reference_points(ff.load_case(MINIMAL, keys), rule=ff.Rule(rate=1.3 * 0.25))
    assert [points.l_opt, points.lc_opt] == approx([28, 24], abs=0.5)
    assert points.l_opt == approx(39.3 * 3 / 4.25)


def test_a_blank_case_answers_without_money(tmp_path):
    assert run("init", "my.toml", "--blank", "--set", "growth.k=0.25", cwd=tmp_path).returncode == 0
    assert "# steepness = " in (tmp_path / "my.toml").read_text()
    assert run("reference", "my.toml", "--out", "a", cwd=tmp_path).returncode == 0
    line = "optimize my.toml --set harvest.max_rate=0.3 --engine compiled --out a"
    done = run(*line.split(), cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "per recruit" in done.stdout
    assert "$" not in done.stdout
    assert "evenue" not in done.stdout
