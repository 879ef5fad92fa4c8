"""Delta models: one predictor for whether anything is caught, and one for how much."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, log_expit

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.models.spatial.families.base import Derivatives, Family
from helpers.models.spatial.families.single import Binomial, Positive, refuse_negative

Mask = NDArray[np.bool_]

_PRESENCE = Binomial()


def _halves(values: Array) -> tuple[Array, Array]:
    middle = values.shape[-1] // 2
    return values[..., :middle], values[..., middle:]


def _spread(values: Array, caught: Mask) -> Array:
    """Values for the rows with a catch, with zeros for the others."""
    result = np.zeros(caught.size)
    result[caught] = values
    return result


class Delta(Family):
    """A logit for presence and a log mean for the positive catches, which takes the offset."""

    parameters, parts = ("phi",), ("presence: ", "positive: ")
    pairs: tuple[tuple[int, int], ...] = ((0, 0), (1, 1))
    offsets: tuple[int, ...] = (0, 1)

    def __init__(self, positive: Positive) -> None:
        self.positive = positive

    def check(self, y: Array, name: str) -> None:
        refuse_negative(y, name, "delta")
        if y.min() > 0:
            raise InputError(
                f'"{name}" has no zeros, so a delta model has no presence to estimate. Use the '
                f"{self.positive.name} family."
            )
        if np.ptp(y[y > 0]) == 0:
            raise InputError(
                f'"{name}" is {y.max():g} whenever it is not 0, so a delta model has no amount to '
                "estimate. Use the binomial family, on 0 and 1."
            )

    def link(self, eta: Array) -> Derivatives:
        first, second = _halves(eta)
        absent = expit(-first)
        slopes = np.concatenate([absent, np.ones(first.shape)], axis=-1)
        bends = np.concatenate([-absent * expit(first), np.zeros(first.shape)], axis=-1)
        return log_expit(first) + second, slopes, bends

    def guess(self, y: Array) -> tuple[Array, Array]:
        caught = y > 0
        amount = np.full(y.size, math.log(y[caught].mean()))
        return np.append(_PRESENCE.guess(np.sign(y))[0], amount), np.zeros(1)

    def _log_amount(self, eta: Array, caught: Mask) -> Array:
        """The log of the mean of a catch that is not zero."""
        return _halves(eta)[1][caught]

    def _amount(
        self, y: Array, eta: Array, shape: Array
    ) -> tuple[Mask, tuple[Array, Array, Array]]:
        caught = y > 0
        return caught, (y[caught], self._log_amount(eta, caught), shape)

    def loss(self, y: Array, eta: Array, shape: Array) -> Derivatives:
        caught, amount = self._amount(y, eta, shape)
        first = _PRESENCE.loss(np.sign(y), _halves(eta)[0], shape)
        second = [_spread(values, caught) for values in self.positive.loss(*amount)]
        return first[0] + second[0], np.append(first[1], second[1]), np.append(first[2], second[2])

    def sensitivity(self, y: Array, eta: Array, shape: Array) -> tuple[Array, list[Derivatives]]:
        caught, amount = self._amount(y, eta, shape)
        third, ((loss, slope, curvature),) = self.positive.sensitivity(*amount)
        second = np.append(np.zeros(y.size, dtype=bool), caught)
        first = _PRESENCE.sensitivity(np.sign(y), _halves(eta)[0], shape)[0]
        by_phi = loss, _spread(slope, second), _spread(curvature, second)
        return np.append(first, _spread(third, caught)), [by_phi]

    def _probability(self, first: Array) -> Array:
        return expit(first)

    def simulate(self, eta: Array, shape: Array, rng: np.random.Generator) -> Array:
        chance = self._probability(_halves(eta)[0])
        caught = rng.random(chance.size) < chance
        return _spread(self.positive.simulate(self._log_amount(eta, caught), shape, rng), caught)

    def constant(self, y: Array, shape: Array) -> tuple[Array, Array]:
        values, gradient = self.positive.constant(y[y > 0], shape)
        return _spread(values, y > 0), gradient

    def start(self, y: Array, eta: Array) -> tuple[Array, Array, Array]:
        return self.positive.start(y[y > 0], self._log_amount(eta, y > 0))

    def natural(self, shape: Array) -> list[float]:
        return self.positive.natural(shape)


class PoissonLink(Delta):
    """The log of a number n of groups, which takes the offset, and the log of a group's weight w.

    A haul catches something with probability p = 1 − exp(−n), and then nw/p on average. So both
    predictors shape the positive catches, and their curvature is a 2 × 2 matrix in each row.
    """

    pairs, offsets = ((0, 0), (1, 1), (0, 1)), (1, 0)

    def link(self, eta: Array) -> Derivatives:
        return np.add(*_halves(eta)), np.ones(eta.shape), np.zeros(eta.shape)

    def guess(self, y: Array) -> tuple[Array, Array]:
        groups = -math.log(np.mean(y == 0))
        return np.repeat(np.log([groups, y.mean() / groups]), y.size), np.zeros(1)

    def _probability(self, first: Array) -> Array:
        return -np.expm1(-np.exp(first))

    def _log_amount(self, eta: Array, caught: Mask) -> Array:
        first, second = (half[caught] for half in _halves(eta))
        return first + second - np.log(self._probability(first))

    def _presence(self, eta: Array, caught: Mask) -> tuple[Array, Array, Array, Array]:
        """ln p in the rows with a catch, and its first three derivatives."""
        first = _halves(eta)[0][caught]
        n, p = np.exp(first), self._probability(first)
        q = np.exp(first - n) / p
        bend = q * (1 - q - n)
        return np.log(p), q, bend, bend * (1 - 2 * q - n) - q * n

    def _stacked(self, eta: Array, caught: Mask, *blocks: Array) -> Array:
        """Blocks for the rows with a catch. For a zero, the first block is n and the others 0."""
        result = np.zeros((len(blocks), caught.size))
        result[0] = np.exp(_halves(eta)[0])
        result[:, caught] = blocks
        return result.ravel()

    def loss(self, y: Array, eta: Array, shape: Array) -> Derivatives:
        caught, amount = self._amount(y, eta, shape)
        log_p, q, bend, _ = self._presence(eta, caught)
        loss, slope, curve = self.positive.loss(*amount)
        s = 1 - q  # the slope of the log amount in the first predictor
        return (
            self._stacked(eta, caught, loss - log_p),
            self._stacked(eta, caught, slope * s - q, slope),
            self._stacked(eta, caught, curve * s**2 - bend * (1 + slope), curve, curve * s),
        )

    def sensitivity(self, y: Array, eta: Array, shape: Array) -> tuple[Array, list[Derivatives]]:
        """The third derivatives come in four blocks, with 0 to 3 of them in the second part."""
        caught, amount = self._amount(y, eta, shape)
        _, q, bend, twist = self._presence(eta, caught)
        _, slope, curve = self.positive.loss(*amount)
        third, ((a, b, c),) = self.positive.sensitivity(*amount)
        s = 1 - q
        pure = third * s**3 - 3 * curve * s * bend - twist * (1 + slope)
        thirds = self._stacked(eta, caught, pure, third * s**2 - curve * bend, third * s, third)
        by_phi = (
            a,
            _spread(np.append(b * s, b), np.tile(caught, 2)),
            _spread(np.concatenate([c * s**2 - b * bend, c, c * s]), np.tile(caught, 3)),
        )
        return thirds, [by_phi]

    def times(self, curvature: Array, change: Array) -> Array:
        (w11, w22, w12), (first, second) = curvature.reshape(3, -1), _halves(change)
        return np.concatenate([w11 * first + w12 * second, w12 * first + w22 * second], axis=-1)

    def contract(self, third: Array, weights: Array) -> Array:
        thirds, (w11, w22, w12) = third.reshape(4, -1), weights.reshape(3, -1)
        return (w11 * thirds[:2] + w12 * thirds[1:3] + w22 * thirds[2:]).ravel()

    def convex(self, curvature: Array) -> Array:
        w11, w22, w12 = curvature.reshape(3, -1)
        return np.concatenate([np.maximum(w11, w12**2 / (w22 + 1e-300)), w22, w12])
