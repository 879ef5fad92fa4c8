"""Text tables, whatever parts their columns."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from helpers.data.reader import limits, top, wide
from helpers.data.reader.cells import RawTable, as_text, from_rows
from helpers.data.reader.messages import MOST, quote, rows_named
from helpers.data.schema import Schema
from helpers.errors import InputError

SEPARATORS = (",", ";", "\t", "|", " ")
REMARK = re.compile(r'(?<=\d) +#[# ][^"]*+$')
SAMPLE = 2**19  # bytes in which the header is sought


def read(data: bytes, where: str, schema: Schema) -> RawTable:
    """Split UTF-8 text with the separator under which its header reads best."""
    data = _without_empty_end(data)
    if not data:
        raise InputError(f"{where}: the file is empty.")
    limits.check(where, rows=max(data.count(b"\n"), data.count(b"\r")) - limits.TITLE_ROWS)
    separator, first, header = _dialect(data[:SAMPLE], schema)
    top.require_near_the_top(header, where)
    if not any(header.names):
        raise InputError(f"{where}: no header was found in the first rows.")
    limits.check(where, cells=data.count(separator.encode()) // (10 if separator == " " else 1))
    names, start = header.names, header.body
    if _has_row_names(data, separator, [names, *first[start : start + 100]], schema):
        names = ["", *names]
    long: dict[int, str] = {}
    short: list[int] = []

    remarks = b"#" in data

    def body() -> Iterator[list[str]]:
        number = 0
        try:
            for number, row in enumerate(_records(data, separator, strict=True), 1):
                if number <= start:
                    continue
                if remarks and "#" in "".join(row):
                    row = _without_remark(row, len(names), separator)
                if len(row) != len(names) and row:
                    if top.NOTE.fullmatch(line := separator.join(row)):
                        row = [line]
                    elif surplus := next(filter(str.strip, row[len(names) :]), ""):
                        long[number] = surplus
                    elif len(row) < len(names) and any(map(str.strip, row)):
                        short.append(number)
                yield [] if number in long else row[: len(names)]
        except csv.Error as error:
            raise InputError(
                f"{where}, row {number + 1}: a quotation mark is unclosed or misplaced, or a cell "
                f"is far too long ({error})."
            ) from None

    raw = from_rows(where, names, body(), start + 1)
    _note_ragged(raw, long, short, separator)
    title = " ".join(cell for row in first[: header.at] for cell in row if cell)
    return replace(raw, title=title, separator=separator)


def _without_remark(row: list[str], width: int, separator: str) -> list[str]:
    """A row less what follows a "#", unless that may be data, like the haul "#12"."""
    if row[0].startswith("#"):
        if len(row) == width:
            return [] if separator == " " and not row[0].strip("#") else row
        return row if len(row) > 1 and re.fullmatch(rf"#\S*\d\S*|{top.EXCEL_ERROR}", row[0]) else []
    if len(row) > width and row[width].startswith("#"):
        return row[:width]
    last = len(row) >= width and re.match(r"([-+]?[\d.,]+(?:[eE][-+]?\d+)?)\s+#\D", row[width - 1])
    return [*row[: width - 1], last[1]] if last else row


def _without_empty_end(data: bytes) -> bytes:
    """Excel may save a million rows of bare separators below the data."""
    end = len(data.rstrip(b",;\t| \r\n"))
    line_end = re.compile(rb"[\r\n]|\Z").search(data, end)
    return data[: line_end.start()] if end and line_end else b""


def _records(data: bytes, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    lines: Iterator[str] = io.TextIOWrapper(io.BytesIO(data), "utf-8", "replace", newline="")
    if separator == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
        if b"#" in data:  # a comment may follow the values, and its quotation marks mean nothing
            lines = (s.replace('"', "") if s.startswith("#") else REMARK.sub("", s) for s in lines)
    elif b'" ' in data:  # padding after a closing quote is harmless
        lines = (re.sub(rf'(?<=[^"{separator} ]") +(?=[{separator}\r\n]|$)', "", s) for s in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _dialect(sample: bytes, schema: Schema) -> tuple[str, list[list[str]], top.Header]:
    """The separator, the first rows and the header."""
    choices = []
    for separator in SEPARATORS:
        if separator != "," and separator.encode() not in sample:
            continue
        first: list[list[str]] = []
        with suppress(csv.Error):  # the full read reports it
            for row in islice(_records(sample, separator), top.SEARCHED):
                first.append([as_text(cell) for cell in row[: limits.COLUMNS + 1]])
        header = top.find_header(first, schema)
        short = not header.score and len(first) > 1 and 0 < len(first[0]) < len(first[1])
        if short and wide.layout(names := ["", *first[0]], schema):  # R's matrix has no corner
            header = top.Header(first[0], 0, 1, top.recognised(names, schema))
        width = len(header.names)
        body = [len(row) for row in first[header.body :][:100] if any(row) and row[0][:1] != "#"]
        # A title may hold all the names, but then its separator does not part the rows below.
        parted = width == 1 or 2 * sum(length > 1 for length in body) >= len(body)
        even = sum(length == width for length in body) if width > 1 else 0
        named = header.body > header.at and width > 1 and parted
        rank = (header.score * parted, named and separator != " ", named, even, width > 1)
        choices.append((rank, (separator, first, header)))
    return max(choices, key=lambda choice: choice[0])[1]


def _has_row_names(data: bytes, separator: str, rows: list[list[str]], schema: Schema) -> bool:
    """R's ``write.table`` starts every row, but not the header, with the row's name.

    Decimal commas between commas also make every row too long, so more evidence is needed.
    """
    names, *body = (r for i, r in enumerate(rows) if r and not (i and r[0].startswith("#")))
    if not body or any(len(row) != len(names) + 1 for row in body):
        return False
    first = [row[0] for row in body]
    if len(set(first)) < len(first) or not any(row[-1] for row in body):
        return False
    plan = wide.layout(["", *names], schema)
    if plan and 0 in plan.positions.values():
        return True
    counted = first == [str(i + 1) for i in range(len(first))]
    quoted = f'\n"{first[0]}"{separator}'.encode() in data[:SAMPLE]
    all_quoted = f'\n"{f"{chr(34)}{separator}{chr(34)}".join(body[0])}"'.encode() in data[:SAMPLE]
    return (quoted and not all_quoted) or (counted and (quoted or separator != ","))


def _note_ragged(raw: RawTable, long: dict[int, str], short: list[int], separator: str) -> None:
    cause = {
        ",": "A decimal comma, or a comma in a name, needs quotation marks around the cell.",
        " ": "A name with a space needs quotation marks, and a missing value needs a mark like NA.",
    }.get(separator, "Look for a stray separator, or a column with no header.")
    numbers = list(long)
    for number in numbers[:MOST]:
        raw.faults.append(
            f"{raw.where}, row {number}: found {quote(long[number])} beyond the last of the "
            f"header's {len(raw.columns)} columns. {cause if number == numbers[0] else ''}".strip()
        )
    if numbers[MOST:]:
        raw.faults.append(f"{raw.where}: there are too many cells in {rows_named(numbers[MOST:])}.")
    if short:
        text = f"{raw.where}, {rows_named(short)}: fewer cells than the header has."
        if separator == " ":
            raw.faults.append(f"{text} {cause}")
        else:
            raw.warnings.append(f"{text} The last columns were taken as empty there.")
