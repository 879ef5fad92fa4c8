"""What every map has: true proportions, a coast, a scale bar. Coordinates are in km."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from numpy.typing import ArrayLike

from helpers.plots import shoreline, style
from helpers.plots.projections import Crs as Crs
from helpers.plots.projections import Projected

if TYPE_CHECKING:
    from helpers.models.spatial import Mesh

LAND = "#E8E2D4"


def frame(
    axes: Axes, x: ArrayLike, y: ArrayLike, pad: float = 0.05, projection: Projected | None = None
) -> None:
    """Show these points in true proportions, with a scale bar in place of axes. Call it last.

    With the ``projection`` that made them, the map gets a coast.
    """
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
    if projection is not None:
        coast(axes, projection)
    scale_bar(axes)


def scale_bar(axes: Axes, km_per_unit: float = 1.0) -> None:
    """A bar of a round length in the lower left corner."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    most = 0.35 * (east - west) * km_per_unit
    decade = 10.0 ** math.floor(math.log10(most))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= most * (1 + 1e-9))
    x, y = west + 0.05 * (east - west), south + 0.045 * (north - south)
    end = x + length / km_per_unit
    axes.plot([x, end], [y, y], color=style.INK, lw=2.5, solid_capstyle="butt", zorder=9)
    axes.annotate(
        f"{length:g} km",
        (end, y),
        (4, 0),
        textcoords="offset points",
        va="center",
        fontsize=9,
        zorder=9,
        path_effects=[withStroke(linewidth=2, foreground="white")],
    )


def coast(axes: Axes, projection: Projected) -> None:
    """Draw the land within the limits that the axes have now."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    shade(axes, shoreline.land_km(projection, (west, south, east, north)))


def shade(axes: Axes, land: shapely.Geometry, over: bool = False) -> list[PathPatch]:
    """Draw land. Its shore lies over cells and under points, and so does its colour if ``over``.

    That suits a shore as exact as the data; a coarse one would hide cells in narrow waters.
    """
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(land)))
    path = Path.make_compound_path(*(Path(np.array(ring.coords), closed=True) for ring in rings))
    patches = [
        PathPatch(path, fc=LAND, linewidth=0, zorder=1.4 if over else 0.5),
        PathPatch(path, fill=False, ec=style.GREY, linewidth=0.35, zorder=1.5),
    ]
    for patch in patches:
        axes.add_artist(patch)
    return patches


def graticule(axes: Axes, projection: Projected, lon: ArrayLike, lat: ArrayLike) -> None:
    """Draw these meridians and parallels, named at the lower and left edges. Call it last."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    view = shoreline.degrees_in_view(projection, (west, south, east, north))
    if view is None:
        return
    across, along = np.linspace(view[0], view[2], 400), np.linspace(view[1], view[3], 400)
    for axis, values, sides in ((axes.xaxis, lon, "EW"), (axes.yaxis, lat, "NS")):
        meridians, ticks = axis is axes.xaxis, {}
        edge = shapely.LineString([(west, south), (east, south) if meridians else (west, north)])
        for value in np.ravel(values):
            same = np.full(400, value, float)
            x, y = shoreline.to_km(projection, *((same, along) if meridians else (across, same)))
            axes.plot(x, y, color=style.GREY, linewidth=0.4, alpha=0.5, zorder=1.6)
            for point in shapely.get_coordinates(shapely.LineString(np.c_[x, y]) & edge)[:1]:
                ticks[point[int(not meridians)]] = f"{abs(value):g}°{sides[int(value < 0)]}"
        axis.set_ticks(list(ticks), list(ticks.values()))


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
        from scipy.spatial import KDTree

        distinct = np.unique(centres, axis=0)
        gaps = KDTree(distinct).query(distinct, k=2)[0][:, 1]
        side_km = np.median(gaps) if len(distinct) > 1 else 1.0
    square = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2
    corners: Any = centres[:, None] + np.reshape(side_km, (-1, 1, 1)) * square
    defaults: dict[str, Any] = {"edgecolors": "face", "linewidths": 0.3, "zorder": 1}
    collection = PolyCollection(corners, array=np.asarray(values), **defaults | options)
    axes.add_collection(collection)
    return collection


def triangles(axes: Axes, mesh: "Mesh") -> None:
    """The edges of a mesh."""
    axes.triplot(*mesh.vertices.T, mesh.triangles, color=style.GREY, linewidth=0.35, zorder=1.2)
