"""The table of ``gompertz-threshold``."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from helpers import words
from helpers.data import upstream, winter_index
from helpers.data.schema import TEMPERATURE, YEAR, Column, Schema
from helpers.data.sources import Inputs, Source, Tables
from helpers.models.gompertz.series import CLIMATE, IF_ZERO, SPECIES, Series

FIRST_YEAR, LAST_YEAR = 1981, 2019  # as in Durant et al. (2022)
CREDIT = (
    "cod of ages 4–12 in the winter bottom-trawl survey, capelin in billions in the autumn "
    "acoustic survey, the Kola section's annual temperature and Hurrell's winter NAO index"
)
SCHEMA = Schema(
    (
        YEAR,
        Column(
            "predator",
            "Abundance or survey index, in any unit",
            above=0,
            gaps=True,
            if_zero=IF_ZERO,
        ),
        Column(
            "prey",
            "Abundance or index, surveyed after the predator",
            above=0,
            gaps=True,
            if_zero=IF_ZERO,
        ),
        replace(TEMPERATURE, usual=(-2, 35), gaps=True, optional=True),
        Column(
            "nao",
            "North Atlantic Oscillation, or any other climate index",
            gaps=True,
            optional=True,
        ),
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


def at_age() -> pd.DataFrame:
    """Both surveys by age, in the same years: species, year, age, number."""
    surveys = {
        "cod": winter_index.cod_winter_ages().rename(columns={"index": "number"}),
        "capelin": upstream.capelin_by_age().rename(columns={"numbers_billions": "number"}),
    }
    table = pd.concat(surveys, names=["species"]).reset_index("species")
    table = table[table["year"].between(FIRST_YEAR, LAST_YEAR)]
    return table[["species", "year", "age", "number"]].reset_index(drop=True)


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
        if name in series.covariates and (missing := int(np.isnan(scores[:-1]).sum())):
            years = words.count(missing, "year")
            notices.append(f"The {name} is missing in {years}, where its mean is used.")
        elif name in tables["series"] and name not in series.covariates:
            notices.append(
                f"The {name} column is empty or constant, so it is left out of the model."
            )
    return notices


INPUTS = Inputs(
    (
        Source("series", SCHEMA, real, simulated, credit=CREDIT),
        Source(
            "at_age",
            real=at_age,
            credit="the same surveys by age; for cod, the official index of all ages in "
            "1999–2019, from the R package StoXreader",
        ),
    ),
    check=check,
    template=lambda: {"series": simulated().tail(30)},
    template_parameters={"simulations": 10},
)
