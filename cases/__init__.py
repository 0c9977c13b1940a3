"""Scripts that solve the paper's numerical section. Each has `main(out, small)` and writes NetCDF.

`small` asks for coarser meshes in the scripts that would otherwise be slow.
"""

NAMES = (
    "baseline",
    "thresholds",
    "horizon",
    "convergence",
    "weak_coupling",
    "sensitivity",
    "control",
    "price_feedback",
    "wider_model",
    "peers",
    "reserves",
    "foresight",
    "singular",
)
