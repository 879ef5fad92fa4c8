"""Counts that scatter more than chance allows: a test, and what it does to each parameter."""

import dataclasses
import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from helpers.inference.arrays import Array
from helpers.inference.likelihood import Fit, Parameter
from helpers.models.feeding.counts import Counts

Moments = Callable[..., tuple[Array, Array]]

CERTAIN = (
    0.1  # below this variance a trial's outcome is all but settled, and says nothing of scatter
)


class Overdispersion(NamedTuple):
    """The variance of the counts as a multiple of the model's, and the p-value of its being 1."""

    ratio: float
    p_value: float


def pearson_test(counts: Counts, estimates: Mapping[str, float]) -> Overdispersion:
    """Pearson's statistic, against a chi-squared that has its exact variance at small counts too."""
    mean, variance = counts.moments(**estimates)
    used = variance >= CERTAIN
    freedom = int(used.sum()) - len(estimates)
    if freedom < 1:
        return Overdispersion(math.nan, math.nan)
    ratio = float(np.sum((counts.eaten - mean)[used] ** 2 / variance[used])) / freedom
    kurtosis = 1 / variance[used] - (0 if counts.replaced else 6 / counts.density[used])
    shape = 2 * freedom / max(float(np.mean(2 + kurtosis)), 0.1)
    return Overdispersion(ratio, float(scipy.special.chdtrc(shape, shape * ratio)))


def sensitivity(
    moments: Moments, parameters: Sequence[Parameter], estimates: Mapping[str, float]
) -> Array:
    """How many standard deviations each trial's mean moves with each parameter, or its log."""

    def mean(parameter: Parameter, step: float) -> Array:
        moved = parameter.natural(parameter.scaled(estimates[parameter.name]) + step)
        return moments(**{**estimates, parameter.name: moved})[0]

    slopes = np.column_stack([mean(p, 1e-5) - mean(p, -1e-5) for p in parameters]) / 2e-5
    return slopes / np.sqrt(moments(**estimates)[1])[:, None]


def widened(fit: Fit, moments: Moments, eaten: Array) -> Fit:
    """The fit with each parameter's dispersion: its sandwich variance over the likelihood's.

    That is a mean of the squared Pearson residuals, weighted by each trial's pull on the
    parameter, so it needs no model of how the extra scatter changes with density. Each residual
    is enlarged for its leverage (HC3), and no interval is ever narrowed.
    """
    mean, variance = moments(**fit.estimates)
    slopes = sensitivity(moments, fit.parameters, fit.estimates)
    slopes /= np.maximum(np.linalg.norm(slopes, axis=0), 1e-300)
    pull = np.linalg.pinv(slopes, 1e-6)
    leverage = np.minimum(np.sum(slopes * pull.T, axis=1), 0.9)
    squares = (eaten - mean) ** 2 / variance / (1 - leverage) ** 2
    factors = pull**2 @ squares / np.maximum(np.sum(pull**2, axis=1), 1e-300)
    dispersion = dict(zip(fit.estimates, np.maximum(factors, 1).tolist(), strict=True))
    return dataclasses.replace(fit, dispersion=dispersion)
