"""What qualifies a column, and what stands beside it, is applied, harmless or refused."""

import io

import numpy as np
import pandas as pd
import pytest

import fipy_fishery as ff
from fipy_fishery._tables.headings import heading
from tests.stocks import approx, cod, notes_of, warnings_of

AGES = np.repeat(np.arange(1.0, 9), 3)
LENGTHS = 60 * (1 - np.exp(-0.3 * AGES)) + np.tile([-1, 0.2, 1], 8)
FISH = pd.DataFrame({"age": AGES, "length": LENGTHS})
COUNTS = np.tile([9, 2, 1, 5], 6)


@pytest.mark.parametrize(
    ("header", "role", "said"),
    [
        *(
            (h, "age", {"unit": "month"})
            for h in ("Edad (meses)", "age.mo", "Alter_Monate", "agemonths")
        ),
        *((h, "age", {"unit": "day"}) for h in ("Âge en jours", "age_d", "Alder [dager]")),
        *((h, "length", {"unit": "in"}) for h in ("Length (in)", "tl_in", "Length in inches")),
        ("Length_in_mm", "length", {"unit": "mm"}),
        ("Longueur à la fourche (cm)", "length", {"length_kind": "fork"}),
        ("Length in 2019", "length", {"unit": None}),
        ("Fork.Length..mm.", "length", {"unit": "mm", "length_kind": "fork"}),
        ("MeanLengthCm", "length", {"unit": "cm"}),
        *((h, "number", {"multiple": 1e3}) for h in ("Anzahl (Tsd.)", "n_x1000", "N (10³)")),
        ("Reclutas (edad 1, millones)", "recruits", {"multiple": 1e6, "age": 1}),
        ("SSB ('000 t)", "stock", {"multiple": 1e3, "unit": "t"}),
        ("Pris (NOK/kg)", "price", {"unit": "kg", "currency": "nok"}),
        ("Stocked (fish/year)", "number", {"multiple": 1}),
    ],
)
def test_headers_that_are_understood(header, role, said):
    found = heading(header, role)
    assert {name: getattr(found, name) for name in said} == said
    assert found.match > 1
    assert not found.unknown


@pytest.mark.parametrize(
    "header",
    [
        "age (kk)",
        "age_m",
        "age.quarters",
        "Age [10 d]",
        "Возраст (мес)",
        "log age",
        "Age/12",
    ],
)
def test_any_other_qualifier_is_refused_and_the_option_settles_it(header):
    frame = pd.DataFrame({header: 12 * AGES, "length": LENGTHS})
    with pytest.raises(ff.InputError, match=r"not understood.*--age-unit"):
        ff.fit_growth(frame, age=header)
    assert ff.fit_growth(frame, age=header, age_unit="months").k == approx(ff.fit_growth(FISH).k)


def test_a_column_that_the_user_names_is_taken_as_it_is():
    fit = ff.fit_growth(FISH.rename(columns={"age": "age_reader2"}), age="age_reader2")
    assert fit.k == approx(ff.fit_growth(FISH).k)
    assert "If 'reader2' is a unit, give it with --age-unit" in warnings_of(fit)


def test_a_count_gives_the_fit_of_the_fish_written_out():
    written_out = ff.fit_growth(FISH.loc[FISH.index.repeat(COUNTS)])
    for header in ("count", "Antall", "number"):
        fit = ff.fit_growth(FISH.assign(**{header: COUNTS}))
        assert [fit.l_inf, fit.k_se, fit.fish] == approx([written_out.l_inf, written_out.k_se, 102])
    assert ff.fit_growth(FISH.assign(n=COUNTS), number="none").k == approx(ff.fit_growth(FISH).k)


@pytest.mark.parametrize(
    "beside",
    [
        {"n": np.arange(24) + 1},
        {"Fish": np.random.default_rng(0).permutation(24) + 500},
        {"No.": np.tile([1, 2, 3], 8)},
        {"number": np.arange(24) * 3 + 100},
        {"Fish ID": COUNTS},
    ],
)
def test_a_running_number_is_no_count(beside):
    assert ff.fit_growth(FISH.assign(**beside)).k == approx(ff.fit_growth(FISH).k)


def test_what_may_be_either_is_asked_about():
    with pytest.raises(ff.InputError, match="--number none"):
        ff.fit_growth(FISH.assign(number=np.random.default_rng(0).permutation(900)[:24]))
    with pytest.raises(ff.InputError, match="for all the fish in a row"):
        ff.fit_weight(FISH.assign(n=COUNTS, weight=COUNTS * 0.01 * LENGTHS**3))


def test_groups_are_named_when_they_are_pooled():
    frame = FISH.assign(Sexo=["M", "H"] * 12, vuosi=[2020, 2021] * 12, species=["a", "b"] * 12)
    notes = notes_of(ff.fit_growth(frame, where={"species": "*"}))
    assert all(f"2 {group}" in notes for group in ("sexes", "years", "species"))


def test_ages_written_with_a_plus_are_not_all_left_out():
    fit = ff.fit_growth(FISH.assign(age=[f"{age:g}+" for age in AGES]))
    assert (fit.rows, fit.k) == (24, approx(ff.fit_growth(FISH).k))
    assert "as whole years" in warnings_of(fit)


def test_a_lag_follows_the_years_through_gaps_and_any_order():
    stock = np.random.default_rng(1).uniform(10, 200, 14)
    recruits = np.roll(8 * stock / (1 + stock / 50), 3)
    frame = pd.DataFrame({"year": 2000 + np.arange(14), "ssb": stock, "rec": recruits})
    for table, rows in ((frame.drop(5)[::-1], 9), (frame.drop(columns="year"), 11)):
        fit = ff.fit_recruitment(table, lag=3)
        assert [fit.slope, fit.capacity, fit.rows] == approx([8, 50, rows])


def table(text):
    return pd.read_csv(io.StringIO(text), sep=";", dtype=str)


@pytest.mark.parametrize(
    "grades", ["<20;1\n20-59;2\n60+;3", "0-20;1\n20 - 60;2\n>60;3", "0-19,9;1\n20-59,9;2\n60-130;3"]
)
def test_price_grades_as_ranges(grades):
    case = cod(price__table=table(f"Talla (cm);Precio ($/kg)\n{grades}"))
    assert case.price.table == ((0, 1), (20, 2), (60, 3))
    assert "money" not in warnings_of(ff.steady_state(case))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("length;price\n0-39;1\n50-60;2", "ends at 39 but the next starts at 50"),
        ("length;price;currency\n0;1;NOK\n50;2;GBP", "2 units"),
        ("length;price;unit\n0;150;cents/lb", "not understood"),
        ("length;price\n0;1\n0;2", "lines 2 and 3 give different values of price"),
        ("length;price\n0;1 €\n50;2 $", "Use one currency"),
        ("length;price;year\n0;1;2020\n50;2;2021", "2 years"),
    ],
)
def test_prices_in_doubt(text, message):
    with pytest.raises(ff.InputError, match=message):
        cod(price__table=table(text))


@pytest.mark.parametrize(
    "text",
    [
        "length;n\n20-24;7\n25-29;5\n30+;2",
        "Length (lower bound);n\n20;7\n25;5\n30;2",
        "length;n\n(20,25];7\n(25,30];5\n(30,35];2",
        "LngtCode;LngtClass;n\n.;225;7\n0;275;5\n.;325;2",
        "X22.5;X27.5;X32.5\n7;5;2",
        "lake;20-25;25-30;30-35;Total\nA;7;5;2;14",
        "length;sex;n\n22.5;F;3\n22.5;M;4\n27.5;F;5\n32.5;M;2",
    ],
)
def test_length_classes(text):
    start = cod(initial__state="table", initial__table=table(text)).initial.table
    assert start == ((22.5, 7), (27.5, 5), (32.5, 2))


def test_stacked_blocks_are_chosen_by_their_titles(tmp_path):
    (path := tmp_path / "t.csv").write_text(
        "Spring\nlength,n\n30,1\n40,2\n\nAutumn\nlength,n\n30,5\n40,6"
    )
    with pytest.raises(ff.InputError, match=r"2 blocks \(Spring, Autumn\)"):
        cod(initial__state="table", initial__table=path)
    chosen = {"file": path, "where": {"block": "Autumn"}}
    assert cod(initial__state="table", initial__table=chosen).initial.table == ((30, 5), (40, 6))


def test_a_unit_in_a_title_is_pointed_out_and_an_option_applies_it(tmp_path):
    (path := tmp_path / "t.csv").write_text("Releases, in thousands\nyear,number\n2020,5\n")
    assert "names a unit" in warnings_of(ff.steady_state(cod(recruitment__series=path)))
    case = cod(recruitment__series={"file": path, "number_unit": "thousands"})
    assert case.recruitment.series == ((2020, 5000),)


def test_an_encoding_is_named_not_guessed(tmp_path):
    (path := tmp_path / "t.csv").write_bytes(FISH.assign(湖泊="太湖鲈鱼").to_csv().encode("gbk"))
    assert "--encoding" in warnings_of(ff.fit_growth(path))
    assert "'湖泊'" in notes_of(ff.fit_growth(path, encoding="gbk"))
    with pytest.raises(ff.InputError, match="'klingon' is not known"):
        ff.fit_growth(path, encoding="klingon")


@pytest.mark.parametrize(
    "beside",
    [
        {"State": "MO"},
        {"Depth_unit": "m"},
        {"Effort unit": "days"},
        {"Management unit": [1, 2] * 12},
        {"Weight": [1950, 2050] * 12},
        {"Min length": LENGTHS - 3},
        {"Unit": "g", "weight": 5},
        {"Zona": ["Alta", "Media"] * 12},
    ],
)
def test_other_columns_that_change_nothing(beside):
    fit = ff.fit_growth(pd.DataFrame(beside, FISH.index).assign(age=AGES, mean_length=LENGTHS))
    assert [fit.l_inf, fit.k] == approx([ff.fit_growth(FISH).l_inf, ff.fit_growth(FISH).k])
    assert (fit.l_inf.units, warnings_of(fit)) == ("as in the data", "")


def test_a_column_of_units_serves_only_its_own_measure(tmp_path):
    stock = np.linspace(10, 200, 9)
    frame = pd.DataFrame({"SSB": stock, "Recruits": 8 * stock / (1 + stock / 50)})
    fit = ff.fit_recruitment(frame.assign(UnitOfRecruitment="thousands", Stock="cod"))
    assert [fit.slope, fit.capacity] == approx([8000, 50])
    with pytest.raises(ff.InputError, match="--stock-unit or --recruits-unit"):
        ff.fit_recruitment(frame.assign(Units="thousands"))
    rows = frame.assign(Recruits=np.roll(frame.Recruits, 2)).set_axis(range(2000, 2009))[::-1]
    (path := tmp_path / "t.csv").write_text(
        "Return year,SSB,R\n,,Age 2\n,tonnes,thousands\n" + rows.to_csv(header=False)
    )
    assert ff.fit_recruitment(path).slope == approx(8000)


@pytest.mark.parametrize(
    ("text", "options", "total", "said"),
    [
        ("Year,Thousands\n2020,5", {"number": "Thousands"}, 5000, ""),
        ("Stocking of cod\n2020,500\n2021,600", {}, 1100, "header is missing"),
        ("Year,Site,N\n2020,A,5\n2020,B,4\n2020,All,9", {}, 18, "line 4: this row equals the sum"),
        ("Year,N,Note\n2020,5,\n2021,6,Total of two", {}, 5, "left out line 3 as totals"),
        ("Site,Year,N\nA,2020,5\n,2021,6", {"where": {"Site": "A"}}, 5, "1 rows with no Site"),
        ("Year,N\n2020,5\n\nNote:,numbers in thousands", {}, 5, "names a unit"),
    ],
)
def test_stocking_records_in_doubt_say_so(tmp_path, text, options, total, said):
    (path := tmp_path / "t.csv").write_text(text)
    case = cod(recruitment__series={"file": path} | options)
    assert sum(fish for _, fish in case.recruitment.series) == total
    assert said in warnings_of(ff.steady_state(case))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Year,Quantity,Unit\n2020,500,kg", "'kg' in the column of units"),
        ("Jahr,Anzahl\n2020,12.500\n2021,8.250", "thousands separator"),
        ("Year,Number,\n,Males,Females\n2020,5,6", "could each be the number"),
        ("Year,N,SubFactor\n2020,5,10", "not understood"),
    ],
)
def test_stocking_records_that_are_refused(tmp_path, text, message):
    (path := tmp_path / "t.csv").write_text(text)
    with pytest.raises(ff.InputError, match=message):
        cod(recruitment__series=path)
