"""``barents run functional-response`` on a user's small table, beside release 0.1.0."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from timing import Comparison

from helpers import paths
from helpers.publishing import output

RELEASE = "603cb09"
REPEATS = 5
# Release 0.1.0 came without JupyterLab, so it is spared the import that quick_start avoids.
SPARED = "import sys; sys.modules['rfc3987_syntax'] = None"


def measure() -> Comparison:
    """Seconds by the clock, on all cores, since that is what a user waits. The two take turns."""
    table = paths.PROJECT / "tests/released/0.1.0/templates/functional-response/consumption.csv"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "old").mkdir()
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=paths.PROJECT)
        subprocess.run(["tar", "x"], input=archive, cwd=folder / "old", check=True)
        (folder / "old/src/sitecustomize.py").write_text(SPARED)
        (mine := folder / "mine.csv").write_text(table.read_text() + "\n")  # no longer a template
        sources = {"before": folder / "old/src", "now": paths.PACKAGE.parent}
        times: dict[str, list[float]] = {label: [] for label in sources}
        for _ in range(1 + REPEATS):
            for label, source in sources.items():
                command = [sys.executable, "-P", "-m", "helpers.cli", "run", "functional-response"]
                start = time.perf_counter()
                subprocess.run(
                    [*command, "-p", "consumption", mine, "--out", folder / label],
                    env=os.environ | {"PYTHONPATH": str(source), "PYTHONDONTWRITEBYTECODE": ""},
                    capture_output=True,
                    check=True,
                )
                times[label].append(time.perf_counter() - start)
        before, now = (output.read_results(folder / label)["values"] for label in sources)
    if any(abs(now[key] - value) > 1e-6 for key, value in before.items() if key.endswith(".nll")):
        raise AssertionError("The two releases disagree on a likelihood.")
    return Comparison("release 0.1.0", *(statistics.median(each[1:]) for each in times.values()))
