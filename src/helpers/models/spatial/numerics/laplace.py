"""Minus the log marginal likelihood by the Laplace approximation, and its exact gradient.

With η = offset + Xb + Zu and u ~ N(0, P⁻¹), the objective is

    loss(η) + u'Pu/2 − ln det(P)/2 + ln det(H)/2,   H = P + Z'WZ,

at the mode of u. W is the curvature of the loss. The parameters θ are b, then the prior's, then
the family's.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from helpers.inference.arrays import Array
from helpers.models.spatial.families import Family
from helpers.models.spatial.numerics.cholesky import Factor, factorise
from helpers.models.spatial.numerics.ordering import Index, minimum_degree
from helpers.models.spatial.numerics.pattern import Pattern
from helpers.models.spatial.numerics.prior import Prior
from helpers.models.spatial.terms.design import Rows

EXACT = 1e-19  # Newton decrement at which the mode is known to rounding error
_CLOSE = 1e-7  # below this, a change in the objective is lost in rounding
_GAIN = 4  # how many times each step must cut the decrement for an old factor to be kept


@dataclass(frozen=True, eq=False)
class Point:
    """The objective at one θ. ``effective_df`` says how much the data inform each block.

    ``skew`` is the mean of u less its mode, to first order.
    """

    theta: Array
    value: float
    gradient: Array
    mode: Array
    skew: Array
    factor: Factor
    effective_df: Array


def products(rows: Rows, parts: int, pair: tuple[int, int]) -> Iterator[tuple[Index, Index, Array]]:
    """The entries of zz' in each row, for a pair of parts. Within one part, half of the matrix."""
    width = rows.index.shape[1]
    shape = parts, len(rows.index) // parts, width
    index, weight = (side.reshape(shape).transpose(0, 2, 1) for side in (rows.index, rows.weight))
    first, second = pair
    for a, b in itertools.product(range(width), repeat=2):
        if a <= b or first != second:
            yield index[first, a], index[second, b], weight[first, a] * weight[second, b]


def _pattern(rows: Rows, family: Family, prior: Prior) -> Pattern:
    size, parts = prior.size, len(family.parts)
    touched = rows.latent.copy()
    touched.data[:] = 1
    count = touched.shape[0] // parts
    each = [touched[part * count : (part + 1) * count] for part in range(parts)]
    links = sparse.coo_array((np.ones(prior.rows.size), (prior.rows, prior.columns)), (size, size))
    graph = sum((each[a].T @ each[b] for a, b in family.pairs), links + prior.yearly_links())
    graph = (graph + graph.T).tocsr()
    if prior.fields.yearly == "off":
        return Pattern(graph)
    fields = prior.yearly_order()
    others = np.setdiff1d(np.arange(size), fields)
    local = np.diff(graph.indptr)[others] < 30  # such as the intercept of one haul
    orders = [np.concatenate([others[local], fields, others[~local]])]
    return Pattern(graph, [*orders, minimum_degree(graph)] if others.size > 300 else orders)


class Laplace:
    def __init__(self, y: Array, rows: Rows, family: Family, prior: Prior) -> None:
        self.y, self.family, self.prior = y, family, prior
        self.fixed, self.offset = rows.fixed, rows.offset
        self.latent = rows.latent
        self._transposed = self.latent.T
        self.cuts = np.cumsum([self.fixed.shape[1], prior.count])
        self.pattern = _pattern(rows, family, prior)
        self._products = sparse.vstack([self._outer(rows, pair) for pair in family.pairs], "csr")
        self._assembly = self._products.T
        self._slots = self.pattern.slots(prior.rows, prior.columns)
        self._by_row = np.argsort(prior.rows, kind="stable")
        self._layout = (
            prior.columns[self._by_row].astype(np.int32),
            np.searchsorted(prior.rows[self._by_row], np.arange(prior.size + 1)).astype(np.int32),
        )
        self._last_constant = (b"?", 0.0, np.zeros(0))

    def _outer(self, rows: Rows, pair: tuple[int, int]) -> sparse.csr_array:
        """Row i holds zz' of data row i in the factor's slots.

        So one product with it gives Z'WZ, and one with its transpose gives z'H⁻¹z for every row.
        """
        width = rows.index.shape[1]
        count = width * (width + 1) // 2 if pair[0] == pair[1] else width**2
        slots = np.empty((self.y.size, count), dtype=np.int32)
        values = np.empty(slots.shape)
        for place, (i, j, weight) in enumerate(products(rows, len(self.family.parts), pair)):
            slots[:, place], values[:, place] = self.pattern.slots(i, j), weight
        pointers = np.arange(self.y.size + 1, dtype=np.int32) * np.int32(count)
        shape = self.y.size, self.pattern.stored
        return sparse.csr_array((values.ravel(), slots.ravel(), pointers), shape)

    def split(self, theta: Array) -> tuple[Array, Array, Array]:
        """The coefficients, the prior's parameters and the family's."""
        first, second = self.cuts
        return theta[:first], theta[first:second], theta[second:]

    def evaluate(
        self, theta: Array, near: Point | None = None, tolerance: float = EXACT
    ) -> Point | None:
        """The objective and its gradient, or None where they cannot be computed."""
        coefficients, variances, shape = self.split(theta)
        prior, family = self.prior, self.family
        entries, log_det_prior, prior_gradient = prior.at(variances)
        known = self.offset + self.fixed @ coefficients
        found = self._find_mode(known, shape, entries, near, tolerance)
        if found is None:
            return None
        mode, factor, joint, step = found

        # ln det H depends on θ through the mode as well. One solve, `adjoint`, covers every θ.
        eta = known + self.latent @ mode
        third, by_shape = family.sensitivity(self.y, eta, shape)
        inverse = factor.invert()
        on_prior = inverse[self._slots]
        inverse[self.pattern.diagonal] /= 2
        half_variance = self._products @ inverse
        pull = family.contract(third, half_variance)
        by_mode = self._transposed @ pull
        adjoint = factor.solve(by_mode)
        shift = self.latent @ adjoint

        # The last Newton step is too small to need a new factor, and is taken to first order.
        mode = mode - step
        eta = known + self.latent @ mode
        _, slope, curvature = family.loss(self.y, eta, shape)
        constant, constant_gradient = self._constant(shape)
        value = joint + constant + (factor.log_determinant - log_det_prior) / 2 - by_mode @ step
        moved = self.latent @ step
        gradient = np.concatenate(
            [
                (slope + pull - family.times(curvature, shift)) @ self.fixed,
                prior_gradient(
                    on_prior / 2 + mode[prior.rows] * (mode / 2 - adjoint)[prior.columns]
                ),
                constant_gradient
                + [a.sum() - (shift + moved) @ b + half_variance @ c for a, b, c in by_shape],
            ]
        )
        if not math.isfinite(value + gradient.sum()):
            return None
        effective_df = prior.sizes - prior.block_sums(on_prior * entries)
        return Point(theta, float(value), gradient, mode, -adjoint, factor, effective_df)

    def coefficient_information(self, point: Point) -> Array:
        """Nearly the Hessian in b: X'WX, less what the latent effects can absorb."""
        coefficients, _, shape = self.split(point.theta)
        eta = self.offset + self.fixed @ coefficients + self.latent @ point.mode
        weighted = self.family.times(self.family.loss(self.y, eta, shape)[2], self.fixed.T)
        cross = self._transposed @ weighted.T
        return weighted @ self.fixed - cross.T @ point.factor.solve(cross)

    def _constant(self, shape: Array) -> tuple[float, Array]:
        key, value, gradient = self._last_constant
        if key != shape.tobytes():
            values, gradient = self.family.constant(self.y, shape)
            value = float(values.sum())
            self._last_constant = (shape.tobytes(), value, gradient)
        return value, gradient

    def _factorise(self, prior_entries: Array, curvature: Array) -> Factor | None:
        entries = self._assembly @ curvature
        entries[self._slots] += prior_entries  # a slot named twice is added to once
        return factorise(self.pattern, entries)

    def _find_mode(
        self, known: Array, shape: Array, entries: Array, near: Point | None, tolerance: float
    ) -> tuple[Array, Factor, float, Array] | None:
        """The mode, H there, the joint objective, and the Newton step that remains.

        An old factor is kept for as long as it converges quickly, helped by secant updates.
        """
        size = self.prior.size
        precision = sparse.csr_array((entries[self._by_row], *self._layout), (size, size))

        def joint(u: Array) -> tuple[float, Array, Array]:
            loss, slope, curvature = self.family.loss(self.y, known + self.latent @ u, shape)
            pull = precision @ u
            return float(loss.sum() + u @ pull / 2), self._transposed @ slope + pull, curvature

        mode, factor = (near.mode, near.factor) if near else (np.zeros(size), None)
        value, gradient, curvature = joint(mode)
        previous = last_exact = math.inf
        secants: list[tuple[Array, Array]] = []
        for _ in range(300):
            fresh = exact = factor is None
            if factor is None:
                factor, secants = self._factorise(entries, curvature), []
            if factor is None:
                factor, exact = self._factorise(entries, self.family.convex(curvature)), False
            if factor is None or not math.isfinite(value):
                return None
            step = _step(factor, secants, gradient)
            decrement = float(step @ gradient)
            if exact:
                if decrement < 100 * tolerance or last_exact / 4 < decrement < _CLOSE:
                    return mode, factor, value - decrement / 2, step
                last_exact = decrement
            elif not fresh and not tolerance < decrement < previous / _GAIN:
                factor = None
                continue
            for _ in range(40 if fresh else 1):
                trial = joint(mode - step)
                if trial[0] < value + 1e-13 * abs(value) or decrement < _CLOSE:
                    change = gradient - trial[1]
                    if step @ change > 0:
                        secants.append((step, change))
                    mode, previous = mode - step, decrement
                    value, gradient, curvature = trial
                    break
                step = step / 2
            else:
                if fresh:
                    return None
                factor = None
        return None


def _step(factor: Factor, secants: list[tuple[Array, Array]], gradient: Array) -> Array:
    """The L-BFGS step that starts from a factor: the Newton step if there are no secants."""
    if not secants:
        return factor.solve(gradient)
    moved, change = secants[-1]
    bend = moved @ change
    share = moved @ gradient / bend
    step = _step(factor, secants[:-1], gradient - share * change)
    return step + (share - change @ step / bend) * moved
