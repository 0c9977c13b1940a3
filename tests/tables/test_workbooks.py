import pytest

import fipy_fishery as ff
from tests.stocks import approx, cod, warnings_of
from tests.tables.books import KINDS, Styled, write_book


@pytest.fixture(params=KINDS)
def book(request, tmp_path):
    return lambda *rows, **layout: write_book(tmp_path / f"t.{request.param}", rows, **layout)


def series(path):
    return cod(recruitment__series=path).recruitment.series


@pytest.mark.parametrize("header", ["Selectivity", "Selectivity (%)"])
def test_percentages(book, header):
    path = book(["Length", header], [20, Styled(0.005, "0.0%")], [60, Styled(1, "0%")])
    assert cod(gear__law="table", gear__table=path).gear.table == ((20, 0.005), (60, 1))


def test_a_unit_and_a_currency_in_the_format(book):
    path = book(["Length", "Price"], [Styled(200, '0 "mm"'), Styled(2500, '0.00 "€/t"')])
    case = cod(price__table=path)
    assert case.price.table[0] == approx((20, 2.5))
    assert "prices in €, but the case's money is in $" in warnings_of(ff.steady_state(case))


def test_numbers_only_shown_in_thousands(tmp_path):
    rows = [["Year", "Number (thousands)"], [2020, Styled(5000, "#,##0,")]]
    assert series(write_book(tmp_path / "t.xlsx", rows)) == ((2020, 5000),)


def test_a_merged_label_fills_its_rows_but_a_merged_amount_is_refused(book):
    assert series(book(["Year", "N"], [2020, 5], ["", 7], merged=[(1, 2, 0)])) == ((2020, 12),)
    with pytest.raises(ff.InputError, match="merged cells B2:B3"):
        series(book(["Year", "N"], [2020, 5], [2021, ""], merged=[(1, 2, 1)]))


@pytest.mark.parametrize(("cell", "why"), [("#DIV/0!", "error #DIV/0!"), ("=B2*2", "no stored")])
def test_a_cell_without_a_value_matters_only_where_it_is_read(book, cell, why):
    path = book(["Year", "N"], [2020, 5], [2021, cell])
    if path.suffix == ".xls" and why == "no stored":  # it cannot be told from one that gives ""
        assert "1 with a missing value" in warnings_of(
            ff.steady_state(cod(recruitment__series=path))
        )
        return
    with pytest.raises(ff.InputError, match=f"cell B3 holds .*{why}"):
        series(book(["Year", "N"], [2020, 5], [2021, cell]))
    rows = ["Year", "N", "Cost"], [2020, 5, cell], ["Total", cell]
    assert series(book(*rows)) == ((2020, 5),)


def test_hidden_rows_are_named_and_hidden_sheets_passed_over(book, tmp_path):
    path = book(["Year", "N"], [2020, 5], [2021, 7], hidden_rows=[2], hidden_copy=True)
    result = ff.steady_state(cod(recruitment__series=path))
    assert "1 hidden or filtered rows (rows 3)" in warnings_of(result)
    assert "hidden or filtered" in ff.write_report(result, tmp_path / "r.html").read_text("utf-8")


def test_a_damaged_book(book):
    path = book(["Year", "N"], [2020, 5])
    path.write_bytes(path.read_bytes()[:600])
    with pytest.raises(ff.InputError, match="not a readable"):
        series(path)
