"""The tables of ``spatial-models``."""

from collections.abc import Mapping
from typing import Any

from helpers.data import upstream
from helpers.data.schema import Column, Schema
from helpers.data.simulate import trawl_survey
from helpers.data.sources import Inputs, Source, Tables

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
    from helpers.data import spatial_setup  # loads the engine, which a faulty file need not await

    return spatial_setup.arrange(tables, parameters).warnings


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
