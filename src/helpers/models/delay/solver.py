"""Paths of the delay model, by the adaptive method of Dormand and Prince.

The prey's past is kept as the method's own quartic on each step. A step longer than the delay
needs its own quartic, so it is repeated until that settles.
"""

import math
from dataclasses import dataclass

import numba
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.inference.compiled import compiled
from helpers.inference.results import Tabular
from helpers.models.delay.model import DelayModel

MAX_STEPS = 500_000
LARGEST, SMALLEST = 1e100, 1e-280  # beyond these a population has run away

NODES = (0.0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1.0)

# For the parts of a step: inlined, and with fused multiply-adds, which saves a third of the time.
_inlined = numba.njit(forceinline=True, fastmath={"contract"}, error_model="numpy")

Pair = tuple[float, float]
Five = tuple[float, float, float, float, float]


@dataclass(frozen=True)
class Trajectory(Tabular):
    """Prey and predator at ``times``. Both are NaN from where the model ran away."""

    times: Array
    prey: Array
    predator: Array

    @property
    def ran_away(self) -> bool:
        """Whether a population exploded, collapsed or changed too fast to follow to the end."""
        return bool(np.isnan(self.predator[-1]))

    def to_frame(self) -> pd.DataFrame:
        """A row for each time."""
        return pd.DataFrame({"time": self.times, "prey": self.prey, "predator": self.predator})


def solve(
    model: DelayModel, prey: float, predator: float, times: ArrayLike, tolerance: float = 1e-9
) -> Trajectory:
    """Follow the model from time 0, before which the prey was constant.

    ``times`` are increasing years since then. ``tolerance`` is the relative error of one step.

    >>> model = DelayModel(a=1, b=1, c=1, d=1, e=0.5, h=0, tau=0.2)
    >>> solve(model, prey=2, predator=1, times=[0, 5, 100]).predator.round(3)
    array([1.   , 0.219, 0.5  ])
    """
    at = np.array(times, dtype=float, ndmin=1)
    if not (0 < prey < math.inf and 0 < predator < math.inf):
        raise InputError(f"Prey and predator must start above 0; found {prey} and {predator}.")
    if at.ndim != 1 or not _in_order(at):
        raise InputError("The times must be a list of increasing, finite numbers from 0 upwards.")
    if not 1e-14 <= tolerance < 1:
        raise InputError(f"tolerance: found {tolerance}, expected a number from 1e-14 up to 1.")
    rates = (model.a, model.b, model.c, model.d, model.e, model.h)
    path = np.empty((2, len(at)))
    integrate(rates, model.tau, float(prey), float(predator), at, tolerance, MAX_STEPS, path)
    return Trajectory(at, path[0], path[1])


@compiled
def _in_order(times: Array) -> bool:
    latest = 0.0
    for time in times:
        if not latest <= time < math.inf:
            return False
        latest = time
    return len(times) > 0


@_inlined
def _slopes(rates: tuple[float, ...], x: float, y: float, delayed: float) -> Pair:
    a, b, c, d, e, h = rates
    return x * (a - b * y - e * x), y * (d * delayed - c - h * y)


@_inlined
def _quartic(
    start: float, rise: float, k1: float, k3: float, k4: float, k5: float, k6: float, k7: float
) -> tuple[Five, float]:
    """One population across a step, and the step's relative error, from its stages."""
    bulge = (
        -12715105075 / 11282082432 * k1
        + 87487479700 / 32700410799 * k3
        - 10690763975 / 1880347072 * k4
        + 701980252875 / 199316789632 * k5
        - 1453857185 / 822651844 * k6
        + 69997945 / 29380423 * k7
    )
    error = 71 / 57600 * k1 - 71 / 16695 * k3 + 71 / 1920 * k4 - 17253 / 339200 * k5
    error += 22 / 525 * k6 - 1 / 40 * k7
    relative = abs(error) / (min(abs(start), abs(start + rise)) + 1e-300)
    return (start, rise, k1 - rise, 2 * rise - k1 - k7, bulge), relative


@_inlined
def _value(q: Five, s: float) -> float:
    """A quartic at the share ``s`` of its step."""
    return q[0] + s * (q[1] + (1 - s) * (q[2] + s * (q[3] + (1 - s) * q[4])))


# fmt: off
@_inlined
def _step(
    rates: tuple[float, ...], x: float, y: float, lag: tuple[float, ...]
) -> tuple[Five, Five, float]:
    """Both quartics and the error of a step, given rates per step and the prey at its nodes."""
    x1, y1 = _slopes(rates, x, y, lag[0])
    x2, y2 = _slopes(rates, x + 1/5 * x1, y + 1/5 * y1, lag[1])
    x3, y3 = _slopes(rates, x + 3/40 * x1 + 9/40 * x2, y + 3/40 * y1 + 9/40 * y2, lag[2])
    x4, y4 = _slopes(
        rates,
        x + 44/45 * x1 - 56/15 * x2 + 32/9 * x3,
        y + 44/45 * y1 - 56/15 * y2 + 32/9 * y3,
        lag[3],
    )
    x5, y5 = _slopes(
        rates,
        x + 19372/6561 * x1 - 25360/2187 * x2 + 64448/6561 * x3 - 212/729 * x4,
        y + 19372/6561 * y1 - 25360/2187 * y2 + 64448/6561 * y3 - 212/729 * y4,
        lag[4],
    )
    x6, y6 = _slopes(
        rates,
        x + 9017/3168 * x1 - 355/33 * x2 + 46732/5247 * x3 + 49/176 * x4 - 5103/18656 * x5,
        y + 9017/3168 * y1 - 355/33 * y2 + 46732/5247 * y3 + 49/176 * y4 - 5103/18656 * y5,
        lag[5],
    )
    x_rise = 35/384 * x1 + 500/1113 * x3 + 125/192 * x4 - 2187/6784 * x5 + 11/84 * x6
    y_rise = 35/384 * y1 + 500/1113 * y3 + 125/192 * y4 - 2187/6784 * y5 + 11/84 * y6
    x7, y7 = _slopes(rates, x + x_rise, y + y_rise, lag[5])
    prey, prey_error = _quartic(x, x_rise, x1, x3, x4, x5, x6, x7)
    predator, predator_error = _quartic(y, y_rise, y1, y3, y4, y5, y6, y7)
    return prey, predator, prey_error + predator_error
# fmt: on


@_inlined
def _revised(lag: tuple[float, ...], own: Five, delay: float) -> tuple[tuple[float, ...], float]:
    """The delayed prey with the step's ``own`` quartic, and its change by the nodes' weights."""
    l1 = _value(own, NODES[1] - delay) if delay < NODES[1] else lag[1]
    l2 = _value(own, NODES[2] - delay) if delay < NODES[2] else lag[2]
    l3 = _value(own, NODES[3] - delay) if delay < NODES[3] else lag[3]
    l4 = _value(own, NODES[4] - delay) if delay < NODES[4] else lag[4]
    l5 = _value(own, NODES[5] - delay) if delay < NODES[5] else lag[5]
    moved = 0.45 * abs(l2 - lag[2]) + 0.65 * abs(l3 - lag[3]) + 0.32 * abs(l4 - lag[4])
    return (lag[0], l1, l2, l3, l4, l5), moved + 0.13 * abs(l5 - lag[5])


@compiled
def integrate(
    rates: tuple[float, ...],
    tau: float,
    x: float,
    y: float,
    times: Array,
    tolerance: float,
    max_steps: int,
    path: Array,
) -> None:
    """Fill the two rows of ``path`` from prey x and predator y: ``solve`` without its checks."""
    a, b, c, d, e, h = rates
    past = [(-1.0, 1.0, (x, 0.0, 0.0, 0.0, 0.0))]  # each step's start, 1/length and quartic
    lag = np.full(6, x)
    oldest = written = 0
    t, step = 0.0, tolerance**0.2 / (1 + a + b * y + c + (d + e) * x + h * y)
    kink = 1 if tau > 1e-6 * step else 5  # a derivative jumps at each multiple of the delay
    path[:] = np.nan
    for _ in range(max_steps):
        to_kink = kink < 5 and t + step >= kink * tau
        dt = kink * tau - t if to_kink else step
        piece = oldest
        for node in range(1, 6):  # beyond the last step, its quartic gives a first guess
            when = t + NODES[node] * dt - tau
            while piece + 1 < len(past) and past[piece + 1][0] <= when:
                piece += 1
            start, scale, quartic = past[piece]
            lag[node] = _value(quartic, (when - start) * scale)
        per_step = (a * dt, b * dt, c * dt, d * dt, e * dt, h * dt)
        delayed: tuple[float, ...] = (lag[0], lag[1], lag[2], lag[3], lag[4], lag[5])
        if dt > tau:  # this sweep is never the last, so the compiler drops all but its prey
            delayed, _ = _revised(delayed, _step(per_step, x, y, delayed)[0], tau / dt)
        for _sweep in range(5):
            prey, predator, error = _step(per_step, x, y, delayed)
            delayed, moved = _revised(delayed, prey, tau / dt)
            unsettled = moved * d * dt  # how far the predator would move in another sweep
            if unsettled < tolerance:
                break
        error = max(error, unsettled) / tolerance
        # The fourth root is quicker than the usual fifth, and steers as well.
        factor = min(4.0, max(0.2, 0.9 / math.sqrt(math.sqrt(error)))) if error < math.inf else 0.2
        if not error <= 1:
            step = dt * factor
            if t + step == t:
                return
            continue
        x, y, lag[0] = x + prey[1], y + predator[1], delayed[5]
        if max(x, y) > LARGEST or x < SMALLEST or (y < SMALLEST and a * d > c * e):
            return
        while times[written] <= t + dt:
            share = (times[written] - t) / dt
            path[0, written], path[1, written] = _value(prey, share), _value(predator, share)
            written += 1
            if written == len(times):
                return
        past.append((t, 1 / dt, prey))
        oldest = piece
        if to_kink:
            t, kink = kink * tau, kink + 1
        else:
            t, step = t + dt, dt * factor
