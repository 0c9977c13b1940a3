"""The test stock, on which published values for curves, sexes and fleets were worked out."""

import fipy_fishery as ff

STOCK = {
    "growth": {"l_inf": 100, "k": 0.2},
    "mortality": {"rate": 0.2},
    "weight": {"coefficient": 1e-5, "exponent": 3},
    "fertility": {"maturity": 50, "maturity_95": 60},
    "recruitment": {"steepness": 0.7, "unfished": 1000},
    "gear": {"law": "logistic", "l50": 35, "l95": 45},
    "harvest": {"max_rate": 0.3, "threshold": 45, "release_mortality": 0.1},
}
MALES = {"males": {"growth": {"l_inf": 70, "k": 0.3}, "mortality": {"rate": 0.3}}}


def stock(*changes, **keys):
    """In keyword names a double underscore stands for the dot."""
    merged = {name: value for change in changes for name, value in change.items()}
    return ff.load_case(STOCK, merged | {n.replace("__", "."): v for n, v in keys.items()})


FLEETS = {
    "harvest": {},
    "fleets": {
        "trawl": {"max_rate": 0.15, "threshold": 40, "release_mortality": 0.8},
        "anglers": {
            "max_rate": 0.1,
            "threshold": 45,
            "release_mortality": 0.1,
            "gear": {"l50": 25, "l95": 35},
        },
    },
}
