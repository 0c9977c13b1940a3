"""The gain from a reserve, with more and less crowding."""

from pathlib import Path

import xarray as xr

from .output import BLUE, GREY, RED, finish_axes, new_figure, write_figure, write_table

NAMES = ("None", "As bundled", "Five times that")
SHOWN_SHARE = 0.3


def main(folder: Path) -> None:
    found = xr.load_dataset(folder / "reserves.nc")
    figure, (catch, stock) = new_figure(2)
    rows = []
    for slowing, name, colour in zip(found["slowing"], NAMES, (GREY, BLUE, RED), strict=True):
        own = found.sel(slowing=slowing)
        gain = own["yield_rate"] / own["yield_rate"][0]
        closed = own.sel(closed_share=SHOWN_SHARE, method="nearest")
        density = closed["biomass_along"] / own["biomass_along"][0]
        catch.plot(own["closed_share"], gain, color=colour, label=f"Crowding: {name.lower()}")
        stock.plot(own["position"], density, color=colour, label=name)
        rows.append(
            {
                "Crowding": name,
                "Best closed share": f"{gain.idxmax().item():.0%}",
                "Gain in catch there": f"{gain.max().item() - 1:.0%}",
                "With 30% closed: peak biomass, over today's": f"{density.max().item():.1f}",
                "Spawning left": f"{closed['spawning_left'].item():.0%}",
            }
        )
    finish_axes(catch, "Closed share", "Long-run catch, over that with no reserve")
    finish_axes(stock, "Distance (km), with 30% closed", "Biomass, over that with no reserve")
    write_table(folder, "reserves", rows)
    write_figure(folder, "reserves", figure)
