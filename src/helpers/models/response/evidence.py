"""What the fits show: which form is better, and whether one year decides it."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from helpers.models.columns import numbers
from helpers.models.response.fitting import FEWEST_YEARS, ResponseFit, fit

CLEAR = 2.0  # a smaller difference in AIC is too small to choose by


@dataclass(frozen=True)
class Comparison:
    """How much lower a fit's AIC is than its rival's, and the least of that without one year."""

    aic_gain: float
    least_gain: float = math.nan
    key_year: int | None = None
    failed_refits: int = 0

    @property
    def clear(self) -> bool:
        """Whether the fit gains enough to be chosen."""
        return self.aic_gain > CLEAR

    @property
    def holds(self) -> bool:
        """Whether the gain is clear, and no single year was found to account for it."""
        return self.clear and not self.least_gain <= CLEAR


def compare(
    fitted: ResponseFit, rival: ResponseFit, rows: pd.DataFrame, *, always: bool = False
) -> Comparison:
    """Compare two fits of ``rows``, and again without each year if the gain is clear or ``always``."""
    whole = Comparison(rival.aic - fitted.aic)
    if not (whole.clear or always) or len(rows) <= FEWEST_YEARS:
        return whole
    limits = fitted.response.limits or rival.response.limits
    gains = gain_without_each_year(rows, limits, fitted.model, rival.model)
    year = int(gains.idxmin()) if gains.notna().any() else None
    return Comparison(whole.aic_gain, float(gains.min()), year, int(gains.isna().sum()))


def gain_without_each_year(
    rows: pd.DataFrame,
    limits: tuple[float, float] | None,
    model: str = "temperature",
    rival: str = "type2",
) -> pd.Series:
    """The ``rival``'s AIC less the ``model``'s, by the year left out; NaN where a refit failed."""
    gains = pd.Series(np.nan, index=rows["year"].to_numpy())
    if len(rows) > FEWEST_YEARS:
        for year in gains.index:
            rest = rows[rows["year"] != year]
            first, second = fit(rest, rival, limits), fit(rest, model, limits)
            if first.check.converged and second.check.converged:
                gains[year] = first.aic - second.aic
    return gains


def autocorrelation(fitted: ResponseFit, rows: pd.DataFrame) -> tuple[float, float]:
    """The correlation of each year's residual with the next's, and the p-value of its being above 0.

    Across a gap in the years there is no pair.
    """
    errors = pd.Series(fitted.residuals(rows), rows["year"])
    following = errors.reindex(errors.index + 1).to_numpy()
    correlation = float(np.nansum(errors * following) / max(np.sum(errors**2), 1e-12))
    return correlation, math.erfc(correlation * math.sqrt(len(rows) / 2)) / 2


def scatter_interval(fitted: ResponseFit) -> tuple[float, float]:
    """A 95 % interval for σ, from the chi-squared distribution of the sum of squares."""
    best = fitted.likelihood
    squares = scipy.special.chdtri(best.observations - len(best.parameters), [0.025, 0.975])
    low, high = np.sqrt(best.sse / squares).tolist()
    return low, high


def peak(fitted: ResponseFit, rows: pd.DataFrame) -> tuple[float, float]:
    """Where a(T) is highest within the rows' span, and that as a multiple of its highest in a row."""
    seen = numbers(rows, "temperature")
    span = np.union1d(np.linspace(seen.min(), seen.max(), 401), seen)
    rates = fitted.response.attack_rate(span)
    return float(span[rates.argmax()]), float(rates.max() / fitted.response.attack_rate(seen).max())


def swing(fitted: ResponseFit, rows: pd.DataFrame) -> float:
    """The log of most over least eaten across the rows' temperatures, at their median prey."""
    eaten = fitted.response.consumption(rows["prey_biomass"].median(), rows["temperature"])
    return float(np.ptp(np.log(eaten)))


def bias(predictions: pd.DataFrame) -> tuple[float, float, float]:
    """The geometric mean of observed over ``predicted``, with a 95 % interval.

    The ages of one year share its errors, so each year counts once.
    """
    errors = np.log(predictions["consumption"] / predictions["predicted"])
    yearly = errors.groupby(predictions["year"]).mean()
    reach = scipy.special.stdtrit(len(yearly) - 1, 0.975) * yearly.sem()
    mean, low, high = np.exp(yearly.mean() + np.array([0, -reach, reach])).tolist()
    return mean, low, high
