"""Many possible winters of the maturing stock, and the catch that the harvest rule allows."""

import bisect
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.inference.compiled import compiled
from helpers.models.bifrost.model import AUTUMN_MONTHS

STEPS_A_MONTH = 6
CATCH_SHARES = (0.0, 0.3, 0.7)  # January, February, March


@dataclass(frozen=True)
class Rule:
    """The chance of ``escapement_kt`` or less on 1 April must not exceed ``risk``."""

    escapement_kt: float = 200.0
    risk: float = 0.05

    def __post_init__(self) -> None:
        if not 0 <= self.escapement_kt < math.inf:
            raise InputError(f"The escapement must be 0 or more, and is {self.escapement_kt:g}.")
        if not 0 < self.risk < 1:
            raise InputError(f"The risk is a share between 0 and 1, and {self.risk:g} is not.")


@compiled
def _advance(biomass: Array, ceiling: Array, half: Array, monthly_catch: float, steps: int) -> None:
    """Take steps within one month, in place. The inner loop runs on vector instructions."""
    for _ in range(steps):
        for i in range(len(biomass)):
            now = biomass[i]
            left = now - (ceiling[i] * now / (half[i] + now) + monthly_catch) * (1 / STEPS_A_MONTH)
            biomass[i] = left if left > 0 else 0.0  # also after 0/0, in a stock that is gone


@dataclass(frozen=True)
class Projection:
    """Simulated winters, in thousand tonnes. Every trial catch meets the same ones.

    ``october_kt`` and ``half_kt`` have a value for each simulation, and ``ceiling_kt`` a row of
    them for January, February and March. At a biomass B, cod eat ceiling·B/(half + B) a month.

    >>> no_cod = Projection(np.array([700.5]), 0.0, np.zeros((3, 1)), np.ones(1))
    >>> no_cod.advice_kt(Rule(escapement_kt=200))
    500
    """

    october_kt: Array
    autumn_mortality: float
    ceiling_kt: Array
    half_kt: Array

    def __post_init__(self) -> None:
        count = len(self.october_kt)  # the compiled loop checks no bounds
        if not count or self.half_kt.shape != (count,) or self.ceiling_kt.shape != (3, count):
            raise InputError("Each simulation needs one biomass, one half_kt and three ceilings.")

    @property
    def january_kt(self) -> Array:
        """The stock on 1 January."""
        return self.october_kt * math.exp(-AUTUMN_MONTHS * self.autumn_mortality)

    def spawning_kt(self, catch_kt: float = 0.0) -> Array:
        """The stock on 1 April in each simulation."""
        biomass = self.january_kt
        for ceiling, share in zip(self.ceiling_kt, CATCH_SHARES, strict=True):
            _advance(biomass, ceiling, self.half_kt, share * catch_kt, STEPS_A_MONTH)
        return biomass

    def fan(self, catch_kt: float, probabilities: Sequence[float]) -> pd.DataFrame:
        """Quantiles of the stock, with a row for each time in months since 1 October."""
        start, biomass = np.quantile(self.october_kt, probabilities), self.january_kt
        autumn = np.arange(AUTUMN_MONTHS * STEPS_A_MONTH + 1) / STEPS_A_MONTH
        rows = list(np.outer(np.exp(-self.autumn_mortality * autumn), start))
        for ceiling, share in zip(self.ceiling_kt, CATCH_SHARES, strict=True):
            for _ in range(STEPS_A_MONTH):
                _advance(biomass, ceiling, self.half_kt, share * catch_kt, 1)
                rows.append(np.quantile(biomass, probabilities))
        months = pd.Index(np.arange(len(rows)) / STEPS_A_MONTH, name="month")
        return pd.DataFrame(rows, months, list(probabilities))

    def risk(self, catch_kt: float, escapement_kt: float) -> float:
        """The share of the simulations that end with no more than the escapement."""
        short = int(np.count_nonzero(self.spawning_kt(catch_kt) <= escapement_kt))
        return short / len(self.october_kt)

    def advice_kt(self, rule: Rule) -> int:
        """The largest whole catch that meets the rule, and 0 if even no catch fails it.

        A larger catch leaves less in every simulation, so bisection finds the exact answer.
        """
        catches = range(1, math.ceil(self.january_kt.max()) + 1)
        return bisect.bisect(catches, rule.risk, key=lambda c: self.risk(c, rule.escapement_kt))

    def summary(self, rule: Rule) -> dict[str, float]:
        """The advice, and the risk, the median spawning stock and the mean eaten with no catch."""
        unfished = self.spawning_kt()
        return {
            "advice_kt": self.advice_kt(rule),
            "risk_no_catch": self.risk(0, rule.escapement_kt),
            "ssb_no_catch_kt": float(np.median(unfished)),
            "eaten_kt": float(np.mean(self.january_kt - unfished)),
        }
