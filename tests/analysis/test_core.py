"""The bag as one of the sums, in the steady adjoint and the test of stability."""

import pytest

import fipy_fishery as ff
from fipy_fishery._laws.bag import bag_share
from tests.stocks import BEVERTON_HOLT, FEATURES, UNCROWDED, approx, cod


@pytest.mark.parametrize("more", [{}, BEVERTON_HOLT | FEATURES["compliance"], FEATURES["stunting"]])
def test_without_discounting_the_long_run_size_under_a_bag_gives_the_best_steady_year(more):
    bag = {"harvest.threshold": 45, "harvest.bag": 1, "anglers.catch_per_trip": 3}
    case = cod(more, bag, economics__discount_rate=0, harvest__max_rate=1)
    best = ff.optimize_threshold(case, infinite=True, engine="compiled")
    assert best.long_run_threshold == approx(best.threshold, abs=0.05)


@pytest.mark.parametrize(("rate", "is_stable"), [(1, True), (4, False)])
def test_a_bag_can_make_a_state_unstable(rate, is_stable):
    """It does where fishing a little harder empties the bags enough to make it harder still."""
    plain = cod(UNCROWDED, BEVERTON_HOLT, harvest__threshold=30)
    share = bag_share(1, 20, 0)
    near = [ff.steady_state(plain, rule=ff.Rule(rate=rate * share * f)) for f in (1, 1.001)]
    legal = [(state.landing_rate / state.fishing_rate).item() for state in near]
    gain = (bag_share(1, 20 * legal[1] / legal[0], 0) / share - 1) / 0.001
    assert near[0].stable
    assert (gain < 1) == is_stable
    bag = {"harvest.max_rate": rate, "harvest.bag": 1, "anglers.catch_per_trip": 20}
    assert ff.steady_state(ff.load_case(plain, bag)).stable == is_stable
