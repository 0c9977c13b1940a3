"""Synthetic sheets with a column that changes what the rows mean, or only seems to."""

import numpy as np
import pandas as pd
import pytest

import fipy_fishery as ff
from tests.stocks import approx

CASE = {
    "growth": {"l_inf": 60, "k": 0.25},
    "mortality": {"rate": 0.3},
    "fertility": {"maturity": 30},
}


def tags(**columns):
    random = np.random.default_rng(1)
    first, years = random.uniform(20, 45, 80), random.uniform(0.3, 2.5, 80)
    second = first + (60 - first) * -np.expm1(-0.25 * years) + random.normal(0, 0.5, 80)
    extra = {name: make(random, years) for name, make in columns.items()}
    return pd.DataFrame({"l1": first, "l2": second} | extra)


def lengths_by_month():
    lengths = np.arange(20, 55)
    fish = 40 * np.exp(-(((lengths - 30) / np.where(lengths < 30, 4, 11)) ** 2))
    random = np.random.default_rng(2)
    return pd.DataFrame(
        {"length": lengths} | {m: random.poisson(fish) for m in ("Jan", "Feb", "Apr")}
    )


@pytest.mark.parametrize(("header", "trips", "most"), [("party_size", 40, 3), ("q7", 300, 8)])
def test_a_party_is_not_taken_for_one_angler(header, trips, most):
    random = np.random.default_rng(3)
    party = random.integers(1, most + 1, trips)
    sheet = pd.DataFrame({header: party, "kept": random.poisson(0.8 * party)})
    with pytest.raises(ff.InputError, match=f'--where "{header}=1"'):
        ff.fit_creel(sheet)


def test_longer_trips_are_trips():
    random = np.random.default_rng(4)
    hours = random.integers(1, 7, 300)
    sheet = pd.DataFrame({"hours": hours, "kept": random.poisson(0.4 * hours)})
    assert ff.fit_creel(sheet).catch_per_trip == approx(sheet["kept"].mean(), rel=1e-3)


def test_fish_coded_as_released_are_not_pooled_with_those_kept():
    catch = np.random.default_rng(5).poisson([1.0, 1.3], (200, 2)).ravel()
    with pytest.raises(ff.InputError, match='--where "fate=K"'):
        ff.fit_creel(pd.DataFrame({"fate": ["K", "R"] * 200, "kept": catch}))


def test_one_recapture_on_the_day_of_tagging_does_not_hide_a_first_time():
    sheet = tags(start=lambda random, _: random.uniform(0, 2, 80), time=lambda _, years: years)
    sheet["time"] += sheet["start"]
    sheet.loc[0, ["time", "l2"]] = sheet.loc[0, ["start", "l1"]].to_numpy()
    with pytest.raises(ff.InputError, match='--first-time "start"'):
        ff.fit_tags(sheet)


def test_a_column_that_spoils_the_curve_is_no_first_time():
    sheet = tags(time=lambda _, y: y, distance=lambda random, y: y * random.uniform(0, 0.9, 80))
    assert ff.fit_tags(sheet).k == approx(0.25, rel=0.1)


def test_a_date_of_entry_is_no_date_of_recapture():
    dates = pd.date_range("2020-01-13", periods=80, freq="7D").strftime("%Y-%m-%d")
    with pytest.raises(ff.InputError, match="'entered' is the same date in every row"):
        ff.fit_tags(tags().assign(caught=dates, entered="2023-01-15"))


def test_a_code_for_no_age_is_asked_about():
    ages = np.append(np.random.default_rng(6).geometric(0.4, 300), [99] * 6)
    with pytest.raises(ff.InputError, match="age 99 lies far beyond"):
        ff.fit_catch_curve(pd.DataFrame({"age": ages}))


def test_a_total_of_the_months_is_not_counted_again():
    sheet = lengths_by_month()
    total = sheet[["Jan", "Feb", "Apr"]].sum(axis=1)
    assert ff.fit_lengths(sheet.assign(Total=total), CASE).fish_measured == total.sum()


def test_a_month_in_another_language_is_not_left_out():
    sheet = lengths_by_month()
    with pytest.raises(ff.InputError, match="is 'mrt' a month"):
        ff.fit_lengths(sheet.assign(mrt=sheet["Jan"]), CASE)


def test_a_stage_and_a_depth_of_haul_stop_no_fit():
    by_class = lengths_by_month()
    fish = np.random.default_rng(7).permutation(by_class["length"].repeat(by_class["Jan"]))
    plain = pd.DataFrame({"length": fish})
    survey = plain.assign(stage=fish // 12, depth=40 + 37 * (np.arange(fish.size) // 60 % 4))
    assert ff.fit_lengths(survey, CASE).spr == approx(
        ff.fit_lengths(plain, CASE).spr.item(), rel=1e-9
    )
