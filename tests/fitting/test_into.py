import numpy as np
import pandas as pd
import pytest

import fipy_fishery as ff
from fipy_fishery._case.blank import blank_case
from fipy_fishery._case.load import BUNDLED
from tests.stocks import approx, notes_of

RANDOM = np.random.default_rng(3)
AGES = np.repeat(np.arange(1.0, 16), 10)
CM = 150 * (1 - np.exp(-0.15 * AGES)) + RANDOM.normal(0, 2, AGES.size)
KG = 9e-6 * CM**3.05 * np.exp(RANDOM.normal(0, 0.05, AGES.size))
TEXT = BUNDLED["cod"].read_text().replace("# recruits enter", "# recrues, été: recruits enter")


@pytest.fixture
def path(tmp_path):
    (tmp_path / "case.toml").write_text(TEXT, "utf-8")
    return tmp_path / "case.toml"


def survey(length=1.0, weight=1.0):
    return pd.DataFrame({"age": AGES, "length": CM / length, "weight": KG / weight})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_units_are_converted_and_comments_kept(path, encoding):
    path.write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    imperial = survey(2.54, 0.45359237)
    ff.update_case(path, ff.fit_growth(imperial, length_unit="inches"))
    ff.update_case(path, ff.fit_weight(imperial, length_unit="in", weight_unit="lb"))
    case, growth, weight = ff.load_case(path), ff.fit_growth(survey()), ff.fit_weight(survey())
    assert [case.growth.l_inf, case.weight.coefficient] == approx(
        [growth.l_inf, weight.coefficient], rel=1e-6
    )
    for name, fit in (("growth", growth), ("weight", weight)):
        recorded = np.array(case.uncertainty.fits[name].covariance)
        np.testing.assert_allclose(recorded, fit.covariance[:2, :2], rtol=1e-5)
    comments = [line[line.index("#") :] for line in TEXT.splitlines() if "#" in line]
    assert all(f"{comment}\r\n" in path.read_bytes().decode(encoding) for comment in comments)


def recruits(stock):
    spawning = stock * np.linspace(0.1, 2, 20)
    return ff.fit_recruitment(
        pd.DataFrame({"stock": spawning, "recruits": 3 * spawning / (1 + spawning / stock)})
    )


@pytest.mark.parametrize(
    ("fit", "options", "message"),
    [
        (lambda: ff.fit_growth(survey(0.1)), {}, "Declare the data's unit"),
        (lambda: ff.fit_growth(survey(0.1), length_unit="cm"), {}, "Check the length unit"),
        (lambda: ff.fit_growth(survey(1.3)), {}, "sizes.maximum is 130.*--set"),
        (lambda: ff.fit_weight(survey(1, 1e-3)), {}, "which no fish does"),
        (lambda: ff.fit_weight(survey(1, 0.4536)), {}, "does not match the case"),
        (lambda: recruits(5e4), {}, "--same-units"),
        (lambda: recruits(5), {"same_units": True}, "units evidently differ"),
    ],
)
def test_a_mismatch_is_refused_and_nothing_changes(path, fit, options, message):
    with pytest.raises(ff.InputError, match=f"is unchanged.*{message}"):
        ff.update_case(path, fit(), **options)
    assert path.read_text("utf-8") == TEXT


def test_undeclared_units_are_said_and_declared_ones_outrank_the_promise(path):
    with pytest.warns(ff.FisheryWarning, match="no declared unit, and was taken as"):
        ff.update_case(path, ff.fit_weight(survey()))
    stock = np.linspace(1e3, 9e4, 20)
    fit = ff.fit_recruitment(
        pd.DataFrame({"SSB (t)": stock, "Recruits (millions)": stock / (5e4 + stock)})
    )
    assert fit.slope == approx(20)
    with pytest.raises(ff.InputError, match="stock is in t, but the case weighs in kg"):
        ff.update_case(path, fit, same_units=True)


def test_other_keys_can_change_in_the_same_step(path):
    ff.update_case(path, ff.fit_growth(survey(1.3)), overrides={"sizes.maximum": None})
    ff.update_case(path, recruits(5e4), same_units=True)
    case = ff.load_case(path)
    assert case.sizes.maximum is None
    assert (case.recruitment.wild, case.recruitment.capacity) == ("beverton-holt", approx(5e4))


def test_a_case_with_non_breaking_spaces(path):
    path.write_text(TEXT.replace(" = ", "\u00a0=\u00a0"), "utf-8")
    ff.update_case(path, ff.estimate_mortality(max_age=20))
    assert ff.load_case(path).mortality.rate == approx(0.315, abs=1e-3)


def test_spread_and_t0_go_into_the_case(tmp_path):
    random, ages = np.random.default_rng(3), np.tile(np.arange(1.0, 16), 200)
    lengths = random.normal(130, 10.4, ages.size) * -np.expm1(-0.17 * (ages + 0.4))
    fit = ff.fit_growth(
        pd.DataFrame({"age": ages, "length": lengths}), length_unit="cm", spread=True
    )
    assert abs(fit.cv - 0.08) < 2 * fit.cv_se < 0.003
    assert "ageing" in notes_of(fit)
    path = tmp_path / "case.toml"
    path.write_text(blank_case())
    ff.update_case(path, fit)
    assert [ff.load_case(path).growth.t0, ff.load_case(path).growth.cv] == approx([fit.t0, fit.cv])
