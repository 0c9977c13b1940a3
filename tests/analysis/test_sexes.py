"""Two sexes: reference values, like sexes against one, and the sum of two separate stocks."""

import json

import pytest

import fipy_fishery as ff
from tests.reference_stock import MALES, stock
from tests.stocks import FEATURES, SHORT, approx, cod, notes_of, run, warnings_of


@pytest.mark.parametrize(
    ("keys", "landed", "spr"),
    [
        ({}, 292.194, 0.207779),
        ({"harvest.threshold": 65}, 357.015, 0.349149),
        ({"harvest.upper": 65}, 255.591, 0.442296),
    ],
)
def test_reference_values(keys, landed, spr):
    steady = ff.steady_state(stock(MALES, keys))
    assert [steady.yield_rate, steady.spr] == approx([landed, spr], rel=5e-5)
    assert steady.sex_spr.sel(sex="females") == approx(steady.spr)
    for name in ("yield_rate", "biomass", "dead_release_weight"):
        assert steady[f"sex_{name}"].sum() == approx(steady[name])


@pytest.mark.parametrize("engine", ["fipy", "compiled"])
def test_cod_whose_males_never_reach_the_maximum(engine):
    case = cod(males={"growth": {"l_inf": 105, "k": 0.22}, "mortality": {"rate": 0.25}})
    steady = ff.steady_state(case, 66.45)
    assert [steady.yield_rate, steady.spr] == approx([64278.9, 0.282511], rel=3e-5)
    result = ff.simulate(case, 66.45, engine=engine)
    assert abs(result.revenue - 1519257) < result.revenue_error + 30 < 3e-4 * 1519257
    assert result.sex_revenue.sum() == approx(result.revenue)
    assert result.sex_population.sum("sex").values == approx(result.population)


@pytest.mark.parametrize("name", ["paper", "steepness alone", "spread", "stunting", "bag"])
def test_like_sexes_equal_one(name):
    keys = FEATURES.get(name, FEATURES["steepness"] | {"fertility.sex_change": None})
    one = cod(SHORT, keys)
    two = ff.load_case(
        one, {"males.growth": one.growth.model_dump(), "recruitment.female_share": 0.3}
    )
    first, second = (
        ff.optimize_threshold(case, engine="compiled", cells=40) for case in (one, two)
    )
    for figure in ("threshold", "revenue", "spr", "yield_rate", "long_run_threshold"):
        assert second[figure] == approx(first[figure], rel=1e-5), figure
    assert second.sex_yield_rate.values == approx(
        [0.3 * first.yield_rate, 0.7 * first.yield_rate], rel=1e-4
    )


def test_without_feedback_the_sexes_are_two_stocks():
    """Each enters at its own length for the age, and has its own kind of every curve."""
    shared = {
        "recruitment": {"stocking": 1},
        "sizes": {"entry_age": 1, "entry_spread": True},
        "economics.horizon": 10,
    }
    shared |= {"price": {"by": "weight", "table": [[0, 1], [1.5, 2]]}, "initial.state": "current"}
    males = {
        "growth": {"l_inf": 120, "k": 0.3, "t0": -0.5, "cv": 0.05},
        "mortality": {"table": [[1, 0.5], [3, 0.3]], "by": "age"},
        "weight": {"formula": "2e-5 * length^2.8"},
    }
    both, parts = stock(shared, males=males), [stock(shared), stock(shared, males)]
    each = [ff.steady_state(case, 55).revenue_rate / 2 for case in parts]
    assert ff.steady_state(both, 55).sex_revenue_rate.values == approx(each, rel=2e-5)
    each = [ff.simulate(case, 55, engine="compiled").revenue / 2 for case in parts]
    assert ff.simulate(both, 55, engine="compiled").sex_revenue.values == approx(each, rel=4e-4)


def test_scarce_males_are_warned_of():
    large = {"males.growth.l_inf": 130, "harvest.threshold": 90, "harvest.release_mortality": 0}
    assert "males become scarce" in warnings_of(ff.steady_state(stock(large)))
    assert "scarce" not in warnings_of(ff.steady_state(stock(MALES)))


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"males.growth.linf": 70}, "males.growth.linf. Did you mean l_inf"),
        ({"males.gear.l50": 30}, "growth, mortality and weight"),
        ({"males.growth.k": -1}, "males.growth.k is -1"),
        ({"males.growth.crowding": 1e-4}, "males.growth.crowding cannot differ"),
        ({"males.mortality": {"rate": 1, "formula": "1"}}, "males.mortality.rate and males.mor"),
        ({"males.growth.l_inf": 9, "sizes.entry": 10}, "below males.growth.l_inf"),
        ({"males": {}, "fertility.sex_change": [60, 70]}, "sex_change"),
        ({"recruitment.female_share": 0.4}, r"needs \[males\]"),
        (
            {"uncertainty.parameters.males.growth.k": {"distribution": "normal", "cv": 0.1}},
            "no .males",
        ),
    ],
)
def test_faults_name_the_males_key(keys, said):
    with pytest.raises(ff.InputError, match=said):
        stock(keys)


def test_the_males_keys_can_be_varied_and_drawn():
    doubt = {
        "uncertainty.parameters.males.mortality.rate": {"distribution": "lognormal", "cv": 0.2}
    }
    case = stock(doubt, males__growth__l_inf=70)
    drawn = ff.uncertainty(case, draws=8, workers=1)
    assert drawn.drawn_value.mean() == approx(0.2, rel=0.05)
    varied = ff.sensitivity(case, {"males.mortality.rate": [0.1, 0.4]}, workers=1)
    assert varied.objective[0] > drawn.robust_objective > varied.objective[1]


def test_the_command_gives_each_sex():
    printed = json.loads(
        run(
            "steady",
            "parrotfish",
            "--set",
            "fertility.sex_change=none",
            "--set",
            "males.growth.k=0.4",
            "--json",
        ).stdout
    )
    each = printed["sexes"]
    assert each["females"]["spr"] == approx(printed["spr"])
    assert each["females"]["yield_rate"] + each["males"]["yield_rate"] == approx(
        printed["yield_rate"]
    )


def test_the_best_sex_to_keep_is_printed(command):
    status, printed, _ = command(
        "optimize parrotfish --set fertility.sex_change=none --set growth.cv=0"
        " --set males.growth.l_inf=40 --choose keep_sex --engine compiled"
    )
    assert status == 0
    assert "Sex that may be kept" in printed


def test_sexes_that_enter_at_different_ages_are_noted():
    assert "1.5 years apart" in notes_of(ff.steady_state(stock(males={"growth": {"t0": -1.5}})))
