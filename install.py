"""Install the book into a virtual environment. The Makefile calls this; so can you, without make."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

OLDEST, NEWEST_PINNED = (3, 11), (3, 14)
CHECKOUT = Path(__file__).resolve().parent


def environment(folder: Path) -> Path:
    """The Python of a working environment. One that a failed attempt left behind is made anew."""
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    same = f"import pip, sys; sys.exit(sys.version != {sys.version!r})"
    if python.exists() and not subprocess.run([python, "-c", same], capture_output=True).returncode:
        return python
    if folder.exists() and any(folder.iterdir()) and not (folder / "pyvenv.cfg").exists():
        sys.exit(f"{folder} holds files and is no virtual environment. Choose another folder.")
    if subprocess.run([sys.executable, "-m", "venv", "--clear", folder]).returncode:
        sys.exit(f"Python could not make an environment in {folder}.")
    return python


def main() -> None:
    """This file must parse on an old Python too, or the first check would never speak."""
    found = sys.version.split()[0]
    remedy = "Name another, as in: make book PYTHON=python3.12"
    if sys.version_info < OLDEST:
        sys.exit(f"The book needs Python 3.11 or later, and this is {found}. {remedy}")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("extra", nargs="?", choices=["lab", "dask", "test"])
    parser.add_argument("--venv", type=Path, default=CHECKOUT / ".venv")
    parser.add_argument("--pins", choices=["yes", "no"], default="yes")
    arguments = parser.parse_args()
    pinned = arguments.pins == "yes"
    unpinned = "PINS=no (for install.py, --pins no) takes the newest versions that have wheels."
    if pinned and sys.version_info[:2] > NEWEST_PINNED:
        sys.exit(f"The pinned versions have no wheels for Python {found}. {remedy}\nOr: {unpinned}")

    python = environment(arguments.venv.resolve())
    print(f"Installing into {arguments.venv} with Python {found}", flush=True)
    versions = ["--constraint", "constraints.txt"] if pinned else ["--prefer-binary"]
    package = f".[{arguments.extra}]" if arguments.extra else "."
    done = subprocess.run(
        [python, "-m", "pip", "install", *versions, "--editable", package],
        cwd=CHECKOUT,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    )
    if done.returncode:  # pip's last lines name the package, which --quiet would leave out
        print(*done.stdout.splitlines()[-30:], sep="\n", file=sys.stderr)
        sys.exit(f"The installation failed; it is safe to try again. {unpinned if pinned else ''}")


if __name__ == "__main__":
    main()
