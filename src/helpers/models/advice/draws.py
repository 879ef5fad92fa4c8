"""What is known of a fishing year in the autumn before it, and random draws around that."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.models.bifrost.model import MONTHS, gives_suitability
from helpers.models.columns import numbers, require_unique


@dataclass(frozen=True)
class Uncertainty:
    """The errors of the survey's biomass and of the cod at each age, as coefficients of variation.

    The Svalbard share is that of a random past year or, without ``svalbard``, their mean.
    """

    survey_cv: float = 0.2
    cod_cv: float = 0.3
    svalbard: bool = True

    def __post_init__(self) -> None:
        if not (0 <= self.survey_cv < math.inf and 0 <= self.cod_cv < math.inf):
            raise InputError("A coefficient of variation must be 0 or more.")


@dataclass(frozen=True)
class Method:
    """Where CapTool's projection differs from the book's, which has none of the three.

    ``survey_by_age`` gives each capelin age a normal error of its own, in place of one lognormal
    error for the stock. With ``steady_cod`` the predation ability stays as on 1 January. With
    ``catch_at_once`` a month's catch is taken in its third step.
    """

    survey_by_age: bool = False
    steady_cod: bool = False
    catch_at_once: bool = False


METHODS = {"book": Method(), "captool": Method(True, True, True)}


@dataclass(frozen=True)
class Season:
    """A fishing year. The last axis of every array is the cod's age.

    ``survival`` has a row for each month, and ``svalbard`` one for each past year.
    """

    october_kt: float
    ages: np.ndarray
    immature_millions: Array
    weight_kg: Array
    survival: Array
    svalbard: Array
    given_suitability: Array | None


@dataclass(frozen=True)
class Draws:
    """The capelin on 1 October in each simulation, and by age the exposed cod on 1 January.

    ``autumn_mortality`` is drawn if it is an array, and so are the columns of ``parameters``.
    """

    season: Season
    october_kt: Array
    exposed_millions: Array
    autumn_mortality: float | Array
    parameters: Mapping[str, Array]
    catch_at_once: bool


def nearest(known: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The position in ``known`` of the age that is nearest to each one in ``wanted``."""
    return np.abs(np.subtract.outer(wanted, known)).argmin(axis=1)


def season(cod: pd.DataFrame, maturing: pd.DataFrame, year: int, steady: bool) -> Season:
    """The cod of ``year``, the survey of the autumn before, and the earlier Svalbard shares."""
    require_unique(cod, ["year", "age"])
    require_unique(maturing, ["year"])
    rows, surveyed = cod[cod["year"] == year], maturing[maturing["year"] == year - 1]
    if surveyed.empty:
        raise InputError(f"Advice for {year} needs the survey of {year - 1}, and there is none.")
    if rows.empty:
        raise InputError(
            f"Advice for {year} needs the cod of {year}, and there are none. Add their rows; "
            "svalbard and consumption_kg may be empty."
        )
    rows = rows.sort_values("age")
    if steady:
        rows = rows.assign(f=0, m=0)
    ages = rows["age"].to_numpy()
    number, weight, mature, f, m = (
        numbers(rows, column, negative=False)
        for column in ("numbers_millions", "weight_kg", "mature", "f", "m")
    )
    past = cod[cod["year"] < year].reindex(columns=["year", "age", "svalbard"]).dropna()
    if past.empty:
        raise InputError(
            f"No cod year before {year} has a Svalbard share. Write 0 if there is none."
        )
    shares = np.array(
        [
            numbers(known, "svalbard", negative=False)[nearest(known["age"].to_numpy(), ages)]
            for _, known in past.sort_values("age").groupby("year")
        ]
    )
    if max(mature.max(), shares.max()) > 1:
        raise InputError('"mature" and "svalbard" are shares from 0 to 1, not percentages.')
    october = numbers(surveyed, "maturing_biomass_kt", negative=False).item()
    survival = np.exp(-np.outer(MONTHS - 0.5, f + m) / 12)
    given = numbers(rows, "suitability", negative=False) if gives_suitability(cod) else None
    return Season(october, ages, number * (1 - mature), weight, survival, shares, given)


def lognormal(log_sd: float, count: int, rng: np.random.Generator) -> Array:
    """Lognormal factors with mean 1."""
    return np.exp(log_sd * rng.standard_normal(count) - log_sd**2 / 2)


def errors(cv: float, count: int, rng: np.random.Generator) -> Array:
    """Such factors, with this coefficient of variation."""
    return lognormal(math.sqrt(math.log1p(cv**2)), count, rng)


def exposed_cod(
    season: Season, uncertainty: Uncertainty, simulations: int, rng: np.random.Generator
) -> Array:
    """A row for each age. Switching one error off leaves the draws of the others as they were."""
    past_year = rng.integers(len(season.svalbard), size=simulations)
    exposed = np.empty((len(season.ages), simulations))
    for row, immature, shares in zip(
        exposed, season.immature_millions, season.svalbard.T, strict=True
    ):
        away = shares[past_year] if uncertainty.svalbard else shares.mean()
        row[:] = immature * (1 - away) * errors(uncertainty.cod_cv, simulations, rng)
    return exposed


def deal(rows: int, simulations: int, rng: np.random.Generator) -> np.ndarray:
    """A row of a table for each simulation, in random order and each equally often."""
    return rng.permutation(np.resize(rng.permutation(rows), simulations))


def mean_row(table: pd.DataFrame | None) -> pd.DataFrame | None:
    """A table of draws with its error switched off."""
    return None if table is None else table.mean(numeric_only=True).to_frame().T
