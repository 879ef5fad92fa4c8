"""A triangle mesh: its finite-element matrices, and where points lie on it."""

from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.models.spatial import limits
from helpers.models.spatial.geometry.coordinates import look_like_degrees, points_km

Index = NDArray[np.int64]


def _cross(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


class Mesh:
    """Triangles on which a field is linear: ``vertices`` in km, ``triangles`` numbered from 0.

    >>> mesh = Mesh([[0, 0], [10, 0], [0, 10]], [[0, 1, 2]])
    >>> mesh.contains([2, 9], [2, 9]).tolist()
    [True, False]
    """

    def __init__(self, vertices: ArrayLike, triangles: ArrayLike) -> None:
        try:
            points, corners = np.array(vertices, dtype=float), np.array(triangles, dtype=float)
        except (TypeError, ValueError):
            raise InputError("The vertices and triangles of a mesh must be numbers.") from None
        if points.shape[1:] != (2,) or corners.shape[1:] != (3,) or not corners.size:
            raise InputError("A mesh needs vertices in two columns and triangles in three.")
        limits.refuse_above(len(points), limits.VERTICES, "mesh vertices", "Use a coarser mesh.")
        limits.refuse_above(len(corners), 2 * limits.VERTICES, "triangles", "Use a coarser mesh.")
        self.vertices = points_km(*points.T)
        self.triangles = _checked_triangles(corners, len(points))
        flat = np.flatnonzero(self._areas <= 1e-10 * np.sum(self._edges**2, axis=(1, 2)))
        if flat.size:
            raise InputError(
                f"Triangle {flat[0]} (counting from 0) has no area. Remove it from the mesh."
            )
        self.vertices.flags.writeable = self.triangles.flags.writeable = False
        # A mesh made in water has overlapping triangles where land divides them. It then knows the
        # water in each, and takes in points up to `_reach_km` inland.
        self._water: NDArray[np.object_] | None = None
        self._reach_km = 1e-4 * self.spacing_km

    def __repr__(self) -> str:
        return f"Mesh({len(self.vertices)} vertices, {len(self.triangles)} triangles)"

    @cached_property
    def _edges(self) -> Array:
        """The edge opposite each corner of each triangle."""
        corners = self.vertices[self.triangles]
        return np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)

    @cached_property
    def _areas(self) -> Array:
        return np.abs(_cross(self._edges[:, 0], self._edges[:, 1])) / 2

    @cached_property
    def spacing_km(self) -> float:
        """The median length of an edge."""
        return float(np.median(np.linalg.norm(self._edges, axis=2)))

    @cached_property
    def pieces(self) -> Index:
        """For each vertex, the number of its connected piece. Pieces have independent fields."""
        return connected_components(self.finite_elements[1], directed=False)[1]

    @cached_property
    def finite_elements(self) -> tuple[sparse.csr_array, sparse.csr_array, sparse.csr_array]:
        """The diagonal mass matrix C, the stiffness matrix G1, and G2 = G1 C⁻¹ G1."""
        mass = np.bincount(self.triangles.ravel(), np.repeat(self._areas / 3, 3))
        stiffness = self._stiffness(np.eye(2))
        squared = stiffness @ sparse.diags_array(1 / mass) @ stiffness
        return sparse.diags_array(mass, format="csr"), stiffness, squared.tocsr()

    def _stiffness(self, metric: Array) -> sparse.csr_array:
        """G1, with the products of edges taken through a 2 × 2 matrix. Zeros stay stored."""
        local = self._edges @ metric @ self._edges.transpose(0, 2, 1)
        places = np.repeat(self.triangles, 3, axis=1).ravel(), np.tile(self.triangles, 3).ravel()
        return sparse.csr_array(((local / (4 * self._areas[:, None, None])).ravel(), places))

    def contains(self, x: ArrayLike, y: ArrayLike) -> NDArray[np.bool_]:
        """Which points lie on the mesh."""
        return self._find(points_km(x, y)) >= 0

    def interpolation(self, x: ArrayLike, y: ArrayLike) -> tuple[Index, Array]:
        """The three vertices round each point, and their barycentric weights."""
        points = points_km(x, y)
        found = self._find(points)
        if np.any(found < 0):
            raise InputError(self._explain_outside(points, found < 0))
        weights = np.maximum(self._barycentric(points, found), 0)
        return self.triangles[found], weights / weights.sum(axis=1, keepdims=True)

    def _barycentric(self, points: Array, triangles: Index) -> Array:
        following = self.vertices[self.triangles[triangles][:, [1, 2, 0]]]
        parts = _cross(self._edges[triangles], points[:, None] - following)
        return parts / parts.sum(axis=1, keepdims=True)

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.polygons(self.vertices[self.triangles]))

    def _find(self, points: Array) -> Index:
        """The triangle of each point, or -1."""
        distinct, back = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
        points = np.column_stack([distinct.real, distinct.imag])
        found = np.full(len(points), -1)
        for start in range(0, len(points), 50_000):
            found[start : start + 50_000] = self._find_some(points[start : start + 50_000])
        return found[back]

    def _find_some(self, points: Array) -> Index:
        spots = shapely.points(points)
        point, triangle = self._tree.query(spots)
        inside = self._barycentric(points[point], triangle).min(axis=1) > -1e-12
        point, triangle = point[inside], triangle[inside]
        found = np.full(len(points), -1)
        found[point] = triangle
        tree = self._tree
        if self._water is not None:
            found[point[~shapely.intersects_xy(self._water[triangle], *points[point].T)]] = -1
            tree = shapely.STRtree(self._water)
        doubtful = np.flatnonzero(found < 0)
        point, triangle = tree.query_nearest(spots[doubtful], self._reach_km, all_matches=False)
        found[doubtful[point]] = triangle
        return found

    def _explain_outside(self, points: Array, outside: NDArray[np.bool_]) -> str:
        x, y = points[outside][0]
        sample = points[outside][:200]
        far_too_wide = np.ptp(points, axis=0).max() > 50 * np.ptp(self.vertices, axis=0).max()
        if outside.mean() > 0.5 and np.mean(self._find(sample[:, ::-1]) >= 0) > 0.9:
            remedy = "They would fit with X and Y exchanged, so the two look swapped."
        elif far_too_wide and np.mean(self._find(sample / 1000) >= 0) > 0.9:
            remedy = "They look like metres: divide them by 1,000."
        elif outside.mean() > 0.5 and look_like_degrees(points):
            remedy = "They look like degrees: project them to km as the mesh was."
        else:
            remedy = (
                "Check that both use the same projection, and that longitude and latitude are not "
                "swapped; then remove those positions or make a mesh that covers them."
            )
        return (
            f"{outside.sum():,} of {outside.size:,} positions lie outside the mesh, the first at "
            f"X = {x:g}, Y = {y:g}. {remedy}"
        )


def _checked_triangles(corners: Array, vertices: int) -> Index:
    if corners.min() == 1 and corners.max() == vertices:
        raise InputError("The triangles number their vertices from 1, as R does. Subtract 1.")
    valid = (corners >= 0) & (corners < vertices) & (corners == np.round(corners))
    if not valid.all():
        raise InputError(
            f"A triangle names vertex {corners[~valid][0]:g}, but the vertices are numbered "
            f"0 to {vertices - 1}."
        )
    triangles = corners.astype(np.int64)
    unused = np.setdiff1d(np.arange(vertices), triangles)
    if unused.size:
        raise InputError(f"Vertex {unused[0]} (counting from 0) is in no triangle. Remove it.")
    if len(np.unique(np.sort(triangles, axis=1), axis=0)) < len(triangles):
        raise InputError("A triangle is listed twice. Remove the repeat.")
    return triangles
