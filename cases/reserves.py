"""How crowding changes what a reserve gives."""

from pathlib import Path

import numpy as np
import xarray as xr

import fipy_fishery as ff

SLOWING = (0.0, 3e-7, 1.5e-6)  # of growth, for each kilogram of the stock
SHARES = np.linspace(0.0, 0.7, 15)


def main(out: Path, small: bool = False) -> None:
    shares = SHARES[::2] if small else SHARES
    out.mkdir(parents=True, exist_ok=True)
    by_slowing = []
    for slowing in SLOWING:
        case = ff.load_case("snapper-coast", {"growth.crowding": slowing})
        states = [ff.steady_state(case, rule=ff.Rule(closed_share=share)) for share in shares]
        figures = [one[["yield_rate", "spawning_left", "biomass_along"]] for one in states]
        by_slowing.append(xr.concat(figures, "closed_share"))
    found = xr.concat(by_slowing, "slowing")
    found = found.assign_coords(slowing=list(SLOWING), closed_share=shares)
    found.to_netcdf(out / "reserves.nc")
