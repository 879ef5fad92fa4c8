"""The tables of the chapter that fits the delay model."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from helpers.data import upstream
from helpers.data.schema import AGE, YEAR, Column, Schema
from helpers.data.sources import Inputs, Source, Tables
from helpers.errors import InputError
from helpers.models.delay.series import IF_ZERO, checked_series
from helpers.words import named_ages

MAX_AGES = 30
FEW_YEARS = 20

BIOMASS = Schema(
    (
        YEAR,
        replace(AGE, optional=True),
        Column(
            "biomass",
            "The predator's biomass, in any one unit",
            above=0,
            gaps=True,
            if_zero=IF_ZERO,
        ),
    ),
    key=("year", "age"),
)
PREY_INDEX = Schema(
    (YEAR, Column("index", "A measure of the prey, on any scale", gaps=True)), key=("year",)
)


def _survey() -> pd.DataFrame:
    """Capelin in million tonnes, for the ages and years of Frank et al. (2021)."""
    from helpers.models.delay.published import LAST_YEAR, PUBLISHED

    survey = upstream.capelin_by_age()
    first = survey["age"].map({age: row.first_year for age, row in PUBLISHED.items()})
    survey = survey[survey["year"].between(first, LAST_YEAR)]
    return survey.assign(biomass=survey["biomass_kt"] / 1000)[["year", "age", "biomass"]]


def _simulate(ages: int = 3, years: int = 29) -> Tables:
    """Invented stocks on either side of the critical delay, seen with lognormal error."""
    from helpers.models.delay import DelayModel, solve

    rng, times = np.random.default_rng(1), np.arange(years)
    frames, prey = [], []
    for age in range(1, ages + 1):
        model = DelayModel(a=0.7, b=0.6, c=0.9, d=1, e=0.05, h=0.3 / age, tau=0.1 + 0.05 * age)
        path = solve(model, 2.6, 0.6, times)
        seen = (path.predator * rng.lognormal(0, 0.2, years)).round(3)
        frames.append(pd.DataFrame({"year": 1990 + times, "age": age, "biomass": seen}))
        prey.append(path.prey)
    index = (np.mean(prey, axis=0) * rng.lognormal(0, 0.4, years)).round(3)
    return {
        "biomass": pd.concat(frames, ignore_index=True),
        "prey_index": pd.DataFrame({"year": 1990 + times, "index": index}),
    }


def _prepare(tables: Tables, parameters: Mapping[str, Any]) -> tuple[Tables, list[str]]:
    """A table without ages is one series, whose results go under age 0."""
    biomass = tables["biomass"]
    return {**tables, "biomass": biomass.assign(age=biomass.get("age", 0))}, []


def _check(tables: Tables, parameters: Mapping[str, Any]) -> list[str]:
    ages = tables["biomass"].groupby("age")
    if ages.ngroups > MAX_AGES:
        raise InputError(f"biomass has {ages.ngroups} ages, and the limit is {MAX_AGES}.")
    faults, short, several = [], [], ages.ngroups > 1
    for age, rows in ages:
        try:
            years, _ = checked_series(rows["year"], rows["biomass"])
        except InputError as error:
            faults.append(f"biomass, age {age}: {error}" if several else f"biomass: {error}")
            continue
        if len(years) < FEW_YEARS:
            short.append(age)
    if faults:
        remedy = ["Mend each such age, or leave it out of the table."] * several
        raise InputError("\n".join(faults + remedy))
    where = f" at {named_ages(short, ages.groups)}" if several else ""
    return [
        f"With fewer than {FEW_YEARS} years{where}, seven parameters can follow noise, so a close "
        "fit proves little."
    ] * bool(short)


INPUTS = Inputs(
    (
        Source(
            "biomass",
            BIOMASS,
            real=_survey,
            simulated=lambda: _simulate()["biomass"],
            credit="Barents Sea capelin in million tonnes, from the autumn acoustic survey as "
            "the Institute of Marine Research's bifrost package gives it",
        ),
        Source(
            "prey_index",
            PREY_INDEX,
            real=lambda: upstream.zooplankton()[["year", "index"]],
            simulated=lambda: _simulate()["prey_index"],
            required=False,
            credit="Barents Sea zooplankton biomass, from the repository "
            "shuyangma1992/cod_recruitment",
        ),
    ),
    prepare=_prepare,
    check=_check,
    template=lambda: _simulate(ages=1, years=24),
)
