from pathlib import Path

import matplotlib as mpl
import pytest
from matplotlib import font_manager

import fipy_fishery as ff
from tests.stocks import SHORT, approx, cod

AWKWARD = r"$x^2$ <script> [bold] $\frac$"


def test_users_text_is_drawn_as_typed(tmp_path):
    case = cod(SHORT, name=AWKWARD, units__weight="$y_1$", harvest__threshold=50)
    figure = ff.plots.plot(ff.compare_rules(case, {"_$z^2$": 60}))
    with mpl.rc_context({"svg.fonttype": "none"}):
        drawn = ff.plots.save(figure, tmp_path / "figure.svg").read_text("utf-8")
    for text in (AWKWARD.replace("<", "&lt;").replace(">", "&gt;"), "($y_1$)", ">_$z^2$<"):
        assert text in drawn


def test_the_optimum_shows_the_curve_and_both_profiles():
    result = ff.optimize_threshold(cod(SHORT), engine="compiled")
    curve, profiles = ff.plots.plot(result).axes
    assert curve.lines[0].get_ydata() == approx(result.scan_revenue)
    assert (curve.get_xlabel(), curve.get_ylabel()) == (
        "Minimum landing size (cm)",
        "Discounted revenue ($)",
    )
    assert profiles.lines[0].get_ydata() == approx(result.unharvested_density)
    assert profiles.lines[1].get_ydata() == approx(result.steady_density)
    with pytest.raises(ff.InputError, match="Did you mean profiles"):
        ff.plots.plot(result, "profile")


def test_a_users_tex_setting_is_not_applied(tmp_path):
    with mpl.rc_context({"text.usetex": True, "svg.fonttype": "none"}):
        result = ff.steady_state(cod(name="50% & more"))
        drawn = ff.plots.save(ff.plots.plot(result), tmp_path / "a.svg").read_text("utf-8")
        ff.write_report(result, tmp_path / "report.html")
        assert mpl.rcParams["text.usetex"]
    assert "50% &amp; more" in drawn


def test_large_numbers_scale_the_unit():
    (ax,) = ff.plots.plot(ff.compare_rules("sea-bass", [42]), "cumulative_gain").axes
    assert "(million EUR)" in ax.get_ylabel().replace("\n", " ")
    assert ax.yaxis.get_major_formatter()(2e7) == "20"


def test_other_scripts_take_a_font_that_has_them_or_are_named(tmp_path, monkeypatch):
    """Matplotlib's own STIX font has a letter that its usual one lacks."""
    stix = Path(mpl.get_data_path(), "fonts", "ttf", "STIXGeneral.ttf")
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [str(stix)])
    figure = ff.plots.plot(ff.steady_state(cod(name="\u210a 鱸")), "profiles")
    assert "STIXGeneral" in figure.texts[0].get_fontfamily()
    with pytest.warns(ff.FisheryWarning, match="has the letters 鱸, so"):
        ff.plots.save(figure, tmp_path / "figure.png")
