"""The compiled likelihood, with the states and seven of the parameters integrated out.

Intercepts and climate effects only shift the mean, and have normal priors. So the filter's
forecast errors are linear in them, and filtering one extra column for each integrates them out
exactly. That leaves nine parameters and the threshold to the sampler, and removes the narrow
ridges between intercepts and slopes.

Each innermost loop runs over many parameter sets ("lanes"), which lets the compiler use the
processor's vector instructions. ``kalman.py`` is the readable version that tests compare with.
"""

from typing import NamedTuple

import numpy as np

from helpers.inference.arrays import Array
from helpers.inference.compiled import compiled

# Rows of a point: four slopes, the slope above the threshold, two sd_obs, and the square roots of
# the variance ratios, on which scale the posterior narrows less sharply towards zero.
SELF_U, CROSS_U, SELF_V, CROSS_V, CROSS_ABOVE, SD_U, SD_V, ROOT_U, ROOT_V = range(9)
# Integrated out: intercept, temperature and NAO of each species, and the intercept above.
LINEAR_SD = np.array([10.0, 1.0, 1.0, 10.0, 1.0, 1.0, 10.0])
ABOVE, DATA = 6, 7  # the last two of the filter's columns


class Observed(NamedTuple):
    """A series for compiled code. ``switch`` is the column of the species with the threshold."""

    logs: Array
    first: Array
    forcing: Array
    driver: Array
    switch: int


@compiled
def integrate(data: Observed, point: Array, threshold: Array) -> tuple[Array, Array]:
    """The log-likelihood of each lane, and the factor that gives its linear parameters.

    With L = factor[:7, :7] (lower triangle) and w = factor[7, :7], the linear parameters are
    normal with precision L Lᵀ and mean -L⁻ᵀ w.
    """
    lanes = threshold.size
    mean_u, mean_v = np.zeros((8, lanes)), np.zeros((8, lanes))
    miss_u, miss_v = np.zeros((8, lanes)), np.zeros((8, lanes))
    gram = np.zeros((8, 8, lanes))
    uu, uv, vv = np.ones(lanes), np.zeros(lanes), np.ones(lanes)
    a, b, c, d = np.ones(lanes), np.zeros(lanes), np.ones(lanes), np.zeros(lanes)
    above, gain, push = np.zeros(lanes), np.zeros((6, lanes)), np.zeros((4, 8))
    noise, determinant, total = np.zeros((4, lanes)), np.ones(lanes), np.zeros(lanes)
    for k in range(lanes):
        mean_u[DATA, k], mean_v[DATA, k] = data.first[0], data.first[1]
        noise[0, k], noise[1, k] = point[SD_U, k] ** 2, point[SD_V, k] ** 2

    count = 0
    for t in range(len(data.logs)):
        if t == 1:  # the first year had no step to take: its slopes were those of the identity
            for k in range(lanes):
                a[k], b[k] = point[SELF_U, k], point[CROSS_U, k]
                c[k], d[k] = point[SELF_V, k], point[CROSS_V, k]
                noise[2, k] = noise[0, k] * point[ROOT_U, k] ** 2
                noise[3, k] = noise[1, k] * point[ROOT_V, k] ** 2
            # Rows 0 and 1: what a column adds to each species. Rows 2 and 3: more, when above.
            push[0, 0] = push[1, 3] = push[2 + data.switch, ABOVE] = 1.0
            push[2 + data.switch, 3 * data.switch] = -1.0
        if t > 0:
            push[0, 1] = push[1, 4] = data.forcing[t, 0]
            push[0, 2] = push[1, 5] = data.forcing[t, 1]
            slope, row = (d, CROSS_V) if data.switch else (b, CROSS_U)
            level = data.driver[t]
            for k in range(lanes):
                high, low = point[CROSS_ABOVE, k], point[row, k]
                above[k] = 1.0 if level >= threshold[k] else 0.0
                slope[k] = high if level >= threshold[k] else low

        y_u, y_v = data.logs[t, 0], data.logs[t, 1]
        has_u, has_v = (0.0 if np.isnan(y_u) else 1.0), (0.0 if np.isnan(y_v) else 1.0)
        count += int(has_u + has_v)
        for k in range(lanes):
            cross = a[k] * uv[k] + b[k] * vv[k]
            uu[k] = a[k] * (a[k] * uu[k] + b[k] * uv[k]) + b[k] * cross + noise[2, k]
            uv[k] = c[k] * cross + d[k] * uu[k]
            vv[k] = c[k] * (c[k] * vv[k] + d[k] * cross) + d[k] * uv[k] + noise[3, k]
        if has_u:
            _observe(uu, uv, vv, noise[0], gain[0], gain[1], gain[2], determinant)
        if has_v:
            _observe(vv, uv, uu, noise[1], gain[3], gain[4], gain[5], determinant)

        for j in range(8):
            base_u, base_v, more_u, more_v = push[0, j], push[1, j], push[2, j], push[3, j]
            seen_u = y_u if j == DATA and has_u else 0.0
            seen_v = y_v if j == DATA and has_v else 0.0
            for k in range(lanes):
                u = a[k] * mean_u[j, k] + b[k] * mean_v[j, k] + base_u + more_u * above[k]
                mean_u[j, k] = u
                mean_v[j, k] = c[k] * mean_v[j, k] + d[k] * u + base_v + more_v * above[k]
            for k in range(lanes):
                error = has_u * (seen_u - mean_u[j, k])
                mean_u[j, k] += gain[0, k] * error
                mean_v[j, k] += gain[1, k] * error
                miss_u[j, k] = gain[2, k] * error
            for k in range(lanes):
                error = has_v * (seen_v - mean_v[j, k])
                mean_v[j, k] += gain[3, k] * error
                mean_u[j, k] += gain[4, k] * error
                miss_v[j, k] = gain[5, k] * error
            for i in range(j + 1):
                for k in range(lanes):
                    gram[j, i, k] += miss_u[j, k] * miss_u[i, k] + miss_v[j, k] * miss_v[i, k]
        if t % 8 == 7:  # a logarithm is slow, so take one only before the product can overflow
            for k in range(lanes):
                total[k] += np.log(determinant[k])
                determinant[k] = 1.0

    for j in range(7):  # Cholesky, in place; what is left in the corner is the sum of squares
        for k in range(lanes):
            pivot = gram[j, j, k] + 1 / (LINEAR_SD[j] * LINEAR_SD[j])
            determinant[k] *= pivot * LINEAR_SD[j] * LINEAR_SD[j]
            gram[j, j, k] = np.sqrt(pivot)
        for i in range(j + 1, 8):
            for k in range(lanes):
                gram[i, j, k] /= gram[j, j, k]
            for m in range(j + 1, i + 1):
                for k in range(lanes):
                    gram[i, m, k] -= gram[i, j, k] * gram[m, j, k]
    for k in range(lanes):
        squares = gram[DATA, DATA, k]
        value = -0.5 * (total[k] + np.log(determinant[k]) + squares + count * np.log(2 * np.pi))
        total[k] = value if np.isfinite(value) and squares >= 0 else -np.inf
    return total, gram


@compiled
def _observe(
    own: Array,
    both: Array,
    other: Array,
    noise: Array,
    own_gain: Array,
    other_gain: Array,
    whiten: Array,
    determinant: Array,
) -> None:
    """Update the states' variances and covariance for an observation of one species."""
    for k in range(own.size):
        spread = own[k] + noise[k]
        determinant[k] *= spread
        whiten[k] = 1 / np.sqrt(spread)
    for k in range(own.size):
        own_gain[k] = own[k] * whiten[k] * whiten[k]
        other_gain[k] = both[k] * whiten[k] * whiten[k]
    for k in range(own.size):
        other[k] -= other_gain[k] * both[k]
        both[k] = other_gain[k] * noise[k]
        own[k] = own_gain[k] * noise[k]
