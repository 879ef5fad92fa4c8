"""The tables of ``spatial-models``."""

import contextlib
import re
from collections.abc import Mapping
from typing import Any

from helpers.data import upstream
from helpers.data.schema import Column, Schema
from helpers.data.simulate import trawl_survey
from helpers.data.sources import Inputs, Source, Tables
from helpers.errors import InputError

POSITIONS = Schema(
    (
        Column("X", "Easting; or give lon and lat", unit="km", optional=True, gaps=True),
        Column("Y", "Northing", unit="km", optional=True, gaps=True),
        Column("lon", "Longitude, in place of X", unit="degrees", optional=True, gaps=True),
        Column("lat", "Latitude, in place of Y", unit="degrees", optional=True, gaps=True),
    ),
    open=True,
)
VERTICES = Schema((Column("x", "Easting", unit="km"), Column("y", "Northing", unit="km")))
TRIANGLES = Schema(
    tuple(
        Column(name, "Row of a corner in vertices, counting from 0", "integer", at_least=0)
        for name in ("v0", "v1", "v2")
    )
)


def check(tables: Tables, parameters: Mapping[str, Any]) -> list[str]:
    """The formula, the tables and the mesh must fit together."""
    from helpers.chapters.spatial_models.setup import arrange  # a faulty file need not await it

    if crs := parameters.get("crs"):
        _check_crs(crs)
    return arrange(tables, parameters).warnings


def _check_crs(crs: str) -> None:
    import pyproj

    with contextlib.suppress(pyproj.exceptions.CRSError):
        if re.fullmatch(r"(?i)(epsg:)?\d{4,6}", crs) and pyproj.CRS(crs).is_projected:
            return
    raise InputError(
        f'Parameter "crs": found "{crs}", expected the EPSG code of the projection of X and Y, such '
        "as EPSG:32633 for UTM zone 33. Positions in lon and lat need none."
    )


INPUTS = Inputs(
    (
        Source(
            "data",
            POSITIONS,
            upstream.pcod,
            trawl_survey.hauls,
            credit="trawl tows of Pacific cod in Queen Charlotte Sound, from the R package sdmTMB",
        ),
        Source("vertices", VERTICES, required=False),
        Source("triangles", TRIANGLES, required=False),
        Source(
            "grid",
            POSITIONS,
            upstream.pcod_grid,
            trawl_survey.grid,
            required=False,
            credit="the survey's area in cells of 2 km, from the same package",
        ),
    ),
    check=check,
    template=lambda: {"data": trawl_survey.hauls(300), "grid": trawl_survey.grid(10)},
)
