"""Fits to lengths, against catches worked out by age, which shares nothing with the fit."""

import numpy as np
import pandas as pd
import pytest
import tomlkit
from scipy.stats import truncnorm

import fipy_fishery as ff
from cases.length_studies import STEADY_SPR, STOCK
from tests.stocks import approx, notes_of, shared, warnings_of


def logistic(length, l50, l95):
    return 1 / (1 + 19 ** ((l50 - length) / (l95 - l50)))


def exact(width=2, rate=0.3, gear=None, deaths=None, kept=None, fish=2000):
    """The counts that STOCK's catch is expected to have, by the middle of each class."""
    l_inf = truncnorm.ppf((np.arange(200) + 0.5) / 200, -2, 2, 100, 10)[:, None]
    ages = np.arange(0, 60, 0.01)
    length = l_inf * -np.expm1(-0.2 * (ages + 0.005))
    fishing = rate * (gear(length) if gear else logistic(length, 50, 65))
    fishing *= kept(length) if kept else 1
    hazard = (fishing + (deaths(length) if deaths else 0.3)) * 0.01
    catch = fishing * np.exp(hazard / 2 - hazard.cumsum(1))
    counts, edges = np.histogram(length, np.arange(0, 121, width), weights=catch)
    return pd.DataFrame({"length_cm": edges[1:] - width / 2, "count": fish * counts / counts.sum()})


@pytest.fixture(scope="module")
def fish():
    """One to a row."""
    classes = exact(1)
    lengths = classes.length_cm.repeat(np.random.default_rng(1).poisson(classes["count"]))
    return pd.DataFrame({"length_cm": lengths.to_numpy()})


def stock(**keys):
    return ff.load_case(STOCK, {name.replace("__", "."): v for name, v in keys.items()})


def estimates(fit):
    return [float(fit[name]) for name in ("fishing_rate", "gear_l50", "gear_l95", "spr")]


@pytest.mark.parametrize("width", [1, 5, 10])
def test_exact_data_give_the_truth_at_any_class_width(width):
    fit = ff.fit_lengths(exact(width), STOCK, sample_size=1000)
    assert estimates(fit) == approx([0.3, 50, 65, STEADY_SPR], rel=4e-3)
    assert not warnings_of(fit)


def test_what_the_spr_rests_on():
    """The values are those of LBSPR with classes 1 cm wide, which are a little high."""
    fit = ff.fit_lengths(exact(), stock(uncertainty__recruitment_cv=0), sample_size=1000)
    assert fit.spr_if.values[:4] == approx([0.51, 0.13, 0.16, 0.33], abs=0.015)
    assert [fit.spr_low, fit.spr_high] == approx(
        fit.spr.item() * np.exp(np.array([-1.96, 1.96]) * (fit.spr_se / fit.spr).item()), abs=0.002
    )
    doubt = {"growth": {"l_inf": {"distribution": "lognormal", "cv": 0.05}}}
    doubted = ff.fit_lengths(
        exact(),
        stock(uncertainty__recruitment_cv=0, uncertainty__parameters=doubt),
        sample_size=1000,
    )
    assert [doubted.spr_low, doubted.spr_high] == approx([0.13, 0.48], abs=0.05)


def test_the_table_shows_what_a_gear_that_misses_large_fish_would_mean():
    def dome(length):
        return logistic(length, 50, 65) * logistic(length, 100, 70)

    gear = {"gear__law": "dome", "gear__l50": 50, "gear__l95": 65}
    gear |= {"gear__falling_l95": 70, "gear__falling_l50": 100}
    truth = ff.steady_state(stock(**gear, harvest__max_rate=0.3), 0).spr.item()
    fit = ff.fit_lengths(exact(gear=dome), STOCK, sample_size=1000)
    assert fit.spr < 0.85 * truth
    assert fit.spr_if[-1] == approx(truth, rel=0.01)


@pytest.mark.parametrize(
    ("keys", "truth"),
    [
        (
            {"gear__law": "dome", "gear__l50": 30, "gear__l95": 40}
            | {"gear__falling_l95": 70, "gear__falling_l50": 85},
            {"gear": lambda at: logistic(at, 50, 65) * logistic(at, 85, 70)},
        ),
        (
            {
                "mortality__law": "inverse-length",
                "mortality__reference_length": 60,
                "sizes__entry": 5,
            },
            {"deaths": lambda at: 0.3 * 60 / at * (at > 5)},
        ),
        ({"harvest__threshold": 44}, {"kept": lambda at: at > 44}),
    ],
    ids=["dome", "mortality by length", "size limit"],
)
def test_what_the_case_knows_is_used(keys, truth):
    fit = ff.fit_lengths(exact(**truth), stock(**keys), sample_size=1000)
    assert estimates(fit)[:3] == approx([0.3, 50, 65], rel=0.01)


def test_a_size_limit_can_hide_the_gear():
    sample = exact(gear=np.ones_like, kept=lambda at: at > 60)
    fit = ff.fit_lengths(sample, stock(harvest__threshold=60), sample_size=1000)
    assert fit.fishing_rate == approx(0.3, rel=0.01)
    assert fit.gear_l50.isnull()
    assert "hides the gear" in warnings_of(fit)
    with pytest.raises(ff.InputError, match="does not let anyone keep"):
        ff.fit_lengths(exact(), stock(harvest__threshold=60), sample_size=1000)


def test_a_case_without_spread_is_given_the_usual(fish):
    fit = ff.fit_lengths(fish, stock(growth__cv=None))
    assert estimates(fit) == approx(estimates(ff.fit_lengths(fish, STOCK)))
    assert "vary by 10%" in notes_of(fit)


def test_layouts_give_one_answer():
    one, other = (exact(5, rate).round({"count": 0}) for rate in (0.15, 0.4))
    down = pd.concat([one.assign(year=2019), other.assign(year=2020)])
    across = down.pivot(index="length_cm", columns="year", values="count").reset_index()
    turned = down.pivot(index="year", columns="length_cm", values="count").reset_index()
    lower = down.assign(length_cm=down.length_cm - 2.5)
    expected = ff.fit_lengths(down, STOCK).yearly_fishing_rate.values
    assert expected == approx([0.15, 0.4], rel=0.03)
    for table, options in [
        (across, {}),
        (turned, {}),
        (lower, {"classes": "lower"}),
        (down.assign(length_mm=down.length_cm * 10).drop(columns="length_cm"), {}),
        (down.rename(columns={"count": "antall"}), {}),
    ]:
        found = ff.fit_lengths(table, STOCK, **options).yearly_fishing_rate.values
        assert found == approx(expected)


def test_gears_are_not_pooled():
    sample = exact(5).round({"count": 0})
    across = sample.rename(columns={"count": "Gill net"}).assign(Trap=sample["count"][::-1].values)
    down = pd.concat([sample.assign(gear="net"), sample.assign(gear="trap")])
    for table, option, choice in ((across, "number", "Gill net"), (down, "where", {"gear": "net"})):
        with pytest.raises(ff.InputError, match=option):
            ff.fit_lengths(table, STOCK)
        assert ff.fit_lengths(table, STOCK, **{option: choice}).spr == approx(0.231, abs=0.01)


def test_typing_errors_are_named_and_do_no_harm(fish):
    clean = ff.fit_lengths(fish, STOCK)
    typed = ff.fit_lengths(pd.concat([pd.DataFrame({"length_cm": [655, 125, 6]}), fish]), STOCK)
    assert abs(typed.spr - clean.spr) < 0.3 * clean.spr_se
    assert "lines 2, 3" in warnings_of(typed)


@pytest.mark.parametrize("total", [100, 3.7e6])
def test_raised_numbers_and_percentages_have_no_errors_without_a_sample_size(total):
    fit = ff.fit_lengths(exact(fish=total), STOCK)
    assert fit.spr == approx(STEADY_SPR, abs=0.002)
    assert fit[["spr_se", "fishing_rate_se", "spr_low"]].to_dataarray().isnull().all()
    assert "--sample-size" in warnings_of(fit)
    few, many = (ff.fit_lengths(exact(fish=total), STOCK, sample_size=n) for n in (250, 1000))
    assert few.spr_se == approx(2 * many.spr_se, rel=1e-3)


@pytest.mark.parametrize(
    ("truth", "size", "warning"),
    [
        ({}, 80, "too few"),
        ({"rate": 2.0}, 1000, "over 5 times"),
        ({"gear": lambda at: logistic(at, 88, 94)}, 1000, "almost stopped growing"),
        ({"gear": lambda at: logistic(at, 30, 34) * (1 + 3 * (abs(at - 70) < 4))}, 1000, "poorly"),
    ],
)
def test_doubtful_fits_say_so(truth, size, warning):
    assert warning in warnings_of(ff.fit_lengths(exact(**truth), STOCK, sample_size=size))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda fish: fish * 10, "longer than the case's greatest length"),
        (lambda fish: fish / 10, "hardly a fish"),
        (lambda fish: fish * 0 + 60, "fewer than five classes"),
    ],
)
def test_a_fit_that_fails_is_an_error(fish, change, cause):
    with pytest.raises(ff.InputError, match=cause):
        ff.fit_lengths(change(fish), STOCK)


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"harvest": {"threshold": 20, "release_mortality": 0.2, "voluntary_release": 0.3}},
        {
            "growth": STOCK["growth"] | {"crowding": 1e-4},
            "crowding": {"index": "biomass"},
            "recruitment": {"stocking": 1000},
        },
    ],
    ids=["plain", "releases", "crowding"],
)
def test_into_a_case_gives_the_fitted_stock(fish, tmp_path, more):
    (file := tmp_path / "stock.toml").write_text(tomlkit.dumps(STOCK | more))
    fit = ff.fit_lengths(fish, file)
    ff.update_case(file, fit)
    case = ff.load_case(file)
    assert (case.initial.state, case.gear.l50) == ("current", approx(fit.gear_l50))
    assert ff.steady_state(case).spr == approx(fit.spr, abs=5e-4)
    assert case.uncertainty.fits["lengths"].covariance[0][0] == approx(
        fit.covariance_with_year_classes[0, 0]
    )


def life(l_inf, ratio, maturity, maturity_95, **more):
    return {
        "growth": {"l_inf": l_inf, "k": 1 / ratio, "cv": 0.1},
        "mortality": {"rate": 1},
        "fertility": {"maturity": maturity, "maturity_95": maturity_95, "maturity_by": "age"},
    } | more


@pytest.mark.parametrize(
    ("name", "case", "options", "expected"),
    [
        ("LFreq_MultiYrHead", life(100, 1.5, 66, 70), {}, [0.3721, 46.44, 59.67, 0.5126]),
        (
            "LFreq_MultiYrHead",
            life(100, 1.5, 66, 70),
            {"year": "2010"},
            [0.5554, 49.24, 62.82, 0.4028],
        ),
        ("nephrops_wide", life(70, 1.5, 28.4, 28.5), {}, [1.226, 33.31, 39.19, 0.3126]),
    ],
)
def test_real_samples_match_a_separate_fit(name, case, options, expected):
    fit = ff.fit_lengths(shared(f"{name}.csv"), case, **options)
    assert estimates(fit) == approx(expected, rel=3e-3)


def test_real_single_fish_match_it_too():
    fit = ff.fit_lengths(shared("LRaw_SingYrHead.csv"), life(100, 1.5, 66, 70))
    assert fit.fishing_rate == approx(0.4582, rel=0.02)
    assert fit.spr == approx(0.4858, abs=0.005)


def test_one_column_with_a_unit_in_each_cell(fish, tmp_path):
    (file := tmp_path / "fish.csv").write_text(
        "Length\n" + "".join(f"{10 * n:g} mm\n" for n in fish.length_cm)
    )
    assert estimates(ff.fit_lengths(file, STOCK)) == approx(estimates(ff.fit_lengths(fish, STOCK)))


def labelled(classes, first, last):
    """Classes of 1 cm as ranges, with an open class at each end."""
    start = (classes.length_cm - 0.5).astype(int)
    labels = [
        f"<{first}" if n < first else f"{last}+" if n >= last else f"{n}-{n + 1}" for n in start
    ]
    return classes["count"].groupby(labels, sort=False).sum().rename_axis("length_cm").reset_index()


def test_open_and_uneven_classes_keep_their_widths():
    classes = exact(1)
    start = classes.length_cm - 0.5
    bounds = np.where(start < 70, start // 2 * 2, start // 10 * 10)
    uneven = classes["count"].groupby(bounds).sum().rename_axis("length_cm").reset_index()
    for table, marks in ((labelled(classes, 41, 71), None), (uneven, "lower")):
        fit = ff.fit_lengths(table, STOCK, sample_size=1000, classes=marks)
        assert estimates(fit) == approx([0.3, 50, 65, STEADY_SPR], rel=0.01)
    assert "not evenly spaced" in warnings_of(ff.fit_lengths(uneven, STOCK, sample_size=1000))
    with pytest.raises(ff.InputError, match="no lower end"):
        ff.fit_lengths(uneven.assign(length_cm=[f"<{n + 2:g}" for n in uneven.length_cm]), STOCK)


def test_lengths_that_were_rounded_down_show_at_a_size_limit():
    floored = exact(1, gear=np.ones_like, kept=lambda at: at > 60).eval(
        "length_cm = length_cm - 0.5"
    )
    fits = (
        ff.fit_lengths(floored, stock(harvest__threshold=60), classes=c) for c in (None, "lower")
    )
    assert ["rounded down" in warnings_of(fit) for fit in fits] == [True, False]


def test_raised_numbers_are_known_even_if_whole(fish):
    raised = (fish.value_counts() * 37.3).round().reset_index()
    assert ff.fit_lengths(raised, STOCK).spr_se.isnull()


def test_a_fit_goes_only_into_the_fishery_that_it_was_made_for(fish, tmp_path):
    (file := tmp_path / "stock.toml").write_text(
        tomlkit.dumps(STOCK | {"harvest": {"season": [0, 0.25]}})
    )
    with pytest.raises(ff.InputError, match=r"its harvest\.season is not that"):
        ff.update_case(file, ff.fit_lengths(fish, STOCK))
    assert ff.update_case(file, ff.fit_lengths(fish, file))["harvest.max_rate"] == approx(
        1.2, rel=0.15
    )


def test_a_rate_that_the_case_could_not_bear_is_warned_of(fish):
    fits = (ff.fit_lengths(fish, stock(recruitment__steepness=h)) for h in (0.4, 0.8))
    assert ["dies out" in warnings_of(fit) for fit in fits] == [True, False]
