"""Fit a functional response with lognormal errors (Jokar et al., equation 5)."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.inference.checks import FitCheck
from helpers.inference.likelihood import Fit, Parameter, maximize
from helpers.inference.results import Tabular
from helpers.models.columns import numbers
from helpers.models.response.curves import Response, temperature_limits

MODELS = ("type1", "type2", "type3", "ratio", "temperature", "temperature_ratio")
WITHOUT_PREDATOR = {"ratio": "type2", "temperature_ratio": "temperature"}
VALIDATION_YEARS = 4
FEWEST_YEARS = 6  # one more than the largest model has parameters
LARGEST_INTERFERENCE = 5.0  # x = 1 is full ratio dependence


@dataclass(frozen=True)
class ResponseFit(Tabular):
    """A fitted response. ``nll`` is the lognormal one, so that it compares across models."""

    model: str
    response: Response
    nll: float
    likelihood: Fit

    @property
    def sigma(self) -> float:
        """The standard deviation of the errors on the log scale."""
        return self.likelihood.sigma

    @property
    def aic(self) -> float:
        """Akaike's information criterion, with σ counted as a parameter."""
        return 2 * self.nll + 2 * (len(self.likelihood.parameters) + 1)

    @property
    def check(self) -> FitCheck:
        """Whether the fit can be trusted."""
        return self.likelihood.check

    def predict(self, rows: pd.DataFrame) -> Array:
        """The median consumption for each row of a table like the one that was fitted."""
        return self.response.consumption(*_drivers(rows, self.model))

    def residuals(self, rows: pd.DataFrame) -> Array:
        """The log of observed over predicted consumption."""
        with np.errstate(divide="ignore"):  # outside the temperature limits the prediction is zero
            return np.log(numbers(rows, "consumption", positive=True) / self.predict(rows))

    def to_frame(self) -> pd.DataFrame:
        """The estimates as one row."""
        names = ["attack", "handling"] + ["epsilon"] * (self.response.limits is not None)
        names += ["interference"] * (self.model in WITHOUT_PREDATOR)
        row = {name: getattr(self.response, name) for name in names}
        return pd.DataFrame(
            [{"model": self.model, **row, "sigma": self.sigma, "nll": self.nll, "aic": self.aic}]
        )


def split(table: pd.DataFrame, train_until: int | None = None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows to fit and the later ones to validate on: by default the last four years."""
    years = np.unique(table["year"])
    if train_until is None:
        training = table["year"].isin(years[:-VALIDATION_YEARS])
        period = f"before the last {VALIDATION_YEARS}, which are kept for validation"
    else:
        training, period = table["year"] <= train_until, f"up to train_until = {train_until}"
    counts = training.groupby(table["age"]).sum()
    if short := [f"age {age} has {count}" for age, count in counts.items() if count < FEWEST_YEARS]:
        raise InputError(
            f"Too few years {period}: {', '.join(short)}, and a fit needs {FEWEST_YEARS}. "
            "Add years, set a later train_until, or leave the age out."
        )
    return table[training], table[~training]


def _drivers(rows: pd.DataFrame, model: str) -> tuple[Array, Array | None, Array | float]:
    return (
        numbers(rows, "prey_biomass", positive=True),
        numbers(rows, "temperature") if model.startswith("temperature") else None,
        numbers(rows, "predator_biomass", positive=True) if model in WITHOUT_PREDATOR else 1.0,
    )


def require_within(temperature: Array, limits: tuple[float, float]) -> None:
    """Refuse a year to fit in which the model says that nothing is eaten."""
    if temperature.min() <= limits[0] or temperature.max() >= limits[1]:
        raise InputError(
            f"The years to fit have temperatures from {temperature.min():g} to "
            f"{temperature.max():g} °C, but the attack rate is zero at and beyond t_min = "
            f"{limits[0]:g} and t_max = {limits[1]:g}. Widen the limits, or leave them empty."
        )


def fit(rows: pd.DataFrame, model: str, limits: tuple[float, float] | None = None) -> ResponseFit:
    """Fit one predator age's rows: consumption, prey_biomass, and what else the model needs.

    ``model`` is ``type1``, ``type2``, ``type3``, ``ratio`` (needs predator_biomass),
    ``temperature`` (needs temperature, and takes its ``limits``) or ``temperature_ratio``.

    >>> prey = np.array([50.0, 100, 200, 400, 800, 1600])
    >>> eaten = Response(attack=0.001, handling=2).consumption(prey)
    >>> rows = pd.DataFrame({"prey_biomass": prey, "consumption": eaten})
    >>> round(fit(rows, "type2").response.handling, 4)
    2.0
    """
    if model not in MODELS:
        raise InputError(f'Unknown model "{model}". Choose from: {", ".join(MODELS)}.')
    if len(rows) < FEWEST_YEARS:
        raise InputError(f"Too few years: found {len(rows)}, and a fit needs {FEWEST_YEARS}.")
    observed = np.log(numbers(rows, "consumption", positive=True))
    prey, temperature, predator = _drivers(rows, model)
    if temperature is not None:
        limits = limits or temperature_limits(temperature)
        require_within(temperature, limits)
    form = Response(
        1, exponent=2 if model == "type3" else 1, limits=None if temperature is None else limits
    )
    # With P in units of its typical size, a change in x does not move the attack rate as well.
    typical_predator = math.exp(np.mean(np.log(predator)))
    relative = predator / typical_predator

    def curve(**values: Any) -> Response:
        return dataclasses.replace(form, **values)

    def residuals(**values: float) -> Array:
        return observed - np.log(curve(**values).consumption(prey, temperature, relative))

    parameters = [Parameter.positive("attack", math.exp(residuals().mean()))]
    if model != "type1":
        parameters.append(Parameter.positive("handling", math.exp(-observed.mean())))
    if temperature is not None:
        parameters.append(Parameter("epsilon", -1, 1))
    near = []
    if model in WITHOUT_PREDATOR:
        parameters.append(Parameter("interference", 0, LARGEST_INTERFERENCE))
        near = [
            {**fit(rows, WITHOUT_PREDATOR[model], limits).likelihood.estimates, "interference": 0.0}
        ]
    best = maximize(residuals, parameters, near=near)
    response = curve(**best.estimates)
    response = dataclasses.replace(
        response, attack=response.attack * typical_predator**response.interference
    )
    return ResponseFit(model, response, best.nll + float(observed.sum()), best)


def interference_test(without: ResponseFit, with_predator: ResponseFit) -> tuple[float, float]:
    """The likelihood-ratio statistic for x = 0, and its p-value.

    Zero is the edge of x's range, so under it the statistic is 0 half of the time and
    chi-squared with one degree of freedom otherwise.
    """
    statistic = 2 * (without.nll - with_predator.nll)
    if statistic <= 0 or with_predator.response.interference == 0:
        return 0.0, 1.0
    return statistic, 0.5 * float(scipy.special.chdtrc(1, statistic))
