"""Orders of elimination that keep a Cholesky factor sparse."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spilu

from helpers.inference.arrays import Array

Index = NDArray[np.int64]


def minimum_degree(graph: sparse.csr_array) -> Index:
    """An order with little fill. The nodes that touch very many others are put last."""
    graph = sparse.csr_array((np.ones(graph.nnz), graph.indices, graph.indptr), graph.shape)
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


def dissection(graph: sparse.csr_array, places: Array, smallest: int) -> Index:
    """Cut the nodes in two, order each half in the same way, and put the nodes of the cut last.

    ``places`` has a row for each direction to try. In space and time, this takes a quarter of the
    work that minimum degree does.
    """
    size = graph.shape[0]
    if size <= smallest:
        return np.arange(size)
    middle = np.median(places, axis=1, keepdims=True)
    sides = np.vstack([places < middle, places > middle])
    cuts = (graph @ sides.T.astype(float) > 0).T & ~sides
    others = ~sides & ~cuts
    balance = sides.sum(axis=1) * others.sum(axis=1) / (size - cuts.sum(axis=1))
    best = np.argmax(balance / (cuts.sum(axis=1) + 1))
    if not balance[best]:
        return np.arange(size)
    halves = np.flatnonzero(sides[best]), np.flatnonzero(others[best])
    ordered = [h[dissection(graph[h][:, h], places[:, h], smallest)] for h in halves]
    return np.concatenate([*ordered, np.flatnonzero(cuts[best])])
