"""Several fleets in the core, and the bag as one of its sums."""

from dataclasses import replace

import numpy as np
import pytest

import fipy_fishery as ff
from fipy_fishery._laws.bag import bag_share
from fipy_fishery._problem.problem import Problem
from fipy_fishery._problem.totals import totals_of
from fipy_fishery._search.long_run import long_run
from fipy_fishery._solvers.adjoint import march_back, whole_run
from fipy_fishery._solvers.history import Terminal
from fipy_fishery._solvers.schemes import SCHEMES
from tests.stocks import BEVERTON_HOLT, FEATURES, UNCROWDED, approx, cod

BUSY = FEATURES["open season"] | FEATURES["compliance"] | FEATURES["profit"] | BEVERTON_HOLT
BUSY |= {"economics.horizon": 2, "harvest.threshold": 45}


def whole_and_parts(keys):
    whole = Problem(cod(BUSY, keys))
    parts = tuple(replace(whole.laws.fleet, share_of_rate=share) for share in (0.25, 0.75))
    return whole, Problem(replace(whole.laws, fleets=parts))


@pytest.mark.parametrize("keys", [{}, FEATURES["bag"]], ids=["no bag", "bag"])
def test_two_parts_of_a_fleet_keep_its_steady_accounts(keys):
    whole, parts = whole_and_parts(keys)
    rule = whole.today.at(55)
    one, two = whole.steady.under(rule), parts.steady.under(rule)
    assert two.yearly == approx(one.yearly, rel=1e-6)
    assert two.accounts.by_fleet[0].weight == approx(one.yearly.weight / 4, rel=1e-6)
    assert two.stable == one.stable
    best = [long_run(problem, rule, True).lives.management.threshold for problem in (whole, parts)]
    assert best[1] == approx(best[0], rel=1e-5)


@pytest.mark.parametrize("keys", [{}, FEATURES["bag"]], ids=["no bag", "bag"])
@pytest.mark.parametrize(
    ("scheme", "engine"), [(n, e) for n, s in SCHEMES.items() for e in s.forward]
)
def test_two_parts_of_a_fleet_make_its_run(keys, scheme, engine):
    whole, parts = whole_and_parts(keys)
    rule, resolution = whole.today.at(55), whole.resolution(40, SCHEMES[scheme])
    one, two = (problem.run(resolution, rule, engine) for problem in (whole, parts))
    assert two.totals == approx(one.totals, rel=1e-7)
    assert two.discounted_accounts.by_fleet[1].revenue == approx(
        0.75 * one.earned.revenue, rel=1e-7
    )
    assert np.ravel(totals_of(parts, resolution, [rule], engine)) == approx(one.totals, rel=1e-7)
    if not rule.bag:
        assert shadow(parts, resolution, rule, engine) == approx(
            shadow(whole, resolution, rule, engine)
        )


def shadow(problem, resolution, rule, engine):
    on_mesh = problem.discretise(resolution, rule)
    legs = whole_run(on_mesh, rule, engine, problem.objective)
    nothing = Terminal(np.zeros(on_mesh.cells.size))
    *_, first = march_back(on_mesh, legs, problem.objective, nothing, True, engine)
    return first.shadow[0]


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
