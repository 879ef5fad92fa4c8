"""Hand the sources to Jupyter Book, in a folder that is kept so that it renders only what changed."""

import contextlib
import hashlib
import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import filelock

from helpers import paths
from helpers.publishing import fingerprint, notebooks, report

_JUPYTER_BOOK = (
    "import helpers.publishing.quick_start; from jupyter_book.cli.main import main; main()"
)
_SEEN_FROM_AFAR = re.compile(r"^(?:#+ .*|\(.*\)=|:(?:label|name): .*|\$\$ *\(.*\))$", re.MULTILINE)


def render(source: Path, out: Path) -> None:
    """Write the site of the book in ``source`` to ``out``. Any warning from Sphinx is an error."""
    files = sorted(path.relative_to(source) for path in source.rglob("*") if path.is_file())
    outline = _outline(source, files)
    with _workshop() as folder:
        book, stamp = folder / "book", folder / "outline.txt"
        if not stamp.is_file() or stamp.read_text() != outline:
            shutil.rmtree(book, ignore_errors=True)
        stamp.unlink(missing_ok=True)  # Sphinx would not repeat the warnings of a failed run
        for name in files:
            content, copy = (source / name).read_bytes(), book / name
            if not copy.is_file() or copy.read_bytes() != content:
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(content)
        options = ["build", str(book), "-W", "--keep-going", "-q"]
        done = subprocess.run(
            [sys.executable, "-P", "-c", _JUPYTER_BOOK, *options],
            cwd=folder,
            capture_output=True,
            text=True,
            errors="replace",
        )
        if done.returncode:
            raise report.failure(done.stderr or done.stdout)
        _drop_old_images(book / "_build" / "html")
        shutil.copytree(book / "_build" / "html", out, dirs_exist_ok=True)
        stamp.write_text(outline)


def _outline(source: Path, files: list[Path]) -> str:
    """A digest of what one page can show of another. Sphinx does not follow a change in these."""
    parts = [fingerprint.installation()]
    for name in files:
        if name.suffix == ".ipynb":
            cells = notebooks.read(source / name)["cells"]
            text = "\n".join(cell["source"] for cell in cells if cell["cell_type"] == "markdown")
            seen = _SEEN_FROM_AFAR.findall(text)
        elif name.suffix == ".md":
            seen = _SEEN_FROM_AFAR.findall((source / name).read_text("utf-8", "replace"))
        else:
            seen = [hashlib.sha256((source / name).read_bytes()).hexdigest()]
        parts += [name.as_posix(), *seen]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


@contextlib.contextmanager
def _workshop() -> Iterator[Path]:
    """The cache's folder for the last site; or a new one, if that is busy or cannot be written."""
    folder = paths.cache() / "site"
    with contextlib.ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(filelock.FileLock(folder / "lock", timeout=0))
        except (OSError, NotImplementedError):
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="barents-")))
        yield folder


def _drop_old_images(site: Path) -> None:
    text = "".join(page.read_text(encoding="utf-8") for page in site.rglob("*.html"))
    shown = set(re.findall(r"_images/(\w+\.png)", text))
    for image in site.glob("_images/*.png"):
        if re.fullmatch("[0-9a-f]{64}", image.stem) and image.name not in shown:  # a cell's output
            image.unlink()
