"""The explorer in Chromium, against one server that all these tests share."""

import json
import re
import shlex

import openpyxl
import pytest
from playwright.sync_api import expect

import fipy_fishery as ff
from benchmarks.browser import explorer, slide, wait_for_rule
from tests.stocks import ROOT, approx

pytestmark = pytest.mark.slow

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
    page.set_default_timeout(60_000)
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


def fill(page, boxes):
    for box, text in boxes.items():
        page.fill(f"#{box}", text)
    page.keyboard.press("Tab")


def example(page, name):
    tab(page, "Start")
    page.select_option("#bundled", name)
    page.click("#open_bundled")


def case_in(page, folder):
    tab(page, "Rules")
    return ff.load_case(download(page, "save_case", folder))


def test_from_a_sheet_of_lengths_to_the_downloads(page, command, tmp_path):
    tab(page, "Start")
    page.click("#have_sheet")
    expect(page.locator("#growth-l_inf")).to_have_value("")
    life = {"growth-l_inf": "60", "growth-k": "0,2", "mortality-rate": "0.3"}
    fill(page, {"name": NAME} | life | {"fertility-maturity": "40"})
    expect(page.locator("#growth-k_message")).to_contain_text("needs a number")
    fill(page, {"growth-k": "0.2"})
    expect(page.locator("h1")).to_have_text(NAME)

    page.click("#next")
    page.set_input_files("#sheet_file", EXAMPLES / "snapper.csv")
    expect(page.locator("#fitted .headline")).to_contain_text("In 2025 the fishing rate was 0.4")
    assert "length" in [role.input_value() for role in page.locator(".role").all()]
    page.wait_for_function("document.querySelector('#fitted img').naturalWidth > 0")
    page.click("#accept")
    expect(page.locator("#accepted")).to_be_visible()
    tab(page, "Stock")
    fill(page, {"anglers-trophy": "50"})  # the fit outlives a later change

    tab(page, "Rules")
    expect(page.locator("#trophy_rate")).to_be_visible()
    before = page.get_attribute("#charts .new[points]", "points")
    slide(page, "threshold", 38)
    slide(page, "opens", 91)
    wait_for_rule(page, "threshold=38,season=04-01:12-31")
    assert page.get_attribute("#charts .new[points]", "points") != before

    case, report, saved = (
        download(page, f"save_{n}", tmp_path) for n in ("case", "report", "result")
    )
    assert "lengths" in ff.load_case(case).uncertainty.fits
    again = json.loads(command("", *shlex.split(page.inner_text("#command"))[1:], "--json")[1])
    assert ff.open_result(saved).gain_over_today.values == approx(
        again["gain_over_today"], rel=1e-4
    )
    assert page.locator(".share").last.inner_text().startswith(f"{again['spr'][1]:.0%}")
    assert page.inner_text("#mean_landed_length") == f"{again['mean_landed_length'][1]:.1f} cm"
    assert "minimum size 38 cm, season 04-01 to 12-31" in report.read_text("utf-8")
    assert "<img src=x" not in report.read_text("utf-8")


def test_an_agencys_own_numbers_survive_a_reload_and_can_be_undone(page, tmp_path):
    tab(page, "Start")
    page.click("#know_stock")
    expect(page.locator("#growth-l_inf")).to_have_value("")
    page.select_option("#units-length", "in")
    page.select_option("#units-weight", "lb")
    fill(page, {"growth-l_inf": "26", "growth-k": "0.25", "mortality-annual": "22%"})
    fill(page, {"fertility-maturity": "16"})
    expect(page.locator("label[for=growth-l_inf]")).to_contain_text("(in)")
    today = {"harvest-annual": "25%", "harvest-threshold": "15", "recruitment-steepness": "0.8"}
    today |= {"harvest-protected-from": "20", "harvest-protected-to": "24"}
    today |= {"harvest-season-from": "05-15", "harvest-season-to": "02-28"}
    fill(page, today | {"harvest-bag": "4", "anglers-catch_per_trip": "1.2"})
    tab(page, "Rules")
    expect(page.locator("#bag")).to_have_value("4")
    slide(page, "threshold", 17)
    wait_for_rule(page, "threshold=17")
    page.click("#pin")
    expect(page.locator("#pins")).to_contain_text("minimum size 17 in")

    tab(page, "Stock")
    fill(page, {"mortality-rate": "0.4"})
    expect(page.locator("#mortality-annual")).to_have_value("")
    page.fill("#anglers-trophy", "2")  # not yet left
    page.reload()
    expect(page.locator("#mortality-rate")).to_have_value("0.4")
    expect(page.locator("#anglers-trophy")).to_have_value("2")
    for box, text in (("anglers-trophy", ""), ("mortality-annual", "0.22")):
        page.click("#undo")
        expect(page.locator(f"#{box}")).to_have_value(text)
    case = case_in(page, tmp_path)
    wait_for_rule(page, "threshold=17")
    expect(page.locator("#pins")).to_contain_text("minimum size 17 in")
    harvest = case.harvest
    assert (case.units.weight, case.mortality.annual, case.recruitment.steepness) == (
        "lb",
        0.22,
        0.8,
    )
    assert (harvest.protected, harvest.season, harvest.bag) == ((20, 24), ("05-15", "02-28"), 4)


def test_bad_input_is_explained_beside_its_control_and_a_bag_asks_in_place(page):
    page.fill("#rate", "0.2")
    page.fill("#closes", "13-45")
    expect(page.locator("#closes_message")).to_contain_text("month-day")
    page.fill("#closes", "12-31")
    page.fill("#threshold", "500")
    expect(page.locator("#threshold_message")).to_contain_text("“Minimum size” is 500, outside")
    expect(page.locator("#charts")).to_be_empty()
    page.fill("#threshold", "42")
    expect(page.locator("#need_trip")).to_be_hidden()
    slide(page, "bag", 2)
    fill(page, {"need_trip": "1.5"})
    wait_for_rule(page, "threshold=42,bag=2,rate=0.2")
    tab(page, "Stock")
    fill(page, {"uncertainty-spr_target": "40"})
    expect(page.locator("#uncertainty-spr_target_message")).to_contain_text("Target SPR")
    fill(page, {"uncertainty-spr_target": "40%"})
    tab(page, "Rules")
    expect(page.locator("#readings")).to_contain_text("target of 40%")


def test_a_columns_role_is_changed_by_clicking(page):
    ages = "\n".join(f"{age},{round(900 * 0.6**age)}" for age in range(2, 10))
    sheet = {"name": "ages.csv", "mimeType": "text/csv", "buffer": f"rings,tally\n{ages}".encode()}
    tab(page, "Your data")
    page.check("#kind [value=fit_catch_curve]")
    page.set_input_files("#sheet_file", sheet)
    expect(page.locator("#fit_message")).to_contain_text("the role “Age” above a column")
    page.locator(".role").first.select_option("age")
    expect(page.locator(".role option[selected]")).to_have_count(1)
    page.locator(".role").last.select_option("number")
    expect(page.locator("#fitted .headline")).to_contain_text("is 0.5")


def test_pins_sizes_and_the_spreadsheet(page, tmp_path):
    for size in (42, 48):
        slide(page, "threshold", size)
        wait_for_rule(page, f"threshold={size}")
        page.click("#pin")
    expect(page.locator("#pins th")).to_have_count(3)
    expect(page.locator("#sizes .best").first).to_contain_text("Best: 44.3 cm")
    book = openpyxl.load_workbook(download(page, "save_tables", tmp_path))
    assert {"Rules", "By year", "By minimum size"} <= set(book.sheetnames)
    assert [cell.value for cell in book["Rules"]["B"]] == ["Minimum landing size (cm)", 36, 42, 48]
    page.locator(".unpin").first.click()
    expect(page.locator("#pins")).not_to_contain_text("42 cm")


def test_fleets_reserves_and_species_show_only_where_the_case_has_them(page):
    expect(page.locator("#closed_share, #effort, #quota, #charts table")).to_have_count(0)
    example(page, "sea-bass-fleets")
    slide(page, "part1_threshold", 50)
    wait_for_rule(page, "anglers.threshold=50")
    expect(page.locator("#sentence")).to_contain_text("trawl gains")
    example(page, "snapper-coast")
    slide(page, "closed_share", 0.3)
    wait_for_rule(page, "closed_share=0.3")
    assert float(page.get_attribute("#charts rect", "width")) == approx(30)
    example(page, "reef")
    slide(page, "part0_threshold", 50)
    wait_for_rule(page, "grouper.threshold=50")
    expect(page.locator("#charts table")).to_contain_text("rabbitfish")
    tab(page, "Stock")
    fill(page, {"part1-mortality-rate": "0.3"})
    expect(page.locator("#undo")).to_be_enabled()
    expect(page.locator("#stock_form_message")).to_be_empty()


def test_a_stopped_explorer_says_so_and_goes_on_where_it_was(browser, tmp_path):
    page = browser.new_page()
    with explorer() as address:
        page.goto(address)
        page.click("#know_stock")
        fill(page, {"growth-l_inf": "60", "growth-k": "0.2", "mortality-rate": "0.3"})
        fill(page, {"fertility-maturity": "40"})
        expect(page.locator("#next")).to_be_visible()
    expect(page.locator("#stopped")).to_be_visible()
    with page.expect_download() as waiting:
        page.click("#rescue")
    waiting.value.save_as(tmp_path / "case.toml")
    assert ff.load_case(tmp_path / "case.toml").growth.l_inf == 60
    with explorer(port=int(address.split(":")[-1].strip("/"))):
        page.click("#stopped a >> nth=0")
        expect(page.locator("#growth-k")).to_have_value("0.2")
    page.close()


def test_an_uploaded_case_cannot_name_a_file(page):
    text = (EXAMPLES / "put-and-take.toml").read_text("utf-8")
    named = text.replace('"releases.csv"', json.dumps(str(EXAMPLES / "releases.csv")))
    tab(page, "Start")
    upload = {"name": "mine.toml", "mimeType": "text/plain", "buffer": named.encode()}
    page.set_input_files("#case_file", upload)
    expect(page.locator("#case_file_message")).to_contain_text(
        "mine.toml: recruitment.series names a file"
    )
    assert page.inner_text("h1") == "European sea bass"
    page.set_input_files("#case_file", EXAMPLES / "bull-trout.toml")
    expect(page.locator("h1")).to_have_text(ff.load_case(EXAMPLES / "bull-trout.toml").name)


def test_the_best_rule_blocks_no_other_tab_and_can_be_stopped_and_found(page, browser, address):
    other = browser.new_page()
    other.goto(address)
    wait_for_rule(other, "threshold=36")
    for choice in ("upper", "rate", "stocking"):
        page.check(f"#also [value={choice}]")
    page.click("#best")
    expect(page.locator("#progress")).to_contain_text("Finding the best rule")
    slide(other, "threshold", 40)
    wait_for_rule(other, "threshold=40")
    other.close()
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
    fill(page, {"uncertainty-spr_target": "45"})
    example(page, "cod")
    wait_for_rule(page, "threshold=20")
    expect(page.locator("#readings")).to_contain_text("Move a slider")
    assert (page.input_value("#uncertainty-spr_target"), page.input_value("#rate")) == (
        "0.3",
        "0.5",
    )


def test_a_stale_fit_is_flagged_and_can_be_redone(page, tmp_path):
    path = tmp_path / "stale.toml"
    path.write_text(
        "[growth]\nl_inf = 60\nk = 0.2\n[mortality]\nrate = 0.3\n[fertility]\nmaturity = 40\n"
    )
    ff.update_case(path, ff.fit_lengths(EXAMPLES / "snapper.csv", path))
    path.write_text(path.read_text("utf-8").replace("\nl_inf = 60", "\nl_inf = 63", 1), "utf-8")
    tab(page, "Start")
    page.set_input_files("#case_file", path)
    expect(page.locator("#stale")).to_contain_text("The fit to snapper.csv is stale")
    page.click("#redo")
    expect(page.locator("#stale")).to_be_empty()
