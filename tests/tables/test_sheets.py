"""Synthetic sheets of the kinds that went wrong. Right values come from separate fits."""

import json
import re

import pandas as pd
import pytest

import fipy_fishery as ff
from tests.released.surface import flags
from tests.stocks import ROOT, approx, notes_of, warnings_of

SHEETS = ROOT / "tests" / "inputs" / "sheets"
ANSWERS = {
    "lengths": ("spr", 0.01),
    "catch-curve": ("total_mortality", 0.001),
    "maturity": ("maturity", 0.05),
    "creel": ("catch_per_trip", 0.005),
    "tags": ("k", 0.001),
}
# The command, its right answer, and the option that settles the question if it asks one.
CASES = [
    ("lengths 1a_catchno.csv", 0.113, '--number "CatchNo"'),
    ("lengths 1b_frequence.csv", 0.131, '--number "frequence"'),
    ("catch-curve 1c_canum.csv", 0.571, '--number "CANUM"'),
    ("lengths 2a_longitud.csv", 0.136, None),
    ("creel 2c_catch_retained.csv", 1.071, '--kept "retained"'),
    ("creel 3_party_size.csv", 1.0, '--where "party_size=1"'),
    ("lengths 4_blank_corner.csv", 0.224, None),
    ("catch-curve 5a_cpue.csv", 0.508, None),
    ("catch-curve 5b_shares.csv", 0.554, None),
    ("creel 6a_catch_count.csv --kept catch_count", 1.071, None),
    ("lengths 6b_catchno_named.csv --number CatchNo", 0.150, None),
    ("catch-curve 6c_capture_method.csv", 0.557, None),
    ("maturity 7_mature_of_n.csv", 30.66, None),
    ("tags 8a_dates.csv", 0.283, None),
    ("tags 8b_t1_t2.csv --time T2", 0.283, '--first-time "T1"'),
    ("catch-curve 9a_ages_across.csv", 0.621, None),
    ("lengths 9b_months_across.csv", 0.122, None),
    ("creel 10_catch_type.csv", 1.125, '--where "catch_type=harvested"'),
    ("maturity 11_code_9.csv --mature 1 --where maturity!=9", 31.4, None),
    ("lengths 14_five_cm.csv", 0.118, None),
    ("lengths 16a_gear_name.csv", 0.150, '--where "ARTE_PESCA=cerco"'),
    ("maturity 16b_stage_mat.csv", 31.37, None),
]


@pytest.fixture
def fit(command):
    def call(line, *more):
        kind, name, *options = line.split()
        case = ["--case", SHEETS / "case.toml"] if kind == "lengths" else []
        return command(f"fit {kind}", SHEETS / name, *options, *case, *more)

    return call


@pytest.mark.parametrize(("line", "right", "option"), CASES, ids=[case[0] for case in CASES])
def test_the_right_answer_or_a_question_that_leads_to_it(fit, line, right, option):
    status, printed, said = fit(line, "--json")
    if option:
        assert status == 2
        assert f"  {option}: " in said
        flag, value = option.split(" ", 1)
        status, printed, said = fit(line, flag, value.strip('"'), "--json")
    assert status == 0, said
    name, tolerance = ANSWERS[line.split()[0]]
    assert json.loads(printed)[name] == approx(right, abs=tolerance)


def test_a_question_shows_what_each_reading_would_mean(fit):
    _, _, said = fit("lengths 1a_catchno.csv")
    assert re.search(r'--number "CatchNo": 751 fish of 21 to 57 cm.*\(SPR\): 11\.', said)
    assert re.search(r"--number none: 27 fish of 21 to 57 cm.*\(SPR\): 100", said)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("lengths 12_plus_group.csv", "looks like a plus group"),
        ("lengths 15a_no_header.csv", "the header is missing"),
        ("maturity 15b_stage_labels.csv --mature C,D", "stages are 'A - juvenile', 'C - ripe'"),
        ("tags 8b_t1_t2.csv", "--time"),
        ("growth 17_damaged.ods", "not a readable ods file"),
    ],
)
def test_a_refusal_gives_the_true_cause(fit, line, cause):
    status, printed, said = fit(line)
    assert (status, printed) == (2, "")
    assert cause in said
    assert "l_inf" not in said


def test_standard_errors_rest_on_the_fish_that_were_measured():
    assert ff.fit_maturity(SHEETS / "2b_sample_freq.csv").maturity_se == approx(1.27, abs=0.01)
    assert ff.fit_maturity(SHEETS / "7_mature_of_n.csv").maturity_se == approx(0.41, abs=0.01)
    assert ff.fit_catch_curve(SHEETS / "5b_shares.csv").total_mortality_se.isnull()
    aged = ff.fit_catch_curve(SHEETS / "5b_shares.csv", sample_size=400)
    assert aged.total_mortality_se == approx(0.033, abs=0.005)


def test_doubts_about_maturity():
    unstaged = ff.fit_maturity(SHEETS / "11_code_9.csv", mature=[1])
    assert "Stage 9 was counted as immature, but holds fish of every" in warnings_of(unstaged)
    assert "itself is half mature at about 36" in warnings_of(
        ff.fit_maturity(SHEETS / "13_plateau.csv")
    )
    assert warnings_of(ff.fit_maturity(SHEETS / "7_mature_of_n.csv")) == ""


def test_mature_and_immature_counts_and_percentages():
    table = pd.read_csv(SHEETS / "7_mature_of_n.csv")
    both = table.assign(immature=table.n - table.mature).drop(columns="n")
    percent = table.assign(percent_mature=100 * table.mature / table.n).drop(columns="mature")
    for form in (both, percent):
        assert ff.fit_maturity(form).maturity == approx(30.66, abs=0.01)


def test_nothing_false_is_said_of_dates_hidden_rows_or_empty_formulas():
    assert "years" not in notes_of(ff.fit_maturity(SHEETS / "16c_short_dates.csv"))
    assert "hidden" not in warnings_of(
        ff.fit_catch_curve(SHEETS / "16d_hidden_rows.xlsx", number="none")
    )
    assert ff.fit_growth(SHEETS / "18_blank_formulas.xls").rows == 400


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%y", "%d %b %Y", "%d.%m.%Y %H:%M"])
def test_tag_dates_in_any_form(form):
    tags = pd.read_csv(SHEETS / "8a_dates.csv", parse_dates=["release_date", "recapture_date"])
    for name in ("release_date", "recapture_date"):
        tags[name] = tags[name].dt.strftime(form)
    fitted = ff.fit_tags(tags)
    assert [fitted.l_inf, fitted.k] == approx([60.1, 0.283], rel=2e-3)


def test_an_age_length_key_gives_the_fit_of_its_fish():
    fish = pd.read_csv(SHEETS / "walleye_survey.csv").round()
    key = pd.crosstab(fish.TL_in, fish.Age.map("Age {}".format)).reset_index()
    assert ff.fit_growth(key).k == approx(ff.fit_growth(fish).k)


def test_every_fit_starts_with_what_it_understood(fit):
    assert fit("lengths 14_five_cm.csv")[1].splitlines()[1].startswith("1,")
    _, printed, _ = fit("growth walleye_survey.csv")
    assert printed.splitlines()[1].startswith("400 fish of ")
    assert (
        ff.fit_lengths(SHEETS / "4_blank_corner.csv", SHEETS / "case.toml").attrs["understood"]
        == "1,836 fish of 19 to 61 cm, mean 35.9, in 2020, 2021 and 2022."
    )


def test_a_fit_on_a_bound_suspects_the_reading_first():
    case = ff.load_case(SHEETS / "case.toml")
    fitted = ff.fit_lengths(SHEETS / "1a_catchno.csv", case, number="none")
    assert "or more. First check how the sheet was read" in warnings_of(fitted)
    with pytest.raises(ff.InputError, match=r"does not fall with age\. First check how the sheet"):
        ff.fit_catch_curve(
            pd.DataFrame({"age": [2, 3, 4, 5], "catch": [9, 9, 11, 12]}), first_age=2
        )


KINDS = ("lengths", "catch-curve", "creel", "maturity", "tags", "growth", "weight", "recruitment")


@pytest.mark.parametrize("kind", KINDS)
def test_no_sheet_gives_a_traceback_or_names_an_option_that_the_command_lacks(fit, kind):
    known = {*flags()[f"fit {kind}"]}
    for path in sorted(SHEETS.glob("[0-9]*")):
        status, printed, said = fit(f"{kind} {path.name}")
        assert status in (0, 2), path.name
        assert set(re.findall(r"--[a-z][a-z-]+", printed + said)) <= known, path.name


OWN_MODULES = {
    "lengths": "length_sample length_classes length_doubts steady_lengths visible_gear lengths",
    "catch-curve": "catch_curve counts readings",
    "creel": "creel counts readings",
    "maturity": "maturity stages counts readings",
    "tags": "tags liberty",
    "growth": "growth counts readings",
    "weight": "weight counts readings",
    "recruitment": "recruitment pairing",
    "mortality": "mortality",
}


def named_in(paths):
    return {
        flag for path in paths for flag in re.findall(r"--[a-z][a-z-]+", path.read_text("utf-8"))
    }


@pytest.mark.parametrize("kind", OWN_MODULES)
def test_every_option_in_a_fits_messages_is_one_of_its_own(kind):
    paths = [ROOT / f"fipy_fishery/_fitting/{name}.py" for name in OWN_MODULES[kind].split()]
    assert named_in(paths) <= set(flags()[f"fit {kind}"])


def test_every_option_that_the_package_names_exists():
    known = {"--version", *(flag for own in flags().values() for flag in own)}
    assert named_in(ROOT.glob("fipy_fishery/**/*.py")) <= known


def test_an_empty_corner_survives_blank_lines_and_spaced_years(tmp_path):
    text = (SHEETS / "4_blank_corner.csv").read_text().replace("\n202", "\n\n2\u00a002")
    (tmp_path / "corner.csv").write_text(text + "\n\n", "utf-8")
    fitted = ff.fit_lengths(tmp_path / "corner.csv", SHEETS / "case.toml")
    assert fitted.year.values.tolist() == [2020, 2021, 2022]
