"""How many prey one predator eats in a trial, with and without their replacement."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from helpers.inference.arrays import Array
from helpers.models.response.curves import Response


def eaten(
    density: ArrayLike,
    attack: float,
    handling: float,
    q: float = 0.0,
    *,
    duration: float = 1.0,
    replaced: bool = False,
) -> Array:
    """The expected number eaten of ``density`` prey, at an attack rate of attack·density^q.

    It is Holling's equation if eaten prey are ``replaced``, and Rogers' if they are not.

    >>> float(eaten(10, attack=1, handling=0.1, replaced=True))
    5.0
    >>> round(float(eaten(10, attack=1, handling=0.1)), 2)
    4.33
    """
    if replaced:
        return duration * Response(attack, handling, exponent=1 + q).consumption(density)
    prey = np.asarray(density, dtype=float)
    return -prey * np.expm1(-hazard(prey, attack * prey**q, handling, duration))


def hazard(prey: Array, rate: Array, handling: float, duration: float) -> Array:
    """Minus the log of the share that survives: the x that solves x + ahN·(1 − exp(−x)) = aT."""
    load, search = rate * handling * prey, rate * duration
    with np.errstate(all="ignore"):  # in the branch that is not taken
        # Wright's omega is Lambert's W of exp(z), and never forms exp(z), which overflows.
        omega = scipy.special.wrightomega(np.log(load) + load - search)
        x = np.where(omega > 1, np.log(load / omega), search - load + omega)
    # Where few are eaten, that is a small difference of large numbers. A Newton step restores it.
    return x - (x - load * np.expm1(-x) - search) / (1 + load * np.exp(-x))
