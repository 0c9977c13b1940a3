"""The manual's commands and code run as written, and its generated parts are current."""

import re
import shlex

import pytest

import fipy_fishery as ff
from docs.generate import generated
from docs.pictures import blocks, made_by_commands
from fipy_fishery._case.schema import KEYS
from fipy_fishery._results.variables import VARIABLES
from tests.stocks import ROOT, approx, run

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.fixture
def follow(command, tmp_path):
    """`make` lines are what runs these tests."""
    (tmp_path / "cases").symlink_to(ROOT / "cases")

    def as_written(page):
        for language, text in blocks(ROOT / page):
            if language == "toml":
                (tmp_path / "perch.toml").write_text(text, "utf-8")
            elif language == "python":
                exec(text, {})
            elif language == "sh":
                for line in (line for line in text.splitlines() if not line.startswith("make")):
                    program, *arguments = shlex.split(line, comments=True)
                    status, _, said = command("", *arguments)
                    assert (program, status) == ("fipy-fishery", 0), said
        for picture in made_by_commands(ROOT / page):
            assert (tmp_path / "out" / picture).exists()

    return as_written


def test_the_readme(follow, tmp_path):
    follow("README.md")
    assert ff.open_result(tmp_path / "out/cod/optimize.nc").threshold == approx(75.41, abs=0.1)


def test_the_readmes_output_is_real():
    done, shown = run("optimize", "cod"), dict(blocks(ROOT / "README.md"))["text"]
    printed, number = done.stdout + done.stderr, r"\d[\d,]*\.?\d*"
    assert re.sub(number, "", printed) == re.sub(number, "", shown)
    found, expected = (
        [float(n.replace(",", "")) for n in re.findall(number, t)] for t in (printed, shown)
    )
    assert found == approx(expected, rel=1e-3, abs=0.01)


@pytest.mark.slow
def test_the_tutorial_recovers_its_synthetic_stock(follow, tmp_path):
    follow("docs/tutorial.md")
    case = ff.load_case(tmp_path / "perch.toml")
    assert [case.growth.l_inf, case.growth.k, case.weight.exponent] == approx(
        [42, 0.24, 3.1], rel=0.05
    )
    assert "Keep fish of" in (tmp_path / "out/perch-doubt/report.html").read_text("utf-8")


def test_the_tutorial_on_lengths_recovers_its_fishing_rate(follow, tmp_path):
    follow("docs/tutorial-lengths.md")
    fit = ff.open_result(tmp_path / "out/snapper/fit_lengths.nc")
    assert abs(fit.fishing_rate - 0.45) < fit.fishing_rate_se
    assert fit.spr < 0.2
    assert ff.open_result(tmp_path / "out/snapper/optimize.nc").spr >= 0.4
    assert "Keep fish of" in (tmp_path / "out/snapper/report.html").read_text("utf-8")


@pytest.mark.exhaustive
def test_the_tutorial_on_a_reserve_says_what_its_results_do(follow, tmp_path):
    follow("docs/tutorial-reserve.md")
    today, one, four, _ = ff.open_result(tmp_path / "out/reserve/compare.nc").spr.values
    assert today < four < one
    assert ff.open_result(tmp_path / "out/mix/optimize.nc").spr >= 0.3


@pytest.mark.exhaustive
def test_the_gallery_has_a_picture_for_each_command(follow):
    follow("docs/gallery.md")
    page = ROOT / "docs/gallery.md"
    assert len(made_by_commands(page)) == len(blocks(page)) > 10


def test_the_glossary_names_real_keys_and_results():
    named = set(re.findall(r"`([a-z_.]+)`", (ROOT / "docs/glossary.md").read_text("utf-8")))
    assert len(named) > 20
    assert named <= {*KEYS, *VARIABLES}


@pytest.mark.slow
def test_the_python_page(follow):
    follow("docs/python.md")
    assert "python" in dict(blocks(ROOT / "docs/python.md"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages_are_current_and_their_links_lead_somewhere(page):
    text = page.read_text("utf-8")
    assert generated(page) == text, "run make docs"
    assert "-->\n<!-- end" not in text
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / link).exists(), link


def test_the_names_in_the_architecture_are_in_the_code():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    files = [path for folder in ("fipy_fishery", "tests") for path in (ROOT / folder).rglob("*.py")]
    words = {word for path in files for word in re.findall(r"\w+", path.read_text("utf-8"))}
    assert set(re.findall(r"`(\w+)`", page)) <= words
    for name in re.findall(r"`([\w/]+\.py)`", page):
        assert any(path.match(name) for path in files), name
