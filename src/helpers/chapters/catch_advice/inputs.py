"""The tables of ``catch-advice``."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from helpers.data import consumption, upstream
from helpers.data.schema import AGE, TEMPERATURE, YEAR, Column, Schema
from helpers.data.simulate import stand_ins
from helpers.data.sources import Inputs, Source, Tables
from helpers.errors import InputError
from helpers.models import advice, maturation
from helpers.words import listing

MOST_HINDCAST_YEARS = 100
FEWEST_IN_THE_TAIL = 100
MOST_BIOMASS_KT = 1e9

SURVEY = Schema(
    (
        dataclasses.replace(YEAR, help="Year of the autumn survey"),
        Column("length_cm", "Middle of the length group", unit="cm", above=0, usual=(3, 50)),
        dataclasses.replace(AGE, optional=True),
        Column(
            "numbers_billions", "Fish on 1 October", unit="billions", at_least=0, usual=(1e-4, 500)
        ),
        Column(
            "weight_g",
            "Mean weight; may be empty where there are no fish",
            unit="g",
            at_least=0,
            usual=(0.5, 1000),
            gaps=True,
        ),
    ),
    key=("year", "length_cm", "age"),
)
COD = dataclasses.replace(
    consumption.COD,
    columns=tuple(
        dataclasses.replace(column, gaps=True, help=f"{column.help}; empty in the fishing year")
        if column.name in ("svalbard", "consumption_kg")
        else column
        for column in consumption.COD.columns
    ),
)
OFFICIAL = Schema(
    (
        dataclasses.replace(YEAR, help="Fishing year"),
        Column(
            "advice_kt", "Advised catch; 0 for a closure", unit="kt", at_least=0, usual=(0, 5000)
        ),
        *(
            Column(name, text, unit="kt", at_least=0, optional=True, gaps=True)
            for name, text in (
                ("maturing_biomass_kt", "Maturing biomass on which the advice was based"),
                ("median_ssb_no_catch_kt", "Forecast of the spawning stock with no catch"),
            )
        ),
    ),
    key=("year",),
)


def _with_later_years(fitted: pd.DataFrame, later: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([fitted, later[later["year"] > fitted["year"].max()]], ignore_index=True)


def _real_cod() -> pd.DataFrame:
    return _with_later_years(upstream.bifrost_cod(), upstream.cod_assessment())


def _real_official() -> pd.DataFrame:
    """The years that the real cod reach. Without those, the real advice compares with nothing."""
    official = upstream.capelin_advice()
    return official[official["year"] <= _real_cod()["year"].max()]


def _simulated_survey() -> pd.DataFrame:
    """Three ages of normal lengths, with the shared stand-in's biomass above 14 cm."""
    lengths = np.arange(7.5, 19)
    survey = stand_ins.capelin_maturing().merge(
        pd.DataFrame({"length_cm": np.repeat(lengths, 3), "age": np.tile([1, 2, 3], len(lengths))}),
        how="cross",
    )
    mean_cm = 7 + 2.8 * survey["age"]
    numbers = np.exp(-survey["age"] - ((survey["length_cm"] - mean_cm) / 1.4) ** 2 / 2)
    weight = 0.001 * survey["length_cm"] ** 3.5
    maturing = numbers * weight * maturation.maturing_share(survey["length_cm"])
    scale = survey.pop("maturing_biomass_kt") / maturing.groupby(survey["year"]).transform("sum")
    return survey.assign(numbers_billions=(numbers * scale).round(4), weight_g=weight.round(2))


def _simulated_cod() -> pd.DataFrame:
    """The shared stand-in, and ten more years that repeat earlier cod and have no stomachs."""
    cod = stand_ins.bifrost_cod()
    later = cod.drop(columns=["svalbard", "consumption_kg"]).assign(year=cod["year"] + 10)
    return _with_later_years(cod, later)


def _simulated_official() -> pd.DataFrame:
    """Made-up advice: a quarter of the maturing biomass above 600 thousand tonnes."""
    autumn = stand_ins.capelin_maturing().query("year >= 2010")
    catch = (autumn["maturing_biomass_kt"] - 600).clip(lower=0) / 4
    return pd.DataFrame({"year": autumn["year"] + 1, "advice_kt": catch.round()})


def _template() -> Tables:
    return {
        "survey": _simulated_survey().query("2009 < year < 2012"),
        "cod": _simulated_cod().query("2000 < year < 2013 and 2 < age < 8"),
        "capelin": stand_ins.capelin_maturing().query("1999 < year < 2010"),
        "temperature": stand_ins.kola().query("2000 < year < 2013"),
        "official": _simulated_official().query("year < 2013"),
    }


def _check(tables: Tables, parameters: Mapping[str, Any]) -> list[str]:
    survey, cod = tables["survey"], tables["cod"]
    consumption.require_size(cod, "cod")
    if (count := len(tables.get("official", ()))) > MOST_HINDCAST_YEARS:
        raise InputError(
            f'The table "official" has {count} years, and the limit is {MOST_HINDCAST_YEARS}.'
        )
    cut, steepness = parameters.get("maturing_length_cm", 14.0), parameters.get("steepness")
    maturing = maturation.maturing_biomass(survey, cut, steepness)
    if not maturing["maturing_biomass_kt"].max() <= MOST_BIOMASS_KT:
        raise InputError(
            f"The survey's maturing biomass is above the limit of {MOST_BIOMASS_KT:,.0f} thousand "
            "tonnes. Numbers are in billions, and weights in grams."
        )
    assessment = advice.Assessment(cod, maturing, tables.get("capelin"))
    year = assessment.latest_year() if parameters.get("year") is None else parameters["year"]
    october_kt = assessment.season(year).october_kt
    warnings = _survey_warnings(survey[survey["year"] == year - 1], october_kt, cut, steepness)
    warnings += _fit_warnings(assessment, year)
    if "capelin" in tables:
        both = tables["capelin"].merge(maturing, on="year", suffixes=("", "_survey"))
        ratio = both["maturing_biomass_kt_survey"] / both["maturing_biomass_kt"]
        if differing := both.loc[
            ((ratio - 1).abs() > 0.05) & (both["year"] < year), "year"
        ].tolist():
            warnings.append(
                f'The maturing biomass in "capelin" differs by over 5 % from the survey\'s in '
                f'{listing(differing)}. The fits use "capelin", and the projections the survey.'
            )
    risk, simulations = parameters.get("risk", 0.05), parameters.get("simulations", 50_000)
    if simulations * min(risk, 1 - risk) < FEWEST_IN_THE_TAIL:
        warnings.append(
            f"At this risk the advice rests on fewer than {FEWEST_IN_THE_TAIL} of the simulations. "
            "Raise simulations."
        )
    return warnings


def _survey_warnings(
    rows: pd.DataFrame, october_kt: float, cut: float, steepness: float | None
) -> list[str]:
    warnings, fish = [], rows[rows["numbers_billions"] > 0]
    if october_kt == 0:
        warnings.append(
            f"The survey found no maturing fish. Is maturing_length_cm = {cut:g} right?"
        )
    elif fish["length_cm"].min() > cut:
        warnings.append(
            f"Every surveyed fish is longer than maturing_length_cm = {cut:g}, and counts as maturing."
        )
    if steepness is None and (fish["length_cm"] == cut).any():
        warnings.append(
            f"A length group is centred on {cut:g} cm, so half of it counts as maturing. If "
            "length_cm holds the groups' lower ends, add half a group to it."
        )
    if fish.loc[fish["length_cm"] >= cut, "weight_g"].eq(0).any():
        warnings.append(
            "Some maturing fish in the survey have a weight_g of 0, and add no biomass."
        )
    return warnings


def _fit_warnings(assessment: advice.Assessment, year: int) -> list[str]:
    """Stomachs that go unused, and ages that are missing, in the winters before the year."""
    warnings, cod, winters = [], assessment.cod, assessment.winters(year)
    sampled = cod.loc[cod["consumption_kg"].notna() & (cod["year"] < year), "year"]
    if unused := np.setdiff1d(sampled, winters.years).tolist():
        warnings.append(
            f"Left out of the fit: {listing(unused)}. A winter needs svalbard and consumption_kg at "
            "every age, and maturing fish in the autumn before."
        )
    return warnings + consumption.absent_ages(cod, winters)


INPUTS = Inputs(
    (
        Source(
            "survey",
            SURVEY,
            upstream.capelin_survey,
            _simulated_survey,
            credit="the autumn acoustic survey of capelin, from the R package bifrost",
        ),
        Source(
            "cod",
            COD,
            _real_cod,
            _simulated_cod,
            credit=f"{consumption.COD_CREDIT}; and for later years the 2020 cod assessment",
        ),
        Source("capelin", consumption.CAPELIN, required=False),
        Source(
            "temperature",
            Schema((YEAR, dataclasses.replace(TEMPERATURE, gaps=True)), key=("year",)),
            upstream.kola,
            stand_ins.kola,
            required=False,
            credit="the Kola section's annual mean",
        ),
        Source(
            "official",
            OFFICIAL,
            _real_official,
            _simulated_official,
            required=False,
            credit="the catch advised by ICES, as reported by it, by the Institute of Marine "
            "Research and in the press; data/capelin_advice.csv has the source of each row",
        ),
    ),
    check=_check,
    template=_template,
    template_parameters={"bootstrap": 40, "simulations": 10_000},
)
