"""Which rows below the header hold no data."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from helpers.data.reader import headers, numerals, top, units, wide
from helpers.data.reader.cells import RawTable
from helpers.data.reader.messages import quote, rows_named
from helpers.data.schema import Schema

TOTAL = r"(?i)(?:grand )?(?:totals?|totalt|sum|mean|average|всего|итого)\b.*|всего|итого"


def data_only(raw: RawTable, schema: Schema) -> RawTable:
    """Drop empty rows, comments, repeats of the header, totals, a row of units and end notes."""
    plan = wide.layout(raw.headers, schema)
    positions = plan.positions if plan else headers.match(raw.headers, schema).positions
    numeric = [positions.get(column.name) for column in schema.columns if column.kind != "label"]
    filled = np.sum([~numerals.missing(cells) for cells in raw.columns], axis=0)
    repeats = [pc.equal(cells.text, cells.header).to_numpy(False) for cells in raw.columns]
    wanted = (filled > 0) & ~np.all(repeats, axis=0) & ~_comments(raw, 0 in numeric)
    for i in np.flatnonzero(wanted)[:0:-1][:20] if len(raw.columns) > 1 else ():
        note = raw.columns[0].text[i].as_py()
        if filled[i] > 1 or not ((" " in note and note[0].isalpha()) or note.startswith("*")):
            break
        wanted[i] = False
        raw.warnings.append(f"{raw.where}, row {raw.rows[i]}: skipped {quote(note)} as a note.")
    for cells in (raw.columns[positions[name]] for name in ("year", "age") if name in positions):
        if (totals := wanted & cells.matches(TOTAL)).any():
            wanted &= ~totals
            raw.warnings.append(
                f"{raw.where}, {rows_named(raw.rows[totals].tolist())}: skipped "
                f"{quote(cells.shown(int(totals.argmax())))} as a summary of other rows."
            )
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
