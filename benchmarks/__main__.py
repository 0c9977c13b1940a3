"""python -m benchmarks [FOLDER [PAGE]]: run every benchmark, and put the tables in PAGE."""

import sys
import warnings
from pathlib import Path

import fipy_fishery as ff
from postprocess.output import fill_page

from . import (
    accuracy,
    commands,
    explorer,
    features,
    lakes,
    lengths,
    parts,
    procedures,
    scaling,
    schemes,
    waits,
)

warnings.simplefilter("ignore", ff.FisheryWarning)
folder = Path(sys.argv[1] if sys.argv[1:] else "out/benchmarks")
folder.mkdir(parents=True, exist_ok=True)
for benchmark in (
    lakes,
    waits,
    accuracy,
    schemes,
    features,
    parts,
    procedures,
    lengths,
    scaling,
    commands,
    explorer,
):
    benchmark.main(folder)
if sys.argv[2:]:
    fill_page(Path(sys.argv[2]), folder / "tables")
