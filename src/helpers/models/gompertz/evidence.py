"""What the fits and the scan say for a threshold, and of where it lies."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from helpers.inference.arrays import Array
from helpers.models.gompertz import regression
from helpers.models.gompertz.posterior import Posterior
from helpers.models.gompertz.series import Series, Species

SUPPORT = 3.0  # a Bayes factor above this supports a threshold, and one below its inverse none


def scan_test(series: Series, null: Array, species: Species) -> dict[str, float]:
    """The threshold at the scan's peak, and its p-value and 5 % level among the ``null`` series."""
    tried, gains = regression.scan(series, series.logs, species)
    peaks = pd.Series(regression.highest_gain(series, null, species)).dropna()
    best = p = math.nan
    if np.isfinite(gains).any() and len(peaks):
        best = math.exp(tried[np.nanargmax(gains)])
        p = (1 + (peaks >= np.nanmax(gains)).sum()) / (1 + len(peaks))
    return {"scan_peak": best, "scan_p": p, "critical": peaks.quantile(0.95)}


def weigh(searches: Mapping[Species, Posterior], linear: Posterior, null: Array) -> pd.DataFrame:
    """A row for each equation: its scan, and its Bayes factor with that one's relative error."""
    return pd.DataFrame(
        {"equation": species, **scan_test(fit.series, null, species)}
        | {"mode": fit.threshold, "mode_probability": fit.search["probability"].max()}
        | {"bayes_factor": fit.bayes_factor(linear)}
        | {"error": math.hypot(fit.log_evidence_error, linear.log_evidence_error)}
        for species, fit in searches.items()
    )


def location(fit: Posterior) -> dict[str, float]:
    """The threshold's 90 % interval, and how many ``rivals`` are nearly as probable as the best."""
    odds = fit.search.set_index("threshold")["probability"]
    low, high = odds.index[odds.cumsum().searchsorted([0.05, 0.95])]
    rivals = (odds > 0.8 * odds.max()).sum()
    return {
        "q05": low,
        "q95": high,
        "probability": odds.max(),
        "candidates": len(odds),
        "rivals": rivals,
    }


def shifts(base: Posterior, others: Mapping[float, Posterior]) -> pd.Series:
    """How far each median moves in any of the other fits, in the base's standard deviations."""
    moves = [abs(fit.draws.median() - base.draws.median()) for fit in others.values()]
    return pd.concat(moves, axis=1).max(axis=1) / base.draws.std()
