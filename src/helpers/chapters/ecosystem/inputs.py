"""The series of ``ecosystem``. None of them is a parameter."""

import numpy as np
import pandas as pd

from helpers.data import upstream
from helpers.data.simulate import stand_ins
from helpers.data.sources import Inputs, Source


def _survey() -> pd.DataFrame:
    total = upstream.capelin_by_age().groupby("year", as_index=False)[["biomass_kt"]].sum()
    return total.merge(upstream.capelin_maturing())


def _report() -> pd.DataFrame:
    return upstream.capelin_report()[["year", "biomass_kt", "maturing_biomass_kt"]]


def _cod_biomass(cod: pd.DataFrame) -> pd.DataFrame:
    biomass = cod["numbers_millions"] * cod["weight_kg"]
    cod = cod.assign(biomass_kt=biomass, immature_kt=biomass * (1 - cod["mature"]))
    return (
        cod.query("age >= 3").groupby("year", as_index=False)[["biomass_kt", "immature_kt"]].sum()
    )


def _made_up_survey() -> pd.DataFrame:
    table = stand_ins.capelin_maturing()
    ratio = np.random.default_rng(11).lognormal(0.8, 0.15, len(table))
    return table.assign(biomass_kt=table["maturing_biomass_kt"] * ratio)


def _made_up_report() -> pd.DataFrame:
    table = _made_up_survey().set_index("year")
    revision = np.random.default_rng(12).lognormal(0, 0.1, len(table))
    return table.mul(np.where(table.index > 2000, revision, 1), axis=0).reset_index()


def _made_up_zooplankton() -> pd.DataFrame:
    table = _made_up_survey().query("year >= 1990")
    noise = np.random.default_rng(13).lognormal(0, 0.2, len(table))
    return table[["year"]].assign(index=20 * table["biomass_kt"] ** -0.15 * noise)


INPUTS = Inputs(
    (
        Source(
            "capelin",
            real=_survey,
            simulated=_made_up_survey,
            credit="the autumn acoustic survey, from the R package bifrost",
        ),
        Source(
            "report",
            real=_report,
            simulated=_made_up_report,
            credit="the same survey in the Joint Russian-Norwegian Working Group's report of 2023",
        ),
        Source(
            "cod",
            real=lambda: _cod_biomass(upstream.cod_assessment()),
            simulated=lambda: _cod_biomass(stand_ins.bifrost_cod()),
            credit="the 2020 assessment of Northeast Arctic cod, ages 3 and older",
        ),
        Source(
            "temperature",
            real=upstream.kola,
            simulated=stand_ins.kola,
            credit="the Kola section's annual mean at 0–200 m",
        ),
        Source(
            "zooplankton",
            real=lambda: upstream.zooplankton()[["year", "index"]],
            simulated=_made_up_zooplankton,
            credit="area-weighted biomass, from Espen Strand and Espen Bagøien",
        ),
        Source(
            "advice",
            real=upstream.capelin_advice,
            credit="the official catch advice, from ICES and the Joint Working Group",
        ),
    )
)
