"""A simulated survey of a stock that shifts from year to year, on a shelf that ice may close."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import logit

from helpers.data.simulate import trawl_survey
from helpers.inference.arrays import Array

WIDTH_KM, HEIGHT_KM, CELL_KM = 600.0, 400.0, 20.0
YEARS, ICE_YEARS, ICE_EDGE_KM = range(2020, 2026), (2022, 2024), 400.0
RANGE_KM, SIGMA_FIELD, SIGMA_YEARLY, PHI, TWEEDIE_P = 200.0, 0.8, 0.7, 8.0, 1.6


class Survey(NamedTuple):
    """``hauls`` has X, Y, year and density. ``truth`` has each year's index over the ``grid``."""

    hauls: pd.DataFrame
    truth: pd.DataFrame


def grid() -> pd.DataFrame:
    """Square cells that cover the shelf: X, Y and cell_km2."""
    x, y = np.mgrid[CELL_KM / 2 : WIDTH_KM : CELL_KM, CELL_KM / 2 : HEIGHT_KM : CELL_KM]
    return pd.DataFrame({"X": x.ravel(), "Y": y.ravel(), "cell_km2": CELL_KM**2})


def _field(places: Array, sigma: float, rng: np.random.Generator) -> Array:
    x, y = places.T * (trawl_survey.RANGE_KM / RANGE_KM)
    return trawl_survey._field(x, y, rng, waves=200) * (sigma / trawl_survey.SIGMA_FIELD)


def survey(rng: np.random.Generator, stations: int = 100, years: range = YEARS) -> Survey:
    """A new stock, densest in the east, and its survey. In ice years the east is not sampled."""
    year = np.repeat(years, stations)
    x = rng.uniform(0, np.where(np.isin(year, ICE_YEARS), ICE_EDGE_KM, WIDTH_KM))
    hauls = pd.DataFrame({"X": x, "Y": rng.uniform(0, HEIGHT_KM, year.size), "year": year})
    return _fish(hauls.round(1), rng)


def _fish(hauls: pd.DataFrame, rng: np.random.Generator) -> Survey:
    from helpers.models.spatial.families import FAMILIES  # a faulty file need not wait for it

    cells = grid()[["X", "Y"]].to_numpy()
    places = np.vstack([cells, hauls[["X", "Y"]]])
    lasting = 4 + 2 * places[:, 0] / WIDTH_KM + _field(places, SIGMA_FIELD, rng)
    link, truth = np.zeros(len(hauls)), []
    for year in hauls["year"].unique():
        fished = (hauls["year"] == year).to_numpy()
        needed = np.append(np.ones(len(cells), dtype=bool), fished)
        own = lasting[needed] + rng.normal(0, 0.3) + _field(places[needed], SIGMA_YEARLY, rng)
        link[fished] = own[len(cells) :]
        truth.append((year, CELL_KM**2 * np.exp(own[: len(cells)]).sum(), year in ICE_YEARS))
    shape = np.array([np.log(PHI), logit(TWEEDIE_P - 1)])
    density = FAMILIES["tweedie"].simulate(link, shape, rng).round(2)
    return Survey(
        hauls.assign(density=density), pd.DataFrame(truth, columns=["year", "index", "ice"])
    )


def hauls() -> pd.DataFrame:
    """The stand-in: one survey, with a prey called capelin that is densest in the west."""
    rng = np.random.default_rng(1)
    rows = survey(rng).hauls
    mirrored = rows.assign(X=WIDTH_KM - rows["X"])
    return rows.assign(capelin=_fish(mirrored, rng).hauls["density"])


def official() -> pd.DataFrame:
    """The stand-in's true index."""
    return survey(np.random.default_rng(1)).truth[["year", "index"]].round()
