"""What the fits of several ages say of the delay and of the prey, a row for each age."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from helpers.models.delay.fitting import DelayCurve, DelayFit
from helpers.models.delay.model import WEEKS_PER_YEAR, critical_delay, crossing_frequency
from helpers.models.delay.validation import prey_correlation


def delays(fits: Mapping[int, DelayFit]) -> pd.DataFrame:
    """Each delay's interval and window, and whether it is ``needed`` at all.

    It is ``determined`` if its interval is closed and spans at most half of the range searched.
    """
    rows = []
    for age, fit in fits.items():
        low, high = fit.parameter_table().set_index("parameter").loc["tau", ["low", "high"]]
        critical, memory = critical_delay(fit.model), residual_autocorrelation(fit)
        rows.append(
            {
                "age": age,
                "low": low,
                "high": high,
                "longest": fit.intervals.loc["tau", "search_high"],
                "determined": high < math.inf and "tau" not in fit.check.unidentified,
                "needed": fit.profile[0].sse > fit.sse_limit,
                "tau_critical": critical,
                "tau_weeks": fit.model.tau * WEEKS_PER_YEAR,
                "tau_critical_weeks": critical * WEEKS_PER_YEAR,
                "period": 2 * math.pi / crossing_frequency(fit.model),
                "regime": fit.model.regime,
                "both_regimes_fit": len({c.model.regime == "unstable" for c in fit.rivals}) == 2,
                "residual_autocorrelation": memory,
                "errors_in_runs": memory > 2 / math.sqrt(len(fit.years) - 1),
            }
        )
    return pd.DataFrame(rows)


def residual_autocorrelation(curve: DelayCurve) -> float:
    """How far a year's error repeats the last one, over the pairs of years in a row."""
    errors = (curve.observed - curve.predict(curve.years).predator)[1:]
    in_a_row = np.diff(curve.years[1:]) == 1
    spread = np.mean(errors**2)
    return (
        (errors[1:] * errors[:-1])[in_a_row].mean() / spread
        if in_a_row.any() and spread
        else math.nan
    )


def prey_links(curves: Mapping[int, DelayCurve], index: pd.DataFrame | None) -> pd.DataFrame:
    """Each age's ``prey_correlation`` with a table of year and index; NaN without one."""
    measured = ([], []) if index is None else (index["year"], index["index"])
    return pd.DataFrame({"age": age, **prey_correlation(c, *measured)} for age, c in curves.items())
