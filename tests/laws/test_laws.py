import numpy as np
import pytest
from scipy.integrate import quad

import fipy_fishery as ff
from fipy_fishery._laws.laws import stated_laws
from tests.stocks import FEATURES, UNCROWDED, approx, cod, uneven_laws


@pytest.mark.parametrize("case", [cod(), cod(FEATURES["gompertz"]), uneven_laws(cod())])
def test_growth_age_is_the_integral_of_slowness_and_length_its_inverse(case):
    growth = stated_laws(case).biology.usual_growth
    for length in (21.0, 70.0, 129.9):
        assert growth.age(length) == approx(quad(lambda x: 1 / growth.speed(x), 20, length)[0])
        assert growth.length(growth.age(length)) == approx(length, rel=1e-10)


@pytest.mark.parametrize(
    ("changes", "law", "points"),
    [
        (FEATURES["gompertz"], "weight", {10: 0.01}),
        (FEATURES["logistic gear"], "gear", {45: 0.5, 55: 0.95}),
        (FEATURES["dome gear"], "gear", {45: 0.5, 80: 0.95, 95: 0.5}),
        (FEATURES["gear table"], "gear", {20: 0.1, 45: 0.55, 130: 0.4}),
        (FEATURES["inverse mortality"], "mortality", {30: 0.4, 60: 0.2}),
        (FEATURES["logistic maturity"], "fertility", {65: 0.95 * 2 / 8}),
        ({}, "fertility", {49.9: 0, 65: 2 / 8}),
        (FEATURES["price grades"], "price_per_weight", {66.9: 1, 67: 1.6, 93: 2.5}),
        ({"price.table": [[40, 2], [60, 4]]}, "price_per_weight", {39: 1, 59: 2, 60: 4}),
        (
            {"price.table": [[40, 2], [60, 4]], "price.marks": "middle"},
            "price_per_weight",
            {20: 2, 51: 4},
        ),
        (
            {"price.table": [[40, 2], [60, 4]], "price.marks": "points"},
            "price_per_weight",
            {45: 2.5},
        ),
    ],
)
def test_laws_pass_through_their_defining_points(changes, law, points):
    laws, lengths = stated_laws(cod(changes)), np.array(list(points), float)
    found = getattr(laws.fleets[0] if law in ("gear", "price_per_weight") else laws.biology, law)
    assert found.at(lengths, laws.biology.usual) == approx(list(points.values()), abs=1e-4)


@pytest.mark.parametrize(("ratio", "loss"), [(0.3, 3e-4), (1, 2e-6), (4, 2e-6)])
def test_the_default_maximum_loses_almost_no_fish(ratio, loss):
    case = cod(UNCROWDED, sizes__maximum=None, mortality__rate=0.17 * ratio)
    assert ff.steady_state(case)["population"] == approx(5e4 / (0.17 * ratio), rel=loss)


def test_python_laws_are_held_to_the_standing_assumptions():
    with pytest.raises(ff.InputError, match="growth function gives -"):
        ff.steady_state(cod().with_laws(growth=lambda e, length: 100 - length))
    with pytest.raises(ff.InputError, match="mortality function gives nan"):
        ff.steady_state(cod().with_laws(mortality=lambda e, length: np.nan))


def test_the_compiled_engine_refuses_python_laws():
    with pytest.raises(ff.InputError, match="compiled engine cannot take a Python function"):
        ff.simulate(uneven_laws(cod()), 60, engine="compiled")
