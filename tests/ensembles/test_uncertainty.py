import numpy as np
import pytest
import xarray as xr

import fipy_fishery as ff
from fipy_fishery._case.draws import make_draws
from fipy_fishery._ensembles import curves, uncertainty
from fipy_fishery._ensembles.importance import importance
from fipy_fishery._ensembles.robust import _risk
from fipy_fishery._problem.problem import Problem
from fipy_fishery._progress import listening
from tests.stocks import approx, cod, input_case, warnings_of


def doubting(spreads, **section):
    return cod({"uncertainty": {"parameters": spreads, **section}})


def test_zero_spread_gives_the_deterministic_answer():
    result = ff.uncertainty(
        doubting({"mortality.rate": {"distribution": "lognormal", "cv": 0}}), draws=4
    )
    best = ff.optimize_threshold("cod", engine="compiled")
    assert np.ptp(result.best_threshold.values) == 0
    for name in ("robust_threshold", "best_threshold_05", "best_threshold_95"):
        assert result[name] == approx(best.threshold, abs=0.05)
    assert result.robust_objective == approx(best.revenue, rel=1e-5)
    assert [result.robust_low, result.robust_high] == approx(
        [best.near_best_low, best.near_best_high], abs=0.05
    )
    assert set(result.spr_risk.values) == {0, 1}


def test_expectation_risk_and_spread_against_quadrature():
    case = doubting({"harvest.max_rate": {"distribution": "uniform", "low": 0.25, "high": 1}})
    result, (nodes, weights) = ff.uncertainty(case, draws=128), np.polynomial.legendre.leggauss(6)
    thresholds = result.robust_threshold.item() + np.array([-0.3, 0, 0.3])
    curves = [
        ff.scan_thresholds(cod(harvest__max_rate=0.625 + 0.375 * x), thresholds).revenue
        for x in nodes
    ]
    mean = weights @ np.array(curves) / 2
    assert mean.argmax() == 1
    assert result.robust_objective == approx(mean[1], rel=5e-4)
    median = ff.optimize_threshold(cod(harvest__max_rate=0.625), engine="compiled").threshold
    assert result.best_threshold_50 == approx(median, abs=0.15)
    # SPR falls as the rate rises, so the risk is the share of rates above the reference point.
    limit = ff.reference_points(case, thresholds[1], spr_target=0.3).f_spr
    assert result.robust_spr_risk == approx((1 - limit) / 0.75, abs=0.02)
    ninth_decile = ff.steady_state(cod(harvest__max_rate=0.925), result.cautious_threshold)
    assert ninth_decile.spr == approx(0.3, abs=2e-3)


def test_draws_have_the_stated_moments():
    spreads = {
        "mortality.rate": {"distribution": "lognormal", "cv": 0.5},
        "price.per_weight": {"distribution": "normal", "mean": 3, "sd": 0.2},
        "harvest.max_rate": {"distribution": "triangular", "low": 0.1, "high": 1.5},
    }
    fit = {"keys": ["growth.l_inf", "growth.k"], "covariance": [[4, -0.018], [-0.018, 1e-4]]}
    case = doubting(
        spreads, fits={"growth": fit}, recruitment_cv=0.6, recruitment_autocorrelation=0.5
    )
    drawn = make_draws(case, 8192, 1, 20)
    values, yearly = drawn.values, drawn.recruitment_multipliers
    assert [values[key].mean() for key in spreads] == approx([0.2, 3, 0.7], rel=2e-3)
    assert [values[key].std() for key in list(spreads)[:2]] == approx([0.1, 0.2], rel=1e-2)
    assert np.cov(values["growth.l_inf"], values["growth.k"]) == approx(
        np.array(fit["covariance"]), rel=1e-2
    )
    assert yearly.mean(0) == approx(1, abs=5e-3)
    assert yearly.std(0) == approx(0.6, rel=4e-2)
    assert np.corrcoef(np.log(yearly[:, 9]), np.log(yearly[:, 10]))[0, 1] == approx(0.5, abs=0.01)


def test_random_recruitment_keeps_the_mean_where_the_model_is_linear():
    case = ff.load_case(
        doubting({}, recruitment_cv=0.5), {"growth.crowding": 0, "mortality.crowding": 0}
    )
    result = ff.uncertainty(case, draws=64)
    steady = ff.optimize_threshold(case, engine="compiled")
    assert result.robust_objective == approx(steady.revenue, rel=5e-3)
    assert (result.objective_quantile[-1, 8] / result.objective_quantile[0, 8]) > 1.1


def test_sobol_indices_of_a_known_function():
    a, b, c, d = np.random.default_rng(0).normal(size=(4, 4000, 1))
    found = importance(
        {"a": a, "pair": np.hstack((b, c)), "d": d}, (2 * a + b * c + a * b).ravel(), False, 0
    )
    assert found.values["sobol_first"][1] == approx([4 / 6, 1 / 6, 0], abs=0.02)
    assert found.values["sobol_total"][1] == approx([5 / 6, 2 / 6, 0], abs=0.02)


def test_invalid_draws_are_counted_and_explained():
    result = ff.uncertainty(
        doubting({"growth.l_inf": {"distribution": "uniform", "low": 125, "high": 145}}), draws=32
    )
    assert result.invalid_draws == 8
    assert (result.valid == (result.drawn_value[:, 0] > 130)).all()
    assert "8 of 32 draws are invalid" in warnings_of(result)
    assert "must be below growth.l_inf" in warnings_of(result)


def test_an_interrupted_ensemble_resumes_and_leaves_nothing_behind(tmp_path, monkeypatch):
    def interrupt(task, done, total):
        if task == "Optimising each draw" and done == 2:
            raise KeyboardInterrupt

    options = {"draws": 48, "seed": 5, "workers": 1}
    with listening(interrupt), pytest.raises(KeyboardInterrupt):
        ff.uncertainty("cod", checkpoint=tmp_path, **options)
    whole, solved, solve = ff.uncertainty("cod", **options), [], uncertainty.solve_batch
    monkeypatch.setattr(uncertainty, "solve_batch", lambda *task: solved.append(1) or solve(*task))
    xr.testing.assert_identical(ff.uncertainty("cod", checkpoint=tmp_path, **options), whole)
    assert len(solved) == 1
    assert not list(tmp_path.iterdir())


def test_a_robust_threshold_at_a_price_grade():
    case = ff.load_case(doubting({}), {"price.table": [[0, 1], [70, 2]]})
    result = ff.uncertainty(case, draws=2)
    assert result.robust_threshold == 70
    assert result.robust_objective == approx(
        ff.simulate(case, 70, engine="compiled").revenue, rel=3e-4
    )


def test_keys_that_a_python_law_replaces_cannot_be_varied():
    case = cod(economics__horizon=1).with_laws(mortality=lambda e, length: 0.2)
    with pytest.raises(ff.InputError, match="has no effect"):
        ff.sensitivity(case, {"mortality.rate": [0.1]})
    with pytest.raises(ff.InputError, match="has no effect"):
        make_draws(case, 2, 0, 1)


def test_draws_that_never_mature_miss_the_target():
    spread = {"growth.l_inf": {"distribution": "uniform", "low": 80, "high": 160}}
    changes = {"sizes.maximum": None, "fertility.maturity": 100, "economics.horizon": 5}
    result = ff.uncertainty(ff.load_case(doubting(spread), changes), draws=16, spr_target=1e-9)
    assert result.robust_spr_risk == (result.drawn_value < 100).mean() == 0.25
    assert "In 4 of 16 draws no fish grows long enough" in warnings_of(result)


def test_the_cautious_size_is_missed_in_at_most_one_draw_of_ten():
    """With 64 draws, the tenth quantile lies beyond the seventh draw, which is 11%."""
    sizes = np.linspace(0, 100, 11)
    spr = sizes / 100 * np.linspace(0.5, 1, 64)[:, None]
    cautious = _risk(sizes, spr, 0.3, -sizes, 0.0)["cautious_threshold"]
    assert cautious == approx(30 / spr[6, -1], abs=0.05)
    assert (cautious / 100 * spr[:, -1] < 0.3).sum() == 6


def test_a_draws_spr_is_solved_on_both_sides_of_the_target():
    sizes = np.linspace(0, 84, 20)
    guide = curves._spr(Problem(input_case("walleye")), sizes)
    draw = Problem(input_case("walleye", {"growth.k": 0.23, "uncertainty.spr_target": 0.62}))
    solved = curves._spr(draw, sizes)
    above = np.argmax(solved > 0.62)
    guided = curves._guided_spr(draw, sizes, guide)
    assert guided[above - 1 : above + 1] == approx(solved[above - 1 : above + 1], abs=1e-12)
    assert 1e-6 < np.abs(guided - solved).max() < 0.01
