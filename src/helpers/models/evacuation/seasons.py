"""Move an assessment's numbers and weights from 1 January into the year (equations A10 to A14)."""

import numpy as np
from numpy.typing import ArrayLike

from helpers.inference.arrays import Array


def numbers_in_april(january: ArrayLike, z: ArrayLike, mature: ArrayLike) -> Array:
    """Survivors on 1 April at total mortality ``z``, less half of the mature fish (A10)."""
    return np.asarray(january) * np.exp(-np.asarray(z) / 4) * (1 - np.asarray(mature) / 2)


def numbers_in_october(january: ArrayLike, z: ArrayLike) -> Array:
    """Survivors on 1 October (A11)."""
    return np.asarray(january) * np.exp(-3 * np.asarray(z) / 4)


def weight_within_year(january: ArrayLike, next_january: ArrayLike, elapsed: ArrayLike) -> Array:
    """A cohort's weight after a share of the year: 1/4 is 1 April and 3/4 is 1 October (A12–A14).

    >>> float(weight_within_year(800, 1200, 1 / 4))
    900.0
    """
    return np.asarray(january) + np.asarray(elapsed) * (
        np.asarray(next_january) - np.asarray(january)
    )
