"""A simulated trawl survey of an invented shelf, with a known Matérn field."""

import math

import numpy as np
import pandas as pd

from helpers.inference.arrays import Array

WIDTH_KM, HEIGHT_KM = 220.0, 180.0
YEARS = (2021, 2022, 2023, 2024, 2025)
RANGE_KM, SIGMA_FIELD, PHI, TWEEDIE_P = 45.0, 1.2, 10.0, 1.55


def _depth_m(x: Array, y: Array) -> Array:
    """A shelf that deepens to the west, with banks and troughs."""
    log_depth = 5.9 - 1.5 * x / WIDTH_KM + 0.4 * np.sin(y / 17 + x / 60)
    return np.exp(log_depth).round().astype(np.float64)


def _field(x: Array, y: Array, rng: np.random.Generator, waves: int = 400) -> Array:
    """A sum of random waves with the Matérn spectrum, which needs no mesh."""
    kappa = math.sqrt(8) / RANGE_KM
    frequencies = kappa * rng.normal(size=(waves, 2)) / np.sqrt(rng.chisquare(2, (waves, 1)))
    total = np.zeros(x.size)
    for (east, north), phase in zip(frequencies, rng.uniform(0, 2 * np.pi, waves), strict=True):
        total += np.cos(east * x + north * y + phase)
    return SIGMA_FIELD * math.sqrt(2 / waves) * total


def hauls(count: int = 1500, seed: int = 1) -> pd.DataFrame:
    """X, Y, year, depth and a Tweedie density that peaks near 140 m."""
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(0, [WIDTH_KM, HEIGHT_KM], (count, 2)).T.round(2)
    depth, year = _depth_m(x, y), rng.integers(len(YEARS), size=count)
    log_mean = 3.8 - 2.5 * np.log(depth / 140) ** 2 + _field(x, y, rng)
    mean, p = np.exp(log_mean + rng.normal(0, 0.4, len(YEARS))[year]), TWEEDIE_P
    clumps = rng.poisson(mean ** (2 - p) / (PHI * (2 - p)))
    density = rng.gamma(clumps * (2 - p) / (p - 1), PHI * (p - 1) * mean ** (p - 1)).round(3)
    return pd.DataFrame(
        {"X": x, "Y": y, "year": np.array(YEARS)[year], "depth": depth, "density": density}
    )


def grid(side_km: float = 4.0) -> pd.DataFrame:
    """The centres of square cells that cover the shelf, with their depth."""
    axes = (np.arange(side_km / 2, size, side_km) for size in (WIDTH_KM, HEIGHT_KM))
    x, y = (axis.ravel() for axis in np.meshgrid(*axes))
    return pd.DataFrame({"X": x, "Y": y, "depth": _depth_m(x, y)})
