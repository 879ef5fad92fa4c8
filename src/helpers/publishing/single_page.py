"""The process that turns ``source/index.ipynb`` in its folder into one page, for ``report``."""

import base64
import gc
import mimetypes
import os
import sys
from pathlib import Path
from typing import Any

import helpers.publishing.quick_start  # noqa: F401

# isort: split
from bs4 import BeautifulSoup
from sphinx.cmd.build import build_main

from helpers.publishing.sphinx_extension import STATIC, mathjax

# Sphinx renders it, as it does the book, so that citations, equations and exercises come out alike.
_CONFIGURATION = {
    "extensions": [
        "myst_nb",
        "sphinx_exercise",
        "sphinxcontrib.bibtex",
        "helpers.publishing.sphinx_extension",
    ],
    "myst_enable_extensions": ["colon_fence", "dollarmath"],
    "myst_footnote_transition": False,
    "nb_execution_mode": "off",
    "bibtex_bibfiles": ["references.bib"],
    "bibtex_reference_style": "author_year",
    "numfig": True,
    "html_theme": "basic",
    "html_permalinks": False,
    "html_use_index": False,
    "html_copy_source": False,
    "templates_path": [str(STATIC)],
    "pygments_style": "friendly",
}


# For the end of conf.py. One page needs no search, whose templates are slow to compile.
_NO_SEARCH = """
def setup(app):
    app.connect("builder-inited", lambda app: setattr(app.builder, "search", False))
"""


def main() -> int:
    """Rehearse while the chapter runs, and render ``executed.ipynb`` when the input closes."""
    gc.disable()  # the process is brief, and most of what it makes it keeps
    source, executed = Path("source"), Path("executed.ipynb")
    settings = "".join(f"{name} = {value!r}\n" for name, value in _CONFIGURATION.items())
    (source / "conf.py").write_text(settings + _NO_SEARCH, encoding="utf-8")
    if not executed.exists():  # the libraries import and compile most of themselves on first use
        _render(source, Path("rehearsal"))
    sys.stdin.read()
    executed.replace(source / "index.ipynb")
    return _render(source, Path("html"))


def _render(source: Path, built: Path) -> int:
    if status := build_main(["-q", str(source), str(built)]):
        return status
    page = BeautifulSoup((built / "index.html").read_text(encoding="utf-8"), "html.parser")
    _embed(page, built)
    (built / "page.html").write_text(str(page), encoding="utf-8")
    return 0


def _embed(page: Any, built: Path) -> None:
    sheets = [built / "_static/pygments.css", STATIC / "report.css", STATIC / "book.css"]
    page.style.string = "\n".join(sheet.read_text(encoding="utf-8") for sheet in sheets)
    page.select_one("#mathjax").string = mathjax().read_text(encoding="utf-8")
    for image in page.select("img"):
        path = built / image["src"]
        content = base64.b64encode(path.read_bytes()).decode()
        image["src"] = f"data:{mimetypes.guess_type(path)[0]};base64,{content}"
    for link in page.select("a[href]"):
        if not link["href"].startswith(("#", "https://", "http://")):
            link.unwrap()
    for folded in page.select(".admonition.dropdown"):
        folded.name = "details"
        folded.select_one(".admonition-title").name = "summary"
        for link in folded.summary.select("a"):  # a click on the title should unfold it
            link.unwrap()


if __name__ == "__main__":
    status = main()
    sys.stderr.flush()
    os._exit(status)  # taking Sphinx apart takes as long as rendering did
