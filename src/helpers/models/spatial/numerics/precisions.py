"""The precision of a field in space, and of a series of fields in time, with their derivatives."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from helpers.inference.arrays import Array
from helpers.models.spatial.geometry.mesh import Mesh
from helpers.models.spatial.numerics.cholesky import factorise
from helpers.models.spatial.numerics.ordering import Index
from helpers.models.spatial.numerics.pattern import Pattern

_METRICS = np.array([[[1.0, 0], [0, 1]], [[1, 0], [0, -1]], [[0, 1], [1, 0]]])


class Precision(NamedTuple):
    """A matrix's entries and the log of its determinant. A slope has a row for each parameter."""

    values: Array
    slopes: Array
    log_determinant: float
    log_determinant_slopes: Array


class Identity:
    """Independent effects."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.rows = self.columns = np.arange(size)
        self._precision = Precision(np.ones(size), np.zeros((0, size)), 0.0, np.zeros(0))

    def at(self, parameters: Array) -> Precision:
        return self._precision


class Series:
    """ε(t) = a ε(t − d) + √v z, after a gap of d years. The first has variance 1.

    A random walk has a = 1 and v = d. With a parameter, atanh ρ, it is an AR1: a = ρᵈ, v = 1 − a².
    """

    def __init__(self, years: Index) -> None:
        self.size, self.gaps = years.size, np.diff(years)
        each = np.arange(self.size)
        self.rows = np.concatenate([each, each[1:], each[:-1]])
        self.columns = np.concatenate([each, each[:-1], each[1:]])

    def at(self, parameters: Array) -> Precision:
        a, v, da = np.ones(self.gaps.size), self.gaps * 1.0, np.zeros(self.gaps.size)
        if parameters.size:
            rho = math.tanh(parameters[0])
            a, da = rho**self.gaps, self.gaps * rho ** (self.gaps - 1) * (1 - rho**2)
            v = 1 - a**2
        values = np.concatenate([np.append(1, 1 / v) + np.append(a**2 / v, 0), -a / v, -a / v])
        own, beside = 2 * a * da / v**2, -da * (1 + a**2) / v**2
        slopes = np.concatenate([np.append(0, own) + np.append(own, 0), beside, beside])
        count = parameters.size
        return Precision(
            values, slopes[None][:count], -float(np.log(v).sum()), np.full(count, own @ v)
        )


class Matern:
    """Q ∝ K C⁻¹ K with K = κ²C + G1, scaled so that the variance at a vertex is about 1.

    The parameters are the log of the range and, with anisotropy, a and b in the matrix
    M = exp([[a, b], [b, −a]]). G1 is linear in M⁻¹, so K is a weighted sum of fixed matrices.
    """

    def __init__(self, mesh: Mesh, anisotropy: bool) -> None:
        self.size = len(mesh.vertices)
        mass = mesh.finite_elements[0]
        self.areas = mass.diagonal()
        self.typical_area = float(np.median(self.areas))
        matrices = [mass, *map(mesh._stiffness, _METRICS[: 3 if anisotropy else 1])]
        self.neighbours = matrices[1].copy()
        self.neighbours.data[:] = 1
        self.graph = self.neighbours @ self.neighbours
        self.rows, self.columns = (part.astype(np.int64) for part in self.graph.tocoo().coords)
        scaled = [sparse.diags_array(1 / self.areas) @ matrix for matrix in matrices]
        products = np.array([[(a @ b)[self.rows, self.columns] for b in scaled] for a in matrices])
        self._products = (products + products.transpose(1, 0, 2)) / 2
        self._pattern = Pattern(self.neighbours)
        rows, columns = self.neighbours.tocoo().coords
        self._slots = self._pattern.slots(rows, columns)
        self._terms = np.array([matrix[rows, columns] for matrix in matrices])
        self._known: dict[bytes, Precision] = {}

    def coarseness(self, log_range: float) -> float:
        """How much a mesh averages away. Scaling by it keeps a short range from inflating σ."""
        return 8 * math.exp(-2 * log_range) * self.typical_area / (4 * math.pi)

    def at(self, parameters: Array) -> Precision:
        key = parameters.tobytes()
        if key not in self._known:
            self._known = dict(list(self._known.items())[-7:]) | {key: self._compute(parameters)}
        return self._known[key]

    def _compute(self, parameters: Array) -> Precision:
        weights, jacobian = _weights(parameters)
        coarseness = self.coarseness(parameters[0])
        scale = 1 / (4 * math.pi * weights[0] * (1 + coarseness))
        by_range = 2 + 2 * coarseness / (1 + coarseness)  # the slope of its log
        halves = np.tensordot(weights, self._products, 1) * scale
        values, slopes = weights @ halves, 2 * jacobian @ halves
        slopes[0] += by_range * values
        entries = np.zeros(self._pattern.stored)
        entries[self._slots] = weights @ self._terms
        factor = factorise(self._pattern, entries)
        if factor is None:
            return Precision(values, slopes, math.nan, np.zeros(parameters.size))
        log_determinant = 2 * factor.log_determinant + float(np.log(scale / self.areas).sum())
        gradient = 2 * jacobian @ (self._terms @ factor.invert()[self._slots])
        gradient[0] += self.size * by_range
        return Precision(values, slopes, log_determinant, gradient)


def _weights(parameters: Array) -> tuple[Array, Array]:
    """κ² and the coordinates of M⁻¹ in ``_METRICS``, and a row of slopes for each parameter."""
    kappa2, stretch = 8 * math.exp(-2 * parameters[0]), parameters[1:]
    r = float(np.linalg.norm(stretch))
    ratio = math.sinh(r) / r if r else 1.0
    bend = (math.cosh(r) - ratio) / r**2 if r > 1e-4 else 1 / 3
    jacobian = np.zeros((parameters.size, parameters.size + 1))
    jacobian[0, 0], jacobian[1:, 1] = -2 * kappa2, ratio * stretch
    jacobian[1:, 2:] = -ratio * np.eye(stretch.size) - bend * np.outer(stretch, stretch)
    return np.array([kappa2, math.cosh(r), *(-ratio * stretch)]), jacobian
