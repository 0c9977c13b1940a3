import numpy as np
import pytest

from fipy_fishery._results.amounts import amount, amount_with_error, percent


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (3_911_687, "g/year", "3,910 kg a year"),
        (80_676, "kg/year", "80.7 tonnes a year"),
        (1_884_000, "$", "$1.88 million"),
        (-12.2, "$/year", "-$12.20 a year"),
        (999_999, "fish", "1 million fish"),
        (2.5e9, "EUR", "2.5 billion EUR"),
        (1, "year", "1 year"),
        (0.25, "1/year", "0.25 a year"),
        (0.0421, "kg", "0.0421 kg"),
    ],
)
def test_amounts(value, unit, text):
    assert amount(value, unit) == text


def test_a_value_ends_where_its_error_does():
    assert amount_with_error(900_900_951, 170_000, "EUR", True) == "900.9 +/- 0.2 million EUR"
    assert amount_with_error(173.968, 3.237, "mm", False) == "174.0 +/- 3.2 mm"
    random = np.random.default_rng(0)
    for value, share in 10 ** random.uniform((-1, -7), (5, 0), (300, 2)):
        text = amount_with_error(value, value * share, "1", True).replace(",", "")
        shown, error = map(float, text.split(" +/- "))
        assert abs(shown - value) <= 0.51 * error
        assert value * share <= 1.00001 * error <= max(2.1 * value * share, 2.1e-4 * value)


def test_shares_are_not_rounded_to_none_or_all():
    assert list(map(percent, (0, 0.004, 0.283, 0.998, 1))) == ["0%", "0.4%", "28%", "99.8%", "100%"]
