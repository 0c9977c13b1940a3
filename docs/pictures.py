"""python -m docs.pictures: remake the manual's pictures, from the commands that stand beside them.

A page's picture images/FOLDER/NAME.png is the file out/FOLDER/NAME.png that its commands write.
"""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

from benchmarks.browser import chromium, explorer, slide, wait_for_rule

DOCS = Path(__file__).parent


def blocks(page: Path) -> list[tuple[str, str]]:
    """The language and the text of each block of code."""
    return re.findall(r"```(\w+)\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def made_by_commands(page: Path) -> list[str]:
    return re.findall(r"\]\(images/([\w-]+/[\w-]+\.png)\)", page.read_text("utf-8"))


def _follow(page: Path, folder: Path) -> None:
    shutil.copytree(DOCS.parent / "cases/examples", folder / "cases/examples")
    for language, text in blocks(page):
        if language == "toml":
            (folder / "perch.toml").write_text(text, "utf-8")
        elif language == "sh":
            for line in text.splitlines():
                _, *arguments = shlex.split(line, comments=True)
                program = [sys.executable, "-m", "fipy_fishery"]
                subprocess.run([*program, *arguments], cwd=folder, check=True)


def _keep(picture: Path, name: str) -> None:
    """In 128 colours, which makes it a third of the size."""
    kept = DOCS / "images" / name
    kept.parent.mkdir(exist_ok=True)
    colours = Image.open(picture).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE)
    colours.save(kept, optimize=True)


def of_commands(page: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        _follow(page, Path(folder))
        for name in made_by_commands(page):
            _keep(Path(folder, "out", name), name)


def of_explorer() -> None:
    with explorer("sea-bass") as address, chromium() as browser:
        page = browser.new_page(viewport={"width": 1340, "height": 760})
        page.goto(address)
        wait_for_rule(page, "threshold=36")
        slide(page, "threshold", 44)
        wait_for_rule(page, "threshold=44")
        page.evaluate("document.activeElement.blur()")
        page.screenshot(path=DOCS / "images/explorer.png")


if __name__ == "__main__":
    of_explorer()
    for illustrated in filter(made_by_commands, sorted(DOCS.glob("*.md"))):
        of_commands(illustrated)
