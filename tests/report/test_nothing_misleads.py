"""Sentences that a manager would act on say what the numbers mean."""

import datetime
import re

import pytest

import fipy_fishery as ff
from fipy_fishery._report.comparison import proposal, verdict
from fipy_fishery._results.amounts import amounts
from fipy_fishery._results.summary import main_rows, summary_tables
from tests.stocks import MINIMAL, ROOT, approx, cod, notes_of, warnings_of


def cells(comparison, heading):
    ((headings, *rows),) = summary_tables(comparison)
    return [row[headings.index(heading)] for row in rows]


def test_a_stock_that_dies_out_is_said_to_and_is_never_ranked_first():
    comparison = ff.compare_rules("parrotfish", [ff.Rule(rate=0.96), ff.Rule(rate=0.4), 35])
    today, _, harder, _ = comparison.yearly_yield.values
    assert harder[4] > 0.998 * today[4]
    assert (harder[5:] < 0.998 * today[5:]).all()
    assert cells(comparison, "Lower catch") == [
        "never",
        "the stock dies out",
        "from year 6 on",
        "for 5 years",
    ]
    assert proposal(comparison, 1).startswith("The stock dies out")
    assert "lower from year 6 on, and does not recover" in proposal(comparison, 2)
    assert verdict(comparison).startswith(
        "The target SPR of 30% is met with minimum size 35 cm (38%), but not with today's rule "
        "(28%) or fishing rate 0.96 (the stock dies out)"
    )


def test_a_fishery_that_ends_is_said_to():
    comparison = ff.compare_rules("overstocked-lake", [ff.Rule(stocking=0)])
    assert proposal(comparison, 1).startswith("The fishery ends")
    assert cells(comparison, "Lower catch")[1] == "the fishery ends"


def test_a_loss_or_a_recovery_beyond_the_horizon():
    short = ff.load_case("parrotfish", {"economics.horizon": 2})
    comparison = ff.compare_rules(short, [ff.Rule(rate=0.4), 35])
    assert "falls below today's after year 2, for good" in proposal(comparison, 1)
    assert "recovers beyond year 2" in proposal(comparison, 2)


def test_todays_rule_is_not_praised_while_it_misses_the_target(tmp_path):
    comparison = ff.compare_rules("parrotfish", [ff.Rule(upper=45)])
    assert comparison.gain_over_today[1] < 0
    page = ff.write_report(comparison, tmp_path / "report.html").read_text("utf-8")
    assert "today&#39;s gives the greatest" not in page
    assert "less than with today" in verdict(comparison)
    assert cells(comparison, "SPR") == ["28%, too low", "34%"]
    assert re.search(r'<time datetime="(.*?)"', page)[1] >= str(
        datetime.date.today() - datetime.timedelta(1)
    )
    assert verdict(ff.compare_rules("parrotfish", [25])).startswith("None of these rules meets")


def test_amounts_that_are_compared_share_a_unit():
    assert amounts([7120, 265e3], "g/year") == ["7.12 kg a year", "265 kg a year"]
    assert amounts([3230, 1.96e6], "$") == ["$3,230", "$1.96 million"]
    case = ff.load_case("parrotfish", {"harvest.threshold": 41})
    rows = dict(main_rows(ff.optimize_threshold(case, engine="compiled")))
    totals = [text for label, text in rows.items() if re.search("yield|today", label)]
    assert len(totals) > 1
    assert len({text.split()[-1] for text in totals}) == 1, totals


WALLEYE = {"growth.l_inf": 660, "fertility.maturity": 430, "units.length": "mm"}


@pytest.mark.parametrize(
    ("keys", "doubt"),
    [
        (WALLEYE | {"units.length": "in"}, "660 in, which hardly any fish has"),
        (WALLEYE | {"fertility.maturity": 17}, "maturity is 17 mm, only 3%"),
        (WALLEYE | {"harvest.threshold": 15, "harvest.max_rate": 0.3}, "size is 15 mm, only 2%"),
        (
            {"mortality.rate": 25},
            "instantaneous, not percentages. If 25% die in a year, the rate is 0.29",
        ),
        ({"harvest.max_rate": 35, "harvest.threshold": 50}, "or give harvest.annual = 0.35"),
    ],
)
def test_what_no_fish_has_is_doubted(keys, doubt, command):
    assert doubt in warnings_of(ff.steady_state(ff.load_case(MINIMAL, keys)))
    settings = [f"--set={key}={value}" for key, value in keys.items()]
    assert doubt in command("init mine.toml --blank", *settings)[2]


def test_a_rate_is_doubted_wherever_it_is_typed():
    rule, doubt = ff.Rule(rate=35), "The fishing rate is 35 a year"
    case = cod(harvest__threshold=60, economics__horizon=2)
    for result in (
        ff.steady_state(case, rule=rule),
        ff.simulate(case, rule=rule, engine="compiled"),
        ff.compare_rules(case, [rule]),
        ff.reference_points(case, rule=rule),
        ff.sensitivity(case, {"harvest.max_rate": [35]}),
    ):
        assert doubt in warnings_of(result), result.attrs["kind"]


@pytest.mark.parametrize("name", ["cod", "sea-bass", "largemouth-bass", "overstocked-lake"])
def test_ordinary_cases_raise_no_doubt(name):
    assert not re.search("Check|instantaneous", warnings_of(ff.steady_state(name)))


def test_a_minimum_size_under_the_entry_length_keeps_every_fish():
    case = cod(harvest__threshold=0, economics__horizon=5, initial__state="current")
    at_entry = ff.simulate(case, 20, engine="compiled")
    assert ff.steady_state(case).yield_rate == approx(ff.steady_state(case, 20).yield_rate)
    assert "none is too small to keep" in notes_of(ff.steady_state(case, 15))
    for revenue in (
        ff.simulate(case).revenue,
        ff.compare_rules(case, [15]).revenue[1],
        ff.scan_thresholds(case, [0, 15, 40]).revenue[1],
        ff.optimize_threshold(case, engine="compiled").objective_today,
        ff.uncertainty(ff.load_case(case, {"uncertainty": None}), draws=2).objective_today,
    ):
        assert revenue == approx(at_entry.revenue, rel=6e-4)


def test_an_unknown_section_lists_only_the_sections():
    with pytest.raises(ff.InputError, match="Choose from: units, sizes") as refusal:
        ff.load_case(MINIMAL | {"zebra": {"stripes": 3}})
    assert len(str(refusal.value)) < 250


@pytest.fixture
def fitted(tmp_path):
    path = tmp_path / "perch.toml"
    path.write_text(
        "[growth]\nl_inf = 40\nk = 0.2\n[mortality]\nrate = 0.3\n[fertility]\nmaturity = 15\n"
    )
    for fit in (ff.fit_growth, ff.fit_weight):
        ff.update_case(path, fit(ROOT / "cases/examples/perch.csv"))
    return path


def test_fitted_values_follow_a_change_of_units(fitted):
    before = ff.load_case(fitted)
    after = ff.load_case(fitted, {"units.weight": "lb", "units.length": "in"})
    assert after.growth.l_inf == approx(before.growth.l_inf / 2.54)
    pounds = after.weight.coefficient * 10**after.weight.exponent
    assert pounds * 0.45359237 == approx(before.weight.coefficient * 25.4**before.weight.exponent)
    assert "changed from (cm, kg) to (in, lb)" in warnings_of(ff.steady_state(after))
    back = ff.load_case(after, {"units.weight": "kg", "units.length": "cm"})
    for name, fit in before.uncertainty.fits.items():
        found = back.uncertainty.fits[name]
        assert sum(found.covariance, ()) == approx(sum(fit.covariance, ()), rel=1e-9, abs=0)


def test_a_value_typed_in_the_new_units_is_left_alone(fitted):
    case = ff.load_case(fitted, {"units.length": "in", "growth.l_inf": 16.2})
    assert case.growth.l_inf == 16.2
    with pytest.raises(
        ff.InputError, match=r"the weight fit was made in kg, but units\.weight is now"
    ):
        ff.load_case(fitted, {"units.weight": "stone"})


def test_a_new_fit_brings_the_others_into_the_present_units(fitted):
    before = ff.load_case(fitted)
    fit = ff.fit_growth(ROOT / "cases/examples/perch.csv")
    ff.update_case(fitted, fit, overrides={"units.length": "mm", "fertility.maturity": 150})
    after = ff.load_case(fitted)
    assert after.growth.l_inf == approx(10 * before.growth.l_inf)
    assert after.weight.coefficient * 10**after.weight.exponent == approx(before.weight.coefficient)
    assert "units have changed" not in warnings_of(ff.steady_state(after))


def test_a_rounded_value_is_converted_with_the_exponent_in_force(fitted):
    typed = {"weight.exponent": 3.0, "weight.coefficient": 1.1e-5}
    case = ff.load_case(fitted, typed | {"units.length": "in", "units.weight": "g"})
    assert case.weight.coefficient == approx(1.1e-5 * 1000 * 2.54**3)


def test_rules_that_land_nothing_are_not_ranked():
    lake = ff.load_case("overstocked-lake", {"harvest.max_rate": 0.1})
    ending = verdict(ff.compare_rules(lake, [ff.Rule(stocking=0)]))
    assert ending.startswith("With 0 fish stocked the fishery ends.")
    assert "greatest" not in ending
    collapsed = ff.load_case("parrotfish", {"harvest.max_rate": 1.5})
    assert "none can be ranked" in verdict(ff.compare_rules(collapsed, [ff.Rule(rate=0.2)]))


def test_a_length_typed_for_mortality_is_doubted():
    estimate = ff.estimate_mortality(l_inf=660, k=0.2, length_unit="in")
    assert "hardly any fish has" in warnings_of(estimate)
