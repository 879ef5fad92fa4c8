"""Apply a table's mapping to its cells: keep rows, add constants and empty the missing codes."""

import difflib
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from helpers.data.reader import headers, numerals
from helpers.data.reader.cells import Cells, RawTable, as_text
from helpers.data.reader.messages import listed, quote, rows_named
from helpers.data.schema import Schema
from helpers.errors import InputError


def require_known(schema: Schema, name: str) -> None:
    """Refuse a mapping that speaks of columns that the table cannot have."""
    columns = {column.name: column for column in schema.columns}
    for unknown in (n for n in schema.mapping.names() if n not in columns and not schema.open):
        close = difflib.get_close_matches(unknown.lower(), columns, 1)
        raise InputError(
            f'Table "{name}" has no column {quote(unknown)}. '
            + (f'Did you mean "{close[0]}"? ' if close else "")
            + f"The chapter's name comes first, and is one of {listed(list(columns))}."
        )
    for label in (n for n in schema.mapping.scale if n in columns and columns[n].kind == "label"):
        raise InputError(f'Table "{name}": "{label}" holds names, and cannot be scaled.')


def with_constants(raw: RawTable, schema: Schema) -> RawTable:
    """Add a column for each constant. It may take the place of an empty column, and of no other."""
    if not schema.mapping.constants:
        return raw
    labels = {column.name for column in schema.columns if column.kind == "label"}
    found = headers.match(raw.headers, schema).positions
    columns = dict(enumerate(raw.columns))
    for name, text in schema.mapping.constants.items():
        at = found.get(name, raw.headers.index(name) if name in raw.headers else len(columns))
        if at < len(raw.columns) and not numerals.missing(columns[at]).all():
            raise raw.error(
                f'"{name}" is set to {quote(text)}, but the file has the column '
                f"{quote(columns[at].header)}. Use `where` to keep some of its rows."
            )
        number = None if name in labels else _number(text)
        one = Cells.of(name, [text if number is None else number])
        columns[at] = one.take(np.zeros(len(raw.rows), int))
    return replace(raw, columns=list(columns.values()))


def filtered_by(names: Sequence[str], schema: Schema) -> dict[str, int]:
    """The column that each header of ``where`` means: the file's, or else the chapter's."""
    if not schema.mapping.where:
        return {}
    positions = headers.match(names, schema).positions
    found = {header: headers.find(names, header) for header in schema.mapping.where}
    return {header: positions[header] for header in found if header in positions} | {
        header: hits[0] for header, hits in found.items() if len(hits) == 1
    }


def select(raw: RawTable, schema: Schema, positions: Mapping[str, int]) -> RawTable:
    """Keep the rows that have one of the wanted values in each of these columns."""
    wanted = np.ones(len(raw.rows), bool)
    for header, at in positions.items() if len(wanted) else ():
        cells, values = raw.columns[at], schema.mapping.where[header]
        hits, unseen = _among(cells, values)
        if unseen or not values:
            texts = [*cells.distinct.dictionary.to_pylist(), *map(as_text, np.unique(cells.stored))]
            text = (
                f"no row has {listed([quote(value) for value in unseen]) or 'a wanted value'} in "
                f"the column {quote(cells.header)}. It has "
                f"{listed([quote(text) for text in texts if text]) or 'only empty cells'}."
            )
            if not hits.any():
                raise raw.error(text)
            raw.warnings.append(f"{raw.where}: {text}")
        if not (wanted := wanted & hits).any():
            raise raw.error(
                f"no row meets the conditions on {listed(list(map(quote, positions)))}."
            )
    return raw.keep(wanted)


def without_codes(raw: RawTable, schema: Schema, positions: Mapping[str, int]) -> RawTable:
    """Empty the cells that hold a named code, or leave out the row if the column has no gaps."""
    columns, wanted = list(raw.columns), np.ones(len(raw.rows), bool)
    declared = {column.name: column for column in schema.columns}
    for name, at in positions.items():
        cells, column = raw.columns[at], declared.get(name)
        codes = schema.mapping.codes(name) or []
        needed = column is not None and not column.gaps
        if column and needed and column.kind == "label" and name not in schema.mapping.missing:
            codes = [code for code in codes if _number(code) is None]  # there may be a haul 999
        if not codes or not (coded := _among(cells, codes)[0]).any():
            continue
        if needed and not (column and column.optional and coded.all()):
            wanted &= ~coded
            raw.warnings.append(
                f"{raw.where}, {rows_named(np.unique(raw.rows[coded]).tolist())}: left out where "
                f"{quote(cells.header)} is missing."
            )
        else:
            stored = np.where(coded, np.nan, cells.stored)
            columns[at] = replace(cells, text=pc.if_else(coded, "", cells.text), stored=stored)
    return replace(raw, columns=columns).keep(wanted)


def scaled(values: np.ndarray, factor: float) -> np.ndarray:
    """Dividing by 1000 gives the number that one would type, where a product with 0.001 may not."""
    with np.errstate(over="ignore", invalid="ignore"):  # R's NA is a signalling NaN
        return values / (1 / factor) if (1 / factor).is_integer() else values * factor


def _number(text: str) -> float | None:
    with suppress(ValueError):
        if "_" not in text and np.isfinite(number := float(text)):
            return number
    return None


def _folded(text: str) -> str:
    return unicodedata.normalize("NFC", text).casefold()


def _among(cells: Cells, values: Sequence[str]) -> tuple[np.ndarray, list[str]]:
    """Where a cell is one of the values, as text in any case or as a number; and the unseen ones.

    Of the names "1" and "01", the one that is asked for is meant.
    """
    texts = [_folded(text) for text in cells.distinct.dictionary.to_pylist()]
    index, is_text = cells.distinct.indices.to_numpy(), np.isnan(cells.stored)
    typed = {texts[i] for i in np.unique(index[is_text])}
    hits = is_text & pd.Index(texts, dtype=object).isin(set(map(_folded, values)))[index]
    numbers = {value: number for value in values if (number := _number(value)) is not None}
    seen: set[float] = set()
    if numbers:
        scanned = numerals.scan(cells, plus_groups=True)
        read = scanned.read(numerals.decimal_mark([scanned]) or ".")
        if cells.matches(r"0\d+|\d{16,}").any():
            numbers = {value: n for value, n in numbers.items() if value not in typed}
        equal = np.isin(read, list(numbers.values()))
        hits, seen = hits | equal, set(np.unique(read[equal]).tolist())
    return hits, [v for v in values if _folded(v) not in typed and numbers.get(v) not in seen]
