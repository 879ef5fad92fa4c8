"""Cod in the Norwegian coastal survey, which trawls at fixed places each autumn (2003–2022)."""

import warnings

import pandas as pd

from helpers.data import catalog

KM2_PER_NMI2 = 1.852**2


def hauls() -> pd.DataFrame:
    """Every haul: year, lon, lat, depth_m, and kg_km2 of cod over 15 cm. Some lack a depth."""
    import rdata

    path = catalog.fetch("coastal-survey")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Missing constructor")  # a tibble is read as a frame
        rows = rdata.read_rds(path).rename(columns=str).reset_index(drop=True)
    table = rows[["year", "lon", "lat"]].astype({"year": "int64"})
    return table.assign(depth_m=rows.BottomDepth, kg_km2=rows.dens_over15cm / KM2_PER_NMI2)


def in_fjords() -> pd.DataFrame:
    """The hauls inside the outlines of the three fjords, with the fjord's name as ``area``."""
    import shapely

    from helpers.data.simulate.fjords.coast import outlines

    rows = hauls()
    inside = [
        rows[shapely.contains_xy(water, rows.lon, rows.lat)].assign(area=area)
        for area, water in outlines().items()
    ]
    return pd.concat(inside, ignore_index=True)
