"""From single stomachs to group means, and the sampling error that comes with them."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.inference.resampling import Resamples, bootstrap
from helpers.models.columns import describe, numbers
from helpers.models.evacuation.digestion import Digestion, warming
from helpers.models.evacuation.totals import CAPELIN, CELL, WINTER_HOURS, surroundings

CLASS_CM = 5.0
FEWEST_UNITS = 5  # with fewer to draw from, an interval is too narrow
GROUP = [*CELL, "length_class"]


def _classified(stomachs: pd.DataFrame, class_cm: float) -> pd.DataFrame:
    over = numbers(stomachs, "prey_g", negative=False) > numbers(
        stomachs, "stomach_g", negative=False
    ) * (1 + 1e-6)
    if over.any():
        rows = stomachs.loc[over, [*CELL, "stomach_g", "prey_g"]]
        raise InputError(
            f"prey_g is part of stomach_g and cannot exceed it, but: {describe(rows)}."
        )
    lengths = numbers(stomachs, "length_cm", positive=True)
    return stomachs.assign(length_class=class_cm * np.floor(lengths / class_cm))


def group_means(stomachs: pd.DataFrame, class_cm: float = CLASS_CM) -> pd.DataFrame:
    """The table ``groups`` from the table ``stomachs``, with the count of ``stomachs`` in each.

    Empty stomachs count in the means, and the sample's lengths give the classes their shares.
    """
    groups = (
        _classified(stomachs, class_cm)
        .groupby(GROUP, as_index=False)
        .agg(
            stomachs=("weight_g", "size"),
            weight_g=("weight_g", "mean"),
            stomach_g=("stomach_g", "mean"),
            prey_g=("prey_g", "mean"),
        )
    )
    return groups.drop(columns="prey_g").assign(
        share=groups["stomachs"] / groups.groupby(CELL)["stomachs"].transform("sum"),
        prey_fraction=(groups["prey_g"] / groups["stomach_g"]).fillna(0.0),
    )


def daily_by_length(stomachs: pd.DataFrame, digestion: Digestion, class_cm: float) -> pd.DataFrame:
    """``group_means`` by length alone, with the food and the prey that one cod eats in a day.

    Each stomach has its own ``temperature``.
    """
    classes = group_means(stomachs.assign(year=0, area="", age=0), class_cm)
    warmth = stomachs["temperature"].map(warming).groupby(stomachs["length_cm"] // class_cm).mean()
    food = 24 * digestion.intake_g_per_hour(1, classes["stomach_g"], classes["weight_g"], warmth)
    return classes.assign(food_g_per_day=food, prey_g_per_day=food * classes["prey_fraction"])


def sampling_units(stomachs: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Each stomach's unit, and each unit's stratum; the units of a stratum are numbered in a row.

    The units are the hauls of a year and area or, without hauls, the stomachs of an age there.
    """
    strata, unit = (
        (CELL[:2], stomachs["haul"]) if "haul" in stomachs else (CELL, range(len(stomachs)))
    )
    table = stomachs[strata].assign(unit=unit)
    units = table.groupby([*strata, "unit"]).ngroup().to_numpy()
    stratum = np.empty(units.max() + 1, dtype=int)
    stratum[units] = table.groupby(strata).ngroup()
    return units, stratum


def thin_samples(stomachs: pd.DataFrame) -> int:
    """How many strata have too few units for the bootstrap."""
    return int(np.sum(np.bincount(sampling_units(stomachs)[1]) < FEWEST_UNITS))


def typical_error(totals: pd.DataFrame) -> float:
    """The median half-width of the intervals, as a share of the tonnes."""
    return float(((totals["high"] - totals["low"]) / totals["tonnes"]).dropna().median() / 2)


def copier(stomachs: pd.DataFrame) -> Callable[[np.random.Generator], np.ndarray]:
    """A function that draws one resample, as the number of copies of each stomach."""
    units, stratum = sampling_units(stomachs)
    sizes = np.bincount(stratum)
    first = (np.cumsum(sizes) - sizes)[stratum]
    return lambda rng: np.bincount(first + rng.integers(sizes[stratum]), None, len(stratum))[units]


def resample_tonnes(
    stomachs: pd.DataFrame,
    abundance: pd.DataFrame,
    temperature: pd.DataFrame,
    draws: int,
    rng: np.random.Generator,
    digestion: Digestion = CAPELIN,
    overlap_hours: float = WINTER_HOURS,
    class_cm: float = CLASS_CM,
) -> Resamples:
    """Bootstrap the tonnes of each year and age, in sorted order.

    Where the table has a column ``haul``, whole hauls are drawn, because cod that are caught
    together have eaten alike. A draw that leaves an age without stomachs in an area fails for it.
    """
    groups = group_means(stomachs, class_cm)
    group = _classified(stomachs, class_cm).groupby(GROUP).ngroup().to_numpy()
    cell, total = (groups.groupby(key).ngroup().to_numpy() for key in (CELL, ["year", "age"]))
    millions, warmth = surroundings(groups, abundance, temperature)
    draw = copier(stomachs)
    columns = [stomachs[name].to_numpy(dtype=float) for name in ("weight_g", "stomach_g", "prey_g")]

    def statistic(rng: np.random.Generator) -> Array:
        copies = draw(rng)
        count = np.bincount(group, copies)
        with np.errstate(invalid="ignore"):
            weight, stomach, prey = (
                np.bincount(group, copies * values) / count for values in columns
            )
            rate = np.nan_to_num(
                digestion.intake_g_per_hour(prey / stomach, stomach, weight, warmth)
            )
            share = count / np.bincount(cell, count)[cell]
        return np.bincount(total, share * rate * millions * overlap_hours).astype(float)

    return bootstrap(statistic, total.max() + 1, draws, rng)
