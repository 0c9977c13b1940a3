"""Fits to lengths: a steady year, twenty years together, and a million rows."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import tomlkit

import fipy_fishery as ff
from cases.length_studies import STOCK, series

from .baselines import PlainCod
from .commands import measure
from .measure import rounded, show, timed


def main(folder: Path) -> None:
    case, (years, _) = ff.load_case(STOCK), series(0, 20)
    last = years[years.year == years.year.max()]
    ff.fit_lengths(last, case)
    seconds = {
        "Steady, 1,000 fish, with its four refits": (
            timed(partial(ff.fit_lengths, last, case))[0],
            "",
        ),
        "Dynamic, 20 years": (timed(partial(ff.fit_lengths, years, case, dynamic=True))[0], ""),
    }
    with tempfile.TemporaryDirectory() as scratch:
        sheet, stock = Path(scratch, "fish.csv"), Path(scratch, "stock.toml")
        many = pd.concat([years] * 50)
        many.assign(
            length_cm=(
                many.length_cm + np.random.default_rng(0).uniform(-0.5, 0.5, len(many))
            ).round(1)
        ).to_csv(sheet, index=False)
        stock.write_text(tomlkit.dumps(STOCK))
        taken, memory = measure(f"fit lengths {sheet} --case {stock}")
        seconds["The command, on a million rows"] = taken, f"{memory:.0f}"
    baseline = timed(PlainCod(400, 66.45).euler)[0]
    rows = [
        {
            "Fit": name,
            "Seconds": rounded(taken, 2),
            "In baseline runs": rounded(taken / baseline, 2),
            "Peak MB": memory,
        }
        for name, (taken, memory) in seconds.items()
    ]
    show(folder, "lengths", rows)
