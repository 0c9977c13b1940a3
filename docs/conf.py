"""Settings of `make site`, which builds these pages into a manual that needs no internet."""

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

project = "fipy_fishery"
copyright = "The fipy_fishery contributors"
extensions = ["myst_parser"]
myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]  # so that GitHub typesets the same text
myst_heading_anchors = 3
html_theme = "furo"
html_title = project
html_copy_source = False
html_show_sourcelink = False
html_static_path = ["site.css"]
html_css_files = ["site.css"]
# Browsers typeset MathML themselves, where Sphinx's default would fetch MathJax.
html_math_renderer = "mathml"


def _in_line(page: HTML5Translator, equation: nodes.math) -> None:
    page.body.append(convert(equation.astext()))
    raise nodes.SkipNode


def _displayed(page: HTML5Translator, equation: nodes.math_block) -> None:
    page.body.append(f'<div class="equation">{convert(equation.astext(), display="block")}</div>')
    raise nodes.SkipNode


def setup(site: Sphinx) -> None:
    site.add_html_math_renderer("mathml", (_in_line, None), (_displayed, None))
