"""Growth fitted to each sex."""

import numpy as np
import pandas as pd
import pytest

import fipy_fishery as ff
from tests.stocks import approx, notes_of, run


@pytest.fixture
def fish():
    random = np.random.default_rng(3)
    age = random.uniform(1, 14, 600).round(1)
    sex = random.choice(["F", "female", "M", "U", ""], 600, p=[0.3, 0.15, 0.45, 0.05, 0.05])
    l_inf, k = np.where(sex == "M", [[550], [0.35]], [[800], [0.2]])
    length = l_inf * -np.expm1(-k * age) * random.normal(1, 0.05, 600)
    return pd.DataFrame({"Sex": sex, "Age": age, "TL (mm)": length.round()})


def test_each_sex_gets_the_fit_of_its_own_rows(fish):
    both = ff.fit_growth(fish, by_sex=True, spread=True)
    for name, codes in (("females", ["F", "female"]), ("males", ["M"])):
        alone = ff.fit_growth(fish[fish.Sex.isin(codes)].drop(columns="Sex"), spread=True)
        for figure in ("l_inf", "k_se", "cv", "rows"):
            assert both[f"sex_{figure}"].sel(sex=name) == approx(alone[figure])
    assert both.l_inf == approx(800, rel=0.03)
    assert "of unknown sex" in notes_of(both)


def test_the_command_fills_both_sexes_of_a_case(fish, tmp_path):
    fish.to_csv(tmp_path / "ages.csv", index=False)
    case = tmp_path / "case.toml"
    run("init", case, "--blank", "--set", "fertility.maturity=45")
    done = run(
        "fit", "growth", tmp_path / "ages.csv", "--by-sex", "--into", case, "--out", tmp_path
    )
    assert "Males grow towards 5" in " ".join(done.stdout.split()), done.stderr
    filled = ff.load_case(case, {"harvest.max_rate": 0.3})
    assert [filled.growth.l_inf, filled.males.growth.l_inf] == approx([80, 55], rel=0.03)
    assert "males.growth.k" in ff.uncertainty(filled, draws=4, workers=1).key.values
    with pytest.warns(ff.FisheryWarning):
        in_mm = ff.load_case(case, {"units.length": "mm"})
    assert in_mm.males.growth.l_inf == approx(10 * filled.males.growth.l_inf)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda rows: rows.replace({"Sex": {"M": 1, "F": 2}}), "no sex that is known"),
        (lambda rows: rows[rows.Sex != "M"], "For the males"),
        (lambda rows: rows.drop(columns="Sex"), "sex"),
    ],
)
def test_sexes_that_cannot_be_told_are_refused(fish, change, said):
    with pytest.raises(ff.InputError, match=said):
        ff.fit_growth(change(fish), by_sex=True)
