"""The turnpike, and the share of foresight's gain that feedback wins."""

from pathlib import Path

import numpy as np
import xarray as xr

from .output import BLUE, GREY, RED, finish_axes, new_figure, write_figure, write_table

NEAR = 0.1  # cm
SHOWN_YEARS = 15


def _turnpike(folder: Path, ax) -> None:
    rows = []
    for number, colour in enumerate((BLUE, RED, GREY)):
        best = xr.load_dataset(folder / f"turnpike_{number}.nc").sel(time=slice(0.5, 25))
        size = best["threshold"].dropna("time")
        away = np.abs(size - best["long_run_threshold"])
        # The last time at which it is so far off; the paths cross the long-run size on their way.
        far, near = (float(away["time"][away > limit][-1]) for limit in (10 * NEAR, NEAR))
        shown = size.sel(time=slice(0, SHOWN_YEARS))
        ax.plot(shown["time"], shown, color=colour, label=f"From a stock that is {best.start}")
        rows.append(
            {
                "The stock starts": best.start,
                "cm at half a year": round(float(size[0]), 1),
                "cm in the long run": round(float(best["long_run_threshold"]), 2),
                "Within 0.1 cm from year": round(near, 1),
                "Rate of approach, a year": round(float(np.log(10) / (near - far)), 2),
            }
        )
    finish_axes(ax, "Time (years)", "Best minimum size (cm)")
    write_table(folder, "turnpike", rows)


def _row(rule: str, gains: xr.DataArray, found: xr.Dataset) -> dict[str, object]:
    mean = float(gains.mean())
    return {
        "Rule": rule,
        "Mean gain ($)": round(mean),
        "Its standard error": round(float(gains.std(ddof=1)) / gains.size**0.5),
        "Share of revenue": f"{mean / float(found['revenue']):.3%}",
        "Share of foresight's gain": f"{mean / float(found['foresight'].mean()):.0%}",
    }


def main(folder: Path) -> None:
    figure, (paths, gains) = new_figure(2)
    _turnpike(folder, paths)
    found = xr.load_dataset(folder / "foresight.nc")
    mean = found["feedback"].mean("future")
    best = found["feedback"].isel(mean.argmax(...))
    rule = f"size-by-stock: {float(best['size']):g} cm, slope {float(best['slope']):g}"
    rows = [_row("control, knowing the future", found["foresight"], found), _row(rule, best, found)]
    write_table(folder, "foresight", rows)
    gains.axhline(float(found["foresight"].mean()), color=RED, ls="--", label="Knowing the future")
    gains.plot(mean["slope"], mean.max("size"), color=BLUE, marker="o", label="Size by stock")
    finish_axes(gains, "Slope (cm for a doubling of the index)", "Mean gain over a fixed size ($)")
    write_figure(folder, "foresight", figure)
