"""Text tables, whatever parts their columns."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from helpers.data.reader import limits, rows, wide
from helpers.data.reader.cells import RawTable, as_text, from_rows
from helpers.data.reader.messages import MOST, quote, rows_named
from helpers.data.schema import Schema
from helpers.errors import InputError

SEPARATORS = (",", ";", "\t", "|", " ")
SAMPLE = 2**18  # bytes in which the header is sought


def read(data: bytes, where: str, schema: Schema) -> RawTable:
    """Split UTF-8 text with the separator under which its header reads best."""
    data = _without_empty_end(data)
    if not data:
        raise InputError(f"{where}: the file is empty.")
    limits.check(where, rows=max(data.count(b"\n"), data.count(b"\r")) - limits.TITLE_ROWS)
    separator, top, at = _dialect(data[:SAMPLE], schema)
    if not top:
        raise InputError(f"{where}: no header was found in the first rows.")
    limits.check(where, cells=data.count(separator.encode()) // (10 if separator == " " else 1))
    names = top[at]
    if _has_row_names(data, separator, top[at:], schema):
        names = ["", *names]
    long: dict[int, str] = {}
    short: list[int] = []

    def body() -> Iterator[list[str]]:
        number = 0
        try:
            for number, row in enumerate(_records(data, separator, strict=True), 1):
                if number <= at + 1:
                    continue
                if len(row) != len(names) and row and not _is_comment(row):
                    if surplus := next(filter(str.strip, row[len(names) :]), ""):
                        long[number] = surplus
                    elif len(row) < len(names) and any(map(str.strip, row)):
                        short.append(number)
                yield [] if number in long else row[: len(names)]
        except csv.Error as error:
            raise InputError(
                f"{where}, row {number + 1}: a quotation mark is unclosed or misplaced, or a cell "
                f"is far too long ({error})."
            ) from None

    raw = from_rows(where, names, body(), at + 2)
    _note_ragged(raw, long, short, separator)
    title = " ".join(cell for row in top[:at] for cell in row if cell)
    return replace(raw, title=title, separator=separator)


def _is_comment(row: list[str]) -> bool:
    numbers = (re.fullmatch(r"[-+\d., ]*\d ?", cell) for cell in row)
    return row[0].lstrip().startswith("#") and not any(numbers)


def _without_empty_end(data: bytes) -> bytes:
    """Excel may save a million rows of bare separators below the data."""
    end = len(data.rstrip(b",;\t| \r\n"))
    line_end = re.compile(rb"[\r\n]|\Z").search(data, end)
    return data[: line_end.start()] if end and line_end else b""


def _records(data: bytes, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    lines: Iterator[str] = io.TextIOWrapper(io.BytesIO(data), "utf-8", "replace", newline="")
    if separator == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    elif b'" ' in data:  # padding after a closing quote is harmless
        lines = (re.sub(rf'(?<=[^"{separator} ]") +(?=[{separator}\r\n]|$)', "", s) for s in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _dialect(sample: bytes, schema: Schema) -> tuple[str, list[list[str]], int]:
    """The separator, the first rows and the index of the header."""
    best: tuple[str, list[list[str]], int] = (",", [], 0)
    best_rank = (-1, False, 0)
    for separator in SEPARATORS:
        if separator != "," and separator.encode() not in sample:
            continue
        top: list[list[str]] = []
        with suppress(csv.Error):  # the full read reports it
            for row in islice(_records(sample, separator), limits.TITLE_ROWS + 1):
                top.append([as_text(cell) for cell in row[: limits.COLUMNS + 1]])
        if not any(top):
            continue
        at, score = rows.find_header(top, schema)
        if not score and (score := rows.recognised(["", *top[0]], schema)):
            at = 0  # R writes no corner above the years of a matrix
        width = len(top[at])
        even = sum(len(row) == width for row in top[at:]) if width > 1 else 0
        rank = (score, width > 1 and separator != " ", even)
        if rank > best_rank:
            best, best_rank = (separator, top, at), rank
    return best


def _has_row_names(data: bytes, separator: str, top: list[list[str]], schema: Schema) -> bool:
    """R's ``write.table`` starts every row, but not the header, with the row's name.

    Decimal commas between commas also make every row too long, so more evidence is needed.
    """
    names, *body = (row for row in top if row)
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
