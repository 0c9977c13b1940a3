"""Synthetic files that imitate real ones, each with its right answer or its true refusal."""

from pathlib import Path

import pytest

import fipy_fishery as ff
from tests.stocks import approx, cod, notes_of, warnings_of

SAMPLES = Path(__file__).with_name("samples")
PLAIN = [58.093, 0.271441]


def pond(key, file, **options):
    given = {"file": SAMPLES / file} | options
    chosen = {"initial.table": {"initial.state": "table"}}.get(key, {})
    return ff.load_case(SAMPLES / "base.toml", {key: given} | chosen)


@pytest.mark.parametrize(
    ("file", "options", "expected", "said"),
    [
        ("age_mo.csv", {}, [19.1347, 0.832357], "Age (mo)"),
        ("counted_fish.csv", {}, [44.8039, 0.435465], "number from 'count'"),
        ("spaces.txt", {}, PLAIN, "did not use 'weight'"),
        ("r_write_table.txt", {}, PLAIN, "as its name"),
        ("datras_blocks.csv", {"where": {"RecordType": "CA"}}, PLAIN, "left out lines 22 to 24"),
        ("plus_group.csv", {}, [59.4059, 0.25502], "2 of a plus group"),
        ("suffix_m.csv", {}, [580.93, 0.271441], "580.9 m, which hardly any fish has"),
        ("suffix_m.csv", {"length_unit": "mm"}, [580.93, 0.271441], "against its header"),
    ],
)
def test_growth(file, options, expected, said):
    fit = ff.fit_growth(SAMPLES / file, **options)
    assert [fit.l_inf, fit.k] == approx(expected, rel=1e-5)
    assert said in notes_of(fit) + warnings_of(fit)


def test_mixed_units_are_named():
    with pytest.raises(ff.InputError, match=r"'LngtCode' has 2 units \(cm, mm\)"):
        ff.fit_growth(SAMPLES / "datras_lngtcode.csv", length="LngtClass")


def test_a_hidden_sheet_is_read_only_by_name():
    assert "'Lengde'" in notes_of(ff.fit_growth(SAMPLES / "hidden_sheet.xlsx"))
    assert "'Length (cm)'" in notes_of(ff.fit_growth(SAMPLES / "hidden_sheet.xlsx", sheet="old"))


def test_weight_in_spanish():
    fit = ff.fit_weight(SAMPLES / "talla_peso.csv")
    assert [fit.coefficient, fit.exponent] == approx([0.00896011, 3.0236], rel=1e-5)


@pytest.mark.parametrize(
    ("file", "lag", "expected", "said"),
    [
        ("recruit_lag.csv", 2, [20.6083, 38.2388], "2 years earlier, by 'Year'"),
        ("recruit_lag.csv", None, [20.6083, 38.2388], "give --lag 0"),
        ("escapement.csv", None, [19.7443, 40.4674], "in their own row"),
    ],
)
def test_recruitment(file, lag, expected, said):
    fit = ff.fit_recruitment(SAMPLES / file, lag=lag)
    assert [fit.slope, fit.capacity] == approx(expected, rel=1e-5)
    assert said in notes_of(fit) + warnings_of(fit)


def test_a_case_that_mixes_kinds_of_length_warns(tmp_path):
    (path := tmp_path / "pond.toml").write_bytes((SAMPLES / "base.toml").read_bytes())
    ff.update_case(path, ff.fit_growth(SAMPLES / "tl_sl.csv", length="tl_cm"))
    with pytest.warns(ff.FisheryWarning, match="total length in the growth fit, standard length"):
        ff.update_case(path, ff.fit_weight(SAMPLES / "tl_sl.csv", length="sl_cm"))
    assert "mixes kinds of length" in warnings_of(ff.steady_state(path))
    ff.update_case(path, ff.fit_weight(SAMPLES / "tl_sl.csv", length="tl_cm"))
    assert "mixes" not in warnings_of(ff.steady_state(path))


@pytest.mark.parametrize(
    ("file", "options", "fish", "said"),
    [
        ("lf_years.csv", {"where": {"Year": 2023}}, 2100, "15 outside Year = 2023"),
        ("lf_above_linf.csv", {}, 3857, "1 fish longer than the model's 60 cm"),
        ("no_header.csv", {}, 3854, "header is missing"),
        ("lf_one_year.csv", {"number": 2021}, 3854, "number from '2021'"),
        ("lf_one_year.csv", {}, 3854, "values of year"),
        ("lf_wide_lengths.csv", {"where": {"year": 2011}}, 3866, "values of length"),
    ],
)
def test_starting_stocks(file, options, fish, said):
    run = ff.simulate(pond("initial.table", file, **options), engine="compiled", cells=50)
    assert run.fish_at_start == approx(fish)
    assert said in notes_of(run) + warnings_of(run)


@pytest.mark.parametrize(
    ("key", "file", "message"),
    [
        ("initial.table", "lf_years.csv", r'4 years.*where = \{ "Year" = "2023" \}'),
        ("initial.table", "lf_wide_lengths.csv", "10 years"),
        ("recruitment.series", "error_cell.xlsx", "cell B3 holds the error #REF!"),
        ("recruitment.series", "uncomputed_formula.xlsx", "cell B3 holds a formula with no"),
    ],
)
def test_refusals(key, file, message):
    with pytest.raises(ff.InputError, match=message):
        pond(key, file)


def test_percentages_merged_years_and_repeated_prices():
    gear = cod(gear__law="table", gear__table=SAMPLES / "percent_cells.xlsx").gear
    assert gear.table == ((20, 0), (40, 0.5), (60, 1), (130, 1))
    series = pond("recruitment.series", "merged_years.xlsx").recruitment.series
    assert series == ((2020, 6000), (2021, 6000))
    prices = cod(price__by="weight", price__table=SAMPLES / "price_repeats.csv").price.table
    assert prices[-3:] == ((1.8, 5), (1.9, 5), (2, 5))


def test_draws_whose_fish_never_mature():
    result = ff.uncertainty(SAMPLES / "linf_below_maturity.toml", draws=16)
    assert 0 < result.robust_spr_risk <= 1
    assert "no fish grows long enough" in warnings_of(result)
