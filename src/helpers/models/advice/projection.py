"""Many possible winters of the maturing stock, and the catch that the harvest rule allows."""

import bisect
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.inference.compiled import compiled
from helpers.models.bifrost.model import AUTUMN_MONTHS, require_exponent

STEPS_A_MONTH = 6
CATCH_SHARES = (0.0, 0.3, 0.7)  # January, February, March
AT_ONCE = np.array([0.0, 0, STEPS_A_MONTH, 0, 0, 0])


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
def _advance(biomass: Array, ceiling: Array, half: Array, squared: bool, catches: Array) -> None:
    """Take a step for each monthly rate of catch, in place. The inner loop is vectorised."""
    for catch in catches:
        for i in range(len(biomass)):
            now = biomass[i]
            seen, middle = (now * now, half[i] * half[i]) if squared else (now, half[i])
            left = now - (ceiling[i] * seen / (middle + seen) + catch) * (1 / STEPS_A_MONTH)
            biomass[i] = left if left > 0 else 0.0  # also after 0/0, in a stock that is gone


@dataclass(frozen=True)
class Projection:
    """Simulated winters, in thousand tonnes. Every trial catch meets the same ones.

    ``october_kt`` and ``half_kt`` have a value for each simulation, and ``ceiling_kt`` a row of
    them for January, February and March. At a biomass B, cod eat ceiling·Bᵏ/(halfᵏ + Bᵏ) a month,
    where k is the ``exponent``. ``autumn_mortality`` is one rate or one for each simulation. A
    month's catch is spread over its steps or, with ``catch_at_once``, taken in the third.

    >>> no_cod = Projection(np.array([700.5]), 0.0, np.zeros((3, 1)), np.ones(1))
    >>> no_cod.advice_kt(Rule(escapement_kt=200))
    500
    """

    october_kt: Array
    autumn_mortality: float | Array
    ceiling_kt: Array
    half_kt: Array
    exponent: int = 1
    catch_at_once: bool = False

    def __post_init__(self) -> None:
        count = len(self.october_kt)  # the compiled loop checks no bounds
        if not count or self.half_kt.shape != (count,) or self.ceiling_kt.shape != (3, count):
            raise InputError("Each simulation needs one biomass, one half_kt and three ceilings.")
        require_exponent(self.exponent)

    @property
    def january_kt(self) -> Array:
        """The stock on 1 January."""
        return self.october_kt * np.exp(-AUTUMN_MONTHS * self.autumn_mortality)

    def _months(self, catch_kt: float) -> Iterator[tuple[Array, Array]]:
        """Each month's ceiling, and the monthly rate of catch in each of its steps."""
        timing = AT_ONCE if self.catch_at_once else np.ones(STEPS_A_MONTH)
        return zip(self.ceiling_kt, np.outer(CATCH_SHARES, catch_kt * timing), strict=True)

    def spawning_kt(self, catch_kt: float = 0.0) -> Array:
        """The stock on 1 April in each simulation."""
        biomass = self.january_kt
        for ceiling, catches in self._months(catch_kt):
            _advance(biomass, ceiling, self.half_kt, self.exponent == 2, catches)
        return biomass

    def fan(self, catch_kt: float, probabilities: Sequence[float]) -> pd.DataFrame:
        """Quantiles of the stock, with a row for each time in months since 1 October."""
        autumn = np.arange(AUTUMN_MONTHS * STEPS_A_MONTH + 1) / STEPS_A_MONTH
        rows = [
            np.quantile(self.october_kt * np.exp(-self.autumn_mortality * month), probabilities)
            for month in autumn
        ]
        biomass = self.january_kt
        for ceiling, catches in self._months(catch_kt):
            for catch in catches[:, None]:
                _advance(biomass, ceiling, self.half_kt, self.exponent == 2, catch)
                rows.append(np.quantile(biomass, probabilities))
        months = pd.Index(np.arange(len(rows)) / STEPS_A_MONTH, name="month")
        return pd.DataFrame(rows, months, list(probabilities))

    def risk(self, catch_kt: float, escapement_kt: float) -> float:
        """The share of the simulations that end with no more than the escapement."""
        short = int(np.count_nonzero(self.spawning_kt(catch_kt) <= escapement_kt))
        return short / len(self.october_kt)

    def advice_kt(self, rule: Rule) -> int:
        """The largest whole catch that meets the rule, and 0 if even no catch fails it.

        A larger catch leaves less in every simulation, so bisection finds the exact answer. (Under
        type III that can fail in a stock that one step could empty. The catch still meets the rule.)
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
