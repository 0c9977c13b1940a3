"""Tables as CSV and Markdown, and figures as PNG and PDF."""

import re
import shutil
from pathlib import Path
from typing import SupportsFloat

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fipy_fishery import plots

BLUE, RED, GREY = "#0072B2", "#D55E00", "#555555"  # safe for the colour-blind


def _text(column: str, value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    if pd.isna(value):
        return ""
    if column.startswith("Difference"):
        return f"{value:+.3f}" if "(" in column else f"{value:+.3%}"
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.5g}"


def write_table(folder: Path, name: str, rows: list[dict[str, object]]) -> None:
    """A column headed "Difference" is relative, unless it has a unit in brackets."""
    frame, tables = pd.DataFrame(rows), folder / "tables"
    tables.mkdir(exist_ok=True)
    frame.to_csv(tables / f"{name}.csv", index=False)
    lines = [list(frame), ["---"] * frame.shape[1]]
    lines += [[_text(column, value) for column, value in row.items()] for row in rows]
    (tables / f"{name}.md").write_text("".join(f"| {' | '.join(line)} |\n" for line in lines))


def compared(quantity: str, paper: float, ours: SupportsFloat) -> dict[str, object]:
    value = float(ours)
    return {
        "Quantity": quantity,
        "Paper": float(paper),
        "Here": value,
        "Difference": value / paper - 1,
    }


def new_figure(panels: int = 1) -> tuple[Figure, list[Axes]]:
    figure = Figure((5.2 * panels, 3.7), layout="constrained")
    return figure, list(figure.subplots(1, panels, squeeze=False)[0])


def finish_axes(ax: Axes, x: str, y: str) -> None:
    ax.set(xlabel=x, ylabel=y)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(alpha=0.25, linewidth=0.6)
    ax.legend(fontsize=9, edgecolor="none")


def write_figure(folder: Path, name: str, figure: Figure) -> None:
    for form in ("png", "pdf"):
        plots.save(figure, folder / "figures" / f"{name}.{form}")


def fill_page(page: Path, tables: Path) -> None:
    """Replace whatever stands between <!-- table NAME --> and <!-- end -->."""

    def table(found: re.Match[str]) -> str:
        made = tables / f"{found[1]}.md"
        return (
            f"<!-- table {found[1]} -->\n{made.read_text()}<!-- end -->"
            if made.exists()
            else found[0]
        )

    text = re.sub(
        r"<!-- table (\w+) -->.*?<!-- end -->", table, page.read_text("utf-8"), flags=re.DOTALL
    )
    page.write_text(text, "utf-8")


def copy_figures(page: Path, figures: Path) -> None:
    """Renew those that the page shows from its folder of images."""
    for name in re.findall(r"\(images/(\w+\.png)\)", page.read_text("utf-8")):
        if (figures / name).exists():
            shutil.copy(figures / name, page.parent / "images")
