"""Sparse Cholesky factorisation, and the entries of the inverse on the factor's pattern.

The factor L is stored by columns, each beginning with its diagonal. A run of columns with the same
rows below the run is a supernode; treating it as a block turns the inner loops into vector sums.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spilu

from helpers.inference.arrays import Array
from helpers.inference.compiled import compiled
from helpers.models.spatial import limits

Index = NDArray[np.int64]


class Pattern:
    """Where the factor of a symmetric matrix is not zero. Stored zeros of ``graph`` count."""

    def __init__(self, graph: sparse.csr_array) -> None:
        graph = sparse.csr_array((np.ones(graph.nnz), graph.indices, graph.indptr), graph.shape)
        self.size = graph.shape[0]
        self.order = _fill_reducing_order(graph)
        self.rank = np.argsort(self.order)
        lower = sparse.tril(graph[self.order][:, self.order], -1, format="csr")
        pointers, neighbours = lower.indptr.astype(np.int64), lower.indices.astype(np.int64)
        parent, counts = _elimination_tree(pointers, neighbours)
        limits.refuse_above(
            np.sum(counts.astype(float) ** 2) / 2,
            limits.FACTOR_OPERATIONS,
            "operations in one factorisation",
            "Use a coarser mesh, or random intercepts with fewer levels.",
        )
        self.starts = np.append(0, np.cumsum(counts))
        self.rows = _factor_rows(pointers, neighbours, parent, self.starts)
        joined = (parent[:-1] == np.arange(1, self.size)) & (counts[:-1] == counts[1:] + 1)
        self.supernodes = np.flatnonzero(np.r_[True, ~joined, True])[: self.size + 1]
        self._keys = np.repeat(np.arange(self.size), counts) * self.size + self.rows

    def slots(self, i: Index, j: Index) -> Index:
        """Where the entries (i, j) are stored; -1 for those outside the pattern."""
        i, j = self.rank[i], self.rank[j]
        keys = np.minimum(i, j) * self.size + np.maximum(i, j)
        found = np.searchsorted(self._keys, keys)
        return np.where(self._keys[found] == keys, found, -1)

    def factorise(self, entries: Array) -> "Factor":
        """Factorise the matrix with these entries in its slots, overwriting them."""
        _factorise(self.starts, self.rows, self.supernodes, entries)
        return Factor(self, entries)


@dataclass(frozen=True, eq=False)
class Factor:
    """H = LL'. If H is not positive definite, the results are not finite."""

    pattern: Pattern
    values: Array

    @property
    def log_determinant(self) -> float:
        return 2 * float(np.log(self.values[self.pattern.starts[:-1]]).sum())

    def solve(self, vector: Array) -> Array:
        """H⁻¹ times a vector."""
        pattern = self.pattern
        result = vector[pattern.order]
        _forward(pattern.starts, pattern.rows, self.values, result)
        _backward(pattern.starts, pattern.rows, self.values, result)
        return result[pattern.rank]

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Rows drawn from N(0, H⁻¹)."""
        noise = rng.standard_normal((count, self.pattern.size))
        for row in noise:
            _backward(self.pattern.starts, self.pattern.rows, self.values, row)
        return noise[:, self.pattern.rank]

    @cached_property
    def selected_inverse(self) -> Array:
        """H⁻¹ in the slots of the pattern."""
        pattern = self.pattern
        return _invert(pattern.starts, pattern.rows, pattern.supernodes, self.values)

    def inverse_entries(self, i: Index, j: Index) -> Array:
        """Any entries of H⁻¹. Those outside the pattern cost one solve for each distinct j."""
        slots = self.pattern.slots(i, j)
        entries = self.selected_inverse[slots]
        missing = np.flatnonzero(slots < 0)
        missing = missing[np.argsort(j[missing])]
        columns, firsts = np.unique(j[missing], return_index=True)
        for column, wanted in zip(columns, np.split(missing, firsts)[1:], strict=True):
            entries[wanted] = self.solve(np.eye(1, self.pattern.size, column)[0])[i[wanted]]
        return entries


def _fill_reducing_order(graph: sparse.csr_array) -> Index:
    """Minimum degree, with the nodes that touch very many others put last."""
    crowded = np.diff(graph.indptr) > 10 * np.sqrt(graph.shape[0])
    rest = np.flatnonzero(~crowded)
    if rest.size > 1:
        # SciPy offers its ordering only with a factorisation, so ask for one that drops everything.
        links = graph[rest][:, rest] + 10.0 * rest.size * sparse.eye_array(rest.size)
        ranks = spilu(
            links.tocsc(),
            drop_tol=1.0,
            fill_factor=1,
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0.0,
            options={"SymmetricMode": True},
        ).perm_c
        rest = rest[np.argsort(ranks)]
    return np.append(rest, np.flatnonzero(crowded))


@compiled
def _elimination_tree(pointers: Index, neighbours: Index) -> tuple[Index, Index]:
    """Each column's parent and its number of entries in L."""
    size = pointers.size - 1
    parent, seen, counts = np.full(size, -1), np.full(size, -1), np.full(size, 1)
    for row in range(size):
        seen[row] = row
        for column in neighbours[pointers[row] : pointers[row + 1]]:
            while seen[column] != row:
                seen[column] = row
                counts[column] += 1
                if parent[column] < 0:
                    parent[column] = row
                column = parent[column]
    return parent, counts


@compiled
def _factor_rows(pointers: Index, neighbours: Index, parent: Index, starts: Index) -> Index:
    rows, seen, filled = np.full(starts[-1], 0), np.full(parent.size, -1), starts + 1
    for row in range(parent.size):
        seen[row] = rows[starts[row]] = row
        for column in neighbours[pointers[row] : pointers[row + 1]]:
            while seen[column] != row:
                seen[column] = rows[filled[column]] = row
                filled[column] += 1
                column = parent[column]
    return rows


@compiled
def _add(target: Array, at: int, scale: float, source: Array, start: int, count: int) -> None:
    """A scaled vector sum. Unsigned indices cannot wrap round, so the loop is vectorised."""
    to, origin = np.uint64(at), np.uint64(start)
    for step in range(np.uint64(count)):
        target[to + step] += scale * source[origin + step]


@compiled
def _align(starts: Index, rows: Index, below: Index, a: int, places: Index) -> int:
    """The slot of (below[b], below[a]) is the result plus places[b], for b from a on.

    Calls go through a = 0, 1, … in order: the places carry over within a supernode.
    """
    column = below[a]
    if a > 0:
        previous = below[a - 1]
        remaining = starts[previous + 1] - starts[previous] - (places[a] - places[a - 1])
        if remaining == starts[column + 1] - starts[column]:
            return starts[column] - places[a]
    slot = starts[column]
    for b in range(a, below.size):
        while rows[slot] != below[b]:
            slot += 1
        places[b] = slot - starts[column]
    return starts[column]


@compiled
def _factorise(starts: Index, rows: Index, supernodes: Index, values: Array) -> None:
    update, places = np.zeros(starts.size), np.full(starts.size, 0)
    for node in range(supernodes.size - 1):
        first, end = supernodes[node], supernodes[node + 1]
        for column in range(first, end):
            top, count = starts[column], starts[column + 1] - starts[column]
            for b in range(count):
                update[b] = values[top + b]
            for earlier in range(first, column):
                start = starts[earlier + 1] - count
                _add(update, 0, -values[start], values, start, count)
            scale = 1 / np.sqrt(update[0])
            for b in range(count):
                values[top + b] = update[b] * scale
        below = rows[starts[end - 1] + 1 : starts[end]]
        for a in range(below.size):
            count = below.size - a
            for b in range(count):
                update[b] = 0.0
            for column in range(first, end):
                start = starts[column + 1] - count
                _add(update, 0, values[start], values, start, count)
            base = _align(starts, rows, below, a, places)
            for b in range(count):
                values[np.uint64(base + places[a + b])] -= update[b]


@compiled
def _invert(starts: Index, rows: Index, supernodes: Index, values: Array) -> Array:
    """Takahashi's recursion, from the last column to the first, on a dense block per supernode."""
    widest = 0
    for column in range(starts.size - 1):
        widest = max(widest, starts[column + 1] - starts[column])
    inverse, block = np.zeros(values.size), np.zeros(widest * widest)
    total, places = np.zeros(widest), np.full(widest, 0)
    for node in range(supernodes.size - 2, -1, -1):
        first, end = supernodes[node], supernodes[node + 1]
        below = rows[starts[end - 1] + 1 : starts[end]]
        own = end - first
        width = own + below.size
        for a in range(below.size):
            base = _align(starts, rows, below, a, places)
            for b in range(a, below.size):
                entry = inverse[np.uint64(base + places[b])]
                block[np.uint64((own + a) * width + own + b)] = entry
                block[np.uint64((own + b) * width + own + a)] = entry
        for a in range(own - 1, -1, -1):
            top, count = starts[first + a], width - a - 1
            scale = 1 / values[top]
            for b in range(count):
                total[b] = 0.0
            for b in range(count):
                start = (a + 1 + b) * width + a + 1
                _add(total, 0, -scale * values[top + 1 + b], block, start, count)
            diagonal = scale
            for b in range(count):
                inverse[top + 1 + b] = total[b]
                block[a * width + a + 1 + b] = block[(a + 1 + b) * width + a] = total[b]
                diagonal -= total[b] * values[top + 1 + b]
            inverse[top] = block[a * width + a] = diagonal * scale
    return inverse


@compiled
def _forward(starts: Index, rows: Index, values: Array, vector: Array) -> None:
    for column in range(vector.size):
        known = vector[column] = vector[column] / values[starts[column]]
        for slot in range(np.uint64(starts[column] + 1), np.uint64(starts[column + 1])):
            vector[np.uint64(rows[slot])] -= values[slot] * known


@compiled
def _backward(starts: Index, rows: Index, values: Array, vector: Array) -> None:
    for column in range(vector.size - 1, -1, -1):
        rest = vector[column]
        for slot in range(np.uint64(starts[column] + 1), np.uint64(starts[column + 1])):
            rest -= values[slot] * vector[np.uint64(rows[slot])]
        vector[column] = rest / values[starts[column]]
