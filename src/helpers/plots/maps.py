"""What every map has: true proportions, a coast, a scale bar. Coordinates are in km."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from helpers.models.spatial import Mesh
from helpers.plots import style

LAND = "#E8E2D4"


def frame(axes: Axes, x: ArrayLike, y: ArrayLike, pad: float = 0.05) -> None:
    """Show these points in true proportions, with a scale bar in place of axes. Call it last."""
    west, east, south, north = np.min(x), np.max(x), np.min(y), np.max(y)
    longest = max(east - west, north - south) or 1.0
    # A transect still gets a panel with room for the scale bar.
    across = max(pad * longest, (0.45 * longest - (east - west)) / 2)
    along = max(pad * longest, (0.45 * longest - (north - south)) / 2)
    axes.set(
        xlim=(west - across, east + across), ylim=(south - along - 0.1 * longest, north + along)
    )
    axes.set(aspect="equal", xticks=[], yticks=[])
    for spine in axes.spines.values():
        spine.set(visible=True, color=style.GREY, linewidth=0.6)
    scale_bar(axes)


def scale_bar(axes: Axes) -> None:
    """A bar of a round length in the lower left corner."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    most = 0.35 * (east - west)
    decade = 10.0 ** math.floor(math.log10(most))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= most * (1 + 1e-9))
    x, y = west + 0.05 * (east - west), south + 0.045 * (north - south)
    axes.plot([x, x + length], [y, y], color=style.INK, lw=2.5, solid_capstyle="butt", zorder=9)
    axes.annotate(
        f"{length:g} km",
        (x + length, y),
        (4, 0),
        textcoords="offset points",
        va="center",
        fontsize=9,
        zorder=9,
        path_effects=[withStroke(linewidth=2, foreground="white")],
    )


def coast(axes: Axes, water: shapely.Geometry | Iterable[shapely.Geometry]) -> None:
    """Shade all but the water polygons, over cells and meshes and under points (zorder 2)."""
    sea = shapely.union_all([water] if isinstance(water, shapely.Geometry) else list(water))
    west, south, east, north = sea.bounds
    far = 2 * max(east - west, north - south)
    land = shapely.box(west - far, south - far, east + far, north + far).difference(sea)
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(land)))
    path = Path.make_compound_path(*(Path(np.array(ring.coords), closed=True) for ring in rings))
    axes.add_artist(PathPatch(path, fc=LAND, ec=style.GREY, linewidth=0.4, zorder=1.5))


def cells(
    axes: Axes,
    x: ArrayLike,
    y: ArrayLike,
    values: ArrayLike,
    side_km: ArrayLike | None = None,
    **options: Any,
) -> PolyCollection:
    """Squares coloured by value; ``options`` such as cmap and norm go to the collection.

    The default side is the usual distance between neighbours.
    """
    centres = np.column_stack([np.asarray(x, dtype=float), np.asarray(y, dtype=float)])
    if side_km is None:
        distinct = np.unique(centres, axis=0)
        gaps = KDTree(distinct).query(distinct, k=2)[0][:, 1]
        side_km = np.median(gaps) if len(distinct) > 1 else 1.0
    square = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2
    corners: Any = centres[:, None] + np.reshape(side_km, (-1, 1, 1)) * square
    defaults: dict[str, Any] = {"edgecolors": "face", "linewidths": 0.3, "zorder": 1}
    collection = PolyCollection(corners, array=np.asarray(values), **defaults | options)
    axes.add_collection(collection)
    return collection


def triangles(axes: Axes, mesh: Mesh) -> None:
    """The edges of a mesh."""
    axes.triplot(*mesh.vertices.T, mesh.triangles, color=style.GREY, linewidth=0.35, zorder=1.2)
