"""Refit the temperature model to random or shuffled temperatures."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from helpers.inference.arrays import Array
from helpers.inference.resampling import Resamples
from helpers.models.columns import numbers
from helpers.models.response.fitting import require_within
from helpers.models.response.prediction import summarise


@dataclass(frozen=True)
class Refits:
    """Stochastic-temperature envelopes, and the refits behind them (attack, handling, ε, SSE).

    ``envelope`` spans the refits' predictions, and ``with_scatter`` adds each refit's own errors.
    """

    envelope: pd.DataFrame
    with_scatter: pd.DataFrame
    estimates: Resamples

    @property
    def epsilon_on_bound(self) -> int:
        """The number of refits in which ε ended at −1 or 1."""
        return int(np.sum(np.abs(self.estimates.values[:, 2]) == 1))


def refit(rows: pd.DataFrame, temperatures: Array, limits: tuple[float, float]) -> Resamples:
    """Attack, handling, ε and the SSE of the rows, for each row of ``temperatures``."""
    from helpers.models.response import newton  # numba is slow to import, and only this needs it

    consumption, prey = (
        np.array(numbers(rows, name, positive=True)) for name in ("consumption", "prey_biomass")
    )
    return Resamples(
        newton.refit(consumption, prey, np.array(temperatures, order="C"), *map(float, limits))
    )


def stochastic_temperature(
    training: pd.DataFrame,
    later: pd.DataFrame,
    limits: tuple[float, float],
    draws: int,
    rng: np.random.Generator,
) -> Refits:
    """Draw a temperature for every year, refit on ``training``, and predict all years; repeat."""
    rows = pd.concat([training, later])
    temperatures = rng.uniform(*limits, (draws, len(rows)))
    estimates = refit(training, temperatures[:, : len(training)], limits)
    good = ~np.isnan(estimates.values[:, 0])
    attack, handling, epsilon, sse = estimates.values[good].T[:, :, None]
    rate = attack * (temperatures[good] - limits[0]) * (limits[1] - temperatures[good]) ** epsilon
    predicted = 1 / (handling + 1 / (rate * numbers(rows, "prey_biomass", positive=True)))
    scattered = predicted * rng.lognormal(0, np.sqrt(sse / len(training)), predicted.shape)
    mean = predicted.mean(axis=0)
    return Refits(summarise(rows, mean, predicted), summarise(rows, mean, scattered), estimates)


def permutation_test(
    rows: pd.DataFrame, limits: tuple[float, float], rng: np.random.Generator, shuffles: int = 1999
) -> tuple[float, int]:
    """How often shuffled temperatures fit as well as the true ones, and how many refits failed.

    A failed refit counts as fitting as well, so failures cannot make temperature look better.
    """
    temperature = numbers(rows, "temperature")
    require_within(temperature, limits)
    orders = np.tile(temperature, (shuffles + 1, 1))
    orders[1:] = rng.permuted(orders[1:], axis=1)
    refits = refit(rows, orders, limits)
    sse = refits.values[:, 3]
    return float(np.mean(~(sse > sse[0] * (1 + 1e-6)))), refits.failed
