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
from helpers.models import advice, bifrost, maturation
from helpers.models.advice.draws import METHODS
from helpers.words import listing, named_ages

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
_LOOSER: dict[str, dict[str, Any]] = {
    "svalbard": {"gaps": True},
    "consumption_kg": {"gaps": True, "optional": True},
    "f": {"optional": True},
    "m": {"optional": True},
}
COD = dataclasses.replace(
    consumption.COD,
    columns=tuple(
        dataclasses.replace(column, **_LOOSER.get(column.name, {}))
        for column in consumption.COD.columns
    ),
)
PARAMETER_DRAWS = Schema(
    (
        Column(
            "c_max", "Most that is eaten a month per unit of ability", at_least=0, usual=(0.01, 50)
        ),
        Column(
            "c_half",
            "Biomass at which half of that is eaten; under type III, not its square",
            unit="kt",
            above=0,
            usual=(0.1, 10_000),
            if_zero="For no slowing at all, write a small number such as 0.001.",
        ),
        Column("steepness", "Slope of maturation, per cm", above=0, optional=True, aliases=("p1",)),
        Column(
            "maturing_length_cm",
            "Length at which half mature",
            unit="cm",
            above=0,
            usual=(3, 50),
            optional=True,
            aliases=("p2", "l50"),
        ),
    )
)
AUTUMN = Schema(
    (
        Column(
            "autumn_mortality",
            "Capelin's mortality per month, October to December",
            at_least=-1,
            at_most=3,
            usual=(0, 0.4),
        ),
    )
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


def _real_cod() -> pd.DataFrame:
    fitted, later = upstream.bifrost_cod(), upstream.cod_assessment()
    return pd.concat([fitted, later[later["year"] > fitted["year"].max()]], ignore_index=True)


def _real_official() -> pd.DataFrame:
    """The years that the real cod reach. Without those, the real advice compares with nothing."""
    official = upstream.capelin_advice()
    return official[official["year"] <= _real_cod()["year"].max()]


def _template() -> Tables:
    return {
        "survey": stand_ins.capelin_survey().query("2009 < year < 2012"),
        "cod": stand_ins.cod_with_later_years().query("2000 < year < 2013 and 2 < age < 8"),
        "capelin": stand_ins.capelin_maturing().query("1999 < year < 2010"),
        "temperature": stand_ins.kola().query("2000 < year < 2013"),
        "official": stand_ins.capelin_advice().query("year < 2013"),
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
    assessment = advice.Assessment.from_tables(
        tables,
        youngest_age=consumption.checked_youngest_age(cod, parameters),
        maturing_length_cm=cut,
        steepness=steepness,
        settings=bifrost.Settings(
            **{k: parameters[k] for k in ("shape", "rate") if k in parameters}
        ),
        method=METHODS[parameters.get("projection", "book")],
    )
    lacking = [f'"{name}"' for name in ("f", "m") if name not in cod]
    if lacking and (assessment.fitted or not assessment.method.steady_cod):
        raise InputError(
            f'The table "cod" lacks {listing(lacking)}, the fishing and natural mortality per year. '
            "Only the projection captool with parameter_draws does without them."
        )
    year = assessment.latest_year() if parameters.get("year") is None else parameters["year"]
    october_kt = assessment.season(year).october_kt
    used = assessment.maturing_length_cm, assessment.steepness
    warnings = _survey_warnings(survey[survey["year"] == year - 1], october_kt, *used)
    if assessment.fitted:
        warnings += _fit_warnings(assessment, year)
    else:
        warnings += _unfitted_warnings(assessment, year, parameters)
    warnings += _draw_warnings(assessment)
    if "capelin" in tables and assessment.fitted:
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


def _draw_warnings(assessment: advice.Assessment) -> list[str]:
    warnings, survey = [], assessment.survey
    if assessment.method.survey_by_age and survey is not None and "age" not in survey:
        warnings.append(
            'The survey has no "age", so the whole stock gets one error. CapTool gives each age '
            "its own, and they partly cancel."
        )
    if assessment.autumn is not None and (assessment.autumn["autumn_mortality"] < 0).any():
        warnings.append("Some values of autumn_mortality are negative, so the stock then grows.")
    return warnings


def _unfitted_warnings(
    assessment: advice.Assessment, year: int, parameters: Mapping[str, Any]
) -> list[str]:
    """Cod that the fishing year lacks, and parameters that a table of draws overrules."""
    warnings, cod = [], assessment.cod
    last = cod["age"][cod["year"] == cod["year"][cod["year"] < year].max()]
    ages = assessment.season(year).ages
    if absent := np.setdiff1d([*last, *range(ages.min(), ages.max())], ages).tolist():
        warnings.append(
            f"The cod table has no {named_ages(absent, [])} in {year}, so those cod eat nothing "
            "here, and the advice may be too high. Add their rows."
        )
    drawn = pd.concat([assessment.parameter_draws, assessment.autumn]).columns
    defaults = {"maturing_length_cm": 14.0, "steepness": None}
    defaults["autumn_mortality"] = bifrost.Settings().autumn_mortality
    for name, default in defaults.items():
        if name in drawn and parameters.get(name, default) != default:
            warnings.append(f"The parameter {name} is not used, because a table has draws of it.")
    return warnings


def _fit_warnings(assessment: advice.Assessment, year: int) -> list[str]:
    """Stomachs that go unused, and ages that are missing, in the winters before the year."""
    warnings, cod, winters = [], assessment.cod, assessment.winters(year)
    winters.require_predation(assessment.settings)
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
            stand_ins.capelin_survey,
            credit="the autumn acoustic survey of capelin, from the R package bifrost",
        ),
        Source(
            "cod",
            COD,
            _real_cod,
            stand_ins.cod_with_later_years,
            credit=f"{consumption.COD_CREDIT}; and for later years the 2020 cod assessment",
        ),
        Source("capelin", consumption.CAPELIN, required=False),
        Source("parameter_draws", PARAMETER_DRAWS, required=False),
        Source("autumn", AUTUMN, required=False),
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
            stand_ins.capelin_advice,
            required=False,
            credit="the catch advised by ICES, as reported by it, by the Institute of Marine "
            "Research and in the press; data/capelin_advice.csv has the source of each row",
        ),
    ),
    check=_check,
    template=_template,
    template_parameters={"bootstrap": 40, "simulations": 10_000},
)
