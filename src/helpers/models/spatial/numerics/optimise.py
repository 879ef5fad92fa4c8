"""Minimise the Laplace objective within bounds, and measure its curvature at the minimum."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from helpers.inference.arrays import Array
from helpers.models.spatial.numerics.laplace import EXACT, Laplace, Point

Mask = NDArray[np.bool_]

ITERATIONS = 150  # quasi-Newton steps in each round
ROUNDS = 4
_AIM = 1e-9  # Newton decrements: about twice the log-likelihood that is still to gain
_ACCEPT = 1e-5
_COLLAPSED_DF = 0.005
_LEAST_CURVATURE = 1e-7
_WIDEST_ERROR = 30.0  # in link units or on a log scale: such a parameter is not identified


@dataclass(frozen=True, eq=False)
class Optimum:
    """Where the search ended.

    ``root`` times its transpose is the covariance of θ. It holds fixed what is on a bound, is
    ``idle`` because a variance collapsed, or lies along one of the ``flat`` directions (columns).
    ``sensitivity`` is the derivative of the mode in θ.
    """

    point: Point
    converged: bool
    on_bound: Mask
    idle: Mask
    flat: Array
    root: Array
    sensitivity: Array


class Search:
    """Quasi-Newton rounds, each ended by a test with the true Hessian."""

    def __init__(self, model: Laplace, lower: Array, upper: Array, unit: float) -> None:
        self.model, self.lower, self.upper, self.unit = model, lower, upper, unit

    def run(self, start: Array) -> Optimum | None:
        """None if the objective cannot be computed at the start."""
        point = self.model.evaluate(start, tolerance=1e-5)
        if point is None:
            return None
        hessian = self._rough_hessian(point)
        amplitudes = self.model.cuts[0] + len(self.model.prior.blocks)
        for remaining in reversed(range(ROUNDS)):
            point = self._descend(point, hessian)
            if better := _best(self._restarts(point), point.value - 1e-6):
                point = self._descend(better, self._rough_hessian(better))
            hessian, sensitivity = self._differences(point)
            on_bound, idle = self._pinned(point), self._idle(point)
            free = ~on_bound
            free[amplitudes:] &= ~idle[amplitudes:]
            on_bound[amplitudes:] &= ~idle[amplitudes:]
            curvatures, directions = _eigen(hessian, free)
            floored = np.maximum(np.abs(curvatures), _LEAST_CURVATURE)
            decrement = np.sum((point.gradient @ directions) ** 2 / floored)
            downhill = None
            if curvatures.size and curvatures[0] < -1e-3:
                downhill = self._leave_saddle(point, directions[:, 0])
            converged = bool(decrement < _ACCEPT and downhill is None)
            if converged or not remaining or not np.isfinite(hessian).all():
                break
            point = downhill or point
            curvatures, directions = np.linalg.eigh(hessian)
            hessian = directions * np.maximum(np.abs(curvatures), 1e-3) @ directions.T
        converged = converged and bool(np.isfinite(hessian).all())
        curvatures, directions = _eigen(hessian, free & ~idle)
        errors = directions / np.sqrt(np.maximum(curvatures, _LEAST_CURVATURE))
        flat = np.array([self._length(error) > _WIDEST_ERROR for error in errors.T], dtype=bool)
        # The symmetric root does not depend on the eigenvectors' signs, so neither do the draws.
        root = errors[:, ~flat] @ directions[:, ~flat].T
        return Optimum(point, converged, on_bound, idle, errors[:, flat], root, sensitivity)

    def _length(self, step: Array, link_weight: float = 1.0) -> float:
        """The largest change in any row's η, or in any other parameter."""
        first = self.model.cuts[0]
        link = np.abs(self.model.fixed @ step[:first]).max() / self.unit
        return float(max(link_weight * link, np.abs(step[first:]).max(initial=0)))

    def _pinned(self, point: Point) -> Mask:
        low = (point.theta <= self.lower) & (point.gradient > 0)
        return low | ((point.theta >= self.upper) & (point.gradient < 0))

    def _idle(self, point: Point) -> Mask:
        mask = np.zeros(point.theta.size, dtype=bool)
        mask[slice(*self.model.cuts)] = self.model.prior.idle(point.effective_df < _COLLAPSED_DF)
        return mask

    def _rough_hessian(self, point: Point) -> Array:
        model = self.model
        first, second = model.cuts
        diagonal = np.full(point.theta.size, float(np.count_nonzero(model.y)))
        diagonal[first:second] = model.prior.users @ np.maximum(point.effective_df, 1)
        diagonal[first + len(model.prior.blocks) : second] /= 2
        hessian = np.diag(diagonal)
        hessian[:first, :first] = model.coefficient_information(point) + 1e-6 * np.eye(first)
        return hessian

    def _move(self, point: Point, step: Array) -> Point | None:
        """Far from the optimum, a rough mode will do."""
        gain = min(abs(float(step @ point.gradient)), 1.0)
        theta = np.clip(point.theta + step, self.lower, self.upper)
        return self.model.evaluate(theta, point, max(1e-5 * gain**2, EXACT))

    def _descend(self, point: Point, hessian: Array) -> Point:
        """BFGS with backtracking, on the parameters that no bound holds."""
        for _ in range(ITERATIONS):
            free = ~self._pinned(point)
            while True:
                step = np.zeros(free.size)
                try:
                    step[free] = -np.linalg.solve(hessian[free][:, free], point.gradient[free])
                except np.linalg.LinAlgError:
                    return point
                blocked = np.where(step < 0, point.theta <= self.lower, point.theta >= self.upper)
                if not np.any(blocked & free):
                    break
                free &= ~blocked
            if not -step @ point.gradient > _AIM:
                break
            step /= max(1.0, self._length(step, link_weight=0.25))
            noise = 1e-9 + 1e-13 * abs(point.value)
            for _ in range(12):
                trial = self._move(point, step)
                slope = step @ point.gradient
                if trial and trial.value <= point.value + 1e-4 * slope + noise:
                    break
                rise = trial.value - point.value - slope if trial else math.inf
                step *= np.clip(-slope / (2 * rise), 0.1, 0.5)
            else:
                break
            assert trial is not None
            moved, change = trial.theta - point.theta, trial.gradient - point.gradient
            point = trial
            expected = hessian @ moved
            bend, seen = moved @ expected, moved @ change
            if not bend > 0:
                break
            if seen < 0.2 * bend:  # Powell's damping keeps the Hessian positive definite
                mix = 0.8 * bend / (bend - seen)
                change, seen = mix * change + (1 - mix) * expected, 0.2 * bend
            hessian = (
                hessian + np.outer(change, change / seen) - np.outer(expected, expected / bend)
            )
        return point

    def _restarts(self, point: Point) -> Iterator[Point | None]:
        """Points from which another optimum may be reached.

        A field that has collapsed at one range may yet be useful at another. And where surveys are
        mostly two years apart, ρ and −ρ fit almost alike.
        """
        first, idle = self.model.cuts[0], self._idle(point)
        for amplitude, block in enumerate(self.model.prior.blocks, first):
            changes = []
            if block.in_space and idle[amplitude] and idle[reach := first + block.in_space[0]]:
                ranges = np.linspace(self.lower[reach], self.upper[reach], 9)[1:-1]
                changes = [{amplitude: 0.05, reach: value} for value in ranges]
            for rho in (first + place for place in block.in_time):
                changes.append({rho: -point.theta[rho]})
                if idle[amplitude]:
                    changes += [{amplitude: 0.05, rho: value} for value in (-1.5, 1.5)]
            for change in changes:
                theta = point.theta.copy()
                theta[list(change)] = list(change.values())
                yield self.model.evaluate(theta, point, 1e-10)

    def _leave_saddle(self, point: Point, direction: Array) -> Point | None:
        direction = direction / self._length(direction)
        trials = (self._move(point, size * direction) for size in (0.5, -0.5, 0.05, -0.05))
        return _best(trials, point.value - _ACCEPT)

    def _differences(self, point: Point) -> tuple[Array, Array]:
        """The Hessian and the derivative of the mode, by differences of the exact gradient."""
        size = point.theta.size
        hessian, sensitivity = np.full((size, size), np.nan), np.zeros((point.mode.size, size))
        steps = 1e-4 / np.sqrt(np.maximum(np.diag(self._rough_hessian(point)), 1))
        for index, step in enumerate(steps):
            beside = self.model.evaluate(point.theta + step * np.eye(1, size, index)[0], point)
            if beside:
                hessian[index] = (beside.gradient - point.gradient) / step
                sensitivity[:, index] = (beside.mode - point.mode) / step
            del beside  # its factor may be large
        return (hessian + hessian.T) / 2, sensitivity


def _best(trials: Iterable[Point | None], to_beat: float) -> Point | None:
    better = (trial for trial in trials if trial and trial.value < to_beat)
    return min(better, key=lambda trial: trial.value, default=None)


def _eigen(hessian: Array, free: Mask) -> tuple[Array, Array]:
    """Curvatures and their directions among the free parameters, the smallest first."""
    curvatures, vectors = np.linalg.eigh(np.nan_to_num(hessian[free][:, free]))
    directions = np.zeros((free.size, curvatures.size))
    directions[free] = vectors
    return curvatures, directions
