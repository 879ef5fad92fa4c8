"""Render one executed chapter as a page that needs no other file."""

import contextlib
import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from helpers.errors import BarentsError
from helpers.publishing.notebooks import Notebook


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
        command = [sys.executable, "-P", "-m", "helpers.publishing.single_page"]
        log = Path(scratch, "log")
        with log.open("wb") as file:
            process = subprocess.Popen(
                command, cwd=scratch, stdin=subprocess.PIPE, stdout=file, stderr=file
            )

        def render(executed: Path) -> None:
            shutil.copyfile(executed, Path(scratch, "executed.ipynb"))
            process.communicate()
            if process.returncode:
                raise failure(log.read_text(errors="replace"))
            shutil.copyfile(Path(scratch, "html/page.html"), executed.with_suffix(".html"))

        with process:
            try:
                yield render
            finally:
                process.kill()


def failure(said: str) -> BarentsError:
    """The error for a run of Sphinx, with its last words less their colours."""
    plain = re.sub(r"\x1b\[[\d;]*m", "", said)
    return BarentsError(f"Sphinx could not build the pages:\n{plain[-4000:]}")
