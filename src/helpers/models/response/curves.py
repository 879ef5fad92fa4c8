"""The functional responses themselves (Jokar et al., equations 1 to 4)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from helpers.errors import InputError
from helpers.inference.arrays import Array

MARGIN = 0.1  # °C beyond the observed range, as in the paper


@dataclass(frozen=True)
class Response:
    """C = a·P^(−x)·B^λ / (1 + a·h·P^(−x)·B^λ), with λ the ``exponent`` and x the ``interference``.

    With temperature ``limits``, a = attack·(T − T_min)·(T_max − T)^epsilon between them. Without,
    a = attack·exp(slope·T).

    >>> float(Response(attack=0.001, handling=2).consumption(500))
    0.25
    """

    attack: float
    handling: float = 0.0
    exponent: float = 1.0
    interference: float = 0.0
    epsilon: float = 0.0
    limits: tuple[float, float] | None = None
    slope: float = 0.0

    def attack_rate(self, temperature: ArrayLike | None = None) -> Array:
        """The attack rate, which is zero at and outside the temperature limits."""
        if self.limits is None and not self.slope:
            return np.asarray(self.attack)
        if temperature is None:
            raise InputError("This response depends on temperature, so give one.")
        if self.limits is None:
            return self.attack * np.exp(self.slope * np.asarray(temperature, dtype=float))
        above = np.asarray(temperature, dtype=float) - self.limits[0]
        below = self.limits[1] - np.asarray(temperature, dtype=float)
        outside = (above <= 0) | (below <= 0)
        return np.where(
            outside, 0.0, self.attack * above * np.where(outside, 1, below) ** self.epsilon
        )

    def consumption(
        self, prey: ArrayLike, temperature: ArrayLike | None = None, predator: ArrayLike = 1.0
    ) -> Array:
        """What one predator eats, in the units of the data that were fitted."""
        encounters = self.attack_rate(temperature) * np.asarray(prey, dtype=float) ** self.exponent
        encounters = encounters / np.asarray(predator, dtype=float) ** self.interference
        return encounters / (1 + self.handling * encounters)


def temperature_limits(
    temperature: ArrayLike, t_min: float | None = None, t_max: float | None = None
) -> tuple[float, float]:
    """The limits of the attack rate: by default 0.1 °C beyond the range of ``temperature``."""
    low = float(np.min(temperature)) - MARGIN if t_min is None else t_min
    high = float(np.max(temperature)) + MARGIN if t_max is None else t_max
    if low >= high:
        raise InputError(f"t_min ({low:g} °C) must be below t_max ({high:g} °C).")
    return low, high
