"""From a raw table to a frame that meets its schema, or to one error that lists all its faults."""

import re

import numpy as np
import pandas as pd

from helpers.data.reader import arranging, codes, mapped, numerals
from helpers.data.reader.cells import Cells, RawTable, as_text
from helpers.data.reader.columns import Converter
from helpers.data.reader.messages import (
    MOST,
    listed,
    quote,
    rows_named,
    with_mapping,
)
from helpers.data.reader.numerals import Numerals
from helpers.data.schema import Column, Schema
from helpers.errors import InputError


def checked(raw: RawTable, schema: Schema) -> tuple[pd.DataFrame, list[str]]:
    """The frame and its warnings."""
    raw, positions, further = arranging.arranged(raw, schema)
    raw = mapped.without_codes(raw, schema, positions | further)
    if not len(raw.rows):
        raw.faults.append(f"{raw.where}: the table has no rows of data.")

    present = [(c, raw.columns[positions[c.name]]) for c in schema.columns if c.name in positions]
    present = [(column, cells) for column, cells in present if not _is_unused(raw, column, cells)]
    scanned = {
        column.name: numerals.scan(cells, plus_groups=column.name == "age")
        for column, cells in present
        if column.kind != "label"
    }
    kept = {name: numerals.scan(raw.columns[i]) for name, i in further.items()}
    others = [cells for i, cells in enumerate(raw.columns) if i not in positions.values()]
    mark = _decimal_mark(raw, list(scanned.values()), list(kept.values()), others)
    convert = Converter(raw, mark, schema.mapping)
    values = {
        column.name: convert.labels(cells, column)
        if column.kind == "label"
        else convert.numbers(scanned[column.name], column)
        for column, cells in present
    }
    frame = pd.DataFrame(values | convert.further(kept))

    key = [name for name in schema.key if name in frame]
    required = {column.name for column in schema.columns if not column.optional}
    keyed = bool(key) and required & set(schema.key) <= set(key)
    if keyed:
        convert.faulty.append(repeats := _note_repeats(raw, frame[key]))
        if len(repeats) > len(frame) / 2:
            convert.advice.append(_several_series(schema, positions))
    if raw.faults:
        faulty = np.unique(np.concatenate([[], *convert.faulty]))
        fine = len(np.unique(raw.rows)) - len(faulty)
        faults = list(dict.fromkeys(raw.faults))
        if fine and len(faulty) and all(re.search(r"rows? \d", f) for f in faults):
            faults.append(
                f"The other {fine:,} rows are fine." if fine > 1 else "The other row is fine."
            )
        raise InputError("\n".join([*faults, *dict.fromkeys(convert.advice)]))
    if keyed:
        frame = frame.sort_values(key, ignore_index=True)
    if convert.mistyped:
        frame.attrs["mistyped"] = convert.mistyped
    return frame, list(dict.fromkeys(raw.warnings))


def _is_unused(raw: RawTable, column: Column, cells: Cells) -> bool:
    """Whether an optional column that may have no gaps holds nothing else."""
    if column.gaps or not column.optional:
        return False
    empty = numerals.missing(cells)
    if empty.all() or column.kind == "label":
        return bool(empty.all())
    values = numerals.scan(cells).read(".")
    if not (empty | (codes.usual(values) & (values < -1))).all():
        return False
    raw.warnings.append(
        f"{raw.where}: the column {quote(cells.header)} was not used, as it holds only a code for "
        "missing values."
    )
    return True


def _several_series(schema: Schema, positions: dict[str, int]) -> str:
    """What to do when most keys are repeated."""
    text = f"If the file holds several series, {with_mapping('where: {HEADER: VALUE}')}."
    unused = [f"`--column {name}=HEADER`" for name in schema.key if name not in positions]
    return text + f" Or name what tells them apart, with {listed(unused)}." * bool(unused)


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


def _note_repeats(raw: RawTable, key: pd.DataFrame) -> np.ndarray:
    """Note the rows that share a key, and return their numbers."""
    repeated = key[key.duplicated(keep=False) & key.notna().all(axis=1)]
    group = repeated.groupby(list(key), sort=False).ngroup()
    for number in range(min(MOST, group.nunique())):
        index = group.index[group == number]
        shared = [
            f"{name} {quote(value) if isinstance(value, str) else as_text(value)}"
            for name, value in key.loc[index[0]].items()
        ]
        raw.faults.append(
            f"{raw.where}, {rows_named(raw.rows[index].tolist())}: duplicates, each with "
            f"{listed(shared)}. Keep one of them."
        )
    if rest := np.unique(raw.rows[group.index[group >= MOST]]).tolist():
        raw.faults.append(f"{raw.where}: there are more duplicates, in {rows_named(rest)}.")
    return raw.rows[repeated.index]
