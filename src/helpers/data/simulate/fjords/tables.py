"""The three tables that both fjord chapters read."""

import functools
from collections.abc import Collection
from dataclasses import replace

import pandas as pd

from helpers.data.schema import AREA, Column, Schema
from helpers.data.sources import Source, Tables

HAUL_ID = Column("haul_id", "Name or number of the haul, used once in the whole survey", "label")
LON = Column(
    "lon",
    "Longitude; east is positive",
    unit="degrees",
    at_least=-180,
    at_most=360,
    aliases=("longitude", "long"),
)
LAT = Column(
    "lat",
    "Latitude; north is positive",
    unit="degrees",
    at_least=-90,
    at_most=90,
    aliases=("latitude",),
)
DEPTH = Column(
    "depth_m", "Bottom depth, as a positive number", unit="m",
    at_least=0, at_most=11_000, usual=(3, 2000), aliases=("bottom_depth",),
)  # fmt: skip

ASSUMED = "If the survey did not record it, assume a value with `set` (see docs/fjords.md)."

HAULS = Schema(
    (
        HAUL_ID,
        AREA,
        Column("period", "Name of the survey period, such as a year", "label", aliases=("year",)),
        Column("season", "Name of the season", "label", optional=True),
        LON,
        LAT,
        DEPTH,
        Column("distance_nmi", "Distance towed", unit="nmi", above=0, usual=(0.02, 20)),
        Column("temperature", "Bottom temperature; may be empty", unit="°C",
               at_least=-5, at_most=50, usual=(-2, 25), gaps=True, if_absent=ASSUMED),
        Column("prey_kg", "Catch of the prey", unit="kg", at_least=0, usual=(0, 3000)),
        Column("cod_kg", "Catch of the chosen predator, whatever its species", unit="kg",
               at_least=0, usual=(0, 3000)),
        Column("predators_kg", "Catch of all predators, the chosen one included", unit="kg",
               at_least=0, usual=(0, 10_000), optional=True),
        Column("prey_width_m", "Width that the trawl sweeps for the prey", unit="m",
               above=0, usual=(1, 200), if_absent=ASSUMED),
        Column("cod_width_m", "Width that the trawl sweeps for the predator", unit="m",
               above=0, usual=(1, 200), if_absent=ASSUMED),
    ),
    key=("haul_id",),
)  # fmt: skip

STOMACHS = Schema(
    (
        Column("stomach_id", "Name or number of the fish; needed where it has several rows",
               "label", optional=True, aliases=("fish_id",)),
        HAUL_ID,
        Column("species", "Species of the predator", "label"),
        Column("length_cm", "Length of the predator", unit="cm", above=0, usual=(4, 150)),
        Column("weight_g", "Weight of the predator; may be empty", unit="g",
               above=0, usual=(10, 50_000), optional=True, gaps=True),
        Column("prey_group", "Prey group or item; empty for an empty stomach. In place of this "
               "and prey_g, each prey may have a column of grams", "label",
               optional=True, gaps=True, aliases=("prey_species", "prey_name", "prey_item")),
        Column("prey_g", "Weight of that group; 0 or empty for an empty stomach", unit="g",
               at_least=0, usual=(0, 300), optional=True, gaps=True, aliases=("prey_weight",)),
    ),
    open=True,
    closed_by=("prey_group", "prey_g"),
)  # fmt: skip

GRID = Schema(
    (
        AREA,
        LON,
        LAT,
        DEPTH,
        Column("cell_km2", "Area of the cell", unit="km²", above=0, usual=(0.001, 5000)),
        Column("excluded", "1 where the predator does not live, else 0; left out of the totals",
               "integer", at_least=0, at_most=1, optional=True),
    ),
    key=("area", "lon", "lat"),
)  # fmt: skip


def _simulated(name: str) -> pd.DataFrame:
    from helpers.data.simulate.fjords.sampling import book_survey

    return book_survey().tables[name].copy()


def template() -> Tables:
    """A small simulated survey of two fjords."""
    from helpers.data.simulate.fjords.sampling import SMALL, simulate

    return simulate(seed=2, design=SMALL, cell_km2=4).tables


CREDITS = {
    "hauls": "a simulation of the design of Tengvall et al. (2024)",
    "stomachs": "fish from those hauls",
    "grid": "invented depths, inside the real shoreline of GSHHG",
}


def sources(optional: Collection[str] = ()) -> tuple[Source, ...]:
    """The three tables, for a chapter that can do without some columns of the hauls."""
    hauls = tuple(replace(c, optional=c.optional or c.name in optional) for c in HAULS.columns)
    schemas = {"hauls": replace(HAULS, columns=hauls), "stomachs": STOMACHS, "grid": GRID}
    return tuple(
        Source(
            name, schema, None, functools.partial(_simulated, name), name != "grid", CREDITS[name]
        )
        for name, schema in schemas.items()
    )
