"""Excel workbooks. A formula gives the value that Excel stored for it, and is never run."""

import functools
import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from helpers.data.reader import limits, top, xlsx
from helpers.data.reader.cells import RawTable, as_text, from_rows
from helpers.data.reader.messages import quote
from helpers.data.schema import Schema
from helpers.errors import InputError

MAGIC = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def sheets(data: bytes, where: str, chosen: str | None) -> dict[str, Callable[[Schema], RawTable]]:
    """A reader for each visible sheet, and for a hidden one that is ``chosen``."""
    with _readable(where):
        if data.startswith(b"PK"):
            xlsx.measure(data, where)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return {
        sheet.name: functools.partial(
            _sheet, book, sheet.name, f"{where}, sheet {quote(sheet.name)}"
        )
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
        and (sheet.visible == SheetVisibleEnum.Visible or sheet.name == chosen)
    }


def _sheet(book: CalamineWorkbook, name: str, where: str, schema: Schema) -> RawTable:
    with _readable(where):
        sheet = book.get_sheet_by_name(name)
        if sheet.start is None:
            return from_rows(where, [""], [], 1)
        limits.check(where, rows=sheet.height - limits.TITLE_ROWS, columns=sheet.width)
        # The rows start at the top of the sheet, and the columns at the first one in use.
        lines = islice(sheet.iter_rows(), sheet.start[0], None)
        first = list(islice(lines, min(top.SEARCHED, 200 + 100_000 // sheet.width)))
        text = [[as_text(cell) for cell in row] for row in first]
        header = top.find_header(text, schema)
        body = chain(first[header.body :], lines)
        raw = from_rows(where, header.names, body, sheet.start[0] + header.body + 1)
    if header.score:  # a sheet of notes has no header, and is passed over
        top.require_near_the_top(header, where)
    return replace(raw, title=" ".join(cell for row in text[: header.at] for cell in row if cell))


@contextmanager
def _readable(where: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except PasswordError:
        raise InputError(f"{where}: the workbook has a password. Save a copy without.") from None
    except BaseException as error:  # a panic in calamine's Rust is not an Exception
        raise InputError(
            f"{where}: the workbook is damaged or cut short, or is not Excel's. "
            "Open it and save it again as .xlsx or CSV."
        ) from error
