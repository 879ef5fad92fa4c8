"""From a raw table to a frame that meets its schema, or to one error that lists all its faults."""

import re

import numpy as np
import pandas as pd

from helpers.data.reader import headers, numerals, rows, wide
from helpers.data.reader.cells import Cells, RawTable, as_text
from helpers.data.reader.columns import Converter
from helpers.data.reader.messages import MOST, listed, quote, rows_named
from helpers.data.reader.numerals import Numerals
from helpers.data.schema import Schema
from helpers.errors import InputError


def checked(raw: RawTable, schema: Schema) -> tuple[pd.DataFrame, list[str]]:
    """The frame and its warnings."""
    raw = rows.data_only(raw)
    names, found = raw.headers, headers.match(raw.headers, schema)
    raw.faults += [f"{raw.where}: {fault}" for fault in found.faults]
    positions, used = found.positions, set(found.positions.values())
    if plan := wide.layout(names, schema):
        raw, positions = wide.stack(raw, plan, schema)
        used |= {i for places in plan.spread.values() for _, i in places}
    spare = [name for i, name in enumerate(names) if name and i not in used]
    _note_absent(raw, schema, positions, names, spare)
    if not len(raw.rows):
        raw.faults.append(f"{raw.where}: the table has no rows of data.")

    present = [(c, raw.columns[positions[c.name]]) for c in schema.columns if c.name in positions]
    scanned = {
        column.name: numerals.scan(cells, plus_groups=column.name == "age")
        for column, cells in present
        if column.kind != "label"
    }
    others = [cells for i, cells in enumerate(raw.columns) if i not in positions.values()]
    kept = _kept(raw, others) if schema.open else []
    convert = Converter(raw, _decimal_mark(raw, list(scanned.values()), kept, others))
    values = {
        column.name: convert.labels(cells, column)
        if column.kind == "label"
        else convert.numbers(scanned[column.name], column)
        for column, cells in present
    }
    frame = pd.DataFrame(values | {other.cells.header: convert.other(other) for other in kept})

    key = [name for name in schema.key if name in frame]
    required = {column.name for column in schema.columns if not column.optional}
    keyed = bool(key) and required & set(schema.key) <= set(key)
    if keyed:
        convert.faulty.append(_note_repeats(raw, frame[key]))
    if raw.faults:
        faulty = np.unique(np.concatenate([[], *convert.faulty]))
        fine = len(np.unique(raw.rows)) - len(faulty)
        faults = list(dict.fromkeys(raw.faults))
        if fine and len(faulty) and all(re.search(r"rows? \d", f) for f in faults):
            faults.append(
                f"The other {fine:,} rows are fine." if fine > 1 else "The other row is fine."
            )
        raise InputError("\n".join(faults))
    if keyed:
        frame = frame.sort_values(key, ignore_index=True)
    if convert.mistyped:
        frame.attrs["mistyped"] = convert.mistyped
    return frame, list(dict.fromkeys(raw.warnings))


def _note_absent(
    raw: RawTable, schema: Schema, positions: dict[str, int], names: list[str], spare: list[str]
) -> None:
    absent = [column for column in schema.columns if column.name not in positions]
    for column in absent:
        near = headers.lookalike(column, spare)
        unit = f", in {column.unit}" if column.unit else ""
        if not column.optional:
            hint = f" If {quote(near)} is meant, check its unit and rename it." if near else ""
            raw.faults.append(
                f'{raw.where}: the column "{column.name}" is missing: {column.help}{unit}.{hint}'
            )
        elif near and not schema.open:
            raw.warnings.append(
                f'{raw.where}: the column {quote(near)} was not used. If it is "{column.name}"'
                f"{unit}, rename it."
            )
    if any(not column.optional for column in absent):
        raw.faults.append(f"The header has {listed([quote(n) for n in names if n]) or 'no names'}.")


def _kept(raw: RawTable, others: list[Cells]) -> list[Numerals]:
    """The further columns of an open table. One with no header, like R's row names, is not kept."""
    named = [cells for cells in others if cells.header]
    names = pd.Index([cells.header for cells in named])
    for name in names[names.duplicated()].unique():
        raw.faults.append(f"{raw.where}: more than one column is called {quote(name)}.")
    if raw.code_page:
        raw.warnings += raw.code_page.vouch(raw.where, names)
    return [numerals.scan(cells) for cells in named]


def _decimal_mark(
    raw: RawTable, scanned: list[Numerals], kept: list[Numerals], others: list[Cells]
) -> str | None:
    """The mark that the file's numbers show: first the schema's columns, then any other."""
    mark = numerals.decimal_mark(scanned)
    if mark or not (kept or any(column.either.any() for column in scanned)):
        return mark
    rest = kept or [numerals.scan(cells) for cells in others]
    rest = [c for c in rest if c.numeric().sum() > 0.9 * (~numerals.missing(c.cells)).sum()]
    if mark := numerals.decimal_mark(rest):
        return mark
    # Only numbers like 1.234 are left. Where commas part the columns, that point is decimal;
    # where semicolons do, it usually parts thousands.
    unsure = [column for column in scanned + rest if column.either.any()]
    if raw.separator == ";" or any((c.either & c.cells.matches(".*,.*")).any() for c in unsure):
        return None
    if unsure and raw.separator != ",":
        example = unsure[0].cells.shown(int(unsure[0].either.argmax()))
        raw.warnings.append(
            f"{raw.where}: the point in numbers such as {example} was read as a decimal point. "
            "If it parts thousands, remove it."
        )
    return "."


def _note_repeats(raw: RawTable, keys: pd.DataFrame) -> np.ndarray:
    """Note the rows that share a key, and return their numbers."""
    repeated = keys[keys.duplicated(keep=False) & keys.notna().all(axis=1)]
    group = repeated.groupby(list(keys), sort=False).ngroup()
    for number in range(min(MOST, group.nunique())):
        index = group.index[group == number]
        shared = [
            f"{name} {quote(value) if isinstance(value, str) else as_text(value)}"
            for name, value in keys.loc[index[0]].items()
        ]
        raw.faults.append(
            f"{raw.where}, {rows_named(raw.rows[index].tolist())}: duplicates, each with "
            f"{listed(shared)}. Keep one of them."
        )
    if rest := np.unique(raw.rows[group.index[group >= MOST]]).tolist():
        raw.faults.append(f"{raw.where}: there are more duplicates, in {rows_named(rest)}.")
    return raw.rows[repeated.index]
