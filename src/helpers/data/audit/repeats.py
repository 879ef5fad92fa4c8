"""Values that were copied or filled in, known by repeating more than rounding can explain.

Each rule works out the chance of the repeat, from how finely the values are given and how much
they vary. A series that is constant or straight throughout is an assumption that its owner knows
of, and is left alone.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from helpers.data.audit.finding import Finding, Kind, numeric, place
from helpers.inference.arrays import Array
from helpers.words import count, listing, plural, years

CHANCE = 1e-4  # of a false alarm from one rule in one column
FEWEST_VALUES = 6  # different ones, to judge how much a series varies
# Natural mortality is set by convention, and the rest are a survey's design.
ASSUMED = {"year", "m", "cell_km2", "suitability"}
SHARES = {"mature", "svalbard", "share", "prey_fraction"}
GROUPS = ("area", "month", "age")
MARKS: dict[int, tuple[Kind, str]] = {
    1: ("copied", "exactly repeats an earlier year"),
    2: ("filled in", "has one and the same value"),
    3: ("filled in", "lies on an exactly straight line"),
}

Mask = NDArray[np.bool_]


def _rounding(values: Array, reach: int) -> Array:
    """The finest last digit among each value and ``reach`` different ones on either side of it.

    A long series is often coarser in its early years, and hauls come from several instruments.
    """
    steps = 10.0 ** np.arange(-9, 4)
    parts = values[:, None] / steps
    own = np.where(np.abs(parts - np.rint(parts)) < 1e-6, steps, 0).max(axis=1)
    changed = np.r_[True, np.diff(values) != 0]
    finest = sliding_window_view(np.pad(own[changed], reach, "edge"), 2 * reach + 1).min(axis=1)
    distinct = np.unique(values)
    gaps = np.diff(distinct)
    gaps = gaps[gaps > 1e-9 * np.abs(distinct[1:])]
    return np.maximum(finest[np.cumsum(changed) - 1], gaps.min() if gaps.size else math.inf)


def _spread(values: Array) -> float:
    """The interquartile range of the different values, which a repeat cannot shrink."""
    distinct = np.unique(values)
    return float(distinct[3 * len(distinct) // 4] - distinct[len(distinct) // 4])


def _tie_chance(values: Array, spread: float, share: bool = False, reach: int = 2) -> Array:
    """The chance of meeting each value again, if values differ by about ``spread``.

    Rounding makes ties common near zero, and near one for a share.
    """
    room = np.minimum(np.minimum(values, 1 - values) if share else np.abs(values), spread)
    step = _rounding(values, reach)
    return np.divide(step, room, out=np.ones(len(values)), where=room > step)


def _recurring(values: Array, tests: int, share: bool = False, reach: int = 2) -> Mask:
    """Which values come more often than chance allows. The mean of the rest is the more suspect."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    if np.sum(counts == 1) < FEWEST_VALUES or counts.max() == 1:
        return np.zeros(len(values), bool)
    size, times, spread = len(values), counts[which], _spread(values)
    tie = _tie_chance(values, spread, share, reach)
    rest = (values.sum() - times * values) / (size - times)
    central = np.clip(2 * np.abs(values - rest) / spread, tie / size, 1)
    log_ways = np.cumsum(np.log(np.arange(size, 0, -1) / np.arange(1, size + 1)))[times - 1]
    log_chance = log_ways + (times - 1) * np.log(tie) + np.log(central)
    suspect = np.bincount(which, log_chance) / counts < math.log(CHANCE / tests)
    return (times > 1) & suspect[which]


def _paired(values: Array) -> Mask:
    """Ties that are each possible by chance, where there are far too many of them."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    if len(counts) < FEWEST_VALUES:
        return np.zeros(len(values), bool)
    partners = len(values) * _tie_chance(values, _spread(values), reach=0)  # by chance
    rare = partners < 0.2
    tied = rare & (counts[which] > 1)
    return tied & (tied.sum() > 3 * partners[rare].sum() + 10)


def _unlikely_runs(same: Mask, tie: Array, cells: int) -> Mask:
    """The members of each unbroken run of ``same`` that is too long for chance."""
    run = np.cumsum(~same)
    return same & (np.bincount(run, np.log(tie) * same)[run] < math.log(CHANCE / cells))


def _marks(year: Array, values: Array, share: bool, cells: int) -> tuple[NDArray[Any], Array]:
    """For one series, the key in ``MARKS`` of each value (or 0), and its chance of a tie."""
    slope = np.diff(values) / np.diff(year)
    flat, straight = np.r_[False, slope == 0], np.zeros(len(values), bool)
    straight[1:-1] = (np.abs(np.diff(slope)) <= 1e-9 * np.abs(values).max()) & (slope[1:] != 0)
    if min(np.sum(~straight & ~flat), len(np.unique(values))) < FEWEST_VALUES:
        return np.zeros(len(values), int), np.ones(len(values))
    usual_step = float(np.median(np.abs(slope[slope != 0])))
    tie = _tie_chance(values, min(2 * usual_step, _spread(values)), share)
    copies = _unlikely_runs(flat, tie, cells)
    constant = _recurring(values, cells // len(values), share) & ~np.isin(values, values[copies])
    return np.select([copies, constant, _unlikely_runs(straight, tie, cells)], list(MARKS)), tie


def _pasted_years(year: Array, group: Array, values: Array, tie: Array) -> Mask:
    """A whole year pasted once is enough, as every group then ties."""
    seen, pasted = set(), np.zeros(len(year), bool)
    parts = pd.Series(year).groupby(year).indices
    for rows in parts.values():
        content = group[rows].tobytes() + values[rows].tobytes()
        unlikely = np.log(tie[rows]).sum() < math.log(CHANCE / len(parts) ** 2)
        pasted[rows] = content in seen and len(rows) > 1 and unlikely
        seen.add(content)
    return pasted


def by_year(table: pd.DataFrame) -> Iterator[Finding]:
    """Years that repeat an earlier one, share one stand-in value, or lie on a straight line."""
    groups = [column for column in GROUPS if column in table]
    if not numeric(table, "year") or table.duplicated(["year", *groups]).any():
        return
    ordered = table.dropna(subset="year").sort_values([*groups, "year"])
    labels = ordered.groupby(groups, dropna=False).ngroup() if groups else 0 * ordered["year"]
    for column in table:
        if column in ASSUMED or column in groups or not numeric(table, column):
            continue
        known = ordered[column].notna()
        year, group, values = (
            each[known].to_numpy(float) for each in (ordered["year"], labels, ordered[column])
        )
        marks, tie = np.zeros(len(values), int), np.ones(len(values))
        for rows in pd.Series(group).groupby(group).indices.values():
            if len(rows) >= FEWEST_VALUES:
                found = _marks(year[rows], values[rows], column in SHARES, len(values))
                marks[rows], tie[rows] = found
        marks[_pasted_years(year, group, values, tie)] = 1
        for mark in sorted(set(marks) - {0}):
            kind, what = MARKS[mark]
            suspects = ordered[known][marks == mark].sort_index()
            where = years(set(suspects["year"].astype(int)))
            if "age" in table and (ages := set(suspects["age"])) != set(table["age"]):
                where += f", at {plural(len(ages), 'age')} {listing(sorted(ages))}"
            text = f"The column {column} {what} in {where}, so it looks {kind}."
            yield Finding(kind, column, text, tuple(suspects.index.tolist()))


def copied_hauls(table: pd.DataFrame) -> Iterator[Finding]:
    """Hauls with the same position and the same catch, under two names."""
    catches = [column for column in ("prey_kg", "cod_kg", "density") if numeric(table, column)]
    if catches and numeric(table, "lon", "lat"):
        where = [column for column in ("year", "lon", "lat") if column in table]
        if "haul_id" not in table and table.duplicated(where).mean() > 0.5:
            return  # these rows are single fish, which may well be alike
        twice = table.drop(columns="haul_id", errors="ignore").duplicated()
        if len(rows := table.index[twice & (table[catches] > 0).any(axis=1)]):
            text = (
                f"The place and the catch of an earlier haul come again in "
                f"{count(len(rows), 'row')}, first in {place(table, rows[0])}."
            )
            yield Finding("copied", catches[0], text, tuple(rows.tolist()))


def shared_temperatures(table: pd.DataFrame) -> Iterator[Finding]:
    """One temperature at many places, as when it comes from the nearest probe or is a mean."""
    if numeric(table, "lon", "lat", "temperature"):
        survey = [column for column in ("year", "period") if column in table]
        places = table.dropna(subset="temperature").drop_duplicates([*survey, "lon", "lat"])
        surveys = places.groupby(survey or np.zeros(len(places))).indices
        warmth, shared = places["temperature"].to_numpy(float), np.zeros(len(places), bool)
        for rows in surveys.values():
            shared[rows] = _recurring(warmth[rows], len(surveys), reach=0) | _paired(warmth[rows])
        if shared.any():
            text = (
                f"At {shared.sum():,} of {len(places):,} places the temperature is that of another, "
                "to more digits than chance allows. It looks filled in."
            )
            yield Finding("filled in", "temperature", text, tuple(places.index[shared].tolist()))


RULES = (by_year, copied_hauls, shared_temperatures)
