"""The sampler's proposal: a mixture of Student t distributions, fitted to weighted points."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from helpers.inference.arrays import Array
from helpers.inference.compiled import compiled

Indices = NDArray[np.intp]

DEGREES = 7  # of freedom: tails heavier than the posterior's, so that they get visited
SIZE = 9  # coordinates of a point
POWER = (DEGREES + SIZE) // 2
ROWS, COLUMNS = np.tril_indices(SIZE + 1)
BLOCK = 1024  # points at a time: few enough to stay in the processor's cache
WIDE_SHARE = 0.1  # of proposals come from one component that is wider than the whole posterior


@dataclass(frozen=True)
class Mixture:
    """Each component has a weight, a centre, a Cholesky factor and odds for each threshold."""

    weight: Array
    centre: Array
    factor: Array
    odds: Array

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Array, Indices]:
        """Independent points, a row each, and the index of a threshold for each."""
        return _draw(
            self.weight.cumsum(), self.centre, self.factor, self.odds.cumsum(1), count, rng
        )

    def steps(self, count: int, rng: np.random.Generator) -> Array:
        """Random-walk steps, each in the shape of one of the components."""
        return replace(self, centre=0 * self.centre).draw(count, rng)[0] / 2

    @cached_property
    def _quadratics(self) -> Array:
        """The coefficients of each component's squared distance from its centre."""
        inverse = np.linalg.inv(self.factor)
        whiten = np.concatenate([-inverse @ self.centre[..., None], inverse], axis=2)
        form = whiten.transpose(0, 2, 1) @ whiten
        return form[:, ROWS, COLUMNS] * np.where(ROWS == COLUMNS, 1, 2)

    def densities(self, products: Array, choice: Indices) -> Array:
        """Each component's weighted density (a row) at each point, given by its ``products``."""
        unit = math.gamma(POWER) / math.gamma(DEGREES / 2) / (DEGREES * math.pi) ** (SIZE / 2)
        height = unit * self.weight / self.weight.sum() / self.odds.sum(axis=1)
        height /= np.einsum("kii->ki", self.factor).prod(axis=1)
        return _student(self._quadratics @ products, self.odds * height[:, None], choice)

    def log_density(self, points: Array, choice: Indices) -> Array:
        """The density of drawing these points with these thresholds."""
        cuts = (slice(start, start + BLOCK) for start in range(0, len(points), BLOCK))
        parts = [self.densities(_products(points[cut]), choice[cut]).sum(axis=0) for cut in cuts]
        return np.log(np.concatenate(parts))


def fit_mixture(
    points: Array, choice: Indices, weight: Array, choices: int, parts: int, steps: int
) -> Mixture:
    """Fit ``parts`` components by expectation-maximisation, and add the wide one.

    The points must come in random order, because the first ones seed the components.
    """
    products = _products(points)
    weight = weight * weight.sum() / (weight @ weight)  # sums to the effective number of points
    overall = np.cov(points.T, aweights=weight) + 1e-12 * np.eye(SIZE)
    usual = np.bincount(choice, weight, choices) / weight.sum() * 0.8 + 0.2 / choices

    seeds = points[np.searchsorted(weight.cumsum(), weight.sum() * np.arange(parts) / parts)]
    factor: Array = np.linalg.cholesky(overall).astype(float)
    mixture = Mixture(np.ones(parts), seeds, np.array([factor] * parts), np.array([usual] * parts))
    for _ in range(steps):
        share = mixture.densities(products, choice)
        share *= weight / share.sum(axis=0)
        mass = share.sum(axis=1)
        moments = np.empty((parts, SIZE + 1, SIZE + 1))
        moments[:, ROWS, COLUMNS] = moments[:, COLUMNS, ROWS] = share @ products.T
        centre = moments[:, 0, 1:] / mass[:, None]
        scatter = moments[:, 1:, 1:] - moments[:, 0, 1:, None] * centre[:, None, :]
        # A few imaginary points keep a component with little weight from collapsing.
        spread = (scatter + 2 * overall) / (mass + 4)[:, None, None]
        odds: Array = np.array([np.bincount(choice, row, choices) for row in share], float)
        odds += usual * (choices + 0.3 * mass)[:, None]
        mixture = Mixture(mass + 2, centre, np.linalg.cholesky(spread), odds)

    shares = np.append(mixture.weight / mixture.weight.sum() * (1 - WIDE_SHARE), WIDE_SHARE)
    centre = np.vstack([mixture.centre, weight @ points / weight.sum()])
    factor = np.concatenate([mixture.factor, [1.2 * factor]])
    odds = np.vstack([mixture.odds, usual + 0.5 / choices])
    scale = np.einsum("kii->ki", factor)
    return Mixture(
        _coarse(shares, shares),
        _coarse(centre, scale),
        _coarse(factor, scale[..., None]),
        _coarse(odds, odds),
    )


@compiled
def _draw(
    weight: Array, centre: Array, factor: Array, odds: Array, count: int, rng: np.random.Generator
) -> tuple[Array, Indices]:
    """``weight`` and the rows of ``odds`` are cumulative."""
    points, choice, normal = np.empty((count, SIZE)), np.zeros(count, np.intp), np.empty(SIZE)
    for n in range(count):
        k, chance = 0, rng.random() * weight[-1]
        while weight[k] < chance:
            k += 1
        chance = rng.random() * odds[k, -1]
        while odds[k, choice[n]] < chance:
            choice[n] += 1
        stretch = np.sqrt(DEGREES / rng.chisquare(DEGREES))
        for i in range(SIZE):
            normal[i] = stretch * rng.standard_normal()
            value = centre[k, i]
            for j in range(i + 1):
                value += factor[k, i, j] * normal[j]
            points[n, i] = value
    return points, choice


@compiled
def _student(distance: Array, height: Array, choice: Indices) -> Array:
    """Turn squared distances into densities, in place."""
    for k in range(len(distance)):
        for n in range(choice.size):
            distance[k, n] = (DEGREES / (DEGREES + distance[k, n])) ** POWER
        for n in range(choice.size):
            distance[k, n] *= height[k, choice[n]]
    return distance


@compiled
def _products(points: Array) -> Array:
    """1, the coordinates and their products in pairs (rows), of which any quadratic is a sum."""
    padded, products = np.ones((SIZE + 1, len(points))), np.empty((ROWS.size, len(points)))
    for n in range(len(points)):
        for i in range(SIZE):
            padded[i + 1, n] = points[n, i]
    for row in range(ROWS.size):
        i, j = ROWS[row], COLUMNS[row]
        for n in range(len(points)):
            products[row, n] = padded[i, n] * padded[j, n]
    return products


def _coarse(values: Array, scale: Array) -> Array:
    """Round to about 1 % of ``scale``.

    Any proposal is a valid one, and so last digits that differ between processors cannot grow
    from one round of tuning to the next: a seed gives the same draws everywhere.
    """
    step = 2.0 ** np.floor(np.log2(scale) - 6.3)
    return np.round(values / step) * step
