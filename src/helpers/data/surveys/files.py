"""Find the survey files in a file, a folder or a zip. No name in an archive is used as a path."""

import contextlib
import functools
import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from helpers.errors import InputError

MOST_BYTES = 2_000_000_000  # of all the survey files, unpacked
MOST_NAMES = 100_000
DEEPEST = 3  # zips within zips
ICES_FILES = ("File_information", "HaulInformation", "PredatorInformation", "PreyInformation")
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError)

_ICES_NAMES = {f"{name}.csv".casefold(): name for name in ICES_FILES}


@dataclass(frozen=True)
class Member:
    """A file that may hold a survey. It can be opened until the next one is asked for."""

    place: PurePosixPath  # as messages name it
    on_disk: Path  # itself, or the outermost zip around it
    opener: Callable[[], IO[bytes]]

    @property
    def ices_file(self) -> str | None:
        return _ICES_NAMES.get(self.place.name.casefold())

    @contextlib.contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        try:
            with self.opener() as stream:
                yield stream
        except DAMAGE as error:
            raise InputError(
                f"{self.place}: the zip is damaged or cut off. Copy or download it again."
            ) from error
        except OSError as error:
            raise InputError(
                f"{self.place}: the file cannot be read ({error.strerror})."
            ) from error


@dataclass
class _Budget:
    where: str
    size: int = 0
    names: int = 0

    def spend(self, size: int = 0, names: int = 0) -> None:
        self.size += size
        self.names += names
        if self.size > MOST_BYTES or self.names > MOST_NAMES:
            limit = f"{MOST_NAMES:,} files" if names else f"{MOST_BYTES // 10**6:,} MB, unpacked"
            raise InputError(
                f"{self.where}: too large; the limit is {limit}. Give a few surveys at a time."
            )


def members(source: Path) -> Iterator[Member]:
    """Every XML file and ICES table under ``source``. One ICES table stands for all four."""
    budget = _Budget(source.name)
    if source.is_dir():
        root, found = source, _in_folder(source, budget)
    elif not source.is_file():
        problem = "this is not a regular file" if source.exists() else "there is no such file"
        raise InputError(f"{source}: {problem}.")
    elif source.name.casefold() in _ICES_NAMES:
        root = source.parent
        found = [p for p in sorted(root.iterdir()) if p.name.casefold() in _ICES_NAMES]
    else:
        root, found = source.parent, [source]
    found = [path for path in found if path.is_file()]
    budget.spend(size=sum(path.stat().st_size for path in found))
    for path in found:
        place = PurePosixPath(path.relative_to(root).as_posix())
        yield from _unpacked(Member(place, path, functools.partial(_bytes, path)), budget, 1)


def _bytes(path: Path) -> IO[bytes]:
    return path.open("rb")


def _in_folder(folder: Path, budget: _Budget) -> list[Path]:
    def unreadable(error: OSError) -> None:
        raise InputError(f"{error.filename}: the folder cannot be read ({error.strerror}).")

    names = []
    for parent, folders, files in os.walk(folder, onerror=unreadable):
        folders[:] = [name for name in folders if not name.startswith(".")]
        budget.spend(names=len(files) + len(folders))
        names += [Path(parent, name).relative_to(folder).as_posix() for name in files]
    return [folder / name for name in _wanted(names)]


def _wanted(names: Collection[str]) -> list[str]:
    """Leave out what a Mac adds, and all of a StoX project but its biotic input."""
    parts = {name: tuple(name.replace("\\", "/").casefold().split("/")) for name in names}
    projects = {
        path[:index]
        for path in parts.values()
        for index in range(min(len(path), 20))
        if path[index : index + 2] == ("input", "biotic")
    }

    def wanted(path: tuple[str, ...]) -> bool:
        if any(part == "__macosx" or (part[:1] == "." and part.strip(".")) for part in path):
            return False
        for index, part in enumerate(path[:20]):
            aside = part in ("input", "output", "process") and path[:index] in projects
            if aside and path[index : index + 2] != ("input", "biotic"):
                return False
        return path[-1].endswith((".xml", ".zip")) or path[-1] in _ICES_NAMES

    return sorted(name for name, path in parts.items() if wanted(path))


def _unpacked(member: Member, budget: _Budget, depth: int) -> Iterator[Member]:
    with member.open() as stream, contextlib.ExitStack() as stack:
        if stream.read(2) != b"PK":
            yield member
            return
        if depth > DEEPEST:
            raise InputError(
                f"{member.place}: zips are nested too deeply; the limit is {DEEPEST} levels. "
                "Unpack the outer ones."
            )
        stream.seek(0)
        if depth > 1:  # seeking in a packed stream would unpack it again each time
            copy = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(stream, copy)
        archive = stack.enter_context(zipfile.ZipFile(copy if depth > 1 else stream))
        budget.spend(names=len(archive.infolist()))
        wanted = set(_wanted(archive.namelist()))
        entries = [entry for entry in archive.infolist() if entry.filename in wanted]
        budget.spend(size=sum(entry.file_size for entry in entries))  # zipfile reads no further
        for entry in sorted(entries, key=lambda entry: entry.filename):
            place = member.place / entry.filename.replace("\\", "/").lstrip("/")
            # zipfile unpacks the other methods without a bound on memory.
            if entry.flag_bits & 1 or entry.compress_type not in (0, zipfile.ZIP_DEFLATED):
                raise InputError(
                    f"{place}: it has a password, or is packed by an unusual method. "
                    "Unpack the zip, and give the folder."
                )
            inner = Member(place, member.on_disk, functools.partial(archive.open, entry))
            yield from _unpacked(inner, budget, depth + 1)
