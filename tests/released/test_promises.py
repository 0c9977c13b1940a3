"""A program written against a release keeps working, and gets its answers within their errors."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.released import surface

RELEASED = json.loads(Path(__file__).with_name("0.1.0.json").read_text("utf-8"))
# Figures that describe the solving, not the fishery.
_WORKINGS = ("_error", "cells", "steps", "sweeps", "gap", "_time", "observed_order", "sobol")
# Differences between large numbers, and counts of years.
_ROUGH = ("gain_", "constraint_cost", "outgrown", "grew_out", "time_near", "_loss")
# The release counted years whose catch could not be told from today's.
_CORRECTED = ("years_of_lower_catch",)
# The default became None. It gives the released scheme wherever a mesh is given.
_NOW_CHOSEN = {("simulate", "scheme")}
_TEXTS = ("units", "settings", "warnings", "notes")


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_arguments(name):
    then, now = RELEASED["signatures"][name], surface.signatures()[name]
    for argument, about in then.items():
        assert now[argument] == about or (name, argument) in _NOW_CHOSEN, argument
    positional = [argument for argument, (kind, _) in then.items() if kind != "KEYWORD_ONLY"]
    assert list(now)[: len(positional)] == positional
    assert all(default is not None for new, (_, default) in now.items() if new not in then)


def test_flags():
    now = surface.flags()
    assert all(set(flags) <= set(now[command]) for command, flags in RELEASED["flags"].items())


@pytest.mark.parametrize("line", RELEASED["printed"])
def test_names_and_answers(line):
    then = RELEASED["printed"][line]
    # The last years' fish-down earns almost nothing, so its figures vary from mesh to mesh.
    now = surface.printed(f"{line} --cells {then['cells']}" if line.startswith("control") else line)
    assert set(then) <= set(now)
    assert set(then["settings"]) <= set(now["settings"])
    assert then["units"].items() <= now["units"].items()
    for name, value in then.items():
        if name in _TEXTS + _CORRECTED or any(part in name for part in _WORKINGS):
            continue
        if np.asarray(value).dtype.kind in "Ub":
            assert now[name] == value, name
            continue
        old, new = np.array(value, float), np.array(now[name], float)
        share = 0.1 if any(part in name for part in _ROUGH) else 2e-3
        scale = np.nan_to_num(np.abs(old)).max(initial=0)
        np.testing.assert_allclose(new, old, share, share * scale / 2 + 1e-6, err_msg=name)
    if "revenue_error" in then and "revenue" in then:
        errors = np.add(then["revenue_error"], now["revenue_error"])
        assert (np.abs(np.subtract(now["revenue"], then["revenue"])) <= errors).all()
