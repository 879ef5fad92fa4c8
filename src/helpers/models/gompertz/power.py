"""How often a series of a given length would reveal a threshold that is really there."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from helpers.inference.arrays import Array
from helpers.inference.parallel import parallel_map
from helpers.models.gompertz import regression, simulation
from helpers.models.gompertz.evidence import bayes_factor
from helpers.models.gompertz.parameters import Dynamics
from helpers.models.gompertz.series import Series
from helpers.models.gompertz.target import NO_LIMITS, Limits


def scaled(truth: Mapping[str, float], size: float) -> Dynamics:
    """The model with the difference between the predator's regimes multiplied by ``size``."""
    changed = dict(truth)
    for term in ("predator.intercept", "predator.prey"):
        below, above = truth[f"{term}_below"], truth[f"{term}_above"]
        changed[f"{term}_above"] = below + size * (above - below)
    return Dynamics.from_parameters(changed)


def detection_rates(
    truth: Mapping[str, float],
    lengths: Sequence[int],
    sizes: Sequence[float],
    rng: np.random.Generator,
    count: int = 1000,
) -> pd.DataFrame:
    """The share of ``count`` series in which the scan finds the predator's threshold.

    It is found when the scan's peak is higher than in 95 % of series that have no threshold.
    """

    def peaks(years: int, size: float) -> Array:
        found = []
        for _ in range(0, count, 250):  # a few at a time, to bound the memory
            logs, climate = simulation.settled(scaled(truth, size), 250, years, rng)
            found.append(regression.highest_gain(_series(logs[0], climate), logs, "predator"))
        return np.concatenate(found)[:count]

    rows = []
    for years in lengths:
        critical = np.quantile(peaks(years, 0), 0.95)
        rows += [(years, size, np.mean(peaks(years, size) > critical)) for size in sizes]
    return pd.DataFrame(rows, columns=["years", "size", "detected"])


def bayes_factors(
    truth: Mapping[str, float],
    years: int,
    count: int,
    rng: np.random.Generator,
    limits: Limits = NO_LIMITS,
) -> Array:
    """The Bayes factor for the predator's threshold in each of ``count`` simulated series."""

    def one(own: np.random.Generator) -> float:
        (logs,), climate = simulation.settled(Dynamics.from_parameters(truth), 1, years, own)
        return bayes_factor(_series(logs, climate), own, limits, points=500)

    return np.array(parallel_map(one, rng.spawn(count)))


def _series(logs: Array, climate: Array) -> Series:
    return Series(np.arange(len(logs), dtype=float), np.exp(logs), climate)
