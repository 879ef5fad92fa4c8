"""Which format a file is in, told by its content and not by its name."""

import re
from collections.abc import Callable
from dataclasses import replace

from helpers.data.reader import delimited, encoding, frames, limits, lowestoft, wide, workbook
from helpers.data.reader.cells import RawTable
from helpers.data.schema import Schema
from helpers.errors import InputError

Part = Callable[[Schema], RawTable]


def parts(data: bytes, where: str, chosen: str | None = None) -> dict[str, Part]:
    """A reader for each table in a file, by name. The only table of a file has the name ""."""
    data = limits.unpack(data, where)
    if data.startswith(workbook.MAGIC):
        return workbook.sheets(data, where, chosen)
    if re.match(rb"(RDX[23]\n)?X\n\0", data):
        from helpers.data.reader import rfiles  # rdata is slow to import

        return rfiles.objects(data, where)
    if re.match(rb"RD[AB][23]\r?\n|A\r?\n[23]\r?\n\d{6}|B\n[\2\3]\0", data):
        raise InputError(f"{where}: save this R file again with the defaults (ascii = FALSE).")
    if data.startswith(frames.PARQUET) and b"\0" in data:
        return {"": lambda _: frames.from_parquet(data, where)}
    return {"": lambda schema: _text(data, where, schema)}


def _text(data: bytes, where: str, schema: Schema) -> RawTable:
    data, code_page = encoding.to_utf8(data, where)
    if re.match(rb"(?i)\s*(<(\?xml|!doctype|html|table)|%pdf|[\[{]\s*[\[{\"])", data[:1000]):
        raise InputError(
            f"{where}: this is a web page, XML, JSON or PDF, and not a table. "
            "Save it as CSV or .xlsx."
        )
    raw = lowestoft.read(data, where)
    if raw is None:
        return replace(delimited.read(data, where, schema), code_page=code_page)
    if raw.headers[1]:
        return raw
    # One value a year: it can only be the one quantity of the table.
    wanted = [column for column in wide.quantities(schema) if not column.optional]
    name = wanted[0].name if len(wanted) == 1 else "value"
    return replace(raw, columns=[raw.columns[0], replace(raw.columns[1], header=name)])
