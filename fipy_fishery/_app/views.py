"""Results as pieces of the page."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from .._case.filled import is_per_recruit
from .._report.comparison import proposal
from .._report.headline import headline
from .._report.page import templates
from .._results.amounts import amounts, percent
from .._results.dataset import remarks
from .._results.fortunes import dies_out, lower_catch_text, meets_target
from .._results.summary import main_rows, summary_tables
from .._results.wording import case_in, objective_name, quantity
from .charts import Chart, chart
from .forms import in_words
from .work import Fit, Outlook

_VIEWS: Any = templates(Path(__file__).parent).get_template("views.html").module
Labels = Mapping[str, str]  # of the controls, by the keys and flags that they stand for
_SHOWN_BODY = 0.97  # share of lengths; density can be unbounded at l_inf


def _said(result: xr.Dataset, which: str, labels: Labels) -> list[str]:
    return [in_words(text, labels) for text in remarks(result, which)]


def readings_view(outlook: Outlook) -> str:
    today, new = (outlook.comparison.isel(rule=place) for place in range(2))
    case = outlook.stock.case
    target = case.uncertainty.spr_target
    states = {"Today": outlook.today, "This rule": outlook.proposed}
    catches = [new["yield_rate"].item(), today["yield_rate"].item()]
    return _VIEWS.readings(
        bars=[
            (name, 100 * min(spr, 1), percent(spr), _verdict(state, target))
            for name, state in states.items()
            if (spr := state["spr"].item()) >= 0
        ],
        target=(100 * target, percent(target)),
        catch=amounts(catches, new["yield_rate"].attrs["units"]),
        is_per_recruit=is_per_recruit(case),
        is_unchanged=outlook.is_unchanged,
        lean=lower_catch_text(outlook.comparison, 1),
        fall=quantity(new, "deepest_loss"),
        payback=quantity(new, "payback_year"),
    )


def _verdict(state: xr.Dataset, target: float) -> str:
    if dies_out(state):
        return "dies out"
    return "" if meets_target(state, target) else "too low"


def _charts(outlook: Outlook) -> list[Chart]:
    catch, gain = (
        dict(zip(("today", "new"), outlook.comparison[name], strict=True))
        for name in ("yearly_yield", "cumulative_gain")
    )
    stock = {
        "unfished": outlook.today["unharvested_density"],
        "today": outlook.today["density"],
        "new": outlook.proposed["density"],
    }
    ahead = chart("Gain over today's rule so far", "Time", objective_name(outlook.comparison), gain)
    return [
        chart("The catch, year by year", "Time", "Landed", catch),
        *([ahead] if gain["new"].any() else []),
        # Where fish outlive their growth, density is unbounded at the greatest length.
        chart("The stock in the long run", "Length", "Numbers", stock, body=_SHOWN_BODY),
    ]


def charts_view(outlook: Outlook, labels: Labels) -> str:
    comparison = outlook.comparison
    is_unchanged = outlook.is_unchanged
    warnings = _said(comparison, "warnings", labels)
    return _VIEWS.charts(
        sentence=proposal(comparison, 0 if is_unchanged else 1),
        charts=_charts(outlook),
        warnings=[text for text in warnings if not (is_unchanged and text.startswith("With "))],
        notes=[*outlook.stock.remarks, *_said(comparison, "notes", labels)],
        command=comparison.attrs["command"],
    )


def best_view(result: xr.Dataset) -> str:
    case = case_in(result)
    start = case.initial.state
    counts_the_start = case.economics.discount_rate or not case.economics.infinite
    note = (
        f"The search starts from the {start} stock, as the case says. The charts start from "
        "today's."
    )
    notes = [note] if counts_the_start and start in ("unharvested", "empty") else []
    return _VIEWS.best(headline(result), remarks(result, "warnings"), notes)


def fit_view(fit: Fit, labels: Labels) -> str:
    result = fit.result
    return _VIEWS.fit(
        headline=headline(result),
        rows=main_rows(result),
        tables=summary_tables(result),
        figures=fit.figures,
        warnings=_said(result, "warnings", labels),
        notes=_said(result, "notes", labels),
    )
