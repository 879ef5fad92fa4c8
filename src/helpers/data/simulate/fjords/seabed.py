"""An invented seabed inside the real coastlines, and random fields over it."""

import functools

import numpy as np
import pandas as pd
import shapely

from helpers.data.simulate.fjords.coast import outlines
from helpers.inference.arrays import Array
from helpers.models.spatial import Projection

# Tengvall et al. (2024, section 2.1) give only the span of the greatest depths, 300 to 450 m.
DEEPEST_M = {"Kvænangen": 450.0, "Porsanger": 300.0, "Tana": 320.0}
SHALLOWEST_M = 20.0
INNER_PORSANGER_LAT = 70.33  # an invented edge, just north of the inner islands


def matern_field(xy: Array, range_km: float, sd: float, rng: np.random.Generator) -> Array:
    """A Matérn field of smoothness 1, as a sum of waves, so that it owes nothing to a mesh.

    The spectrum of that field in the plane is a Student distribution with two degrees of freedom.
    """
    waves = 200
    kappa = np.sqrt(8) / range_km
    frequency = kappa * rng.normal(size=(2, waves)) / np.sqrt(rng.chisquare(2, waves))
    phase = rng.uniform(0, 2 * np.pi, waves)
    return sd * np.sqrt(2 / waves) * np.cos(xy @ frequency + phase).sum(axis=1)


@functools.cache
def seabed(cell_km2: float) -> pd.DataFrame:
    """Square cells over the fjords. They deepen away from the shore and towards the mouth."""
    corners = shapely.get_coordinates(list(outlines().values()))
    projection = Projection.around(corners[:, 0], corners[:, 1])
    side = np.sqrt(cell_km2)
    fjords = []
    for area, outline in outlines().items():
        water = projection.shape(outline)
        west, south, east, north = water.bounds
        x, y = np.meshgrid(np.arange(west, east, side), np.arange(south, north, side))
        wet = shapely.contains_xy(water, x, y)
        x, y = x[wet], y[wet]
        lon, lat = projection.to_degrees(x, y)
        inner = (area == "Porsanger") & (lat < INNER_PORSANGER_LAT)
        offshore = 1 - np.exp(-shapely.distance(shapely.points(x, y), water.boundary) / 1.5)
        seaward = 0.6 + 0.4 * (y - south) / (north - south)
        basins = np.exp(matern_field(np.c_[x, y], 15, 0.15, np.random.default_rng(0)))
        relief = offshore * seaward * basins
        depth = SHALLOWEST_M + (DEEPEST_M[area] - SHALLOWEST_M) * relief / relief.max()
        cells = {"area": area, "lon": lon.round(5), "lat": lat.round(5), "depth_m": depth.round()}
        fjords.append(
            pd.DataFrame(cells).assign(cell_km2=cell_km2, excluded=inner.astype(int), X=x, Y=y)
        )
    return pd.concat(fjords, ignore_index=True)
