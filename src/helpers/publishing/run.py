"""Run one chapter and publish its report."""

from pathlib import Path
from typing import Any

from helpers.errors import InputError
from helpers.publishing import output, progress, report
from helpers.publishing.request import Request


def run(request: Request, out: Path, project: Path) -> dict[str, Any]:
    """Write the notebook, the page, the tables, the figures and ``results.json`` to ``out``."""
    notebook = f"{request.name}.ipynb"
    expected = [notebook, f"{request.name}.html", "results.json"]
    for path in output.intact(out, "run"):
        if path.suffix == ".ipynb" and path.name != notebook and path.exists():
            raise InputError(
                f"{out} holds the report of {path.stem}, which this run would replace. "
                "Choose another folder for --out."
            )
    stored = {"BARENTS_RESULTS": str((project / "book").resolve())}
    with (
        output.staged(out, "run", expected=expected, inputs=request.files) as stage,
        report.renderer(request.notebook, project / "book" / "references.bib") as render,
    ):
        results = progress.execute_all({stage: request}, 1, stored)[request.name]
        render(stage / notebook)
    return results
