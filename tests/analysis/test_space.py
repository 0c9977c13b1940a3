"""Reserves, in two areas and along a coast."""

import math

import numpy as np
import pytest

import fipy_fishery as ff
from fipy_fishery._laws.completion import complete
from fipy_fishery._problem.problem import Problem
from fipy_fishery._solvers.schemes import IMPLICIT, LIMITED
from tests.analysis.test_pairs import FEATURES, LAKE
from tests.reference_stock import stock
from tests.stocks import STEEPNESS, approx, cod, notes_of, orders, warnings_of

ALL_KEPT = {"gear.l50": 40, "gear.l95": 50, "harvest.threshold": 0}
COAST = {"space.length": 100, "space.movement": 6, "harvest.displaced": 1}
COD_COAST = COAST | {"economics.horizon": 30, "harvest.threshold": 50}
LARVAE = STEEPNESS | {"space.larval_distance": 15}
WITH_SPACE = {name: keys for name, keys in FEATURES.items() if name != "stunting"}
each_feature = pytest.mark.parametrize("feature", WITH_SPACE.values(), ids=WITH_SPACE)


@pytest.mark.parametrize(
    ("mixing", "displaced", "figures"),
    [
        (0, 0, [454.366, 0.431224, 0.362971]),
        (0, 1, [419.513, 0.382926, 0.308878]),
        (0.2, 1, [475.491, 0.280325, 0.193964]),
        (2, 1, [401.909, 0.201047, 0.105173]),
    ],
)
def test_reference_values_of_two_areas(mixing, displaced, figures):
    keys = {"space.mixing": mixing, "harvest.displaced": displaced, "harvest.closed_share": 0.3}
    steady = ff.steady_state(stock(ALL_KEPT, keys))
    assert [steady.yield_rate, steady.spr, steady.spawning_left] == approx(figures, rel=1e-4)


@pytest.mark.parametrize(
    ("keys", "figures", "promised"),
    [
        (
            {"harvest.threshold": 66.45, "harvest.closed_share": 0.3}
            | {"space.mixing": 0.2, "harvest.displaced": 1},
            [70605.1, 0.402973, 1678315],
            3e-4,
        ),
        (COD_COAST | {"harvest.reserves": [[0, 30]]}, [55250, 0.33363, 1282390], 1e-3),
        (COD_COAST | LARVAE | {"harvest.closed_share": 0.3}, [45886, 0.33066, 1248520], 1e-3),
    ],
)
def test_reference_values_of_cod(keys, figures, promised):
    *long_run, revenue = figures
    case = cod(keys)
    steady = ff.steady_state(case)
    assert [steady.yield_rate, steady.spr] == approx(long_run, rel=1e-4)
    for engine, scheme in (("compiled", "limited"), ("fipy", "implicit")):
        run = ff.simulate(case, engine=engine)
        assert run.attrs["scheme"] == scheme
        assert run.revenue_error < promised * revenue
        assert abs(run.revenue - revenue) < run.revenue_error + promised / 10 * revenue
        assert run.balance_error < 1e-12


def test_even_reserves_are_the_same_placed_by_hand():
    even = cod(COD_COAST, LARVAE, harvest__closed_share=0.3, harvest__reserve_count=2)
    placed = cod(COD_COAST, LARVAE, harvest__reserves=[[67.5, 82.5], [17.5, 32.5]])
    one, other = map(ff.steady_state, (even, placed))
    for name in ("yield_rate", "spr", "persistence", "biomass", "closed_along"):
        assert one[name].values == approx(other[name].values, rel=1e-6, abs=1e-9)
    # The curve through the areas has other ends where the coast is folded.
    assert one.biomass_along.values == approx(other.biomass_along.values, rel=0.01)
    assert 100 * one.biomass_along.mean() == approx(one.biomass, rel=2e-3)
    assert 100 * one.yield_along.mean() == approx(one.yield_rate, rel=2e-3)
    assert one.yield_along.sel(position=slice(18, 32)).max() == 0


@pytest.mark.parametrize(("scheme", "engine"), [(LIMITED, "compiled"), (IMPLICIT, "fipy")])
def test_second_order_along_the_coast(scheme, engine):
    problem = Problem(cod(COD_COAST, LARVAE, economics__horizon=4, harvest__closed_share=0.3))
    mesh = problem.resolution(400 if scheme is LIMITED else 40, scheme)
    revenue = [
        problem.run(mesh._replace(areas=n), complete(problem.case), engine).totals.revenue
        for n in (3, 6, 12, 24)
    ]
    assert orders(np.diff(revenue)) == approx([2, 2], abs=0.15)


def lake(feature, **keys):
    return ff.load_case(LAKE, feature | {n.replace("__", "."): v for n, v in keys.items()})


def assert_alike(case, twin, share, names=("yield_rate", "profit_rate", "spr", "biomass")):
    steady, true = (ff.steady_state(one, 28) for one in (case, twin))
    assert [steady[name] for name in names] == approx([true[name] for name in names], rel=share)
    run, true = (ff.simulate(one, 28, engine="compiled") for one in (case, twin))
    allowed = run.revenue_error + true.revenue_error + share * true.revenue
    assert abs(run.revenue - true.revenue) < allowed
    assert run.balance_error < 1e-10


@each_feature
def test_an_even_coast_gives_the_answers_of_one_place(feature):
    """Where all poach, a reserve changes nothing but the solvers."""
    feature = feature | {"harvest.displaced": 0, "economics.horizon": 3}
    coast = {"length": 50, "movement": 3, "larval_distance": 8}
    case = lake(feature, space=coast, harvest__closed_share=0.4, harvest__poaching=1)
    assert_alike(case, lake(feature), 1e-6)


@each_feature
def test_fast_mixing_gives_a_lower_fishing_rate(feature):
    feature = feature | {"harvest.displaced": 0, "economics.horizon": 3}
    twin = {
        key: own | {"max_rate": 0.6 * own["max_rate"]}
        for key, own in feature.items()
        if key in ("fleets.nets", "fleets.rods")
    }
    twin = feature | (twin or {"harvest.max_rate": 0.6 * 0.6})
    assert_alike(lake(feature, space__mixing=1000, harvest__closed_share=0.4), lake(twin), 6e-4)


@pytest.mark.parametrize("name", ["crowding", "spread", "sexes", "fleets", "competition", "bag"])
def test_a_run_from_todays_coast_stays_on_it_and_the_engines_agree(name):
    keys = {key: value for key, value in FEATURES[name].items() if "season" not in key}
    coast = {"length": 50, "movement": 3, "larval_distance": 8}
    case = lake(keys, space=coast, harvest__reserves=[[0, 15]], harvest__displaced=0.7)
    steady = ff.steady_state(case)
    run = ff.simulate(case, engine="compiled")
    for figure in ("yield_rate", "biomass"):
        assert run[figure].values == approx([steady[figure].item()] * run.time.size, rel=2e-3)
    assert run.biomass_along.values == approx(steady.biomass_along.values, rel=0.015)
    two = lake(FEATURES[name], space__mixing=1, harvest__closed_share=0.3, economics__horizon=1)
    runs = [ff.simulate(two, 30, engine=e, cells=24) for e in ("fipy", "compiled")]
    assert runs[0].revenue == approx(runs[1].revenue, rel=1e-8)
    implicit, limited = (ff.simulate(two, 30, engine=e) for e in ("fipy", "compiled"))
    assert abs(implicit.revenue - limited.revenue) < implicit.revenue_error + limited.revenue_error


def test_the_least_width_of_a_lasting_reserve():
    keys = {"space": {"length": 400, "movement": 0, "larval_distance": 10}}
    keys |= {"gear": {}, "harvest": {"max_rate": 20, "threshold": 0}}
    q = math.sqrt(ff.steady_state(stock(keys)).persistence_unharvested.item() - 1)
    least = 2 * 10 * math.atan(1 / q) / q
    narrow, exact, wide = (
        ff.steady_state(stock(keys, harvest__closed_share=share * least / 400))
        for share in (0.98, 1, 1.02)
    )
    assert exact.persistence == approx(1, rel=1e-3)
    assert (narrow.collapsed, wide.collapsed) == (True, False)


def test_lifting_a_reserve_starts_from_the_uneven_stock():
    """Fish that stay put make each stretch a lake of its own."""
    keys = FEATURES["crowding"] | {"harvest.threshold": 22}
    case = lake(keys, space={"length": 10, "movement": 0}, harvest__reserves=[[1, 4]])
    fished = ff.simulate(lake(keys), engine="compiled").revenue
    rested = ff.simulate(lake(keys, initial__state="unharvested"), engine="compiled").revenue
    compared = ff.compare_rules(case, [ff.Rule(closed_share=0)])
    assert compared.revenue[1] == approx(0.7 * fished + 0.3 * rested, rel=5e-4)
    assert compared.closed_share.values == approx([0.3, 0])


def test_the_managers_questions(command, tmp_path):
    status, printed, _ = command(
        "compare snapper-coast --rule closed_share=0.3 --rule closed_share=0.3,reserve_count=4"
        " --rule 35 --rule reserves=10:40 --out out"
    )
    assert status == 0
    assert "30% closed, 4 reserves" in " ".join(printed.split())
    compared = ff.open_result(tmp_path / "out" / "compare.nc")
    assert compared.spr[1] > compared.spr[2] > compared.spr[0]  # fish stray from small reserves
    assert compared.years_of_lower_catch[1] > 0
    assert "Biomass (" in (tmp_path / "out" / "report.html").read_text()


def test_the_best_mix_beats_its_neighbours_and_a_lever_reaches_the_target():
    case = stock(ALL_KEPT, space__mixing=0.2, harvest__displaced=1, harvest__release_mortality=0.8)
    best = ff.optimize_rule(case, ["closed_share", "threshold"], engine="compiled")
    share, size = best.closed_share.item(), best.threshold.item()
    assert 0.1 < share < 0.9
    assert "no long-run minimum size" in notes_of(best)
    for more, longer in ((0.02, 0), (-0.02, 0), (0, 2)):
        rule = ff.Rule(closed_share=share + more)
        assert ff.steady_state(case, size + longer, rule=rule).yield_rate <= best.yield_rate
    points = ff.reference_points(case, spr_target=0.35)
    rule = ff.Rule(closed_share=points.lever_setting.sel(lever="closed share").item())
    assert ff.steady_state(case, rule=rule).spr == approx(0.35)
    assert points.persistence == approx(ff.steady_state(case).persistence)


def test_the_other_questions_count_a_reserve():
    case = cod(COD_COAST, economics__horizon=5, harvest__closed_share=0.3)
    run = ff.simulate(case, engine="compiled")
    scan = ff.scan_thresholds(case, [50, 60]).isel(threshold=0)
    assert abs(scan.revenue - run.revenue) < scan.revenue_error + run.revenue_error
    varied = ff.sensitivity(case, {"harvest.closed_share": [0, 0.3]}, workers=1)
    best = ff.optimize_threshold(case, engine="compiled")
    assert varied.objective[1] == approx(best.objective, rel=1e-3)
    assert varied.objective[0] > 1.01 * best.objective
    doubted = ff.uncertainty(ff.load_case(case, {"uncertainty": {}}), draws=2, workers=1)
    assert doubted.robust_objective == approx(best.objective, rel=2e-3)
    assert "accuracy" not in warnings_of(best)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (COAST | {"harvest.reserves": [[0, 30], [20, 40]]}, "harvest.reserves overlap"),
        (COAST | {"harvest.reserves": [[90, 110]]}, "harvest.reserves .* off a coast"),
        (COAST | {"harvest.closed_share": 1}, "harvest.closed_share leaves no water"),
        (COAST | {"space.mixing": 1}, "space.mixing is for two areas, and space.length"),
        (COAST | {"growth.stunting": 1e-4}, "cannot take growth.stunting"),
        ({"harvest.closed_share": 0.2}, "harvest.closed_share needs to know how fish move"),
        ({"space.mixing": 1, "harvest.reserves": [[0, 1]]}, "harvest.reserves lie along a coast"),
        (
            {"space.mixing": 1, "fleets.nets.closed_share": 0.2, "fleets.rods.closed_share": 0.3},
            "closed_share differs between fleets",
        ),
        ({"space.length": 10}, "space.length needs space.movement"),
    ],
)
def test_faults_name_the_key(keys, message):
    with pytest.raises(ff.InputError, match=message):
        cod(keys)


def test_a_rule_is_checked_as_a_case_is():
    with pytest.raises(ff.InputError, match="closed_share needs to know"):
        ff.steady_state("cod", 50, rule=ff.Rule(closed_share=0.2))
    with pytest.raises(ff.InputError, match="reserves overlap"):
        ff.steady_state(cod(COD_COAST), rule=ff.Rule(reserves=[[0, 9], [5, 20]]))


def test_a_reserve_that_gains_less_than_the_error_is_dropped():
    case = stock(ALL_KEPT, space__mixing=500, harvest__displaced=1)
    best = ff.optimize_rule(case, {"closed_share": (0, 0.02)}, engine="compiled")
    assert best.closed_share == 0


def test_one_fleets_reserve_is_said_to_be_its_own(command):
    keys = "--set fleets.nets.reserves=[[0,36]] --set fleets.rods.poaching=0.5"
    _, printed, _ = command(f"steady snapper-coast {keys} --set harvest.max_rate=0.1")
    text = " ".join(printed.split())
    assert "30% of the water closed to nets lands" in text
    assert "Poaching plays no part for rods" in text
