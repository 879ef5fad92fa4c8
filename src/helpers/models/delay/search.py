"""A global least-squares search: many random starts, each followed downhill.

A point lies in the unit cube, one side for each of ``NAMES``. Biomass is divided by its mean and
d is 1, so the cube is the same for a series in any unit.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from helpers.inference.arrays import Array
from helpers.models.delay.batch import exact_paths, rough_paths

NAMES = ("a", "b", "c", "e", "h", "x0", "tau")
DELAY = NAMES.index("tau")
# Per year, on a log scale; e has no unit. The delay runs from 0 to its limit on a plain scale.
LOW = np.array([0.05, 0.02, 0.05, 0.0003, 0.0005, 0.1])
HIGH = np.array([5.0, 15.0, 5.0, 2.5, 4.0, 20.0])

DRAWS_PER_START = 30
DAMPING = np.array([0.1, 1.0, 10.0, 100.0])  # tried side by side at each step
ROUNDS = 4
AGREEING = 5  # starts that must find the best fit before the search stops


@dataclass(frozen=True)
class Points:
    """Points of the cube, a row each, with their sums of squares."""

    at: Array
    sse: Array
    stopped: NDArray[np.bool_]  # at a minimum, and not for want of steps

    def __getitem__(self, rows: NDArray[np.intp] | slice) -> "Points":
        return Points(self.at[rows], self.sse[rows], self.stopped[rows])

    def __add__(self, other: "Points") -> "Points":
        return Points(
            np.vstack([self.at, other.at]),
            np.append(self.sse, other.sse),
            np.append(self.stopped, other.stopped),
        )

    def distinct(self, count: int) -> "Points":
        """The best points, passing over any that is close to a better one."""
        left = np.argsort(self.sse, kind="stable")
        chosen: list[int] = []
        while len(left) and len(chosen) < count:
            chosen.append(left[0])
            left = left[abs(self.at[left] - self.at[left[0]])[:, [0, 1, 2, 5, 6]].max(axis=1) > 0.1]
        return self[np.array(chosen)]


@dataclass(frozen=True)
class Problem:
    """One series, as whole years since its first value and biomass over its mean."""

    years: Array
    biomass: Array
    max_delay: float
    widen: float = 1.0
    paths: Callable[[Array, float, Array], Array] = rough_paths

    @property
    def exact(self) -> "Problem":
        """The same problem with the accurate solver."""
        return replace(self, paths=exact_paths)

    @cached_property
    def shortest_cycle(self) -> float:
        """Twice the usual time between observations. They mistake a quicker cycle for a slow one."""
        return 2 * float(np.median(np.diff(self.years)))

    def parameters(self, points: Array, mean: float = 1.0) -> Array:
        """The values of ``NAMES`` at each point, for a biomass whose mean is ``mean``."""
        low, high = LOW / self.widen, HIGH * self.widen
        rates = low * np.exp(points[:, :DELAY] * np.log(high / low)) / [1, mean, 1, 1, mean, 1]
        return np.column_stack([rates, points[:, DELAY] * self.max_delay])

    def aliased(self, sets: Array) -> NDArray[np.bool_]:
        """Which parameter sets have a crossing frequency that the observations cannot show."""
        a, b, c, e, h = sets[:, :5].T
        x, y = (b * c + h * a) / (b + h * e), np.maximum(a - c * e, 0) / (b + h * e)
        square = (2 * np.pi / self.shortest_cycle) ** 2
        # The two sides are equal at the crossing frequency, and the left one rises with it.
        return (square + (e * x) ** 2) * (square + (h * y) ** 2) < (b * x * y) ** 2

    def residuals(self, points: Array) -> Array:
        """Model less data, along a new last axis; huge where the model runs away or is aliased."""
        sets = self.parameters(points.reshape(-1, len(NAMES)))
        paths = np.fmin(abs(self.paths(sets, self.biomass[0], self.years)), 1e6)
        paths[self.aliased(sets)] = 1e6
        return (paths - self.biomass).reshape(*points.shape[:-1], -1)

    def starts(self, count: int, rng: np.random.Generator, delay: float | None = None) -> Array:
        """Random points whose equilibrium is near the mean: the best of many, and some as drawn."""
        points = rng.random((count * DRAWS_PER_START, len(NAMES)))
        if delay is not None:
            points[:, DELAY] = delay
        a, _, c, e, h, _, _ = self.parameters(points).T
        predator = rng.lognormal(0, 0.3, len(points))
        b = (a - e * (c + h * predator)) / predator
        low, high = LOW[1] / self.widen, HIGH[1] * self.widen
        possible = (low < b) & (b < high)
        points[possible, 1] = np.log(b[possible] / low) / np.log(high / low)
        as_drawn, rest = np.split(points[possible], [count // 3])
        parts = np.array_split(rest, len(rest) // 2000 + 1)  # to keep the memory small
        sse = np.concatenate([np.sum(self.residuals(part) ** 2, axis=1) for part in parts])
        order = np.argsort(sse, kind="stable")
        return np.vstack([as_drawn, rest[order[: count - len(as_drawn)]]])

    def descend(
        self, starts: Array, steps: int, held: int | None = None, tolerance: float = 1e-5
    ) -> Points:
        """Levenberg-Marquardt from every start at once, with the side ``held`` fixed.

        SciPy's solvers take one start at a time, and would spend their time in Python.
        """
        points, identity = starts.copy(), np.eye(len(NAMES))
        free = np.arange(len(NAMES)) != held
        residuals = self.residuals(points)
        sse = np.sum(residuals**2, axis=1)
        damping, moving = np.full(len(points), 0.1), np.ones(len(points), dtype=bool)
        for _ in range(steps):
            rows = np.flatnonzero(moving)
            if not len(rows):
                break
            here, misfit = points[rows, None], residuals[rows, None]
            slopes = np.zeros((len(rows), len(NAMES), len(self.years)))
            slopes[:, free] = (self.residuals(here + 1e-6 * identity[free]) - misfit) / 1e-6
            uphill = np.sum(slopes * misfit, axis=2)
            blocked = np.where(uphill > 0, here[:, 0] <= 0, here[:, 0] >= 1)
            blocked |= abs(slopes).max(axis=2) > 1e5  # the edge of a runaway
            slopes[blocked], uphill[blocked] = 0, 0
            curvature = slopes @ slopes.transpose(0, 2, 1)
            floor = 1e-14 * curvature.max(axis=(1, 2)) + 1e-30
            ridge = np.outer(damping[rows] * sse[rows], DAMPING) + floor[:, None]
            system = curvature[:, None] + ridge[..., None, None] * identity
            trials = np.clip(here - np.linalg.solve(system, uphill[:, None, :, None])[..., 0], 0, 1)
            tried = self.residuals(trials)
            sums = np.sum(tried**2, axis=2)
            best = np.arange(len(rows)), sums.argmin(axis=1)
            gain = sse[rows] - sums[best]
            better = gain > 0
            damping[rows] *= np.where(better, DAMPING[best[1]] / 2, 1000)
            damping = np.maximum(damping, 1e-9)
            moving[rows] = np.where(better, gain > tolerance * sse[rows], damping[rows] < 1e6)
            points[rows[better]] = trials[best][better]
            residuals[rows[better]] = tried[best][better]
            sse[rows[better]] = sums[best][better]
        return Points(points, sse, ~moving)

    def explore(self, count: int, rng: np.random.Generator) -> tuple[Points, bool]:
        """Local minima from rounds of ``count`` starts, and whether enough agree on the best."""
        found = self.descend(self.starts(count, rng), 40)
        for _ in range(ROUNDS - 1):
            if _agreed(found):
                break
            found += self.descend(self._early_starts(count, rng), 40)
        return found, _agreed(found)

    def polish(self, found: Points) -> Points:
        """The best point after following several to the bottom with the accurate solver."""
        rough = self.descend(found.distinct(12).at, 200, tolerance=1e-8)
        exact = self.exact.descend(rough.distinct(4).at, 25, tolerance=1e-7)
        return self.exact._sharpen(self.exact.descend(exact.distinct(1).at, 300, tolerance=1e-8))

    def _sharpen(self, best: Points) -> Points:
        """Newton's steps, which end a crawl along a flat valley so that all seeds agree."""

        def sse(points: Array) -> Array:
            return np.sum(self.residuals(points) ** 2, axis=-1)

        def slopes(points: Array) -> Array:
            rows = points[..., None, :]
            ahead, behind = self.residuals(rows + nudges), self.residuals(rows - nudges)
            return np.sum((ahead - behind) * self.residuals(rows), axis=-1) / 1e-5

        free = abs(best.at[0] - 0.5) < 0.499
        nudges, point = 1e-5 * np.eye(len(NAMES))[free], best.at.copy()
        for _ in range(5 if free.any() else 0):
            curvature = (slopes(point + 10 * nudges) - slopes(point - 10 * nudges)) / 2e-4
            point[0, free] -= np.linalg.lstsq(curvature, slopes(point[0]))[0]
            if abs(point[0, free] - 0.5).max() > 0.499:
                return best
        return Points(point, sse(point), best.stopped) if sse(point) <= best.sse else best

    def _early_starts(self, count: int, rng: np.random.Generator) -> Array:
        """Starts fitted to the first half, which catches the rhythm of a long series."""
        half = len(self.years) // 2
        early = replace(self, years=self.years[:half], biomass=self.biomass[:half])
        fitted = early.descend(early.starts(count // 2, rng), 12).at
        return np.vstack([fitted, self.starts(count - count // 2, rng)])


def _agreed(found: Points) -> bool:
    return bool(np.sum(found.sse <= 1.01 * found.sse.min() + 1e-6) >= AGREEING)
