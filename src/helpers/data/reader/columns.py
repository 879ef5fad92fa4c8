"""From cells to the values of one column, with every fault and doubt put into words."""

import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from helpers.data.reader import numerals
from helpers.data.reader.cells import EXACT, Cells, RawTable, as_text
from helpers.data.reader.messages import MOST, listed, quote, rows_named
from helpers.data.reader.numerals import MARK_NAMES, OTHER, Numerals
from helpers.data.schema import Column

STRAY = 100  # a single value this many times the usual is a slip of the unit


@dataclass
class Converter:
    """Converts the columns of one table, and notes faults and warnings on it.

    ``mistyped`` describes the columns outside the schema that would be numbers but for a few cells.
    """

    raw: RawTable
    mark: str | None
    faulty: list[np.ndarray] = field(default_factory=list)
    mistyped: dict[str, str] = field(default_factory=dict)

    def numbers(self, scanned: Numerals, column: Column) -> np.ndarray:
        cells, values = scanned.cells, scanned.read(self.mark)
        coded = numerals.sentinels(values)
        absent = numerals.missing(cells) | coded
        with np.errstate(invalid="ignore"):
            good = np.isfinite(values) & ~coded
            if column.kind == "integer":
                good &= (values == np.round(values)) & (np.abs(values) <= EXACT)
        for bound, holds in _bounds(column):
            good &= holds(values, bound)
        bad = ~good & ~(absent & column.gaps)
        self._fault(cells, bad, lambda i: self._why(scanned, i, column, coded))
        values[~good] = np.nan
        if column.gaps:
            self._warn(cells, coded, "was taken as a missing value.")
        self._note_thousands(scanned)
        if not bad.any():
            self._note_unit(cells, values, column)
        return values.astype("int64") if column.kind == "integer" and good.all() else values

    def labels(self, cells: Cells, column: Column) -> np.ndarray:
        marked = numerals.missing(cells)
        absent = marked if column.gaps else ~cells.filled()
        if not column.gaps:
            self._fault(cells, absent, lambda _: "expected a name")
        labels = self._text(cells, absent)
        self._warn(cells, marked & ~absent, "was taken as a name, and not as a missing value.")
        if not column.name.endswith("_id"):
            names = pd.Series(pd.unique(labels[~absent]), dtype=object)
            twins = names[names.str.casefold().duplicated(keep=False)]
            if len(twins):
                self.raw.warnings.append(
                    f"{self._place(cells)}: {listed([quote(name) for name in twins[:MOST]])} "
                    "differ only in letter case, and count as different names."
                )
        return labels

    def other(self, scanned: Numerals) -> np.ndarray:
        """A column that the schema does not describe: numbers if it holds numbers, else text."""
        cells = scanned.cells
        absent, values = numerals.missing(cells), scanned.read(self.mark)
        truth = cells.matches("(?i)true")
        if (absent | truth | cells.matches("(?i)false")).all():
            values = np.where(absent, np.nan, truth)
        is_code = cells.matches(r"0\d+|\d{16,}").any() and (absent | cells.matches(r"\d+")).all()
        unread = ~np.isfinite(values) & ~absent
        if not is_code and not unread.any():
            coded = numerals.sentinels(values)
            self._warn(cells, coded, "was taken as a missing value.")
            self._note_thousands(scanned)
            values[coded] = np.nan
            whole = (values == np.round(values)) & (np.abs(values) <= EXACT)
            return values.astype("int64") if whole.all() else values
        if not is_code and scanned.numeric().sum() * 2 > (~absent).sum():
            column = Column(cells.header, "")
            problem = self._describe(cells, unread, lambda i: self._why(scanned, i, column), 3)
            self.mistyped[cells.header] = "\n".join(problem)
            self.raw.warnings.append(f"{' '.join(problem)} The column was kept as text.")
            return self._text(cells, absent)
        self._warn(cells, absent & cells.filled(), "was taken as text, and not as a missing value.")
        return self._text(cells, ~cells.filled())

    def _text(self, cells: Cells, absent: np.ndarray) -> np.ndarray:
        coded = cells.distinct
        # A Mac may store "å" as two code points; it is the same letter.
        names = [unicodedata.normalize("NFC", name) for name in coded.dictionary.to_pylist()]
        if self.raw.code_page:
            self.raw.warnings += self.raw.code_page.vouch(self._place(cells), names)
        labels = np.array(names, dtype=object)[coded.indices.to_numpy()]
        stored = ~np.isnan(cells.stored)
        numbers, index = np.unique(cells.stored[stored], return_inverse=True)
        labels[stored] = np.array([as_text(number) for number in numbers], dtype=object)[index]
        labels[absent] = np.nan
        return labels

    def _why(
        self, scanned: Numerals, i: int, column: Column, coded: np.ndarray | None = None
    ) -> str:
        if self.mark is None and scanned.either[i]:
            text = scanned.cells.shown(i)
            decimal, whole = text.replace(",", "."), text.replace(",", "").replace(".", "")
            return (
                f"which may be {decimal} or {whole}, and nothing in the file settles the decimal "
                f"mark. Write {whole}, or {text}0"
            )
        if self.mark and scanned.valid[OTHER[self.mark]][i] and not scanned.valid[self.mark][i]:
            return f"but the other numbers in the file have a decimal {MARK_NAMES[self.mark]}"
        bounds = {"above": column.above, "at least": column.at_least, "at most": column.at_most}
        allowed = " and ".join(
            f"{word} {bound:g}" for word, bound in bounds.items() if bound is not None
        )
        allowed = f"of {allowed}" if allowed.startswith("at") else allowed
        code = "a code for a missing value; " if coded is not None and coded[i] else ""
        return f"{code}expected a {'whole ' * (column.kind == 'integer')}number {allowed}".strip()

    def _note_thousands(self, scanned: Numerals) -> None:
        """Among decimal points, "1,234" may as well be a slip as a thousand."""
        if self.mark and scanned.either.any():
            separated = (
                scanned.cells.matches(f".*[{OTHER[self.mark]}].*") & scanned.valid[self.mark]
            )
            if not (separated & ~scanned.either).any():
                self._warn(
                    scanned.cells,
                    separated,
                    f"was read as thousands, because other numbers in the file have a decimal "
                    f"{MARK_NAMES[self.mark]}.",
                )

    def _note_unit(self, cells: Cells, values: np.ndarray, column: Column) -> None:
        seen = values[np.isfinite(values) & (values != 0)]
        if not column.usual or not len(seen):
            return
        (low, high), typical = column.usual, np.median(seen)
        usual = f"the usual {low:g} to {high:g} {column.unit}".strip()
        if not low <= typical <= high:
            self.raw.warnings.append(
                f"{self._place(cells)}: a typical value is {typical:.4g}, outside {usual}. "
                "Check the unit."
            )
        elif high > 0:
            self._warn(cells, values > STRAY * high, f"is far above {usual}. Check the unit.")

    def _place(self, cells: Cells, i: int | None = None) -> str:
        if i is None:
            return f"{self.raw.where}, column {quote(cells.header)}"
        return f"{self.raw.where}, row {self.raw.rows[i]}, column {quote(cells.header_at(i))}"

    def _warn(self, cells: Cells, where: np.ndarray, text: str) -> None:
        if count := int(where.sum()):
            i = int(where.argmax())
            more = f" (and {count - 1:,} more)" * (count > 1)
            self.raw.warnings.append(
                f"{self._place(cells, i)}: {quote(cells.shown(i))}{more} {text}"
            )

    def _fault(self, cells: Cells, bad: np.ndarray, why: Callable[[int], str]) -> None:
        self.faulty.append(self.raw.rows[bad])
        self.raw.faults += self._describe(cells, bad, why, MOST)

    def _describe(
        self, cells: Cells, bad: np.ndarray, why: Callable[[int], str], most: int
    ) -> list[str]:
        index = np.flatnonzero(bad)
        lines = [
            f"{self._place(cells, i)}: found "
            f"{quote(cells.shown(i)) if cells.shown(i) else 'an empty cell'}, {why(i)}."
            for i in index[:most]
        ]
        if rest := np.unique(self.raw.rows[index[most:]]).tolist():
            lines.append(f"{self._place(cells)}: there are more faults, in {rows_named(rest)}.")
        return lines


def _bounds(column: Column) -> list[tuple[float, np.ufunc]]:
    tests = (
        (column.above, np.greater),
        (column.at_least, np.greater_equal),
        (column.at_most, np.less_equal),
    )
    return [(bound, test) for bound, test in tests if bound is not None]
