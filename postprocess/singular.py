"""Where `control` finds that keeping and releasing are worth the same."""

from pathlib import Path

import xarray as xr

from .output import BLUE, GREY, RED, finish_axes, new_figure, write_figure, write_table

CASES = {"cod": "Cod", "uncrowded": "Cod without crowding", "banded": "That, with the price built"}


def main(folder: Path) -> None:
    figure, (ax,) = new_figure()
    rows = []
    for (name, title), colour in zip(CASES.items(), (GREY, BLUE, RED), strict=True):
        best = xr.load_dataset(folder / f"singular_{name}.nc")
        middle = best.isel(time=best.sizes["time"] // 2).sel(length=slice(40, 100))
        band = middle["length"].values[middle["singular"].values]
        built = f"{best.top - best.width:.1f} to {best.top:.1f}" if name == "banded" else "none"
        rows.append(
            {
                "Case": title,
                "Band built (cm)": built,
                "Band found in year 15 (cm)": f"{band[0]:.1f} to {band[-1]:.1f}"
                if band.size
                else "none",
                "Years with a band": round(float(best["singular_time"])),
            }
        )
        gain = middle["switching"] / middle["landed_value"]
        ax.plot(middle["length"], gain, color=colour, label=title)
    ax.set_ylim(-0.3, 0.3)
    finish_axes(ax, "Length (cm)", "Gain from keeping, over the fish's price")
    write_table(folder, "singular", rows)
    write_figure(folder, "singular", figure)
