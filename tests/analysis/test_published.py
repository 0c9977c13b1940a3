"""Published analyses that need tables and formulas, each entered as it is printed."""

import pytest

import fipy_fishery as ff
from tests.stocks import ROOT, approx

EXAMPLES = ROOT / "cases" / "examples"


def test_icelandic_cod():
    case = EXAMPLES / "icelandic-cod.toml"
    f_max = ff.reference_points(case).f_max.item()
    assert f_max == approx(0.55424, rel=1e-4)
    yields = [ff.steady_state(case, rule=ff.Rule(rate=f)).yield_per_recruit for f in (f_max, 0.3)]
    assert yields == approx([1.63819, 1.52470], rel=1e-5)


@pytest.mark.parametrize(
    ("limit", "spr", "plainly"),
    [(203, 0.1044, 0.1418), (355.6, 0.1782, 0.2440), (457.2, 0.3345, 0.4438)],
)
def test_freshwater_drum(limit, spr, plainly):
    case = EXAMPLES / "freshwater-drum.toml"
    assert ff.steady_state(case, limit).spr == approx(spr, rel=0.002)
    from_age_5 = {"eggs_formula": "weight", "maturity_table": [[0, 0], [5, 1]], "by": "age"}
    plain = {"fertility": from_age_5, "harvest.limit_cv": 0}
    assert ff.steady_state(ff.load_case(case, plain), limit).spr == approx(plainly, rel=0.002)


def test_herring():
    points = ff.reference_points(EXAMPLES / "herring.toml")
    assert [points.f_msy, points.msy] == approx([0.2668, 2.664e6], rel=0.015)
    # By sums over 4,000 groups and 4,000 steps a year.
    assert [points.f_msy, points.msy] == approx([0.266054, 2.66019e6], rel=1e-5)
    # With all entering at one length, by 201 groups and 400 steps a year.
    alike = ff.reference_points(
        ff.load_case(EXAMPLES / "herring.toml", {"sizes.entry_spread": False})
    )
    assert [alike.f_msy, alike.msy] == approx([0.27850, 2.5719e6], rel=3e-4)
