"""What people wait for: help, refusals, the whole book with nothing compiled, and a rebuild."""

import os
import tempfile
from pathlib import Path
from unittest import mock

from command import watch

from helpers import paths


def measure() -> dict[str, dict[str, float]]:
    """Each is the command itself, on all cores."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (bad := folder / "bad.csv").write_text("year,age,consumption,prey_biomass\n2001,3,-1,100\n")
        run = ["run", "functional-response", "--out", folder / "out"]
        times = {
            "help": watch("--help"),
            "refuse_parameter": watch(*run, "-p", "sede", "1", status=2),
            "refuse_table": watch(*run, "-p", "consumption", bad, status=2),
        }
        watch("copy", "--out", folder / "book")
        build = ["build", "--book", folder / "book", "--out", folder / "site"]
        (folder / "cache").mkdir()
        for kept in paths.cache().glob("*"):  # the downloads, but not the compiled code
            if kept.name not in ("compiled", "site"):
                (folder / "cache" / kept.name).symlink_to(kept)
        with mock.patch.dict(os.environ, BARENTS_CACHE=str(folder / "cache")):
            times["first_build"] = watch(*build)
            chapter = folder / "book/book/functional-response.ipynb"
            chapter.write_bytes(
                chapter.read_bytes().replace(b"## Limits", b"## Limits\\n\\nAn edit.")
            )
            times["rebuild_after_one_edit"] = watch(*build)
    return times
