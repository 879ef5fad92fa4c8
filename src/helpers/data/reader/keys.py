"""Years and ages as people write them down a column: two digits, plus groups and totals."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from helpers.data.reader import numerals
from helpers.data.reader.cells import Cells, RawTable
from helpers.data.reader.messages import quote, rows_named

YEAR_NAMES = ("year", "yr", "yy", "år", "aar", "год")
# A plus group with no age, and what may follow the age of one. R writes "+" as a point.
PLUS_GROUP = r"\+? ?(?:gp|grp|pg|pluss?[ _.-]?(?:gp|gr|grp|group|gruppe)?|older) ?\+?|\+"
AND_OLDER = rf"{PLUS_GROUP}|p|(?:and|or|&)[ _.]?(?:older|over|above|up|more)"
PIVOT = 45  # with nothing else to go by, a two-digit year from here on is in the 1900s
NOT_MEASURED = 20  # years that lie between the end of a series and its start a century later
# A year as "'98" or with a footnote's star, a winter as "1998/99", and a date.
SPELT_YEAR = re.compile(
    r"['’]?(\d{4}|\d\d)(?: ?\*+| ?[-–/] ?(\d{4}|\d\d))?|(\d{4})-\d\d-\d\d(?:[ T][\d:.]+Z?)?"
    r"|\d\d?[./]\d\d?[./](\d{4})"
)


def full_years(values: np.ndarray, cells: Cells) -> tuple[np.ndarray, str]:
    """Give two-digit years a century where they would sort wrongly without, and say so."""
    in_order = pd.unique(values[np.isfinite(values)])
    short, long = np.sort(in_order[(in_order >= 0) & (in_order < 100)]), in_order[in_order >= 100]
    if not len(short) or (in_order != np.round(in_order)).any():
        return values, ""
    # On a dial of 100 years, the series starts after its widest gap.
    gaps = np.diff(short, prepend=short[-1] - 100)
    is_sorted = abs(np.sign(np.diff(in_order)).sum()) == len(in_order) - 1
    if len(long) and long.min() >= 1900:
        century = 100 * np.round((np.median(long) - values) / 100)
    elif not len(long) and gaps.argmax() and (gaps.max() > NOT_MEASURED or not is_sorted):
        century = np.where(values < short[gaps.argmax()], 2000, 1900)
    elif not len(long) and (short[0] >= PIVOT or cells.matches(r"0\d").any()):
        return values, (
            f"the years have two digits, and count as the years {short[0]:.0f} to {short[-1]:.0f}. "
            "Write all four digits if they are to meet another table's."
        )
    else:
        return values, ""
    full = np.where((values >= 0) & (values < 100), values + century, values)
    return full, centuries_given(full)


def centuries_given(years: np.ndarray) -> str:
    return (
        f"two-digit years were given a century, so the years run from {np.nanmin(years):.0f} to "
        f"{np.nanmax(years):.0f}. If that is wrong, write all four digits."
    )


def with_centuries(names: Sequence[str]) -> list[str]:
    """Headers that run on from a number too high for an age are years.

    >>> with_centuries(["Age", "X98", "X99", "X00"]), with_centuries(["Year", "10", "11"])
    (['Age', '1998', '1999', '2000'], ['Year', '10', '11'])
    """
    found = {i: m[1] for i, name in enumerate(names) if (m := re.fullmatch(r"[X']?(\d\d?)", name))}
    short = {i: int(digits) for i, digits in found.items()}
    first, second, *_ = [*short.values(), 0, 0]
    if len(short) < 2 or first < PIVOT or second != (first + 1) % 100:
        return list(names)
    return [
        str(1900 + first + (short[i] - first) % 100) if i in short else name
        for i, name in enumerate(names)
    ]


def spelt_years(raw: RawTable, at: int) -> RawTable:
    """Take the year of a date, and the first year of a winter such as 1998/99."""
    cells = raw.columns[at]
    if not cells.matches(r"['’]\d.*|\d.*[-–/*].*|\d+\.\d+\.\d+").any():
        return raw
    texts = cells.distinct.dictionary.to_pylist()
    years = [_year_in(text) for text in texts]
    if changed := next(((a, b) for a, b in zip(texts, years, strict=True) if a != b), None):
        raw.warnings.append(
            f"{raw.where}, column {quote(cells.header)}: {quote(changed[0])} was read as the year "
            f"{changed[1]}, and others like it in the same way."
        )
    return raw.with_column(at, replace(cells, text=pa.array(years).take(cells.distinct.indices)))


def _year_in(text: str) -> str:
    # An hour on New Year's Eve may be midnight in another time zone.
    found = None if re.match(r"\d{4}-12-31.", text) else SPELT_YEAR.fullmatch(text)
    if not found or (found[2] and (int(found[2]) - int(found[1])) % 100 != 1):
        return text
    return found[1] or found[3] or found[4]


def spelt_ages(raw: RawTable, at: int) -> RawTable:
    """Write "Age 3" as 3, "5 and older" as 5+, and a plus group with no age as the next age."""
    cells = raw.columns[at]
    text = pc.replace_substring_regex(cells.text, r"(?i)^(?:age|alder)[ _-]?(\d)", r"\1")
    for pattern in (rf"(?i)^(\d+) ?(?:{AND_OLDER})$", r"^(?:>=|≥|\+) ?(\d+)$"):
        text = pc.replace_substring_regex(text, pattern, r"\1+")
    cells = replace(cells, text=text)
    if (unnumbered := cells.matches(f"(?i){PLUS_GROUP}")).any():
        ages = numerals.scan(cells).read(".")
        if np.isfinite(ages).any():
            age, first = f"{np.nanmax(ages) + 1:g}", cells.shown(int(unnumbered.argmax()))
            raw.warnings.append(
                f"{raw.where}: the plus group {quote(first)} was read as age {age}."
            )
            cells = replace(cells, text=pc.if_else(unnumbered, f"{age}+", text))
    return raw.with_column(at, cells)


def is_total(ages: pd.Series, plus: np.ndarray, group: np.ndarray) -> np.ndarray:
    """Where an age with a plus, such as 2+ after 3 and 4, adds up ages that its group also has."""
    oldest = ages.where(~plus).groupby(group).transform("max")
    earlier = ages.where(plus).groupby(group).cummax()
    return plus & ((ages < oldest) | (oldest.notna() & (ages < earlier))).to_numpy()


def without_totals(raw: RawTable, at: int, others: list[int]) -> RawTable:
    """Leave out the rows that add up several ages. ``others`` are the rest of the table's key."""
    cells = raw.columns[at]
    if not (plus := cells.matches(r"\d+\+")).any():
        return raw
    group = np.zeros(len(plus), int)
    for other in (raw.columns[i] for i in others):
        for codes in (other.distinct.indices.to_numpy(), pd.factorize(other.stored)[0] + 1):
            group = pd.factorize(group * (len(plus) + 1) + codes)[0]
    totals = is_total(pd.Series(numerals.scan(cells, plus_groups=True).read(".")), plus, group)
    if totals.any():
        raw.warnings.append(
            f"{raw.where}, {rows_named(np.unique(raw.rows[totals]).tolist())}: left out the age "
            f"{quote(cells.shown(int(totals.argmax())))}, which adds up ages that have rows of "
            "their own."
        )
    return raw.keep(~totals)


def age_of(header: str) -> tuple[str, int | None, bool] | None:
    """What precedes the age in a header, the age, and whether it is a plus group.

    >>> age_of("weight_kg_3"), age_of("X10."), age_of("X.gp"), age_of("Total")
    (('weight_kg', 3, False), ('', 10, True), ('', None, True), None)
    """
    before = r"(?i)(.*?)[\s_.]*(?:(?:age|alder)-?|(?<![a-z])[ax])?[\s_.]*"
    years = r"(?:[\s_.-]*(?:yrs?|years?|y|år|gr|group|gruppe)\b)?"
    if re.fullmatch(r"(?:X\.|\.\.+)\d+", header):  # R's names for columns that had none
        return None
    if found := re.fullmatch(
        rf"{before}(>=|≥|>|\+)? ?(?<![\d.,])(\d{{1,3}})(?:\.0)?{years}[\s_]*"
        rf"(\.|\.?(?:{AND_OLDER}))?{years}\**",
        header,
    ):
        return found[1], int(found[3]) + (found[2] == ">"), bool(found[2] or found[4])
    if found := re.fullmatch(rf"{before}(?:{PLUS_GROUP})\.?", "+" if header == "X." else header):
        return found[1], None, True
    return None
