"""Thin-plate regression splines of one covariate, as a fixed line and random curves."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space
from scipy.sparse.linalg import LinearOperator, eigsh

from helpers.inference.arrays import Array

_KNOTS = 2000


def _cubic_sums(x: Array, knots: Array, weights: Array) -> Array:
    """Σⱼ weightsⱼ |x − knotsⱼ|³ for each column of weights, from running sums over sorted knots."""
    moments = weights[None] * (knots ** np.arange(4)[:, None])[:, :, None]
    below = np.concatenate([np.zeros_like(moments[:, :1]), moments.cumsum(axis=1)], axis=1)
    signed = 2 * below - below[:, -1:]
    place, x = np.searchsorted(knots, x), x[:, None]
    total = signed[0, place]
    for power, binomial in ((1, -3), (2, 3), (3, -1)):
        total = total * x + binomial * signed[power, place]
    return total


@dataclass(frozen=True, eq=False)
class Smooth:
    """A spline of rank k has k − 2 curves, scaled so that its penalty is their sum of squares."""

    centre: float
    spread: float
    knots: Array
    weights: Array
    means: Array

    @classmethod
    def through(cls, x: Array, rank: int) -> "Smooth":
        """The basis for these values, which must take at least ``rank`` distinct ones."""
        centre, spread = float(x.mean()), float(x.std())
        z = (x - centre) / spread
        knots = np.unique(z)
        if knots.size > _KNOTS:
            knots = knots[np.linspace(0, knots.size - 1, _KNOTS).round().astype(int)]
        if knots.size <= 100:
            values, vectors = np.linalg.eigh(np.abs(knots[:, None] - knots) ** 3)
        else:
            distances = LinearOperator(
                (knots.size, knots.size),
                lambda vector: _cubic_sums(knots, knots, vector.reshape(-1, 1)),
                dtype=float,
            )
            values, vectors = eigsh(distances, rank, v0=np.linspace(1, 2, knots.size))
        largest = np.argsort(-np.abs(values))[:rank]
        values, vectors = values[largest], vectors[:, largest]
        allowed = null_space(np.stack([np.ones(knots.size), knots]) @ vectors)[:, : rank - 2]
        penalties, rotation = np.linalg.eigh(allowed.T * values @ allowed)
        penalties = np.maximum(penalties, 1e-14 * np.abs(values).max())
        weights = vectors @ allowed @ rotation / np.sqrt(penalties)
        weights *= np.copysign(1, weights[0])  # the same basis on every processor
        curves = _cubic_sums(z, knots, weights)
        # This scale only sets the unit of the smooth's variance. With k = 3 it is mgcv's.
        size = np.sqrt(np.mean(curves**2))
        size *= np.max(np.abs(curves).sum(axis=1) / size + 1 + np.abs(z))
        return cls(centre, spread, knots, weights / size, curves.mean(axis=0) / size)

    def line(self, x: Array) -> Array:
        """The fixed column. Its sign is mgcv's, so that the coefficient agrees with sdmTMB's."""
        return (self.centre - x) / self.spread

    def curves(self, x: Array) -> Array:
        """The random columns. They run on as straight lines beyond the knots."""
        return _cubic_sums(-self.line(x), self.knots, self.weights) - self.means
