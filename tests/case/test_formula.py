"""A formula is arithmetic, and nothing else."""

import numpy as np
import pytest

from fipy_fishery._case.formula import Formula

FISH = {"length": np.array([20.0, 50.0]), "age": 3.0, "weight": 2.0, "l_inf": 100.0, "k": 0.2}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 + 3 * 4 ^ 2", 50),
        ("-2 ^ 2", -4),
        ("2 ^ 3 ^ 2", 512),
        ("10^-2 * 1e2 + .5 + 2.E1", 21.5),
        ("k * (length / l_inf) ** -1", [1, 0.4]),
        ("max(length - 30, 0, 1) + min(age, weight)", [3, 22]),
        ("exp(log(sqrt(length * length)))", [20, 50]),
        ("length \u2212 2 \u00d7\n age", [14, 44]),
        ("9 ^ 9 ^ 9 ^ 9", np.inf),
        ("9" * 400, np.inf),
    ],
)
def test_arithmetic_is_as_on_paper(text, expected):
    assert Formula(text)(FISH) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("__import__('os')", "holds"),
        ("length.real", "not arithmetic"),
        ("open(length)", "not arithmetic"),
        ("exp(length)(2)", "not arithmetic"),
        ("exp(*length)", "not arithmetic"),
        ("length if age else k", "not arithmetic"),
        ("(k for k in length)", "not arithmetic"),
        ("True", "not arithmetic"),
        ("length // 2", "not arithmetic"),
        ("0,5 * length", "not arithmetic"),
        ("", "not arithmetic"),
        ("length > 3", "holds '>'"),
        ("2length", "to multiply"),
        ("0x10", "holds"),
        ("3j", "holds"),
        ("lenght", "Did you mean length"),
        ("log(length, 10)", "takes one value"),
        ("max(length)", "two values or more"),
        ("1+" * 600 + "1", "1,201 characters"),
        ("-" * 900 + "1", "deep"),
        ("(" * 400 + "1" + ")" * 400, "deep"),
        ("exp(" * 50 + "1" + ")" * 50, "deep"),
    ],
)
def test_anything_else_is_refused(text, said):
    with pytest.raises(ValueError, match=said):
        Formula(text)
