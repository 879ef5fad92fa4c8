"""From cells to the values of one column, with every fault and doubt put into words."""

import json
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from helpers.data.mapping import TableMapping
from helpers.data.reader import codes, headers, keys, mapped, numerals
from helpers.data.reader.cells import EXACT, Cells, RawTable, as_text
from helpers.data.reader.messages import MOST, listed, quote, rows_named, with_mapping
from helpers.data.reader.numerals import MARK_NAMES, OTHER, Numerals
from helpers.data.schema import Column

TAKEN = "was taken as a missing value."
AS_TEXT = "was taken as text, and not as a missing value."
FEW_COLUMNS = 3  # with such cells in more, one warning speaks for them all
STRAY = 100  # a single value this many times the usual is a slip of the unit


@dataclass
class Converter:
    """Converts the columns of one table, and notes faults and warnings on it.

    ``mistyped`` describes the columns outside the schema that would be numbers but for a few cells.
    ``advice`` says what to do about the faults.
    """

    raw: RawTable
    mark: str | None
    mapping: TableMapping
    advice: list[str] = field(default_factory=list)
    faulty: list[np.ndarray] = field(default_factory=list)
    mistyped: dict[str, str] = field(default_factory=dict)
    noted: dict[str, list[str]] = field(default_factory=lambda: {TAKEN: [], AS_TEXT: []})

    def numbers(self, scanned: Numerals, column: Column) -> np.ndarray:
        cells, typed = scanned.cells, scanned.read(self.mark)
        values = self._converted(typed, cells, column.name)
        allowed = np.isfinite(values)
        if column.kind == "integer":
            with np.errstate(invalid="ignore"):
                allowed &= (values == np.round(values)) & (np.abs(values) <= EXACT)
        for bound, holds in _bounds(column):
            allowed &= holds(values, bound)
        coded, doubtful = self._codes(typed, column.name)
        if not column.gaps:  # to refuse a table takes more than to leave out a value
            certain = coded & codes.nines(typed)
            coded, doubtful = certain, doubtful | (coded & ~certain)
        if self.mapping.codes(column.name) != []:
            coded |= codes.usual(typed) & ~allowed & (typed != -1)
        good, absent = allowed & ~coded, numerals.missing(cells) | coded
        bad = ~good & ~(absent & column.gaps)
        self._fault(cells, bad, lambda i: self._why(scanned, i, column, coded))
        self._advise(cells, column, bad & absent, bad & (typed == 0))
        values[~good] = np.nan
        self._note_codes(cells, typed, coded & column.gaps, doubtful & good)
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

    def further(self, columns: dict[str, Numerals]) -> dict[str, Any]:
        """The columns that the schema does not describe."""
        before = len(self.raw.warnings)
        values = {name: self._other(name, scanned) for name, scanned in columns.items()}
        for kind, names in self.noted.items():
            new = self.raw.warnings[before:]
            if len(notes := [text for text in new if kind in text]) > FEW_COLUMNS:
                self.raw.warnings[before:] = [text for text in new if kind not in text]
                columns_named = listed([quote(name) for name in names], 60)
                self.raw.warnings.append(f"{notes[0]} There are such cells in {columns_named}.")
        return values

    def _other(self, name: str, scanned: Numerals) -> Any:
        """Numbers if it holds numbers, unless they were stored as categories, and else text."""
        cells = scanned.cells
        absent, values = numerals.missing(cells), scanned.read(self.mark)
        numbered = (scanned.numeric() | absent).all()
        if cells.levels and numbered and name not in self.mapping.scale:
            self._note_marks(cells, np.zeros(len(absent), bool))
            labels = self._text(cells, absent)
            levels = dict.fromkeys(unicodedata.normalize("NFC", level) for level in cells.levels)
            return pd.Categorical(labels, list(filter(None, levels))).remove_unused_categories()
        truth = cells.matches("(?i)true")
        if (absent | truth | cells.matches("(?i)false")).all():
            values = np.where(absent, np.nan, truth)
        is_code = cells.matches(r"0\d+|\d{16,}").any() and (absent | cells.matches(r"\d+")).all()
        is_code = is_code and not _is_year(name) and name not in self.mapping.scale
        unread = ~np.isfinite(values) & ~absent
        if not is_code and not unread.any():
            coded, doubtful = self._codes(values, name)
            self._note_codes(cells, values, coded, doubtful)
            self._note_thousands(scanned)
            values = self._converted(np.where(coded, np.nan, values), cells, name)
            whole = (values == np.round(values)) & (np.abs(values) <= EXACT)
            return values.astype("int64") if whole.all() else values
        column = Column(cells.header, "")
        if name in self.mapping.scale:
            self._fault(cells, unread, lambda i: self._why(scanned, i, column))
        elif not is_code and scanned.numeric().sum() * 2 > (~absent).sum():
            problem = self._describe(cells, unread, lambda i: self._why(scanned, i, column), 3)
            self.mistyped[name] = "\n".join(problem)
            self.raw.warnings.append(f"{' '.join(problem)} The column was kept as text.")
            return self._text(cells, absent)
        self._note_marks(cells, absent & cells.filled())
        return self._text(cells, ~cells.filled())

    def _note_marks(self, cells: Cells, marks: np.ndarray) -> None:
        """Among names, "NA" or -9 may be one of them."""
        marks = marks | cells.matches("-9+") | np.isin(cells.stored, codes.LOW)
        self.noted[AS_TEXT] += [cells.header] * bool(marks.any())
        self._warn(cells, marks, f"{AS_TEXT} To change that, name it under `missing`.")

    def _converted(self, typed: np.ndarray, cells: Cells, name: str) -> np.ndarray:
        values = mapped.scaled(typed, self.mapping.scale.get(name, 1.0))
        if _is_year(name):
            values, note = keys.full_years(values, cells)
            self.raw.warnings += [f"{self._place(cells)}: {note}"] * bool(note)
        return values

    def _codes(self, typed: np.ndarray, name: str) -> tuple[np.ndarray, np.ndarray]:
        """Where a number is surely a code for a missing value, and where it may be one."""
        if self.mapping.codes(name) == [] or name in self.mapping.constants:
            return np.zeros(len(typed), bool), np.zeros(len(typed), bool)
        return codes.apart(np.where(typed == 99, np.nan, typed) if _is_year(name) else typed)

    def _note_codes(
        self, cells: Cells, typed: np.ndarray, coded: np.ndarray, doubtful: np.ndarray
    ) -> None:
        self.noted[TAKEN] += [cells.header] * bool(coded.any())
        for code in np.unique(typed[coded]):
            remedy = f"If it is real, {with_mapping('missing: []')}."
            self._warn(cells, coded & (typed == code), f"{TAKEN} {remedy}")
        for code in np.unique(typed[doubtful]):
            self._warn(
                cells,
                doubtful & (typed == code),
                "stands apart from its column and is a usual code for a missing value, but was "
                f"used as a number. If it is a code, {with_mapping(f'missing: [{as_text(code)}]')}.",
            )

    def _advise(self, cells: Cells, column: Column, absent: np.ndarray, zero: np.ndarray) -> None:
        if absent.any() and not absent.all():
            marks = dict.fromkeys(cells.shown(i) for i in np.flatnonzero(absent)[:MOST])
            entry = f"missing: {{{column.name}: {json.dumps(list(marks), ensure_ascii=False)}}}"
            self.advice.append(
                f'To leave out the rows with no "{column.name}", {with_mapping(entry)}.'
                + f" To do without the column, add `--column {column.name}=`." * column.optional
            )
        if zero.any() and column.above == 0:
            self.advice.append(
                f'The model cannot use a zero in "{column.name}". '
                f"{column.if_zero or 'To leave out true zeros would make the rest look too high.'} "
                "If a zero only means that nothing was measured, "
                f"{with_mapping(f'missing: {{{column.name}: [0]}}')}."
            )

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
        text = f"{code}expected a {'whole ' * (column.kind == 'integer')}number {allowed}".strip()
        return text + " once it is scaled" * (column.name in self.mapping.scale)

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


def _is_year(name: str) -> bool:
    return headers.plain(name) in keys.YEAR_NAMES


def _bounds(column: Column) -> list[tuple[float, np.ufunc]]:
    tests = (
        (column.above, np.greater),
        (column.at_least, np.greater_equal),
        (column.at_most, np.less_equal),
    )
    return [(bound, test) for bound, test in tests if bound is not None]
