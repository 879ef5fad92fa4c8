"""From group means to the consumption of a stock (equations A6 to A9)."""

import pandas as pd

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.models.columns import describe, numbers, require_unique
from helpers.models.evacuation.digestion import Digestion, warming

CELL = ["year", "area", "age"]
CAPELIN = Digestion()
WINTER_HOURS = 2160.0
SHARE_TOLERANCE = 0.03  # for shares that were rounded when they were typed


def surroundings(
    groups: pd.DataFrame, abundance: pd.DataFrame, temperature: pd.DataFrame
) -> tuple[Array, Array]:
    """For each group, the millions of cod of its age and area, and the area's mean of e^(cT)."""
    require_unique(abundance, CELL)
    require_unique(temperature, ["year", "area", "month"])
    months = temperature.assign(warmth=warming(numbers(temperature, "temperature")))
    tables = {
        "abundance": (
            CELL,
            abundance[CELL].assign(value=numbers(abundance, "numbers_millions", negative=False)),
        ),
        "temperature": (
            CELL[:2],
            months.groupby(CELL[:2], as_index=False).agg(value=("warmth", "mean")),
        ),
    }
    found = []
    for name, (key, table) in tables.items():
        joined = groups[key].merge(table, how="left")
        if len(missing := joined.loc[joined["value"].isna(), key].drop_duplicates()):
            raise InputError(
                f'The table "{name}" has no row for {describe(missing)}, which has stomachs.'
            )
        found.append(joined["value"].to_numpy())
    return found[0], found[1]


def consumption(
    groups: pd.DataFrame,
    abundance: pd.DataFrame,
    temperature: pd.DataFrame,
    digestion: Digestion = CAPELIN,
    overlap_hours: float = WINTER_HOURS,
) -> pd.DataFrame:
    """year, area, age, numbers_millions, kg_per_cod and tonnes, wherever there are stomachs.

    The tables have the columns of the chapter ``empirical-consumption``.
    """
    require_unique(groups, [*CELL, "length_class"])
    share, fraction, stomach = (
        numbers(groups, name, negative=False) for name in ("share", "prey_fraction", "stomach_g")
    )
    millions, warmth = surroundings(groups, abundance, temperature)
    rate = digestion.intake_g_per_hour(
        fraction, stomach, numbers(groups, "weight_g", positive=True), warmth
    )
    parts = groups[CELL].assign(
        share=share, numbers_millions=millions, kg=share * rate * overlap_hours / 1000
    )
    cells = parts.groupby(CELL, as_index=False).agg(
        share=("share", "sum"),
        numbers_millions=("numbers_millions", "first"),
        kg_per_cod=("kg", "sum"),
    )
    if len(wrong := cells.loc[(cells["share"] - 1).abs() > SHARE_TOLERANCE, [*CELL, "share"]]):
        raise InputError(
            f"The shares of an age's length classes must add up to 1, but: {describe(wrong.round(3))}."
        )
    return cells.drop(columns="share").assign(
        tonnes=1000 * cells["numbers_millions"] * cells["kg_per_cod"]
    )
