import numpy as np
import pytest

import fipy_fishery as ff
from fipy_fishery._ensembles import sensitivity
from tests.stocks import approx, warnings_of

# The best threshold and its revenue, from cohort methods written apart from this package.
CONVERGED = {
    "growth.crowding": {
        0.0: (76.27, 2678685),
        2.5e-06: (68.95, 2249070),
        5e-06: (63.98, 1962331),
        7.5e-06: (60.25, 1755112),
        1e-05: (57.29, 1596681),
    },
    "economics.discount_rate": {
        0.02: (66.74, 3277396),
        0.05: (63.98, 1962331),
        0.08: (60.99, 1412966),
        0.1: (59.03, 1209305),
    },
    "fertility.maturity": {
        40.0: (63.98, 1962331),
        50.0: (63.98, 1962331),
        60.0: (63.98, 1962331),
        70.0: (63.98, 1962331),
    },
    "growth.k": {
        0.12: (56.81, 1313324),
        0.15: (61.44, 1706284),
        0.17: (63.98, 1962331),
        0.2: (67.22, 2333843),
        0.25: (71.54, 2914228),
    },
    "mortality.rate": {
        0.1: (71.16, 3778724),
        0.15: (67.65, 2666988),
        0.2: (63.98, 1962331),
        0.25: (60.37, 1492213),
        0.3: (56.9, 1165268),
    },
    "recruitment.stocking": {
        25000.0: (69.53, 1153818),
        50000.0: (63.98, 1962331),
        75000.0: (59.93, 2587057),
        100000.0: (56.75, 3097775),
    },
    "harvest.max_rate": {
        0.25: (55.49, 1629492),
        0.5: (63.98, 1962331),
        0.75: (67.82, 2085587),
        1.0: (70.0, 2146151),
    },
}


def test_every_row_of_the_papers_table():
    result = ff.sensitivity("cod", {key: list(rows) for key, rows in CONVERGED.items()})
    assert result.sizes["variation"] == 31
    for row in result.to_dataframe().itertuples():
        threshold, revenue = CONVERGED[row.key][row.value]
        assert row.revenue == approx(revenue, rel=3e-4)
        assert row.threshold == approx(threshold, abs=0.03)


def test_a_grid_has_a_dimension_for_each_key_and_reports_what_is_infeasible():
    vary = {"mortality.rate": [0.2, 0.6], "growth.k": [0.15, 0.17, 0.2]}
    result = ff.sensitivity("cod", vary, grid=True, min_replacement=1)
    assert result.threshold.dims == tuple(vary)
    assert result.threshold[0].values == approx([61.44, 63.98, 67.22], abs=0.03)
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
