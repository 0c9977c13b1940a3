"""`estimate_mortality`: natural mortality from a life history.

Both estimators are from Table 3 of Then, Hoenig, Hall and Hewitt (2015), ICES Journal of Marine
Science 72: 82-92, who prefer the one from maximum age.
"""

import xarray as xr

from .._arguments import number
from .._case.doubts import growth_doubts
from .._errors import InputError
from .._results.dataset import Findings, finish
from .._tables.units import factor

_LABELS = {
    "rate": "Natural mortality",
    "rate_from_max_age": "From maximum age",
    "rate_from_growth": "From growth",
}


_AGES = (0.05, 500.0)
_RATES = (1e-3, 50.0)


def _from_max_age(years: float) -> float:
    """Then and others' (2015) fit to the greatest age."""
    return 4.899 * years**-0.916


def _from_growth(k: float, l_inf: float) -> float:
    """Their fit to growth, with l_inf in cm."""
    return 4.118 * k**0.73 * l_inf**-0.33


def estimate_mortality(
    *,
    max_age: float | None = None,
    l_inf: float | None = None,
    k: float | None = None,
    length_unit: str | None = None,
) -> xr.Dataset:
    """`rate` from the maximum age in years if it is given, else from von Bertalanffy growth."""
    rates = {}
    given = []
    doubts = []
    if max_age is not None:
        rates["rate_from_max_age"] = _from_max_age(number("max_age", max_age, *_AGES))
        given.append(f"live to {max_age:g} years")
    if l_inf is not None or k is not None:
        if length_unit is None:
            raise InputError(
                "The growth estimator depends on the unit of l_inf. Give the length unit "
                "(--length-unit)."
            )
        centimetres = number("l_inf", l_inf) * factor("length", length_unit, "cm")
        size = number("l_inf in cm", centimetres, 0.5, 2500)
        rates["rate_from_growth"] = _from_growth(number("k", k, *_RATES), size)
        given.append(f"grow towards {l_inf:g} {length_unit} with a coefficient of {k:g} a year")
        doubts = growth_doubts(number("l_inf", l_inf), length_unit, number("k", k))
    if not rates:
        raise InputError("Give the maximum age, or l_inf and k with the length unit.")
    findings = Findings(
        {"rate": next(iter(rates.values()))} | rates,
        settings={"understood": f"Fish that {', and '.join(given)}."},
        warnings=doubts,
        notes=["An estimate from other species is often off by a third or more. Give it a spread."],
        labels={name: {"long_name": text, "units": "1/year"} for name, text in _LABELS.items()},
    )
    return finish("fit_mortality", None, findings)
