"""Results as pieces of the page."""

from pathlib import Path
from typing import Any

import xarray as xr

from .._report.advice import proposal
from .._report.headline import headline
from .._report.page import templates
from .._results.amounts import percent
from .._results.dataset import remarks
from .._results.summary import main_rows, summary_tables
from .._results.wording import case_in, quantity
from .charts import chart
from .work import Fit, Outlook

_VIEWS: Any = templates(Path(__file__).parent).get_template("views.html").module
_AS_GOOD = 5e-4  # an SPR this close to its target meets it


def readings_view(outlook: Outlook) -> str:
    today, new = (outlook.comparison.isel(rule=place) for place in range(2))
    target = outlook.stock.case.uncertainty.spr_target
    shares = {"Today": today["spr"].item(), "This rule": new["spr"].item()}
    return _VIEWS.readings(
        bars=[
            (name, 100 * min(spr, 1), percent(spr), spr < target - _AS_GOOD)
            for name, spr in shares.items()
            if spr >= 0
        ],
        target=(100 * target, percent(target)),
        catch=(quantity(new, "yield_rate"), quantity(today, "yield_rate")),
        lean="all " * bool(new["years_of_lower_catch"] >= new["year"][-1])
        + quantity(new, "years_of_lower_catch"),
        fall=quantity(new, "deepest_loss"),
        payback=quantity(new, "payback_year"),
    )


def charts_view(outlook: Outlook) -> str:
    comparison, case = outlook.comparison, case_in(outlook.comparison)
    catch, gain = (
        dict(zip(("today", "new"), comparison[name], strict=True))
        for name in ("yearly_yield", "cumulative_gain")
    )
    stock = {
        "unfished": outlook.today["unharvested_density"],
        "today": outlook.today["density"],
        "new": outlook.proposed["density"],
    }
    earned = case.economics.objective_name.capitalize()
    return _VIEWS.charts(
        sentence=proposal(comparison.isel(rule=-1), case),
        charts=[
            chart("The catch, year by year", "Time", "Landed", catch),
            chart("Gain over today's rule so far", "Time", earned, gain),
            # Where fish outlive their growth, density is unbounded at the greatest length.
            chart("The stock in the long run", "Length", "Numbers", stock, body=0.97),
        ],
        warnings=remarks(comparison, "warnings"),
        notes=[*outlook.stock.remarks, *remarks(comparison, "notes")],
        command=comparison.attrs["command"],
    )


def best_view(result: xr.Dataset) -> str:
    return _VIEWS.best(headline(result), remarks(result, "warnings"), remarks(result, "notes"))


def fit_view(fit: Fit) -> str:
    result = fit.result
    return _VIEWS.fit(
        headline=headline(result),
        rows=main_rows(result),
        tables=summary_tables(result),
        figures=fit.figures,
        warnings=remarks(result, "warnings"),
        notes=remarks(result, "notes"),
    )
