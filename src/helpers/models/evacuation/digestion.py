"""How fast a cod empties its stomach (equations A1 to A7)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from helpers.errors import InputError
from helpers.inference.arrays import Array

TEMPERATURE_COEFFICIENT = 0.13  # c
MEAL_EXPONENT = 0.52  # β
WEIGHT_EXPONENT = 0.26  # δ
MEAL_RATIO = 1.78  # r
TESTED_TEMPERATURES = (1.0, 14.0)


@dataclass(frozen=True)
class Digestion:
    """The evacuation model for one prey, whose constant H is ``half_life_hours``.

    The first meal is 1.78 times the mean ``stomach`` content, as in the authors' script, or
    times the ``body_mass``, as equations A5 and A6 are printed.

    >>> round(float(Digestion().half_life(meal_g=30, weight_g=1000, temperature=4)), 1)
    33.6
    """

    half_life_hours: float = 58.0
    meal_size: str = "stomach"

    def __post_init__(self) -> None:
        if not self.half_life_hours > 0:
            raise InputError(f"half_life_hours must be above 0, and is {self.half_life_hours}.")
        if self.meal_size not in ("stomach", "body_mass"):
            raise InputError(f'meal_size must be stomach or body_mass, and is "{self.meal_size}".')

    def half_life(self, meal_g: ArrayLike, weight_g: ArrayLike, temperature: ArrayLike) -> Array:
        """The hours until half of a meal is left."""
        size = np.power(meal_g, MEAL_EXPONENT) * np.power(weight_g, -WEIGHT_EXPONENT)
        return self.half_life_hours * size / warming(temperature)

    def remaining_g(
        self,
        hours: ArrayLike,
        meal_g: float,
        weight_g: float,
        temperature: float,
        shape: float = 1.0,
    ) -> Array:
        """What is left of a meal, for any shape exponent κ (A1)."""
        halvings = np.asarray(hours) / self.half_life(meal_g, weight_g, temperature)
        return meal_g * 0.5 ** (halvings**shape)

    def evacuation_g_per_hour(
        self,
        hours: ArrayLike,
        meal_g: float,
        weight_g: float,
        temperature: float,
        shape: float = 1.0,
    ) -> Array:
        """How fast the meal is leaving the stomach (A2)."""
        half_life = self.half_life(meal_g, weight_g, temperature)
        pace = shape * math.log(2) / half_life * (np.asarray(hours) / half_life) ** (shape - 1)
        return pace * self.remaining_g(hours, meal_g, weight_g, temperature, shape)

    def intake_g_per_hour(
        self, prey_fraction: ArrayLike, stomach_g: ArrayLike, weight_g: ArrayLike, warmth: ArrayLike
    ) -> Array:
        """What one cod eats of the prey at steady state (A6). ``warmth`` is the mean of e^(cT)."""
        stomach, weight = np.asarray(stomach_g, dtype=float), np.asarray(weight_g, dtype=float)
        meal = MEAL_RATIO * (stomach if self.meal_size == "stomach" else weight)
        factor = math.log(2) / self.half_life_hours * np.asarray(warmth)
        # A group with only empty stomachs eats nothing, and has no meal to divide by.
        per_gram = factor * weight**WEIGHT_EXPONENT / np.where(meal == 0, 1, meal) ** MEAL_EXPONENT
        return np.asarray(prey_fraction) * stomach * per_gram


def warming(temperature: ArrayLike) -> Array:
    """e^(cT): how much faster digestion is than at 0 °C."""
    return np.exp(TEMPERATURE_COEFFICIENT * np.asarray(temperature, dtype=float))
