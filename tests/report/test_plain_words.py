"""What a person reads: no variable names, no false digits, and no page lost."""

import html
import re

import pytest

import fipy_fishery as ff
from tests.stocks import ROOT, warnings_of

EXAMPLES = ROOT / "cases" / "examples"
FAST = "--engine compiled"


def faults_in(text):
    """A key of the case, such as harvest.max_rate, may be named as the thing to change."""
    return re.findall(
        r"(?<![\w./])[a-z]+_[a-z_0-9]+|  none|\bnan\b|[1-9](?:[,.]?\d){5,}[1-9]", text
    )


@pytest.mark.parametrize(
    "line",
    [
        "steady overstocked-lake",
        f"simulate largemouth-bass {FAST}",
        f"optimize largemouth-bass --min-spr 0.15 {FAST}",
        f"control cod --set economics.horizon=10 {FAST}",
        "compare sea-bass --rule 80 --rule threshold=42,upper=none,phase_in=3",
        "reference cod --threshold 110",
        "sensitivity cod --vary growth.l_inf=135,140",
        "uncertainty cod --draws 32 --workers 1",
        f"fit growth {EXAMPLES / 'perch.csv'}",
        "fit mortality --max-age 12 --l-inf 60 --k 0.2 --length-unit cm",
    ],
    ids=lambda line: line.split()[0],
)
def test_the_terminal_and_the_page(command, tmp_path, line):
    has_page = line.startswith(("optimize", "control", "compare", "uncertainty"))
    status, out, err = command(line + " --out ." * has_page)
    assert (status, faults_in(out + err)) == (0, [])
    assert len(out.split("\n\n")[1].splitlines()) <= 9
    if has_page:
        body = (tmp_path / "report.html").read_text("utf-8").split("<main>")[1]
        assert not faults_in(html.unescape(re.sub("<[^>]*>", " ", body.split("To do it again")[0])))


def test_answers_that_are_no_number(command):
    _, out, err = command(f"optimize largemouth-bass --choose threshold,upper {FAST}")
    assert re.search("Maximum landing size +no upper limit", out)
    assert ("end of its range" in err, "SPR is only 12%" in err) == (False, True)
    assert "not within 50 years" in command("compare sea-bass --rule 80")[1]


def test_a_rate_is_not_shown_as_a_share(command):
    assert re.search(r"F at the target SPR +0.157 a year", command("reference sea-bass")[1])


def test_a_catch_that_cannot_be_told_from_todays_is_not_lower():
    assert ff.compare_rules("sea-bass", [42]).years_of_lower_catch[1] == 27


def test_a_stated_target_is_warned_of():
    assert "SPR" not in warnings_of(ff.steady_state("sea-bass"))
    aiming = ff.load_case("sea-bass", {"uncertainty.spr_target": 0.4})
    assert "SPR is 27%, below the case's target of 40%" in warnings_of(ff.steady_state(aiming))


def test_no_page_is_lost(command, tmp_path):
    (tmp_path / "report.html").write_text("from long ago")
    pages = {"from long ago"}
    for line in (
        f"optimize sea-bass {FAST}",
        *(f"compare sea-bass --rule {n}" for n in (40, 42, 42)),
    ):
        command(f"{line} --out .")
        pages.add(latest := (tmp_path / "report.html").read_text("utf-8"))
        assert line in latest
    names = {f"report{end}.html" for end in ("", "-earlier", "-optimize", "-compare")}
    assert {path.name for path in tmp_path.glob("*.html")} == names
    assert {(tmp_path / name).read_text("utf-8") for name in names} == pages


def test_catch_and_release_is_not_worded_as_a_size(command):
    out = command(f"optimize {EXAMPLES / 'bull-trout.toml'} --objective trophy {FAST}")[1]
    assert out.splitlines()[1].startswith("Release every fish")


def test_a_lifted_slot_is_warned_of():
    case = ff.load_case("cod", {"harvest.upper": 90, "economics.horizon": 5})
    assert "slot is lifted" in warnings_of(ff.optimal_control(case, engine="compiled"))


def test_a_page_gives_each_error_once_and_says_what_is_discounted(tmp_path):
    result = ff.optimize_threshold("sea-bass", engine="compiled")
    page = ff.write_report(result, tmp_path / "page.html").read_text("utf-8")
    for text in ("44.27 +/- 0.01 cm", "good to 0.01 cm", "Revenue, discounted, over 50 years"):
        assert text in page
