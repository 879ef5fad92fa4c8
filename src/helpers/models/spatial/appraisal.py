"""What a fit is worth: its residuals, its mean over a map, and its forecasts beside a rival's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special, stats

from helpers.inference.arrays import Array
from helpers.models.spatial.result import SpatialFit
from helpers.models.spatial.validation import CrossValidation, quantile_residuals

BATCH = 50  # draws held at once


@dataclass(frozen=True, eq=False)
class ResidualTest:
    """The middle one of several ``sets`` of residuals, by its Kolmogorov-Smirnov ``p_value``.

    ``rejected`` counts the sets that fail at 5 %, and ``beyond`` the observations of the middle
    set that top all their ``simulations``. With a ``heavy_tail``, the mean set has more of those
    than chance gives once in a hundred.
    """

    scores: Array
    p_value: float
    sets: int
    rejected: int
    beyond: int
    simulations: int
    heavy_tail: bool


def residual_test(
    fit: SpatialFit, rng: np.random.Generator, sets: int = 9, simulations: int = 250
) -> ResidualTest:
    """Test several sets of quantile residuals, since each rests on one draw of the field."""
    scores = [quantile_residuals(fit, rng, simulations) for _ in range(sets)]
    p_values = np.array([stats.kstest(each, "norm").pvalue for each in scores])
    middle = np.argsort(p_values)[sets // 2]
    beyond = np.sum(scores > special.ndtri(simulations / (simulations + 1)), axis=1)
    heavy = bool(beyond.mean() > stats.poisson.ppf(0.99, len(fit.data) / (simulations + 1)))
    rejected = int(np.sum(p_values < 0.05))
    return ResidualTest(
        scores[middle], p_values[middle], sets, rejected, int(beyond[middle]), simulations, heavy
    )


def map_means(
    fit: SpatialFit,
    places: pd.DataFrame,
    rng: np.random.Generator,
    draws: int = 2000,
    *,
    without: Sequence[str] = (),
    by: Sequence[str] = (),
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The median and 95 % interval of the mean response over the places.

    The first table has a row for joint draws, and one for each place drawn on its own. The second
    has the joint draws for each ``group`` of the columns ``by``, such as the years of a grid.
    """
    predicted, joint, alone, parts = fit.predict(places, without=without), [], [], []
    groups = places.groupby(list(by), observed=True, dropna=False).indices if by else {}
    for batch in np.array_split(range(draws), max(draws // BATCH, 1)):
        together = fit.inverse_link(fit.draws(places, len(batch), rng, without=without))
        apart = fit.inverse_link(rng.normal(predicted["link"], predicted["se"], together.shape))
        joint.append(together.mean(axis=1))
        alone.append(apart.mean(axis=1))
        parts.append([together[:, rows].mean(axis=1) for rows in groups.values()])
    names = [", ".join(map(str, key if isinstance(key, tuple) else [key])) for key in groups]
    by_group = dict(zip(names, zip(*parts, strict=True), strict=True))
    return _summary("draws", {"joint": joint, "independent": alone}), _summary("group", by_group)


def _summary(label: str, batches: Mapping[str, Sequence[Array]]) -> pd.DataFrame:
    rows = [(n, *np.quantile(np.concatenate(b), [0.5, 0.025, 0.975])) for n, b in batches.items()]
    return pd.DataFrame(rows, columns=[label, "median", "q025", "q975"])


@dataclass(frozen=True)
class Comparison:
    """The mean scores of two models on the rows that both predicted, and the first one's ``wins``.

    ``error`` is the standard error of the difference, with whole blocks as the independent units.
    """

    first: float
    second: float
    error: float
    wins: int
    folds: int


def compare(fit: SpatialFit, first: CrossValidation, second: CrossValidation) -> Comparison | None:
    """Compare two cross-validations of the rows of ``fit``; None if they share no scored row."""
    points = fit.data[["X", "Y"]].to_numpy(float)
    x, y = np.floor((points - points.min(axis=0)) / first.block_km).T
    rows = first.predictions.assign(x=x, y=y, other=second.predictions.log_density.to_numpy())
    rows = rows.assign(gain=(rows.log_density - rows.other).to_numpy()).dropna(subset="gain")
    if rows.empty:
        return None
    blocks = rows.assign(off=rows.gain - rows.gain.mean()).groupby(["x", "y"]).off.sum()
    error, by_fold = blocks.std() * len(blocks) ** 0.5 / len(rows), rows.groupby("fold").gain.mean()
    wins = int((by_fold > 1e-4).sum())
    return Comparison(rows.log_density.mean(), rows.other.mean(), error, wins, len(by_fold))
