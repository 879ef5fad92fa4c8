"""The distributions of the response, with the derivatives that the Laplace approximation needs.

Minus the log density is a *loss*, which depends on the linear predictor η, plus a *constant*, which
does not. ``shape`` holds a family's own parameters on the optimiser's scale.
"""

import math
from abc import ABC, abstractmethod

import numpy as np
from scipy.special import expit

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.models.spatial.tweedie import log_series

Derivatives = tuple[Array, Array, Array]


class Family(ABC):
    parameters: tuple[str, ...] = ()

    @abstractmethod
    def check(self, y: Array, name: str) -> None:
        """Refuse a response that the family cannot describe."""

    @abstractmethod
    def mean(self, eta: Array) -> Array:
        """The inverse link."""

    @abstractmethod
    def guess(self, y: Array) -> tuple[Array, Array]:
        """A rough η for each row and a shape, from which a regression can start."""

    @abstractmethod
    def loss(self, y: Array, eta: Array, shape: Array) -> Derivatives:
        """The loss of each row, and its slope and curvature in η."""

    @abstractmethod
    def sensitivity(self, y: Array, eta: Array, shape: Array) -> tuple[Array, list[Derivatives]]:
        """The third derivative in η, and the derivatives of ``loss`` in each shape parameter."""

    @abstractmethod
    def simulate(self, eta: Array, shape: Array, rng: np.random.Generator) -> Array:
        """One response for each η."""

    def constant(self, y: Array, shape: Array) -> tuple[Array, Array]:
        """The constant of each row, and the gradient of their sum."""
        return np.zeros(y.size), np.zeros(0)

    def start(self, y: Array, eta: Array) -> tuple[Array, Array, Array]:
        """A first shape, given a regression's η, and its lower and upper bounds."""
        return np.zeros(0), np.zeros(0), np.zeros(0)

    def unit(self, y: Array, eta: Array) -> float:
        """The size of a sizeable change in η."""
        return 1.0

    def natural(self, shape: Array) -> list[float]:
        """The values of ``parameters``."""
        return []

    def log_density(self, y: Array, eta: Array, shape: Array) -> Array:
        return -self.loss(y, eta, shape)[0] - self.constant(y, shape)[0]


class Gaussian(Family):
    """Identity link. φ is the standard deviation."""

    parameters = ("phi",)

    def check(self, y: Array, name: str) -> None:
        if np.ptp(y) == 0:
            raise InputError(f'The response "{name}" is always {y[0]:g}: there is nothing to fit.')

    def mean(self, eta: Array) -> Array:
        return eta

    def guess(self, y: Array) -> tuple[Array, Array]:
        return y, np.log([y.std()])

    def loss(self, y: Array, eta: Array, shape: Array) -> Derivatives:
        precision = math.exp(-2 * shape[0])
        slope = (eta - y) * precision
        return slope * (eta - y) / 2, slope, np.full(y.size, precision)

    def sensitivity(self, y: Array, eta: Array, shape: Array) -> tuple[Array, list[Derivatives]]:
        loss, slope, curvature = self.loss(y, eta, shape)
        return np.zeros(y.size), [(-2 * loss, -2 * slope, -2 * curvature)]

    def simulate(self, eta: Array, shape: Array, rng: np.random.Generator) -> Array:
        return rng.normal(eta, math.exp(shape[0]))

    def constant(self, y: Array, shape: Array) -> tuple[Array, Array]:
        return np.full(y.size, shape[0] + math.log(2 * math.pi) / 2), np.array([float(y.size)])

    def start(self, y: Array, eta: Array) -> tuple[Array, Array, Array]:
        shape = np.log([0.8 * self.unit(y, eta)])
        return shape, shape - 9, shape + 3

    def unit(self, y: Array, eta: Array) -> float:
        scatter = math.sqrt(np.mean((y - eta) ** 2))
        if scatter < 1e-11 * np.abs(y).max():
            raise InputError(
                "The formula reproduces the response exactly, which leaves no error to model. "
                "Is the response among the covariates?"
            )
        return scatter

    def natural(self, shape: Array) -> list[float]:
        return [math.exp(shape[0])]


class Binomial(Family):
    """Zero or one, with a logit link."""

    def check(self, y: Array, name: str) -> None:
        other = y[(y != 0) & (y != 1)]
        if other.size:
            raise InputError(
                f'The binomial family needs 0 or 1, but "{name}" has {other.size:,} other values, '
                f"such as {other[0]:g}. Code presence as 1, or use the tweedie family."
            )
        if np.ptp(y) == 0:
            raise InputError(
                f'The response "{name}" is always {y[0]:g}. The model needs both zeros and ones.'
            )

    def mean(self, eta: Array) -> Array:
        return expit(eta)

    def guess(self, y: Array) -> tuple[Array, Array]:
        return np.full(y.size, math.log(y.mean() / (1 - y.mean()))), np.zeros(0)

    def loss(self, y: Array, eta: Array, shape: Array) -> Derivatives:
        odds = np.exp(-np.abs(eta))  # of the less likely outcome, so it cannot overflow
        likely = 1 / (1 + odds)
        loss = np.maximum(eta, 0) - y * eta - np.log(likely)
        return loss, 0.5 + np.copysign(likely - 0.5, eta) - y, odds * likely * likely

    def sensitivity(self, y: Array, eta: Array, shape: Array) -> tuple[Array, list[Derivatives]]:
        _, slope, curvature = self.loss(y, eta, shape)
        return curvature * (1 - 2 * (slope + y)), []

    def simulate(self, eta: Array, shape: Array, rng: np.random.Generator) -> Array:
        return (rng.random(eta.shape) < expit(eta)).astype(float)


class Tweedie(Family):
    """Log link, variance φμᵖ. The shape is ln φ and logit(p − 1)."""

    parameters = ("phi", "tweedie_p")

    def check(self, y: Array, name: str) -> None:
        if y.min() < 0:
            raise InputError(
                f'The tweedie family needs 0 or more, but "{name}" is negative in '
                f"{np.sum(y < 0):,} rows, down to {y.min():g}. Leave missing values empty, or use "
                "the gaussian family."
            )
        if np.ptp(y) == 0:
            raise InputError(f'The response "{name}" is always {y[0]:g}: there is nothing to fit.')

    def mean(self, eta: Array) -> Array:
        return np.exp(eta)

    def guess(self, y: Array) -> tuple[Array, Array]:
        return np.full(y.size, math.log(y.mean())), np.array([math.log(y.mean()) / 2, 0.0])

    def _parts(self, y: Array, eta: Array, shape: Array) -> tuple[Array, Array, float]:
        p = self.natural(shape)[1]
        power = np.exp((1 - p) * eta - shape[0])
        return y * power, np.exp(eta) * power, p

    def loss(self, y: Array, eta: Array, shape: Array) -> Derivatives:
        seen, expected, p = self._parts(y, eta, shape)
        loss = seen * (1 / (p - 1)) + expected * (1 / (2 - p))
        return loss, expected - seen, (p - 1) * seen + (2 - p) * expected

    def sensitivity(self, y: Array, eta: Array, shape: Array) -> tuple[Array, list[Derivatives]]:
        seen, expected, p = self._parts(y, eta, shape)
        loss, slope, curvature = self.loss(y, eta, shape)
        chain = (p - 1) * (2 - p)
        by_p = (
            chain * (expected / (2 - p) ** 2 - seen / (p - 1) ** 2 - eta * loss),
            -chain * eta * slope,
            -chain * (eta * curvature + slope),
        )
        return (2 - p) ** 2 * expected - (p - 1) ** 2 * seen, [(-loss, -slope, -curvature), by_p]

    def simulate(self, eta: Array, shape: Array, rng: np.random.Generator) -> Array:
        phi, p = self.natural(shape)
        clumps = rng.poisson(np.minimum(np.exp((2 - p) * eta) / (phi * (2 - p)), 1e18))
        return rng.gamma(clumps * ((2 - p) / (p - 1)), phi * (p - 1) * np.exp((p - 1) * eta))

    def constant(self, y: Array, shape: Array) -> tuple[Array, Array]:
        p = self.natural(shape)[1]
        positive = np.flatnonzero(y)
        series, by_phi, by_p = log_series(np.log(y[positive]), float(shape[0]), p)
        values = np.zeros(y.size)
        values[positive] = -series
        return values, -np.array([by_phi, by_p * (p - 1) * (2 - p)])

    def start(self, y: Array, eta: Array) -> tuple[Array, Array, Array]:
        root = np.exp(eta / 2)
        deviance = np.mean(4 * (np.sqrt(y) - root) ** 2 / root)  # at p = 1.5
        log_phi = math.log(max(deviance, 1e-6 * root.mean()))
        edge = math.log(99)  # p from 1.01 to 1.99
        return (
            np.array([log_phi, 0]),
            np.array([log_phi - 25, -edge]),
            np.array([log_phi + 25, edge]),
        )

    def natural(self, shape: Array) -> list[float]:
        return [math.exp(shape[0]), 1 + 1 / (1 + math.exp(-shape[1]))]


FAMILIES: dict[str, Family] = {"tweedie": Tweedie(), "binomial": Binomial(), "gaussian": Gaussian()}
