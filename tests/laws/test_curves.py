"""Curves as tables and formulas: reference values, and the built-in laws written another way."""

import numpy as np
import pytest
from scipy.integrate import quad

import fipy_fishery as ff
from tests.reference_stock import stock
from tests.stocks import approx, warnings_of

RUN = {"economics.horizon": 8, "economics.discount_rate": 0.05}
POWER = {"mortality.law": "power", "mortality.exponent": -1.5, "mortality.reference_length": 50}


@pytest.mark.parametrize(
    ("keys", "landed", "spr"),
    [
        ({}, 437.118, 0.207771),
        (POWER | {"sizes.entry": 10, "mortality.rate": 0.3}, 35.4167, 0.138126),
        ({"mortality": {"table": [[0, 0.8], [30, 0.3], [60, 0.15]]}}, 171.877, 0.160080),
        ({"fertility": {"formula": "max(weight - 1.25, 0)"}}, 304.121, 0.161594),
    ],
)
def test_reference_values(keys, landed, spr):
    steady = ff.steady_state(stock(keys))
    assert [steady.yield_rate, steady.spr] == approx([landed, spr], rel=3e-5)


RISING = "1 / (1 + 19 ^ (({} - length) / {}))"
SAME = {
    "mortality": (
        POWER | {"sizes.entry": 10},
        {"sizes.entry": 10, "mortality": {"formula": "0.2 * (50 / length)^1.5"}},
    ),
    "factor": ({"mortality.rate": 0.3}, {"mortality": {"table": [[1, 0.2]], "factor": 1.5}}),
    "weight": ({}, {"weight": {"formula": "10 * (l_inf / 100 * (1 - exp(-k * age)))^3"}}),
    "maturity": ({}, {"fertility": {"maturity_formula": RISING.format(50, 10)}}),
    "eggs": ({"fertility.exponent": 4.5}, {"fertility.eggs_formula": "weight^1.5"}),
    "steep gear": (
        {"gear.l50": 52, "gear.l95": 52.2},
        {"gear": {"formula": RISING.format(52, 0.2)}},
    ),
    "price": (
        {"price": {"table": [[50, 1], [70, 3]], "marks": "points"}},
        {"price": {"formula": "min(max(length / 10 - 4, 1), 3)"}},
    ),
    "grades of a weight by formula": (
        {"price": {"table": [[0, 1], [2, 3]], "by": "weight"}},
        {
            "price": {"table": [[0, 1], [2, 3]], "by": "weight"},
            "weight": {"formula": "1e-5 * length^3"},
        },
    ),
}


@pytest.mark.parametrize("spread", [0, 0.1])
@pytest.mark.parametrize("name", SAME)
def test_a_curve_given_another_way_gives_the_same_answers(name, spread):
    one, other = (stock(RUN, keys, growth__cv=spread) for keys in SAME[name])
    first, second = ff.steady_state(one), ff.steady_state(other)
    for figure in ("revenue_rate", "spr", "biomass"):
        assert second[figure] == approx(first[figure], rel=1e-4 if spread else 5e-6), figure
    first, second = (ff.simulate(case, engine="compiled") for case in (one, other))
    assert abs(second.revenue - first.revenue) < first.revenue_error + second.revenue_error


AGES = np.arange(2, 9)
DEATHS = np.array([0.6, 0.3, 0.2, 0.2, 0.2, 0.5, 1.5])
WEIGHTS = np.array([0.4, 0.9, 1.7, 2.5, 3.0, 3.3, 3.2])
MET = np.array([0, 0.2, 1, 1, 0.8, 0.5, 0.5])
MATURE = np.array([0, 0, 0.3, 0.9, 1, 1, 1])
EGGS = np.array([1, 2, 5, 9, 12, 14, 14])
PRICES = np.array([1, 1, 2, 2, 3, 3, 1])


def by_age(values, key="table"):
    return {key: np.transpose([AGES, values]).tolist(), "by": "age"}


BY_AGE = {
    "sizes": {"entry_age": 2, "maximum_age": 9},
    "growth": {"l_inf": 70, "k": 0.3, "t0": -0.4},
    "mortality": by_age(DEATHS),
    "weight": by_age(WEIGHTS),
    "gear": by_age(MET),
    "price": by_age(PRICES),
    "fertility": by_age(EGGS) | by_age(MATURE, "maturity_table"),
    "harvest": {"max_rate": 0.7, "threshold": 0},
}


def years_lived(rate):
    deaths = DEATHS + rate * MET
    return np.exp(deaths - deaths.cumsum()) * -np.expm1(-deaths) / deaths


@pytest.mark.parametrize("growth", [{}, {"growth.cv": 0.1}, {"growth.law": "gompertz"}])
@pytest.mark.parametrize("rate", [0.7, 40])
def test_tables_by_age_give_baranovs_equation_whatever_the_growth(growth, rate):
    steady = ff.steady_state(ff.load_case(BY_AGE, growth | {"harvest.max_rate": rate}))
    caught = rate * MET * years_lived(rate)
    assert steady.revenue_rate == approx(caught @ (WEIGHTS * PRICES), rel=1e-7)
    spawning = [years_lived(f) @ (EGGS * MATURE) for f in (rate, 0)]
    assert steady.spr == approx(spawning[0] / spawning[1], rel=1e-6)


@pytest.mark.parametrize("engine", ["compiled", "fipy"])
@pytest.mark.parametrize("spread", [0, 0.1])
def test_a_start_by_age_follows_its_cohorts(engine, spread):
    """Each year of age is spread evenly, so in a year half its time is at the next age."""
    fish = np.array([0, 50, 0, 20, 0, 0, 0])
    keys = {"initial": by_age(fish) | {"state": "table"}, "economics.horizon": 1}
    keys |= {"recruitment.stocking": 0, "growth.cv": spread}
    run = ff.simulate(ff.load_case(BY_AGE, keys), engine=engine)
    deaths, landing = DEATHS + 0.7 * MET, 0.7 * MET * WEIGHTS

    def landed(left, age):
        now, later = deaths[age : age + 2]
        before = -np.expm1(-now * left) / now
        after = np.exp(-now * left) * -np.expm1(-later * (1 - left)) / later
        return landing[age] * before + landing[age + 1] * after

    true = sum(fish[age] * quad(landed, 0, 1, (age,))[0] for age in (1, 3))
    assert run.fish_at_start == approx(70)
    assert abs(run.discounted_yield - true) < run.discounted_yield_error < 3e-4 * true


def test_deaths_that_rise_in_old_age_are_not_cut_short():
    case = stock(mortality={"table": [[0, 0.05], [25, 3]], "by": "age"}, harvest__max_rate=0)
    alive = np.exp(-0.05 * 25)
    assert ff.steady_state(case).population == approx(1000 * ((1 - alive) / 0.05 + alive / 3))


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"mortality.table": [[0, 0.2]]}, "mortality.rate and mortality.table"),
        ({"weight.formula": "length"}, "weight.coefficient and weight.formula"),
        ({"gear.formula": "1"}, "gear.l50 and gear.formula"),
        ({"fertility.formula": "weight"}, "fertility.maturity and fertility.formula"),
        ({"price": {"formula": "2", "table": [[0, 1]]}}, "price.table and price.formula"),
        ({"mortality.by": "age"}, "mortality.by needs mortality.table"),
        ({"mortality.law": "power"}, "needs mortality.reference_length"),
        (POWER, "sizes.entry must be above 0"),
        ({"weight": {"formula": "weight"}}, "cannot use weight"),
        ({"fertility": {"maturity_table": [[40, 50]]}}, "shares from 0 to 1"),
        ({"gear": {"formula": "exec(length)"}}, "gear.formula .* not arithmetic"),
        ({"mortality": {"formula": "0.6 - length / 100"}}, r"mortality.formula gives -.* length 6"),
        ({"mortality": {"formula": "5 / length"}}, "mortality.formula is not finite at length 0"),
        ({"fertility": {"formula": "sqrt(length - 50)"}}, "fertility.formula is not finite"),
        ({"gear": {"formula": "length / 50"}}, "gear.formula gives 1.* from 0 to 1"),
        ({"price.formula": "9^9^9"}, "price.formula is not finite at length"),
    ],
)
def test_a_curve_that_cannot_be_is_refused_by_its_key(keys, said):
    with pytest.raises(ff.InputError, match=said):
        ff.steady_state(stock(keys))


def test_ages_that_are_read_as_lengths_are_warned_of():
    ages = {"table": [[1, 0.8], [2, 0.4], [3, 0.2]]}
    assert 'mortality.by = "age"' in warnings_of(ff.steady_state(stock(mortality=ages)))
    assert "ages" not in warnings_of(ff.steady_state(stock(mortality=ages | {"by": "age"})))


def test_a_result_keeps_its_formula(tmp_path):
    case = stock(fertility={"formula": "max(weight - 1.25, 0)"})
    assert ff.case_of(ff.save_result(ff.steady_state(case), tmp_path / "steady.nc")) == case


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"price.formula": "1 / (length - 57.3)^2"}, "price.formula is not finite at length 57.3"),
        ({"mortality": {"formula": "0.2 + 0.01 / (length - 31.4)^2"}}, "mortality.formula is not"),
        ({"price.by": "age"}, "price.by needs price.table"),
        ({"anglers.respond_to": "caught"}, "respond_to needs anglers.response"),
        (
            {"fertility": {"maturity_table": [[3, 0], [15, 1]], "maturity_by": "age"}},
            'set fertility.by = "age"',
        ),
    ],
)
def test_a_pole_or_a_key_that_would_be_ignored_is_refused(keys, message):
    with pytest.raises(ff.InputError, match=message):
        ff.steady_state(stock(keys))
