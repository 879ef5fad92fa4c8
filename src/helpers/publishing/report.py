"""Render one executed chapter as a page that needs no other file."""

import contextlib
import json
import re
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

from helpers.errors import BarentsError
from helpers.publishing.notebooks import Notebook

WAIT_SECONDS = 12  # a longer chapter gains little from the early start, and may need the memory


@contextlib.contextmanager
def renderer(notebook: Notebook, bibliography: Path) -> Iterator[Callable[[Path], None]]:
    """Start Sphinx, in a process of its own since it changes global state, while a chapter runs.

    Yields a function that writes the page beside the executed notebook. Links to other chapters
    become plain text.
    """
    with tempfile.TemporaryDirectory(prefix="barents-") as scratch:
        (source := Path(scratch, "source")).mkdir()
        (source / "index.ipynb").write_text(json.dumps(notebook), encoding="utf-8")
        shutil.copyfile(bibliography, source / "references.bib")
        with _sphinx(scratch) as early:
            patience = threading.Timer(WAIT_SECONDS, early.kill)

            def render(executed: Path) -> None:
                patience.cancel()
                patience.join()
                shutil.copyfile(executed, Path(scratch, "executed.ipynb"))
                early.communicate()
                status = early.returncode
                if status and Path(scratch, "executed.ipynb").exists():  # it never got so far
                    with _sphinx(scratch) as late:
                        late.communicate()
                    status = late.returncode
                if status:
                    raise failure(Path(scratch, "log").read_text(errors="replace"))
                shutil.copyfile(Path(scratch, "html/page.html"), executed.with_suffix(".html"))

            patience.start()
            try:
                yield render
            finally:
                patience.cancel()


@contextlib.contextmanager
def _sphinx(folder: str) -> Iterator["subprocess.Popen[bytes]"]:
    command = [sys.executable, "-P", "-m", "helpers.publishing.single_page"]
    with (
        Path(folder, "log").open("wb") as log,
        subprocess.Popen(
            command, cwd=folder, stdin=subprocess.PIPE, stdout=log, stderr=log
        ) as process,
    ):
        try:
            yield process
        finally:
            process.kill()


def failure(said: str) -> BarentsError:
    """The error for a run of Sphinx, with its last words less their colours."""
    plain = re.sub(r"\x1b\[[\d;]*m", "", said)
    return BarentsError(f"Sphinx could not build the pages:\n{plain[-4000:]}")
