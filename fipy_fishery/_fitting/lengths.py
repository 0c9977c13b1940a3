"""`fit_lengths`: the fishing rate, the gear and SPR from the lengths in a catch."""

from dataclasses import replace

import numpy as np
import xarray as xr

from .. import _arguments
from .._case.load import CaseSource, load_case
from .._case.schema import Case
from .._errors import InputError, check_choice
from .._results.dataset import Findings, finish
from .._steady.steepness import laws_of
from .._tables.numbers import is_year
from .._tables.reader import Source, Table, whole_body
from .._tables.request import Request
from .catch_model import CatchModel, Fishing
from .length_doubts import Refits, assumption_findings, interval_findings
from .length_findings import dynamic_findings, year_findings
from .length_sample import Sample, sample_of
from .readings import Fitter
from .samples import Where
from .steady_lengths import fit_or_none, fit_or_refuse
from .visible_gear import model_for

USUAL_CV = 0.1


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
    dynamic: bool = False,
    rate_change: float = 0.15,
    where: Where | None = None,
    length_unit: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> xr.Dataset:
    """`fishing_rate`, `gear_l50`, `gear_l95` and `spr` in the last year, with standard errors.

    Every year is along "year", and is fitted alone as a steady stock. With `dynamic` the years are
    fitted together, with a recruitment for each; `rate_change` is then the usual change in the
    fishing rate from one year to the next, as a share. `classes` says whether a length is the
    "middle" or the "lower" bound of its class. `sample_size` is the fish measured in each year,
    for numbers that are raised or are percentages. The sample is of the fish landed, unless
    `released_too`. The other arguments are like those of `fit_growth`.
    """
    if classes is not None:
        check_choice("classes", classes, ("middle", "lower"))
    width, size = (
        None if v is None else _arguments.number(n, v, 1e-9)
        for n, v in (("class_width", class_width), ("sample_size", sample_size))
    )
    case, findings = _with_spread(load_case(case))
    if year is not None and is_year(str(year)):  # a year, and not the name of a column
        where, year = {**(where or {}), "year": year}, None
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
    rate_change = _arguments.number("rate_change", rate_change, 0.01, 5)

    def fit(table: Table) -> xr.Dataset:
        sample = sample_of(table, laws_of(case), classes, width, size)
        read = Findings(warnings=sample.said.warnings, notes=sample.said.notes)
        read.settings["length_kind"] = table.columns["length"].heading.length_kind
        return fit_sample(
            case, sample, not released_too, rate_change if dynamic else None, findings | read
        )

    return Fitter(fit, ("spr", "fishing_rate")).settled(whole_body(data, request), request)


def _with_spread(case: Case) -> tuple[Case, Findings]:
    if case.growth.cv is not None or "growth" in case._laws:
        return case, Findings()
    note = (
        "The case gives no growth.cv, so the asymptotic length was taken to vary by "
        f"{USUAL_CV:.0%} among fish."
    )
    return load_case(case, {"growth.cv": USUAL_CV}), Findings(notes=[note])


def fit_sample(
    case: Case, sample: Sample, is_landed: bool, rate_change: float | None, findings: Findings
) -> xr.Dataset:
    """With a `rate_change` the years are fitted together."""
    findings = findings | _fit(case, sample, is_landed, rate_change)
    findings.settings |= {
        "source": sample.name,
        "understood": sample.understood,
        "dynamic": int(rate_change is not None),
    }
    return finish("fit_lengths", case, findings)


def _fit(case: Case, sample: Sample, is_landed: bool, rate_change: float | None) -> Findings:
    model, findings = model_for(case, sample, is_landed)
    last = steady = fit_or_refuse(model, sample, -1)
    if rate_change:
        from .dynamic_lengths import fit_years

        _check_dynamic(model, sample)
        pooled = replace(
            sample, counts=(sample.counts / sample.counts.sum(1, keepdims=True)).sum(0)[None]
        )
        dynamic = fit_years(model, sample, fit_or_refuse(model, pooled, 0).fishing, rate_change)
        findings |= year_findings(model, sample, list(dynamic.by_year)) | dynamic_findings(
            model, dynamic, rate_change
        )
        last = dynamic.by_year[-1]
    else:
        findings |= year_findings(
            model,
            sample,
            [*(fit_or_none(model, sample, i) for i in range(sample.years.size - 1)), last],
        )
    findings.warnings += _collapse_warning(model, last.fishing)
    spr, refits = findings.values["spr"], Refits(model, sample, steady, is_landed)
    shift = spr / model.spr(steady.fishing) if last is not steady else 1.0
    return (
        findings
        | assumption_findings(refits, shift)
        | interval_findings(refits, spr, findings.values["spr_se"], shift)
    )


def _collapse_warning(model: CatchModel, fishing: Fishing) -> list[str]:
    if not model.laws.recruitment.slope:
        return []
    problem = model.with_fishing(fishing)
    return [
        "At this fishing rate the case's stock dies out, so it cannot have been steady. Either it "
        "is declining, or the case's steepness is too low. Advice that starts from today's stock "
        "needs a higher steepness, or --dynamic."
    ] * (not problem.steady.under(problem.today).state.spawning)


def _check_dynamic(model: CatchModel, sample: Sample) -> None:
    if sample.years.size < 3 or np.ptp(sample.years) > 100:
        raise InputError(f"{sample.name}: --dynamic needs three years or more, within a century.")
    if not sample.are_counts:
        raise InputError(
            f"{sample.name}: --dynamic weighs the fish against the jumps between years, so "
            "raised numbers and percentages need --sample-size."
        )
    if model.is_crowded:
        raise InputError(
            "--dynamic cannot take growth.crowding, growth.stunting, mortality.crowding or a "
            "Python law: lengths alone do not give the numbers that crowd. Set them to 0."
        )
