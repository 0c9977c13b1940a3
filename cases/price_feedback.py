"""What a price that falls with landings does to the best threshold, and to fishing down."""

import sys
from pathlib import Path

import fipy_fishery as ff

FLEXIBILITIES = (0.0, 0.3, 0.6)


def main(out: Path, small: bool = False) -> None:
    for flexibility in FLEXIBILITIES:
        case = ff.load_case("cod", {"price.flexibility": flexibility, "price.reference_yield": 8e4})
        best = ff.optimal_control(
            case,
            terminal="stationary",
            engine="compiled",
            cells=40 if small else None,
            tolerance=2e-5,
        )
        ff.save_result(best, out / f"price_feedback_{flexibility}.nc")


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else "out/paper"))
