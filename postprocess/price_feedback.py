"""The best rule and its first years, as prices grow more flexible."""

from pathlib import Path

import xarray as xr

from cases.price_feedback import FLEXIBILITIES

from .output import BLUE, GREY, RED, finish_axes, new_figure, write_figure, write_table


def main(folder: Path) -> None:
    figure, (sizes, catches) = new_figure(2)
    rows = []
    for flexibility, colour in zip(FLEXIBILITIES, (GREY, BLUE, RED), strict=True):
        best = xr.load_dataset(folder / f"price_feedback_{flexibility}.nc")
        early, style = (
            best.sel(time=slice(0, 20)),
            {"color": colour, "label": f"Flexibility {flexibility:g}"},
        )
        sizes.plot(early.time, early.threshold, **style)
        catches.plot(early.time, early.yield_rate / 1e3, **style)
        rows.append(
            {
                "Flexibility": flexibility,
                "Best fixed size (cm)": round(float(best.constant_threshold), 1),
                "Best size at first (cm)": round(float(best.threshold[0]), 1),
                "In the long run (cm)": round(float(best.long_run_threshold), 1),
                "Landed in 3 years (t)": round(float(best.cumulative_yield.interp(time=3)) / 1e3),
            }
        )
    write_table(folder, "price_feedback", rows)
    finish_axes(sizes, "Time (year)", "Best minimum size (cm)")
    finish_axes(catches, "Time (year)", "Landed weight (tonnes a year)")
    write_figure(folder, "price_feedback", figure)
