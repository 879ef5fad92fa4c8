"""The families with one linear predictor."""

import math

import numpy as np
from scipy.special import digamma, expit, gammaln

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.models.spatial.families.base import Derivatives, Family
from helpers.models.spatial.families.tweedie import log_series


def refuse_constant(y: Array, name: str) -> None:
    if np.ptp(y) == 0:
        raise InputError(f'The response "{name}" is always {y[0]:g}: there is nothing to fit.')


def refuse_negative(y: Array, name: str, family: str) -> None:
    if y.min() < 0:
        raise InputError(
            f'The {family} family needs 0 or more, but "{name}" is negative in '
            f"{np.sum(y < 0):,} rows, down to {y.min():g}. Leave missing values empty, or use "
            "the gaussian family."
        )
    refuse_constant(y, name)


class Gaussian(Family):
    """Identity link. φ is the standard deviation."""

    parameters, ends = ("phi",), ()

    def check(self, y: Array, name: str) -> None:
        refuse_constant(y, name)

    def mean(self, link: Array) -> Array:
        return link

    def mean_derivatives(self, link: Array) -> Derivatives:
        return link, np.ones(link.shape), np.zeros(link.shape)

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

    ends = (0, 1)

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

    def mean(self, link: Array) -> Array:
        return expit(link)

    def mean_derivatives(self, link: Array) -> Derivatives:
        p, q = expit(link), expit(-link)
        return p, p * q, p * q * (q - p)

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
        refuse_negative(y, name, "tweedie")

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


class Poisson(Family):
    """Counts, with a log link."""

    name = "poisson"

    def check(self, y: Array, name: str) -> None:
        refuse_negative(y, name, self.name)
        other = y[y != np.round(y)]
        if other.size:
            raise InputError(
                f'The {self.name} family needs counts, but "{name}" is not a whole number in '
                f"{other.size:,} rows, such as {other[0]:g}. Give the count itself, with the log of "
                "the effort as the offset, or use the tweedie family."
            )

    def guess(self, y: Array) -> tuple[Array, Array]:
        return np.full(y.size, math.log(y.mean())), np.zeros(len(self.parameters))

    def loss(self, y: Array, eta: Array, shape: Array) -> Derivatives:
        mean = np.exp(eta)
        # Measured from a perfect fit, so that rounding does not swamp it when counts are large.
        return mean - y - y * (eta - np.log(np.maximum(y, 1))), mean - y, mean

    def sensitivity(self, y: Array, eta: Array, shape: Array) -> tuple[Array, list[Derivatives]]:
        return np.exp(eta), []

    def simulate(self, eta: Array, shape: Array, rng: np.random.Generator) -> Array:
        return rng.poisson(np.exp(np.minimum(eta, 41))).astype(float)

    def constant(self, y: Array, shape: Array) -> tuple[Array, Array]:
        return gammaln(y + 1) + y - y * np.log(np.maximum(y, 1)), np.zeros(0)


class NegativeBinomial(Poisson):
    """Counts with variance μ + μ²/φ. The shape is ln φ."""

    name, parameters = "nbinom2", ("phi",)

    def loss(self, y: Array, eta: Array, shape: Array) -> Derivatives:
        phi, excess = math.exp(shape[0]), eta - shape[0]
        share, rest = expit(excess), expit(-excess)
        loss = phi * np.logaddexp(0, excess) + y * np.logaddexp(0, -excess)
        return loss, phi * share - y * rest, (y + phi) * share * rest

    def sensitivity(self, y: Array, eta: Array, shape: Array) -> tuple[Array, list[Derivatives]]:
        phi, excess = math.exp(shape[0]), eta - shape[0]
        share, rest = expit(excess), expit(-excess)
        _, slope, curvature = self.loss(y, eta, shape)
        third = curvature * (rest - share)
        by_phi = phi * np.logaddexp(0, excess) - slope, phi * share - curvature
        return third, [(*by_phi, phi * share * rest - third)]

    def simulate(self, eta: Array, shape: Array, rng: np.random.Generator) -> Array:
        phi = math.exp(shape[0])
        return rng.poisson(np.minimum(rng.gamma(phi, np.exp(eta) / phi), 1e18)).astype(float)

    def constant(self, y: Array, shape: Array) -> tuple[Array, Array]:
        phi = math.exp(shape[0])
        slope = phi * np.sum(digamma(phi) - digamma(y + phi))
        return gammaln(y + 1) + (gammaln(phi) - gammaln(y + phi)), np.array([slope])

    def start(self, y: Array, eta: Array) -> tuple[Array, Array, Array]:
        return np.log([2.0]), np.log([1e-4]), np.log([1e4])

    def natural(self, shape: Array) -> list[float]:
        return [math.exp(shape[0])]


class Positive(Family):
    """Amounts above zero, with the log of their mean as η. The shape is ln φ."""

    name: str
    parameters, ends = ("phi",), ()

    def check(self, y: Array, name: str) -> None:
        if y.min() <= 0:
            raise InputError(
                f'The {self.name} family needs values above 0, but "{name}" is 0 or less in '
                f"{np.sum(y <= 0):,} rows. For a response with zeros, use delta_{self.name} or "
                "tweedie."
            )
        refuse_constant(y, name)

    def guess(self, y: Array) -> tuple[Array, Array]:
        return np.log(y), np.zeros(1)

    def natural(self, shape: Array) -> list[float]:
        return [math.exp(shape[0])]

    def _scatter(self, y: Array, eta: Array) -> float:
        """Most of the scatter of ln y about a regression: the latent effects will take the rest."""
        return max(0.8 * float(np.std(np.log(y) - eta)), 1e-3)


class Gamma(Positive):
    """φ is the gamma distribution's shape, so the CV is 1/√φ."""

    name = "gamma"

    def loss(self, y: Array, eta: Array, shape: Array) -> Derivatives:
        phi, log_ratio = math.exp(shape[0]), np.log(y) - eta
        excess = phi * np.expm1(log_ratio)
        return excess - phi * log_ratio, -excess, phi * np.exp(log_ratio)

    def sensitivity(self, y: Array, eta: Array, shape: Array) -> tuple[Array, list[Derivatives]]:
        derivatives = self.loss(y, eta, shape)
        return -derivatives[2], [derivatives]

    def simulate(self, eta: Array, shape: Array, rng: np.random.Generator) -> Array:
        return rng.gamma(math.exp(shape[0]), np.exp(eta - shape[0]))

    def constant(self, y: Array, shape: Array) -> tuple[Array, Array]:
        phi = math.exp(shape[0])
        slope = y.size * phi * (digamma(phi) - shape[0])
        return np.log(y) + (gammaln(phi) + phi * (1 - shape[0])), np.array([slope])

    def start(self, y: Array, eta: Array) -> tuple[Array, Array, Array]:
        return np.log([0.5 + self._scatter(y, eta) ** -2]), np.log([1e-3]), np.log([1e7])


class Lognormal(Positive):
    """φ is the standard deviation of ln y."""

    name = "lognormal"

    def loss(self, y: Array, eta: Array, shape: Array) -> Derivatives:
        variance = math.exp(2 * shape[0])
        slope = (eta - np.log(y)) / variance - 0.5
        return slope**2 * (variance / 2), slope, np.full(y.size, 1 / variance)

    def sensitivity(self, y: Array, eta: Array, shape: Array) -> tuple[Array, list[Derivatives]]:
        loss, slope, curvature = self.loss(y, eta, shape)
        return np.zeros(y.size), [(-2 * loss - slope / curvature, -2 * slope - 1, -2 * curvature)]

    def simulate(self, eta: Array, shape: Array, rng: np.random.Generator) -> Array:
        phi = math.exp(shape[0])
        return rng.lognormal(eta - phi**2 / 2, phi)

    def constant(self, y: Array, shape: Array) -> tuple[Array, Array]:
        return np.log(y) + shape[0] + math.log(2 * math.pi) / 2, np.array([float(y.size)])

    def start(self, y: Array, eta: Array) -> tuple[Array, Array, Array]:
        return np.log([self._scatter(y, eta)]), np.log([1e-4]), np.log([30.0])
