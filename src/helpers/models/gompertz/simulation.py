"""Series drawn from the model."""

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.models.gompertz.parameters import Dynamics, Parameters
from helpers.models.gompertz.series import Series

SETTLING_YEARS = 30
RUNAWAY = 15.0  # a simulated log abundance this far from its start has left all reason

# Medians in table 2 of Durant et al. (2022), for cod and for capelin in billions.
DURANT_2022 = {
    "predator.intercept_below": 0.94,
    "predator.intercept_above": -1.85,
    "predator.self": 0.84,
    "predator.prey_below": 0.03,
    "predator.prey_above": 0.52,
    "predator.temperature": 0.06,
    "predator.nao": 0.05,
    "prey.intercept": 5.74,
    "prey.self": 0.56,
    "prey.predator": -0.49,
    "prey.temperature": 0.17,
    "prey.nao": -0.01,
    "threshold": 209.0,
}
# The paper does not print its error variances. These are this book's, for examples.
EXAMPLE = DURANT_2022 | {
    "predator.sd_obs": 0.3,
    "prey.sd_obs": 0.6,
    "predator.variance_ratio": 1.0,
    "prey.variance_ratio": 1.0,
}


def surveys(model: Dynamics, start: Array, forcing: Array, rng: np.random.Generator) -> Array:
    """Observed log abundances [draw, year, species], from first states [draw, species].

    As in the fit, it is the observed abundance that sets the regime.
    """
    state = start.copy()
    observed = model.sd_obs[:, None] * rng.standard_normal((len(state), len(forcing), 2))
    observed[:, 0] += state
    for t in range(1, len(forcing)):
        for i, driver_year in enumerate((t - 1, t)):
            driver = np.exp(np.minimum(observed[:, driver_year, 1 - i], 700))
            push, cross = model.terms(driver, forcing[t])
            shock = model.sd_process[:, i] * rng.standard_normal(len(state))
            state[:, i] *= model.own[:, i]
            state[:, i] += push[:, i] + cross[:, i] * state[:, 1 - i] + shock
            observed[:, t, i] += state[:, i]
    return observed


def settled(
    model: Dynamics, count: int, years: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """``count`` series that have forgotten their start, and the random climate that they share."""
    climate = rng.standard_normal((SETTLING_YEARS + years, 2))
    kept = climate[SETTLING_YEARS:]
    climate = (climate - kept.mean(axis=0)) / kept.std(axis=0, ddof=1)
    logs = surveys(model, np.full((count, 2), 5.0), np.roll(climate, 1, axis=0), rng)
    return logs[:, SETTLING_YEARS:], climate[SETTLING_YEARS:]


def simulate(parameters: Parameters, years: int, rng: np.random.Generator) -> pd.DataFrame:
    """A table that ``fit`` accepts, from one set of parameters named as in a posterior's draws.

    Years count from 1, and the climate is random z-scores.

    >>> simulate(EXAMPLE, 40, np.random.default_rng(1)).columns.tolist()
    ['year', 'predator', 'prey', 'temperature', 'nao']
    """
    model = Dynamics.from_parameters(parameters)
    if len(model.own) != 1 or years < 2:
        raise InputError("A simulation needs one value for each parameter, and two years or more.")
    (logs,), climate = settled(model, 1, years, rng)
    if not (np.abs(logs) < 700).all():
        raise InputError("These parameters are unstable: the abundances grow or fall without end.")
    table = pd.DataFrame(np.hstack([np.exp(logs), climate]), pd.RangeIndex(1, years + 1))
    return table.set_axis(["predator", "prey", "temperature", "nao"], axis=1).reset_index(
        names="year"
    )


def replicate(series: Series, draws: Parameters, rng: np.random.Generator) -> Array:
    """Whole new histories of a series' log abundances, with its start, its climate and its gaps.

    Those that run away are left out, so compare the result's length with the number of draws.
    """
    model = Dynamics.from_parameters(draws)
    start = series.first + model.sd_obs * rng.standard_normal(model.sd_obs.shape)
    with np.errstate(over="ignore", invalid="ignore"):
        logs = surveys(model, start, series.forcing, rng)
    reach = RUNAWAY + np.nanmax(np.abs(series.logs - series.first))
    sound = (np.abs(logs - series.first) < reach).all(axis=(1, 2))
    return np.where(np.isnan(series.abundance), np.nan, logs[sound])
