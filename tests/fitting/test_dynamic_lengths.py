"""The fit of several years together."""

import numpy as np
import pandas as pd
import pytest
import tomlkit

import fipy_fishery as ff
from cases.length_studies import STOCK, catches, series, sheet
from fipy_fishery._fitting.catch_model import CatchModel, Fishing
from fipy_fishery._fitting.cohorts import Cohorts, Inputs
from fipy_fishery._fitting.dynamic_lengths import _Objective
from fipy_fishery._fitting.length_sample import Sample
from fipy_fishery._laws.bins import middles, rebin
from fipy_fishery._tables.request import Remarks
from tests.fitting.test_lengths import exact
from tests.stocks import approx, orders

EDGES, FISHING = np.arange(0.0, 121, 5), Fishing(0.3, 50, 65)


def test_the_adjoint_gives_the_gradient():
    random = np.random.default_rng(0)
    case = ff.load_case(STOCK, {"harvest.threshold": 40, "harvest.release_mortality": 0.2})
    model = CatchModel(case, EDGES, True, False, "")
    counts = random.poisson(500 * model.shares(FISHING), (4, EDGES.size - 1))
    sample = Sample("", EDGES, np.array([1, 2, 3, 6]), counts, True, Remarks(), "", "")
    objective = _Objective(model, sample, FISHING, 0.2)
    point, way = objective.first_guess(), random.normal(size=objective.first_guess().size)
    point += 0.2 * random.normal(size=point.size)
    value, slope = objective(point)
    left = [objective(point + h * way)[0] - value - h * slope @ way for h in (4e-3, 2e-3, 1e-3)]
    assert orders(left) == approx([2, 2], abs=0.05)


def test_its_transport_agrees_with_a_run():
    """Twice the recruits, from the stock that today's fishing leaves."""
    keys = {"harvest.max_rate": 0.3, "harvest.threshold": 0, "initial.state": "current"}
    keys |= {"gear.law": "logistic", "gear.l50": 50, "gear.l95": 65, "economics.horizon": 6}
    case = ff.load_case(STOCK, keys | {"recruitment.stocking": 1})
    model = CatchModel(case, EDGES, True, False, "")
    cohorts = Cohorts(model, model.population.wild_share)
    recruits = np.append(np.ones(cohorts.earlier), np.full(6, 2.0))
    inputs = Inputs(np.full(6, 0.3), recruits, model.selectivity(FISHING))
    ours = rebin(cohorts.final_stock(cohorts.solve(inputs)), model.fine, EDGES)
    run = ff.simulate(case, rule=ff.Rule(threshold=0, stocking=2), engine="compiled")
    faces = np.append(0, run.length_width.cumsum())
    theirs = rebin((run.density[-1] * run.length_width).values, faces, EDGES)
    assert ours[middles(EDGES) > 15] == approx(theirs[middles(EDGES) > 15], abs=0.03 * ours.max())
    assert ours.sum() == approx(run.final_population, rel=0.03)


def test_a_strong_year_class_is_not_taken_for_fishing(tmp_path):
    recruits = np.ones(38)
    recruits[33] = 6
    data = sheet(catches(np.random.default_rng(0), np.full(8, 0.3), recruits, 1500))
    (file := tmp_path / "stock.toml").write_text(tomlkit.dumps(STOCK))
    steady, dynamic = (ff.fit_lengths(data, file, dynamic=flag) for flag in (False, True))
    assert steady.fishing_rate > 0.5
    assert dynamic.fishing_rate == approx(0.3, abs=0.08)
    assert dynamic.yearly_recruitment.idxmax() == 2004
    ff.update_case(file, dynamic)
    run = ff.simulate(file, engine="compiled")
    assert run.population[0] == approx(dynamic.final_stock.sum(), rel=1e-3)


@pytest.mark.parametrize(
    ("years", "keys", "cause"),
    [
        (2, {}, "three years"),
        (3, {"growth.stunting": 1e-3, "crowding.index": "biomass"}, "growth.stunting"),
    ],
)
def test_what_it_cannot_do_is_refused(years, keys, cause):
    case = ff.load_case(STOCK, keys | {"recruitment.stocking": 100})
    with pytest.raises(ff.InputError, match=cause):
        ff.fit_lengths(series(0, years, 200)[0], case, dynamic=True)


def test_steady_recruitment_starts_the_case_on_its_steady_stock():
    years = pd.concat([exact(5).assign(year=year) for year in range(2001, 2005)])
    fit = ff.fit_lengths(years, STOCK, dynamic=True, sample_size=1000)
    assert fit.yearly_recruitment.values == approx(np.ones(4), abs=0.03)
    assert fit.fishing_rate == approx(0.3, rel=0.03)
