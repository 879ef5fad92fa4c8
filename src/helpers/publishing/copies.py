"""Copy the book's sources out of the installation: to edit, to hand to students, or to build."""

import re
import shutil
from pathlib import Path

from helpers.publishing import notebooks, output


def copy_sources(project: Path, target: Path) -> None:
    """Copy the two YAML files, the pages and the manual. The copies can be written to."""
    found = [*project.glob("book/**/*"), *project.glob("docs/*.md"), project / "data/README.md"]
    pages = [path for path in found if path.is_file()]
    for path in (project / "_config.yml", project / "_toc.yml", *pages):
        relative = path.relative_to(project)
        if not any(part.startswith(".") for part in relative.parts):
            (target / relative).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target / relative)


def without_solutions(notebook: notebooks.Notebook) -> notebooks.Notebook:
    """The notebook with an empty code cell in place of each solution."""
    cells, inside = [], False
    for cell in notebook["cells"]:
        text = cell["source"] if cell["cell_type"] == "markdown" else ""
        # The odd pieces are the two markers; a marker may share its cell with an exercise.
        pieces = re.split(r"(```\{solution-(?:start|end)\}.*?```)", text, flags=re.DOTALL)
        if len(pieces) == 1:
            cells += [] if inside else [cell]
            continue
        for index, piece in enumerate(pieces):
            own = {"id": f"{cell['id']}-{index}", "metadata": {}}
            if index % 2:
                inside = piece.startswith("```{solution-start}")
                if inside:
                    code: notebooks.Cell = {
                        "cell_type": "code",
                        "execution_count": None,
                        "outputs": [],
                    }
                    cells.append(own | code | {"source": "# Your answer"})
            elif piece.strip() and not inside:
                cells.append(own | {"cell_type": "markdown", "source": piece.strip()})
    return notebook | {"cells": cells}


def copy_book(project: Path, out: Path, *, students: bool) -> None:
    """Write a book that ``--book`` can use. It never overwrites a file that was edited."""
    with output.staged(out, "copy", for_editing=True) as stage:
        copy_sources(project, stage)
        if students:
            for path in notebooks.chapters(stage).values():
                notebooks.write(without_solutions(notebooks.read(path)), path)
