import numpy as np
import pytest
from scipy import interpolate, optimize

from fipy_fishery._numerics import climb, root, smooth_curve
from tests.stocks import approx


def counted(function):
    def wrapped(place):
        wrapped.calls += 1
        return function(place)

    wrapped.calls = 0
    return wrapped


@pytest.mark.parametrize("seed", range(20))
def test_roots_and_peaks_match_scipy_in_as_few_calls(seed):
    centre, power, scale = np.random.default_rng(seed).uniform((0.1, 0.5, -30), (3.9, 4, 30))
    ours, theirs = (counted(lambda x: 10**scale * (x**power - centre**power)) for _ in "12")
    assert root(ours, 4, 0) == approx(optimize.brentq(theirs, 0, 4, rtol=1e-11), rel=1e-10)
    assert ours.calls <= theirs.calls + 4
    ours, theirs = (counted(lambda x: x**power * np.exp(-power * x / centre)) for _ in "12")
    optimize.minimize_scalar(lambda x: -theirs(x), bounds=(0, 4), options={"xatol": 1e-5})
    assert climb(ours, 0, 4, 1e-5).place == approx(centre, abs=1e-5)
    assert ours.calls <= theirs.calls + 4


def test_jumps_corners_ends_and_plateaus():
    assert root(lambda x: 1.0 if x > 0.3 else -2.0, 0, 1) == approx(0.3, rel=1e-10)
    assert root(lambda x: x, 0, 1) == 0
    assert climb(lambda x: -abs(x - 0.3), 0, 1, 1e-6).place == approx(0.3, abs=1e-6)
    assert climb(lambda x: x, 0, 1, 1e-6).place == approx(1, abs=1e-6)
    assert climb(lambda x: 2.0, 0, 1, 1e-6).value == 2


def test_the_curve_is_as_close_as_scipys_and_does_not_overshoot():
    places, at = np.sort([*np.linspace(0, 3, 14), np.pi / 2]), np.linspace(0.3, 2.7, 200)
    theirs = interpolate.PchipInterpolator(places, np.sin(places))(at) - np.sin(at)
    assert abs(smooth_curve(places, np.sin(places), at) - np.sin(at)).max() < 2 * abs(theirs).max()
    assert (np.diff(smooth_curve(places, 1.0 * (places > 1), at)) >= 0).all()
