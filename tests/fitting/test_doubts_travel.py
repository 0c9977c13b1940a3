"""What is doubtful about a fit reaches every result that rests on it."""

import json

import pandas as pd
import pytest
import tomlkit

import fipy_fishery as ff
from cases.length_studies import sample_with_year_classes, share_held
from tests.stocks import ROOT, approx, notes_of, warnings_of

SHEETS = ROOT / "tests" / "inputs" / "sheets"
LENGTHS, SURVEY = SHEETS / "walleye_lengths.xlsx", SHEETS / "walleye_survey.csv"
WALLEYE = {
    "units": {"length": "in", "weight": "lb"},
    "growth": {"l_inf": 26, "k": 0.2},
    "mortality": {"rate": 0.25},
    "fertility": {"maturity": 17},
    "economics": {"horizon": 5},
}


@pytest.fixture
def written(tmp_path):
    def write(content=WALLEYE, **keys):
        path = tmp_path / "walleye.toml"
        case = ff.load_case(content, {name.replace("__", "."): v for name, v in keys.items()})
        path.write_text(tomlkit.dumps(case.model_dump(mode="json", exclude_defaults=True)))
        return path

    return write


def accept(path, data=LENGTHS, **options):
    fit = ff.fit_lengths(data, path, **options)
    ff.update_case(path, fit)
    return fit


@pytest.mark.parametrize("spread", [0.0, 0.3, 0.6])
@pytest.mark.slow
def test_the_range_of_spr_holds_the_truth(spread):
    assert 0.90 <= share_held(spread, years=1, samples=100) <= 0.98


def test_year_classes_are_taken_to_vary_unless_the_case_says_not():
    def width(case):
        fit = ff.fit_lengths(LENGTHS, case)
        return float(fit.spr_high - fit.spr_low)

    steady = ff.load_case(WALLEYE, {"uncertainty.recruitment_cv": 0})
    assert width(WALLEYE) == approx(width(WALLEYE | {"uncertainty": {"recruitment_cv": 0.6}}))
    assert width(WALLEYE) > 2 * width(steady)
    assert width(ff.load_case(steady, {"name": "Another"})) == approx(width(steady))
    assert width(ff.case_of(ff.steady_state(steady))) == approx(width(steady))
    assert width(ff.case_of(ff.steady_state(WALLEYE))) == approx(width(WALLEYE))


def test_a_fits_warnings_and_source_reach_every_result_and_the_report(written, tmp_path):
    path = written(growth__l_inf=20, fertility__maturity=14)
    fit = accept(path)
    warned = json.loads(fit.attrs["warnings"])
    assert len(warned) >= 2
    record = ff.load_case(path).uncertainty.fits["lengths"]
    assert (record.source, record.rested_on["growth.l_inf"]) == ("walleye_lengths.xlsx", 20)
    assert record.spr_range == approx([fit.spr_low, fit.spr_high], abs=1e-4)
    results = ff.steady_state(path), ff.compare_rules(path, [15]), ff.reference_points(path)
    for result in results:
        assert all(
            text.removeprefix("walleye_lengths.xlsx: ") in warnings_of(result) for text in warned
        )
        assert "comes from walleye_lengths.xlsx: 600 fish" in notes_of(result)
    page = ff.write_report(results[1], tmp_path / "report.html").read_text("utf-8")
    assert "fit to walleye_lengths.xlsx, which warned: There are as many large fish" in page
    typed_over = ff.steady_state(ff.load_case(path, {"harvest.max_rate": 0.3}))
    assert "walleye_lengths" not in warnings_of(typed_over) + notes_of(typed_over)


def test_a_new_fit_does_not_inherit_the_warnings_of_the_one_it_replaces(written):
    path = written(growth__l_inf=20, fertility__maturity=14)
    accept(path)
    ff.update_case(path, ff.fit_growth(SURVEY))
    assert "as many large fish" not in warnings_of(accept(path))
    assert "as many large fish" not in warnings_of(ff.steady_state(path))


def test_a_stale_fit_is_named_and_redone_without_its_sheet(written, command):
    path = written(growth__l_inf=28)
    accept(path)
    assert "stale" not in warnings_of(ff.steady_state(path))
    assert command("fit redo", path)[1].startswith("No fit in")
    assert "is stale" in command("fit growth", SURVEY, "--into", path)[2]
    stale = ff.steady_state(path)
    assert "changed since: asymptotic length, growth coefficient" in warnings_of(stale)
    afresh = ff.fit_lengths(LENGTHS, path)
    assert abs(stale.spr - afresh.spr) > 0.02
    assert command("fit redo", path)[0] == 0
    redone = ff.steady_state(path)
    assert ff.load_case(path).harvest.max_rate == approx(afresh.fishing_rate)
    assert "stale" not in warnings_of(redone)


@pytest.mark.parametrize("form", ["ranges", "dynamic", "shares"])
def test_any_sheet_of_lengths_can_be_redone(written, form):
    table, case, _ = sample_with_year_classes(1, 0.3, 4)
    options = {"dynamic": form == "dynamic"}
    if form == "ranges":
        classes = [*(f"{n}-{n + 2}" for n in range(0, 94, 2)), "94+"]
        table = table.iloc[:48].set_axis(pd.Index(classes, name="length"))
    elif form == "shares":
        table, options = table / 1000, {"sample_size": 400, "classes": "lower"}
    path = written(case)
    accept(path, table, **options)
    path.write_text(path.read_text().replace("rate = 0.3\n", "rate = 0.25\n", 1))
    expected = ff.fit_lengths(table, path, **options).fishing_rate
    assert ff.redo_fits(path)["harvest.max_rate"] == approx(expected, rel=1e-4)


def test_a_catch_curve_follows_natural_mortality(written):
    path = written(harvest__threshold=0)
    ff.update_case(path, ff.fit_catch_curve(SHEETS / "9a_ages_across.csv"))
    ff.update_case(path, ff.estimate_mortality(max_age=15))
    assert "changed since: natural mortality" in warnings_of(ff.steady_state(path))
    ff.redo_fits(path)
    case = ff.load_case(path)
    assert case.harvest.max_rate + case.mortality.rate == approx(0.621, abs=1e-3)


def test_a_change_of_units_makes_no_fit_stale_and_converts_its_stock(written):
    table, case, _ = sample_with_year_classes(1, 0.3, 4)
    path = written(case)
    accept(path, table, dynamic=True)
    lengths = {"growth.l_inf": 1000, "fertility.maturity": 660, "fertility.maturity_95": 700}
    runs = [
        ff.simulate(ff.load_case(path, keys), engine="compiled")
        for keys in ({}, lengths | {"units.length": "mm"})
    ]
    assert runs[1].revenue == approx(runs[0].revenue, rel=1e-6)
    assert "stale" not in warnings_of(runs[1])


@pytest.mark.parametrize("cv", [0, 0.2])
def test_uncertainty_agrees_with_the_fit_on_todays_spr(written, cv):
    doubts = {
        "mortality": {"rate": {"distribution": "lognormal", "cv": cv}},
        "growth": {"l_inf": {"distribution": "lognormal", "cv": cv / 5}},
    }
    path = written(uncertainty__parameters=doubts if cv else {}, economics__horizon=1)
    fit = accept(path)
    result = ff.uncertainty(path, draws=64)
    found = [result.today_spr_low, result.today_spr_high]
    assert found == approx([fit.spr_low, fit.spr_high], rel=0.15)
    if cv:
        drawn = result.drawn_value.to_pandas()
        assert drawn["harvest.max_rate"].corr(drawn["mortality.rate"]) < -0.2


def test_draws_share_a_catch_curves_total_mortality_between_f_and_m(written):
    spread = {"mortality.rate": {"distribution": "lognormal", "cv": 0.2}}
    path = written(harvest__threshold=15, harvest__max_rate=0.1, uncertainty__parameters=spread)
    ages = pd.DataFrame({"age": range(2, 12), "count": [round(1e6 * 0.5**n) for n in range(10)]})
    ff.update_case(path, fit := ff.fit_catch_curve(ages))
    drawn = ff.uncertainty(path, draws=8, workers=1).drawn_value
    total = drawn.sel(key=["mortality.rate", "harvest.max_rate"]).sum("key")
    assert total.values == approx(fit.total_mortality.item(), rel=0.01)


@pytest.mark.parametrize("typed", [{"gear.l50": 5, "gear.l95": 6}, {"fertility.maturity": 12}])
def test_a_gear_or_maturity_typed_in_afterwards_makes_a_length_fit_stale(written, typed):
    spread = {"mortality.rate": {"distribution": "lognormal", "cv": 0.05}}
    accept(path := written(uncertainty__parameters=spread))
    case = ff.load_case(path, typed)
    steady, drawn = ff.steady_state(case), ff.uncertainty(case, draws=8, workers=1)
    assert "is stale" in warnings_of(steady)
    assert "not fitted again" in notes_of(drawn)
    assert drawn.today_spr_low < steady.spr < drawn.today_spr_high
