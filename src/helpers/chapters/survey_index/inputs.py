"""The tables of ``survey-index``."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from helpers.chapters.spatial_models.inputs import POSITIONS, TRIANGLES, VERTICES
from helpers.data import survey_hauls, upstream
from helpers.data.schema import YEAR, Column, Schema
from helpers.data.simulate import moving_stock
from helpers.data.sources import Inputs, Source, Tables
from helpers.data.winter_index import cod_winter_index

AREA = Column("cell_km2", "Area of the cell", unit="km2", above=0)
GRID = replace(POSITIONS, columns=(*POSITIONS.columns, AREA))
OFFICIAL = Schema((YEAR, Column("index", "Another index, in any one unit", above=0)), key=("year",))


def _cells(hauls: pd.DataFrame) -> pd.DataFrame:
    from helpers.chapters.survey_index.area import usual_cells  # loads the coast

    return usual_cells(hauls)


def _consumption() -> pd.DataFrame:
    from helpers.data.consumption import real_per_cod

    return real_per_cod()


def check(tables: Tables, parameters: Mapping[str, Any]) -> list[str]:
    """The formula, the tables and the mesh must fit together."""
    from helpers.chapters.survey_index.setup import arrange  # loads the engine

    warnings = arrange(tables, parameters).warnings
    if "autumn" in tables:
        arrange(tables, parameters, autumn=True)
    return warnings


INPUTS = Inputs(
    (
        Source(
            "data",
            POSITIONS,
            survey_hauls.winter_hauls,
            moving_stock.hauls,
            credit="the Norwegian hauls of the winter survey, from Fall et al. (2018)",
        ),
        Source(
            "grid",
            GRID,
            lambda: _cells(survey_hauls.winter_hauls()),
            moving_stock.grid,
            credit="cells of 20 km at sea, within 40 km of a haul in half of the years or more",
        ),
        Source("vertices", VERTICES, required=False),
        Source("triangles", TRIANGLES, required=False),
        Source(
            "official",
            OFFICIAL,
            lambda: cod_winter_index(30, 70).assign(index=lambda rows: 1e6 * rows["index"]),
            moving_stock.official,
            required=False,
            credit="the winter survey's index of cod of 30–69 cm, from the R package StoXreader",
        ),
        Source("autumn", real=survey_hauls.autumn_hauls, credit="the same study's autumn hauls"),
        Source(
            "autumn_grid",
            real=lambda: _cells(survey_hauls.autumn_hauls()),
            credit="cells chosen by the same rule",
        ),
        Source("kola", real=upstream.kola, credit="the Kola section's annual mean at 0–200 m"),
        Source(
            "consumption",
            real=_consumption,
            credit="capelin eaten per cod in January–March, from the R package bifrost",
        ),
    ),
    check=check,
    template=lambda: {
        "data": moving_stock.hauls(),
        "grid": moving_stock.grid(),
        "official": moving_stock.official(),
    },
    template_parameters={"prey": "capelin"},
)
