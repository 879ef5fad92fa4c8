"""Pieces of the reader's messages."""

import shlex
from collections.abc import Mapping, Sequence

from helpers.words import listing, plural

MOST = 20  # faults of one kind that are spelt out


def quote(text: str) -> str:
    """A user's text in quotes: short, on one line, and with nothing that a terminal would obey."""
    short = text if len(text) <= 60 else text[:57] + "…"
    return '"' + "".join(c if c.isprintable() else ascii(c)[1:-1] for c in short) + '"'


def listed(items: Sequence[object], most: int = MOST) -> str:
    """ "a", "a and b", "a, b and c", or "a, b and 3 more"."""
    return listing([*items[:most], f"{len(items) - most:,} more"] if len(items) > most else items)


def with_mapping(entry: str) -> str:
    """How to give a table one entry of a mapping."""
    return f"give the table as `{{file: FILE, {entry}}}`"


def column_options(headers: Mapping[str, str | None]) -> str:
    """The options that read each column from a header, safe to paste into a shell."""
    shown = {
        name: header if header and header.isprintable() and "`" not in header else "HEADER"
        for name, header in headers.items()
    }
    options = [shlex.quote(f"{name}={header}") for name, header in shown.items()]
    return f"`--column {' --column '.join(options)}`"


def rows_named(rows: Sequence[object]) -> str:
    return f"{plural(len(rows), 'row')} {listed(rows)}"
