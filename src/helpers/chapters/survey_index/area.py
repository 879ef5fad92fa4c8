"""The area of the book's own surveys, which came with no grid."""

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from helpers.models.spatial import Projection
from helpers.plots import shoreline

SIDE_KM, REACH_KM = 20.0, 40.0


def usual_cells(hauls: pd.DataFrame) -> pd.DataFrame:
    """Cells at sea within 40 km of a haul in half of the years or more: lon, lat and cell_km2."""
    projection = Projection.around(hauls["lon"], hauls["lat"])
    places = np.column_stack(projection.to_km(hauls["lon"], hauls["lat"]))
    low, high = places.min(axis=0) - REACH_KM, places.max(axis=0) + REACH_KM
    axes = map(np.arange, low // SIDE_KM, high // SIDE_KM + 1)
    cells = SIDE_KM * np.reshape(np.meshgrid(*axes), (2, -1)).T
    near = [
        KDTree(places[rows]).query(cells)[0] <= REACH_KM
        for rows in hauls.groupby("year").indices.values()
    ]
    cells = cells[np.mean(near, axis=0) >= 0.5]
    land = shapely.make_valid(shoreline.land_km(projection, [*low, *high]))
    lon, lat = projection.to_degrees(*cells[~shapely.contains_xy(land, *cells.T)].T)
    return pd.DataFrame({"lon": lon.round(6), "lat": lat.round(6), "cell_km2": SIDE_KM**2})
