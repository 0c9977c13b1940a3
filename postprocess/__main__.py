"""python -m postprocess [FOLDER [PAGE]]: make tables and figures; put the tables in PAGE."""

import sys
from importlib import import_module
from pathlib import Path

from cases import NAMES

from .output import copy_figures, fill_page

folder = Path(sys.argv[1] if sys.argv[1:] else "out/paper")
for name in NAMES:
    import_module(f".{name}", __package__).main(folder)
if sys.argv[2:]:
    fill_page(Path(sys.argv[2]), folder / "tables")
    copy_figures(Path(sys.argv[2]), folder / "figures")
print(f"Wrote {folder / 'tables'} and {folder / 'figures'}")
