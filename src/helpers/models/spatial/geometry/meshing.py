"""Make a mesh of equilateral triangles over stations, or inside a coast.

A lattice is laid over the water. Where land cuts a triangle in two, each part gets its own copy,
and copies share a vertex only if water joins them. So the field does not leak across land, and no
triangle is thin, however ragged the coast.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.models.spatial import limits
from helpers.models.spatial.geometry.coordinates import points_km
from helpers.models.spatial.geometry.mesh import Index, Mesh

Shapes = NDArray[np.object_]

_HEIGHT = math.sqrt(3) / 2
_SHORE_KM = 2.0  # a coarse coastline may put a station this far inland
_COARSER = "Use a larger spacing, and check that the coordinates are in km."


def mesh_from_stations(
    x: ArrayLike, y: ArrayLike, spacing_km: float | None = None, groups: ArrayLike | None = None
) -> Mesh:
    """A mesh over the stations, with a margin that keeps its edge away from them.

    The default spacing gives about one vertex for each station, and from 100 to 1,000 in all.
    With ``groups``, a label for each station, each group gets a piece of its own unless their
    outlines overlap.

    >>> mesh = mesh_from_stations([0, 40, 0, 40], [0, 0, 30, 30], spacing_km=10)
    >>> bool(mesh.contains([20], [15])[0]), round(mesh.spacing_km)
    (True, 10)
    """
    points = points_km(x, y)
    stations = np.unique(points[:, 0] + 1j * points[:, 1]).size
    if stations < 3:
        raise InputError(
            f"A spatial field needs at least 3 distinct positions, and there are {stations}. "
            "Check the positions. In Python, the model can be fitted without a mesh."
        )
    labels = np.zeros(len(points)) if groups is None else np.asarray(groups)
    if labels.shape != (len(points),):
        raise InputError("groups needs one label for each station.")
    codes = pd.factorize(labels, use_na_sentinel=False)[0]
    limits.refuse_above(codes.max() + 1, limits.FIXED_LEVELS, "groups", "Join some of them.")
    order = np.argsort(codes)
    hulls = shapely.convex_hull(shapely.multipoints(points[order], indices=codes[order]))
    # Hulls that overlap are one area. Otherwise each margin stops short of the other areas.
    areas = shapely.get_parts(shapely.union_all(shapely.buffer(hulls, 1e-6)))
    width = 2 * shapely.minimum_bounding_radius(areas).max()
    margin = 0.1 * (width if width > 1e-3 else np.ptp(points, axis=0).max())
    spacing = _spacing(
        shapely.buffer(areas, margin), spacing_km, vertices=min(max(stations, 100), 1000)
    )
    regions = shapely.buffer(areas, max(margin, spacing), quad_segs=4)
    if len(areas) == 1:
        return Mesh(*_cover(regions, spacing)[:2])
    for index, area in enumerate(areas):
        for other in np.delete(areas, index)[
            shapely.intersects(np.delete(areas, index), regions[index])
        ]:
            gap = shapely.distance(area, other)
            regions[index] = regions[index].difference(other.buffer(gap / 2, quad_segs=4))
    return _water_mesh(shapely.get_parts(regions), spacing, spacing)


def mesh_in_water(
    water: shapely.Geometry | Iterable[shapely.Geometry],
    spacing_km: float | None = None,
    x: ArrayLike | None = None,
    y: ArrayLike | None = None,
) -> Mesh:
    """A mesh that covers shapely polygons in km. Polygons that do not overlap share nothing.

    The default spacing gives 500 vertices, or more along a ragged coast. A position on land, within
    2 km or one spacing of the shore, takes the field of the nearest water. Stations ``x``, ``y``
    farther off are refused.

    >>> fjords = [shapely.box(0, 0, 10, 40), shapely.box(11, 0, 20, 40)]
    >>> len(set(mesh_in_water(fjords, spacing_km=5).pieces))
    2
    """
    given: list[Any] = [water] if isinstance(water, shapely.Geometry) else list(water)
    if not given or not all(
        isinstance(part, shapely.Polygon | shapely.MultiPolygon) for part in given
    ):
        raise InputError("The water must be one or more shapely polygons, in km.")
    points_km(*shapely.get_coordinates(given).T)
    polygons = _polygons(shapely.get_parts(shapely.make_valid(given)))[0]
    if not polygons.size:
        raise InputError("The water polygons have no area.")
    first, second = shapely.STRtree(polygons).query(polygons, "intersects")
    overlap = ~shapely.touches(polygons[first], polygons[second])
    bodies = _connected(first[overlap], second[overlap], len(polygons))
    polygons = np.array([shapely.union_all(polygons[bodies == body]) for body in np.unique(bodies)])
    spacing = _spacing(polygons, spacing_km, vertices=500)
    mesh = _water_mesh(polygons, spacing, max(spacing, _SHORE_KM))
    if x is not None and y is not None:
        mesh.interpolation(x, y)
    return mesh


def _water_mesh(polygons: Shapes, spacing: float, reach_km: float) -> Mesh:
    vertices, triangles, water = _cover(polygons, spacing)
    mesh = Mesh(vertices, triangles)
    mesh._water, mesh._reach_km = water, reach_km
    return mesh


def _spacing(polygons: Shapes, chosen: float | None, vertices: int) -> float:
    """The spacing h. A mesh has about area/(h² √3/2) + perimeter/(2h) vertices."""
    inside = shapely.area(polygons).sum() / _HEIGHT
    rim = shapely.length(shapely.convex_hull(polygons)).sum() / 2
    if chosen is None:
        return float(f"{(rim + math.sqrt(rim**2 + 4 * inside * vertices)) / (2 * vertices):.2g}")
    if not 1e-6 < chosen < 1e4:
        raise InputError(f"The mesh spacing must be a distance in km above 0, not {chosen:g}.")
    limits.refuse_above(
        inside / chosen**2 + rim / chosen, limits.VERTICES, "mesh vertices", _COARSER
    )
    return float(chosen)


def _polygons(shapes: Shapes) -> tuple[Shapes, Index]:
    """The parts that have an area, and which shape each came from."""
    parts, source = shapely.get_parts(shapes, return_index=True)
    kept = shapely.area(parts) > 1e-12
    return parts[kept], source[kept]


def _connected(first: Index, second: Index, size: int) -> Index:
    links = sparse.coo_array((np.ones(first.size), (first, second)), (size, size))
    return connected_components(links, directed=False)[1]


def _lattice(polygon: shapely.Geometry, spacing: float) -> tuple[Array, Index]:
    """The corners of the lattice triangles near a polygon, and a number for each lattice point."""
    west, south, east, north = polygon.bounds
    height = _HEIGHT * spacing
    count = int((north - south) / height) + 1
    bottoms = (south + north - count * height) / 2 + height * np.arange(count)
    strips = shapely.intersection(shapely.box(west, bottoms, east, bottoms + height), polygon)
    cells = []
    for row, (left, _, right, _) in enumerate(shapely.bounds(strips)):
        first, last = (np.array([left, right]) - west) / spacing - row / 2
        cells += [(column, row) for column in range(math.floor(first) - 1, math.ceil(last) + 1)]
    limits.refuse_above(len(cells), 50 * limits.VERTICES, "lattice cells", _COARSER)
    up_and_down = np.array([[[0, 0], [1, 0], [0, 1]], [[1, 0], [1, 1], [0, 1]]])
    columns, rows = (np.array(cells)[:, None, None] + up_and_down).reshape(-1, 3, 2).T
    corners = np.stack([west + spacing * (columns + rows / 2), bottoms[0] + height * rows])
    return corners.T, (columns * (count + 1) + rows).T


def _cover(polygons: Shapes, spacing: float) -> tuple[Array, Index, Shapes]:
    """Vertices, triangles, and the water in each triangle."""
    vertices, triangles, water = np.zeros((0, 2)), [], []
    for polygon in polygons:
        corners, numbers = _lattice(polygon, spacing)
        shapely.prepare(polygon)
        cells = shapely.polygons(corners)
        wet = shapely.intersects(polygon, cells)
        cells, corners, numbers = cells[wet], corners[wet], numbers[wet]
        shore = ~shapely.contains(polygon, cells)
        cells[shore] = shapely.intersection(cells[shore], polygon)
        parts, cell = _polygons(cells)
        corners, numbers = corners[cell], numbers[cell]

        first, second = shapely.STRtree(parts).query(parts)
        candidates = (first < second) & (
            np.sum(numbers[first][:, :, None] == numbers[second][:, None, :], axis=(1, 2)) == 2
        )
        first, second = first[candidates], second[candidates]
        joined = shapely.dwithin(parts[first], parts[second], 1e-9)
        first, second = first[joined], second[joined]
        pair, a, b = np.nonzero(numbers[first][:, :, None] == numbers[second][:, None, :])
        vertex = _connected(3 * first[pair] + a, 3 * second[pair] + b, numbers.size)

        # Water that passes both sides of an islet gives the same triangle twice.
        distinct, copies = np.unique(vertex.reshape(-1, 3), axis=0, return_inverse=True)
        order = np.argsort(copies.ravel())
        water.append(shapely.multipolygons(parts[order], indices=copies.ravel()[order]))
        triangles.append(distinct + len(vertices))
        firsts = np.unique(vertex, return_index=True)[1]
        vertices = np.vstack([vertices, corners.reshape(-1, 2)[firsts]])
        limits.refuse_above(len(vertices), limits.VERTICES, "mesh vertices", _COARSER)
    return vertices, np.vstack(triangles), np.concatenate(water)
