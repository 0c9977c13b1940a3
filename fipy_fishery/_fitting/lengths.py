"""`fit_lengths`: the fishing rate, the gear and SPR from the lengths in a catch."""

import json
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from .. import _arguments
from .._case.filled import as_written
from .._case.fitted import changed_keys, is_in_force
from .._case.load import CaseSource, load_case
from .._case.overlay import as_fleet
from .._case.schema import Case
from .._case.uncertain import Fit
from .._errors import InputError, check_choice
from .._laws.laws import stated_laws
from .._numbers import ROUND_OFF
from .._problem.features import Place, refuse_unless_served
from .._results.dataset import Findings, finish
from .._tables.numbers import is_year
from .._tables.reader import Source, Table, whole_body
from .._tables.request import Request
from .catch_model import CatchModel, Fishing, fleet_sampled
from .dynamic_lengths import fit_years
from .kept_sheet import Options, kept_sheet, options_of, table_from
from .length_findings import dynamic_findings, year_findings
from .length_range import assumption_findings, range_findings
from .length_sample import Sample, sample_of
from .readings import Fitter
from .refits import Refits
from .samples import Where
from .steady_lengths import fit_or_none, fit_or_refuse
from .visible_gear import model_for
from .year_classes import year_class_covariance

USUAL_CV = 0.1
_LEAST_RATE_CHANGE = 0.01


def fit_lengths(
    data: Source,
    case: CaseSource,
    *,
    length: str | None = None,
    number: str | None = None,
    year: str | None = None,
    classes: str | None = None,
    class_width: float | None = None,
    sample_size: float | None = None,
    released_too: bool = False,
    fleet: str | None = None,
    dynamic: bool = False,
    rate_change: float = 0.15,
    where: Where | None = None,
    length_unit: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> xr.Dataset:
    """`fishing_rate`, `gear_l50`, `gear_l95` and `spr` in the last year, with standard errors.

    `spr_low` to `spr_high` is the 95% range, which holds the variation of year classes too.
    Every year is along "year", and is fitted alone as a steady stock. With `dynamic` the years are
    fitted together, with a recruitment for each; `rate_change` is then the usual change in the
    fishing rate from one year to the next, as a share. `classes` says whether a length is the
    "middle" or the "lower" bound of its class. `sample_size` is the fish measured in each year,
    for numbers that are raised or are percentages. The sample is of the fish landed, unless
    `released_too`. With several fleets it is of one `fleet`, and the others fish as the case says.
    The other arguments are like those of `fit_growth`.
    """
    if classes is not None:
        check_choice("classes", classes, ("middle", "lower"))
    width, size = (
        None if v is None else _arguments.number(n, v, ROUND_OFF)
        for n, v in (("class_width", class_width), ("sample_size", sample_size))
    )
    stock = load_case(case)
    if year is not None and is_year(str(year)):  # a year, and not the name of a column
        where = {**(where or {}), "year": year}
        year = None
    request = Request(
        {"length": length},
        {"length": length_unit},
        where,
        sheet,
        decimal,
        encoding,
        pooled=("sex", "block"),
        optional={"number": number, "year": year},
        may_be_wide=True,
    )
    change = _arguments.number("rate_change", rate_change, _LEAST_RATE_CHANGE, 5)
    options = Options(
        classes,
        width,
        size,
        bool(released_too),
        change if dynamic else None,
        fleet_sampled(stock, fleet),
    )
    fitter = Fitter(partial(_fit_table, case=stock, options=options), ("spr", "fishing_rate"))
    return fitter.settled(whole_body(data, request), request)


def fit_again(case: Case, fit: Fit) -> xr.Dataset:
    """The fit made again, from the sheet that the case has kept."""
    assert fit.sheet is not None
    result = _fit_table(table_from(fit, fit.sheet), case, options_of(fit.sheet))
    return result.assign_attrs({"length_kind": fit.length_kind} if fit.length_kind else {})


def refits_of(case: Case) -> Refits | None:
    """None unless the case's fishing rate is that of a fit to lengths whose sheet it has kept."""
    fit = case.uncertainty.fits.get("lengths")
    if fit is None or fit.sheet is None or not is_in_force(case, fit):
        return None
    if changed_keys(case, "lengths"):  # every other answer uses the stale rate, and warns of it
        return None
    options = options_of(fit.sheet)
    sample = _sample(table_from(fit, fit.sheet), case, options)
    _, refits, _ = _fitted(case, sample, options, holds_gear=len(fit.keys) == 1)
    return refits


def _sample(table: Table, case: Case, options: Options) -> Sample:
    own = as_fleet(as_written(case), options.fleet) if options.fleet else case
    return sample_of(
        table, stated_laws(own), options.classes, options.class_width, options.sample_size
    )


def _fit_table(table: Table, case: Case, options: Options) -> xr.Dataset:
    case, findings = _with_spread(case)
    sheet = kept_sheet(table, case.units.length, options)
    sample = _sample(table, case, options)
    findings |= Findings(warnings=sample.said.warnings, notes=sample.said.notes)
    model, refits, fitted = _fitted(case, sample, options)
    findings |= fitted | assumption_findings(refits, model) | range_findings(refits, model)
    findings.warnings += _collapse_warning(model, refits.reported)
    findings.values["covariance_with_year_classes"] = (
        ("parameter", "other_parameter"),
        refits.covariance,
    )
    findings.settings |= {
        "source": sample.name,
        "understood": sample.understood,
        "fleet": options.fleet or None,
        "dynamic": int(options.rate_change is not None),
        "length_kind": table.columns["length"].heading.length_kind,
        "sheet": json.dumps(sheet),
        "own_warnings": json.dumps(list(dict.fromkeys(findings.warnings))),
    }
    return finish("fit_lengths", case, findings)


def _with_spread(case: Case) -> tuple[Case, Findings]:
    if case.growth.cv is not None or "growth" in case._laws:
        return case, Findings()
    note = (
        "The case gives no growth.cv, so the asymptotic length was taken to vary by "
        f"{USUAL_CV:.0%} among fish."
    )
    return load_case(case, {"growth.cv": USUAL_CV}), Findings(notes=[note])


def _fitted(
    case: Case, sample: Sample, options: Options, holds_gear: bool | None = None
) -> tuple[CatchModel, Refits, Findings]:
    """Whether the case's gear is held is for the sample to say, unless it is given."""
    is_landed = not options.released_too
    if holds_gear is None:
        model, findings = model_for(case, sample, is_landed, options.fleet)
    else:
        model = CatchModel(case, sample.edges, is_landed, holds_gear, options.fleet)
        findings = Findings()
    last = steady = fit_or_refuse(model, sample, -1)
    if options.rate_change is None:
        earlier = [fit_or_none(model, sample, year) for year in range(sample.years.size - 1)]
        findings |= year_findings(model, sample, [*earlier, last])
    else:
        _check_dynamic(model, sample)
        shares = sample.counts / sample.counts.sum(1, keepdims=True)
        start = fit_or_refuse(model, replace(sample, counts=shares.sum(0)[None]), 0).fishing
        dynamic = fit_years(model, sample, start, options.rate_change)
        findings |= year_findings(model, sample, list(dynamic.by_year))
        findings |= dynamic_findings(model, dynamic, options.rate_change)
        last = dynamic.by_year[-1]
    covariance = year_class_covariance(model, last)
    if sample.are_counts:
        covariance = covariance + last.covariance
    refits = Refits(
        case,
        sample,
        is_landed,
        model.holds_gear,
        options.fleet,
        steady.fishing,
        last.fishing,
        covariance,
    )
    return model, refits, findings


def _collapse_warning(model: CatchModel, fishing: Fishing) -> list[str]:
    if not model.laws.recruitment.slope:  # nor is there one yet where landings set the recruits
        return []
    problem = model.with_fishing(fishing)
    if not problem.steady.under(problem.today).state.spawning:
        return [
            "At this fishing rate the case's stock dies out, so it cannot have been steady. Either "
            "it is declining, or the case's steepness is too low. Advice that starts from today's "
            "stock needs a higher steepness, or --dynamic."
        ]
    return []


def _check_dynamic(model: CatchModel, sample: Sample) -> None:
    if sample.years.size < 3 or np.ptp(sample.years) > 100:
        raise InputError(f"{sample.name}: --dynamic needs three years or more, within a century.")
    if not sample.are_counts:
        raise InputError(
            f"{sample.name}: --dynamic weighs the fish against the jumps between years, so "
            "raised numbers and percentages need --sample-size."
        )
    refuse_unless_served(Place.DYNAMIC_FIT, model.laws)
