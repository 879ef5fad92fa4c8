"""The documented model: exposed cod, their predation ability, and the capelin that they eat."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.models.columns import numbers, require_unique

MONTHS = np.array([1.0, 2.0, 3.0])
WEIGHT_EXPONENT = 0.801
AUTUMN_MONTHS = 3
FEWEST_YEARS = 5


@dataclass(frozen=True)
class Settings:
    """What the source leaves open.

    ``shape`` and ``rate`` set the suitability, and ``autumn_mortality`` is per month. The
    consumption per cod is spread over ``months_eaten`` months. With ``capped``, cod eat no more
    than there is.
    """

    shape: float = 4.0
    rate: float = 0.7
    autumn_mortality: float = 0.1118
    months_eaten: float = 3.0
    capped: bool = True


def suitability(age: ArrayLike, shape: float, rate: float) -> Array:
    """How well a cod of each age is suited to eat capelin: a gamma density, and zero at age 0.

    >>> round(float(suitability(4, shape=4, rate=0.7)), 4)
    0.1557
    """
    age = np.asarray(age, dtype=float)
    logarithm = shape * math.log(rate) - math.lgamma(shape) - rate * age
    return np.where(age > 0, np.exp(logarithm + (shape - 1) * np.log(np.where(age > 0, age, 1))), 0)


@dataclass(frozen=True)
class Winters:
    """The years that have both cod and the previous autumn's capelin.

    ``exposed`` (millions) has axes year, month and age; the other cod arrays have year and age.
    ``left_out`` lists the cod years that lack capelin or consumption.
    """

    years: np.ndarray
    ages: np.ndarray
    exposed: Array
    weight_kg: Array
    consumption_kg: Array
    autumn_kt: Array
    left_out: tuple[int, ...] = ()

    def take(self, index: ArrayLike) -> "Winters":
        """These years, by position or by mask."""
        rows = np.asarray(index)
        arrays = (self.exposed, self.weight_kg, self.consumption_kg, self.autumn_kt)
        exposed, weight, consumption, autumn = (array[rows] for array in arrays)
        return Winters(self.years[rows], self.ages, exposed, weight, consumption, autumn)

    def january_kt(self, settings: Settings) -> Array:
        """The maturing capelin on 1 January."""
        return self.autumn_kt * math.exp(-AUTUMN_MONTHS * settings.autumn_mortality)

    def ability(self, settings: Settings) -> Array:
        """The predation ability in each year and month."""
        per_cod = (
            suitability(self.ages, settings.shape, settings.rate) * self.weight_kg**WEIGHT_EXPONENT
        )
        return np.einsum("yma,ya->ym", self.exposed, per_cod)

    def empirical_kt(self, settings: Settings) -> Array:
        """Each year's consumption according to the stomachs. A million kg is a thousand tonnes."""
        return np.einsum("yma,ya->y", self.exposed, self.consumption_kg) / settings.months_eaten

    def require_predation(self, settings: Settings) -> None:
        """Refuse winters in which the model or the stomachs have nothing eaten."""
        if not self.empirical_kt(settings).any():
            raise InputError("No cod in these years eat capelin, so there is nothing to fit.")
        if not np.any(self.exposed * self.weight_kg[:, None, :]):
            raise InputError("The exposed cod all have a weight_kg of 0, and so no appetite.")
        if not self.ability(settings).any():
            raise InputError(
                f"With shape {settings.shape:g} and rate {settings.rate:g}, no cod of these ages "
                "eat capelin. Suitability peaks at the age (shape − 1) / rate."
            )


def winters(cod: pd.DataFrame, capelin: pd.DataFrame) -> Winters:
    """Line up cod in each year with the capelin of the autumn before.

    The tables have the columns of the chapter ``bifrost-consumption``.
    """
    require_unique(cod, ["year", "age"])
    require_unique(capelin, ["year"])
    autumn = pd.Series(numbers(capelin, "maturing_biomass_kt", positive=True), capelin["year"] + 1)
    known = cod.reindex(columns=["consumption_kg"]).notna().all(axis=1).groupby(cod["year"]).all()
    years = known.index[known & known.index.isin(autumn.index)].to_numpy()
    if len(years) < FEWEST_YEARS:
        raise InputError(
            f"Too few years: {len(years)} have consumption_kg at every cod age and capelin in the "
            f"autumn before, and a fit needs {FEWEST_YEARS}. Cod in a year go with capelin in year − 1."
        )
    used = cod[cod["year"].isin(years)]
    ages = np.unique(used["age"])

    def by_year_and_age(column: str) -> Array:
        grid = np.zeros((len(years), len(ages)))
        places = np.searchsorted(years, used["year"]), np.searchsorted(ages, used["age"])
        grid[places] = numbers(used, column, negative=False)
        return grid

    number, weight, mature, svalbard, f, m, eaten = map(
        by_year_and_age,
        ["numbers_millions", "weight_kg", "mature", "svalbard", "f", "m", "consumption_kg"],
    )
    if max(mature.max(), svalbard.max()) > 1:
        raise InputError('"mature" and "svalbard" are shares from 0 to 1, not percentages.')
    survival = np.exp(-(MONTHS[:, None] - 0.5) * (f + m)[:, None, :] / 12)
    exposed = (number * (1 - mature) * (1 - svalbard))[:, None, :] * survival
    if not np.any(exposed * eaten[:, None, :] * (ages > 0)):
        raise InputError(
            "No immature cod outside Svalbard eat any capelin, so there is nothing to fit."
        )
    left_out = tuple(known.index.difference(years).tolist())
    return Winters(years, ages, exposed, weight, eaten, autumn[years].to_numpy(), left_out)


def graze(
    january_kt: Array, ability: Array, c_max: float, c_half: float, capped: bool = True
) -> tuple[Array, Array]:
    """The capelin at the start of each month, and what is eaten in it, by year and month."""
    biomass, eaten, left = np.empty_like(ability), np.empty_like(ability), january_kt
    for month in range(ability.shape[1]):
        wanted = c_max * ability[:, month] * left / (c_half + left)
        biomass[:, month], eaten[:, month] = left, np.minimum(wanted, left) if capped else wanted
        left = np.maximum(left - wanted, 0)
    return biomass, eaten
