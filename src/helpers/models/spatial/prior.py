"""The prior precision P of the latent effects: the field, random intercepts and smooths.

P is a weighted sum of fixed sparse matrices: C, G1 and G2 for the field, and an identity for each
other block. The parameters are one *amplitude* for each block, and then the log of the range.

A block's standard deviation is about ``scale * sinh(amplitude)``. That is logarithmic for large
values, but passes through zero, so a variance that collapses is an ordinary optimum.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from helpers.inference.arrays import Array
from helpers.models.spatial.cholesky import Pattern
from helpers.models.spatial.mesh import Mesh

_FLOOR = 1e-4  # the smallest standard deviation, relative to the block's scale


@dataclass(frozen=True)
class Block:
    """Latent effects that share a variance. ``scale`` is a modest standard deviation for them."""

    name: str
    size: int
    scale: float


class Prior:
    """With a mesh, the first block is the field."""

    def __init__(self, blocks: list[Block], mesh: Mesh | None) -> None:
        self.blocks, self.mesh = blocks, mesh
        self.sizes = np.array([block.size for block in blocks], dtype=np.int64)
        self.scales = np.array([block.scale for block in blocks])
        self.size = int(self.sizes.sum())
        self.count = len(blocks) + (mesh is not None)
        # Which block each of the fixed matrices belongs to.
        self.owners = np.arange(len(blocks))
        matrices = [sparse.eye_array(block.size, format="coo") for block in blocks]
        if mesh is not None:
            self.owners = np.append([0, 0], self.owners)
            matrices[:1] = [matrix.tocoo() for matrix in mesh.finite_elements]
            self._operator = _Operator(*matrices[:2])
        firsts = np.cumsum(self.sizes) - self.sizes
        parts = [
            np.stack([part.row + first, part.col + first, np.full(part.nnz, index), part.data])
            for index, (part, first) in enumerate(zip(matrices, firsts[self.owners], strict=True))
        ]
        entries = np.hstack([np.zeros((4, 0)), *parts])
        self.rows, self.columns, self.matrix = entries[:3].astype(np.int64)
        self.values = entries[3]

    def deviations(self, parameters: Array) -> Array:
        """Each block's standard deviation. For the field, it is about that at a vertex."""
        return self.scales * np.hypot(np.sinh(parameters[: len(self.blocks)]), _FLOOR)

    def marginal_deviations(self, parameters: Array) -> Array:
        """The same, with the field's replaced by σ of the Matérn field that it approximates."""
        deviations = self.deviations(parameters)
        if self.mesh is not None:
            deviations[0] *= math.sqrt(1 + self._coarseness(parameters[-1]))
        return deviations

    def _coarseness(self, log_range: float) -> float:
        """How much a mesh averages away. Scaling by it keeps a short range from inflating σ."""
        return 8 * math.exp(-2 * log_range) * self._operator.typical_area / (4 * math.pi)

    def weights(self, parameters: Array) -> tuple[Array, Array, float, Array]:
        """The matrices' weights, the Jacobian of their logs, ln det P and its gradient."""
        blocks = len(self.blocks)
        amplitudes = parameters[:blocks]
        precisions = self.marginal_deviations(parameters) ** -2.0
        slopes = -np.sinh(2 * amplitudes) / (np.sinh(amplitudes) ** 2 + _FLOOR**2)
        weights = precisions[self.owners]
        jacobian = np.zeros((weights.size, self.count))
        jacobian[np.arange(weights.size), self.owners] = slopes[self.owners]
        log_determinant = float(self.sizes @ np.log(precisions))
        gradient = self.sizes * slopes
        if self.mesh is not None:
            kappa2 = 8 * math.exp(-2 * parameters[-1])
            coarseness = self._coarseness(parameters[-1])
            tau2_slope = 2 + 2 * coarseness / (1 + coarseness)
            weights[:3] *= np.array([kappa2**2, 2 * kappa2, 1]) / (4 * math.pi * kappa2)
            jacobian[:3, -1] = tau2_slope + np.array([-4, -2, 0])
            operator, by_log_kappa2 = self._operator.log_determinant(kappa2)
            log_determinant += operator - self.sizes[0] * math.log(4 * math.pi * kappa2)
            gradient = np.append(gradient, self.sizes[0] * tau2_slope - 2 * by_log_kappa2)
        return weights, jacobian, log_determinant, gradient


class _Operator:
    """κ⁴C + 2κ²G1 + G2 = K C⁻¹ K with K = κ²C + G1, which is much sparser."""

    def __init__(self, mass: sparse.coo_array, stiffness: sparse.coo_array) -> None:
        self.areas = mass.diagonal()
        self.typical_area = float(np.median(self.areas))
        self.pattern = Pattern(stiffness.tocsr())
        self.diagonal = self.pattern.starts[self.pattern.rank]
        self.stiffness = np.zeros(self.pattern.rows.size)
        self.stiffness[self.pattern.slots(stiffness.row, stiffness.col)] = stiffness.data
        self._last = (math.nan, (0.0, 0.0))

    def log_determinant(self, kappa2: float) -> tuple[float, float]:
        """ln det(K C⁻¹ K), and its derivative in ln κ²."""
        known, result = self._last
        if kappa2 != known:
            entries = self.stiffness.copy()
            entries[self.diagonal] += kappa2 * self.areas
            factor = self.pattern.factorise(entries)
            result = (
                2 * factor.log_determinant - float(np.log(self.areas).sum()),
                2 * kappa2 * float(factor.selected_inverse[self.diagonal] @ self.areas),
            )
            self._last = (kappa2, result)
        return result
