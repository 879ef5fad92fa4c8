"""Read a formula's variables from a table, as numbers or as categories."""

import difflib
from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.models.spatial.terms.formula import Term, evaluate, label
from helpers.models.spatial.terms.syntax import Node
from helpers.words import listing

Level = tuple[str, ...]  # one label for each column of a grouping


def some(items: Iterable[object], most: int = 8) -> str:
    """A list in words that stays short."""
    words = [str(item) for item in items]
    return listing(words if len(words) <= most else [*words[:most], f"{len(words) - most:,} more"])


def require(data: pd.DataFrame, names: Iterable[str], remedy: str = "") -> None:
    """Refuse a table that lacks a column, or has it twice."""
    present = [str(name) for name in data.columns]
    for name in names:
        if present.count(name) > 1:
            raise InputError(f'The table has two columns named "{name}". Rename one.')
        if name not in present:
            alike = [other for other in present if other.lower() == name.lower()]
            alike += difflib.get_close_matches(name, present, 1)
            hint = f'Did you mean "{alike[0]}"?' if alike else f"It has {some(present, 20)}."
            raise InputError(f'The table has no column "{name}". {hint} {remedy}'.strip())


def is_text(column: pd.Series) -> bool:
    """Whether a column holds categories whatever the formula says."""
    column = column.infer_objects()
    return not pd.api.types.is_numeric_dtype(column) or pd.api.types.is_bool_dtype(column)


def numbers(node: Node, data: pd.DataFrame) -> Array:
    """The finite value of a column, or of arithmetic on columns, in each row."""
    columns = {}
    for name in node.columns:
        column = data[name]
        if column.dtype.kind not in "fiub":
            converted = pd.to_numeric(column.astype(object), errors="coerce")
            text = column[converted.isna() & column.notna()]
            if len(text):
                raise InputError(f'"{name}" must hold numbers, but it has "{text.iloc[0]}".')
            column = converted
        columns[name] = column.to_numpy(dtype=float, na_value=np.nan)
    with np.errstate(all="ignore"):
        values = evaluate(node, columns)
    bad = np.flatnonzero(~(np.abs(values) < 1e100))
    if bad.size:
        first = listing(f"{name} is {column[bad[0]]:g}" for name, column in columns.items())
        raise InputError(
            f'"{node}" is not a finite number in {bad.size:,} of {values.size:,} rows, the first '
            f"where {first}. Correct or remove those rows."
        )
    return values


def _name(value: object) -> str:
    """A level's label, the same for 2003, 2003.0 and "2003"."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value)


def categories(term: Term, data: pd.DataFrame) -> tuple[NDArray[np.int64], list[Level]]:
    """The sorted levels that occur, and each row's place among them."""
    codes = np.zeros(len(data), dtype=np.int64)
    levels: list[Level] = [()]
    for name in (name for node in term for name in node.columns):
        own, values = pd.factorize(data[name], sort=True)
        if np.any(own < 0):
            raise InputError(f'"{name}" is missing in {np.sum(own < 0):,} rows. Fill it in.')
        merged, names = pd.factorize(np.array([_name(value) for value in values], dtype=object))
        present, codes = np.unique(codes * len(names) + merged[own], return_inverse=True)
        levels = [(*levels[code // len(names)], names[code % len(names)]) for code in present]
    return codes, levels


def known_codes(
    term: Term, levels: list[Level], data: pd.DataFrame, remedy: str | None
) -> NDArray[np.int64]:
    """Each row's place among a fit's levels. A new level is refused, or is -1 with no remedy."""
    codes, found = categories(term, data)
    places = {level: place for place, level in enumerate(levels)}
    new = [":".join(level) for level in found if level not in places]
    if new and remedy is not None:
        raise InputError(
            f'The fit has not seen {some(new)} in "{label(term)}"; it knows '
            f"{some(':'.join(level) for level in levels)}. {remedy}"
        )
    return np.array([places.get(level, -1) for level in found], dtype=np.int64)[codes]
