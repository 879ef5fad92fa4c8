"""A grid for a survey that has none."""

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.models import spatial
from helpers.models.fjords.checks import MAX_CELLS, nearest

NEIGHBOURS = 4


def make_grid(hauls: pd.DataFrame, reach_km: float, cell_km: float | None = None) -> pd.DataFrame:
    """Square cells within ``reach_km`` of a haul, by default half that wide. It knows no coast.

    A cell takes the area of the nearest haul, and the depth of the nearest four, weighted by their
    inverse squared distance.
    """
    side = reach_km / 2 if cell_km is None else cell_km
    if not 0 < side <= reach_km < np.inf:
        raise InputError("A grid needs a reach above 0, and cells that are no wider than that.")
    projection = spatial.Projection.around(hauls.lon, hauls.lat)
    stations = np.column_stack(projection.to_km(hauls.lon, hauls.lat))
    low, high = stations.min(axis=0) - reach_km, stations.max(axis=0) + reach_km
    if np.prod((high - low) / side) > 25 * MAX_CELLS:
        raise InputError(f"Cells of {side:g} km are too small for this survey. Raise reach_km.")
    x, y = np.meshgrid(*(np.arange(a + side / 2, b, side) for a, b in zip(low, high, strict=True)))
    points = np.c_[x.ravel(), y.ravel()]
    points = points[nearest(points, stations)[0] <= reach_km]
    found = nearest(points, stations, min(NEIGHBOURS, len(hauls)))
    km, rows = (part.reshape(len(points), -1) for part in found)
    depth = np.average(hauls.depth_m.to_numpy(float)[rows], axis=1, weights=(km + 1e-6) ** -2)
    lon, lat = projection.to_degrees(*points.T)
    cells = {"area": hauls.area.to_numpy()[rows[:, 0]], "lon": lon.round(5), "lat": lat.round(5)}
    return pd.DataFrame(cells).assign(depth_m=depth.round(1), cell_km2=float(side) ** 2)
