"""The estimates and their joint normal error, and what follows from them for a linear predictor.

The error has two independent parts: that of θ, which moves the coefficients and the mode of the
latent effects together, and that of the latent effects given θ, whose precision is H.
"""

import math

import numpy as np
import pandas as pd

from helpers.inference.arrays import Array
from helpers.models.spatial.design import Rows
from helpers.models.spatial.families import Family
from helpers.models.spatial.optimise import Optimum
from helpers.models.spatial.prior import Prior


class Posterior:
    """``basis`` turns the search's coefficients into those of the design's columns."""

    def __init__(
        self, optimum: Optimum, prior: Prior, family: Family, basis: Array, names: list[str]
    ) -> None:
        self.optimum, self.prior, self.family, self.basis = optimum, prior, family, basis
        self.mode, self.factor = optimum.point.mode, optimum.point.factor
        theta, first = optimum.point.theta, len(basis)
        self.coefficients = basis @ theta[:first]
        self.shape = theta[first + prior.count :]
        self._coefficient_root = basis @ optimum.root[:first]
        self._mode_root = optimum.sensitivity @ optimum.root
        blocks = [block.name for block in prior.blocks]
        self.names = [
            *names,
            *("sigma_field" if name == "field" else f"sd {name}" for name in blocks),
            *(["range_km"] if prior.mesh else []),
            *family.parameters,
        ]
        self.collapsed = tuple(
            name for name, gone in zip(blocks, optimum.collapsed[first:], strict=False) if gone
        )
        self.estimates = np.append(self.coefficients, self._natural(theta[first:]))
        # A coefficient is unidentified if a flat direction moves it far more than the others do.
        jacobian = self._jacobian(theta)
        self._errors = np.linalg.norm(jacobian @ optimum.root, axis=1)
        jacobian[first:] = np.eye(theta.size)[first:]
        loose = np.linalg.norm(jacobian @ optimum.flat, axis=1)
        firm = np.linalg.norm(jacobian @ optimum.root, axis=1)
        self.unidentified = loose > np.where(np.arange(theta.size) < first, 10 * firm, 10)

    def _natural(self, parameters: Array) -> Array:
        variances, shape = np.split(parameters, [self.prior.count])
        range_km = [math.exp(variances[-1])] if self.prior.mesh else []
        deviations = self.prior.marginal_deviations(variances)
        return np.array([*deviations, *range_km, *self.family.natural(shape)])

    def _jacobian(self, theta: Array) -> Array:
        first = len(self.basis)
        jacobian = np.zeros((theta.size, theta.size))
        jacobian[:first, :first] = self.basis
        for place, step in enumerate(1e-6 * np.eye(theta.size - first), first):
            change = self._natural(theta[first:] + step) - self._natural(theta[first:] - step)
            jacobian[first:, place] = change / 2e-6
        return jacobian

    def table(self) -> pd.DataFrame:
        """Every parameter, with no standard error where one would mislead."""
        optimum = self.optimum
        estimates = np.where(optimum.collapsed, 0.0, self.estimates)
        doubtful = (
            optimum.collapsed | optimum.on_bound | self.unidentified | (not optimum.converged)
        )
        if "field" in self.collapsed:
            place = len(self.basis) + self.prior.count - 1
            estimates[place], doubtful[place] = np.nan, True
        return pd.DataFrame(
            {"estimate": estimates, "std_error": np.where(doubtful, np.nan, self._errors)},
            pd.Index(self.names, name="term"),
        )

    def link(self, rows: Rows) -> Array:
        return rows.offset + rows.fixed @ self.coefficients + rows.latent @ self.mode

    def standard_error(self, rows: Rows) -> Array:
        through_theta = rows.fixed @ self._coefficient_root + rows.latent @ self._mode_root
        variance = np.sum(through_theta**2, axis=1)
        for a, b in zip(*np.triu_indices(rows.index.shape[1]), strict=True):
            covariance = self.factor.inverse_entries(rows.index[:, a], rows.index[:, b])
            variance += (1 + (a != b)) * rows.weight[:, a] * rows.weight[:, b] * covariance
        return np.sqrt(np.maximum(variance, 0))

    def draws(self, rows: Rows, count: int, rng: np.random.Generator) -> Array:
        """Joint draws of η. The random numbers used do not depend on the rows."""
        noise = rng.standard_normal((count, self._mode_root.shape[1]))
        latent = self.factor.draw(count, rng) + noise @ self._mode_root.T
        draws = noise @ self._coefficient_root.T @ rows.fixed.T
        draws += (rows.latent @ latent.T).T
        draws += self.link(rows)
        return draws
