"""Maturity, catch curves, tags and creels: synthetic truths, and published answers."""

import numpy as np
import pandas as pd
import pytest
import tomlkit
from scipy.optimize import curve_fit

import fipy_fishery as ff
from tests.stocks import MINIMAL, approx, shared, warnings_of


def maturities():
    random = np.random.default_rng(0)
    length = random.uniform(300, 900, 800).round()
    is_mature = random.random(800) < 1 / (1 + 19 ** ((600 - length) / 120))
    return pd.DataFrame({"tl_mm": length, "maturity": np.where(is_mature, "Mature", "immature")})


def ages():
    return pd.DataFrame({"age": np.random.default_rng(0).geometric(-np.expm1(-0.7), 3000) + 1})


def tags():
    random = np.random.default_rng(0)
    first, days = random.uniform(20, 80, 200), random.uniform(100, 900, 200)
    growth = (100 - first) * -np.expm1(-0.2 * days / 365.25) + random.normal(0, 1, 200)
    return pd.DataFrame({"l1_cm": first, "l2_cm": first + growth, "dt (days)": days})


def trips(bag=99):
    caught = np.random.default_rng(0).negative_binomial(0.8, 0.8 / (0.8 + 1.5), 4000)
    return pd.DataFrame({"kept": np.minimum(caught, bag)})


@pytest.mark.parametrize(
    ("fit", "truth", "keys"),
    [
        (
            lambda: ff.fit_maturity(maturities()),
            {"maturity": 600, "maturity_95": 720},
            {"fertility.maturity": 60, "fertility.maturity_95": 72},
        ),
        (
            lambda: ff.fit_catch_curve(ages()),
            {"total_mortality": 0.7, "regression_mortality": 0.7},
            {"harvest.max_rate": 0.4},
        ),
        (lambda: ff.fit_tags(tags()), {"l_inf": 100, "k": 0.2}, {"growth.k": 0.2}),
        (
            lambda: ff.fit_creel(trips(3), bag=3),
            {"catch_per_trip": 1.5, "dispersion": 0.8},
            {"anglers.catch_per_trip": 1.5, "harvest.bag": 3},
        ),
    ],
    ids=["maturity", "catch curve", "tags", "creel under a bag"],
)
def test_the_truth_is_recovered_drawn_and_written(fit, truth, keys, tmp_path):
    result = fit()
    for name, value in truth.items():
        assert abs(result[name] - value) < 3 * result[f"{name}_se"] < 0.3 * value, name
    assert len(ff.plots.plot(result).axes[0].lines) == 2
    today = {"harvest": {"max_rate": 0.2, "threshold": 40}}
    (file := tmp_path / "stock.toml").write_text(tomlkit.dumps(MINIMAL | today))
    written = ff.update_case(file, ff.save_result(result, tmp_path / "fit.nc"))
    assert [written[name] for name in keys] == approx(list(keys.values()), rel=0.06)


def test_tags_agree_with_scipy():
    first, second, days = tags().to_numpy().T
    found, covariance = curve_fit(
        lambda _, l_inf, k: (l_inf - first) * -np.expm1(-k * days / 365.25),
        None,
        second - first,
        (90, 0.3),
    )
    fit = ff.fit_tags(tags())
    assert [fit.l_inf, fit.k] == approx(found, rel=1e-5)
    assert fit.covariance.values == approx(covariance, rel=1e-3)


def test_stages_and_counted_shares_give_the_same_maturity():
    fish = maturities()
    expected, is_mature = ff.fit_maturity(fish).covariance.values, fish.maturity == "Mature"
    staged = fish.assign(maturity=np.where(is_mature, fish.index % 2 + 3, 2))
    with pytest.raises(ff.InputError, match="--mature"):
        ff.fit_maturity(staged)
    assert ff.fit_maturity(staged, mature=[3, 4]).covariance.values == approx(expected)
    shares = is_mature.groupby(fish.tl_mm).agg(maturity="mean", n="size").reset_index()
    assert ff.fit_maturity(shares).covariance.values == approx(expected, rel=1e-5)


def test_a_bag_that_was_not_declared_is_noticed():
    assert "--bag 3" in warnings_of(ff.fit_creel(trips(3)))
    assert not warnings_of(ff.fit_creel(trips()))


@pytest.mark.parametrize(
    ("fit", "cause"),
    [
        (lambda: ff.fit_maturity(maturities().assign(maturity=1)), "both mature and immature"),
        (lambda: ff.fit_catch_curve(ages().clip(upper=3)), "three ages"),
        (lambda: ff.fit_tags(tags().rename(columns={"dt (days)": "dt"})), "--time-unit"),
        (lambda: ff.fit_creel(trips() + 0.5), "no number of fish"),
    ],
)
def test_data_that_cannot_serve_are_refused(fit, cause):
    with pytest.raises(ff.InputError, match=cause):
        fit()


def test_published_answers():
    rockfish = ff.fit_maturity(shared("YERockfish.csv"))
    assert [rockfish.maturity, rockfish.maturity_95] == approx([38.76736, 45.502], rel=2e-5)
    trout = ff.fit_catch_curve(shared("BrookTroutTH.csv"), first_age=2, last_age=6)
    assert [trout.total_mortality, trout.regression_mortality] == approx([0.7018264, 0.659987])
    abalone = ff.fit_tags(shared("blackisland.csv"))
    assert [abalone.l_inf, abalone.k] == approx([173.968, 0.2653], rel=2e-4)
    walleye = ff.fit_creel(shared("CreelMN.csv"), where={"species": "WAE"})
    assert walleye.fitted_cut.sel(bag=1) == approx(1 - 0.607, abs=0.02)


def test_a_first_fish_with_no_length_is_not_a_row_of_units():
    fish = maturities().astype(object)
    fish.loc[0, "tl_mm"] = "n/a"
    assert ff.fit_maturity(fish).maturity == approx(ff.fit_maturity(fish[1:]).maturity)


@pytest.mark.parametrize(
    ("header", "ages", "years", "rate"),
    [
        ("age (months)", np.arange(3, 60), 1 / 12, 2.0),
        ("age", np.arange(5, 130, 5), 1, 0.08),
        ("age", [*range(1, 7), "7+"], 1, 0.5),
    ],
    ids=["months", "five-year classes", "plus group"],
)
def test_catch_curves_in_other_classes(header, ages, years, rate):
    starts = years * np.array([float(str(age).rstrip("+")) for age in ages])
    table = pd.DataFrame({header: ages, "catch": (1e4 * np.exp(-rate * starts)).round()})
    assert ff.fit_catch_curve(table).total_mortality == approx(rate, rel=0.01)


def test_stages_and_shares_however_they_were_saved():
    fish = maturities()
    staged = fish.assign(maturity=np.where(fish.maturity == "Mature", "3.0", "0.0"))
    fit = ff.fit_maturity(staged, mature=["3", "IV"])
    assert fit.maturity == approx(ff.fit_maturity(fish).maturity)
    assert "No fish is of stage IV" in warnings_of(fit)
    assert ff.fit_maturity(staged.replace("3.0", "1.0")).maturity == approx(fit.maturity)


def test_months_at_liberty_are_not_silently_years():
    table = tags().rename(columns={"dt (days)": "dt"}).eval("dt = dt / 45")
    assert "--time-unit" in warnings_of(ff.fit_tags(table))


def test_parties_and_full_bags_in_a_creel():
    with pytest.raises(ff.InputError, match="size of a party"):
        ff.fit_creel(trips().assign(anglers=lambda table: table.index % 3 + 1))
    tabled = trips(3).value_counts().rename("anglers").reset_index().replace({"kept": {3: "3+"}})
    assert ff.fit_creel(tabled, bag=3).dispersion == approx(
        ff.fit_creel(trips(3), bag=3).dispersion
    )
    with pytest.raises(ff.InputError, match="only for full bags"):
        ff.fit_creel(tabled)
