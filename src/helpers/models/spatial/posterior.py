"""The estimates and their joint normal error, and what follows from them for a linear predictor.

The error has two independent parts: that of θ, which moves the coefficients and the mode of the
latent effects together, and that of the latent effects given θ, whose precision is H. The ``rows``
here hold each part of the family in turn.
"""

import numpy as np
import pandas as pd

from helpers.inference.arrays import Array
from helpers.models.spatial.families import Family
from helpers.models.spatial.numerics.laplace import products
from helpers.models.spatial.numerics.optimise import Optimum
from helpers.models.spatial.numerics.prior import Prior
from helpers.models.spatial.terms.design import Rows


class Posterior:
    """``basis`` turns the search's coefficients into those of the design's columns."""

    def __init__(
        self, optimum: Optimum, prior: Prior, family: Family, basis: Array, names: list[str]
    ) -> None:
        self.optimum, self.prior, self.family, self.basis = optimum, prior, family, basis
        self.mode, self.factor = optimum.point.mode, optimum.point.factor
        self.parts = len(family.parts)
        theta, first = optimum.point.theta, len(basis)
        self.coefficients = basis @ theta[:first]
        self.shape = theta[first + prior.count :]
        self._coefficient_root = basis @ optimum.root[:first]
        self._mode_root = optimum.sensitivity @ optimum.root
        fixed = [part + name for part in family.parts for name in names]
        self.names = [*fixed, *prior.names, *family.parameters]
        self.collapsed = tuple(
            block.name
            for block, gone in zip(prior.blocks, optimum.idle[first:], strict=False)
            if gone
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
        return np.append(self.prior.natural(variances), self.family.natural(shape))

    def _jacobian(self, theta: Array) -> Array:
        first = len(self.basis)
        jacobian = np.zeros((theta.size, theta.size))
        jacobian[:first, :first] = self.basis
        for place, step in enumerate(1e-6 * np.eye(theta.size - first), first):
            change = self._natural(theta[first:] + step) - self._natural(theta[first:] - step)
            jacobian[first:, place] = change / 2e-6
        return jacobian

    def table(self) -> pd.DataFrame:
        """Every parameter, with a note in place of a standard error where one would mislead."""
        optimum, place = self.optimum, np.arange(self.estimates.size)
        variance = place < len(self.basis) + len(self.prior.blocks)
        reasons = {
            "the fit did not converge": np.full(place.size, not optimum.converged),
            "collapsed to zero": optimum.idle & variance,
            "its field collapsed": optimum.idle,
            "on a bound": optimum.on_bound,
            "not identified": self.unidentified,
        }
        notes = np.select(list(reasons.values()), list(reasons), "")
        estimates = np.where(optimum.idle, np.where(variance, 0.0, np.nan), self.estimates)
        errors = np.where(notes == "", self._errors, np.nan)
        return pd.DataFrame(
            {"estimate": estimates, "std_error": errors, "note": notes},
            pd.Index(self.names, name="term"),
        )

    def eta(self, rows: Rows) -> Array:
        return rows.offset + rows.fixed @ self.coefficients + rows.latent @ self.mode

    def latent_covariance(self, rows: Rows) -> Array:
        """The covariance of each row's predictors given θ: parts × parts × rows."""
        covariance = np.zeros((self.parts, self.parts, rows.offset.size // self.parts))
        for a, b in self.family.pairs:
            for i, j, weight in products(rows, self.parts, (a, b)):
                twice = a == b and i.size and i[0] != j[0]
                covariance[a, b] += (1 + twice) * weight * self.factor.inverse_entries(i, j)
            covariance[b, a] = covariance[a, b]
        return covariance

    def covariance(self, rows: Rows) -> Array:
        """The same, with the error of θ."""
        root = rows.fixed @ self._coefficient_root + rows.latent @ self._mode_root
        root = root.reshape(self.parts, len(root) // self.parts, root.shape[1])
        return self.latent_covariance(rows) + np.einsum("ank,bnk->abn", root, root)

    def standard_error(self, rows: Rows) -> Array:
        """Of the mean on the link scale."""
        slopes = self.family.link(self.eta(rows))[1].reshape(self.parts, -1)
        variance = np.einsum("an,abn,bn->n", slopes, self.covariance(rows), slopes)
        return np.sqrt(np.maximum(variance, 0))

    def errors_of(self, rows: Rows, slopes: Array) -> tuple[Array, Array]:
        """For quantities with these slopes in η, one a row: their errors, and how loose they are.

        The second is their change along the directions of θ that the data cannot identify.
        """
        by_fixed, by_latent = slopes @ rows.fixed, rows.latent.T @ slopes.T
        root = by_fixed @ self._coefficient_root + by_latent.T @ self._mode_root
        variance = np.sum(root**2, axis=1) + np.sum(by_latent * self.factor.solve(by_latent), 0)
        loose = by_fixed @ self.basis @ self.optimum.flat[: len(self.basis)]
        return np.sqrt(variance), np.linalg.norm(loose, axis=1)

    def draw_errors(
        self, count: int, rng: np.random.Generator, corrected: bool
    ) -> tuple[Array, Array]:
        """Joint errors of the coefficients and of the latent effects, a column for each draw."""
        noise = rng.standard_normal((count, self._mode_root.shape[1]))
        latent = self.factor.draw(count, rng).T
        latent += self._mode_root @ noise.T
        if corrected:
            latent += self.optimum.point.skew[:, None]
        return self._coefficient_root @ noise.T, latent

    def draws(self, rows: Rows, errors: tuple[Array, Array]) -> Array:
        """The link with these errors, a row for each draw."""
        draws = rows.latent @ errors[1]
        draws += rows.fixed @ errors[0]
        draws += self.eta(rows)[:, None]
        return draws.T if self.parts == 1 else self.family.link(draws.T)[0]
