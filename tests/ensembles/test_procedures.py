"""Procedures in closed loop."""

import json
from types import SimpleNamespace

import numpy as np
import pytest

import fipy_fishery as ff
from fipy_fishery._case.filled import filled
from fipy_fishery._procedures import evaluate
from fipy_fishery._procedures.built_in import Rfb, SizeByStock
from fipy_fishery._procedures.closed_loop import Course
from fipy_fishery._procedures.performance import performance
from tests.analysis.test_pairs import FEATURES, LAKE
from tests.reference_stock import FLEETS, stock
from tests.stocks import approx, cod, warnings_of

ALL_KEPT = {"gear.l50": 40, "gear.l95": 50, "harvest.threshold": 0, "economics.horizon": 30}
DOUBTS = {
    "economics.horizon": 12,
    "harvest.max_rate": 0.15,
    "uncertainty.recruitment_cv": 0.5,
    "uncertainty.parameters": {"mortality.rate": {"distribution": "lognormal", "cv": 0.2}},
}


def exactly(case, procedures):
    return ff.evaluate_procedures(case, procedures, draws=2, perfect=True, workers=1)


@pytest.mark.parametrize(
    ("procedure", "landed", "left"),
    [
        ("hockey-stick:rate=0.15", [0, 167.0, 427.5, 565.4], [0.0906, 0.2149, 0.3121, 0.3532]),
        ("spr", [347.8, 328.8, 357.7, 505.1], [0.0906, 0.1042, 0.1316, 0.2447]),
        ("rfb:lc=40", [253.8, 242.9, 349.8, 564.6], [0.0906, 0.1451, 0.2208, 0.2272]),
        ("rfb", [253.8, 242.9, 349.8, 564.6], [0.0906, 0.1451, 0.2208, 0.2272]),
    ],
)
def test_the_rules_own_code_in_a_loop(procedure, landed, left):
    """Values of SAMtool, DLMtool and cat3advice, with exact monitoring."""
    years = exactly(stock(ALL_KEPT), procedure).isel(procedure=0).sel(year=[1, 5, 10, 30])
    assert years.yearly_yield.values == approx(landed, rel=0.02)
    assert years.yearly_spawning_left.values == approx(left, rel=0.02)


@pytest.mark.parametrize(
    ("index", "length", "quota"),
    [([1, 1, 1, 1.1, 1.1], 55, 990), ([1, 1, 1, 0.7, 0.5], 50, 350.649)],
)
def test_rfb_examples(index, length, quota):
    rule = Rfb(filled(stock()), trigger=0.7)
    assert 1000 * rule.change(np.array(index), 40, length) == approx(quota, abs=5e-4)


RESERVE = {"space": {"length": 50, "movement": 3}, "harvest.closed_share": 0.3}


@pytest.mark.parametrize("feature", [*FEATURES.values(), RESERVE], ids=[*FEATURES, "reserve"])
def test_a_fixed_rule_a_year_at_a_time_is_the_comparison(feature):
    case = ff.load_case(LAKE, feature)
    rule = ff.Rule(threshold=30, season=(0.25, 0.9))
    whole = ff.compare_rules(case, [rule]).isel(rule=1)
    yearly = exactly(case, rule).isel(procedure=0)
    assert yearly.yearly_yield.values == approx(whole.yearly_yield.values, rel=8e-3)
    assert yearly.objective == approx(whole.objective, rel=5e-3)


def test_a_delay_remembers_the_years_under_other_rules():
    case = ff.load_case(LAKE, FEATURES["ricker, delayed"] | {"recruitment.delay": 2.5})

    def control(time, length):
        return 0.6 * (length > 22) * (time < 2 or 0.5 < time % 1 < 0.8)

    def procedure(seen):
        return ff.Rule(season=(0.5, 0.8)) if seen.year > 2 else ff.Rule()

    run = ff.simulate(case, control=control, engine="compiled", cells=1000, stored_times=7)
    left = exactly(case, procedure).yearly_spawning_left[0]
    assert left.values == approx(run.spawning_left.values[:-1], rel=5e-3)


def test_a_procedure_sees_what_monitoring_gives():
    seen = []

    def watch(observations):
        seen.append(observations)
        return ff.Rule()

    monitoring = {"index_cv": 0.3, "fish_measured": 200, "implementation_cv": 0}
    case = stock(FLEETS, monitoring=monitoring, economics__horizon=200)
    ff.evaluate_procedures(case, watch, draws=2, workers=1)
    last = seen[199]
    steady = ff.steady_state(case)
    assert (last.year, last.index.size, len(last.rules)) == (200, 204, 199)
    assert [last.index.mean(), last.index.std()] == approx([1, 0.3], abs=0.06)
    assert last.fleet_landings["trawl"][-1] == approx(steady.fleet_yield_rate[0], rel=2e-3)
    assert np.isnan(last.exact_spr)
    counts = sum(one.counts for one in seen[:200])
    middles = (last.length_edges[1:] + last.length_edges[:-1]) / 2
    assert (counts.sum(), counts[middles < 40].sum()) == (200 * 200, 0)
    assert counts @ middles / counts.sum() == approx(steady.mean_landed_length, rel=5e-3)
    assert not np.array_equal(last.index, seen[-1].index)  # another draw has other errors


def test_the_fit_to_lengths_has_the_cases_life_history_and_not_the_draws():
    keys = {"economics.horizon": 40, "harvest.max_rate": 0.16, "monitoring.implementation_cv": 0}
    right = ff.evaluate_procedures(stock(keys), "spr", draws=2, workers=1)
    assert right.yearly_spawning_left[0, -1] == approx(0.328, abs=0.03)  # that at an SPR of 40%
    # Where fish really die faster, the fit sees more fishing than there is, and cuts it.
    higher = {"mortality.rate": {"distribution": "uniform", "low": 0.3, "high": 0.3}}
    case = stock(keys, uncertainty__parameters=higher)
    misled = ff.evaluate_procedures(case, "spr", draws=2, workers=1)
    assert misled.yearly_spawning_left[0, -1] > 0.55
    assert exactly(case, "spr").yearly_spawning_left[0, -1] < 0.45


def test_all_meet_the_same_draws_on_any_workers():
    case = stock(DOUBTS)
    given = {"a": "fixed", "b": ff.Rule(), "c": "fixed:effort=4", "d": "size-by-stock"}
    here, there = (ff.evaluate_procedures(case, given, draws=20, workers=n) for n in (1, 2))
    assert here.equals(there)
    assert here.mean_yield[0] == here.mean_yield[1]
    assert here.risk[0] < 0.5 < here.risk[2]
    assert here.risk_se[0] == approx(np.sqrt(here.risk[0] * (1 - here.risk[0]) / 19))
    drawn = ff.uncertainty(case, draws=20, workers=1).drawn_value
    assert here.drawn_value.values == approx(drawn.values)


def test_an_interrupted_run_resumes(tmp_path, monkeypatch):
    solve = evaluate._solve_batch
    solved = []

    def interrupted(plan, draws):
        solved.append(draws[0].number)
        if solved == [0, 16]:
            raise KeyboardInterrupt
        return solve(plan, draws)

    monkeypatch.setattr(evaluate, "_solve_batch", interrupted)
    options = {"draws": 20, "workers": 1, "checkpoint": tmp_path}
    with pytest.raises(KeyboardInterrupt):
        ff.evaluate_procedures(stock(DOUBTS), "rfb", **options)
    assert ff.evaluate_procedures(stock(DOUBTS), "rfb", **options).draws == 20
    assert solved == [0, 16, 16]


@pytest.mark.parametrize(
    ("third", "message"),
    [
        (lambda: 1 / 0, "raised ZeroDivisionError"),
        (lambda: 42, "gave 42, and not"),
        (lambda: ff.Rule(rate=float("nan")), "gave a rule that cannot be used: rate"),
        (lambda: ff.Rule(closed_share=0.2), "moves a reserve"),
    ],
)
def test_a_faulty_procedure_is_named_with_the_year(third, message):
    def mine(seen):
        return third() if seen.year == 3 else ff.Rule()

    with pytest.raises(ff.InputError, match=f"In year 3, the procedure mine {message}"):
        exactly(stock(DOUBTS, space__mixing=1), mine)


def test_a_case_without_wild_recruits_cannot_show_risk():
    result = exactly(cod(harvest__threshold=50, economics__horizon=3), "fixed")
    assert "cannot show risk" in warnings_of(result)
    assert result.risk.isnull().all()


def test_the_command_says_which_are_safe_and_which_of_those_lands_most(command, tmp_path):
    line = (
        "evaluate snapper-coast --procedure fixed --procedure hockey-stick:rate=0.05 --procedure "
        "hockey-stick:rate=0.11 --draws 8 --workers 1 --set uncertainty.parameters=none"
    )
    status, printed, _ = command(f"{line} --out out")
    assert status == 0
    text = " ".join(printed.split())
    assert "second half: hockey-stick: rate=0.05; hockey-stick: rate=0.11." in text
    assert "hockey-stick: rate=0.11 lands most" in text
    assert "lands most" in (tmp_path / "out" / "report.html").read_text()
    figures = json.loads(command(f"{line} --json")[1])
    assert figures["years_to_recover"][0] is None
    assert 0 < figures["years_to_recover"][1] <= figures["years_to_recover"][2]
    assert np.shape(figures["yearly_spawning_left"]) == (3, 40)


def test_a_quota_that_never_binds_is_carried_out_with_the_same_error_as_none():
    case = stock({"economics.horizon": 4, "monitoring.implementation_cv": 0.5})
    tested = ff.evaluate_procedures(case, ["fixed", "fixed:quota=1e9"], draws=4, workers=1)
    plain, capped = tested.yield_variation.values
    assert capped == approx(plain, rel=1e-3)
    assert plain > 0.2
    assert "carried out with a CV of 0.5" in tested.attrs["notes"]


def test_a_binding_quota_is_landed_with_its_error():
    case = stock({"economics.horizon": 4, "monitoring.implementation_cv": 0.3})
    tested = ff.evaluate_procedures(case, "fixed:quota=20", draws=32, workers=1)
    assert tested.mean_yield.item() == approx(20, rel=0.1)
    assert tested.yield_variation.item() == approx(0.33, abs=0.1)  # 2 cv / sqrt(pi)


def test_size_by_stock_moves_each_fleets_own_size():
    case = stock(FLEETS | {"economics.horizon": 3})
    fixed, level = exactly(case, ["fixed", "size-by-stock:slope=0"]).mean_yield.values
    assert level == approx(fixed, rel=1e-9)


def test_the_hockey_sticks_full_rate_is_by_default_the_draws_own():
    doubt = {"harvest.max_rate": {"distribution": "lognormal", "cv": 0.4}}
    case = stock({"economics.horizon": 3, "uncertainty.parameters": doubt})
    fixed, stick = exactly(case, ["fixed", "hockey-stick:limit=0,trigger=1e-6"]).mean_yield.values
    assert stick == approx(fixed, rel=1e-9)


def test_an_object_remembers_nothing_of_other_draws():
    class Easing:
        effort = 1.0

        def __call__(self, seen):
            self.effort *= 0.8
            return ff.Rule(effort=self.effort)

    tested = exactly(stock({"economics.horizon": 3}), {"easing": Easing()})
    assert tested.mean_yield_se.item() == approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("procedure", "options", "message"),
    [
        ("rfb:trigger=0", {}, "trigger"),
        ("hockey-stick:limit=20%", {}, "limit needs a plain number"),
        ("size-by-stock", {}, "would never move"),
        ("fixed", {"perfect": "no"}, "perfect must be True or False"),
    ],
)
def test_what_would_do_nothing_or_mislead_is_refused(procedure, options, message):
    with pytest.raises(ff.InputError, match=message):
        ff.evaluate_procedures(stock(ALL_KEPT), procedure, draws=2, workers=1, **options)


def test_late_risk_counts_the_second_half_of_the_years():
    left = np.full((4, 1, 8), 0.5)
    left[0, 0, 3] = left[1, 0, 4] = 0.1
    landings = np.ones(left.shape)
    found = performance(Course(left, landings, landings), can_show_risk=True, seed=0)
    assert (found.array("risk").item(), found.array("late_risk").item()) == (0.5, 0.25)


def test_the_lengths_are_those_of_last_years_landings():
    least = []

    def alternating(seen):
        least.append(seen.length_edges[1:][seen.counts > 0].min())
        return ff.Rule(threshold=70 if seen.year % 2 else 50)

    exactly(stock({"economics.horizon": 4}), alternating)
    assert least[1:4] == approx([70, 50, 70], abs=1.5)


def test_size_by_stock_lowers_the_size_by_a_tenth_where_the_index_doubles():
    case = filled(stock({"harvest.threshold": 50}))
    rule = SizeByStock(case)(SimpleNamespace(index=np.array([1.0, 2.0])))
    assert rule.threshold == approx(45)
