"""What places a map in km on the globe, so that it can be given a coast."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from helpers.inference.arrays import Array


class Projected(Protocol):
    """``spatial.Projection``, a ``Crs`` or an ``Aligned``."""

    def to_km(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Array, Array]: ...

    def to_degrees(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]: ...


@dataclass(frozen=True)
class Crs:
    """A projection by any name that PROJ knows, with its coordinates in km.

    >>> Crs("EPSG:32609").to_km([-129], [0])[0].round(3).tolist()
    [500.0]
    """

    name: str

    @cached_property
    def _map(self) -> Any:
        import pyproj

        return pyproj.Proj(self.name, preserve_units=False)

    def to_km(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Array, Array]:
        x, y = self._map(np.ravel(lon).tolist(), np.ravel(lat).tolist())
        return np.divide(x, 1000), np.divide(y, 1000)

    def to_degrees(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        lon, lat = self._map(*((1000 * np.ravel(km)).tolist() for km in (x, y)), inverse=True)
        return np.array(lon), np.array(lat)


@dataclass(frozen=True)
class Aligned:
    """A projection, turned, scaled and moved to match coordinates whose own is not known."""

    base: Projected
    turn: complex
    shift: complex

    def to_km(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Array, Array]:
        x, y = self.base.to_km(lon, lat)
        place = (x + 1j * y) * self.turn + self.shift
        return place.real, place.imag

    def to_degrees(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        place = (np.ravel(x) + 1j * np.ravel(y) - self.shift) / self.turn
        return self.base.to_degrees(place.real, place.imag)


def aligned(points: pd.DataFrame) -> Aligned | None:
    """The map of points that have both X and Y, and lon and lat; None if those do not agree."""
    from helpers.models.spatial import Projection

    points = points.reindex(columns=["X", "Y", "lon", "lat"]).dropna().drop_duplicates()
    if len(points) < 3 or points.lat.abs().max() > 90 or points.lon.abs().max() > 360:
        return None
    base = Projection.around(points.lon, points.lat)
    x, y = base.to_km(points.lon, points.lat)
    design, given = (
        np.c_[x + 1j * y, np.ones(len(x))],
        points.X.to_numpy() + 1j * points.Y.to_numpy(),
    )
    found = np.linalg.lstsq(design, given)[0]
    off, spread = (np.median(np.abs(given - near)) for near in (design @ found, given.mean()))
    return Aligned(base, *found) if off < 0.02 * spread and 0.1 < abs(found[0]) < 10 else None
