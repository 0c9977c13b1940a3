import pytest

import fipy_fishery as ff
from fipy_fishery._numerics import climb, root
from tests.stocks import approx


def test_jumps_corners_ends_and_plateaus():
    assert root(lambda x: 1.0 if x > 0.3 else -2.0, 0, 1) == approx(0.3, rel=1e-10)
    assert root(lambda x: x - 1e-120, 1, 0) == approx(1e-120, rel=1e-10, abs=0)
    assert root(lambda x: x, 0, 1) == 0
    assert climb(lambda x: -abs(x - 0.3), 0, 1, 1e-6).place == approx(0.3, abs=1e-6)
    assert climb(lambda x: x, 0, 1, 1e-6).place == approx(1, abs=1e-6)
    assert climb(lambda x: 2.0, 0, 1, 1e-6).value == 2


def test_a_missing_root_is_a_named_error_and_the_functions_own_error_passes():
    with pytest.raises(ff.ConvergenceError, match="root"):
        root(lambda x: 1 + x, 0, 1)
    with pytest.raises(ff.InputError, match="no such case"):
        root(lambda x: ff.load_case("haddock"), 0, 1)
