"""The documented model: exposed cod, their predation ability, and the capelin that they eat."""

import math
from collections.abc import Iterator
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
EXPONENTS = {"type2": 1, "type3": 2}


@dataclass(frozen=True)
class Settings:
    """What the source leaves open.

    ``shape`` and ``rate`` set the suitability, and ``autumn_mortality`` is per month. The
    consumption per cod is spread over ``months_eaten`` months. With ``capped``, cod eat no more
    than there is. ``exponent`` is 1 for a type II response and 2 for type III.
    """

    shape: float = 4.0
    rate: float = 0.7
    autumn_mortality: float = 0.1118
    months_eaten: float = 3.0
    capped: bool = True
    exponent: int = 1

    def __post_init__(self) -> None:
        require_exponent(self.exponent)


def require_exponent(exponent: int) -> None:
    """Refuse a response that is neither type II nor type III."""
    if exponent not in EXPONENTS.values():
        raise InputError(f"The exponent is 1 (type II) or 2 (type III), and not {exponent}.")


def suitability(age: ArrayLike, shape: float, rate: float) -> Array:
    """How well a cod of each age is suited to eat capelin: a gamma density, and zero at age 0.

    >>> round(float(suitability(4, shape=4, rate=0.7)), 4)
    0.1557
    """
    age = np.asarray(age, dtype=float)
    logarithm = shape * math.log(rate) - math.lgamma(shape) - rate * age
    return np.where(age > 0, np.exp(logarithm + (shape - 1) * np.log(np.where(age > 0, age, 1))), 0)


def gives_suitability(cod: pd.DataFrame) -> bool:
    """Whether the table has a suitability of its own, which then replaces the gamma density."""
    return "suitability" in cod and bool(cod["suitability"].notna().any())


@dataclass(frozen=True)
class Winters:
    """The years that have both cod and the previous autumn's capelin.

    ``exposed`` (millions) has axes year, month and age; the other cod arrays have year and age.
    ``left_out`` lists the cod years that lack capelin or consumption. ``given_suitability`` is
    the cod table's own, if it has one.
    """

    years: np.ndarray
    ages: np.ndarray
    exposed: Array
    weight_kg: Array
    consumption_kg: Array
    autumn_kt: Array
    left_out: tuple[int, ...] = ()
    given_suitability: Array | None = None

    def take(self, index: ArrayLike) -> "Winters":
        """These years, by position or by mask."""
        rows = np.asarray(index)
        arrays = (self.exposed, self.weight_kg, self.consumption_kg, self.autumn_kt)
        exposed, weight, consumption, autumn = (array[rows] for array in arrays)
        given = None if self.given_suitability is None else self.given_suitability[rows]
        return Winters(self.years[rows], self.ages, exposed, weight, consumption, autumn, (), given)

    def suited(self, settings: Settings) -> Array:
        """The suitability in each year and at each age."""
        if self.given_suitability is not None:
            return self.given_suitability
        curve = suitability(self.ages, settings.shape, settings.rate)
        return np.tile(curve, (len(self.years), 1))

    def january_kt(self, settings: Settings) -> Array:
        """The maturing capelin on 1 January."""
        return self.autumn_kt * math.exp(-AUTUMN_MONTHS * settings.autumn_mortality)

    def ability(self, settings: Settings) -> Array:
        """The predation ability in each year and month."""
        per_cod = self.suited(settings) * self.weight_kg**WEIGHT_EXPONENT
        return np.einsum("yma,ya->ym", self.exposed, per_cod)

    def empirical_kt(self, settings: Settings) -> Array:
        """Each year's consumption according to the stomachs. A million kg is a thousand tonnes."""
        return np.einsum("yma,ya->y", self.exposed, self.consumption_kg) / settings.months_eaten

    def overeaten(self, settings: Settings) -> np.ndarray:
        """The years in which the stomachs imply more eaten than there was on 1 January."""
        return self.years[self.empirical_kt(settings) > self.january_kt(settings)]

    def require_predation(self, settings: Settings) -> None:
        """Refuse winters in which the model or the stomachs have nothing eaten."""
        if not self.empirical_kt(settings).any():
            raise InputError("No cod in these years eat capelin, so there is nothing to fit.")
        if not np.any(self.exposed * self.weight_kg[:, None, :]):
            raise InputError("The exposed cod all have a weight_kg of 0, and so no appetite.")
        if self.given_suitability is not None and not self.ability(settings).any():
            raise InputError("The exposed cod all have a suitability of 0, and so eat nothing.")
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
    given = by_year_and_age("suitability") if gives_suitability(cod) else None
    return Winters(years, ages, exposed, weight, eaten, autumn[years].to_numpy(), left_out, given)


def graze(
    january_kt: Array,
    ability: Array,
    c_max: Array | float,
    c_half: Array | float,
    settings: Settings,
) -> Iterator[tuple[Array, Array]]:
    """For each month, the capelin at its start and what is eaten in it, by year.

    A column of values for each parameter gives a row of years for each pair.
    """
    left, half = january_kt, c_half**settings.exponent
    for monthly in ability.T:
        seen = left**settings.exponent
        wanted = c_max * monthly * seen / (half + seen)
        yield left, np.minimum(wanted, left) if settings.capped else wanted
        left = np.maximum(left - wanted, 0)
