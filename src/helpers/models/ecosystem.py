"""Plain descriptions of a stock's history, and the escapement rule in its simplest form."""

import math
from statistics import NormalDist

import pandas as pd


def collapses(biomass: pd.Series, limit: float) -> pd.DataFrame:
    """Each run of consecutive years below ``limit``: first, last, lowest and fall.

    ``biomass`` is indexed by year. ``fall`` is the share lost from the highest of the three years
    before the run to its lowest year, and is NaN where the series has none of those years.
    """
    low = biomass[biomass < limit].sort_index()
    runs = []
    for _, run in low.groupby(low.index - pd.RangeIndex(len(low))):
        first, last = run.index[0], run.index[-1]
        before = biomass.reindex(range(first - 3, first)).max()
        runs.append((first, last, run.min(), 1 - run.min() / before))
    return pd.DataFrame(runs, columns=["first", "last", "lowest", "fall"])


def escapement_catch(median: float, sigma: float, escapement: float, risk: float) -> float:
    """The largest catch that leaves less than ``escapement`` with probability ``risk`` at most.

    The unfished spawning stock is lognormal, with this ``median`` and log-scale ``sigma``.
    """
    return max(0.0, median * math.exp(sigma * NormalDist().inv_cdf(risk)) - escapement)
