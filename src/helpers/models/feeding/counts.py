"""One group's counts: whether they can be fitted, and their binomial or Poisson likelihood."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.models.columns import numbers
from helpers.models.feeding import curves

FEWEST_TRIALS = 4  # one more than the flexible form has parameters


@dataclass(frozen=True)
class Counts:
    """The prey offered and eaten in each trial, and how the trials were run."""

    density: Array
    eaten: Array
    duration: float
    replaced: bool

    @classmethod
    def of(cls, rows: pd.DataFrame, duration: float, replaced: bool) -> "Counts":
        """The counts of a table, unless no trial could have given them."""
        if not 0 < duration < math.inf:
            raise InputError(f"The duration is {duration:g}, but must be above 0.")
        density = numbers(rows, "density", positive=True)
        eaten = numbers(rows, "eaten", negative=False)
        faults = {
            "The model counts whole prey. Count a partly eaten one as eaten, and give each trial "
            "a row of its own, not a mean or a share.": eaten % 1 != 0,
            "Where eaten prey are not replaced, the density is the whole number of prey put in, "
            "not a number per litre.": (density % 1 != 0) & (not replaced),
            "That is more than were offered. Check the two columns; if eaten prey were replaced "
            "during the trials, add `-p replaced true`.": (eaten > density) & (not replaced),
        }
        for remedy, wrong in faults.items():
            if wrong.any():
                first, more = int(wrong.argmax()), int(wrong.sum()) - 1
                raise InputError(
                    f"Trial {first + 1}{f' (and {more} more)' if more else ''} has "
                    f"{eaten[first]:.10g} eaten at a density of {density[first]:.10g}. {remedy}"
                )
        return cls(density, eaten, duration, replaced)

    @property
    def obstacle(self) -> str:
        """Why no curve can be fitted, or nothing if one can."""
        if not self.eaten.any():
            return "nothing was eaten, so there is no attack rate or handling time to estimate"
        if not self.replaced and (self.eaten == self.density).all():
            return (
                "every prey was eaten, which any fast enough predator would do; "
                "offer more prey, or stop the trials sooner"
            )
        if np.ptp(self.density) == 0:
            return (
                f"every trial has the same density ({self.density[0]:g}), which cannot tell the "
                "attack rate from the handling time; add a lower and a higher one"
            )
        if len(self.eaten) < FEWEST_TRIALS:
            return f"there are {len(self.eaten)} trials, and a fit needs {FEWEST_TRIALS}"
        return ""

    @cached_property
    def _totals(self) -> tuple[Array, Array, Array]:
        """Each density, its number of trials, and all that they ate. The fit needs no more."""
        levels, index, repeats = np.unique(self.density, return_inverse=True, return_counts=True)
        return levels, repeats.astype(float), np.bincount(index, self.eaten).astype(float)

    def _expected(
        self, prey: Array, attack: float, handling: float, q: float = 0.0
    ) -> tuple[Array, Array]:
        """The numbers eaten and left, each to full precision however close the other is to all."""
        if self.replaced:
            mean = curves.eaten(prey, attack, handling, q, duration=self.duration, replaced=True)
            return mean, prey
        x = np.minimum(curves.hazard(prey, attack * prey**q, handling, self.duration), 500)
        return -prey * np.expm1(-x), prey * np.exp(-x)

    def moments(self, **values: float) -> tuple[Array, Array]:
        """The mean and the variance of the number eaten in each trial."""
        mean, left = self._expected(self.density, **values)
        return mean, mean * left / self.density

    def residuals(self, **values: float) -> Array:
        """The deviance residual of each density."""
        prey, repeats, total = self._totals
        mean, left = self._expected(prey, **values)
        deviance = _divergence(total, repeats * mean)
        if not self.replaced:
            deviance += _divergence(repeats * prey - total, repeats * left)
        return np.copysign(np.sqrt(2 * np.maximum(deviance, 0)), total - repeats * mean)

    def nll(self, **values: float) -> float:
        """The negative log-likelihood, with all its constants."""
        n, y, special = self.density, self.eaten, scipy.special
        mean, left = self._expected(n, **values)
        terms = special.xlogy(y, mean) - special.gammaln(y + 1)
        if self.replaced:
            return float(np.sum(mean - terms))
        terms += special.xlogy(n - y, left) - special.gammaln(n - y + 1)
        return float(np.sum(n * np.log(n) - special.gammaln(n + 1) - terms))


def _divergence(count: Array, mean: Array) -> Array:
    """count·ln(count/mean) − (count − mean), without cancellation where the two are close."""
    excess = count - mean
    return scipy.special.xlog1py(count, excess / mean) - excess
