"""Results as pieces of the page."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from .._case.filled import is_per_recruit
from .._case.rule import parse_rule
from .._questions.compare_rules import named_rules
from .._report.comparison import proposal
from .._report.headline import headline
from .._report.page import templates
from .._results.amounts import amounts, percent
from .._results.dataset import remarks
from .._results.fortunes import dies_out, lower_catch_text, meets_target
from .._results.summary import main_rows, part_tables, summary_tables
from .._results.wording import case_in, objective_name, quantity, rule_name
from .charts import Chart, chart
from .forms import in_words
from .work import Outlook, without

VIEWS: Any = templates(Path(__file__).parent).get_template("views.html").module
Labels = Mapping[str, str]  # of the controls, by the keys and flags that they stand for
_SHOWN_BODY = 0.97  # share of lengths; density can be unbounded at l_inf
# What anglers value, in the long run. The last two show if the case gives their lengths.
_PRIZED = {
    "yield_rate": "Long-run catch",
    "landing_rate": "Fish kept",
    "mean_landed_length": "Mean length kept",
    "psd": "PSD",
    "trophy_rate": "Trophies caught",
}


def _said(result: xr.Dataset, which: str, labels: Labels) -> list[str]:
    return [in_words(text, labels) for text in remarks(result, which)]


def _prized(comparison: xr.Dataset) -> Iterator[tuple[str, str, list[str]]]:
    """Each figure's name, its words, and its value under each rule."""
    for name, words in _PRIZED.items():
        if name in comparison:
            values = comparison[name]
            texts = amounts(values.fillna(0).values.tolist(), values.attrs["units"])
            known = zip(texts, values.notnull().values, strict=True)
            yield name, words, [text if is_known else "-" for text, is_known in known]


def readings_view(outlook: Outlook) -> str:
    today, new = (outlook.comparison.isel(rule=place) for place in range(2))
    case = outlook.stock.lead
    target = case.uncertainty.spr_target
    return VIEWS.readings(
        bars=[
            (name, 100 * min(spr, 1), percent(spr), _verdict(row, target))
            for name, row in (("Today", today), ("This rule", new))
            if (spr := row["spr"].item()) >= 0
        ],
        target=(100 * target, percent(target)),
        is_lowest="species" in new.dims,
        prized=list(_prized(outlook.comparison)),
        is_per_recruit=is_per_recruit(case),
        is_unchanged=outlook.is_unchanged,
        lean=lower_catch_text(outlook.comparison, 1),
        fall=quantity(new, "deepest_loss"),
        payback=quantity(new, "payback_year"),
    )


def _verdict(row: xr.Dataset, target: float) -> str:
    if dies_out(row):
        return "dies out"
    return "" if meets_target(row, target) else "too low"


def _charts(outlook: Outlook) -> Iterator[Chart]:
    comparison = outlook.comparison

    def both(name: str) -> dict[str, xr.DataArray]:
        return dict(zip(("today", "new"), comparison[name], strict=True))

    yield chart("The catch, year by year", "Time", "Landed", both("yearly_yield"))
    if comparison["cumulative_gain"].any():
        name = objective_name(comparison)
        yield chart("Gain over today's rule so far", "Time", name, both("cumulative_gain"))
    if outlook.profiles:
        yield chart("The stock in the long run", "Length", "Numbers", outlook.profiles, _SHOWN_BODY)
    if "closed_along" in comparison:
        is_closed = comparison["closed_along"].values[1] >= 0.5
        along = chart(
            "Along the coast; reserves are shaded", "Distance", "Biomass", both("biomass_along")
        )
        yield along.shaded(is_closed)


def charts_view(outlook: Outlook) -> str:
    comparison = outlook.comparison
    place = 0 if outlook.is_unchanged else 1
    names = comparison.assign_coords(rule=comparison["rule"].copy(data=["today", "this rule"]))
    return VIEWS.outlook(
        sentence=proposal(comparison, place),
        drawn=list(_charts(outlook)),
        tables=part_tables(names.isel(rule=slice(place + 1))),
    )


def remarks_view(outlook: Outlook, labels: Labels) -> str:
    comparison = outlook.comparison

    def said(which: str) -> list[str]:
        texts = _said(comparison, which, labels)
        return [text for text in texts if not (outlook.is_unchanged and text.startswith("With "))]

    notes = [*outlook.stock.remarks, *said("notes")]
    if "psd" not in comparison and "species" not in comparison.dims:
        notes.append("To see the PSD and trophies, give their lengths under Stock.")
    return VIEWS.remarks(said("warnings"), notes, comparison.attrs["command"])


def sizes_view(search: xr.Dataset, outlook: Outlook) -> str:
    """Catch and SPR against the minimum size, with today's, this rule's and the best marked."""
    places = {"today": search.get("today_threshold"), "best": search["threshold"]}
    marks = {style: place.item() for style, place in places.items() if place is not None}
    if (size := parse_rule(outlook.rule).threshold) is not None:
        marks["new"] = size
    spr = (100 * search["scan_spr"]).assign_attrs(units="%")
    target = xr.full_like(spr, 100 * outlook.stock.lead.uncertainty.spr_target)
    charts = [
        chart("Catch at each size", "Minimum size", "Landed", {"curve": search["scan_yield_rate"]}),
        chart("SPR at each size", "Minimum size", "SPR", {"curve": spr, "target": target}),
    ]
    why = objective_name(search).lower()
    why += ", with SPR at its target or above" if "min_spr" in search.attrs else ""
    marked = [one.marked(marks) for one in charts]
    return VIEWS.sizes(marked, quantity(search, "threshold"), why, _rest_of(outlook))


def _rest_of(outlook: Outlook) -> str:
    """What the rule changes besides the minimum size, in words."""
    if not (rest := without(outlook.rule, ["threshold", "phase_in"])):
        return ""
    (name,) = named_rules([parse_rule(rest)], None)
    return rule_name(name, outlook.stock.lead.units)


def side_by_side(comparison: xr.Dataset) -> list[list[str]]:
    """A header row of rules, and then a row for each figure."""
    rows = [comparison.isel(rule=place) for place in range(comparison.sizes["rule"])]
    units = case_in(comparison).units
    return [
        ["", *(rule_name(row["rule"].item(), units) for row in rows)],
        ["SPR", *(quantity(row, "spr") for row in rows)],
        *([words, *texts] for _, words, texts in _prized(comparison)),
        ["Lower catch", *(lower_catch_text(comparison, place) for place in range(len(rows)))],
        ["Paid back", *(quantity(row, "payback_year") for row in rows)],
        [
            f"Gain over {case_in(comparison).economics.horizon:g} years",
            *(quantity(row, "gain_over_today", beside="objective") for row in rows),
        ],
    ]


def pins_view(comparison: xr.Dataset) -> str:
    return VIEWS.pins(headline(comparison), side_by_side(comparison))


def best_view(result: xr.Dataset) -> str:
    case = case_in(result)
    start = case.initial.state
    counts_the_start = case.economics.discount_rate or not case.economics.infinite
    note = (
        f"The search starts from the {start} stock, as the case says. The charts start from "
        "today's."
    )
    notes = [note] if counts_the_start and start in ("unharvested", "empty") else []
    return VIEWS.best(headline(result), remarks(result, "warnings"), notes)


def fit_view(result: xr.Dataset, figures: list[tuple[str, str]], labels: Labels) -> str:
    return VIEWS.fit(
        headline=headline(result),
        rows=main_rows(result),
        tables=summary_tables(result),
        figures=figures,
        warnings=_said(result, "warnings", labels),
        notes=_said(result, "notes", labels),
    )
