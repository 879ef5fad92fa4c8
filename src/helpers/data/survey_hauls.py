"""Cod and capelin in the Norwegian hauls of the winter and autumn surveys, 2004–2015."""

from pathlib import Path

import pandas as pd

from helpers.data import upstream

KM2_PER_SQUARE_MILE = 1.852**2


def winter_hauls() -> pd.DataFrame:
    """January to March: year, lon, lat, density, capelin and temperature.

    ``density`` is immature cod (30–69 cm) per km², ``capelin`` is acoustic backscatter, and
    ``temperature`` is that at the bottom in °C. Neighbouring hauls often share one temperature.
    """
    return upstream._load("winter-hauls", _parse)


def autumn_hauls() -> pd.DataFrame:
    """August to October, with the same columns. Immature cod are then those of 30–74 cm."""
    return upstream._load("autumn-hauls", _parse)


def _parse(path: Path) -> pd.DataFrame:
    rows = pd.read_csv(path, sep=" ").reset_index(drop=True)  # each begins with R's row name
    return rows[["year", "lon", "lat"]].assign(
        density=rows["cod.imm"] / KM2_PER_SQUARE_MILE,
        capelin=rows["capelinA"],
        temperature=rows["b_temp"],
    )
