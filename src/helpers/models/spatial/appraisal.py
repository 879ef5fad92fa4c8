"""Verdicts on a fit: are its residuals normal, and does it predict better than a rival?"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special, stats

from helpers.inference.arrays import Array
from helpers.models.spatial.validation import CrossValidation


@dataclass(frozen=True, eq=False)
class ResidualTest:
    """The middle one of several ``sets`` of residuals, by its Kolmogorov-Smirnov ``p_value``.

    ``rejected`` counts the sets that fail at 5 %, and ``beyond`` the observations of the middle
    set that top all their ``simulations``.
    """

    scores: Array
    p_value: float
    sets: int
    rejected: int
    beyond: int
    simulations: int


def residual_test(sets: Sequence[Array], simulations: int = 250) -> ResidualTest:
    """Test sets of quantile residuals, each made from so many simulations."""
    p_values = np.array([stats.kstest(scores, "norm").pvalue for scores in sets])
    middle = np.argsort(p_values)[len(sets) // 2]
    beyond = int(np.sum(sets[middle] > special.ndtri(simulations / (simulations + 1))))
    rejected = int(np.sum(p_values < 0.05))
    return ResidualTest(sets[middle], p_values[middle], len(sets), rejected, beyond, simulations)


def compare(first: CrossValidation, second: CrossValidation) -> pd.DataFrame:
    """By fold: the ``rows`` that both predicted, each one's mean score, and if the first ``wins``."""
    scores = first.predictions[["fold"]].assign(
        first=first.predictions.log_density.to_numpy(),
        second=second.predictions.log_density.to_numpy(),
    )
    folds = scores.dropna().groupby("fold")
    return folds.mean().assign(rows=folds.size()).eval("wins = first > second + 1e-4")  # type: ignore[return-value]
