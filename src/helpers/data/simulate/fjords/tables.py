"""The three tables that both fjord chapters read."""

import functools

import pandas as pd

from helpers.data.schema import AREA, Column, Schema
from helpers.data.sources import Source, Tables

HAUL_ID = Column("haul_id", "Name or number of the haul, used once in the whole survey", "label")
LON = Column("lon", "Longitude; east is positive", unit="degrees", at_least=-180, at_most=360)
LAT = Column("lat", "Latitude; north is positive", unit="degrees", at_least=-90, at_most=90)
DEPTH = Column(
    "depth_m", "Bottom depth, as a positive number", unit="m",
    at_least=0, at_most=11_000, usual=(3, 2000),
)  # fmt: skip

HAULS = Schema(
    (
        HAUL_ID,
        AREA,
        Column("period", "Name of the survey period, such as a year", "label"),
        Column("season", "Name of the season", "label"),
        LON,
        LAT,
        DEPTH,
        Column("distance_nmi", "Distance towed", unit="nmi", above=0, usual=(0.02, 20)),
        Column("temperature", "Bottom temperature; may be empty", unit="°C",
               at_least=-5, at_most=50, usual=(-2, 25), gaps=True),
        Column("prey_kg", "Catch of the prey", unit="kg", at_least=0, usual=(0, 3000)),
        Column("cod_kg", "Catch of the chosen predator, whatever its species", unit="kg",
               at_least=0, usual=(0, 3000)),
        Column("predators_kg", "Catch of all predators, the chosen one included", unit="kg",
               at_least=0, usual=(0, 10_000)),
        Column("prey_width_m", "Width that the trawl sweeps for the prey", unit="m",
               above=0, usual=(1, 200)),
        Column("cod_width_m", "Width that the trawl sweeps for the predator", unit="m",
               above=0, usual=(1, 200)),
    ),
    key=("haul_id",),
)  # fmt: skip

STOMACHS = Schema(
    (
        Column("stomach_id", "Name or number of the fish; one row for each prey group", "label"),
        HAUL_ID,
        Column("species", "Species of the predator", "label"),
        Column("length_cm", "Length of the predator", unit="cm", above=0, usual=(4, 150)),
        Column("weight_g", "Weight of the predator; may be empty", unit="g",
               above=0, usual=(10, 50_000), optional=True, gaps=True),
        Column("prey_group", "Prey group; empty for an empty stomach", "label", gaps=True),
        Column("prey_g", "Weight of that group; 0 or empty for an empty stomach", unit="g",
               at_least=0, usual=(0, 300), gaps=True),
    )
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


CREDIT = "A simulation of the design of Tengvall et al. (2024), on the GSHHG shoreline"
SOURCES = tuple(
    Source(name, schema, simulated=functools.partial(_simulated, name), credit=CREDIT)
    for name, schema in {"hauls": HAULS, "stomachs": STOMACHS, "grid": GRID}.items()
)
