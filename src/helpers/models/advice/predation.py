"""Each of the book's consumption models, as a projection of the same draws."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.inference.resampling import Resamples
from helpers.models import bifrost, response
from helpers.models.advice.draws import Draws, nearest
from helpers.models.advice.projection import Projection
from helpers.models.bifrost.model import MONTHS, WEIGHT_EXPONENT
from helpers.models.response.fitting import FEWEST_YEARS


def with_bifrost(
    draws: Draws, settings: bifrost.Settings, c_max: ArrayLike, c_half: ArrayLike
) -> Projection:
    """Bifrost's consumption. Several pairs of parameters are dealt out in turn to the simulations."""
    season, count = draws.season, len(draws.october_kt)
    suited = season.given_suitability
    if suited is None:
        suited = bifrost.suitability(season.ages, settings.shape, settings.rate)
    per_cod = season.survival * suited * season.weight_kg**WEIGHT_EXPONENT
    ceiling = per_cod @ draws.exposed_millions
    ceiling *= _dealt(c_max, count)
    return _projection(draws, ceiling, _dealt(c_half, count), settings.exponent)


def _projection(draws: Draws, ceiling: Array, half: Array, exponent: int = 1) -> Projection:
    return Projection(
        draws.october_kt, draws.autumn_mortality, ceiling, half, exponent, draws.catch_at_once
    )


def usable(refits: Resamples) -> Array:
    """C_max and C½ of the refits that did not fail."""
    pairs = refits.values[~np.isnan(refits.values[:, 0]), :2]
    if not len(pairs):
        raise InputError("every refit to resampled years failed")
    return pairs


def _dealt(values: ArrayLike, count: int) -> Array:
    row = np.atleast_1d(np.asarray(values, dtype=float))
    return np.full(count, row[0]) if len(row) == 1 else row[np.arange(count) % len(row)]


@dataclass(frozen=True)
class PerCod:
    """A functional response for each cod age: kg a winter, from the biomass on 1 October.

    The fits leave out the winters with nothing eaten, and predict a median. So each of ``ages``
    takes the curve of the nearest age in ``fits``, times the one of ``scales`` with which it adds
    up to what that age ate in all winters. ``temperatures`` is the range that the fits have seen.
    """

    fits: Mapping[int, response.ResponseFit]
    ages: np.ndarray
    scales: Array
    temperatures: tuple[float, float] | None

    def consumption_kg(self, age: int, october_kt: Array, temperature: float | None) -> Array:
        """The mean per cod. A temperature is held within the range seen, as the curve ends there."""
        if temperature is not None and self.temperatures:
            temperature = float(np.clip(temperature, *self.temperatures))
        (place,) = nearest(self.ages, np.array([age]))
        curve = _nearest_fit(self.fits, self.ages[place]).response
        return self.scales[place] * curve.consumption(october_kt, temperature)


def _nearest_fit(fits: Mapping[int, response.ResponseFit], age: int) -> response.ResponseFit:
    return fits[min(fits, key=lambda fitted: abs(fitted - age))]


def fit_per_cod(
    winters: bifrost.Winters, model: str, temperature: pd.Series | None = None
) -> PerCod:
    """Fit ``type2``, ``type3`` or ``temperature``; the last needs temperatures, indexed by year."""
    drivers = pd.DataFrame({"prey_biomass": winters.autumn_kt}, winters.years)
    if model == "temperature":
        if temperature is None:
            raise InputError("there is no temperature table")
        drivers["temperature"] = temperature
    by_age = {}
    for age, eaten, weight in zip(
        winters.ages.tolist(), winters.consumption_kg.T, winters.weight_kg.T, strict=True
    ):
        rows = drivers.assign(consumption=eaten)[(weight > 0) | (eaten > 0)].dropna()
        if len(rows):
            by_age[age] = rows
    feeding = {age: rows[rows["consumption"] > 0] for age, rows in by_age.items()}
    feeding = {age: rows for age, rows in feeding.items() if len(rows) >= FEWEST_YEARS}
    if not feeding:
        needs = " and a temperature" * (model == "temperature")
        raise InputError(f"no cod age has {FEWEST_YEARS} earlier winters with consumption{needs}")
    seen = limits = None
    if model == "temperature":
        seen = float(drivers["temperature"].min()), float(drivers["temperature"].max())
        limits = response.temperature_limits(seen)
    fits = {age: response.fit(rows, model, limits) for age, rows in feeding.items()}
    scales = [
        rows["consumption"].sum() / _nearest_fit(fits, age).predict(rows).sum()
        for age, rows in by_age.items()
    ]
    return PerCod(fits, np.array(list(by_age)), np.array(scales), seen)


def with_per_cod(
    draws: Draws, settings: bifrost.Settings, model: PerCod, temperature: float | None = None
) -> Projection:
    """The curves give a winter's total, grazing down included, so the rate stays as it starts."""
    season, ceiling = draws.season, np.zeros((len(MONTHS), len(draws.october_kt)))
    for age, exposed, alive in zip(
        season.ages, draws.exposed_millions, season.survival.T, strict=True
    ):
        eaten = exposed * model.consumption_kg(age, draws.october_kt, temperature)
        ceiling += np.outer(alive / settings.months_eaten, eaten)
    return _projection(draws, ceiling, np.zeros_like(draws.october_kt))
