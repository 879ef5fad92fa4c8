"""What the fits and the scan say for a threshold, of where it lies, and of what it rests on."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from helpers.inference.arrays import Array
from helpers.models.gompertz import regression, sampler
from helpers.models.gompertz.posterior import Posterior
from helpers.models.gompertz.series import Series, Species
from helpers.models.gompertz.target import NO_LIMITS, Limits, Target
from helpers.models.gompertz.tuning import Swarm

SUPPORT = 3.0  # a Bayes factor above this supports a threshold, and one below its inverse none


def bayes_factor(
    series: Series, rng: np.random.Generator, limits: Limits = NO_LIMITS, points: int = 2000
) -> float:
    """That of a threshold for the predator, from one swarm of ``points`` for each model.

    It runs no chains, so it is several times as quick as two fits, and good to about one digit.
    """

    def log_evidence(switch: Species | None) -> float:
        swarm = Swarm(Target(series, switch, None, 1.0, limits), points, rng)
        swarm.refine(parts=8)
        each = sampler.log_evidence(
            sampler.propose(swarm, 12 * points), len(swarm.target.thresholds)
        )
        return float(logsumexp(each) - np.log(len(each)))

    return math.exp(min(log_evidence("predator") - log_evidence(None), 700))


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
    """A row for each equation: its scan, and its Bayes factor with that one's relative ``error``.

    A threshold is ``supported`` if either speaks for it. That is a ``toss_up`` if three Monte Carlo
    standard errors would turn it.
    """
    found = pd.DataFrame(
        {"equation": species, **scan_test(fit.series, null, species)}
        | {"mode": fit.threshold, "mode_probability": fit.search["probability"].max()}
        | {"bayes_factor": fit.bayes_factor(linear)}
        | {"error": math.hypot(fit.log_evidence_error, linear.log_evidence_error)}
        for species, fit in searches.items()
    )

    def supported(errors: float) -> pd.Series:
        factor = found["bayes_factor"] * np.exp(errors * found["error"])
        p = found["scan_p"] - errors * math.sqrt(0.05 * 0.95 / max(len(null), 1))
        return (factor > SUPPORT) | (p < 0.05)

    return found.assign(supported=supported(0), toss_up=supported(3) != supported(-3))


def location(fit: Posterior) -> dict[str, float]:
    """The threshold's 90 % range among the values tried, and whether each end is the last of them.

    The ``rivals`` are nearly as probable as the best value, which has the ``probability``.
    """
    odds = fit.search.set_index("threshold")["probability"]
    low, high = odds.index[odds.cumsum().searchsorted([0.05, 0.95])]
    ends = {
        "q05": low,
        "q95": high,
        "low_open": low == odds.index[0],
        "high_open": high == odds.index[-1],
    }
    rivals = (odds > 0.8 * odds.max()).sum()
    return ends | {"probability": odds.max(), "candidates": len(odds), "rivals": rivals}


def survey_error_bound(numbers: pd.DataFrame, first_age: int) -> float:
    """The most that a survey's log error can be, from its ``number`` by ``year`` and ``age``.

    Those of ``first_age`` and over are a year older at the next survey. The log of their apparent
    survival has the variance of two independent survey errors, and that of the true survival.
    """
    now, later = (
        numbers[numbers["age"] >= age].groupby("year")["number"].sum()
        for age in (first_age, first_age + 1)
    )
    return float(np.log(later.set_axis(later.index - 1) / now).std() / math.sqrt(2))


def shifts(base: Posterior, others: Mapping[float, Posterior]) -> pd.Series:
    """How far each median moves in any of the other fits, in the base's standard deviations."""
    moves = [abs(fit.draws.median() - base.draws.median()) for fit in others.values()]
    return pd.concat(moves, axis=1).max(axis=1) / base.draws.std()
