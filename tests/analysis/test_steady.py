"""Converged values are from adaptive quadrature written apart from this package."""

import numpy as np
import pytest

import fipy_fishery as ff
from tests.independent import cohorts
from tests.stocks import (
    BEVERTON_HOLT,
    FEATURES,
    RICKER,
    SPRAT,
    UNCROWDED,
    approx,
    cod,
    each_feature,
    notes_of,
    warnings_of,
)

NAMES = ("crowding", "population", "revenue_rate", "replacement_index", "replacement_fished")
CONVERGED = {
    None: (103108.2136, 237004.9121, 0, 1.4748606, 1.4748606),
    40: (24133.6150, 110652.1514, 61238.408, 2.2053131, 0.1865818),
    60: (39650.4080, 150773.5599, 78785.912, 2.0417338, 0.3663604),
    66.45: (45946.8234, 163531.7205, 81433.299, 1.9779994, 0.4512409),
    80: (60733.0388, 188831.2169, 78818.348, 1.8347143, 0.6696676),
}


@pytest.mark.parametrize("threshold", CONVERGED)
def test_cod(threshold):
    result = ff.steady_state("cod", threshold)
    # The absolute part is half of the last digit given.
    assert [result[n].item() for n in NAMES] == approx(CONVERGED[threshold], rel=1e-7, abs=5e-8)
    assert result.spr == approx(CONVERGED[threshold][4] / 1.4748606, abs=1e-7)
    assert result.critical_crowding == approx(179046.2, abs=0.05)
    assert result.density.integrate("length") == approx(result.population, rel=1e-5)
    assert np.interp(result.crowding, result.crowding_level, result.replacement_curve) == approx(
        result.replacement_index, rel=1e-4
    )


HARD = {
    "short-lived": SPRAT,
    "low M/K": {"mortality.rate": 0.051},
    "high M/K": {"mortality.rate": 0.68},
    "heavy fishing": {"harvest.max_rate": 40},
    "stunted": {"growth.crowding": 2e-4},
    "from length 0": {"sizes.entry": 0, "crowding.exponent": 0.5},
    "knife-edge gear": FEATURES["logistic gear"] | {"gear.l95": 45.2, "harvest.max_rate": 10},
}


EVERY_KIND = FEATURES | HARD


@pytest.mark.parametrize("changes", EVERY_KIND.values(), ids=EVERY_KIND)
def test_the_long_run_is_that_of_the_independent_solver(changes):
    case = cod(changes)
    state = ff.steady_state(case, 62)
    steps_a_year = 300 + int(100 * (case.harvest.max_rate or 0.5))
    for name, true in cohorts.long_run(case, 62, steps_a_year).items():
        assert state[name] == approx(true, rel=2e-5 if case.growth.cv else 5e-6), name


def test_beverton_holt_and_collapse():
    free, fished, collapsed = (ff.steady_state(cod(BEVERTON_HOLT), t) for t in (None, 66.45, 40))
    assert [free.crowding, free.population] == approx([169154.4, 471909.3], abs=0.06)
    assert [fished.crowding, fished.population] == approx([38611.5, 135101.5], abs=0.06)
    assert (collapsed.population, collapsed.collapsed, fished.collapsed) == (0, True, False)
    assert (
        collapsed.persistence
        < 1
        < collapsed.persistence_unharvested
        == approx(free.persistence, rel=1e-12)
    )
    assert "collapses" in warnings_of(collapsed)


@pytest.mark.parametrize("law", [BEVERTON_HOLT, RICKER])
def test_persistence_switches_where_b_r_is_one(law):
    critical = 1 / ff.steady_state(cod(UNCROWDED), 60).replacement_fished.item()
    below, above = (
        ff.steady_state(cod(law, recruitment__slope=critical * f), 60) for f in (1 - 1e-6, 1 + 1e-6)
    )
    assert (below.collapsed, above.collapsed) == (True, False)
    assert above.persistence == approx(1 + 1e-6, abs=1e-9)


@pytest.mark.parametrize(
    "crowding", [UNCROWDED, {"growth.crowding": 1e-8, "mortality.crowding": 1e-9}]
)
@pytest.mark.parametrize(("slope", "stable"), [(60, True), (4000, False)])
def test_ricker_stability_is_what_a_long_run_shows(slope, stable, crowding):
    case = cod(
        RICKER,
        crowding,
        recruitment__slope=slope,
        fertility__maturity=75,
        economics__horizon=600,
        harvest__max_rate=1.5,
    )
    run = ff.simulate(case, 75, engine="compiled", cells=150, stored_times=2401).population[-200:]
    state = ff.steady_state(case, 75)
    assert state.stable == stable == (np.ptp(run.values) < 1e-3 * run.mean())
    assert list(state.equilibrium_stable) == [False, stable]
    assert ("unstable" in warnings_of(state)) != stable


def test_several_steady_states_are_all_found():
    """Growth that stalls at high crowding keeps fish in the model for longer."""
    case = cod().with_laws(
        growth=lambda e, length: 40 / (1 + 9 / (1 + (2e5 / (e + 1)) ** 16)) + 0 * length,
        mortality=lambda e, length: 0.05,
    )
    state = ff.steady_state(case)
    assert list(state.equilibrium_stable) == [True, False, True]
    assert state.crowding == state.equilibrium_crowding[-1]
    assert "3 steady states" in warnings_of(state)


def test_unbounded_growth_is_a_named_error():
    with pytest.raises(ff.ConvergenceError, match="grows without bound"):
        ff.steady_state(cod(mortality__rate=0, mortality__crowding=0))


def test_plain_words_on_viability_and_on_what_was_used():
    assert warnings_of(ff.steady_state("cod")) == ""
    assert "A fished recruit leaves 0.37 offspring" in warnings_of(ff.steady_state("cod", 60))
    assert "would leave only 0.93 offspring" in warnings_of(
        ff.steady_state(cod(mortality__rate=0.3), 56.84)
    )
    assert "SPR is undefined" in warnings_of(ff.steady_state(cod(fertility__maturity=140), 60))
    assert "grow past the maximum" in warnings_of(ff.steady_state(cod(sizes__maximum=90), 70))
    assert "no true steady state" in notes_of(ff.steady_state(cod(FEATURES["season"]), 60))


@each_feature
def test_a_long_run_settles_on_the_steady_state(feature):
    case = cod(feature, economics__horizon=150)
    each_year = 365 if case.harvest.season else 20
    run = ff.simulate(
        case, 70, engine="compiled", cells=300, stored_times=1 + 150 * each_year
    ).isel(time=slice(-each_year, None))
    state = ff.steady_state(case, 70)
    for name in (
        "crowding",
        "population",
        "biomass",
        "revenue_rate",
        "profit_rate",
        "dead_release_rate",
    ):
        # Under a season the steady state is that of the mean fishing rate, 0.5% off at most here.
        share = 5e-3 if case.harvest.season else 2e-3
        assert run[name].mean() == approx(state[name], rel=share, abs=1e-6), name
