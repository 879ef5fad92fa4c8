"""From longitude and latitude to km, and the usual mistakes with coordinates."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from helpers.errors import InputError
from helpers.inference.arrays import Array

_FARTHEST_KM = 21_000  # no map of the Earth in km has larger coordinates


def _pairs(x: ArrayLike, y: ArrayLike) -> Array:
    try:
        points = np.column_stack([np.ravel(np.asarray(axis, dtype=float)) for axis in (x, y)])
    except (TypeError, ValueError):
        raise InputError("Coordinates must be two columns of numbers of the same length.") from None
    if not np.isfinite(points).all():
        count = np.sum(~np.isfinite(points).all(axis=1))
        raise InputError(f"{count:,} positions have a missing coordinate. Fill in or remove them.")
    return points


def points_km(x: ArrayLike, y: ArrayLike) -> Array:
    """Positions as an n × 2 array, refusing what cannot be km."""
    points = _pairs(x, y)
    largest = np.abs(points).max(initial=0)
    if largest > _FARTHEST_KM:
        raise InputError(
            f"The coordinates reach {largest:,.0f}, so they look like metres. "
            "Divide them by 1,000 to get km."
        )
    return points


def look_like_degrees(points: Array) -> bool:
    """A small patch, away from the origin, with values that longitude and latitude could take."""
    size = np.abs(points)
    extent = np.ptp(points, axis=0)
    latitude = (size.max(axis=0) <= 90) & (extent < 20) & (size.min(axis=0) > 1.5 * extent)
    return bool(size.max() <= 360 and np.any(latitude & (extent > 0)) and extent.max() < 90)


def _degrees(lon: ArrayLike, lat: ArrayLike) -> Array:
    points = _pairs(lon, lat)
    east, north = np.abs(points).max(axis=0, initial=0)
    if east <= 90 < north <= 360:
        raise InputError(
            f"Latitude reaches {north:g}°, but cannot pass 90°. Longitude and latitude look "
            "swapped: exchange the two columns."
        )
    if east > 360 or north > 90:
        raise InputError(
            f"Longitude reaches {east:g} and latitude {north:g}, so they are not decimal degrees. "
            "Projected coordinates go in the columns X and Y, in km."
        )
    return points


@dataclass(frozen=True)
class Projection:
    """Lambert's azimuthal equal-area map in km, centred on ``lon`` and ``lat`` (WGS 84).

    >>> x, y = Projection(25.0, 70.0).to_km([25.0], [71.0])
    >>> round(float(y[0]), 1)
    111.6
    """

    lon: float
    lat: float

    @classmethod
    def around(cls, lon: ArrayLike, lat: ArrayLike) -> "Projection":
        """The map centred on these positions, which may straddle the date line."""
        east, north = np.radians(_degrees(lon, lat)).T
        if not east.size:
            raise InputError("There are no positions to centre a map on.")
        level = np.mean(np.cos(north) * np.exp(1j * east))
        centre = np.degrees([np.angle(level), np.arctan2(np.sin(north).mean(), abs(level))])
        return cls(*centre.round(4).tolist())

    @cached_property
    def _map(self) -> Any:
        import pyproj  # slow to import, and data in km never need it

        return pyproj.Proj(proj="laea", lon_0=self.lon, lat_0=self.lat, ellps="WGS84", units="km")

    def to_km(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Array, Array]:
        """Km east and north of the centre."""
        x, y = self._map(*_degrees(lon, lat).T.tolist())
        return np.array(x), np.array(y)

    def to_degrees(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        """Longitude and latitude."""
        lon, lat = self._map(*points_km(x, y).T.tolist(), inverse=True)
        return np.array(lon), np.array(lat)

    def shape(self, geometry: shapely.Geometry) -> shapely.Geometry:
        """A shapely geometry in degrees, as one in km."""
        return shapely.transform(geometry, lambda points: np.column_stack(self.to_km(*points.T)))
