"""From stomach contents to tonnes (Tengvall et al. 2024, section 2.3.2)."""

import numpy as np
from numpy.typing import ArrayLike

from helpers.inference.arrays import Array

HALF_LIFE_DAYS = 20.75  # H: at 0 °C, of a meal as heavy as the fish
WARMTH = 0.11  # c, per °C
MEAL_SHAPE = 0.54  # z
DAYS = 90.0


def consumption_tonnes(
    predator_tonnes: ArrayLike,
    fullness: ArrayLike,
    temperature: ArrayLike,
    *,
    days: float = DAYS,
    half_life_days: ArrayLike = HALF_LIFE_DAYS,
) -> Array:
    """Prey eaten in ``days``; ``fullness`` is mean prey in a stomach over mean body weight.

    >>> round(float(consumption_tonnes(1000, 0.001, 5)), 1)
    217.2
    """
    daily = np.log(2) * np.exp(WARMTH * np.asarray(temperature)) / np.asarray(half_life_days)
    return np.asarray(predator_tonnes) * daily * days * np.asarray(fullness) ** (1 - MEAL_SHAPE)
