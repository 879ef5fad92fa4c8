"""Minimise the Laplace objective within bounds, and measure its curvature at the minimum."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from helpers.inference.arrays import Array
from helpers.models.spatial.laplace import Laplace, Point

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

    ``root`` times its transpose is the covariance of θ. It holds fixed what is on a bound, has
    collapsed, or lies along one of the ``flat`` directions (columns). ``sensitivity`` is the
    derivative of the mode in θ.
    """

    point: Point
    converged: bool
    on_bound: Mask
    collapsed: Mask
    flat: Array
    root: Array
    sensitivity: Array


class Search:
    """Quasi-Newton rounds, each ended by a test with the true Hessian."""

    def __init__(self, model: Laplace, lower: Array, upper: Array, unit: float) -> None:
        self.model, self.lower, self.upper, self.unit = model, lower, upper, unit

    def run(self, point: Point) -> Optimum:
        hessian = self._rough_hessian(point)
        for remaining in reversed(range(ROUNDS)):
            point = self._descend(point, hessian)
            revived = self._revive_field(point)
            if revived:
                point = self._descend(revived, self._rough_hessian(revived))
            hessian, sensitivity = self._differences(point)
            on_bound, collapsed = self._pinned(point), self._collapsed(point)
            free = ~on_bound
            if self.model.prior.mesh is not None and collapsed[self.model.cuts[0]]:
                free[self.model.cuts[1] - 1] = on_bound[self.model.cuts[1] - 1] = False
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
        curvatures, directions = _eigen(hessian, free & ~collapsed)
        errors = directions / np.sqrt(np.maximum(curvatures, _LEAST_CURVATURE))
        flat = np.array([self._length(error) > _WIDEST_ERROR for error in errors.T], dtype=bool)
        # The symmetric root does not depend on the eigenvectors' signs, so neither do the draws.
        root = errors[:, ~flat] @ directions[:, ~flat].T
        return Optimum(point, converged, on_bound, collapsed, errors[:, flat], root, sensitivity)

    def _length(self, step: Array, link_weight: float = 1.0) -> float:
        """The largest change in any row's η, or in any other parameter."""
        first = self.model.cuts[0]
        link = np.abs(self.model.fixed @ step[:first]).max() / self.unit
        return float(max(link_weight * link, np.abs(step[first:]).max(initial=0)))

    def _pinned(self, point: Point) -> Mask:
        low = (point.theta <= self.lower) & (point.gradient > 0)
        return low | ((point.theta >= self.upper) & (point.gradient < 0))

    def _collapsed(self, point: Point) -> Mask:
        mask = np.zeros(point.theta.size, dtype=bool)
        mask[self.model.cuts[0] + np.flatnonzero(point.effective_df < _COLLAPSED_DF)] = True
        return mask

    def _rough_hessian(self, point: Point) -> Array:
        model = self.model
        first, second = model.cuts
        diagonal = np.full(point.theta.size, float(np.count_nonzero(model.y)))
        blocks = np.maximum(point.effective_df, 1)
        diagonal[first:second] = np.append(blocks, blocks[:1] / 2)[: second - first]
        hessian = np.diag(diagonal)
        hessian[:first, :first] = model.coefficient_information(point) + 1e-6 * np.eye(first)
        return hessian

    def _move(self, point: Point, step: Array) -> Point | None:
        return self.model.evaluate(np.clip(point.theta + step, self.lower, self.upper), point)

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

    def _revive_field(self, point: Point) -> Point | None:
        """A field that has collapsed at one range may yet be useful at another."""
        amplitude, log_range = self.model.cuts[0], self.model.cuts[1] - 1
        if self.model.prior.mesh is None or not self._collapsed(point)[amplitude]:
            return None
        trials = []
        for value in np.linspace(self.lower[log_range], self.upper[log_range], 9)[1:-1]:
            theta = point.theta.copy()
            theta[[amplitude, log_range]] = 0.05, value
            trials.append(self.model.evaluate(theta, point))
        return _best(trials, point.value - 1e-6)

    def _leave_saddle(self, point: Point, direction: Array) -> Point | None:
        direction = direction / self._length(direction)
        trials = [self._move(point, size * direction) for size in (0.5, -0.5, 0.05, -0.05)]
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
        return (hessian + hessian.T) / 2, sensitivity


def _best(trials: list[Point | None], to_beat: float) -> Point | None:
    better = [trial for trial in trials if trial and trial.value < to_beat]
    return min(better, key=lambda trial: trial.value, default=None)


def _eigen(hessian: Array, free: Mask) -> tuple[Array, Array]:
    """Curvatures and their directions among the free parameters, the smallest first."""
    curvatures, vectors = np.linalg.eigh(np.nan_to_num(hessian[free][:, free]))
    directions = np.zeros((free.size, curvatures.size))
    directions[free] = vectors
    return curvatures, directions
