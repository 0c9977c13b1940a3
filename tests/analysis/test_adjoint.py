from functools import partial

import numpy as np
import pytest
import xarray as xr
from scipy.integrate import quad

import fipy_fishery as ff
from fipy_fishery._laws.laws import stated_laws
from fipy_fishery._laws.recruitment import in_season
from fipy_fishery._problem.controls import management_of
from fipy_fishery._problem.problem import Problem
from tests.stocks import (
    EVERY_FISH_COUNTS,
    UNCROWDED,
    approx,
    cod,
    each_adjoint_feature,
    orders,
    uneven_laws,
)

YEARS = {"economics.horizon": 12}


def worth_of(case, cells, engine="compiled", threshold=None, control=None):
    """The objective of `simulate` on that mesh, without the finer runs for its error."""
    problem = Problem(case, fleet=next(iter(case.fleets), None) if control else None)
    rule = management_of(problem, threshold, None, control)
    return problem.run(problem.resolution(cells), rule, engine).totals.worth(problem.objective)


def control_mismatch(case, cells, coupling="full", engine="compiled", centre=45):
    """The adjoint's slope of the objective for a smooth change in u, over central differences."""
    laws = stated_laws(case)
    gear = partial(laws.fleets[0].gear.at, kind=laws.biology.usual)

    def change(time, length):
        return 0.1 * gear(length) * np.exp(-(((length - centre) / 15) ** 2) - ((time - 3) / 3) ** 2)

    def control(size):
        return lambda time, length: (
            gear(length) * (0.25 + 0.2 * np.tanh((length - 60) / 15)) + size * change(time, length)
        )

    def changed(size):
        return worth_of(case, cells, engine, control=control(size))

    times = 1 + 4380 // (1 if case.harvest.season else 6)
    fleet = next(iter(case.fleets), None)
    base = ff.simulate(
        case, control=control(0), fleet=fleet, engine=engine, cells=cells, stored_times=times
    )
    adjoint = ff.solve_adjoint(base, coupling, engine=engine, case=case)
    bump = change(base.time.values[:, None], base.length.values)
    gain = (adjoint.switching * base.density * base.length_width * bump).sum("length")
    rule = Problem(case).today.lead
    gain *= in_season(rule.season, base.time.values) * rule.yearly_share / rule.open_share
    predicted = (gain * np.exp(-0.05 * base.time)).integrate("time").item()
    return predicted / ((changed(0.1) - changed(-0.1)) / 0.2) - 1


def inflow_mismatch(case, cells, coupling="full"):
    """The same for more fish stocked in the third year."""
    plan = stated_laws(case).plan
    years, start, end = np.append(plan.series, [plan.usual] * 12) + 2e3, *(plan.season or (0, 1))

    def stocked(extra):
        series = years + extra * (np.arange(years.size) == 2)
        return ff.load_case(case, {"recruitment.series": series})

    base = ff.simulate(stocked(0), 58, engine="compiled", cells=cells, stored_times=1201)
    adjoint = ff.solve_adjoint(base, coupling, engine="compiled")
    length = case.recruitment.release_length
    value = adjoint.shadow_value.interp(length=length) if length else adjoint.entry_value
    cost = case.costs.per_stocked * (case.economics.objective == "profit")
    worth = ((value - cost) * np.exp(-0.05 * value.time)).sel(
        time=slice(2 + start - 1e-9, 2 + end + 1e-9)
    )
    predicted = worth.integrate("time").item() / (end - start)
    more, fewer = (worth_of(stocked(extra), cells, threshold=58) for extra in (2e3, -2e3))
    return predicted / ((more - fewer) / 4e3) - 1


# For small fish the second-order term is too near zero to show its order.
@pytest.mark.parametrize("mismatch", [partial(control_mismatch, centre=85), inflow_mismatch])
def test_the_mismatch_with_finite_differences_falls_at_second_order(mismatch):
    errors = [mismatch(cod(YEARS), cells) for cells in (30, 60, 120)]
    assert 1.7 < orders(errors).mean() < 2.4, errors
    assert abs(errors[-1]) < 2e-3


@pytest.mark.parametrize("mismatch", [control_mismatch, inflow_mismatch])
def test_the_reduced_adjoint_is_right_only_without_crowding(mismatch):
    assert abs(mismatch(cod(YEARS), 120, "reduced")) > 0.1
    assert abs(mismatch(cod(YEARS, UNCROWDED), 120, "reduced")) < 2e-3


@each_adjoint_feature
def test_every_feature_against_finite_differences(feature):
    case = cod(YEARS, feature)
    assert abs(control_mismatch(case, 200)) < 3e-3
    if not case.recruitment.competition:  # a release is then worth less than the fish it adds
        cells = 320 if case.growth.cv else 1280 if case.males else 640
        assert abs(inflow_mismatch(case, cells)) < 1e-3


def test_python_laws_against_finite_differences():
    assert abs(control_mismatch(uneven_laws(cod(economics__horizon=5)), 90, engine="fipy")) < 5e-3


@pytest.mark.parametrize("coupling", ["full", "reduced"])
def test_the_closed_form_without_crowding(coupling):
    run = ff.simulate(cod(YEARS, UNCROWDED), 60, engine="compiled", cells=400)
    shadow = ff.solve_adjoint(run, coupling, engine="compiled").shadow_value

    def exact(time, length):
        legal, out = (max(np.log((135.3 - length) / (135.3 - to)) / 0.17, 0) for to in (60, 130))

        def earning(age):
            price = 1e-5 * (135.3 - (135.3 - length) * np.exp(-0.17 * age)) ** 3
            return 0.5 * price * np.exp(-0.25 * age - 0.5 * (age - legal))

        return quad(earning, legal, max(min(out, 12 - time), legal))[0]

    for time, length in [(0, 25), (0, 100), (6, 50), (11, 80), (3, 128)]:
        assert shadow.interp(time=time, length=length) == approx(exact(time, length), rel=5e-4)


def test_a_saved_run_with_two_stored_times_gives_the_same_adjoint(tmp_path):
    def control(time, length):
        return 0.5 * (length > 50 + time)

    for rule in ({"threshold": 60}, {"control": control}):
        dense, sparse = (
            ff.simulate(cod(YEARS), engine="compiled", cells=60, stored_times=n, **rule)
            for n in (241, 2)
        )
        loaded = xr.load_dataset(ff.save_result(sparse, tmp_path / "run.nc"))
        first, second = (
            ff.solve_adjoint(run, engine="compiled", stored_times=25) for run in (dense, loaded)
        )
        xr.testing.assert_allclose(first, second, rtol=1e-12)


def test_where_single_crossing_fails_every_range_is_given():
    run = ff.simulate(cod(EVERY_FISH_COUNTS), 32.9, engine="compiled")
    adjoint = ff.solve_adjoint(run, engine="compiled")
    middle = adjoint.sel(time=30)
    assert not adjoint.single_crossing
    assert np.isnan(middle.threshold)
    assert [*middle.harvest_from, *middle.harvest_to] == approx([20, 38.1, 23.4, 130], abs=0.15)
    assert adjoint.single_crossing_by_time[-1]


def test_only_runs_have_adjoints():
    with pytest.raises(ff.InputError, match="needs a run over time"):
        ff.solve_adjoint(ff.steady_state("cod"))
