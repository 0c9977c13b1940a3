"""The explorer in Chromium, against one server that all these tests share."""

import json
import re

import pytest
from playwright.sync_api import expect

import fipy_fishery as ff
from benchmarks.browser import explorer, slide, wait_for_rule
from tests.stocks import ROOT, approx

EXAMPLES = ROOT / "cases" / "examples"
NAME = "<img src=x onerror=\"document.title='run'\"> 鱸 $x$"
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def address():
    with explorer("sea-bass") as address:
        yield address


@pytest.fixture
def page(browser, address):
    page, faults = browser.new_page(viewport={"width": 360, "height": 740}), []
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda r: r.url.startswith((address, "data:")) or faults.append(r.url))
    page.goto(address)
    wait_for_rule(page, "threshold=36")
    yield page
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert (faults, page.title()) == ([], "Fishery explorer")
    page.close()


def tab(page, name):
    page.click(f'a[data-value="{name}"]')


def download(page, button, folder):
    with page.expect_download(timeout=60_000) as waiting:
        page.click(f"#{button}[href*=session]")
    waiting.value.save_as(path := folder / waiting.value.suggested_filename)
    return path


def test_from_four_numbers_and_a_sheet_to_the_downloads(page, command, tmp_path):
    tab(page, "Stock")
    typed = {"name": NAME, "l_inf": "60", "k": "0,2", "mortality": "0.3", "maturity": "40"}
    for box, text in typed.items():
        page.fill(f"#{box}", text)
    page.click("#open_numbers")
    expect(page.locator("#k_message")).to_contain_text("needs a number")
    page.fill("#k", "0.2")
    page.click("#open_numbers")
    expect(page.locator("#levers_message")).to_contain_text("fishing rate is not known")
    assert page.inner_text("h1") == NAME

    tab(page, "Your data")
    page.set_input_files("#sheet_file", EXAMPLES / "snapper.csv")
    expect(page.locator("#fitted .headline")).to_contain_text("In 2025 the fishing rate was 0.4")
    page.wait_for_function("document.querySelector('#fitted img').naturalWidth > 0")
    page.click("#accept")
    expect(page.locator("#accepted")).to_be_visible()

    tab(page, "Rules")
    wait_for_rule(page, "threshold=0")
    before = page.get_attribute("#charts .new[points]", "points")
    slide(page, "threshold", 38)
    slide(page, "opens", 91)
    wait_for_rule(page, "threshold=38,season=04-01:12-31")
    assert page.get_attribute("#charts .new[points]", "points") != before

    _, report, saved = (download(page, f"save_{n}", tmp_path) for n in ("case", "report", "result"))
    again = json.loads(command(page.inner_text("#command").split(maxsplit=1)[1], "--json")[1])
    assert ff.open_result(saved).gain_over_today.values == approx(again["gain_over_today"])
    assert page.locator(".share").last.inner_text().startswith(f"{again['spr'][1]:.0%}")
    assert "minimum size 38 cm, season 04-01 to 12-31" in report.read_text("utf-8")
    assert "<img src=x" not in report.read_text("utf-8")


def test_bad_input_is_explained_beside_its_control_and_loses_nothing(page):
    page.fill("#rate", "0.2")
    page.fill("#closes", "13-45")
    expect(page.locator("#closes_message")).to_contain_text("month-day")
    page.fill("#closes", "12-31")
    for box, text, message in [
        ("threshold", "500", "“Minimum size” is 500, outside its range"),
        ("bag", "2", "needs “Legal fish met on a trip” (under Stock)"),
    ]:
        page.fill("#threshold", "42")
        page.fill(f"#{box}", text)
        expect(page.locator(f"#{box}_message")).to_contain_text(message)
        expect(page.locator("#charts")).to_be_empty()
    tab(page, "Stock")
    page.fill("#trip", "1.5")
    page.fill("#target", "40")
    page.click("#set_today")
    expect(page.locator("#target_message")).to_contain_text("Target SPR")
    page.fill("#target", "0.4")
    page.fill("#today_rate", "0.3")
    page.click("#set_today")
    wait_for_rule(page, "threshold=42,bag=2,rate=0.2")
    expect(page.locator("#readings")).to_contain_text("target of 40%")


def test_an_uploaded_case_cannot_name_a_file(page):
    text = (EXAMPLES / "put-and-take.toml").read_text("utf-8")
    named = text.replace('"releases.csv"', json.dumps(str(EXAMPLES / "releases.csv")))
    tab(page, "Stock")
    upload = {"name": "mine.toml", "mimeType": "text/plain", "buffer": named.encode()}
    page.set_input_files("#case_file", upload)
    expect(page.locator("#case_file_message")).to_contain_text(
        "mine.toml: recruitment.series names a file"
    )
    assert page.inner_text("h1") == "European sea bass"
    page.set_input_files("#case_file", EXAMPLES / "bull-trout.toml")
    expect(page.locator("h1")).to_have_text(ff.load_case(EXAMPLES / "bull-trout.toml").name)


def test_the_best_rule_can_be_stopped_and_found(page):
    for choice in ("upper", "rate", "stocking"):
        page.check(f"#also [value={choice}]")
    page.click("#best")
    expect(page.locator("#progress")).to_contain_text("Finding the best rule")
    page.click("#stop")
    expect(page.locator("#best_message")).to_have_text("Stopped.")
    for choice in ("upper", "rate", "stocking"):
        page.uncheck(f"#also [value={choice}]")
    page.click("#best")
    expect(page.locator("#threshold")).to_have_value(re.compile(r"44\.2\d"))
    expect(page.locator("#best_found")).to_contain_text("Keep fish of 44.3 cm or longer")
    slide(page, "protected_from", 60)
    wait_for_rule(page, f"threshold={page.input_value('#threshold')},protected=60:70")
    expect(page.locator("#best_found")).to_be_empty()


def test_nothing_typed_for_one_stock_reaches_the_next(page):
    slide(page, "rate", 0.1)
    tab(page, "Stock")
    page.fill("#target", "0.45")
    page.click("#open_bundled")
    wait_for_rule(page, "threshold=20")
    expect(page.locator("#readings")).to_contain_text("Move a slider")
    assert (page.input_value("#target"), page.input_value("#rate")) == ("0.3", "0.5")


def test_a_stale_fit_is_flagged_and_can_be_redone(page, tmp_path):
    path = tmp_path / "stale.toml"
    path.write_text(
        "[growth]\nl_inf = 60\nk = 0.2\n[mortality]\nrate = 0.3\n[fertility]\nmaturity = 40\n"
    )
    ff.update_case(path, ff.fit_lengths(EXAMPLES / "snapper.csv", path))
    path.write_text(path.read_text("utf-8").replace("\nl_inf = 60", "\nl_inf = 63", 1), "utf-8")
    tab(page, "Stock")
    page.set_input_files("#case_file", path)
    expect(page.locator("#stale")).to_contain_text("The fit to snapper.csv is stale")
    page.click("#redo")
    expect(page.locator("#stale")).to_be_empty()
