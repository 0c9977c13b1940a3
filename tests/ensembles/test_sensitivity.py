import numpy as np
import pytest

import fipy_fishery as ff
from fipy_fishery._ensembles import sensitivity
from tests import characteristics
from tests.stocks import approx, cod, warnings_of

# The best threshold and its revenue, from cohort methods written apart from this package.
CONVERGED = {
    "growth.crowding": {
        0.0: (76.29, 2678685),
        2.5e-06: (69.05, 2249065),
        5e-06: (64.04, 1962329),
        7.5e-06: (60.31, 1755110),
        1e-05: (57.28, 1596680),
    },
    "economics.discount_rate": {
        0.02: (66.73, 3277402),
        0.05: (64.04, 1962329),
        0.08: (60.96, 1412964),
        0.1: (58.93, 1209299),
    },
    "fertility.maturity": {
        40.0: (64.04, 1962329),
        50.0: (64.04, 1962329),
        60.0: (64.04, 1962329),
        70.0: (64.04, 1962329),
    },
    "growth.k": {
        0.12: (56.84, 1313323),
        0.15: (61.53, 1706282),
        0.17: (64.04, 1962329),
        0.2: (67.26, 2333843),
        0.25: (71.57, 2914229),
    },
    "mortality.rate": {
        0.1: (71.08, 3778713),
        0.15: (67.65, 2666987),
        0.2: (64.04, 1962329),
        0.25: (60.38, 1492212),
        0.3: (56.84, 1165269),
    },
    "recruitment.stocking": {
        25000.0: (69.57, 1153817),
        50000.0: (64.04, 1962329),
        75000.0: (59.84, 2587051),
        100000.0: (56.84, 3097770),
    },
    "harvest.max_rate": {
        0.25: (55.62, 1629488),
        0.5: (64.04, 1962329),
        0.75: (67.78, 2085585),
        1.0: (70.08, 2146146),
    },
}
# Here the threshold above is 0.13 cm from the optimum, so the method of characteristics decides.
DISPUTED = ("harvest.max_rate", 0.25)


def test_every_row_of_the_papers_table():
    result = ff.sensitivity("cod", {key: list(rows) for key, rows in CONVERGED.items()})
    assert result.sizes["variation"] == 31
    for row in result.to_dataframe().itertuples():
        threshold, revenue = CONVERGED[row.key][row.value]
        assert row.revenue == approx(revenue, rel=3e-4)
        if (row.key, row.value) == DISPUTED:
            case = cod({row.key: row.value})
            exact = characteristics.best_threshold(case, threshold)
            assert characteristics.revenue(case, exact) > characteristics.revenue(case, threshold)
            assert row.threshold == approx(exact, abs=0.02)
        else:
            assert row.threshold == approx(threshold, abs=0.1)


def test_a_grid_has_a_dimension_for_each_key_and_reports_what_is_infeasible():
    vary = {"mortality.rate": [0.2, 0.6], "growth.k": [0.15, 0.17, 0.2]}
    result = ff.sensitivity("cod", vary, grid=True, min_replacement=1)
    assert result.threshold.dims == tuple(vary)
    assert result.threshold[0].values == approx([61.53, 64.04, 67.26], abs=0.1)
    assert np.isnan(result.threshold[1]).all()
    assert list(result.feasible[:, 0]) == [True, False]
    assert "With natural mortality 0.6 and growth coefficient 0.15: No threshold" in warnings_of(
        result
    )
    assert result["growth.k"].units == "1/year"


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"growth.k": [0.2], "mortality.rat": [0.1]}, "Did you mean mortality.rate"),
        ({"growth.law": [1]}, "not a numeric key"),
        ({"growth.k": [0.2], "growth.l_inf": [140, 100]}, "With growth.l_inf = 100.*must be below"),
        ({"growth.k": []}, "limits are 1 to"),
    ],
)
def test_bad_variations_are_refused_before_any_solving(monkeypatch, vary, message):
    monkeypatch.delattr(sensitivity, "search_threshold")
    with pytest.raises(ff.InputError, match=message):
        ff.sensitivity("cod", vary)


def test_a_loss_is_warned_of_when_revenue_is_maximised():
    said = warnings_of(ff.sensitivity("cod", {"costs.per_stocked": [0.1, 9]}))
    assert said.count("makes a loss") == 1
    assert "cost of each fish stocked 9: This rule makes a loss" in said
