"""The estimates of Frank, Subbey, Kobras and Gjøsæter (2021) for Barents Sea capelin.

They are from table 1 and section 6 of "Population dynamic regulators in an empirical
predator-prey system", Journal of Theoretical Biology 527, 110814 (CC BY 4.0). Biomass is in
million tonnes. The search never sees them.
"""

import itertools
from dataclasses import astuple, dataclass

import numpy as np
import pandas as pd

from helpers.models.delay.cycles import bifurcation, cycling
from helpers.models.delay.model import WEEKS_PER_YEAR, DelayModel, critical_delay
from helpers.models.delay.roots import rightmost_root

LAST_YEAR = 2018


@dataclass(frozen=True)
class Published:
    """One age: its fit, its critical and its unstable example delay, and its window in weeks."""

    first_year: int
    model: DelayModel
    x0: float
    tau_critical: float
    tau_unstable: float
    window_weeks: tuple[int, int]

    def implied_window(self) -> tuple[float, float]:
        """The window in weeks that follows from the paper's table."""
        return self.model.tau * WEEKS_PER_YEAR, self.tau_critical * WEEKS_PER_YEAR

    def critical_delay_range(self) -> tuple[float, float]:
        """The least and greatest critical delay of rates that round to the printed ones."""
        corners = itertools.product((-0.00005, 0.00005), repeat=7)
        delays = [critical_delay(DelayModel(*np.add(astuple(self.model), by))) for by in corners]
        return min(delays), max(delays)


# fmt: off
PUBLISHED = {
    1: Published(1990, DelayModel(1.1747, 2.0315, 0.7500, 0.3000, 0.0380, 0.3747, 0.1268),
                 16.2625, 0.3204, 0.5251, (8, 16)),
    2: Published(1989, DelayModel(0.4893, 0.3974, 0.9874, 0.2649, 0.0070, 0.1488, 0.0556),
                 13.1306, 0.3860, 0.7163, (3, 16)),
    3: Published(1990, DelayModel(0.5398, 0.8562, 1.0310, 0.2325, 0.0095, 0.0594, 0.1070),
                 8.9218, 0.1473, 0.1876, (4, 8)),
}
# fmt: on


def recomputed() -> pd.DataFrame:
    """For each age, the paper's delays and what it says of them, checked from its rates."""
    rows = []
    for age, row in PUBLISHED.items():
        low, high = row.critical_delay_range()
        rows.append(
            {"age": age, "tau": row.model.tau, "tau_critical": row.tau_critical}
            | {"recomputed": critical_delay(row.model), "low": low, "high": high}
            | {
                "coexist": row.model.coexists,
                "damping": row.model.characteristic_coefficients()[0],
                "stable": rightmost_root(row.model).real < 0,
                "examples_unstable": rightmost_root(row.model.with_delay(row.tau_unstable)).real
                > 0,
                "examples_cycle": cycling(bifurcation(row.model, [row.tau_unstable])).all(),
            }
        )
    return pd.DataFrame(rows)
