"""Thousands of refits of the temperature model, compiled. The tests hold it to ``fitting.fit``.

Write ln C = −ln h − softplus(u − g − ε·w), with g = ln(B·(T − T_min)), w = ln(T_max − T) and
u = −ln(b_a·h). The best ln h is a mean, which leaves a search over u and ε alone.
"""

import math

import numpy as np

from helpers.inference.arrays import Array
from helpers.inference.compiled import compiled

REACH = 20.0  # of u, from the middle of the data: beyond it the response is flat, or a line


@compiled
def _expand(u: float, epsilon: float, y: Array, g: Array, w: Array) -> tuple[float, ...]:
    """Half the sum of squares, the mean residual, and the gradient and Hessian in (u, ε)."""
    n = len(y)
    r = rr = s = sw = rs = rsw = ss = ssw = ssww = c = cw = cww = rc = rcw = rcww = 0.0
    for i in range(n):
        odds = math.exp(u - g[i] - epsilon * w[i])
        residual = y[i] + math.log(1 + odds)
        slope = odds / (1 + odds)
        curve = slope / (1 + odds)
        r += residual
        rr += residual * residual
        s += slope
        sw += slope * w[i]
        rs += residual * slope
        rsw += residual * slope * w[i]
        ss += slope * slope
        ssw += slope * slope * w[i]
        ssww += slope * slope * w[i] * w[i]
        c += curve
        cw += curve * w[i]
        cww += curve * w[i] * w[i]
        rc += residual * curve
        rcw += residual * curve * w[i]
        rcww += residual * curve * w[i] * w[i]
    mean = r / n
    return (
        0.5 * (rr - r * mean),
        mean,
        rs - mean * s,
        mean * sw - rsw,
        ss - s * s / n + rc - mean * c,
        s * sw / n - ssw - rcw + mean * cw,
        ssww - sw * sw / n + rcww - mean * cww,
    )


@compiled
def _descend(u: float, epsilon: float, y: Array, g: Array, w: Array) -> tuple[float, ...]:
    """Damped Newton steps within the bounds: half the SSE, the mean residual, u, ε, converged."""
    here, damping = _expand(u, epsilon, y, g, w), 1e-3
    for _ in range(200):
        cost, mean, du, de, uu, ue, ee = here
        if abs(u) >= REACH and u * du < 0:  # pressed against a bound: hold it there
            du, ue, uu = 0.0, 0.0, 1.0
        if abs(epsilon) >= 1 and epsilon * de < 0:
            de, ue, ee = 0.0, 0.0, 1.0
        if abs(du) + abs(de) < 1e-7:
            return cost, mean, u, epsilon, 1.0
        smallest = (uu + ee) / 2 - math.hypot((uu - ee) / 2, ue)
        shift = damping * (abs(du) + abs(de)) + max(0.0, -2 * smallest)
        determinant = (uu + shift) * (ee + shift) - ue * ue
        step_u = (ue * de - (ee + shift) * du) / determinant
        step_e = (ue * du - (uu + shift) * de) / determinant
        shrink = 1 / max(1.0, abs(step_u) / 2, abs(step_e))
        next_u = min(REACH, max(-REACH, u + shrink * step_u))
        next_epsilon = min(1.0, max(-1.0, epsilon + shrink * step_e))
        there = _expand(next_u, next_epsilon, y, g, w)
        if there[0] <= cost + 1e-13:
            here, u, epsilon, damping = there, next_u, next_epsilon, damping / 10
        else:
            damping = max(10 * damping, 0.1)
    return here[0], here[1], u, epsilon, 0.0


@compiled
def refit(
    consumption: Array, prey: Array, temperatures: Array, t_min: float, t_max: float
) -> Array:
    """For each row of temperatures: attack, handling, ε and the SSE; NaN if it did not converge."""
    level = np.log(consumption).mean()
    y = np.log(consumption) - level
    fits = np.full((len(temperatures), 4), np.nan)
    for row, temperature in enumerate(temperatures):
        g, w = np.log(prey * (temperature - t_min)), np.log(t_max - temperature)
        mean_g, mean_w = g.mean(), w.mean()
        g -= mean_g
        w -= mean_w
        best = (np.inf, 0.0, 0.0, 0.0, 0.0)
        for start in (-1.0, 1.0):
            # The surface can have a second hollow, so screen u at each end of ε's range.
            first, lowest = 0.0, np.inf
            for trial in (-6.0, -4.0, -2.0, 0.0, 2.0):
                cost = _expand(trial, start, y, g, w)[0]
                if cost < lowest:
                    first, lowest = trial, cost
            found = _descend(first, start, y, g, w)
            if found[4] and found[0] < best[0]:
                best = found  # type: ignore[assignment]
        cost, mean, u, epsilon, converged = best
        if converged:
            handling = math.exp(-mean - level)
            attack = math.exp(-u - mean_g - epsilon * mean_w) / handling
            fits[row] = attack, handling, epsilon, max(2 * cost, 0.0)
    return fits
