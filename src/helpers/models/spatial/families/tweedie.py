"""The series in the Tweedie density. It depends on y, φ and p, and not on the mean."""

import math

import numpy as np

from helpers.inference.arrays import Array
from helpers.inference.compiled import compiled

_TABULATED = 128
_NEGLIGIBLE = -32.0  # log of a term relative to the largest


@compiled
def _digamma(x: float) -> float:
    shift = 0.0
    while x < 10:
        shift += 1 / x
        x += 1
    r = 1 / (x * x)
    tail = r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r * (1 / 240 - r / 132))))
    return math.log(x) - 0.5 / x - tail - shift


@compiled
def _gammas(j: float, a: float) -> tuple[float, float]:
    """ln(j! Γ(ja)), and its derivative in a."""
    return math.lgamma(j + 1) + math.lgamma(j * a), j * _digamma(j * a)


@compiled
def log_series(log_y: Array, log_phi: float, p: float) -> tuple[Array, float, float]:
    """ln(Σ zʲ/(j! Γ(ja))) − ln y for each y, and the derivatives of their sum in ln φ and p.

    The sum runs outwards from its largest term. Where the terms form a wide bell, a stride of half
    its standard deviation gives the same sum to rounding error, which bounds the work.
    """
    a = (2 - p) / (p - 1)
    da_dp = -1 / (p - 1) ** 2
    log_scale = math.log(p - 1) + log_phi
    log_rate = log_phi + math.log(2 - p)
    table = np.zeros((_TABULATED, 2))
    for index in range(1, _TABULATED):
        table[index, 0], table[index, 1] = _gammas(float(index), a)
    result, by_phi, by_p = np.zeros(log_y.size), 0.0, 0.0
    for row in range(log_y.size):
        log_z = a * (log_y[row] - log_scale) - log_rate
        peak = max(1.0, np.rint(math.exp(min((2 - p) * log_y[row] - log_rate, 34.0))))
        stride = max(1.0, np.floor(math.sqrt(peak / (1 + a)) / 2)) if peak > 100 else 1.0
        largest = total = mean_j = mean_slope = 0.0
        for step in (stride, -stride):
            j = peak if step > 0 else peak + step
            for _ in range(1000):
                if j < 1:
                    break
                if j < _TABULATED:
                    gammas, slope = table[int(j), 0], table[int(j), 1]
                else:
                    gammas, slope = _gammas(j, a)
                if j == peak:
                    largest = j * log_z - gammas
                relative = j * log_z - gammas - largest
                if relative < _NEGLIGIBLE:
                    break
                term = math.exp(relative)
                total += term
                mean_j += j * term
                mean_slope += slope * term
                j += step
        result[row] = largest + math.log(total * stride) - log_y[row]
        log_z_by_p = da_dp * (log_y[row] - log_scale) - a / (p - 1) + 1 / (2 - p)
        by_phi -= (1 + a) * mean_j / total
        by_p += (mean_j * log_z_by_p - mean_slope * da_dp) / total
    return result, by_phi, by_p
