"""How far our results for the additions to the model lie from independent ones."""

from pathlib import Path

import xarray as xr

from .output import write_table

_HEADINGS = {
    "steady_miss": "Steady figures, at worst",
    "revenue_miss": "Revenue",
    "revenue_error": "Its stated error",
}


def main(folder: Path) -> None:
    rows = [
        {"Stock": row["stock"]}
        | {text: f"{row[name]:.1e}".replace("nan", "") for name, text in _HEADINGS.items()}
        for row in xr.load_dataset(folder / "wider_model.nc").to_dataframe().to_dict("records")
    ]
    write_table(folder, "wider_model", rows)
