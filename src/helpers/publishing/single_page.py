"""Render one executed chapter as a page that needs no other file."""

import base64
import mimetypes
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup

from helpers.errors import BarentsError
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


def render(notebook: Path, bibliography: Path) -> None:
    """Write the page beside the notebook. Links to other chapters become plain text."""
    with tempfile.TemporaryDirectory(prefix="barents-") as scratch:
        source, built = Path(scratch, "source"), Path(scratch, "html")
        source.mkdir()
        shutil.copyfile(notebook, source / "index.ipynb")
        shutil.copyfile(bibliography, source / "references.bib")
        settings = "".join(f"{name} = {value!r}\n" for name, value in _CONFIGURATION.items())
        (source / "conf.py").write_text(settings, encoding="utf-8")
        run_sphinx(["-m", "sphinx", "-q", str(source), str(built)], scratch)
        page = BeautifulSoup((built / "index.html").read_text(encoding="utf-8"), "html.parser")
        _embed(page, built)
    notebook.with_suffix(".html").write_text(str(page), encoding="utf-8")


def run_sphinx(arguments: list[str], folder: str) -> None:
    """Run Sphinx in a process of its own, since it changes global state."""
    done = subprocess.run(
        [sys.executable, "-P", *arguments],
        cwd=folder,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode:
        said = re.sub(r"\x1b\[[\d;]*m", "", done.stderr or done.stdout)  # less its colours
        raise BarentsError(f"Sphinx could not build the pages:\n{said[-4000:]}")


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
