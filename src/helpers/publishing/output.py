"""Put a command's files in a folder whole or not at all, and touch no file that it did not write."""

import contextlib
import hashlib
import json
import os
import shutil
import signal
import sys
import tempfile
import threading
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

from helpers.errors import InputError
from helpers.publishing.terminal import STOP_SIGNALS, tell


def checksum(path: Path) -> str:
    """The SHA-256 of a file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextlib.contextmanager
def staged(
    out: Path,
    command: str,
    *,
    expected: Iterable[str] = (),
    inputs: Collection[Path] = (),
    for_editing: bool = False,
) -> Iterator[Path]:
    """Yield an empty folder, and move its files into ``out`` if the block succeeds.

    ``out`` keeps a record of what ``command`` wrote there, and only those files are replaced or
    removed. One that was edited since is set aside, or refused if it was written ``for_editing``.
    The ``expected`` names are checked at once, so that a clash does not wait for a long run.
    """
    record = f".barents-{command}.json"
    created = [folder for folder in (out, *out.parents) if not os.path.lexists(folder)]
    try:
        out.mkdir(parents=True, exist_ok=True)
        work = Path(tempfile.mkdtemp(prefix=".barents-unfinished-", dir=out))
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"Cannot use {out} as the output folder: {error.strerror}.") from error
    try:
        _refuse_clashes(out, expected, _recorded(out / record), inputs, for_editing)
        (new := work / "new").mkdir()
        yield new
        files = {
            file.relative_to(new).as_posix(): checksum(file)
            for file in new.rglob("*")
            if file.is_file()
        }
        (new / record).write_text(json.dumps(files, indent=0, sort_keys=True), encoding="utf-8")
        with _undisturbed(out):
            old = _recorded(out / record)
            _refuse_clashes(out, files, old, inputs, for_editing)
            _swap(out, work, files, old, record)
    finally:
        shutil.rmtree(work, ignore_errors=True)
        for folder in created:
            with contextlib.suppress(OSError):  # it is empty only after a failure
                folder.rmdir()


def intact(out: Path, command: str) -> dict[Path, bool]:
    """Each file that ``command`` last wrote to ``out``, and whether it is still as written."""
    record = out / f".barents-{command}.json"
    present = _recorded(record)
    return {
        out / name: name in present and checksum(out / name) == digest
        for name, digest in _listed(record).items()
    }


def read_results(folder: Path) -> dict[str, Any]:
    """The ``results.json`` of a run."""
    results: dict[str, Any] = json.loads((folder / "results.json").read_bytes())
    return results


def _listed(record: Path) -> dict[str, str]:
    try:
        return dict(json.loads(record.read_bytes()).items())
    except (OSError, ValueError, AttributeError):
        return {}


def _recorded(record: Path) -> dict[str, str]:
    """The files of the last run that are still there, inside the folder."""
    files = _listed(record)
    out = record.parent.resolve()
    return {
        name: digest
        for name, digest in files.items()
        if (out / name).is_file() and (out / name).resolve().is_relative_to(out)
    }


def _refuse_clashes(
    out: Path,
    names: Iterable[str],
    old: dict[str, str],
    inputs: Collection[Path],
    for_editing: bool,
) -> None:
    for name in names:
        target = out / name
        ours = name in old and not (for_editing and checksum(target) != old[name])
        if os.path.lexists(target) and not ours:
            raise InputError(
                f"{target} is not as barents wrote it, and would be overwritten. "
                "Move it, or choose another folder for --out."
            )
    replaced = {(out / name).resolve() for name in old}
    replaced |= {out.resolve(), *(path.parent for path in replaced)}  # a table may be a folder
    for path in inputs:
        if path.resolve() in replaced:
            raise InputError(
                f"{path} is an input, and this run would change it. Choose another --out."
            )


def _swap(out: Path, work: Path, files: dict[str, str], old: dict[str, str], record: str) -> None:
    """Only renames, which need no room on the disk, and which are undone if one fails."""
    moves, kept = [], []
    for name, digest in old.items():
        path = out / name
        if checksum(path) == digest:
            moves.append((path, work / "old" / name))
        elif name in files:
            kept.append(path.with_stem(f"{path.stem}.edited-{checksum(path)[:6]}"))
            moves.append((path, kept[-1]))
    if (out / record).exists():
        moves.append((out / record, work / "old" / record))
    moves += [(work / "new" / name, out / name) for name in (record, *files)]
    done = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise
    for folder in sorted(
        {parent for name in old for parent in Path(name).parents[:-1]}, reverse=True
    ):
        with contextlib.suppress(OSError):  # only an empty folder goes
            (out / folder).rmdir()
    for path in kept:
        tell(f"Your edited copy is kept as {path}.")


@contextlib.contextmanager
def _undisturbed(out: Path) -> Iterator[None]:
    """Hold off Ctrl-C, and other runs that publish to the same folder."""
    with contextlib.ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            handle = os.open(out, os.O_RDONLY)
            stack.callback(os.close, handle)
            with contextlib.suppress(OSError):  # some network drives have no locks
                fcntl.flock(handle, fcntl.LOCK_EX)
        if threading.current_thread() is threading.main_thread():
            for number in STOP_SIGNALS:
                stack.callback(signal.signal, number, signal.signal(number, signal.SIG_IGN))
        yield
