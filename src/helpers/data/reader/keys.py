"""Years and ages as people write them down a column: two digits, plus groups and totals."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from helpers.data.reader import numerals
from helpers.data.reader.cells import Cells, RawTable
from helpers.data.reader.messages import quote, rows_named

YEAR_NAMES = ("year", "yr", "yy", "år", "aar", "год")
# A plus group with no age, and what may follow the age of one. R writes "+" as a point.
PLUS_GROUP = r"\+? ?(?:gp|grp|pg|pluss?[ _.-]?(?:gp|gr|grp|group|gruppe)?|older) ?\+?|\+"
AND_OLDER = rf"{PLUS_GROUP}|p|(?:and|or|&)[ _.]?(?:older|over|above|up|more)"
PIVOT = 50  # a two-digit year from here on is in the 1900s
NOT_MEASURED = 20  # years that lie between the end of a series and its start a century later


def full_years(values: np.ndarray, cells: Cells) -> tuple[np.ndarray, str]:
    """Give two-digit years a century where they would sort wrongly without, and say so."""
    years = np.unique(values[np.isfinite(values)])
    short = years[(years >= 0) & (years < 100)]
    if not len(short) or (years != np.round(years)).any():
        return values, ""
    early, late = short[short < PIVOT], short[short >= PIVOT]
    wraps = (
        len(early) and len(late) and late[0] - early[-1] > max(NOT_MEASURED, 100 - np.ptp(short))
    )
    if (wraps and years[-1] < 100) or (len(years) > len(short) and years[len(short)] >= 1900):
        full = values + np.where(values < PIVOT, 2000, np.where(values < 100, 1900, 0))
        return full, (
            f"two-digit years were given a century, so the years run from {np.nanmin(full):.0f} "
            f"to {np.nanmax(full):.0f}. If that is wrong, write all four digits."
        )
    if years[-1] < 100 and (years[0] >= PIVOT or cells.matches(r"0\d").any()):
        return values, (
            f"the years have two digits, and count as the years {years[0]:.0f} to {years[-1]:.0f}. "
            "Write all four digits if they are to meet another table's."
        )
    return values, ""


def spelt_ages(raw: RawTable, at: int) -> RawTable:
    """Write "Age 3" as 3, "5 and older" as 5+, and a plus group with no age as the next age."""
    cells = raw.columns[at]
    text = pc.replace_substring_regex(cells.text, r"(?i)^age[ _]?(\d)", r"\1")
    for pattern in (rf"(?i)^(\d+) ?(?:{AND_OLDER})$", r"^(?:>=|≥) ?(\d+)$"):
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
    return replace(raw, columns=[*raw.columns[:at], cells, *raw.columns[at + 1 :]])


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
    before = r"(?i)(.*?)[\s_.]*(?:age|(?<![a-z])[ax])?[\s_.]*"
    if re.fullmatch(r"(?:X\.|\.\.+)\d+", header):  # R's names for columns that had none
        return None
    if found := re.fullmatch(
        rf"{before}(>=|≥|>)? ?(?<![\d.,])(\d{{1,3}})(?:\.0)?[\s_]*(?:yr|years?|(\.|\.?(?:{AND_OLDER})))?",
        header,
    ):
        return found[1], int(found[3]) + (found[2] == ">"), bool(found[2] or found[4])
    if found := re.fullmatch(rf"{before}(?:{PLUS_GROUP})\.?", "+" if header == "X." else header):
        return found[1], None, True
    return None
