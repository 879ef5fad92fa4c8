"""Which of the surveyed capelin will spawn in spring."""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.models.columns import describe, numbers

__all__ = ["maturing_biomass", "maturing_share", "survey_mortality"]


def maturing_share(
    length_cm: ArrayLike, half_length_cm: ArrayLike = 14.0, steepness: ArrayLike | None = None
) -> Array:
    """The share that matures: 1 / (1 + exp(4·p₁·(p₂ − l))).

    p₂ is ``half_length_cm``, and p₁ is ``steepness``, the slope there per cm. Without a steepness
    the cut is sharp, and half of a length group that is centred on it matures.

    >>> maturing_share([13.75, 14, 14.25]).tolist()
    [0.0, 0.5, 1.0]
    >>> round(float(maturing_share(15, steepness=0.5)), 3)
    0.881
    """
    excess = np.asarray(length_cm, dtype=float) - np.asarray(half_length_cm)
    slope = np.asarray(math.inf if steepness is None else steepness, dtype=float)
    if not np.all(slope > 0):
        raise InputError(f"The steepness must be above 0, and is {slope.min():g}.")
    return np.exp(-np.logaddexp(0, -4 * np.where(excess == 0, 0, slope) * excess))


def biomass_kt(survey: pd.DataFrame) -> Array:
    """The biomass of each row. A billion grams is a thousand tonnes; no fish need no weight."""
    biomass = numbers(survey, "numbers_billions", negative=False).copy()
    caught = survey[biomass > 0]
    if "weight_g" in caught and caught["weight_g"].isna().any():
        rows = caught[caught["weight_g"].isna()].filter(["year", "length_cm", "age"]).astype(object)
        raise InputError(f"The survey has fish but no weight_g at {describe(rows)}.")
    biomass[biomass > 0] *= numbers(caught, "weight_g", negative=False)
    return biomass


def maturing_biomass(
    survey: pd.DataFrame, half_length_cm: float = 14.0, steepness: float | None = None
) -> pd.DataFrame:
    """year and maturing_biomass_kt, from year, length_cm, numbers_billions and weight_g.

    A length is the middle of its group.
    """
    share = maturing_share(numbers(survey, "length_cm", positive=True), half_length_cm, steepness)
    years = numbers(survey, "year").astype(np.int64)
    rows = pd.DataFrame({"year": years, "maturing_biomass_kt": share * biomass_kt(survey)})
    return rows.groupby("year", as_index=False).sum()


def maturing_by_age(rows: pd.DataFrame, half_length_cm: Array, steepness: Array) -> Array:
    """One survey's maturing biomass, with a row for each age and a column for each (p₂, p₁).

    A survey without ages has one row.
    """
    rows = rows.assign(kt=biomass_kt(rows), age=rows.get("age", 0))
    by_length = rows.pivot_table("kt", "length_cm", "age", "sum", fill_value=0)
    total = np.zeros((by_length.shape[1], len(half_length_cm)))
    for length, biomass in zip(by_length.index, by_length.to_numpy(), strict=True):
        total += np.outer(biomass, maturing_share(length, half_length_cm, steepness))
    return total


def numbers_at_age(survey: pd.DataFrame, age: int, share: ArrayLike = 1) -> pd.Series:
    """Billions of fish of one age, by year, with each row of the survey counted by its ``share``."""
    counted = survey["numbers_billions"] * share
    return counted[survey.get("age", math.nan * counted) == age].groupby(survey["year"]).sum()


def survey_mortality(
    survey: pd.DataFrame, half_length_cm: float = 14.0, steepness: float | None = None
) -> pd.DataFrame:
    """year and autumn_mortality: how fast the immature fish of age 2 died, per month.

    Spawners die, so only the immature fish can be met again, at age 3 in the survey of ``year``.
    Two surveys' errors are in each value, which may therefore be negative.
    """
    immature = 1 - maturing_share(survey["length_cm"], half_length_cm, steepness)
    before, after = numbers_at_age(survey, 2, immature), numbers_at_age(survey, 3)
    before.index += 1
    survival = (after[after > 0] / before[before > 0]).dropna()
    return (-np.log(survival) / 12).rename_axis("year").reset_index(name="autumn_mortality")
