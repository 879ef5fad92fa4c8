"""Which rows below the header hold no data."""

import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from helpers.data.reader import headers, numerals, top, units, wide
from helpers.data.reader.cells import RawTable
from helpers.data.reader.messages import MOST, listed, quote, rows_named
from helpers.data.schema import Schema

TOTAL = r"(?i)(?:grand )?(?:totals?|totalt|sum|mean|average|всего|итого)\b.*|всего|итого"


def data_only(raw: RawTable, schema: Schema) -> RawTable:
    """Drop empty rows, comments, repeats of the header, totals, a row of units and end notes."""
    plan = wide.layout(raw.headers, schema)
    positions = plan.positions if plan else headers.match(raw.headers, schema).positions
    numeric = [positions.get(column.name) for column in schema.columns if column.kind != "label"]
    filled = np.sum([~numerals.missing(cells) for cells in raw.columns], axis=0)
    repeats = [pc.equal(cells.text, cells.header).to_numpy(False) for cells in raw.columns]
    rule = np.all([c.matches(top.RULE.pattern) & np.isnan(c.stored) for c in raw.columns], axis=0)
    wanted = (filled > 0) & ~rule & ~np.all(repeats, axis=0) & ~_comments(raw, 0 in numeric)
    notes = wanted & raw.columns[0].matches(top.NOTE.pattern) & ((filled == 1) | (0 in numeric))
    for i in np.flatnonzero(wanted & ~notes)[:0:-1][:20] if len(raw.columns) > 1 else ():
        note = raw.columns[0].text[i].as_py()
        if filled[i] > 1 or not ((" " in note and note[0].isalpha()) or note.startswith("*")):
            break
        notes[i] = True
    wanted &= ~notes
    raw.warnings += [
        f"{raw.where}, row {raw.rows[i]}: skipped {quote(raw.columns[0].shown(i))} as a note."
        for i in np.flatnonzero(notes)[:MOST]
    ]
    for cells in (raw.columns[positions[name]] for name in ("year", "age") if name in positions):
        if (totals := wanted & cells.matches(TOTAL)).any():
            wanted &= ~totals
            raw.warnings.append(
                f"{raw.where}, {rows_named(raw.rows[totals].tolist())}: skipped "
                f"{quote(cells.shown(int(totals.argmax())))} as a summary of other rows."
            )
    return _without_units(raw.keep(wanted))


def _without_units(raw: RawTable) -> RawTable:
    """Move a first row of units up into the header. Other words above numbers are left out."""
    if not len(raw.rows):
        return raw
    stated = [cells.shown(0).strip("()[]") for cells in raw.columns]
    known = [units.is_known(unit) and not unit.replace("e", "").isdigit() for unit in stated]
    if not all(is_unit or not unit.strip("-") for is_unit, unit in zip(known, stated, strict=True)):
        below = [cells.shown(1) if len(raw.rows) > 1 else "" for cells in raw.columns]
        words = [not re.fullmatch(rf"{numerals.MISSING}|[-+−<>]?[.,]?\d.*", s) for s in stated]
        above = [a for a, b in zip(words, below, strict=True) if top.NUMBER.fullmatch(b)]
        if sum(above) < 2 or any(map(top.NUMBER.fullmatch, stated)):
            return raw
        raw.warnings.append(
            f"{raw.where}, row {raw.rows[0]}: skipped {listed([quote(s) for s in stated if s], 5)} "
            "as a second line of the header. Check the units."
        )
    columns = [
        replace(cells, header=f"{cells.header} ({unit})") if is_unit else cells
        for cells, unit, is_unit in zip(raw.columns, stated, known, strict=True)
    ]
    return replace(raw, columns=columns).keep(np.arange(len(raw.rows)) > 0)


def _comments(raw: RawTable, starts_with_numbers: bool) -> np.ndarray:
    """Rows that start with "#". Where a name may stand first, "#12" can be that of a haul."""
    first = raw.columns[0]
    comment = first.matches("(?s)#.*")
    if not comment.any():
        return comment
    numbers = np.any([numerals.scan(cells).numeric() for cells in raw.columns], axis=0)
    if starts_with_numbers:
        return comment & ~(numbers & first.matches(top.EXCEL_ERROR))
    spaced = first.matches("(?s)#+ .*")
    comment &= ~numbers | (spaced & ~raw.columns[-1].filled())
    if (doubtful := spaced & ~comment).any():
        raw.warnings.append(
            f"{raw.where}, {rows_named(raw.rows[doubtful].tolist())}: "
            f"{quote(first.shown(int(doubtful.argmax())))} starts a full row, which was read as "
            "data and not as a comment."
        )
    return comment
