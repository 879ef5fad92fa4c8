"""A table as its file holds it: the form that every format is brought to before it is checked."""

import datetime
import functools
import numbers
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import islice, zip_longest
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from helpers.data.reader import limits
from helpers.data.reader.encoding import CodePage
from helpers.errors import InputError

BLANKS = " \t\r\n\xa0\u2007\u2009\u202f\u200b\ufeff\x1a"
EXACT = 2**53  # a whole number past this loses digits as a float


@dataclass(frozen=True)
class Cells:
    """One column. A cell is ``text``, or a number that was ``stored`` as one, or neither.

    A column that was stacked from several has the header of each cell in ``origins``. One that
    was stored as categories, like R's factors, has their ``levels``.
    """

    header: str
    text: pa.Array
    stored: np.ndarray
    origins: np.ndarray | None = None
    levels: tuple[str, ...] | None = None

    @classmethod
    def of(cls, header: str, values: Sequence[Any]) -> Self:
        """From text, numbers, dates and ``None``, in any mixture."""
        stored = np.full(len(values), np.nan)
        kinds = set(map(type, values))
        if kinds == {float}:
            return cls.of_numbers(header, np.array(values))
        if not kinds <= {str}:
            stored = np.array([_number(value) for value in values], dtype=float)
            pairs = zip(values, np.isnan(stored).tolist(), strict=True)
            values = [as_text(value) if other else "" for value, other in pairs]
        return cls(header, pc.utf8_trim(pa.array(values, pa.string()), BLANKS), stored)

    @classmethod
    def of_numbers(cls, header: str, values: np.ndarray) -> Self:
        return cls(header, pa.repeat("", len(values)), values.astype(float))

    @classmethod
    def joined(cls, header: str, pieces: Sequence["Cells"]) -> Self:
        text = pa.concat_arrays([piece.text for piece in pieces])
        return cls(header, text, np.concatenate([piece.stored for piece in pieces]))

    def take(self, index: np.ndarray) -> Self:
        origins = None if self.origins is None else self.origins[index]
        return replace(self, text=self.text.take(index), stored=self.stored[index], origins=origins)

    @functools.cached_property
    def distinct(self) -> pa.DictionaryArray:
        return self.text.dictionary_encode()

    def matches(self, pattern: str) -> np.ndarray:
        """Where the whole text fits a regular expression, in RE2's syntax."""
        coded = self.distinct
        fits = pc.match_substring_regex(coded.dictionary, f"^(?:{pattern})$").to_numpy(False)
        return fits[coded.indices.to_numpy()]

    def filled(self) -> np.ndarray:
        return pc.not_equal(self.text, "").to_numpy(False) | ~np.isnan(self.stored)

    def shown(self, row: int) -> str:
        return self.text[row].as_py() or as_text(self.stored[row])

    def header_at(self, row: int) -> str:
        return self.header if self.origins is None else self.origins[row]


@dataclass
class RawTable:
    """Columns under their headers, with the ``rows`` numbered as a spreadsheet would show them."""

    where: str
    columns: list[Cells]
    rows: np.ndarray
    title: str = ""
    separator: str = ""  # of a text file
    code_page: CodePage | None = None
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def headers(self) -> list[str]:
        return [cells.header for cells in self.columns]

    def error(self, text: str) -> InputError:
        return InputError(f"{self.where}: {text}")

    def with_column(self, at: int, cells: Cells) -> Self:
        return replace(self, columns=[*self.columns[:at], cells, *self.columns[at + 1 :]])

    def keep(self, wanted: np.ndarray) -> Self:
        if wanted.all():
            return self
        index = np.flatnonzero(wanted)
        return replace(self, columns=[c.take(index) for c in self.columns], rows=self.rows[index])


def from_rows(where: str, headers: list[str], rows: Iterable[Sequence], first: int) -> RawTable:
    """Turn rows into columns, a block at a time so that few Python objects are alive at once."""
    width = len(headers)
    limits.check(where, columns=width)
    rows, count = iter(rows), 0
    pieces = [[Cells.of("", [])] for _ in headers]
    while block := list(islice(rows, min(2000, 200_000 // width))):
        count += len(block)
        limits.check(where, rows=count, columns=width)
        columns = zip_longest(headers, *block, fillvalue="")
        for piece, values in zip(pieces, columns, strict=False):
            piece.append(Cells.of("", values[1:]))
    joined = [Cells.joined(header, piece) for header, piece in zip(headers, pieces, strict=True)]
    return RawTable(where, joined, first + np.arange(count))


def as_text(value: Any) -> str:
    """A value as its owner would have typed it: 3 and not 3.0."""
    if isinstance(value, str):
        return value.strip(BLANKS)
    if value is None or (pd.api.types.is_scalar(value) and pd.isna(value)):
        return ""
    if isinstance(value, bool | np.bool_):
        return str(value).upper()
    if isinstance(value, float | np.floating):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(value)


def _number(value: Any) -> float:
    if isinstance(value, float):
        return value
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Real | Decimal):
        return np.nan
    return (
        np.nan if isinstance(value, numbers.Integral) and abs(int(value)) > EXACT else float(value)
    )
