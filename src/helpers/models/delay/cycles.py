"""What the full model does in the long run, as the delay grows."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from helpers.models.delay.model import DelayModel, critical_delay, crossing_frequency
from helpers.models.delay.roots import rightmost_root
from helpers.models.delay.solver import Trajectory, solve


def time_scale(model: DelayModel) -> float:
    """Years for one cycle at the critical delay or, without one, for a disturbance to fade."""
    omega = crossing_frequency(model)
    if math.isnan(omega):
        p, q, r = model.characteristic_coefficients()
        return 1 / max((q + r) / p, p / 100)
    return 2 * math.pi / omega


def delay_scale(model: DelayModel) -> float:
    """A delay around which to draw: the critical one where that is finite and above zero."""
    critical = critical_delay(model)
    if critical == 0:
        return model.tau or time_scale(model) / 100
    return critical if math.isfinite(critical) else model.tau or time_scale(model) / 2


def disturb(model: DelayModel, times: ArrayLike, push: float = 0.3) -> Trajectory:
    """The path from equilibrium with the share ``push`` more prey.

    Without coexistence the predator starts at a level that takes half of the prey's growth.
    """
    prey, predator = model.equilibrium()
    start = predator if model.coexists else model.a / model.b / 2
    return solve(model, prey * (1 + push), start, times, tolerance=1e-7)


def bifurcation(model: DelayModel, delays: ArrayLike, cycles: int = 600) -> pd.DataFrame:
    """The predator's ``low`` and ``high`` at each delay, ``cycles`` after a disturbance.

    ``settled`` is false where they were still drifting, and they are NaN after a runaway.
    """
    window = np.linspace(0, 20, 20_000)  # close enough to catch a sharp peak
    times = time_scale(model) * np.append(0.8 * cycles - 20 + window, cycles - 20 + window)
    rows = []
    for tau in np.asarray(delays, dtype=float):
        earlier, last = disturb(model.with_delay(tau), times).predator.reshape(2, -1)
        drift = abs(np.ptp(last) - np.ptp(earlier))
        rows.append((tau, last.min(), last.max(), drift <= 0.01 * last.max()))
    return pd.DataFrame(rows, columns=["tau", "low", "high", "settled"])


def cycling(runs: pd.DataFrame) -> pd.Series:
    """Which rows of ``bifurcation`` ended on a limit cycle."""
    return runs["settled"] & (runs["high"] > 1.01 * runs["low"])


def stability_chart(model: DelayModel) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Stability over e and the delay, twice.

    The first table has ``tau_critical`` along e by the closed form. The second has a coarse grid,
    with ``unstable`` from the rightmost root and ``agrees`` where the closed form says the same.
    """
    last = model.a * model.d / model.c  # the e at which coexistence ends
    low, high = min(last / 300, model.e / 2 or math.inf), max(3 * last, 2 * model.e)
    longest = max(8 * delay_scale(model), 1.3 * model.tau)
    border = pd.DataFrame({"e": np.geomspace(low, high, 600)})
    border["tau_critical"] = [critical_delay(replace(model, e=e)) for e in border["e"]]
    rows = []
    for e in np.geomspace(low, high, 33)[1::2]:
        for tau in np.linspace(0, longest, 21)[1::2]:
            point = replace(model, e=e, tau=tau)
            unstable = rightmost_root(point).real > 0
            rows.append((e, tau, unstable, unstable == (point.regime == "unstable")))
    return border, pd.DataFrame(rows, columns=["e", "tau", "unstable", "agrees"])
