"""Profiles: the best fit with one parameter held at each value of a grid."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import fdtri

from helpers.inference.arrays import Array
from helpers.models.delay.search import DELAY, NAMES, Points, Problem

DELAY_GRID = np.linspace(0, 1, 21)
RATE_GRID = np.linspace(0, 1, 9)


@dataclass(frozen=True)
class Profiles:
    """A profile ``along`` each parameter, and all that was ``found`` on the way to the ``best``."""

    problem: Problem
    along: list[Points]
    found: Points
    best: Points

    def limit(self, level: float) -> float:
        """The sum of squares up to which an F test cannot tell a fit from the best."""
        spare = len(self.problem.years) - 1 - len(NAMES)  # the first value is not fitted
        return float(self.best.sse[0] * (1 + fdtri(1, spare, level) / spare))

    def intervals(self, level: float, mean: float) -> pd.DataFrame:
        """Each estimate, the ends of the fits within the limit, and those of the search."""
        ends = [
            interval(side, profile, self.best, self.found, self.limit(level))
            for side, profile in enumerate(self.along)
        ]
        cube = np.vstack([self.best.at, np.transpose(ends), [[0] * len(NAMES), [1] * len(NAMES)]])
        return pd.DataFrame(
            self.problem.parameters(cube, mean).T,
            index=pd.Index(NAMES, name="parameter"),
            columns=["estimate", "low", "high", "search_low", "search_high"],
        )


def delay_profile(problem: Problem, found: Points, count: int, rng: np.random.Generator) -> Points:
    """The best point at each delay, from the minima ``found`` and ``count`` new starts each."""
    known = found.distinct(8).at
    starts = [np.vstack([known, problem.starts(count, rng, delay)]) for delay in DELAY_GRID]
    rough = _profile(problem, DELAY, DELAY_GRID, starts)
    rough = problem.descend(rough.at, 150, DELAY, tolerance=1e-8)
    return problem.exact.descend(rough.at, 12, DELAY, tolerance=1e-6)


def rate_profile(problem: Problem, side: int, found: Points) -> Points:
    """The best point at each value of another parameter, from the minima ``found``."""
    known, starts = found.distinct(8).at, []
    for value in RATE_GRID:  # the best of all, and the best of those that are already close
        close = np.argsort(abs(found.at[:, side] - value), kind="stable")[: len(found.at) // 10]
        starts.append(np.vstack([known, found[close].distinct(6).at]))
    return _profile(problem, side, RATE_GRID, starts)


def interval(side: int, profile: Points, best: Points, known: Points, limit: float) -> Array:
    """The outermost places along ``side`` at which the sum of squares is within ``limit``.

    Between grid values the root of its rise is interpolated, which is exact for a parabola. Any
    ``known`` point within the limit also counts.
    """
    curve = profile + best
    curve = curve[np.argsort(curve.at[:, side], kind="stable")]
    place, rise = curve.at[:, side], np.sqrt(np.maximum(curve.sse - best.sse[0], 0))
    allowed = np.sqrt(limit - best.sse[0])
    inside = np.flatnonzero(rise <= allowed)
    ends = list(known.at[known.sse <= limit, side])
    for last, beyond in ((inside[0], inside[0] - 1), (inside[-1], inside[-1] + 1)):
        pair = [last, beyond if 0 <= beyond < len(place) else last]
        ends.append(np.interp(allowed, rise[pair], place[pair]))
    return np.array([min(ends), max(ends)])


def _profile(problem: Problem, side: int, grid: Array, starts: list[Array]) -> Points:
    """Descend at each grid value, then let neighbours lend their fits until none gains."""
    best = _best_at_each(problem, side, grid, starts)
    for _ in grid:
        lent = [best.at[max(node - 2, 0) : node + 3] for node in range(len(grid))]
        before, best = best, _best_at_each(problem, side, grid, lent)
        if np.all(best.sse > 0.999 * before.sse):
            break
    return best


def _best_at_each(problem: Problem, side: int, grid: Array, starts: list[Array]) -> Points:
    node = np.repeat(np.arange(len(grid)), [len(rows) for rows in starts])
    points = np.vstack(starts)
    points[:, side] = grid[node]
    found = problem.descend(points, 30, side)
    return found[np.lexsort((found.sse, node))[np.searchsorted(node, np.arange(len(grid)))]]
