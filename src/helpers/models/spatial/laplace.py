"""Minus the log marginal likelihood by the Laplace approximation, and its exact gradient.

With η = offset + Xb + Zu and u ~ N(0, P⁻¹), the objective is

    loss(η) + u'Pu/2 − ln det(P)/2 + ln det(H)/2,   H = P + Z'WZ,

at the mode of u. W is the curvature of the loss. The parameters θ are b, then the prior's, then
the family's.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from helpers.inference.arrays import Array
from helpers.models.spatial.cholesky import Factor, Pattern
from helpers.models.spatial.design import Rows
from helpers.models.spatial.families import Family
from helpers.models.spatial.prior import Prior

_SOLVED = 1e-19  # Newton decrement at which the mode counts as found
_CLOSE = 1e-7  # below this, a change in the objective is lost in rounding


@dataclass(frozen=True, eq=False)
class Point:
    """The objective at one θ. ``effective_df`` says how much the data inform each block."""

    theta: Array
    value: float
    gradient: Array
    mode: Array
    factor: Factor
    effective_df: Array


class Laplace:
    def __init__(self, y: Array, rows: Rows, family: Family, prior: Prior) -> None:
        self.y, self.family, self.prior = y, family, prior
        self.fixed, self.offset = rows.fixed, rows.offset
        self.latent = rows.latent
        self._transposed = self.latent.T
        self.cuts = np.cumsum([self.fixed.shape[1], prior.count])

        size = prior.size
        links = np.ones(prior.rows.size), (prior.rows, prior.columns)
        touched = self.latent.copy()
        touched.data[:] = 1
        self.pattern = Pattern(
            (touched.T @ touched + sparse.coo_array(links, (size, size))).tocsr()
        )
        stored = self.pattern.rows.size

        # Row i of `_products` holds z z' of data row i in the factor's slots. So one product with
        # it gives Z'WZ, and one with its transpose gives z'H⁻¹z for every row.
        left, right = np.triu_indices(rows.index.shape[1])
        slots = np.empty((y.size, left.size), dtype=np.int32)
        products = np.empty(slots.shape)
        for pair, (a, b) in enumerate(zip(left, right, strict=True)):
            slots[:, pair] = self.pattern.slots(rows.index[:, a], rows.index[:, b])
            products[:, pair] = rows.weight[:, a] * rows.weight[:, b]
        pointers = np.arange(y.size + 1, dtype=np.int32) * np.int32(left.size)
        self._products = sparse.csr_array(
            (products.ravel(), slots.ravel(), pointers), (y.size, stored)
        )
        self._assembly = self._products.T
        self._multiplicity = np.full(stored, 2.0)
        self._multiplicity[self.pattern.starts[:-1]] = 1

        # The prior's matrices: in the factor's slots, and stacked to multiply a vector at once.
        count, half = prior.owners.size, prior.rows >= prior.columns
        places = self.pattern.slots(prior.rows[half], prior.columns[half])
        self._traces = sparse.csr_array(
            (prior.values[half], (prior.matrix[half], places)), (count, stored)
        )
        self._prior_entries = self._traces.T
        self._stacked = sparse.csr_array(
            (prior.values, (prior.matrix * size + prior.rows, prior.columns)), (count * size, size)
        )
        self._last_constant = (b"?", 0.0, np.zeros(0))

    def split(self, theta: Array) -> tuple[Array, Array, Array]:
        """The coefficients, the prior's parameters and the family's."""
        first, second = self.cuts
        return theta[:first], theta[first:second], theta[second:]

    def evaluate(self, theta: Array, near: Point | None = None) -> Point | None:
        """The objective and its gradient, or None where they cannot be computed."""
        coefficients, variances, shape = self.split(theta)
        weights, jacobian, log_det_prior, log_det_gradient = self.prior.weights(variances)
        known = self.offset + self.fixed @ coefficients
        found = self._find_mode(known, shape, weights, near)
        if found is None:
            return None
        mode, factor, joint = found
        constant, constant_gradient = self._constant(shape)
        value = joint + constant + (factor.log_determinant - log_det_prior) / 2

        # ln det H depends on θ through the mode as well. One solve, `adjoint`, covers every θ.
        eta = known + self.latent @ mode
        _, slope, curvature = self.family.loss(self.y, eta, shape)
        third, by_shape = self.family.sensitivity(self.y, eta, shape)
        inverse = factor.selected_inverse * self._multiplicity
        half_variance = self._products @ inverse / 2
        adjoint = factor.solve(self._transposed @ (half_variance * third))
        shift = self.latent @ adjoint
        traces = weights * (self._traces @ inverse)
        by_log_weight = (
            weights * (self._each_matrix_times(mode) @ (mode / 2 - adjoint)) + traces / 2
        )
        gradient = np.concatenate(
            [
                (slope + half_variance * third - curvature * shift) @ self.fixed,
                by_log_weight @ jacobian - log_det_gradient / 2,
                constant_gradient
                + [a.sum() - shift @ b + half_variance @ c for a, b, c in by_shape],
            ]
        )
        if not math.isfinite(value + gradient.sum()):
            return None
        effective_df = self.prior.sizes - np.bincount(self.prior.owners, traces).astype(float)
        return Point(theta, value, gradient, mode, factor, effective_df)

    def coefficient_information(self, point: Point) -> Array:
        """Nearly the Hessian in b: X'WX, less what the latent effects can absorb."""
        coefficients, _, shape = self.split(point.theta)
        eta = self.offset + self.fixed @ coefficients + self.latent @ point.mode
        weighted = self.fixed * self.family.loss(self.y, eta, shape)[2][:, None]
        cross = (self._transposed @ weighted).T
        solved = np.array([point.factor.solve(row) for row in cross]).reshape(cross.shape)
        return self.fixed.T @ weighted - cross @ solved.T

    def _each_matrix_times(self, vector: Array) -> Array:
        return (self._stacked @ vector).reshape(self.prior.owners.size, vector.size)

    def _constant(self, shape: Array) -> tuple[float, Array]:
        key, value, gradient = self._last_constant
        if key != shape.tobytes():
            values, gradient = self.family.constant(self.y, shape)
            value = float(values.sum())
            self._last_constant = (shape.tobytes(), value, gradient)
        return value, gradient

    def _find_mode(
        self, known: Array, shape: Array, weights: Array, near: Point | None
    ) -> tuple[Array, Factor, float] | None:
        """Newton's method, which keeps an old factor for as long as it still converges quickly."""

        def joint(u: Array) -> tuple[float, Array, Array]:
            loss, slope, curvature = self.family.loss(self.y, known + self.latent @ u, shape)
            pull = weights @ self._each_matrix_times(u)
            return float(loss.sum() + u @ pull / 2), self._transposed @ slope + pull, curvature

        prior_entries = self._prior_entries @ weights
        mode, factor = (near.mode, near.factor) if near else (np.zeros(self.prior.size), None)
        value, gradient, curvature = joint(mode)
        previous = last_exact = math.inf
        for _ in range(200):
            exact = factor is None
            if factor is None:
                factor = self.pattern.factorise(prior_entries + self._assembly @ curvature)
            step = factor.solve(gradient)
            decrement = float(step @ gradient)
            if exact:
                if not math.isfinite(decrement + value):
                    return None
                if decrement < 100 * _SOLVED or last_exact / 4 < decrement < _CLOSE:
                    return mode, factor, value
                last_exact = decrement
            elif not _SOLVED < decrement < previous / 50:
                factor = None
                continue
            for _ in range(40 if exact else 1):
                trial = joint(mode - step)
                if trial[0] < value + 1e-13 * abs(value) or decrement < _CLOSE:
                    mode, previous = mode - step, decrement
                    value, gradient, curvature = trial
                    break
                step = step / 2
            else:
                if exact:
                    return None
                factor = None
        return None
