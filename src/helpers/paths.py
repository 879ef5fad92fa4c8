"""Where the book's own files and the user's cache are."""

import os
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).resolve().parent
# A wheel carries the project's files inside the package; a checkout has them at its root.
PROJECT = PACKAGE / "_project" if (PACKAGE / "_project").is_dir() else PACKAGE.parents[1]
DATA = PROJECT / "data"


def expanded(path: str | Path) -> Path:
    """A path with ``~`` filled in. ``Path.expanduser`` raises an error at a name like ``~$a.xlsx``."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def cache() -> Path:
    """The folder for downloads, compiled code and pages. It may not exist yet."""
    chosen = os.environ.get("BARENTS_CACHE")
    return expanded(chosen).resolve() if chosen else platformdirs.user_cache_path("barents-book")
