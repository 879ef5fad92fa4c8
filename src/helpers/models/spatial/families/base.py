"""What the Laplace approximation needs to know of the distribution of the response.

Minus the log density is a *loss*, which depends on the linear predictor η, plus a *constant*, which
does not. ``shape`` holds a family's own parameters on the optimiser's scale.

A family with two ``parts`` has two predictors. Its η and slopes hold all rows of the first part,
then all of the second, and its curvature holds all rows of each of its ``pairs`` of parts in turn.
"""

from abc import ABC, abstractmethod

import numpy as np

from helpers.inference.arrays import Array

Derivatives = tuple[Array, Array, Array]


class Family(ABC):
    parameters: tuple[str, ...] = ()
    parts: tuple[str, ...] = ("",)  # what precedes the names of each part's parameters
    pairs: tuple[tuple[int, int], ...] = ((0, 0),)
    offsets: tuple[int, ...] = (1,)
    ends: tuple[int, ...] = (0,)  # responses that only an infinite η would make certain

    @abstractmethod
    def check(self, y: Array, name: str) -> None:
        """Refuse a response that the family cannot describe."""

    def link(self, eta: Array) -> Derivatives:
        """The mean on the link scale, with its slope and second derivative in each part's η."""
        return eta, np.ones(eta.shape), np.zeros(eta.shape)

    def mean(self, link: Array) -> Array:
        """The inverse link."""
        return np.exp(link)

    def mean_derivatives(self, link: Array) -> Derivatives:
        """The inverse link and its first two derivatives."""
        mean = np.exp(link)
        return mean, mean, mean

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

    def times(self, curvature: Array, change: Array) -> Array:
        """The curvature times changes in η, which lie along the last axis."""
        return curvature * change

    def contract(self, third: Array, weights: Array) -> Array:
        """The gradient in η of a weighted sum of the curvature."""
        return third * weights

    def convex(self, curvature: Array) -> Array:
        """A curvature near this one that is nowhere negative, for steps far from the mode."""
        return curvature

    def log_density(self, y: Array, eta: Array, shape: Array) -> Array:
        return -self.loss(y, eta, shape)[0] - self.constant(y, shape)[0]
