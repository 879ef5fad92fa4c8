"""From cells to numbers: missing values, the decimal mark and thousands separators."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from helpers.data.reader.cells import Cells

MISSING = r"(?i:|na|n/a|n\.a\.?|nan|null|none|nil|nd|n\.d\.?|missing|#n/a|<na>|\\N|\?|\.+|-+|–|—)"
SPACES = " '’\xa0\u2009\u202f"
OTHER = {".": ",", ",": "."}
MARK_NAMES = {".": "point", ",": "comma"}
EITHER = r"[-+−–]?[1-9]\d{0,2}[.,]\d{3}"  # 1,234 has a meaning under both marks


def _pattern(mark: str) -> str:
    grouped = rf"[1-9]\d{{0,2}}(?:(?:[{OTHER[mark]}]\d{{3}})+|(?:[{SPACES}]\d{{3}})+)"
    digits = rf"(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+−]?\d+)?|{grouped}(?:[{mark}]\d+)?"
    return rf"[-+−–]?(?:{digits})"


@dataclass(frozen=True)
class Numerals:
    """A column, with the cells that are numbers under each decimal mark."""

    cells: Cells
    valid: dict[str, np.ndarray]
    either: np.ndarray

    def votes(self, mark: str) -> int:
        return int((self.valid[mark] & ~self.valid[OTHER[mark]]).sum())

    def numeric(self) -> np.ndarray:
        return self.valid["."] | self.valid[","] | ~np.isnan(self.cells.stored)

    def read(self, mark: str | None) -> np.ndarray:
        """The values; NaN for other text and, with no ``mark``, for cells that need one."""
        valid = self.valid[mark] if mark else self.valid["."] & ~self.either
        values = self.cells.stored.copy()
        if valid.any():
            text = self.cells.text.filter(valid)
            text = pc.replace_substring_regex(text, f"[{SPACES}{OTHER[mark or '.']}]|^\\+", "")
            text = pc.replace_substring(pc.replace_substring_regex(text, "[−–]", "-"), ",", ".")
            values[valid] = text.cast(pa.float64()).to_numpy()
        return values


def scan(cells: Cells, *, plus_groups: bool = False) -> Numerals:
    if plus_groups:
        cells = replace(cells, text=pc.replace_substring_regex(cells.text, r"^(\d+) ?\+$", r"\1"))
    valid = {mark: cells.matches(_pattern(mark)) for mark in OTHER}
    return Numerals(cells, valid, cells.matches(EITHER))


def missing(cells: Cells) -> np.ndarray:
    return cells.matches(MISSING) & np.isnan(cells.stored)


def decimal_mark(columns: Iterable[Numerals]) -> str | None:
    """The mark that most cells show, of those that can be read in one way only."""
    votes = np.sum([[0, 0], *([c.votes("."), c.votes(",")] for c in columns)], axis=0)
    return None if not votes.any() else "." if votes[0] >= votes[1] else ","
