"""What the book adds to Sphinx: a style sheet, offline maths, folded parameters and alt text."""

import html
import importlib.util
import re
import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

STATIC = Path(__file__).with_name("static")
MATHJAX = "tex-svg-full.js"  # one file with every extension and no fonts to fetch
_FOLDED = {
    "tag_parameters": "The parameters, and their defaults",
    "tag_injected-parameters": "The parameters of this run",
}
_ALT = re.compile(r'<p class="barents-caption" data-alt="([^"]*)"')


def mathjax() -> Path:
    """MathJax, from the package that ships it."""
    package: Any = importlib.util.find_spec("sphinx-mathjax-offline")
    return Path(package.origin).parent / "static" / "mathjax" / MATHJAX


def _copy_assets(app: Sphinx) -> None:
    static = Path(app.outdir, "_static")
    static.mkdir(parents=True, exist_ok=True)
    for asset in (mathjax(), STATIC / "book.css"):
        shutil.copyfile(asset, static / asset.name)


def _set_alt_text(app: Sphinx, document: nodes.document, name: str) -> None:
    """MyST-NB takes alt text from a cell's fixed metadata; ours is computed, and rides on the caption."""
    image = None
    for node in document.findall(nodes.Element):
        if isinstance(node, nodes.image):
            image = node
        elif (
            isinstance(node, nodes.raw)
            and image is not None
            and (found := _ALT.search(node.astext()))
        ):
            image["alt"] = html.unescape(found[1])
            image["classes"].append("dark-light")  # the theme then leaves its colours alone


def _fold_parameters(app: Sphinx, document: nodes.document) -> None:
    """Fold the parameters on the page alone: in JupyterLab they are what a reader changes."""
    for cell in list(document.findall(nodes.container)):
        for title in (_FOLDED[name] for name in cell["classes"] if name in _FOLDED):
            start = f'<details class="barents-parameters"><summary>{title}</summary>'
            cell.insert(0, nodes.raw("", start, format="html"))
            cell.append(nodes.raw("", "</details>", format="html"))


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    app.connect("config-inited", lambda app, config: setattr(config, "mathjax_path", MATHJAX))
    app.connect("builder-inited", _copy_assets)
    app.connect("doctree-read", _fold_parameters)
    app.connect("doctree-resolved", _set_alt_text)
    app.add_css_file("book.css", priority=900)
    return {"parallel_read_safe": True}
