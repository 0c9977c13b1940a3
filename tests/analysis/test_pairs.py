"""Every pair of features, through each question, against the independent solver.

`make test` takes them three at a time, so that every two meet in a third as many cases.
`make test-all` gives each pair a case of its own too.

A new feature goes into FEATURES, and its laws into tests/independent.
"""

from itertools import combinations, combinations_with_replacement

import pytest

import fipy_fishery as ff
from tests.independent import cohorts
from tests.stocks import approx, warnings_of

LAKE = {
    "sizes": {"entry": 6},
    "growth": {"l_inf": 60, "k": 0.4},
    "mortality": {"rate": 0.45},
    "crowding": {"index": "biomass"},
    "price": {"per_weight": 2},
    "fertility": {"maturity": 31},
    "recruitment": {"stocking": 1000},
    "harvest": {"max_rate": 0.6, "threshold": 22},
    "economics": {"discount_rate": 0.04, "horizon": 6},
    "initial": {"state": "current"},
}
# Keys that do not act on each other share an entry, which still puts every two of them together.
FEATURES = {
    "crowding": {"growth.crowding": 3e-4, "mortality.crowding": 1e-4},
    "stunting": {"growth.stunting": 6e-3},
    "spread": {"growth.cv": 0.08, "fertility.maturity_by": "age"},
    "gompertz": {"growth.law": "gompertz"},
    "lorenzen": {"mortality.law": "inverse-length", "mortality.reference_length": 25},
    "maximum": {"sizes.maximum": 56},
    "beverton-holt": {
        "recruitment.steepness": 0.75,
        "recruitment.unfished": 800,
        "fertility.maturity_95": 36,
        "fertility.sex_change": [45, 58],
    },
    "ricker, delayed": {
        "recruitment.stocking": 0,
        "recruitment.wild": "ricker",
        "recruitment.steepness": 1.6,
        "recruitment.unfished": 1000,
        "recruitment.delay": 0.75,
    },
    "competition": {
        "recruitment.wild": "beverton-holt",
        "recruitment.steepness": 0.75,
        "recruitment.unfished": 800,
        "recruitment.competition": 0.6,
        "recruitment.release_survival": 0.8,
        "recruitment.release_length": 14,
    },
    "pulses": {"recruitment.season": [0.25, 0.5], "recruitment.series": [1500, 0, 700]},
    "gear and habits": {
        "gear.law": "dome",
        "gear.l50": 18,
        "gear.l95": 24,
        "gear.falling_l95": 40,
        "gear.falling_l50": 55,
        "harvest.release_mortality": 0.15,
        "harvest.illegal_keep": 0.05,
        "harvest.voluntary_release": 0.2,
    },
    "slots": {"harvest.upper": 46, "harvest.protected": [36, 40]},
    "season": {"harvest.season": [0.5, 0.125], "harvest.displaced": 0.4},
    "bag": {"harvest.bag": 2, "anglers.catch_per_trip": 1.5, "anglers.dispersion": 1.2},
    "money": {
        "price.table": [[0, 1], [30, 1.6], [42, 2.5]],
        "price.flexibility": 0.3,
        "price.reference_yield": 200,
        "costs.per_fish": [[10, 0.02], [60, 0.1]],
        "costs.effort": 20,
        "costs.per_stocked": 0.01,
        "economics.objective": "profit",
    },
    "curves": {
        "mortality.rate": None,
        "mortality.table": [[0, 0.9], [1, 0.6], [3, 0.35]],
        "mortality.by": "age",
        "weight.formula": "4e-6 * length^3.3 * (l_inf / 60)^-0.5",
        "fertility.eggs_formula": "max(weight - 0.4, 0) + 0.1",
    },
    "sexes": {
        "males": {"growth": {"l_inf": 48, "k": 0.5}, "mortality": {"factor": 1.3}},
        "recruitment.female_share": 0.45,
    },
    "fleets": {
        "fleets.nets": {"max_rate": 0.25, "threshold": 26, "release_mortality": 0.7},
        "fleets.nets.season": [0.25, 0.75],
        "fleets.rods": {"max_rate": 0.3, "costs": {"effort": 5}},
    },
    "response": {"anglers.response": 0.6},
    "quota": {"harvest.quota": 45, "economics.objective": "profit", "costs.effort": 20},
    "blur": {"harvest.limit_cv": 0.08},
    "empty start": {"initial.state": "empty"},
    "table start": {"initial.state": "table", "initial.table": [[15, 900], [25, 500], [35, 100]]},
}
REFUSED = {
    ("stunting", "gompertz"): "growth.stunting",
    ("lorenzen", "curves"): "mortality.law and mortality.table",
    ("beverton-holt", "sexes"): "sex_change",
}
# One says in another way what the other does, or they leave no fish.
RIVALS = {
    ("ricker, delayed", "competition"),
    ("ricker, delayed", "empty start"),
    ("empty start", "table start"),
}
# A length does not say how fast a fish grows. Sharing them out is a choice, and has its own test.
NO_INDEPENDENT_RUN = {("spread", "table start"), ("sexes", "table start")}
PAIRS = [pair for pair in combinations_with_replacement(FEATURES, 2) if pair not in RIVALS]
# Of the independent solver itself, at most, measured against shorter steps.
ITS_OWN_ERROR = 4e-5


def can_join(pair):
    """Whether a third feature may be added, with no key written over and no check lost."""
    first, second = (FEATURES[name].keys() for name in pair)
    return not first & second and pair not in {*REFUSED, *RIVALS, *NO_INDEPENDENT_RUN}


def covering_groups():
    """Each pair that has not yet met, with the third feature that makes most new pairs."""
    unmet = [pair for pair in PAIRS if pair[0] != pair[1]]
    while unmet:
        groups = [unmet[0]]
        for third in FEATURES:
            trio = tuple(name for name in FEATURES if name in (*unmet[0], third))
            if all(map(can_join, combinations(trio, 2))):
                groups.append(trio)
        group = max(groups, key=lambda names: len(set(combinations(names, 2)) & set(unmet)))
        unmet = [pair for pair in unmet if pair not in combinations(group, 2)]
        yield group


GROUPS = list(covering_groups())
ALONE = [pytest.param(pair, marks=pytest.mark.exhaustive) for pair in PAIRS if pair not in GROUPS]


def assert_within_stated_error(result, true, names=("revenue", "profit", "discounted_yield")):
    for name in names:
        allowed = result[f"{name}_error"].item() + ITS_OWN_ERROR * true["revenue"]
        assert result[name].item() == approx(true[name], abs=allowed), name


@pytest.mark.parametrize("group", GROUPS + ALONE, ids=" + ".join)
def test_every_question_gives_the_true_answer(group):
    keys = {key: value for name in group for key, value in FEATURES[name].items()}
    if group in REFUSED:
        with pytest.raises(ff.InputError, match=REFUSED[group]):
            ff.load_case(LAKE, keys)
        return
    case = ff.load_case(LAKE, keys)
    best = ff.optimize_threshold(case, engine="compiled")
    threshold = best.threshold.item()
    steady = ff.steady_state(case, threshold)
    run = ff.simulate(case, threshold, engine="compiled")
    proposal = ff.compare_rules(case, [threshold]).isel(rule=1)

    digits = 2e-4 if case.growth.cv else 2e-5
    steps_a_year = 120 if case.harvest.quota else 60  # a quota magnifies that solver's error
    for name, true in cohorts.long_run(case, threshold, steps_a_year).items():
        assert steady[name].item() == approx(true, rel=digits), name
    for other in (best, proposal):
        assert [other.yield_rate, other.spr] == approx([steady.yield_rate, steady.spr], rel=1e-9)

    assert best.objective >= best.scan_objective.max() - best.objective_error
    assert run.balance_error < 1e-10
    assert run.revenue_error < 3e-4 * run.revenue or "accuracy" in warnings_of(run)
    assert best.revenue == approx(run.revenue, abs=float(best.revenue_error + run.revenue_error))
    if group in NO_INDEPENDENT_RUN:
        return
    true = cohorts.totals(case, threshold)
    assert_within_stated_error(run, true)
    assert_within_stated_error(best, true)
    if case.initial.state != "empty":  # a comparison starts from today's stock
        assert_within_stated_error(proposal, true, ["revenue"])


@pytest.mark.parametrize("feature", FEATURES)
def test_fipys_own_run_is_within_its_stated_error(feature):
    case = ff.load_case(LAKE, FEATURES[feature] | {"economics.horizon": 3})
    assert_within_stated_error(ff.simulate(case, 28), cohorts.totals(case, 28))
