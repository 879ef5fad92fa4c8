"""Measure an .xlsx file before calamine opens it.

calamine allocates the whole rectangle that a sheet's cells span, and copies a shared string into
every cell that uses it. An allocation that fails there ends the process.
"""

import functools
import io
import re
import zipfile
from collections.abc import Iterator

import numpy as np

from helpers.data.reader import limits
from helpers.errors import InputError

# Cells with content; an empty one that only has a format ends in "/>".
CELL = re.compile(rb"""<(?:\w+:)?c\s(?:[^<>]*?\s)??r=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
ROW = re.compile(rb"""<(?:\w+:)?row\s(?:[^<>]*?\s)??r=["'](\d+)""")
SHARED = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,9})<""")


def measure(data: bytes, where: str) -> None:
    """Refuse a workbook that is past the limits, unpacked."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check(where, size=sum(member.file_size for member in archive.infolist()))
    names = archive.namelist()
    if "xl/workbook.xml" not in names:
        raise InputError(
            f"{where}: this is a zip archive, or a spreadsheet in another format than .xlsx or "
            ".xls. Unpack it, or save it as .xlsx or CSV."
        )
    lengths = [0]
    for name in (name for name in names if name.lower().endswith("sharedstrings.xml")):
        lengths = []
        for piece in _pieces(archive, name, b"si>", where):
            lengths += [len(item) for item in re.split(rb"</(?:\w+:)?si>", piece)[:-1]]
            limits.check(where, cells=len(lengths))
    strings = np.maximum(np.array([*lengths, 0]) - len("<si><t></t>"), 0)
    area = text = 0
    for name in (name for name in names if "sheet" in name.lower()):
        height = width = rows = 0
        for piece in _pieces(archive, name, b"row>", where):
            rows += piece.count(b"</row>")
            last_row, last_column = _corner(piece)
            height, width = max(height, last_row, rows * bool(last_column)), max(width, last_column)
            limits.check(
                f"{where}, with a cell as far out as row {height:,} and column {width:,}",
                rows=height - limits.TITLE_ROWS,
                columns=width,
                cells=area + height * width,
            )
            used = np.array(SHARED.findall(piece), dtype="S9").astype(int)
            text += int(strings.take(used, mode="clip").sum())
            limits.check(where, size=text)
        area += height * width


def _pieces(archive: zipfile.ZipFile, name: str, end: bytes, where: str) -> Iterator[bytes]:
    """A member of the archive, cut only after ``end``."""
    with archive.open(name) as stream:
        rest = b""
        while more := stream.read(2**20):
            whole, cut, rest = (rest + more).rpartition(end)
            yield whole + cut
            limits.check(where, size=10 * len(rest))
        yield rest


def _corner(piece: bytes) -> tuple[int, int]:
    """The last row and column in use, or a bound on them."""
    cells = CELL.findall(piece)
    height = max(map(int, {number for _, number in cells}), default=0)
    width = max(map(_column, {letters for letters, _ in cells}), default=0)
    if len(cells) < piece.count(b"</c>") + piece.count(b":c>"):
        # A cell may leave out its address, and then follows the one before it.
        height = max(height, *map(int, ROW.findall(piece)), 0)
        width += max(len(re.findall(rb"<(?:\w+:)?c[\s>/]", row)) for row in piece.split(b"row>"))
    return height, width


def _column(letters: bytes) -> int:
    return functools.reduce(lambda total, code: 26 * total + code - 64, letters[:8].upper(), 0)
