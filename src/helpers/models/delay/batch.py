"""The predator's path for many parameter sets at once, for the search.

A set is a row (a, b, c, e, h, x0, tau), with d = 1. ``rough_paths`` takes fixed Runge-Kutta
steps for a block of sets side by side, which the processor does in one instruction.
"""

import numpy as np

from helpers.inference.arrays import Array
from helpers.inference.compiled import compiled
from helpers.models.delay.solver import integrate

STEPS = 12  # a year
FASTEST = 20.0  # relative change a year; fixed steps cannot follow more
BLOCK = 64


@compiled
def exact_paths(sets: Array, predator: float, years: Array) -> Array:
    """A row of predator values for each set, by the adaptive solver."""
    out, path = np.empty((len(sets), len(years))), np.empty((2, len(years)))
    max_steps = int(1000 + 300 * years[-1])
    for row in range(len(sets)):
        a, b, c, e, h, x0, tau = sets[row]
        integrate((a, b, c, 1.0, e, h), tau, x0, predator, years, 1e-10, max_steps, path)
        for column in range(len(years)):
            out[row, column] = path[1, column]
    return out


@compiled
def rough_paths(sets: Array, predator: float, years: Array) -> Array:
    """As ``exact_paths`` to a few digits, for whole ``years``; NaN beyond ``FASTEST``."""
    out = np.empty((len(sets), len(years)))
    ring = 4
    while ring < sets[:, 6].max() * STEPS + 3:
        ring *= 2
    cubics = np.empty((ring, 4, BLOCK))  # the prey across each of the latest steps
    state, rates = np.empty((6, BLOCK)), np.empty((5, BLOCK))
    x, y, fastest, lagged = state[0], state[1], state[2], state[3:]
    back, share = np.empty((2, BLOCK), np.int64), np.empty((2, BLOCK))
    for first in range(0, len(sets), BLOCK):
        for k in range(BLOCK):
            own = sets[min(first + k, len(sets) - 1)]
            for i in range(5):
                rates[i, k] = own[i] / STEPS
            x[k], y[k], fastest[k], lagged[0, k] = own[5], predator, 0.0, own[5]
            for old in range(ring):
                cubics[old, 0, k] = own[5]
                cubics[old, 1, k] = cubics[old, 2, k] = cubics[old, 3, k] = 0.0
            slope = x[k] * (rates[0, k] - rates[1, k] * y[k] - rates[3, k] * x[k])
            for i in range(2):  # the middle and the end of a step
                offset = (i + 1) / 2 - own[6] * STEPS
                back[i, k] = min(np.floor(offset), -1)  # a short delay extends the last cubic
                share[i, k] = offset - back[i, k]
                lagged[i + 1, k] = x[k] + slope * max(offset, 0.0)
        step = 0
        for column in range(len(years)):
            while step < years[column] * STEPS:
                _advance(state, rates, cubics[step & (ring - 1)])
                step += 1
                for k in range(BLOCK):
                    lagged[0, k] = lagged[2, k]
                for i in range(2):
                    for k in range(BLOCK):
                        slot, s = np.uint64((step + back[i, k]) & (ring - 1)), share[i, k]
                        curve = cubics[slot, 2, k] + s * cubics[slot, 3, k]
                        lagged[i + 1, k] = cubics[slot, 0, k] + s * (cubics[slot, 1, k] + s * curve)
            for k in range(min(BLOCK, len(sets) - first)):
                out[first + k, column] = y[k] if fastest[k] < FASTEST / STEPS else np.nan
    return out


@compiled
def _advance(state: Array, rates: Array, cubic: Array) -> None:
    """One classical Runge-Kutta step for a block, with rates per step."""
    for k in range(BLOCK):
        a, b, c, e, h = rates[0, k], rates[1, k], rates[2, k], rates[3, k], rates[4, k]
        x, y = state[0, k], state[1, k]
        start, middle, end = state[3, k] / STEPS, state[4, k] / STEPS, state[5, k] / STEPS
        prey_rate, predator_rate = a - b * y - e * x, start - c - h * y
        dx1, dy1 = x * prey_rate, y * predator_rate
        x2, y2 = x + dx1 / 2, y + dy1 / 2
        dx2, dy2 = x2 * (a - b * y2 - e * x2), y2 * (middle - c - h * y2)
        x3, y3 = x + dx2 / 2, y + dy2 / 2
        dx3, dy3 = x3 * (a - b * y3 - e * x3), y3 * (middle - c - h * y3)
        x4, y4 = x + dx3, y + dy3
        dx4, dy4 = x4 * (a - b * y4 - e * x4), y4 * (end - c - h * y4)
        rise = (dx1 + 2 * (dx2 + dx3) + dx4) * (1 / 6)
        x_next, y_next = x + rise, y + (dy1 + 2 * (dy2 + dy3) + dy4) * (1 / 6)
        slope = x_next * (a - b * y_next - e * x_next)
        cubic[0, k], cubic[1, k] = x, dx1
        cubic[2, k], cubic[3, k] = 3 * rise - 2 * dx1 - slope, dx1 + slope - 2 * rise
        state[0, k], state[1, k] = x_next, y_next
        state[2, k] = max(state[2, k], abs(prey_rate), abs(predator_rate), e * x, h * y)
