"""Build the whole book: execute the chapters that have changed, and hand them to Jupyter Book."""

import shutil
import tempfile
from pathlib import Path
from typing import Any

import joblib

from helpers import words
from helpers.data.loading import STAND_IN
from helpers.publishing import copies, notebooks, output, pages, progress, request
from helpers.publishing.fingerprint import fingerprint
from helpers.publishing.terminal import tell

RESULTS = "results"  # the site keeps each chapter's run in RESULTS/<chapter>
FINGERPRINT = "fingerprint.txt"


def build(project: Path, out: Path, *, execute: bool = True, jobs: int | None = None) -> None:
    """Write the site to ``out``. Any warning from Sphinx fails the build."""
    chapters = notebooks.chapters(project)
    with (
        output.staged(out, "build", expected=["index.html"], inputs=[*chapters.values()]) as stage,
        tempfile.TemporaryDirectory(prefix="barents-") as scratch,
    ):
        source = Path(scratch, "source")
        copies.copy_sources(project, source)
        results = _execute(project, stage, out, jobs or joblib.cpu_count()) if execute else {}
        if not execute:  # the earlier runs are kept for the next build
            intact = output.intact(out, "build")
            runs = [path for path in intact if path.is_relative_to(out / RESULTS)]
            if all(map(intact.get, runs)):
                _carry_over(runs, out, stage)
        for name in results:
            shutil.copyfile(
                stage / RESULTS / name / f"{name}.ipynb",
                source / chapters[name].relative_to(project),
            )
        tell("Rendering the pages")
        pages.render(source, stage)
    for name in filter(results.__contains__, chapters):
        if count := len([text for text in results[name]["warnings"] if text != STAND_IN]):
            tell(f"{name}: {words.count(count, 'warning')} on its page")
    if simulated := [name for name in results if STAND_IN in results[name]["warnings"]]:
        tell(f"Warning: {', '.join(simulated)}. {STAND_IN}")


def _execute(project: Path, stage: Path, out: Path, jobs: int) -> dict[str, dict[str, Any]]:
    """Every chapter's results, executed or taken over from the last build in ``out``."""
    requests = [request.prepare(name, project=project) for name in notebooks.chapters(project)]
    intact = output.intact(out, "build")
    results: dict[str, dict[str, Any]] = {}
    for last in (False, True):
        work = {}
        folders = {
            stage / RESULTS / each.name: each
            for each in requests
            if notebooks.reads_results(each.notebook) == last
        }
        for folder, each in folders.items():
            digest, old = fingerprint(each, results), out / RESULTS / each.name
            files = [path for path in intact if path.is_relative_to(old)]
            whole = old / FINGERPRINT in files and all(map(intact.get, files))
            folder.mkdir(parents=True)
            if whole and (old / FINGERPRINT).read_text() == digest:
                _carry_over(files, out, stage)
                tell(f"{each.name}: unchanged")
            else:
                (folder / FINGERPRINT).write_text(digest)
                work[folder] = each
        progress.execute_all(work, jobs, {"BARENTS_RESULTS": str((stage / RESULTS).resolve())})
        results |= {folder.name: output.read_results(folder) for folder in folders}
    return results


def _carry_over(files: list[Path], out: Path, stage: Path) -> None:
    for path in files:
        (copy := stage / path.relative_to(out)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)
