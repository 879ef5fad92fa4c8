"""Where the Cholesky factor of a sparse matrix is not zero.

Columns with nearly the same rows are joined into a *supernode*. Its entries form one dense panel,
stored by columns, whose first rows are the supernode's own columns.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from helpers.inference.compiled import compiled
from helpers.models.spatial import limits
from helpers.models.spatial.numerics.ordering import Index, minimum_degree

_SMALLER = "Use a coarser mesh, fewer or independent yearly fields, or fewer random intercepts."


class Panels(NamedTuple):
    """Supernode s has the columns, the rows and the slots from element s to s + 1 of the first 3."""

    columns: Index
    pointers: Index
    starts: Index
    rows: Index
    owner: Index  # each column's supernode


class Pattern:
    """The factor's pattern for a symmetric ``graph``, whose stored zeros count.

    Of the ``orders`` of elimination, the one with the least work is used.
    """

    def __init__(self, graph: sparse.csr_array, orders: list[Index] | None = None) -> None:
        self.size = graph.shape[0]
        links = graph.indptr.astype(np.int64), graph.indices.astype(np.int64)
        orders = orders or [minimum_degree(graph)]
        trees = [_tree(*links, order, np.argsort(order), limits.FACTOR_ENTRIES) for order in orders]
        work = [np.sum(counts.astype(float) ** 2) / 2 for _, counts in trees]
        best = int(np.argmin(work))
        parent, counts = trees[best]
        self.operations = float(work[best])
        if counts.sum() > limits.FACTOR_ENTRIES or self.operations > limits.FACTOR_OPERATIONS:
            raise limits.too_large(_SMALLER)
        tops = _join(parent, counts)
        self.regrouped = regrouped = np.argsort(tops, kind="stable")
        self.order = orders[best][regrouped]
        self.rank = np.argsort(self.order)
        tops, owner, widths = np.unique(tops[regrouped], return_inverse=True, return_counts=True)
        heights = widths + counts[tops] - 1
        columns, pointers, starts = (
            np.append(0, np.cumsum(part)) for part in (widths, heights, widths * heights)
        )
        self.panels = Panels(columns, pointers, starts, np.zeros(pointers[-1], np.int64), owner)
        _fill_rows(self.panels, *links, self.order, self.rank)
        self.stored = int(starts[-1])
        self.diagonal = self.slots(np.arange(self.size), np.arange(self.size))

    def slots(self, i: Index, j: Index) -> Index:
        """Where the entries (i, j) are stored; -1 for those outside the pattern."""
        return _slots(self.panels, self.rank[i], self.rank[j])


@compiled
def _tree(
    pointers: Index, neighbours: Index, order: Index, rank: Index, most: int
) -> tuple[Index, Index]:
    """Each column's parent and its number of entries. Counting stops past ``most`` in all."""
    size, total = order.size, 0
    parent, seen, counts = np.full(size, -1), np.full(size, -1), np.full(size, 1)
    for row in range(size):
        seen[row] = row
        for link in range(pointers[order[row]], pointers[order[row] + 1]):
            column = rank[neighbours[link]]
            while column < row and seen[column] != row:
                seen[column] = row
                counts[column] += 1
                total += 1
                if parent[column] < 0:
                    parent[column] = row
                column = parent[column]
        if total > most:
            counts[row] = most
            break
    return parent, counts


@compiled
def _cost(width: int, below: int) -> float:
    """The time for a supernode, in multiplications: its calls, its scatter and its arithmetic."""
    return 2e4 + 6.0 * below**2 + width * ((width + below) * (below + 30.0) + width**2 / 3)


@compiled
def _join(parent: Index, counts: Index) -> Index:
    """The last column of each column's supernode. One joins its parent's if that saves time."""
    size = parent.size
    widths, tops = np.full(size, 1), np.full(size, 0)
    for column in range(size):
        above, tops[column] = parent[column], column
        if above >= 0:
            own, theirs, below = widths[column], widths[above], counts[above] - 1
            if _cost(own + theirs, below) < _cost(own, counts[column] - 1) + _cost(theirs, below):
                widths[above] += own
                tops[column] = above
    for column in range(size - 1, -1, -1):
        tops[column] = tops[tops[column]]
    return tops


@compiled
def _fill_rows(
    panels: Panels, pointers: Index, neighbours: Index, order: Index, rank: Index
) -> None:
    columns, firsts, _, rows, owner = panels
    seen, filled = np.full(columns.size, -1), np.full(columns.size, 0)
    for row in range(order.size):
        node = owner[row]
        seen[node] = rows[firsts[node] + filled[node]] = row
        filled[node] += 1
        for link in range(pointers[order[row]], pointers[order[row] + 1]):
            node = owner[min(rank[neighbours[link]], row)]
            while seen[node] != row:
                seen[node] = rows[firsts[node] + filled[node]] = row
                filled[node] += 1
                node = owner[rows[firsts[node] + columns[node + 1] - columns[node]]]


@compiled
def _slots(panels: Panels, first: Index, second: Index) -> Index:
    columns, pointers, starts, rows, owner = panels
    slots = np.full(first.size, -1)
    for k in range(first.size):
        if k and first[k] == first[k - 1] and second[k] == second[k - 1]:
            slots[k] = slots[k - 1]  # neighbouring cells of a grid share a triangle
            continue
        column, row = min(first[k], second[k]), max(first[k], second[k])
        node = owner[column]
        place, height = pointers[node], pointers[node + 1] - pointers[node]
        span = height
        while span > 1:
            half = span >> 1
            place += half * (rows[place + half] <= row)
            span -= half
        if rows[place] == row:
            slots[k] = starts[node] + (column - columns[node]) * height + place - pointers[node]
    return slots
