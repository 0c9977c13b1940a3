import numpy as np
import pytest

from fipy_fishery._laws.bins import rebin
from fipy_fishery._mesh.projection import Hats
from fipy_fishery._problem.problem import Problem
from tests.stocks import approx, cod


def discretised(case, cells):
    problem = Problem(case)
    return problem.discretise(problem.resolution(cells), problem.today)


def test_hats_keep_the_size_and_the_place_of_a_range_in_each_group():
    cells = discretised(cod(recruitment__release_length=33), 20).cells
    low, high = np.sort(np.random.default_rng(1).uniform(45, 120, (2, 50)), axis=0)
    hats = Hats(lambda length, _: [np.ones(length.shape)], cells, ())
    (between,) = hats.above(low) - hats.above(high)
    for group in range(2):
        own, start, end = (
            between[:, cells.of(group)],
            *cells.position(np.array([low, high]))[..., group],
        )
        assert own.sum(1) == approx(end - start)
        assert own @ (cells.left_face[cells.of(group)] + 0.5) == approx((end**2 - start**2) / 2)
    assert hats.whole == approx(1)


def test_rebinning_shares_out_by_overlap():
    assert rebin(np.array([4.0, 6.0]), np.array([0.0, 2, 5]), np.array([-1.0, 1, 3, 9])) == approx(
        [2, 4, 4]
    )


@pytest.mark.parametrize("cells", [4, 37, 500])
@pytest.mark.parametrize(
    ("season", "last_part"), [(None, 0.5), ([0.3, 0.31], 1), ([0.9, 0.1], 0.5), ([0.6, 1], 0)]
)
def test_the_total_stocked_is_exact_whatever_the_step(cells, season, last_part):
    case = cod(recruitment__series=[10, 0, 30], recruitment__season=season, economics__horizon=4.5)
    stocked = discretised(case, cells).calendar.stocked
    assert stocked.sum() == approx(40 + 5e4 * (1 + last_part), rel=1e-12)
