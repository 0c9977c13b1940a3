"""Our steady results beside those of other packages."""

from pathlib import Path

import xarray as xr

from .output import write_table


def main(folder: Path) -> None:
    rows = [
        {
            "Package": row.package,
            "Quantity": row.setting,
            "Theirs": f"{row.theirs:.7g}",
            "Here": f"{row.ours:.7g}",
            "Difference": row.ours / row.theirs - 1,
            "Allowed": f"{100 * row.within:.2g}%",
        }
        for row in xr.load_dataset(folder / "peers.nc").to_dataframe().itertuples()
    ]
    write_table(folder, "peers", rows)
