import numpy as np
import pytest

import fipy_fishery as ff
from tests.stocks import BEVERTON_HOLT, SHORT, approx, cod, each_feature, orders, warnings_of


def test_the_default_scan_is_good_to_1e_4():
    scan = ff.scan_thresholds("cod", [40, 60, 66.45, 80])
    assert scan.revenue.dims == ("threshold",)
    assert scan.revenue.values == approx([1731513, 1953934, 1958895, 1803632], rel=1e-4)


@each_feature
def test_errors_are_honest_along_the_whole_scan(feature):
    case, thresholds = cod(feature, economics__horizon=20), np.linspace(22, 89, 24)
    fine, finest = (ff.scan_thresholds(case, thresholds, cells=n).revenue for n in (500, 1000))
    truth = (4 * finest - fine) / 3
    for cells in (None, 200):
        scan = ff.scan_thresholds(case, thresholds, cells=cells)
        assert (abs(scan.revenue - truth) <= 2 * scan.revenue_error + 1e-6 * truth).all(), cells


def test_threads_and_engines_change_nothing():
    thresholds = np.linspace(20, 130, 60)
    one, two = (ff.scan_thresholds("cod", thresholds, cells=200, workers=n) for n in (1, 2))
    assert (one.revenue == two.revenue).all()
    record, kernel = (
        ff.scan_thresholds(cod(SHORT), [50], cells=20, engine=e) for e in ("fipy", None)
    )
    assert record.revenue.item() == approx(kernel.revenue.item(), rel=1e-8)
    assert "accuracy" in warnings_of(kernel)


def test_the_trade_off_is_efficient_from_the_best_threshold_up():
    curve = ff.trade_off("cod", [75.41, 40, 64, 100, 60])
    assert list(curve.efficient) == [True, False, True, True, False]
    assert curve.spr[0] == approx(0.4, abs=1e-4)


@pytest.mark.parametrize("thresholds", [[], [-1], 60, "60"])
def test_bad_thresholds(thresholds):
    with pytest.raises(ff.InputError, match="threshold"):
        ff.scan_thresholds("cod", thresholds)


@pytest.mark.parametrize(("scheme", "order"), [("limited", 2), ("upwind", 1)])
def test_the_convergence_study(scheme, order):
    study = ff.convergence("cod", 66.45, cells=[400, 50, 100, 200], scheme=scheme)
    assert study.observed_order[2:].values == approx(orders(np.diff(study.revenue)))
    assert study.observed_order[2:].values == approx(order, abs=0.1 if order == 2 else 0.2)
    assert study.revenue_limit == approx(1958895, rel=5e-4 if order == 1 else 2e-6)


def test_the_time_step_study():
    study = ff.convergence("cod", 66.45, cells=100, courants=[0.8, 0.5, 0.1], scheme="upwind")
    assert study.observed_order[-1] == approx(1, abs=0.02)
    with pytest.raises(ff.InputError, match="three"):
        ff.convergence("cod", 66.45, cells=[50, 100])


@pytest.mark.parametrize("slope", [1.2, 1.5, 3])
def test_runs_that_stop_once_settled_lose_nothing_even_near_collapse(slope):
    case = cod(
        BEVERTON_HOLT, recruitment__slope=slope, economics__horizon=200, economics__discount_rate=0
    )
    thresholds = [60, 80, 100, 120]
    fine, finest = (ff.scan_thresholds(case, thresholds, cells=n).revenue for n in (400, 800))
    scan = ff.scan_thresholds(case, thresholds)
    assert (abs(scan.revenue - (4 * finest - fine) / 3) <= scan.revenue_error).all()
