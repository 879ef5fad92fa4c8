"""Find the book's notebooks, and read them as plain JSON, which is quicker than nbformat."""

import difflib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml

from helpers import paths
from helpers.errors import InputError

Notebook = dict[str, Any]
Cell = dict[str, Any]

HIDDEN = frozenset({"hide-input", "remove-input"})
RESULTS = "barents-results"  # the output metadata in which a notebook stores its results


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest right one."""
    choices = list(known)
    nearest = difflib.get_close_matches(name.lower(), choices, n=1, cutoff=0.5)
    hint = f' Did you mean "{nearest[0]}"?' if nearest else ""
    options = f"Choose from: {', '.join(choices)}." if choices else "There are none to choose from."
    return InputError(f'Unknown {kind} "{name}".{hint} {options}')


def chapters(project: Path = paths.PROJECT) -> dict[str, Path]:
    """The notebooks in the table of contents, by name and in order."""
    try:
        contents = yaml.safe_load((project / "_toc.yml").read_bytes())
        files = [entry["file"] for part in contents["parts"] for entry in part["chapters"]]
    except (OSError, yaml.YAMLError, KeyError, TypeError) as error:
        raise InputError(
            f"{project} has no readable _toc.yml with parts and chapters ({error}). "
            "`barents copy --out DIR` writes a book to start from."
        ) from error
    found = ((project / file).with_suffix(".ipynb") for file in files)
    return {path.stem: path for path in found if path.is_file()}


def find(name: str, project: Path = paths.PROJECT) -> Path:
    """The notebook of a chapter."""
    known = chapters(project)
    if name not in known:
        raise unknown("chapter", name, known)
    return known[name]


def read(path: Path) -> Notebook:
    """A notebook, with each cell's source as one string."""
    try:
        notebook: Notebook = json.loads(path.read_bytes())
        for cell in notebook["cells"]:
            cell["source"] = "".join(cell["source"])
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is not a Jupyter notebook ({error}).") from error
    return notebook


def write(notebook: Notebook, path: Path) -> None:
    """Save a notebook as Jupyter does."""
    import nbformat

    part = path.with_suffix(".part")  # another chapter may read the folder meanwhile
    nbformat.write(nbformat.from_dict(notebook), part)
    part.replace(path)


def tags(cell: Cell) -> list[str]:
    """A cell's tags."""
    return list(cell["metadata"].get("tags", []))


def reads_results(notebook: Notebook) -> bool:
    """Whether a chapter draws on the results of the others, and so must run after them."""
    return any("reads-results" in tags(cell) for cell in notebook["cells"])


def title(notebook: Notebook) -> str:
    """The first heading."""
    return str(notebook["cells"][0]["source"].splitlines()[0].lstrip("# "))


def results(notebook: Notebook) -> dict[str, Any] | None:
    """What an executed chapter recorded, in the form of ``results.json``."""
    outputs = (output for cell in notebook["cells"] for output in cell.get("outputs", []))
    found = (output.get("metadata", {}).get(RESULTS) for output in outputs)
    return next(filter(None, found), None)


def without_section(cells: list[Cell], heading: str) -> list[Cell]:
    """The cells, less those from a second-level heading up to the next."""
    kept, inside = [], False
    for cell in cells:
        if cell["cell_type"] == "markdown" and cell["source"].startswith("## "):
            inside = cell["source"].splitlines()[0] == f"## {heading}"
        if not inside:
            kept.append(cell)
    return kept
