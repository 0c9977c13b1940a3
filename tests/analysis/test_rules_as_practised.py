"""Blurred limits, one sex kept, and any key of the harvest or the gear in a rule."""

from dataclasses import replace

import numpy as np
import pytest

import fipy_fishery as ff
from fipy_fishery._case.rule import parse_rule
from tests.reference_stock import FLEETS, MALES, stock
from tests.stocks import approx

YEARS = {"economics.horizon": 12, "economics.discount_rate": 0.05}


@pytest.mark.parametrize(
    ("keys", "landed", "spr"),
    [
        ({"harvest.limit_cv": 0.1}, 438.809, 0.209298),
        (MALES | {"harvest.keep_sex": "males"}, 131.103, 0.778874),
    ],
)
def test_reference_values_in_the_steady_state_and_in_a_run_that_stays_there(keys, landed, spr):
    case = stock(keys, initial__state="current", economics__horizon=5)
    steady = ff.steady_state(case)
    assert [steady.yield_rate, steady.spr] == approx([landed, spr], rel=1e-4)
    for engine in ("fipy", "compiled"):
        assert ff.simulate(case, engine=engine).discounted_yield == approx(5 * landed, rel=3e-4)


def test_a_slight_blur_is_a_sharp_limit():
    slot = YEARS | {"harvest.upper": 80, "harvest.protected": [55, 60]}
    sharp, blurred = (stock(slot, harvest__limit_cv=cv) for cv in (0, 1e-4))
    assert ff.steady_state(blurred).spr == approx(ff.steady_state(sharp).spr)
    one, other = (
        ff.simulate(case, engine="compiled", cells=80).revenue for case in (sharp, blurred)
    )
    assert other == approx(one)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (
            "illegal_keep=0.2,release_mortality=0.5",
            {"harvest.illegal_keep": 0.2, "harvest.release_mortality": 0.5},
        ),
        (
            "voluntary_release=0.3,limit_cv=0.1",
            {"harvest.voluntary_release": 0.3, "harvest.limit_cv": 0.1},
        ),
        ("gear.l50=45", {"gear.l50": 45, "gear.l95": 55}),
        ("gear.l50=45,gear.power=9", {"gear": {"law": "log-logistic", "l50": 45, "power": 9}}),
        (
            "gear.falling_l95=60,gear.falling_l50=80",
            {"gear.law": "dome", "gear.falling_l95": 60, "gear.falling_l50": 80},
        ),
        (
            "gear.formula=min(length / 60, 1),50",
            {"gear": {"formula": "min(length / 60, 1)"}, "harvest.threshold": 50},
        ),
        (
            "gear.table=[[2, 0], [4, 1]],gear.by=age",
            {"gear": {"table": [[2, 0], [4, 1]], "by": "age"}},
        ),
        ("effort=0.5", {"harvest.max_rate": 0.15}),
        ("annual=0.2", {"harvest.max_rate": None, "harvest.annual": 0.2}),
        (
            "max_rate=0.2,season=0:0.5,displaced=0.4",
            {"harvest.max_rate": 0.2, "harvest.season": [0, 0.5], "harvest.displaced": 0.4},
        ),
        ("keep_sex=females", {"harvest.keep_sex": "females"}),
    ],
)
def test_a_rule_does_what_the_same_keys_do_in_the_case(text, keys, tmp_path):
    case, changed, rule = stock(MALES, YEARS), stock(MALES, YEARS, keys), parse_rule(text)
    assert ff.steady_state(case, rule=rule).spr == approx(ff.steady_state(changed).spr)
    result = ff.simulate(case, rule=rule, engine="compiled", cells=320)
    same = ff.simulate(changed, engine="compiled", cells=320)
    assert result.revenue == approx(same.revenue, rel=3e-4 if "age" in text else 1e-6)
    saved = ff.save_result(result, tmp_path / "run.nc")
    values = [ff.solve_adjoint(one, engine="compiled").entry_value[0] for one in (saved, same)]
    assert values[0] == approx(values[1], rel=2e-3)


def test_a_rule_from_python_takes_the_same_keys():
    nested = ff.Rule(threshold=40, gear={"l50": 45}, anglers=ff.Rule(bag=2, illegal_keep=0))
    dotted = {"gear.l50": 45, "anglers.bag": 2, "fleets.anglers.illegal_keep": 0}
    assert nested == replace(ff.Rule(**dotted), threshold=40)


def test_the_best_mesh_size_is_the_peak_of_the_steady_yield():
    case = stock(harvest__threshold=0)
    best = ff.optimize_rule(case, ["gear.l50"], engine="compiled")
    sizes = best.gear_l50.item() + np.array([-0.3, 0, 0.3])
    landed = [ff.steady_state(case, rule=ff.Rule(gear={"l50": s})).yield_rate.item() for s in sizes]
    assert np.argmax(landed) == 1
    assert best.yield_rate == approx(landed[1])


def test_keys_that_take_few_values_are_each_tried():
    case = stock(MALES, anglers__catch_per_trip=2, harvest__max_rate=0.35)
    best = ff.optimize_rule(case, {"bag": (1, 3), "keep_sex": None}, min_spr=0.4, engine="compiled")
    rules = [
        ff.Rule(bag=bag, keep_sex=sex) for bag in (1, 2, 3) for sex in ("both", "males", "females")
    ]
    tried = [ff.steady_state(case, rule=rule) for rule in rules]
    assert best.yield_rate == approx(max(one.yield_rate for one in tried if one.spr >= 0.4))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("l50=40", "Did you mean gear.l50"),
        ("illegal_keep=2", "illegal_keep is 2.0, above the limit"),
        ("gear.l95=30", "gear.l50 is 35 but must be below gear.l95"),
        ("keep_sex=males", r"needs \[males\]"),
        ("anglers.threshold=40", r"anglers.threshold: .* no \[fleets\]"),
        ("rate=0.2,annual=0.2", "say the same thing"),
        ("illegal_keep=0.6,voluntary_release=0.6", "more often than legal"),
        ("gear.formula=open(k)", "gear.formula .* not arithmetic"),
    ],
)
def test_a_rule_that_cannot_be_is_refused_by_its_key(text, said):
    with pytest.raises(ff.InputError, match=said):
        ff.compare_rules(stock(), [parse_rule(text)])


SCALED = {"recruitment.unfished": None, "harvest.landings": 5000}


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"recruitment.steepness": None, "costs.effort": 10},
        {"recruitment.stocking": 300, "harvest.season": [0.2, 0.7]},
        {"crowding.index": "biomass", "growth.crowding": 1e-6, "mortality.crowding": 2e-7},
        MALES | {"harvest.bag": 1, "anglers.catch_per_trip": 1},
    ],
)
def test_todays_landings_scale_the_recruits(keys):
    scaled = stock(SCALED, keys)
    steady = ff.steady_state(scaled)
    assert steady.yield_rate == approx(5000)
    name = "recruitment.unfished" if scaled.recruitment.steepness else "recruitment.stocking"
    same = ff.load_case(scaled, {"harvest.landings": None, name: steady.unfished_recruits})
    assert ff.steady_state(scaled, 60).yield_rate == approx(ff.steady_state(same, 60).yield_rate)
    assert ff.case_of(steady) == scaled


def test_landings_are_of_all_fleets_or_of_one():
    case = stock(FLEETS, SCALED)
    assert ff.steady_state(case).yield_rate == approx(5000)
    one = ff.load_case(
        case, {"harvest.landings": None, "fleets.anglers.landings": 50, "costs.effort": 1}
    )
    assert ff.steady_state(one).fleet_yield_rate.sel(fleet="anglers") == approx(50)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"recruitment.unfished": 10}, "harvest.landings and recruitment.unfished"),
        ({"harvest.max_rate": 3}, "collapses the stock"),
        ({"harvest.threshold": None}, "needs today's rule"),
        ({"recruitment.stocking": 1e6}, "stocked fish alone"),
        ({"mortality.crowding": 1e-3}, "crowding lets today's rule land only"),
    ],
)
def test_landings_that_cannot_be_are_refused(keys, said):
    with pytest.raises(ff.InputError, match=said):
        ff.steady_state(stock(SCALED, keys))
