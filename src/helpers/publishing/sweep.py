"""Run a chapter for each parameter set of a grid, and sum the runs up in one table."""

import contextlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import joblib
import pandas as pd

import helpers
from helpers import paths
from helpers.data.loading import STAND_IN, Origin
from helpers.errors import BarentsError, InputError
from helpers.publishing import (
    formatting,
    grid,
    kernel,
    notebooks,
    output,
    parameters,
    request,
    workers,
)
from helpers.publishing.fingerprint import fingerprint
from helpers.publishing.terminal import tell

SUMMARY = "summary.csv"


@dataclass
class _Run:
    """One row of the summary. Its folder is named by all that its results depend on."""

    given: dict[str, object]
    folder: str = ""
    error: str = ""


def sweep(
    chapter: str,
    grid_file: Path,
    out: Path,
    *,
    jobs: int | None,
    scheduler: str | None,
    project: Path,
    columns: Sequence[str] = (),
) -> None:
    """Run what ``out`` does not hold yet. A failed run is reported, and the others go on."""
    declared = parameters.declared(notebooks.read(notebooks.find(chapter, project)))
    runs = [_Run(given) for given in grid.read(grid_file, declared)]
    book = [] if project == paths.PROJECT else ["--book", str(project.resolve())]
    pending, origins, inputs = {}, {}, [grid_file]
    for run in runs:
        try:
            prepared = request.prepare(
                chapter, run.given, project=project, folder=grid_file.parent, columns=columns
            )
        except InputError as error:
            run.error = str(error)
            continue
        run.folder = f"run-{fingerprint(prepared)[:12]}"
        inputs += prepared.files
        held = output.intact(out / run.folder, "run")
        if not (held and all(held.values())):
            pending[run.folder] = workers.Job(chapter, prepared.given, kernel.data_settings(), book)
            origins[run.folder] = prepared.loaded.origins
    if all(run.error for run in runs):
        raise InputError(f"No run of {grid_file} has usable input. The first: {runs[0].error}")
    with output.staged(out, "sweep", expected=[SUMMARY], inputs=inputs) as stage:
        done = len({run.folder for run in runs if run.folder}) - len(pending)
        tell(f"{len(runs)} runs: {done} already done, {len(pending)} to do")
        outcomes = (
            workers.on_cluster(pending, scheduler)
            if scheduler
            else workers.locally(pending, jobs or joblib.cpu_count())
        )
        errors = {}
        with contextlib.closing(outcomes):
            for count, (folder, outcome) in enumerate(outcomes, 1):
                errors[folder] = outcome.error or _store(outcome, out / folder, origins[folder])
                tell(f"[{count}/{len(pending)}] {folder}: {'failed' if errors[folder] else 'done'}")
        for run in runs:
            run.error = run.error or errors.get(run.folder, "")
        summary = _summary(runs, out)
        formatting.write_csv(summary, stage / SUMMARY)
    print(f"The summary is {out / SUMMARY}")
    if summary["warnings"].str.contains(STAND_IN, regex=False).any():
        tell(f"Warning: {STAND_IN}")
    if failed := [f"{run.given}: {run.error}" for run in runs if run.error]:
        raise BarentsError("\n".join([f"{len(failed)} of {len(runs)} runs failed.", *failed[:10]]))


def _store(outcome: workers.Outcome, folder: Path, origins: dict[str, Origin]) -> str:
    """Publish a finished run, or say why it cannot be used."""
    results = json.loads(outcome.files["results.json"])
    if results["version"] != helpers.__version__:
        return f"The worker has version {results['version']}, and this is {helpers.__version__}."
    for name, origin in origins.items():
        used = results["inputs"].get(name, {})
        same_file = origin.kind != "user" or used.get("sha256") == origin.sha256
        if used.get("kind") != origin.kind or not same_file:
            return f'The worker\'s table "{name}" is not the one that was checked here.'
    try:
        with output.staged(folder, "run") as stage:
            for name, content in outcome.files.items():
                (stage / name).parent.mkdir(exist_ok=True)
                (stage / name).write_bytes(content)
    except InputError as error:
        return str(error)
    return ""


def _summary(runs: list[_Run], out: Path) -> pd.DataFrame:
    """A row for each run: its parameters, how it went, and every value that it recorded."""
    rows, values = [], []
    for run in runs:
        results = (
            {"inputs": {}, "warnings": [], "values": {}, "parameters": {}}
            if run.error
            else output.read_results(out / run.folder)
        )
        typed = {
            name: value
            for name, value in results["parameters"].items()
            if not isinstance(value, str | dict)
        }
        typed |= {
            name: json.dumps(value, ensure_ascii=False)
            for name, value in run.given.items()
            if isinstance(value, dict)
        }
        rows.append(
            {name: typed.get(name, text) for name, text in run.given.items()}
            | {
                "status": "failed" if run.error else "done",
                "folder": "" if run.error else run.folder,
                "input_kinds": " ".join(
                    sorted({table["kind"] for table in results["inputs"].values()})
                ),
                "error": run.error,
                "warnings": " ".join(results["warnings"]),
            }
        )
        values.append(results["values"])
    return pd.DataFrame(rows, dtype=object).join(
        pd.DataFrame(values, dtype=object), rsuffix=".value"
    )
