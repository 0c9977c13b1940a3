"""A program written against a release keeps working, and gets its answers within their errors."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.released import surface

RELEASES = {
    path.stem: json.loads(path.read_text("utf-8"))
    for path in sorted(Path(__file__).parent.glob("*.json"))
}
# Figures that describe the solving, not the fishery.
_WORKINGS = (
    "_error",
    "cells",
    "steps",
    "sweeps",
    "gap",
    "_time",
    "time_step",
    "observed_order",
    "sobol",
)
# Differences between large numbers, and counts of years.
_ROUGH = ("gain_", "constraint_cost", "outgrown", "grew_out", "time_near", "_loss")
_CORRECTED = {
    # The first release counted years whose catch could not be told from today's.
    ("0.1.0", "years_of_lower_catch"),
    # More than a tenth of the draws could miss the target at that size.
    ("0.1.0", "cautious_threshold"),
    ("0.1.0-af01f9e", "cautious_threshold"),
    # Its range left out year classes, and so held the truth far less often than it said.
    ("0.1.0-af01f9e", "spr_low"),
    ("0.1.0-af01f9e", "spr_high"),
}
_LONGER = ("assumption", "spr_if")  # tables that have gained rows at their end
# With no maximum length in the case, the releases lost fish that had stopped growing.
_LOST_FISH = ("fish_grew_out", "outgrown_value")
# These defaults became None. A given mesh gets the released scheme, and the engines agree.
_NOW_CHOSEN = {("simulate", "scheme")} | {
    (name, "engine") for name in ("simulate", "optimize_threshold", "optimize_rule")
}
_TEXTS = ("units", "settings", "warnings", "notes")


def pinned(part):
    return [(release, name) for release, content in RELEASES.items() for name in content[part]]


@pytest.mark.parametrize(("release", "name"), pinned("signatures"))
def test_arguments(release, name):
    then, now = RELEASES[release]["signatures"][name], surface.signatures()[name]
    for argument, about in then.items():
        assert now[argument] == about or (name, argument) in _NOW_CHOSEN, argument
    positional = [argument for argument, (kind, _) in then.items() if kind != "KEYWORD_ONLY"]
    assert list(now)[: len(positional)] == positional
    added = [about for new, about in now.items() if new not in then]
    assert all(default is not None or kind == "VAR_KEYWORD" for kind, default in added)


@pytest.mark.parametrize("release", RELEASES)
def test_flags(release):
    now = surface.flags()
    for command, flags in RELEASES[release]["flags"].items():
        assert set(flags) <= set(now[command]), command


def _stated_error(printed):
    """As a share of revenue; numbers of small fish may be off by twice that.

    So many cells need not be laid out in the same way by every release.
    """
    return np.max(np.divide(printed["revenue_error"], printed["revenue"]))


@pytest.mark.parametrize(("release", "line"), pinned("printed"))
def test_names_and_answers(release, line):
    then = RELEASES[release]["printed"][line]
    # The last years' fish-down earns almost nothing, so its figures vary from mesh to mesh.
    now = surface.printed(f"{line} --cells {then['cells']}" if line.startswith("control") else line)
    assert set(then) <= set(now)
    assert set(then["settings"]) <= set(now["settings"])
    assert then["units"].items() <= now["units"].items()
    for name, value in then.items():
        if name in _TEXTS or (release, name) in _CORRECTED:
            continue
        if name in _LOST_FISH and "maximum_length" in now["settings"]:
            assert now[name] == 0
            continue
        if any(part in name for part in _WORKINGS):
            continue
        if name in _LONGER:
            now[name] = now[name][: len(value)]
        if np.asarray(value).dtype.kind in "Ub":
            assert now[name] == value, name
            continue
        old, new = np.array(value, float), np.array(now[name], float)
        share = 0.1 if any(part in name for part in _ROUGH) else 2e-3
        share += 2 * _stated_error(then) if "--cells" in line else 0.0
        scale = np.nan_to_num(np.abs(old)).max(initial=0)
        np.testing.assert_allclose(new, old, share, share * scale / 2 + 1e-6, err_msg=name)
    if "revenue_error" in then and "revenue" in then:
        errors = np.add(then["revenue_error"], now["revenue_error"])
        assert (np.abs(np.subtract(now["revenue"], then["revenue"])) <= errors).all()
