"""The table of ``gompertz-threshold``."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from helpers.data import upstream
from helpers.data.schema import TEMPERATURE, YEAR, Column, Schema
from helpers.data.sources import Inputs, Source, Tables
from helpers.models.gompertz.series import CLIMATE, SPECIES, Series

FIRST_YEAR, LAST_YEAR = 1981, 2019  # as in Durant et al. (2022)
CREDIT = (
    "cod of ages 4–12 in the winter bottom-trawl survey, capelin in billions in the autumn "
    "acoustic survey, the Kola section's annual temperature and Hurrell's winter NAO index"
)
SCHEMA = Schema(
    (
        YEAR,
        Column("predator", "Abundance or survey index, in any unit", above=0, gaps=True),
        Column("prey", "Abundance or index, surveyed after the predator", above=0, gaps=True),
        replace(TEMPERATURE, usual=(-2, 35), gaps=True),
        Column("nao", "North Atlantic Oscillation, or any other climate index", gaps=True),
    ),
    key=("year",),
)


def real() -> pd.DataFrame:
    """The paper's years and capelin, with the cod index that is public."""
    columns = {
        "predator": upstream.cod_survey_index().set_index("year")["index"],
        "prey": upstream.capelin_by_age().groupby("year")["numbers_billions"].sum().round(6),
        "temperature": upstream.kola().set_index("year")["temperature"],
        "nao": upstream.nao().set_index("year")["nao"],
    }
    table = pd.DataFrame(columns).reindex(range(FIRST_YEAR, LAST_YEAR + 1))
    return table.reset_index(names="year")


def simulated() -> pd.DataFrame:
    """The stand-in: a series from the paper's estimates, threshold included."""
    from helpers.models.gompertz import simulation  # slow to import

    years = LAST_YEAR - FIRST_YEAR + 1
    table = simulation.simulate(simulation.EXAMPLE, years, np.random.default_rng(1))
    table["year"] += FIRST_YEAR - 1
    table["temperature"] = 4.4 + 0.5 * table["temperature"]
    return table.round(2)


def check(tables: Tables, parameters: Mapping[str, Any]) -> list[str]:
    """Refuse what cannot be fitted, and say how gaps are treated."""
    series = Series.from_frame(tables["series"])
    for species in SPECIES:
        series.candidates(species)
    if parameters.get("threshold") is not None:
        series.candidates("predator", parameters["threshold"])
    notices = []
    for name, scores in zip(CLIMATE, series.climate.T, strict=True):
        if name not in series.covariates:
            notices.append(
                f"The {name} column is empty or constant, so it is left out of the model."
            )
        elif missing := np.isnan(scores[:-1]).sum():
            years = "1 year" if missing == 1 else f"{missing} years"
            notices.append(f"The {name} is missing in {years}, where its mean is used.")
    return notices


INPUTS = Inputs(
    (Source("series", SCHEMA, real, simulated, credit=CREDIT),),
    check=check,
    template=lambda: {"series": simulated().tail(30)},
    template_parameters={"simulations": 10},
)
