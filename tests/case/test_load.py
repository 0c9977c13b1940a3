import pandas as pd
import pydantic
import pytest

import fipy_fishery as ff
from fipy_fishery._case.load import BUNDLED
from fipy_fishery._case.overrides import parse_settings
from tests.stocks import approx, cod, shared, warnings_of

TEXT = BUNDLED["cod"].read_text().replace("Atlantic cod", "Morue d'été €")


def test_overrides_change_add_and_remove_keys():
    case = cod(mortality__rate=0.25, harvest__threshold=45, sizes__maximum=None)
    assert (case.mortality.rate, case.harvest.threshold, case.sizes.maximum) == (0.25, 45, None)
    assert ff.load_case("cod").mortality.rate == 0.2


def test_a_case_is_frozen():
    with pytest.raises(pydantic.ValidationError):
        cod().growth.k = 1


def test_settings_are_typed_as_users_mean_them():
    texts = ["a.b=.5", "name=2024", "c=[1, 2]", "d=ricker", "e=none", "units.currency==1+1"]
    assert list(parse_settings(texts).values()) == [0.5, "2024", [1, 2], "ricker", None, "=1+1"]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_any_usual_encoding_loads_the_same(tmp_path, encoding, ending):
    path = tmp_path / "case.toml"
    path.write_bytes(TEXT.replace("\n", ending).encode(encoding))
    assert ff.load_case(path) == cod(name="Morue d'été €")


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"mortality.rat": 0.2}, "unknown key mortality.rat. Did you mean mortality.rate"),
        ({"mortalty.rate": 0.2}, "Did you mean mortality.rate"),
        ({"growth.discount_rate": 0.2}, "Did you mean economics.discount_rate"),
        ({"mortality.rate": -0.1}, "mortality.rate is -0.1 but should be greater than or equal"),
        ({"growth.k": float("nan")}, "growth.k is nan but should be a finite number"),
        ({"growth.k": "0.2"}, "growth.k is '0.2' but should be a valid number"),
        ({"growth.k": True}, "growth.k is True"),
        ({"growth.k": None}, "growth.k is missing"),
        ({"crowding.coefficient": 0}, "crowding.coefficient is 0"),
        ({"sizes.maximum": 135.3}, "sizes.maximum is 135.3 but must be below growth.l_inf"),
        ({"harvest.threshold": 140}, "outside the modelled lengths 20 to 130"),
        ({"economics.horizon": 1e6}, "above the limit of 2000"),
        ({"gear.l50": 40}, "gear.l50 is used only with gear.law"),
        ({"recruitment.wild": "ricker"}, "needs recruitment.slope"),
        ({"initial.state": "current"}, "needs harvest.threshold"),
        ({"sizes.entry": 0, "growth.law": "gompertz"}, "must be above 0"),
        ({"price.per_weight": None, "price.table": [[40, 2]]}, "fish enter at 20"),
        ({"recruitment.season": [0.2, 0.2]}, "has no length"),
        ({"uncertainty.parameters.growth.kk.distribution": "normal"}, "Did you mean growth.k"),
        ({"format_version": 2}, "Upgrade fipy_fishery"),
    ],
)
def test_mistakes_name_the_case_the_key_and_the_value(overrides, message):
    with pytest.raises(ff.InputError, match=f"^cod: .*{message}"):
        cod(overrides)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Атлантическая треска", "cp1251"), ("タイセイヨウダラの表", "cp932")]
)
def test_code_pages_of_other_scripts(tmp_path, name, encoding):
    path, text = tmp_path / "case.toml", TEXT.replace("Morue d'été €", name)
    path.write_bytes(text.replace("表", "").encode(encoding))
    assert "name its encoding" in warnings_of(ff.steady_state(path))
    for saved_as in (encoding, "utf-8"):
        path.write_bytes(f'encoding = "{encoding}"\n{text}'.encode(saved_as))
        ff.update_case(path, ff.estimate_mortality(max_age=20))
        assert ff.load_case(path).name == name


def test_a_dropped_row_of_a_named_table_is_a_warning(tmp_path):
    (tmp_path / "plan.csv").write_text("year,number\n2020,5\n2020,NA\n")
    with pytest.warns(ff.FisheryWarning, match="1 with a missing value"):
        cod(recruitment__series=tmp_path / "plan.csv")


def test_pandas_values_and_files_in_the_current_folder(tmp_path, monkeypatch):
    series = cod(recruitment__series=pd.Series([1, 3], [2018, 2020])).recruitment.series
    assert series == ((2018, 1), (2020, 3))
    prices = pd.DataFrame({"midLengths": [30, 50], "price": [1, 2]})
    monkeypatch.chdir(tmp_path)
    prices.to_csv("prices.csv", index=False)
    assert cod(price__table="prices.csv") == ff.load_case(cod(), {"price.table": prices})


@pytest.mark.parametrize(
    "slip",
    [{"harvest.upper": 600}, {"price.table": [[0, 1], [600, 3]]}, {"weight.coefficient": 0.01}],
)
def test_a_likely_slip_of_units_is_warned_of(slip):
    assert "which no fish" in warnings_of(ff.steady_state(cod(slip)))


def test_missing_and_broken_files(tmp_path):
    with pytest.raises(ff.InputError, match=r"no such case file.*cod, largemouth-bass, .*sea-bass"):
        ff.load_case(tmp_path / "absent.toml")
    (tmp_path / "broken.toml").write_text("[growth\nk = 1")
    with pytest.raises(ff.InputError, match=r"broken\.toml: not valid TOML.*line 1"):
        ff.load_case(tmp_path / "broken.toml")


def test_named_tables_are_found_beside_the_case_converted_and_kept_in_results(tmp_path):
    (tmp_path / "price.csv").write_text("Length (mm);Price per lb\n200;1,5 €\n600;2,0 €\n", "utf-8")
    (tmp_path / "plan.csv").write_text("Date,Qty\n2020-05-01,100\n1/6/2020,50\n3 May 2022,70\n")
    text = TEXT.replace("per_weight = 1.0", 'table = "price.csv"')
    (tmp_path / "a.toml").write_text(text.replace("stocking = 5e4", 'series = "plan.csv"'), "utf-8")
    case = ff.load_case(tmp_path / "a.toml")
    assert sum(case.price.table, ()) == approx((20, 1.5 / 0.45359237, 60, 2 / 0.45359237))
    assert case.recruitment.series == ((2020, 150), (2022, 70))
    result = ff.steady_state(case, 60)
    assert result["stocking_rate"] == approx(220 / 3)
    (tmp_path / "price.csv").unlink()
    assert ff.case_of(result) == case


def test_real_stocking_records_and_price_table():
    case = cod(
        recruitment__series=shared("maine_brown_trout_subset.csv"),
        price__table=shared("hake_senegal_converted.csv"),
    )
    totals = [218376, 150512, 195446, 105920, 106439, 3375]
    assert case.recruitment.series == tuple(enumerate(totals, 2017))
    assert (case.price.marks, case.price.table[3]) == ("middle", (27, 1.5))


def test_a_file_that_hides_a_bundled_case_is_pointed_out(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cod").write_bytes(b"\x7fELF\x00\xd8" + bytes(41))
    with pytest.raises(ff.InputError, match="hides the bundled case"):
        ff.load_case("cod")
    (tmp_path / "cod").write_text(TEXT, "utf-8")
    assert "hides the bundled case" in ff.steady_state("cod").attrs["notes"]
