"""Values that no fish or sea can have. Each limit is generous, so that a warning is worth reading."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from helpers.data.audit.finding import Finding, numeric, place
from helpers.inference.arrays import Array
from helpers.models.evacuation.digestion import Digestion, warming
from helpers.words import count

CONDITION = (0.02, 10)  # 100 g/cm³; an eel is near 0.15, a cod 0.9 and a lumpfish 5
ODD_CONDITION = 4  # times that of the species, or as much less
ODD_WEIGHT = 8  # times that of the age, or as much less
FULLEST = 0.5  # of the body weight
GROWTH = 2  # of a year class in a year; less is within the error of a survey
FREEZING = -2.2  # °C; sea water freezes near −1.9
AMOUNTS = r".*_(g|kg|kt|cm|millions|billions)|density|eaten"
PARTS = {
    "maturing_biomass_kt": "biomass_kt",
    "prey_g": "stomach_g",
    "cod_kg": "predators_kg",
    "alive": "density",
}


def _found(
    table: pd.DataFrame, column: str, excess: pd.Series, what: str, form: str, *values: pd.Series
) -> Iterator[Finding]:
    """A finding for the rows whose ``excess`` is above 1, with the worst one's ``values``."""
    rows = excess.index[excess > 1]
    if len(rows):
        row = excess[rows].idxmax()
        lead = "The worst is" if len(rows) > 1 else "That is"
        worst = form.format(*(each[row] for each in values))
        text = f"In {count(len(rows), 'row')} {what}. {lead} {place(table, row)}: {worst}."
        yield Finding("impossible", column, text, tuple(rows.tolist()))


def _apart(value: pd.Series, usual: pd.Series | float) -> pd.Series:
    return np.maximum(value / usual, usual / value)


def most_eaten_kg(weight_kg: ArrayLike) -> Array:
    """What a cod could digest in 90 days at 4 °C, with a tenth of its weight always in its stomach.

    >>> round(1000 * float(most_eaten_kg(0.017)))
    87
    """
    weight_g = 1000 * np.asarray(weight_kg, dtype=float)
    per_hour = Digestion().intake_g_per_hour(1, weight_g / 10, weight_g, warming(4))
    return per_hour * 90 * 24 / 1000


def overfed(cod: pd.DataFrame) -> pd.DataFrame:
    """The rows whose ``consumption_kg`` is above that ceiling, with it in ``body_weights``."""
    rows = cod[cod["consumption_kg"] > most_eaten_kg(cod["weight_kg"])]
    return rows.assign(body_weights=rows["consumption_kg"] / rows["weight_kg"])


def overeating(table: pd.DataFrame) -> Iterator[Finding]:
    """More eaten in a winter than an ever full stomach can pass."""
    if numeric(table, "consumption_kg", "weight_kg"):
        eaten, weight = table["consumption_kg"], table["weight_kg"]
        most = pd.Series(most_eaten_kg(weight))
        yield from _found(
            table,
            "consumption_kg",
            eaten / most,
            "a cod eats more in a winter than it could digest",
            "a fish of {:,.0f} g eats {:,.0f} g, where about {:,.0f} g is the most",
            *(1000 * kg for kg in (weight, eaten, most)),
        )


def misshapen(table: pd.DataFrame) -> Iterator[Finding]:
    """A weight that does not go with the length, as when one of them is in another unit."""
    if numeric(table, "length_cm", "weight_g"):
        weight, length = table["weight_g"], table["length_cm"]
        # A survey lists the lengths that it did not catch too, with no weight.
        caught = table["numbers_billions"] > 0 if "numbers_billions" in table else True
        condition = (100 * weight / length**3).where(caught & (length > 0))
        possible = condition.clip(*CONDITION)
        species = table.get("species", pd.Series(0, table.index))
        usual = condition.where(condition == possible).groupby(species).transform("median")
        yield from _found(
            table,
            "weight_g",
            np.fmax(_apart(condition, possible), _apart(condition, usual) / ODD_CONDITION),
            "the weight does not go with the length",
            "{:g} g at {:g} cm",
            weight,
            length,
        )


def off_weight(table: pd.DataFrame) -> Iterator[Finding]:
    """A mean weight at age that is nothing like those of the other years."""
    if numeric(table, "weight_kg", "age"):
        weight = table["weight_kg"].where(table["weight_kg"] > 0)
        usual = weight.groupby(table["age"]).transform("median")
        yield from _found(
            table,
            "weight_kg",
            _apart(weight, usual) / ODD_WEIGHT,
            "the weight is far from that of the age in other years",
            "{:g} kg, where {:.3g} is usual",
            weight,
            usual,
        )


def overfull(table: pd.DataFrame) -> Iterator[Finding]:
    """A stomach that holds over half of the fish's own weight."""
    column = "stomach_g" if "stomach_g" in table else "prey_g"
    if numeric(table, column, "weight_g"):
        food, weight = table[column], table["weight_g"]
        if numeric(table, "length_cm"):  # a weight in another unit is reported once, as misshapen
            weight = weight.mask(100 * weight / table["length_cm"] ** 3 < CONDITION[0])
        if column == "prey_g" and "stomach_id" in table:  # a row for each prey in the stomach
            food = food.groupby(table["stomach_id"]).transform("sum")
        yield from _found(
            table,
            column,
            food / weight / FULLEST,
            "the food in the stomach weighs over half as much as the fish",
            "{:g} g in a fish of {:g} g",
            food,
            weight,
        )


def swelling(table: pd.DataFrame) -> Iterator[Finding]:
    """A year class that gains fish. The oldest age may be a plus group, and is not judged."""
    for column in ("numbers_millions", "numbers_billions"):
        if not numeric(table, column, "year", "age"):
            continue
        now = table.groupby(["year", "age"])[column].transform("sum")
        totals = now.groupby([table["year"], table["age"]]).first()
        earlier = pd.MultiIndex.from_arrays([table["year"] - 1, table["age"] - 1])
        before = pd.Series(totals.reindex(earlier).to_numpy())
        judged = (
            (before > 0)
            & (table["age"] < table["age"].max())
            & (now > 0.01 * table.groupby("year")[column].transform("sum"))  # not mere rounding
            & ~table.duplicated(["year", "age"])
        )
        gain = (now / before).where(judged)
        if (rows := gain.index[gain > GROWTH]).size:
            row = gain.idxmax()
            text = (
                f"A year class more than doubles in number in {count(len(rows), 'case')}, so one "
                f"of its two counts is far off. It grows most, {gain[row]:.2g}-fold, into "
                f"{place(table[['year', 'age']], row)}."
            )
            yield Finding("impossible", column, text, tuple(rows.tolist()))


def frozen(table: pd.DataFrame) -> Iterator[Finding]:
    """Sea water below its freezing point. A column that lies around zero may hold anomalies."""
    if numeric(table, "temperature") and (warmth := table["temperature"]).median() > 1.5:
        yield from _found(
            table,
            "temperature",
            warmth / FREEZING,
            "the sea is colder than its freezing point",
            "{:g} °C",
            warmth,
        )


def aground(table: pd.DataFrame) -> Iterator[Finding]:
    """A haul in no water, which is usually a missing depth written as zero."""
    if numeric(table, "depth_m") and (depth := table["depth_m"]).median() > 0:
        yield from _found(
            table,
            "depth_m",
            2.0 * (depth <= 0),
            "there is no depth of water",
            "{:g} m",
            depth,
        )


def negative(table: pd.DataFrame) -> Iterator[Finding]:
    """An amount below zero, such as a code for "missing". Many of them mean another scale."""
    for column in table:
        if re.fullmatch(AMOUNTS, str(column)) and numeric(table, column):
            below = table[column] < 0
            if below.mean() < 0.1:
                excess = 2.0 * below
                yield from _found(
                    table, column, excess, f"{column} is below zero", "{:g}", table[column]
                )


def parts(table: pd.DataFrame) -> Iterator[Finding]:
    """A part that is more than its whole, beyond rounding."""
    for part, whole in PARTS.items():
        if numeric(table, part, whole):
            excess = table[part] / table[whole] / 1.05
            what = f"{part} is more than {whole}"
            yield from _found(table, part, excess, what, "{:g} of {:g}", table[part], table[whole])


def unbalanced(table: pd.DataFrame) -> Iterator[Finding]:
    """Numbers at age, in columns age1, age2 and so on, that miss their total beyond rounding."""
    ages = [column for column in table if re.fullmatch(r"age\d+", str(column))]
    if ages and numeric(table, "numbers_billions", *ages):
        total, added = table["numbers_billions"], table[ages].sum(axis=1)
        excess = (added - total).abs() / (0.05 * total + 0.1 * total.median())
        what, form = "the ages do not add up to the total", "{:.3g} against {:.3g} billion"
        yield from _found(table, "numbers_billions", excess, what, form, added, total)


RULES = (
    overeating, misshapen, off_weight, overfull, swelling, frozen, aground, negative, parts,
    unbalanced,
)  # fmt: skip
