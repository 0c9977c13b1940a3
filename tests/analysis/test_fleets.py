"""Several fleets: reference values, parts of a fleet against the whole, and who gains."""

import json

import numpy as np
import pandas as pd
import pytest

import fipy_fishery as ff
from fipy_fishery._report.provenance import case_text
from tests.reference_stock import FLEETS, MALES, stock
from tests.stocks import BEVERTON_HOLT, FEATURES, approx, cod, notes_of, run, warnings_of

YEARS = {"economics.horizon": 15, "economics.discount_rate": 0.05, "initial.state": "current"}


@pytest.mark.parametrize(
    ("rule", "landed", "spr"),
    [
        ({}, [267.111, 169.286], 0.225454),
        ({"threshold": 60, "upper": 80}, [377.458, 109.087], 0.278001),
    ],
)
def test_reference_values(rule, landed, spr):
    steady = ff.steady_state(stock(FLEETS), rule=ff.Rule(anglers=rule))
    assert steady.fleet_yield_rate.values == approx(landed, rel=1e-4)
    assert steady.spr == approx(spr, rel=1e-4)
    assert steady.fleet_dead_release_weight.sum() == approx(steady.dead_release_weight)
    assert "threshold" not in steady


@pytest.mark.parametrize("engine", ["fipy", "compiled"])
def test_cod_with_two_fleets(engine):
    trawl = {"max_rate": 0.3, "threshold": 50, "release_mortality": 0.8}
    fleets = {
        "trawl": trawl | {"gear": {"l50": 45, "l95": 55}},
        "lines": {"max_rate": 0.2, "release_mortality": 0.1, "price": {"per_weight": 2}},
    }
    case = cod(fleets=fleets, harvest__threshold=66.45)
    steady = ff.steady_state(case)
    assert steady.fleet_yield_rate.values == approx([45568.2, 19382.0], rel=1e-4)
    assert steady.spr == approx(0.190233, rel=1e-4)
    result = ff.simulate(case, engine=engine)
    assert abs(result.revenue - 2307440) < result.revenue_error + 50 < 3e-4 * 2307440
    assert result.fleet_revenue.sum() == approx(result.revenue)
    assert result.fleet_yield_rate.sum("fleet").values == approx(result.yield_rate)


BUSY = FEATURES["open season"] | FEATURES["compliance"] | FEATURES["profit"] | BEVERTON_HOLT
BUSY |= {"economics.horizon": 2, "harvest.threshold": 45}
PARTS = {"fleets": {"few": {"max_rate": 0.125}, "many": {"max_rate": 0.375}}}


@pytest.mark.parametrize("name", ["paper", "bag", "falling price"])
def test_two_parts_of_a_fleet_are_that_fleet(name):
    whole, parts = cod(BUSY, FEATURES[name]), cod(BUSY, FEATURES[name], PARTS)
    one, two = (ff.optimize_threshold(case, engine="compiled", cells=40) for case in (whole, parts))
    for figure in ("threshold", "profit", "profit_rate", "long_run_threshold", "recruit_value"):
        assert two[figure] == approx(one[figure], rel=2e-5), figure
    assert two.fleet_profit_rate.values == approx(
        one.profit_rate.item() * np.array([0.25, 0.75]), rel=1e-4
    )
    assert two.fleet_gain_over_today.sum() == approx(two.gain_over_today, rel=1e-3)
    for scheme, engine in (("implicit", "fipy"), ("limited", "fipy"), ("limited", "compiled")):
        one, two = (
            ff.simulate(c, 55, scheme=scheme, engine=engine, cells=40) for c in (whole, parts)
        )
        assert two.profit == approx(one.profit, rel=1e-6)
        if name != "bag":
            first, second = (ff.solve_adjoint(result, engine=engine) for result in (one, two))
            assert second.switching.values == approx(first.switching.values, rel=1e-5, abs=1e-6)


def test_a_fleet_with_a_market_of_its_own_moves_only_its_own_prices():
    market = {"flexibility": 0.5, "reference_yield": 100}
    steady = ff.steady_state(stock(FLEETS, fleets__trawl__price=market))
    trawl, anglers = steady.fleet_yield_rate.values
    assert steady.fleet_revenue_rate.values == approx([10 * trawl**0.5, anglers])


def test_one_fleet_is_chosen_for_while_the_other_stays():
    case = stock(FLEETS, YEARS)
    best = ff.optimize_threshold(case, fleet="anglers", engine="compiled")
    same = ff.optimize_rule(case, ["anglers.threshold"], engine="compiled")
    assert same.threshold == approx(best.threshold, abs=0.1)
    assert best.fleet_threshold.values == approx([40, best.threshold])
    sizes = [best.threshold.item() + shift for shift in (-3, 0, 3)]
    compared = ff.compare_rules(case, [ff.Rule(anglers={"threshold": size}) for size in sizes])
    assert compared.gain_over_today.argmax("rule") == 2
    gains = compared.fleet_gain_over_today.isel(rule=2).values
    assert gains == approx(best.fleet_gain_over_today, rel=2e-3)
    assert gains[0] > 0 > gains[1]


@pytest.mark.parametrize("keys", [{}, MALES, {"harvest.limit_cv": 0.1}, {"growth.cv": 0.1}])
@pytest.mark.parametrize("fleet", [None, "trawl"])
def test_without_discounting_the_long_run_size_gives_the_best_steady_year(keys, fleet):
    case = stock(FLEETS, keys, fleets__anglers__price={"per_weight": 3})
    best = ff.optimize_threshold(case, fleet=fleet, engine="compiled")
    assert best.long_run_threshold == approx(best.threshold, abs=0.05)


def test_control_is_of_one_fleet_and_can_be_replayed():
    case = stock(FLEETS, MALES, YEARS)
    best = ff.optimal_control(case, fleet="anglers", engine="compiled", cells=60, tolerance=1e-4)
    assert best.gain_over_constant > 0
    assert "anglers" in notes_of(best)
    again = ff.simulate(case, control=best, engine="compiled", cells=best.attrs["cells"])
    assert again.fleet_revenue.values == approx(best.fleet_revenue, rel=1e-5)
    with pytest.raises(ff.InputError, match="one fleet's"):
        ff.simulate(case, control=lambda time, length: 0.0)


def test_reference_says_what_each_fleet_alone_must_do_and_what_its_landings_cost():
    case = stock(FLEETS)
    points = ff.reference_points(case, spr_target=0.3)
    assert ff.steady_state(case, rule=ff.Rule(effort=points.f_spr.item() / 0.25)).spr == approx(0.3)
    for name in ("trawl", "anglers"):
        rate = points.fleet_f_spr.sel(fleet=name).item()
        assert ff.steady_state(case, rule=ff.Rule(**{f"{name}.rate": rate})).spr == approx(0.3)
    size = points.lever_setting.sel(lever="anglers: minimum size").item()
    assert ff.steady_state(case, rule=ff.Rule(anglers={"threshold": size})).spr == approx(0.3)

    today = ff.steady_state(case)
    harder = ff.load_case(case, {"fleets.trawl.max_rate": 0.1502})
    room = ff.reference_points(harder, spr_target=today.spr.item()).fleet_f_spr[1].item()
    traded = ff.steady_state(harder, rule=ff.Rule(anglers={"rate": room}))
    gained, lost = (traded.fleet_yield_rate - today.fleet_yield_rate).values
    cost = points.fleet_landings_cost.sel(fleet="trawl", other_fleet="anglers")
    assert cost == approx(-lost / gained, rel=2e-3)


def test_uncertainty_and_sensitivity_reach_a_fleets_keys():
    doubt = {"distribution": "lognormal", "cv": 1e-6}
    case = stock(FLEETS, YEARS, {"uncertainty.parameters": {"fleets.trawl.gear.l50": doubt}})
    best = ff.optimize_threshold(case, engine="compiled")
    drawn = ff.uncertainty(case, draws=4, workers=1)
    assert drawn.gain_over_today == approx(best.gain_over_today, rel=5e-3)
    assert drawn.today_spr == approx(0.225454, rel=1e-4)
    varied = ff.sensitivity(case, {"fleets.trawl.max_rate": [0, 0.15]}, workers=1)
    assert varied.fleet_yield_rate[0, 0] == 0
    assert varied.fleet_yield_rate[1].values == approx(best.fleet_yield_rate, rel=1e-4)
    with pytest.raises(ff.InputError, match="every fleet has its own"):
        ff.sensitivity(case, {"harvest.max_rate": [0.1]})


def test_one_fleets_lengths_are_fitted_with_the_other_known(tmp_path):
    keys = {"growth.cv": 0.1, "fleets.anglers.threshold": 0}
    steady = ff.steady_state(stock(FLEETS, keys))
    met = 1 / (1 + 19 ** ((25 - steady.length) / 10))
    catch = (steady.density * met).groupby((steady.length // 2).rename("class")).mean()
    sample = pd.DataFrame(
        {"length": 2 * catch["class"] + 1, "number": (2e4 * catch / catch.sum()).round()}
    )
    unknown = stock(FLEETS, keys, {"fleets.anglers.max_rate": None, "fleets.anglers.gear": None})
    with pytest.raises(ff.InputError, match="--fleet: trawl, anglers"):
        ff.fit_lengths(sample, unknown)
    fit = ff.fit_lengths(sample, unknown, fleet="anglers", classes="middle")
    assert [fit.fishing_rate, fit.gear_l50, fit.spr] == approx([0.1, 25, steady.spr], rel=0.02)

    file = tmp_path / "case.toml"
    file.write_text(case_text(unknown))
    ff.update_case(file, fit)
    assert ff.steady_state(file).spr == approx(fit.spr, rel=2e-3)
    assert ff.uncertainty(file, draws=4, workers=1).invalid_draws == 0
    assert "stale" in warnings_of(
        ff.steady_state(ff.load_case(file, {"fleets.trawl.max_rate": 0.2}))
    )


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"fleets.trawl.l50": 30}, "Did you mean fleets.trawl.gear.l50"),
        ({"fleets.trawl.rate": 0.1}, "Did you mean fleets.trawl.max_rate"),
        ({"fleets.trawl.annual": 0.1}, "fleets.trawl.max_rate and fleets.trawl.annual"),
        ({"fleets.trawl.gear.l50": 50}, "fleets.trawl.gear.l50 is 50 but must be below gear.l95"),
        ({"fleets.trawl.bag": 2}, "fleets.trawl.bag needs anglers.catch_per_trip"),
        ({"fleets.trawl.costs.per_stocked": 1}, "not one fleet's"),
        ({"fleets.trawl.max_rate": None}, "Set fleets.trawl.max_rate"),
        ({"fleets.gear": {"max_rate": 1}}, "cannot be named"),
    ],
)
def test_faults_name_the_fleets_key(keys, said):
    with pytest.raises(ff.InputError, match=said):
        ff.steady_state(stock(FLEETS, keys))


def test_the_command_gives_each_fleet(tmp_path):
    file = tmp_path / "case.toml"
    file.write_text(case_text(stock(FLEETS, YEARS)))
    done = run(
        "compare",
        file,
        "--rule",
        "anglers.threshold=60,anglers.upper=80",
        "--json",
        "--out",
        tmp_path,
    )
    assert json.loads(done.stdout)["fleets"]["trawl"]["yield_rate"] == approx(
        [267.111, 377.458], rel=1e-4
    )
    assert len(pd.read_csv(tmp_path / "compare-fleets.csv")) == 4
    assert "trawl gains" in (tmp_path / "report.html").read_text("utf-8")
    refused = run("compare", file, "--rule", "angler.threshold=60")
    assert refused.returncode == 2
    assert (
        "angler.threshold: there is no fleet named 'angler'. Did you mean anglers" in refused.stderr
    )


def test_each_part_of_the_year_has_its_own_price():
    """A derby gluts the market for two weeks, and not for the fleet that lands all year."""
    fleets = {"trap": {"max_rate": 0.3}, "derby": {"max_rate": 1, "season": ["07-01", "07-14"]}}
    price = {"per_weight": 3, "flexibility": 0.5, "reference_yield": 400}
    case = stock(fleets=fleets, price=price, initial__state="current", economics__horizon=8)
    run = ff.simulate(case, engine="compiled")
    assert ff.steady_state(case).fleet_revenue_rate.values == approx(
        run.fleet_revenue.values / 8, rel=0.01
    )


def test_a_key_that_every_fleet_overrides_is_warned_of():
    assert "harvest.max_rate has no effect" in warnings_of(
        ff.steady_state(stock(FLEETS, harvest__max_rate=0.9))
    )


def test_a_rate_for_all_is_named_as_that_of_each():
    compared = ff.compare_rules(stock(FLEETS, economics__horizon=2), [ff.Rule(rate=0.1)])
    assert compared.rule[1] == "each fleet.rate 0.1"
