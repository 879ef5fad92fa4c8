"""The Kalman filter and smoother in plain NumPy, for many parameter sets at once."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from helpers.inference.arrays import Array
from helpers.models.gompertz.parameters import Dynamics, Parameters
from helpers.models.gompertz.series import Series, as_series


class Year(NamedTuple):
    """One year of the filter. Every array has a first axis of parameter sets."""

    transition: Array  # from last year's state to this year's
    forecast: Array  # the state's mean and covariance before this year's surveys
    forecast_covariance: Array
    mean: Array  # and after them
    covariance: Array
    log_likelihood: Array


def run_filter(series: Series, model: Dynamics) -> list[Year]:
    """Step forward, and let each observed abundance correct the state."""
    count, driver, forcing = len(model.own), series.driver(model.switch), series.forcing
    identity = np.tile(np.eye(2), (count, 1, 1))
    mean, covariance, transition = np.tile(series.first, (count, 1)), identity, identity
    years = []
    for t, observed in enumerate(series.logs):
        if t > 0:
            push, cross = model.terms(driver[t], forcing[t])
            # The prey meets this year's predator, and so inherits all that moved it, noise too.
            inherit, lagged = identity.copy(), identity * model.own[:, None, :]
            inherit[:, 1, 0], lagged[:, 0, 1] = cross[:, 1], cross[:, 0]
            transition, shock = inherit @ lagged, inherit * model.sd_process[:, None, :]
            mean = _times(transition, mean) + _times(inherit, push)
            covariance = transition @ covariance @ transition.mT + shock @ shock.mT
        forecast, total = (mean, covariance), np.zeros(count)
        for i in np.flatnonzero(np.isfinite(observed)):
            error, variance = (
                observed[i] - mean[:, i],
                covariance[:, i, i] + model.sd_obs[:, i] ** 2,
            )
            gain = covariance[:, i] / variance[:, None]
            mean = mean + gain * error[:, None]
            covariance = covariance - gain[:, :, None] * covariance[:, None, i]
            total -= (np.log(2 * np.pi * variance) + error**2 / variance) / 2
        years.append(Year(transition, *forecast, mean, covariance, total))
    return years


def log_likelihood(series: pd.DataFrame | Series, parameters: Parameters) -> Array:
    """The log density of the observed log abundances, one value for each set of parameters.

    ``parameters`` maps the names in a posterior's ``draws`` to numbers or to arrays. The names
    decide the model: ``predator.intercept_above``, for one, makes it a threshold model.
    """
    years = run_filter(as_series(series), Dynamics.from_parameters(parameters))
    return np.sum([year.log_likelihood for year in years], axis=0)


def draw_states(series: Series, model: Dynamics, rng: np.random.Generator) -> Array:
    """One history of the true log abundances for each parameter set: [draw, year, species].

    The last year is drawn from the filter, and each earlier one given the year after it.
    """
    years = run_filter(series, model)
    states = [_normal(years[-1].mean, years[-1].covariance, rng)]
    for year, after in zip(years[-2::-1], years[:0:-1], strict=True):
        link = after.transition @ year.covariance
        gain = (np.linalg.pinv(after.forecast_covariance, hermitian=True) @ link).mT
        mean = year.mean + _times(gain, states[-1] - after.forecast)
        states.append(_normal(mean, year.covariance - gain @ link, rng))
    return np.stack(states[::-1], axis=1)


def process_errors(series: Series, model: Dynamics, states: Array) -> Array:
    """What the equations leave unexplained in each year but the first: [draw, year, species]."""
    driver, forcing, errors = series.driver(model.switch), series.forcing, []
    for t in range(1, len(series.years)):
        push, cross = model.terms(driver[t], forcing[t])
        met = np.column_stack([states[:, t - 1, 1], states[:, t, 0]])
        errors.append(states[:, t] - push - model.own * states[:, t - 1] - cross * met)
    return np.stack(errors, axis=1)


def _times(matrix: Array, vector: Array) -> Array:
    return np.einsum("nij,nj->ni", matrix, vector)


def _normal(mean: Array, covariance: Array, rng: np.random.Generator) -> Array:
    """A draw of two correlated values. Rounding may have left a variance a hair below zero."""
    first = np.maximum(covariance[:, 0, 0], 1e-14)
    slope = covariance[:, 0, 1] / first
    rest = np.maximum(covariance[:, 1, 1] - slope * covariance[:, 0, 1], 0)
    u, v = rng.standard_normal((2, len(mean))) * np.sqrt([first, rest])
    return mean + np.column_stack([u, slope * u + v])
