"""The survey and the tables of ``survey-stomachs``."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from helpers import words
from helpers.data import catalog, consumption, upstream
from helpers.data.schema import AGE, YEAR, Column, Schema
from helpers.data.simulate import biotic_survey
from helpers.data.sources import Inputs, Read, Source, Tables
from helpers.data.surveys import Survey, read_survey, taxa
from helpers.data.surveys.survey import TABLES
from helpers.errors import InputError
from helpers.models import evacuation
from helpers.models.evacuation.digestion import TESTED_TEMPERATURES
from helpers.models.evacuation.rations import Feeding
from helpers.models.evacuation.totals import CAPELIN

HOURS_A_MONTH = 730
_NUMBERS = Column(
    "numbers_millions",
    "Predators during the season",
    unit="millions",
    at_least=0,
    usual=(0, 20_000),
)
ABUNDANCE = Schema((YEAR, AGE, _NUMBERS), key=("year", "age"))


def _tables(survey: Survey) -> Read:
    frames = {name: getattr(survey, name) for name in TABLES}
    return Read(frames, survey.sha256, list(survey.warnings))


def _given(path: Path, parameters: Mapping[str, Any]) -> Read:
    survey = read_survey(path)
    survey.predator(parameters["predator"])  # a refusal can then say what was wrong with the files
    return _tables(survey)


def _real() -> Read:
    return _tables(read_survey(*(catalog.fetch(f"winter-survey-{year}") for year in (2019, 2020))))


def _stand_in() -> Read:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "survey.xml")).write_bytes(biotic_survey.document())
        return _tables(read_survey(path))


def _cod_in_april() -> pd.DataFrame:
    cod = upstream.cod_assessment().query("year in (2019, 2020)")
    april = evacuation.numbers_in_april(cod["numbers_millions"], cod["f"] + cod["m"], cod["mature"])
    return cod[["year", "age"]].assign(numbers_millions=april)


def _seasons(survey: Survey, predator: str, overlap_hours: float) -> list[str]:
    """A warning if a year's stomachs come from months too far apart for one season."""
    sampled = survey.hauls[survey.hauls["haul"].isin(survey.stomachs(predator)["haul"])]
    wide = []
    for year, months in sampled.dropna(subset="month").groupby("year")["month"]:
        ordered = np.unique(months)
        apart = 12 - np.diff(ordered, append=ordered[0] + 12).max()
        wide += [year] * int(apart > max(3, overlap_hours / HOURS_A_MONTH))
    text = (
        f"The stomachs of {words.years(wide)} come from months far apart, and are pooled as one "
        "season at one temperature. Diets change with the season, so give each survey by itself."
    )
    return [text] if wide else []


def _check(tables: Tables, parameters: Mapping[str, Any]) -> list[str]:
    survey, predator, prey = Survey.of(tables), parameters["predator"], parameters["prey"]
    abundance, degrees = tables.get("abundance"), parameters["temperature"]
    ages = Feeding(survey.stomachs(predator, prey), degrees).by_age()
    if parameters["year"] not in (None, *ages["year"]):
        raise InputError(
            f"year: {parameters['year']} has no stomach from a fish with length and weight. "
            f"The survey has them in {words.years(set(ages['year']))}."
        )
    warnings = survey.doubts(predator, prey)
    warnings += _seasons(survey, predator, parameters["overlap_hours"])
    if abundance is not None and ages.merge(abundance.query("numbers_millions > 0")).empty:
        warnings.append("The abundance has no year and age with stomachs, so there is no total.")
    if not TESTED_TEMPERATURES[0] <= degrees <= TESTED_TEMPERATURES[1]:
        warnings.append(
            "The evacuation model was measured at {:g}–{:g} °C, ".format(*TESTED_TEMPERATURES)
            + f"and is extrapolated to {degrees:g} °C."
        )
    if (name := survey.predator(predator)[0]) != "cod":
        warnings.append(f"The evacuation model was measured on cod. For {name} it is a guess.")
    name = survey.prey(prey)[0]
    if name != "capelin" and parameters["half_life_hours"] == CAPELIN.half_life_hours:
        warnings.append(f"The half-life is that of capelin. Set half_life_hours for {name}.")
    return warnings


INPUTS = Inputs(
    (
        Source(
            "survey",
            read=_given,
            help="NMD Biotic XML or an ICES stomach export: a file, or a folder or zip that holds "
            "them, such as a StoX project.",
            real=_real,
            simulated=_stand_in,
            credit="the Barents Sea winter surveys of 2019 and 2020, by the Institute of Marine "
            "Research and its Russian partner, from the R package RstoxFramework",
        ),
        Source(
            "abundance",
            ABUNDANCE,
            real=_cod_in_april,
            simulated=biotic_survey.abundance,
            required=False,
            credit="the cod of the 2020 assessment, moved to 1 April",
        ),
        Source("prey_groups", taxa.PREY_GROUPS, required=False),
        Source("assessment", real=upstream.bifrost_cod, credit=consumption.COD_CREDIT),
        Source(
            "capelin",
            real=upstream.capelin_report,
            credit="the autumn acoustic survey, as in the report of 2023",
        ),
    ),
    check=_check,
    template=lambda: {
        "survey.xml": biotic_survey.document(hauls=10),
        "abundance": biotic_survey.abundance(),
    },
)
