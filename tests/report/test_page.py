import html
import re

import pytest

import fipy_fishery as ff
from tests.stocks import BEVERTON_HOLT, SHORT, approx, cod

NAME = "</script><script>document.title='run'</script> $x^2$ [bold] =1+1"
CASE = cod(name=NAME, units__currency="<i>{{7*7}}</i>", harvest__threshold=40)
MAKERS = {
    "optimize": lambda case: ff.optimize_threshold(case, engine="compiled"),
    "control": lambda case: ff.optimal_control(case, engine="compiled"),
    "uncertainty": lambda case: ff.uncertainty(case, draws=32),
}


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
def test_the_page_in_a_browser_at_phone_width(browser, make, tmp_path):
    address = ff.write_report(make(CASE), tmp_path / "report.html").as_uri()
    page, faults, requests = browser.new_page(viewport={"width": 360, "height": 740}), [], []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)

    def readings():
        texts = [page.inner_text(f"#{name}") for name in ("threshold", "revenue", "yield", "spr")]
        return [*texts, page.get_attribute("#profile", "points")]

    advised = readings()
    page.focus("#slider")
    page.keyboard.press("Home")
    for _ in range(10):
        page.keyboard.press("ArrowRight")
    assert all(now != before for now, before in zip(readings(), advised, strict=True))
    assert readings()[:4] == ["40 cm", "1.73 million <i>{{7*7}}</i>", "61.2 tonnes", "13%"]
    assert (page.inner_text("h1"), page.title()) == (NAME, f"{NAME}: harvest report")
    assert "more than under today's minimum size of 40 cm" in page.inner_text("#advice")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert (faults, [url for url in requests if not url.startswith("data:")]) == ([], [address])


def test_no_size_is_advised_for_a_stock_that_has_already_collapsed(tmp_path):
    case = cod(BEVERTON_HOLT, SHORT, harvest__threshold=40, initial__state="current")
    page = ff.write_report(MAKERS["optimize"](case), tmp_path / "report.html").read_text("utf-8")
    assert "No size can be advised" in page
    assert "rule collapses the stock" in page


def test_the_gain_names_all_that_changed_and_a_loss_is_warned_of(tmp_path):
    case = cod(SHORT, harvest__threshold=40, costs__per_stocked=9)
    result = ff.optimize_rule(case, ["threshold", "stocking"], engine="compiled")
    page = ff.write_report(result, tmp_path / "report.html").read_text("utf-8")
    assert "40 cm and stocking of 50,000 fish a year" in page
    assert "makes a loss" in page


def block(page, name):
    return html.unescape(re.search(rf'<pre id="{name}">(.*?)</pre>', page, re.DOTALL)[1])


@pytest.mark.parametrize(
    "make",
    [
        lambda case: ff.optimize_threshold(
            case, min_spr=0.5, rule=ff.Rule(rate=0.8, upper=99), engine="compiled"
        ),
        lambda case: ff.optimize_rule(
            case, {"threshold": (50, 70), "rate": None}, engine="compiled"
        ),
        lambda case: ff.optimal_control(case, coupling="reduced", engine="compiled"),
    ],
)
def test_the_page_says_how_to_redo_it(make, tmp_path, monkeypatch):
    result = make(cod(SHORT))
    page = ff.write_report(result, tmp_path / "report.html").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "case.toml").write_text(block(page, "case"), "utf-8")
    again = eval(block(page, "redo").splitlines()[-1], {"ff": ff})
    assert again.revenue == approx(result.revenue, rel=1e-4)
