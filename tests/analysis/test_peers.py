"""Results of other packages on the same inputs."""

import numpy as np
import pytest

import fipy_fishery as ff
from cases import peers
from tests.stocks import MINIMAL, approx


@pytest.mark.parametrize("row", peers.comparisons(), ids=lambda row: f"{row.package} {row.setting}")
def test_other_packages(row):
    assert row.ours == approx(row.theirs, rel=row.within)


@pytest.mark.parametrize(
    ("threshold", "f_max", "f_01"), [(40, 0.211, 0.1277), (66.45, 0.407, 0.1785)]
)
def test_reference_points(threshold, f_max, f_01):
    """Fmax is TropFishR's. F0.1 is by quadrature, since TropFishR takes its slope against F / Z."""
    points = ff.reference_points(peers.plain(), threshold)
    assert points.f_max == approx(f_max, abs=5e-4)
    assert points.f_01 == approx(f_01, abs=5e-5)


def test_lbsprs_own_101_groups_explain_its_last_digits():
    """They include both ends of the cut curve, which gives those too much weight."""
    l_inf = np.linspace(60, 140, 101)
    keys = {
        "gear.law": "logistic",
        "gear.l50": 50,
        "gear.l95": 65,
        "fertility.reference_length": 100,
    }
    keys |= {"harvest.max_rate": 0.3, "harvest.threshold": 0}
    states = [
        ff.steady_state(
            ff.load_case(
                MINIMAL,
                keys
                | {
                    "growth.l_inf": size,
                    "fertility.maturity": 0.66 * size,
                    "fertility.maturity_95": 0.7 * size,
                },
            )
        )
        for size in l_inf
    ]
    spawning = [[state.replacement_fished, state.replacement_index] for state in states]
    fished, unfished = np.exp(-0.5 * ((l_inf - 100) / 20) ** 2) @ np.array(spawning)
    assert fished / unfished == approx(0.223916, abs=5e-6)
