"""The real data sets: where each comes from, and how to get a verified copy."""

import csv
import hashlib
import logging
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from helpers import paths
from helpers.errors import BarentsError, InputError

__all__ = ["Entry", "Unavailable", "entries", "fetch", "locate"]

SERVER = "https://raw.githubusercontent.com"

_unreachable: set[str] = set()


class Unavailable(BarentsError):
    """A data set is in neither the mirror nor the cache, and cannot be downloaded."""


@dataclass(frozen=True)
class Entry:
    """One upstream file, pinned by its commit and its checksum."""

    name: str
    repo: str
    commit: str
    path: str
    sha256: str
    licence: str
    what: str
    url: str


def entries() -> dict[str, Entry]:
    """Every catalogued file, by name.

    >>> entries()["capelin-survey"].repo
    'IMRpelagic/bifrost'
    """
    with (paths.DATA / "catalog.csv").open(encoding="utf-8", newline="") as file:
        return {
            row["name"]: Entry(
                **row, url=f"{_server()}/{row['repo']}/{row['commit']}/{quote(row['path'])}"
            )
            for row in csv.DictReader(file)
        }


def locate(name: str) -> Path | None:
    """The verified copy in the mirror or the cache, if there is one. Never uses the network."""
    entry = _entry(name)
    mirror = _mirror()
    places = [mirror / entry.repo / entry.path] if mirror else []
    for path in [*places, _cached(entry)]:
        if path.is_file():
            if _checksum(path) != entry.sha256:
                raise BarentsError(
                    f"{path} has the wrong SHA-256 checksum: it is damaged, or another version. "
                    f"Delete it, or replace it with {entry.url}"
                )
            return path
    return None


def fetch(name: str) -> Path:
    """The verified file, from the mirror, the cache or else the network."""
    found = locate(name)
    if found:
        return found
    entry = _entry(name)
    if os.environ.get("BARENTS_OFFLINE", "").lower() not in ("", "0", "false", "no"):
        raise _unavailable(entry, "BARENTS_OFFLINE forbids a download")
    if _server() in _unreachable:
        raise _unavailable(entry, "the server cannot be reached")
    target = _cached(entry)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        # Only a whole, verified file gets the final name, so processes may race for it safely.
        with tempfile.TemporaryDirectory(prefix=".download-", dir=target.parent) as folder:
            part = Path(folder) / target.name
            _download(entry, part)
            part.replace(target)
    except OSError as error:
        raise BarentsError(
            f'The data set "{name}" cannot be stored in {target.parent}: {error.strerror}. '
            "Set BARENTS_CACHE to a folder with room that you can write to."
        ) from error
    return target


def _download(entry: Entry, part: Path) -> None:
    from helpers.data import download

    try:
        download.download(entry.url, part)
    except download.Unreachable as error:
        _unreachable.add(_server())
        raise _unavailable(entry, str(error)) from error
    except download.Refused as error:
        logging.getLogger(__name__).warning("%s: %s.", entry.url, error)
        raise _unavailable(entry, str(error)) from error
    except download.Broken as error:
        raise BarentsError(
            f"The download of {entry.url} failed: {error}. Nothing was kept. Run the command "
            "again, or set BARENTS_OFFLINE=1 to go on with simulated data."
        ) from error
    if _checksum(part) != entry.sha256:
        raise BarentsError(
            f"The download of {entry.url} has the wrong SHA-256 checksum, and was not kept. It may "
            "have broken off, or a proxy or a login page may have answered in the server's place."
        )


def _entry(name: str) -> Entry:
    known = entries()
    if name not in known:
        raise InputError(f'No data set is called "{name}". The catalog has {", ".join(known)}.')
    return known[name]


def _server() -> str:
    return (os.environ.get("BARENTS_DATA_URL") or SERVER).rstrip("/")


def _mirror() -> Path | None:
    chosen = os.environ.get("BARENTS_DATA_MIRROR")
    if not chosen:
        return None
    folder = paths.expanded(chosen).resolve()
    if not folder.is_dir():
        raise InputError(
            f"BARENTS_DATA_MIRROR is {chosen}, which is not a folder. Correct it or unset it."
        )
    return folder


def _cached(entry: Entry) -> Path:
    # With the commit in the path, releases that pin different versions can share a cache.
    return paths.cache() / "data" / entry.repo / entry.commit[:12] / entry.path


def _checksum(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise BarentsError(f"{path} cannot be read: {error.strerror}.") from error


def _unavailable(entry: Entry, reason: str) -> Unavailable:
    return Unavailable(
        f'The data set "{entry.name}" is not at hand, and {reason}. To get it, run '
        "`barents data --download` on a machine that is online, or set BARENTS_DATA_MIRROR to a "
        f"folder that holds {entry.repo}/{entry.path}."
    )
