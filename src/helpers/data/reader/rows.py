"""Which row is the header, and which rows below it hold no data."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from helpers.data.reader import headers, limits, numerals, units, wide
from helpers.data.reader.cells import RawTable
from helpers.data.reader.messages import quote
from helpers.data.schema import Schema


def recognised(names: Sequence[str], schema: Schema) -> int:
    """How many of the schema's columns these names supply, were they the header."""
    names = names[: limits.COLUMNS]
    if not any(names):
        return 0
    if plan := wide.layout(names, schema):
        levels = [level for level, _ in plan.spread.get("", [])]
        # Under an empty corner, only rising levels tell a header from a row of whole numbers.
        if names[0] or levels == sorted(set(levels)):
            return len(plan.positions) + 1 + len(plan.spread)
    return len(headers.match(names, schema).positions)


def complete(names: Sequence[str], schema: Schema) -> bool:
    """Whether these headers leave no required column missing."""
    required = {column.name for column in schema.columns if not column.optional}
    if plan := wide.layout(names, schema):
        return len(required - {plan.across, *plan.positions, *plan.spread}) <= ("" in plan.spread)
    found = headers.match(names, schema).positions
    return bool(found) and required <= set(found)


def find_header(top: Sequence[Sequence[str]], schema: Schema) -> tuple[int, int]:
    """The index of the header among the first rows, and the number of columns that it supplies.

    Of equally good rows, the first one wins. If none is recognised, the first full one does.
    """
    best, score = max(range(len(top)), key=lambda i: sum(map(bool, top[i]))), 0
    for i, names in enumerate(top):
        if (found := recognised(names, schema)) > score:
            best, score = i, found
            if sum(map(bool, names)) > 1 and complete(names, schema) and not schema.open:
                break
    return best, score


def data_only(raw: RawTable) -> RawTable:
    """Drop empty rows, comments, repeats of the header, a row of units, and notes at the end."""
    filled = np.sum([~numerals.missing(cells) for cells in raw.columns], axis=0)
    repeats = [pc.equal(cells.text, cells.header).to_numpy(False) for cells in raw.columns]
    comment = raw.columns[0].matches("(?s)#.*")
    if comment.any():  # "#12" may be the name of a haul
        comment &= ~np.any([numerals.scan(cells).numeric() for cells in raw.columns], axis=0)
    wanted = (filled > 0) & ~np.all(repeats, axis=0) & ~comment
    for i in np.flatnonzero(wanted)[:0:-1][:20] if len(raw.columns) > 1 else ():
        note = raw.columns[0].text[i].as_py()
        if filled[i] > 1 or not ((" " in note and note[0].isalpha()) or note.startswith("*")):
            break
        wanted[i] = False
        raw.warnings.append(f"{raw.where}, row {raw.rows[i]}: skipped {quote(note)} as a note.")
    if wanted.any():
        first = int(wanted.argmax())
        stated = [cells.shown(first).strip("()[]") for cells in raw.columns]
        named = [unit for unit in stated if unit.strip("-")]
        if all(units.is_known(unit) and not unit.replace("e", "").isdigit() for unit in named):
            wanted[first] = False
            columns = [
                replace(cells, header=f"{cells.header} ({unit})") if unit.strip("-") else cells
                for cells, unit in zip(raw.columns, stated, strict=True)
            ]
            raw = replace(raw, columns=columns)
    return raw.keep(wanted)
