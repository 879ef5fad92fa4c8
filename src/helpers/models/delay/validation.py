"""Test a fitted curve on what it has not seen: later years, and a measured prey."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.inference.checks import FitCheck
from helpers.inference.results import Tabular
from helpers.models.delay.fitting import DelayCurve, best_curve
from helpers.models.delay.series import MIN_YEARS, checked_series

MIN_SHARED_YEARS = 6


@dataclass(frozen=True)
class Forecast(Tabular):
    """A curve fitted to the early years, and the ``years`` and values that were held out."""

    curve: DelayCurve
    check: FitCheck
    years: Array
    observed: Array

    def errors(self) -> dict[str, float]:
        """Root mean squared error of the model, and of the last and the mean training value."""
        forecasts = {
            "model": self.curve.predict(self.years).predator,
            "last_value": self.curve.observed[-1],
            "mean": self.curve.observed.mean(),
        }
        return {
            name: math.sqrt(np.mean((values - self.observed) ** 2))
            for name, values in forecasts.items()
        }

    @property
    def relative_error(self) -> float:
        """The model's error over that of the better naive forecast."""
        model, *naive = self.errors().values()
        return model / min(naive) if min(naive) else math.inf

    def to_frame(self) -> pd.DataFrame:
        """The three errors in one row."""
        return pd.DataFrame([self.errors()])


def forecast(
    years: ArrayLike,
    biomass: ArrayLike,
    rng: np.random.Generator,
    held_out: int = 5,
    *,
    max_delay: float = 1.0,
    starts: int = 600,
    widen: float = 1.0,
) -> Forecast:
    """Search afresh without the last ``held_out`` observations, which nothing in the fit sees."""
    when, observed = checked_series(years, biomass)
    if not 1 <= held_out <= len(when) - MIN_YEARS:
        raise InputError(
            f"Cannot hold out {held_out} of {len(when)} years: a forecast needs at least 1, and "
            f"the fit needs {MIN_YEARS}."
        )
    curve, check = best_curve(
        when[:-held_out], observed[:-held_out], rng, max_delay=max_delay, starts=starts, widen=widen
    )
    return Forecast(curve, check, when[-held_out:], observed[-held_out:])


def prey_correlation(curve: DelayCurve, years: ArrayLike, index: ArrayLike) -> dict[str, float]:
    """The ``correlation`` of the hidden prey with an index, in the ``years`` that they share.

    Its 95 % interval, ``low`` to ``high``, is Fisher's with Bartlett's effective number of years,
    because neighbouring years are alike. They are NaN with under six years or a constant series.
    """
    measured = pd.Series(np.asarray(index, dtype=float), np.asarray(years, dtype=float))
    measured = measured.reindex(np.arange(curve.years[0], curve.years[-1] + 1))
    hidden = pd.Series(curve.predict(measured.index).prey, measured.index).where(measured.notna())
    count = int(hidden.count())
    if count < MIN_SHARED_YEARS or min(measured.nunique(), hidden.nunique()) < 2:
        return {"years": count, "correlation": math.nan, "low": math.nan, "high": math.nan}
    x, y = (((s - s.mean()) / s.std(ddof=0)).fillna(0).to_numpy() for s in (hidden, measured))
    alike = sum((x[k:] @ x[:-k]) * (y[k:] @ y[:-k]) for k in range(1, count // 5 + 1)) / count**2
    effective = count / max(1 + 2 * alike, 1)
    r = float(np.clip(x @ y / count, -1 + 1e-12, 1 - 1e-12))
    margin = 1.96 / math.sqrt(effective - 3) if effective > 3 else math.inf
    low, high = (math.tanh(math.atanh(r) + sign * margin) for sign in (-1, 1))
    return {"years": count, "correlation": r, "low": low, "high": high}
