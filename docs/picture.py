"""python -m docs.picture: take the README's picture of the explorer."""

from pathlib import Path

from benchmarks.browser import chromium, explorer, slide, wait_for_rule

with explorer("sea-bass") as address, chromium() as browser:
    page = browser.new_page(viewport={"width": 1340, "height": 650})
    page.goto(address)
    wait_for_rule(page, "threshold=36")
    slide(page, "threshold", 44)
    wait_for_rule(page, "threshold=44")
    page.evaluate("document.activeElement.blur()")
    page.screenshot(path=Path(__file__).with_name("images") / "explorer.png")
