"""Two quick looks for non-additive dynamics, which take the surveys at face value.

Both regress a log abundance on its four predictors, and so ignore observation error. Simulation
from the state-space model shows what that does to their false alarms.
"""

from itertools import combinations

import numpy as np
import pandas as pd

from helpers.inference.arrays import Array
from helpers.models.gompertz.parameters import other
from helpers.models.gompertz.series import CLIMATE, SPECIES, Series, Species, as_series

SPARE_YEARS = 4  # beyond a regression's coefficients; with fewer it is not tried


def regression(series: Series, logs: Array, species: Species) -> tuple[Array, dict[str, Array]]:
    """The response and its named predictors [..., year], in the years that have all abundances."""
    i = SPECIES.index(species)
    response = logs[..., 1:, i]
    predictors = {
        "self": logs[..., :-1, i],
        other(species): logs[..., 1:, 0] if i else logs[..., :-1, 1],
    }
    for name in series.covariates:
        predictors[name] = np.broadcast_to(series.forcing[1:, CLIMATE.index(name)], response.shape)
    seen = np.isfinite(series.abundance)
    complete = seen[1:, i] & seen[:-1, i] & (seen[1:, 0] if i else seen[:-1, 1])
    return response[..., complete], {name: x[..., complete] for name, x in predictors.items()}


def burmann_test(
    series: pd.DataFrame | Series, rng: np.random.Generator, permutations: int = 4999
) -> pd.DataFrame:
    """Test each pair of predictors of each species for an interaction.

    An additive model, with a natural cubic spline of two degrees of freedom for each predictor,
    is compared with the same plus all four products of the pair's spline terms. ``f`` is the F
    ratio, ``p`` its p-value from permuting the additive model's residuals, and ``p_holm`` that
    p-value adjusted for the number of tests. They are NaN where there are too few years.
    """
    series = as_series(series)
    rows = _interactions(series, series.logs, permutations, rng)
    table = pd.DataFrame(rows, columns=["species", "first", "second", "f", "p"])
    ordered = table["p"].dropna().sort_values(kind="stable")
    return table.assign(p_holm=(ordered * np.arange(len(ordered), 0, -1)).cummax().clip(upper=1))


def false_alarms(series: Series, replicates: Array, rng: np.random.Generator) -> Array:
    """Whether each test (a column) gives p ≤ 0.05 on each replicate (a row); NaN if not made."""
    p = np.array([[row[-1] for row in _interactions(series, logs, 99, rng)] for logs in replicates])
    return np.where(np.isnan(p), np.nan, p <= 0.05)


def _interactions(
    series: Series, logs: Array, permutations: int, rng: np.random.Generator
) -> list[tuple[str, str, str, float, float]]:
    rows = []
    for species in SPECIES:
        y, predictors = regression(series, logs, species)
        pairs = list(combinations(predictors, 2))
        if len(y) < 1 + 2 * len(predictors) + 4 + SPARE_YEARS:
            rows += [(str(species), *pair, np.nan, np.nan) for pair in pairs]
            continue
        splines = {name: _spline(x) for name, x in predictors.items()}
        additive = _basis(np.column_stack([np.ones(len(y)), *splines.values()]))
        residual = y - additive @ (additive.T @ y)
        shuffled = np.vstack([residual, rng.permuted(np.tile(residual, (permutations, 1)), axis=1)])
        shuffled -= shuffled @ additive @ additive.T
        total = (shuffled**2).sum(axis=1)
        for first, second in pairs:
            products = (splines[first][:, :, None] * splines[second][:, None]).reshape(len(y), -1)
            extra = _basis(products - additive @ (additive.T @ products))
            if not extra.size or total[0] < 1e-18:
                rows.append((species, first, second, np.nan, np.nan))
                continue
            gain = ((shuffled @ extra) ** 2).sum(axis=1)
            spare = len(y) - additive.shape[1] - extra.shape[1]
            f = gain / extra.shape[1] / ((total - gain) / spare)
            rows.append((species, first, second, f[0], np.mean(f >= f[0])))
    return rows


def _spline(x: Array) -> Array:
    """A natural cubic spline with knots at the ends and the median."""
    z = (x - x.min()) / (np.ptp(x) or 1.0)
    knot = min(float(np.median(z)), 0.99)
    return np.column_stack([z, z**3 - np.maximum(z - knot, 0) ** 3 / (1 - knot)])


def _basis(columns: Array) -> Array:
    """Orthonormal columns with the same span."""
    vectors, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return vectors[:, sizes > 1e-8]


def scan(series: Series, logs: Array, species: Species) -> tuple[Array, Array]:
    """Each log threshold, and the log-likelihood that it adds to the regression: [..., threshold].

    ``logs`` is one series or many. The thresholds are the other species' values in the years
    regressed, between their 20th and 80th percentiles; there are none if the years are too few.
    """
    y, predictors = regression(series, logs, species)
    years = y.shape[-1]
    if years < 3 + len(predictors) + SPARE_YEARS:
        return np.empty((*y.shape[:-1], 0)), np.empty((*y.shape[:-1], 0))
    design = np.stack([np.ones_like(y), *predictors.values()], axis=-1)
    design[..., 1:] -= design[..., 1:].mean(axis=-2, keepdims=True)
    vectors, sizes, _ = np.linalg.svd(design, full_matrices=False)
    basis = vectors * (sizes > 1e-8)[..., None, :]
    residual = y - (basis @ (basis.mT @ y[..., None]))[..., 0]
    x = predictors[other(species)]
    order = np.argsort(x, axis=-1, kind="stable")
    ranks = np.arange(int(np.ceil(0.2 * (years - 1))), int(0.8 * (years - 1)) + 1)

    def below(values: Array) -> Array:
        """Sums over the years below each threshold: [..., threshold, column]."""
        return np.take_along_axis(values, order[..., None], axis=-2).cumsum(-2)[..., ranks - 1, :]

    # A threshold adds two columns, 1 and x in the years below it. Remove what the rest explain.
    z = design[..., 2:3]
    one, slope = below(basis), below(basis * z)
    a = ranks - (one * one).sum(axis=-1)
    b = below(z)[..., 0] - (one * slope).sum(axis=-1)
    c = below(z * z)[..., 0] - (slope * slope).sum(axis=-1)
    e, f = below(residual[..., None])[..., 0], below(residual[..., None] * z)[..., 0]
    ordered = np.take_along_axis(x, order, axis=-1)
    usable = (ordered[..., ranks] > ordered[..., ranks - 1]) & (a * c - b * b > 1e-9)
    with np.errstate(divide="ignore", invalid="ignore"):
        share = (c * e * e - 2 * b * e * f + a * f * f) / (a * c - b * b)
        share /= (residual**2).sum(axis=-1, keepdims=True)
        return ordered[..., ranks], np.where(usable, -years / 2 * np.log1p(-share), np.nan)


def highest_gain(series: Series, logs: Array, species: Species) -> Array:
    """The peak of each series' scan; NaN where there is none."""
    return np.fmax.reduce(scan(series, logs, species)[1], axis=-1, initial=np.nan)
