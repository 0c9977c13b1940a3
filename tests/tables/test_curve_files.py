"""Curves that a case names by file."""

import pytest

import fipy_fishery as ff
from fipy_fishery._case.paths import value_at
from tests.reference_stock import stock
from tests.stocks import approx, warnings_of


def with_file(folder, key, text, **section):
    (folder / "rows.csv").write_text(text)
    name, field = key.split(".")
    rest = {"maturity": 50} if key == "fertility.table" else {}
    return stock({name: rest | section | {field: str(folder / "rows.csv")}})


@pytest.mark.parametrize(
    ("key", "text", "by", "rows"),
    [
        ("mortality.table", "Age,M\n1,0.8\n2,0.4\n3+,0.2", "age", [[1, 0.8], [2, 0.4], [3, 0.2]]),
        (
            "mortality.table",
            "TL (mm),M (per year)\n100,0.8\n600,0.2",
            "length",
            [[10, 0.8], [60, 0.2]],
        ),
        (
            "weight.table",
            "age (months);weight (g)\n12;110,5\n24;400,5",
            "age",
            [[1, 0.1105], [2, 0.4005]],
        ),
        (
            "fertility.maturity_table",
            "length,mature (%)\n40,10\n60,90",
            "length",
            [[40, 0.1], [60, 0.9]],
        ),
        ("fertility.table", "age,eggs (thousands)\n3,20\n4,55", "age", [[3, 2e4], [4, 5.5e4]]),
        ("gear.table", "age,selectivity\n2,0.5\n3,1", "age", [[2, 0.5], [3, 1]]),
        ("price.table", "age,price\n0,1\n4,3", "age", [[0, 1], [4, 3]]),
        ("costs.per_fish", "length,cost ($)\n20,0.1\n80,0.5", None, [[20, 0.1], [80, 0.5]]),
        (
            "costs.per_stocked",
            "length (mm),cost per fish\n50,0.1\n90,0.5",
            None,
            [[5, 0.1], [9, 0.5]],
        ),
    ],
)
def test_a_file_is_read_in_the_cases_units(tmp_path, key, text, by, rows):
    case = with_file(tmp_path, key, text)
    assert list(map(list, value_at(case, key))) == [approx(row) for row in rows]
    assert value_at(case, f"{key.split('.')[0]}.by") == by


def test_a_file_with_both_goes_by_length_unless_the_case_says_age(tmp_path):
    text = "age,length,weight\n1,18,0.06\n2,33,0.36"
    assert with_file(tmp_path, "weight.table", text).weight.table[0][0] == 18
    assert with_file(tmp_path, "weight.table", text, by="age").weight.table[0][0] == 1


@pytest.mark.parametrize(
    ("key", "text", "section", "said"),
    [
        ("mortality.table", "age,M (per month)\n1,0.1\n2,0.1", {}, "mortality.table"),
        ("mortality.table", "age,M\n1,30%\n2,20%", {}, "mortality.table"),
        ("mortality.table", "age,sex,M\n1,F,0.2\n1,M,0.3", {"by": "age"}, "different values"),
        (
            "fertility.table",
            "age,eggs\n3,1\n4,2",
            {"maturity": None, "maturity_table": [[40, 1]]},
            "by length",
        ),
    ],
)
def test_a_file_that_could_be_misread_is_refused(tmp_path, key, text, section, said):
    with pytest.raises(ff.InputError, match=said):
        with_file(tmp_path, key, text, **section)


def test_costs_in_another_currency_are_warned_of(tmp_path):
    with pytest.warns(ff.FisheryWarning, match="costs in EUR"):
        case = with_file(tmp_path, "costs.per_fish", "length,cost (EUR)\n20,0.1\n80,0.5")
    assert "EUR" in warnings_of(ff.steady_state(case))
