"""Seeded properties over the whole valid range of cases, and its edges."""

import math

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, given, reject, settings
from hypothesis import strategies as st

import fipy_fishery as ff
from tests.stocks import BEVERTON_HOLT, approx, cod, warnings_of

seeded = settings(
    max_examples=40,
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)


def logarithmic(low, high):
    return st.floats(math.log(low), math.log(high)).map(math.exp)


def sometimes(values):
    return st.one_of(values, st.just(0.0))


@st.composite
def fisheries(draw):
    """A function from the sizes of the length unit and the currency to a case."""
    l_inf, k, inflow = (
        draw(logarithmic(3, 3000)),
        draw(logarithmic(0.03, 4)),
        draw(logarithmic(1e-3, 1e10)),
    )
    entry = draw(st.floats(0.02, 0.5))
    maximum = draw(st.one_of(st.none(), st.floats(0.6, 0.999)))
    maturity, gear = draw(st.floats(0.1, 1.1)), draw(sometimes(st.floats(0.1, 0.7)))
    released = draw(sometimes(st.floats(0, 0.09)))
    fixed = {
        "growth.law": draw(st.sampled_from(["von-bertalanffy", "gompertz"])),
        "growth.k": k,
        "growth.crowding": draw(sometimes(logarithmic(1e-3, 30))) * k / inflow,
        "mortality.rate": k * draw(sometimes(logarithmic(0.2, 6))),
        "mortality.crowding": draw(sometimes(logarithmic(1e-3, 30))) * k * k / inflow,
        "recruitment.stocking": draw(st.sampled_from([inflow, inflow, 0.0])),
        "recruitment.season": draw(st.sampled_from([None, None, [0.2, 0.4]])),
        "harvest.max_rate": k * draw(sometimes(logarithmic(0.1, 20))),
        "harvest.release_mortality": draw(sometimes(st.floats(0, 1))),
        "economics.discount_rate": draw(sometimes(st.floats(0.005, 0.3))),
        "economics.horizon": draw(st.floats(1, 8)) / k,
        "economics.objective": draw(st.sampled_from(["revenue", "profit", "yield"])),
        "initial.state": draw(st.sampled_from(["unharvested", "empty"])),
    }
    if law := draw(st.sampled_from([None, "beverton-holt", "ricker"])):
        slope = k * draw(logarithmic(0.3, 300))
        fixed |= {
            "recruitment.wild": law,
            "recruitment.slope": slope,
            "recruitment.capacity": inflow / slope,
        }
        fixed["recruitment.delay"] = draw(sometimes(st.floats(0.1, 1))) / k
    if law == "beverton-holt":
        fixed["recruitment.competition"] = draw(sometimes(st.floats(0.1, 1)))
    per_fish = draw(sometimes(st.floats(0, 0.2)))
    fixed["growth.cv"] = draw(st.sampled_from([0, 0, 0.05]))
    can_stunt = fixed["growth.law"] == "von-bertalanffy" and fixed["mortality.rate"] >= 0.01
    stunting = draw(sometimes(logarithmic(1e-2, 1))) * k / inflow if can_stunt else 0.0
    # A bag acts on what a trip brings today, so there must be fish today.
    has_bag = draw(st.booleans()) and fixed["recruitment.stocking"] and not stunting
    if has_bag:
        fixed |= {"harvest.bag": draw(st.integers(1, 5)), "anglers.catch_per_trip": 2}

    def make(length=1.0, money=1.0):
        size = l_inf * length
        scaled = {
            "growth.l_inf": size,
            "growth.stunting": stunting * size,
            "harvest.threshold": entry * size if has_bag else None,
            "sizes.entry": entry * size,
            "sizes.maximum": maximum and maximum * size,
            "recruitment.release_length": (entry + released) * size,
            "fertility.maturity": maturity * size,
            "crowding.coefficient": size**-2,
            "weight.coefficient": size**-3,
            "price.per_weight": money,
            "costs.per_fish": per_fish * money,
        }
        selective = {"gear.law": "logistic", "gear.l50": gear * size, "gear.l95": 1.2 * gear * size}
        return cod(fixed, scaled, selective if gear else {})

    return make


def best_rule(case):
    """Only a stock with no natural deaths of its own may lack a steady state."""
    try:
        return ff.optimize_threshold(case, engine="compiled", cells=150)
    except ff.ConvergenceError as error:
        if case.mortality.rate or "no steady state" not in str(error):
            raise
        reject()


def assert_sound(result):
    for name in (
        "density",
        "steady_density",
        "revenue",
        "revenue_error",
        "crowding",
        "run_population",
    ):
        assert np.isfinite(result[name]).all(), name
        assert (result[name] >= 0).all(), name
    assert np.isfinite(result.threshold)
    assert "bag" in result or np.isfinite(result.recruit_value)
    assert result.balance_error < 1e-10


@seeded
@given(fisheries())
def test_results_are_sound_and_the_optimum_beats_the_scan(make):
    result = best_rule(make())
    assert_sound(result)
    assert result.objective >= result.scan_objective.max() - 1e-6 * abs(result.objective)


@settings(seeded, max_examples=20)
@given(fisheries(), st.sampled_from([10, 1 / 2.54]), logarithmic(1e-3, 1e3))
@pytest.mark.exhaustive
def test_units_change_no_advice(make, length, money):
    first, second = best_rule(make()), best_rule(make(length, money))
    assert second.threshold / length == approx(first.threshold, rel=1e-3)
    assert second.revenue / money == approx(first.revenue, rel=1e-3)
    assert second.spr.item() == approx(first.spr.item(), rel=3e-3, nan_ok=True)


EDGES = {
    "no stocking": {"recruitment.stocking": 0},
    "no harvest": {"harvest.max_rate": 0},
    "zero discount": {"economics.discount_rate": 0},
    "zero mortality": {"mortality.rate": 0, "mortality.crowding": 0, "growth.crowding": 0},
    "maturity above the maximum": {"fertility.maturity": 140},
    "no persistence": BEVERTON_HOLT | {"recruitment.slope": 0.1},
    "every release dies": {"harvest.release_mortality": 1},
    "no price": {"price.per_weight": 0},
}


@pytest.mark.parametrize("edge", EDGES.values(), ids=EDGES)
def test_edges_through_every_solver(edge, tmp_path):
    case = cod(edge, economics__horizon=10, harvest__threshold=50)
    best = ff.optimize_threshold(case, cells=24)
    assert_sound(best)
    varying = ff.optimal_control(case, engine="compiled", cells=24)
    assert np.isfinite(varying.shadow_value).all()
    assert np.isfinite(ff.compare_rules(case, [60]).yearly_yield).all()
    assert np.isfinite(ff.reference_points(case).yield_rate).all()
    for result in (best, varying, ff.uncertainty(case, draws=2)):
        assert "<h1>" in ff.write_report(result, tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("crowding", [{"mortality.crowding": 1e-2}, {"growth.crowding": 1e-2}])
def test_crowding_so_strong_that_picard_struggles(crowding):
    case = cod(crowding, initial__state="empty", economics__horizon=3)
    record, kernel = (
        ff.simulate(case, 21, engine=engine, cells=40) for engine in ("fipy", "compiled")
    )
    assert record.revenue == approx(kernel.revenue, rel=1e-8)
    assert record.balance_error < 1e-10
    assert "accuracy" in warnings_of(record)
