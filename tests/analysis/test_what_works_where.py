"""Each entry of the table of features is true: the place serves, hands on, or refuses by name."""

import numpy as np
import pandas as pd
import pytest

import fipy_fishery as ff
from fipy_fishery._problem.features import FEATURES, Place
from tests import stocks

PLAIN = stocks.UNCROWDED | {"economics.horizon": 1, "harvest.threshold": 45, "growth.cv": 0}
# The keys and the rule that use each feature.
EXAMPLES = {
    "spread in growth": ({"growth.cv": 0.05, "sizes.maximum": None}, {}),
    "a table of mortality, weight, maturity or eggs": (
        {"mortality": {"table": [[20, 0.3], [60, 0.2]]}, "uncertainty": {}},
        {},
    ),
    "a formula or a table by age": ({"price": {"formula": "age"}}, {}),
    "two sexes": ({"males.growth.k": 0.2}, {}),
    "several fleets": (stocks.FEATURES["fleets"], {}),
    "a blurred limit": ({"harvest.limit_cv": 0.1}, {}),
    "a closed season": ({"harvest.season": [0.25, 0.75]}, {}),
    "a bag limit": (stocks.FEATURES["bag"], {}),
    "a quota": (stocks.FEATURES["quota"], {}),
    "effort that responds": (stocks.FEATURES["response"], {}),
    "a reserve": ({"space.mixing": 0.5, "harvest.closed_share": 0.2}, {}),
    "limits that vary in time": ({}, {"threshold": 50, "phase_in": 0.5}),
    "stocking in pulses": ({"recruitment.season": [0.25, 0.75]}, {}),
    "stunting": (stocks.FEATURES["stunting"], {}),
    "crowding that slows or kills": ({"growth.crowding": 5e-6}, {}),
    "an empty or tabled start": (stocks.FEATURES["table start"], {}),
    "a change in stocking": ({}, {"stocking": 3e4}),
    "a Python function for growth or mortality": ({"uncertainty": {}}, {}),
}


def samples():
    lengths = 45 + np.random.default_rng(0).exponential(15, 1200)
    return pd.DataFrame({"year": [2020, 2021, 2022] * 400, "length": lengths}).query("length < 120")


def ask(place, case, rule, folder):
    compiled = "fipy" if case._laws else "compiled"
    fleet = next(iter(case.fleets), None)
    if place is Place.IMPLICIT:
        return ff.simulate(case, rule=rule, engine="fipy")
    if place is Place.UPWIND:
        return ff.simulate(case, rule=rule, engine=compiled, scheme="upwind", cells=20)
    if place is Place.COMPILED:
        return ff.simulate(case, rule=rule, engine="compiled", cells=20)
    if place is Place.ADJOINT:
        run = ff.simulate(case, rule=rule, engine=compiled, cells=20)
        return ff.solve_adjoint(run, engine=compiled, case=case)
    if place is Place.CONTROL:
        return ff.optimal_control(case, engine=compiled, cells=20, tolerance=0.1)
    if place is Place.REPLAY:
        return ff.simulate(
            case, control=lambda time, length: 0.1, fleet=fleet, engine=compiled, cells=20
        )
    if place is Place.CHECKPOINT:
        return ff.uncertainty(case, draws=2, workers=1, checkpoint=folder)
    return ff.fit_lengths(samples(), case, dynamic=place is Place.DYNAMIC_FIT, fleet=fleet)


@pytest.mark.parametrize("feature", FEATURES, ids=lambda feature: feature.name)
def test_each_place(feature, tmp_path):
    keys, rule = EXAMPLES[feature.name]
    case = stocks.cod(PLAIN, keys)
    if "Python" in feature.name:
        case = case.with_laws(mortality=lambda crowding, length: 0.2 + 0 * length)
    for place in Place:
        if place is Place.IMPLICIT:
            run = ask(place, case, ff.Rule(**rule), tmp_path)
            reason = run.attrs.get("fallback")
            # Any case may yet prove quicker by the limited scheme.
            assert reason == feature.obstacles.get(place) or "more steps" in reason
        elif place in feature.obstacles:
            with pytest.raises(ff.InputError, match=f"cannot take {feature.name}"):
                ask(place, case, ff.Rule(**rule), tmp_path)
        else:
            assert ask(place, case, ff.Rule(**rule), tmp_path).data_vars
