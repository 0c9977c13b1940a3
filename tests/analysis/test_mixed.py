"""Several species in one gear."""

import json
import pickle
from itertools import combinations

import numpy as np
import pytest

import fipy_fishery as ff
from fipy_fishery._case.load import BUNDLED
from fipy_fishery._mixed.totals import losses
from fipy_fishery._results.dataset import Findings
from tests.reference_stock import STOCK
from tests.stocks import approx, notes_of, warnings_of

SMALL = STOCK | {
    "growth": {"l_inf": 40, "k": 0.5},
    "mortality": {"rate": 0.5},
    "fertility": {"maturity": 20, "maturity_95": 25},
    "recruitment": {"steepness": 0.7, "unfished": 20000},
    "harvest": {"max_rate": 0.24},
}
PAIR = {
    "species": {"A": STOCK, "B": SMALL},
    "gear": {"l50": 20, "l95": 25},
    "harvest": {"threshold": 0},
}


def pair(**keys):
    return ff.load_case(PAIR, {name.replace("__", "."): value for name, value in keys.items()})


@pytest.mark.parametrize(
    ("gear", "effort", "spr", "landed"),
    [
        (20, 1, [0.1211, 0.5506], [73.91, 708.2]),
        (30, 1, [0.1480, 0.7201], [208.3, 607.0]),
        (20, 2, [0.0300, 0.3561], [0, 795.3]),
    ],
)
def test_reference_values(gear, effort, spr, landed):
    steady = ff.steady_state(PAIR, rule=ff.Rule(effort=effort, gear={"l50": gear}))
    assert steady.species_spr.values == approx(spr, abs=1e-4)
    assert steady.species_yield_rate.values == approx(landed, rel=1e-3)
    assert [steady.yield_rate, steady.spr] == approx([sum(landed), min(spr)], rel=2e-3)
    assert "do not eat" in notes_of(steady)


def test_a_run_and_a_comparison_add_up_their_species():
    fishery = pair(economics__horizon=12, initial__state="current")
    rule = ff.Rule(threshold=45, B={"threshold": 25})
    own = [
        ff.simulate(fishery.species[name], size, engine="compiled")
        for name, size in (("A", 45), ("B", 25))
    ]
    run = ff.simulate(fishery, rule=rule, engine="compiled")
    assert run.species_revenue.values == approx([one.revenue for one in own])
    assert run.yield_rate.values == approx((own[0].yield_rate + own[1].yield_rate).values)
    compared = ff.compare_rules(fishery, [rule, 45])
    assert compared.revenue[1] == approx(run.revenue, rel=3e-4)
    assert compared.gain_over_today[1] == approx(compared.revenue[1] - compared.revenue[0])
    assert compared.species_yield_rate.sel(species="B")[2] == 0  # none grows so long


def test_the_best_size_meets_the_limit_for_all_and_names_the_species_that_binds():
    free, safe = (ff.optimize_threshold(PAIR, min_spr=s, engine="compiled") for s in (None, 0.16))
    scan = [ff.steady_state(PAIR, size).yield_rate for size in np.linspace(0, 80, 33)]
    assert free.yield_rate >= max(scan)
    assert "binding_species" not in free
    assert safe.binding_species == "A"
    assert safe.spr == approx(0.16, rel=1e-3)


def test_a_best_rule_that_loses_a_species_says_so_first(command, tmp_path):
    best = ff.optimize_rule(
        pair(species__B__recruitment__unfished=2e5), {"effort": (0, 4)}, engine="compiled"
    )
    assert best.species_lost.values.tolist() == [True, False]
    assert json.loads(best.attrs["warnings"])[0] == "The best rule loses A."
    page = ff.write_report(best, tmp_path / "page.html").read_text()
    assert '"headline">The best rule loses A.' in page
    safe = ff.optimize_rule(PAIR, ["effort", "gear.l50"], min_spr=0.3, engine="compiled")
    rule = ff.Rule(effort=safe.effort.item(), gear={"l50": safe.gear_l50.item()})
    assert ff.steady_state(PAIR, rule=rule).spr == approx(0.3, rel=1e-3)


def test_size_groups_beat_every_pair_of_sizes_on_a_grid():
    reef = ff.load_case("reef", {"economics.horizon": None, "economics.discount_rate": 0})
    best = ff.optimize_threshold(reef, size_groups=2, min_spr=0.3, engine="compiled")
    assert len(set(best.threshold.values)) == 2
    assert best.spr >= 0.3 - 1e-9
    states = [ff.steady_state(reef, size) for size in np.arange(14, 56, 3.0)]
    values = [one.species_revenue_rate.where(one.species_spr >= 0.3, -np.inf) for one in states]
    on_grid = max(np.maximum(*two).sum() for two in combinations(values, 2))
    assert on_grid <= best.objective < 1.03 * on_grid


def test_reference_points_are_multiples_of_effort():
    points = ff.reference_points(PAIR, spr_target=0.3)
    alone = ff.reference_points(pair().species["A"], spr_target=0.3)
    assert points.binding_species == "A"
    assert [0.3 * points.effort_spr, points.species_f_msy[0]] == approx(
        [alone.f_spr, alone.f_msy], rel=1e-5
    )
    size = points.lever_setting.sel(lever="minimum size for all").item()
    assert ff.steady_state(PAIR, size).spr == approx(0.3)


def test_without_doubt_the_size_that_is_best_on_average_is_the_best():
    best = ff.optimize_threshold(PAIR, engine="compiled")
    doubted = ff.uncertainty(PAIR, draws=2, workers=1)
    assert doubted.robust_objective == approx(best.objective, rel=3e-3)
    assert doubted.gain_over_today == approx(best.gain_over_today, rel=0.02)


@pytest.mark.parametrize(
    "line",
    [
        "steady",
        "simulate --engine compiled",
        "compare --rule 25 --rule effort=0.7,grouper.threshold=50",
        "optimize --size-groups 2 --engine compiled",
        "reference",
        "uncertainty --draws 4 --workers 1",
    ],
)
def test_each_command_gives_each_species_and_a_page(line, command, tmp_path):
    kind, _, options = line.partition(" ")
    status, printed, _ = command(f"{kind} reef {options} --json --out out")
    assert status == 0
    assert list(json.loads(printed)["species"]) == list(ff.load_case("reef").species)
    assert ff.case_of(tmp_path / "out" / f"{kind}.nc") == ff.load_case("reef")
    assert command(f"report out/{kind}.nc")[0] == 0
    assert "rabbitfish" in (tmp_path / "out" / f"{kind}.html").read_text()


def test_a_file_lists_cases_by_file_or_by_name(tmp_path):
    (tmp_path / "own.toml").write_text(BUNDLED["cod"].read_text())
    text = '[species]\na = "cod"\nb = { case = "own.toml", mortality.rate = 0.3 }\n'
    (tmp_path / "mixed.toml").write_text(text)
    fishery = ff.load_case(tmp_path / "mixed.toml", {"species.a.growth.k": 0.2})
    assert [(one.growth.k, one.mortality.rate) for one in fishery.species.values()] == [
        (0.2, 0.2),
        (0.17, 0.3),
    ]
    assert pickle.loads(pickle.dumps(ff.steady_state)) is ff.steady_state


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"species.B.units.length": "in"}, "units.length is cm for A, but in for B"),
        ({"species.B.recruitment.unfished": None}, "species B: .* harvest.landings"),
        ({"species.B.economics.horizon": 5}, "economics.horizon is 50.0 for A"),
        ({"harvest.bag": 2}, "a shared harvest.bag"),
        ({"harvest.quota": 200}, "a shared harvest.quota"),
        ({"mortality.rate": 0.3}, "species.NAME.mortality.rate"),
        ({"species.C.growth.k": 1}, "species.C.growth.k is no key of a species"),
    ],
)
def test_faults_are_named(keys, message):
    with pytest.raises(ff.InputError, match=message):
        ff.load_case(PAIR, keys)


def test_rules_and_questions_that_do_not_suit_are_refused_or_warned_of():
    with pytest.raises(ff.InputError, match="A shared quota"):
        ff.steady_state(PAIR, rule=ff.Rule(quota=5))
    with pytest.raises(ff.InputError, match="is a mixed fishery"):
        ff.optimal_control(pair())
    with pytest.raises(ff.InputError, match="size_groups is for a mixed fishery"):
        ff.optimize_threshold("cod", size_groups=2)
    assert "give the effort" in warnings_of(ff.steady_state(PAIR, rule=ff.Rule(rate=0.1)))


def test_a_size_that_a_species_never_reaches_is_shown_as_it_was_given():
    steady = ff.steady_state(PAIR, 45)
    assert steady.species_threshold.values.tolist() == [45, 45]
    assert "No fish of B grows to the minimum size" in notes_of(steady)


def test_a_species_is_lost_under_a_twentieth_of_its_spawning_though_it_has_not_collapsed():
    left = Findings({"species_spawning_left": ("species", np.array([0.04, 0.06]))})
    assert losses(left).array("species_lost").tolist() == [True, False]
