"""How large a table may be. Each limit is tested before the memory that it guards is spent."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from helpers.errors import InputError

BYTES = 250_000_000  # of a file, packed or unpacked
ROWS = 1_000_000
COLUMNS = 2_000
CELLS = 10_000_000
TITLE_ROWS = 100  # how far down the header may be
PARTS = 200  # sheets or objects that are searched for the table

PACKED: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d" % level: bz2.open for level in range(1, 10)},
}


def check(where: str, *, rows: int = 0, columns: int = 0, cells: int = 0, size: int = 0) -> None:
    """Refuse a table that is past any limit."""
    for found, limit, what in (
        (size // 10**6 + bool(size % 10**6), BYTES // 10**6, "MB, unpacked"),
        (rows, ROWS, "rows"),
        (columns, COLUMNS, "columns"),
        (max(cells, rows * columns), CELLS, "cells"),
    ):
        if found > limit:
            raise InputError(
                f"{where}: too large; the limit is {limit:,} {what}. "
                "Save only the rows and columns that the chapter needs."
            )


def read_file(path: Path) -> bytes:
    """The bytes of a regular file within the limit."""
    try:
        if not path.is_file():
            problem = "this is not a regular file" if path.exists() else "there is no such file"
            raise InputError(f"{path}: {problem}.")
        check(path.name, size=path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: the file cannot be read ({error.strerror}).") from error


def unpack(data: bytes, where: str) -> bytes:
    """Undo gzip, xz or bzip2 compression, if there is any."""
    opener = next((opener for magic, opener in PACKED.items() if data.startswith(magic)), None)
    if opener is None:
        return data
    try:
        with opener(io.BytesIO(data)) as stream:
            while stream.read(2**20):  # measure first, keeping nothing
                check(where, size=stream.tell())
            stream.seek(0)
            return stream.read()
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{where}: the compressed file is damaged or cut short.") from error
