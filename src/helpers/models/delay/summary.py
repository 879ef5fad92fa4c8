"""What the fits of several ages say of the delay and of the prey, a row for each age."""

import math
from collections.abc import Mapping

import pandas as pd

from helpers.models.delay.fitting import DelayCurve, DelayFit
from helpers.models.delay.model import WEEKS_PER_YEAR, critical_delay, crossing_frequency
from helpers.models.delay.validation import prey_correlation


def delays(fits: Mapping[int, DelayFit]) -> pd.DataFrame:
    """Each delay's interval, whether it is ``vague`` or ``needed`` at all, and its window."""
    return pd.DataFrame(
        {
            "age": age,
            **fit.intervals.loc["tau", ["low", "high"]],
            "vague": "tau" in fit.check.unidentified,
            "needed": fit.profile[0].sse > fit.sse_limit,
            "tau_critical": critical_delay(fit.model),
            "tau_weeks": fit.model.tau * WEEKS_PER_YEAR,
            "tau_critical_weeks": critical_delay(fit.model) * WEEKS_PER_YEAR,
            "period": 2 * math.pi / crossing_frequency(fit.model),
            "regime": fit.model.regime,
            "both_regimes_fit": len({c.model.regime == "unstable" for c in fit.rivals}) == 2,
        }
        for age, fit in fits.items()
    )


def prey_links(curves: Mapping[int, DelayCurve], index: pd.DataFrame | None) -> pd.DataFrame:
    """Each age's ``prey_correlation`` with a table of year and index; NaN without one."""
    measured = ([], []) if index is None else (index["year"], index["index"])
    return pd.DataFrame({"age": age, **prey_correlation(c, *measured)} for age, c in curves.items())
