"""The outlines of the three fjords."""

import functools
import json

import numpy as np
import pandas as pd
import shapely

from helpers import paths

NEAR_KM = 1.5  # the shoreline is not exact, so a station may fall on land
KM_PER_DEGREE = (37.0, 111.5)  # east and north, at the fjords' latitude


@functools.cache
def outlines() -> dict[str, shapely.Polygon]:
    """The water of each fjord, in degrees, from west to east."""
    files = sorted((paths.DATA / "fjords").glob("*.geojson"))
    features = [json.loads(path.read_text(encoding="utf-8"))["features"][0] for path in files]
    return {
        feature["properties"]["name"]: shapely.geometry.shape(feature["geometry"])
        for feature in features
    }


def water_around(*tables: pd.DataFrame | None) -> list[shapely.Polygon]:
    """The fjords that hold the tables' positions, or none if a position lies elsewhere."""
    given = [table[["lon", "lat"]] for table in tables if table is not None]
    km = pd.concat(given).to_numpy() * KM_PER_DEGREE
    inside = []
    for fjord in outlines().values():
        near = shapely.transform(fjord, lambda degrees: degrees * KM_PER_DEGREE).buffer(NEAR_KM)
        inside.append((fjord, shapely.contains_xy(near, km)))
    if not np.any([holds for _, holds in inside], axis=0).all():
        return []
    return [fjord for fjord, holds in inside if holds.any()]
