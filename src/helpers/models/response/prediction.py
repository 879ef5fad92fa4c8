"""How well a fitted response predicts: envelopes, their coverage and the typical error."""

import math

import numpy as np
import pandas as pd

from helpers.inference.arrays import Array
from helpers.models.response.fitting import ResponseFit


def summarise(rows: pd.DataFrame, centre: Array, draws: Array) -> pd.DataFrame:
    """The rows, with a prediction and the middle 95 % of the draws around it."""
    low, high = np.quantile(draws, [0.025, 0.975], axis=0) if len(draws) else (np.nan, np.nan)
    inside = (low <= rows["consumption"]) & (rows["consumption"] <= high)
    return rows.assign(predicted=centre, low=low, high=high, inside=inside)


def envelope(
    fit: ResponseFit, rows: pd.DataFrame, rng: np.random.Generator, draws: int = 10_000
) -> pd.DataFrame:
    """The rows with ``predicted``, a 95 % Monte Carlo envelope (``low``, ``high``) and ``inside``.

    As in the paper, it carries the fitted scatter σ and not the error of the parameters.
    """
    centre = fit.predict(rows)
    return summarise(rows, centre, centre * rng.lognormal(0, fit.sigma, (draws, 1)))


def coverage(envelopes: pd.DataFrame) -> float:
    """The share of the observations that lie inside their envelope."""
    return float(envelopes["inside"].mean())


def is_flat(fit: ResponseFit, rows: pd.DataFrame) -> bool:
    """Whether the fit predicts the same for all the rows, to 0.1 %, although their prey varies."""
    predicted = fit.predict(rows)
    return bool(rows["prey_biomass"].nunique() > 1 and np.ptp(predicted) < 1e-3 * predicted.max())


def log_error(fit: ResponseFit, rows: pd.DataFrame) -> float:
    """The root mean square of the log residuals, which is NaN for no rows."""
    return math.sqrt(np.mean(fit.residuals(rows) ** 2)) if len(rows) else math.nan


def naive_log_error(training: pd.DataFrame, rows: pd.DataFrame) -> float:
    """The same for the simplest forecast: the geometric mean of the years in ``training``.

    >>> past, later = pd.DataFrame({"consumption": [1, 4]}), pd.DataFrame({"consumption": [4]})
    >>> math.isclose(naive_log_error(past, later), math.log(2))
    True
    """
    errors = np.log(rows["consumption"]) - np.log(training["consumption"]).mean()
    return math.sqrt((errors**2).mean())
