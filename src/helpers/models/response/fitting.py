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

MODELS = {  # with their parameters besides the attack rate
    "type1": (),
    "type2": ("handling",),
    "type3": ("handling",),
    "power": ("exponent",),
    "ratio": ("handling", "interference"),
    "temperature": ("handling", "epsilon"),
    "exponential": ("handling", "slope"),
    "temperature_ratio": ("handling", "epsilon", "interference"),
}
WITH_TEMPERATURE = ("temperature", "exponential", "temperature_ratio")
WITH_PREDATOR = ("ratio", "temperature_ratio")
SIMPLER = {"ratio": "type2", "temperature_ratio": "temperature", "exponential": "type2"}
SHAPES = {
    "epsilon": Parameter("epsilon", -1, 1),
    "interference": Parameter("interference", 0, 5, domain=(0, math.inf)),  # 1 is the ratio B/P
    "exponent": Parameter("exponent", -5, 5, domain=(-math.inf, math.inf)),
}
VALIDATION_YEARS = 4
FEWEST_YEARS = 6  # one more than the largest model has parameters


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

    def parameter_table(self, level: float = 0.95) -> pd.DataFrame:
        """The curve's parameters with their profile intervals, in the units of ``response``."""
        return self.likelihood.parameter_table(level)

    def to_frame(self) -> pd.DataFrame:
        """The estimates as one row."""
        names = ["attack", "handling", *MODELS[self.model]]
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
    ages = table.get("age", pd.Series(0, table.index))
    counts = training.groupby(ages).sum()
    if short := counts[counts < FEWEST_YEARS].to_dict():
        found = ", ".join(f"age {age} has {count}" for age, count in short.items())
        leave = ", leave the age out," if len(counts) > 1 else ""
        raise InputError(
            f"Too few years {period}: {found if ages.any() else f'found {short[0]}'}, and a fit needs "
            f"{FEWEST_YEARS}. Add years{leave} or set a later train_until."
        )
    return table[training], table[~training]


def _drivers(rows: pd.DataFrame, model: str) -> tuple[Array, Array | None, Array | float]:
    return (
        numbers(rows, "prey_biomass", positive=True),
        numbers(rows, "temperature") if model in WITH_TEMPERATURE else None,
        numbers(rows, "predator_biomass", positive=True) if model in WITH_PREDATOR else 1.0,
    )


def require_within(temperature: Array, limits: tuple[float, float]) -> None:
    """Refuse a year to fit in which the model says that nothing is eaten."""
    if temperature.min() <= limits[0] or temperature.max() >= limits[1]:
        raise InputError(
            f"The years to fit have temperatures from {temperature.min():g} to "
            f"{temperature.max():g} °C, but the attack rate is zero at and beyond t_min = "
            f"{limits[0]:g} and t_max = {limits[1]:g}. Widen the limits, or leave them empty."
        )


def _slope(temperature: Array) -> Parameter:
    """The search ends where a(T) is a step across the data, or before exp(slope·T) overflows."""
    most = math.ceil(min(30 / max(np.ptp(temperature), 1), 500 / max(*np.abs(temperature), 1)))
    return Parameter("slope", -most, most, domain=(-math.inf, math.inf))


def fit(rows: pd.DataFrame, model: str, limits: tuple[float, float] | None = None) -> ResponseFit:
    """Fit one predator age's rows: consumption, prey_biomass, and what else the model needs.

    ``model`` is ``type1``, ``type2``, ``type3``, ``power`` (C = aB^γ), ``ratio`` (needs
    predator_biomass), ``temperature`` (the paper's a(T), between its ``limits``), ``exponential``
    (a = attack·exp(slope·T)) or ``temperature_ratio``.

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
    form: dict[str, Any] = {"exponent": 2 if model == "type3" else 1}
    if temperature is not None and model != "exponential":
        form["limits"] = limits = limits or temperature_limits(temperature)
        require_within(temperature, limits)

    def curve(**values: Any) -> Response:
        return Response(**form | values)

    def residuals(**values: float) -> Array:
        return observed - np.log(curve(**values).consumption(prey, temperature, predator))

    # The attack rate is multiplied by B^γ, exp(qT) or P^(−x), which may be of any size.
    pivot, neutral, known = None, {}, dict(SHAPES)
    if model == "power":
        pivot, neutral = ("exponent", float(np.log(prey).mean())), {"exponent": 0.0}
    elif model == "exponential" and temperature is not None:
        pivot, known["slope"] = ("slope", float(temperature.mean())), _slope(temperature)
    elif model in WITH_PREDATOR:
        pivot = "interference", -float(np.mean(np.log(predator)))
    attack = Parameter.positive("attack", math.exp(residuals(attack=1, **neutral).mean()))
    handling = Parameter.positive("handling", math.exp(-observed.mean()))
    known |= {"attack": dataclasses.replace(attack, pivot=pivot), "handling": handling}
    near = []
    if pivot and model in SIMPLER:
        near = [{**fit(rows, SIMPLER[model], limits).likelihood.estimates, pivot[0]: 0.0}]
    best = maximize(residuals, [known[name] for name in ("attack", *MODELS[model])], near=near)
    return ResponseFit(model, curve(**best.estimates), best.nll + float(observed.sum()), best)


def interference_test(without: ResponseFit, with_predator: ResponseFit) -> tuple[float, float]:
    """The likelihood-ratio statistic for x = 0, and its p-value.

    Zero is the edge of x's range, so under it the statistic is 0 half of the time and
    chi-squared with one degree of freedom otherwise.
    """
    statistic = 2 * (without.nll - with_predator.nll)
    if statistic <= 0 or with_predator.response.interference == 0:
        return 0.0, 1.0
    return statistic, 0.5 * float(scipy.special.chdtrc(1, statistic))
