"""The tables that the chapters on cod's consumption of capelin share."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from helpers.data import upstream
from helpers.data.schema import AGE, YEAR, Column, Schema
from helpers.errors import InputError
from helpers.models.bifrost import Winters
from helpers.words import listing

PAPER_AGES = (3, 6)
YOUNGEST_AGE = 3  # the real table has impossible meals at ages 1 and 2
MOST_AGES = 40
MOST_YEARS = 1000

COD_CREDIT = "the assessment's cod and their consumption, from the R package bifrost"
CAPELIN_CREDIT = "the autumn survey's capelin above 14 cm, from the R package bifrost"

COD = Schema(
    (
        YEAR,
        AGE,
        Column(
            "numbers_millions",
            "Cod on 1 January",
            unit="millions",
            at_least=0,
            usual=(0.001, 20_000),
        ),
        Column("weight_kg", "Mean weight", unit="kg", at_least=0, usual=(0.005, 50)),
        Column("mature", "Share that is mature", at_least=0, at_most=1),
        Column(
            "svalbard",
            "Share of the immature cod that is out of the prey's reach",
            at_least=0,
            at_most=1,
            if_absent="If all the immature cod can reach the prey, set it to 0.",
        ),
        Column("f", "Fishing mortality per year", at_least=0, usual=(0, 3)),
        Column("m", "Natural mortality per year", at_least=0, usual=(0, 3)),
        Column(
            "consumption_kg",
            "Capelin eaten per cod in January–March",
            unit="kg",
            at_least=0,
            usual=(0, 20),
            gaps=True,
        ),
        Column(
            "suitability",
            "How much this age cares for capelin, in place of the gamma density",
            at_least=0,
            optional=True,
        ),
    ),
    key=("year", "age"),
)
CAPELIN = Schema(
    (
        YEAR,
        Column(
            "maturing_biomass_kt",
            "Maturing capelin on 1 October",
            unit="kt",
            above=0,
            usual=(10, 50_000),
        ),
    ),
    key=("year",),
)
PER_PREDATOR = (
    YEAR,
    AGE,
    Column(
        "consumption",
        "Prey eaten per predator, in any one unit (the book has kg in January–March)",
        above=0,
    ),
    Column("prey_biomass", "Prey biomass, in any one unit (the book has thousand tonnes)", above=0),
    Column(
        "predator_biomass",
        "Biomass of the predators of this age, in any one unit",
        above=0,
        optional=True,
    ),
)


def require_size(table: pd.DataFrame, name: str) -> None:
    """Refuse far more ages or years than any stock has, since each age is fitted and drawn."""
    for column, most in (("age", MOST_AGES), ("year", MOST_YEARS)):
        if (count := table[column].nunique()) > most:
            raise InputError(f'The table "{name}" has {count} {column}s, and the limit is {most}.')


def youngest_age(chosen: int | None, cod: object) -> int:
    """The youngest cod to use, from the chapter's parameters ``youngest_age`` and ``cod``."""
    if chosen is not None:
        return chosen
    return 0 if isinstance(cod, pd.DataFrame) or cod else YOUNGEST_AGE


def checked_youngest_age(cod: pd.DataFrame, parameters: Mapping[str, Any]) -> int:
    """That age, if the table has any cod so old."""
    youngest = youngest_age(parameters.get("youngest_age"), parameters.get("cod"))
    if youngest > (oldest := cod["age"].max()):
        raise InputError(f"youngest_age is {youngest}, and the oldest cod are of age {oldest}.")
    return youngest


def absent_ages(cod: pd.DataFrame, winters: Winters) -> list[str]:
    """A warning if some of the fitted winters lack ages that others have."""
    ages = cod[cod["year"].isin(winters.years)].groupby("year").size()
    if short := ages.index[ages < len(winters.ages)].tolist():
        return [f"Some cod ages have no row in {listing(short)}, and count as no cod there."]
    return []


def per_cod(cod: pd.DataFrame, capelin: pd.DataFrame) -> pd.DataFrame:
    """Consumption per cod at the paper's ages, beside the capelin of the autumn before."""
    table = cod[cod["age"].between(*PAPER_AGES)].merge(capelin.assign(year=capelin["year"] + 1))
    return table[["year", "age"]].assign(
        consumption=table["consumption_kg"],
        prey_biomass=table["maturing_biomass_kt"],
        predator_biomass=table["numbers_millions"] * table["weight_kg"],
    )


def real_per_cod() -> pd.DataFrame:
    """``per_cod`` of the real data."""
    return per_cod(upstream.bifrost_cod(), upstream.capelin_maturing())
