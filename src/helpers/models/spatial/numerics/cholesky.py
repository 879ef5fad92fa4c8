"""Sparse Cholesky factorisation, and the entries of the inverse on the factor's pattern.

The arithmetic is BLAS on each supernode's panel, which is a triangle D above a rectangle B. The
triangle is kept inverted, since BLAS multiplies much faster than it substitutes.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from helpers.inference.arrays import Array
from helpers.inference.compiled import compiled
from helpers.models.spatial.numerics import blas
from helpers.models.spatial.numerics.blas import LEFT, LOWER, PLAIN, RIGHT, TRANSPOSED
from helpers.models.spatial.numerics.ordering import Index
from helpers.models.spatial.numerics.pattern import Panels, Pattern


def factorise(pattern: Pattern, entries: Array) -> "Factor | None":
    """Factorise the matrix with these entries, overwriting them. None if not positive definite."""
    return Factor(pattern, entries) if _factorise(pattern.panels, entries) else None


@dataclass(frozen=True, eq=False)
class Factor:
    """H = LL'."""

    pattern: Pattern
    values: Array

    @property
    def log_determinant(self) -> float:
        return -2 * float(np.log(self.values[self.pattern.diagonal]).sum())

    def solve(self, right: Array) -> Array:
        """H⁻¹ times a vector, or times the columns of a matrix."""
        pattern = self.pattern
        result = np.ascontiguousarray(right[pattern.order])
        if result.size:
            for step in (_forward, _backward):
                step(pattern.panels, self.values, result.ravel(), result.size // pattern.size)
        return result[pattern.rank]

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Rows drawn from N(0, H⁻¹). They do not depend on how columns were joined into panels."""
        noise = rng.standard_normal((count, self.pattern.size)).T[self.pattern.regrouped]
        noise = np.ascontiguousarray(noise)
        _backward(self.pattern.panels, self.values, noise.ravel(), count)
        return noise[self.pattern.rank].T

    def invert(self) -> Array:
        """H⁻¹ in the slots of the pattern."""
        inverse = self.values.copy()
        _invert(self.pattern.panels, inverse)
        return inverse

    _inverse = cached_property(invert)

    def inverse_entries(self, i: Index, j: Index) -> Array:
        """Any entries of H⁻¹. Those outside the pattern cost one solve for each distinct j."""
        slots = self.pattern.slots(i, j)
        entries = self._inverse[slots]
        missing = np.flatnonzero(slots < 0)
        if not missing.size:
            return entries
        missing = missing[np.argsort(j[missing])]
        columns, firsts = np.unique(j[missing], return_index=True)
        for column, wanted in zip(columns, np.split(missing, firsts)[1:], strict=True):
            entries[wanted] = self.solve(np.eye(1, self.pattern.size, column)[0])[i[wanted]]
        return entries


@compiled
def _panel(panels: Panels, node: int) -> tuple[int, int, int, Index]:
    """A panel's first slot, width and height, and the rows of its rectangle."""
    first, end = panels.pointers[node], panels.pointers[node + 1]
    width = panels.columns[node + 1] - panels.columns[node]
    return panels.starts[node], width, end - first, panels.rows[first + width : end]


@compiled
def _deepest(panels: Panels) -> int:
    most = 1
    for node in range(panels.columns.size - 1):
        most = max(most, _panel(panels, node)[3].size)
    return most


@compiled
def _exchange(
    panels: Panels, below: Index, values: Array, square: Array, places: Index, fetch: bool
) -> None:
    """Subtract a dense lower triangle from the entries in the rows ``below``, or fetch them."""
    columns, pointers, starts, rows, owner = panels
    count, node = below.size, -1
    for a in range(count):
        if owner[below[a]] != node:
            node = owner[below[a]]
            place = below[a] - columns[node]
            for b in range(a, count):
                while rows[np.uint64(pointers[node] + place)] != below[np.uint64(b)]:
                    place += 1
                places[np.uint64(b)] = place
        base = starts[node] + (below[a] - columns[node]) * (pointers[node + 1] - pointers[node])
        top = np.uint64(a * count)  # unsigned indices cannot wrap round, so they are quicker
        if fetch:
            for b in range(np.uint64(a), np.uint64(count)):
                square[top + b] = values[np.uint64(base + places[b])]
        else:
            for b in range(np.uint64(a), np.uint64(count)):
                values[np.uint64(base + places[b])] -= square[top + b]


@compiled
def _factorise(panels: Panels, values: Array) -> bool:
    deepest = _deepest(panels)
    square, places, failed = np.zeros(deepest**2), np.full(deepest, 0), np.full(1, 0)
    for node in range(panels.columns.size - 1):
        start, w, h, below = _panel(panels, node)
        d, b, n = values[start:], values[start + w :], below.size
        blas.potrf((LOWER, w, d, h, failed))
        if failed[0]:
            return False
        blas.trtri((LOWER, PLAIN, w, d, h, failed))
        if n:
            blas.trmm((RIGHT, LOWER, TRANSPOSED, PLAIN, n, w, 1.0, d, h, b, h))
            blas.syrk((LOWER, PLAIN, n, w, 1.0, b, h, 0.0, square, n))
            _exchange(panels, below, values, square, places, False)
    return True


@compiled
def _invert(panels: Panels, values: Array) -> None:
    """Takahashi's recursion in place, from the last supernode to the first.

    With Y = BD⁻¹ and S the inverse on the rows below, B becomes −SY and D becomes (DD')⁻¹ + Y'SY.
    """
    deepest = _deepest(panels)
    square, places, failed = np.zeros(deepest**2), np.full(deepest, 0), np.full(1, 0)
    for node in range(panels.columns.size - 2, -1, -1):
        start, w, h, below = _panel(panels, node)
        d, b, n = values[start:], values[start + w :], below.size
        y = np.zeros(n * w)
        if n:
            for column in range(w):
                for row in range(n):
                    y[np.uint64(column * n + row)] = b[np.uint64(column * h + row)]
            blas.trmm((RIGHT, LOWER, PLAIN, PLAIN, n, w, 1.0, d, h, y, n))
        blas.lauum((LOWER, w, d, h, failed))
        if n:
            _exchange(panels, below, values, square, places, True)
            blas.symm((LEFT, LOWER, n, w, -1.0, square, n, y, n, 0.0, b, h))
            blas.gemm((TRANSPOSED, PLAIN, w, w, n, -1.0, y, n, b, h, 1.0, d, h))


@compiled
def _forward(panels: Panels, values: Array, right: Array, k: int) -> None:
    """L⁻¹ times k vectors, in place. The k numbers of each row lie together."""
    work = np.zeros(_deepest(panels) * k)
    for node in range(panels.columns.size - 1):
        start, w, h, below = _panel(panels, node)
        d, b, n = values[start:], values[start + w :], below.size
        own = right[panels.columns[node] * k :]
        if k == 1:
            blas.trmv((LOWER, PLAIN, PLAIN, w, d, h, own, 1))
            blas.gemv((PLAIN, n, w, 1.0, b, h, own, 1, 0.0, work, 1))
            for row in range(n):
                right[np.uint64(below[row])] -= work[row]
        else:
            blas.trmm((RIGHT, LOWER, TRANSPOSED, PLAIN, k, w, 1.0, d, h, own, k))
            blas.gemm((PLAIN, TRANSPOSED, k, n, w, 1.0, own, k, b, h, 0.0, work, k))
            for row in range(n):
                for j in range(k):
                    right[np.uint64(below[row] * k + j)] -= work[np.uint64(row * k + j)]


@compiled
def _backward(panels: Panels, values: Array, right: Array, k: int) -> None:
    """The same with L'."""
    work = np.zeros(_deepest(panels) * k)
    for node in range(panels.columns.size - 2, -1, -1):
        start, w, h, below = _panel(panels, node)
        d, b, n = values[start:], values[start + w :], below.size
        own = right[panels.columns[node] * k :]
        if k == 1:
            for row in range(n):
                work[row] = right[np.uint64(below[row])]
            blas.gemv((TRANSPOSED, n, w, -1.0, b, h, work, 1, 1.0, own, 1))
            blas.trmv((LOWER, TRANSPOSED, PLAIN, w, d, h, own, 1))
        else:
            for row in range(n):
                for j in range(k):
                    work[np.uint64(row * k + j)] = right[np.uint64(below[row] * k + j)]
            blas.gemm((PLAIN, PLAIN, k, w, n, -1.0, work, k, b, h, 1.0, own, k))
            blas.trmm((RIGHT, LOWER, PLAIN, PLAIN, k, w, 1.0, d, h, own, k))
