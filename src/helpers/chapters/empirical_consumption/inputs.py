"""The tables of ``empirical-consumption``."""

import functools
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from helpers.chapters.empirical_consumption import layouts
from helpers.data import consumption, upstream
from helpers.data.catalog import Unavailable
from helpers.data.schema import AGE, AREA, TEMPERATURE, YEAR, Column, Schema
from helpers.data.simulate import stand_ins, stomach_survey
from helpers.data.sources import Inputs, Source, Tables
from helpers.errors import InputError
from helpers.models import evacuation
from helpers.models.columns import describe
from helpers.models.evacuation.digestion import TESTED_TEMPERATURES
from helpers.models.evacuation.totals import CELL

MOST_AREAS = 200

_AREA, _AGE = (replace(column, optional=True) for column in (AREA, AGE))
_WEIGHT = Column("weight_g", "Body weight", unit="g", above=0, usual=(20, 30_000))
_STOMACH = Column("stomach_g", "Whole content; 0 if empty", unit="g", at_least=0, usual=(0, 2000))
_extra = functools.partial(Column, optional=True, gaps=True)
GROUPS = Schema(
    (
        YEAR,
        _AREA,
        _AGE,
        Column("length_class", "Name of the length class", "label"),
        Column("share", "The class's share of the cod of this age and area", at_least=0, at_most=1),
        _WEIGHT,
        _STOMACH,
        Column("prey_fraction", "The prey's share of the stomach content", at_least=0, at_most=1),
    ),
    key=(*CELL, "length_class"),
)
STOMACHS = Schema(
    (
        YEAR,
        _AREA,
        Column("haul", "Name of the haul, for the bootstrap", "label", optional=True),
        _AGE,
        Column("length_cm", "Body length", unit="cm", above=0, usual=(5, 150)),
        _WEIGHT,
        replace(_STOMACH, optional=True, gaps=True),
        _extra(
            "prey_g", "The prey, or the item; or give a column for each prey", unit="g", at_least=0
        ),
        _extra(
            "stomach_id",
            "With a row for each item: name of the fish",
            "label",
            aliases=("fish_id",),
        ),
        _extra(
            "prey_group",
            "With a row for each item: what it is; blank if empty",
            "label",
            aliases=("prey_species", "prey_name", "prey_item"),
        ),
        _extra("species", "The predator", "label"),
    ),
    open=True,
    closed_by=("prey_g",),
)
_NUMBERS = Column(
    "numbers_millions", "Cod during the overlap", unit="millions", at_least=0, usual=(0, 20_000)
)
ABUNDANCE = Schema((YEAR, _AREA, _AGE, _NUMBERS), key=tuple(CELL))
_MONTH = Column("month", "A month of the overlap", "integer", at_least=1, at_most=12, optional=True)
TEMPERATURES = Schema((YEAR, _AREA, _MONTH, TEMPERATURE), key=("year", "area", "month"))


def _cod() -> pd.DataFrame:
    try:
        return upstream.bifrost_cod()
    except Unavailable:  # the source "assessment" then announces the stand-in
        return stand_ins.bifrost_cod()


def _simulated(name: str, schema: Schema, credit: str) -> Source:
    return Source(
        name, schema, simulated=lambda: stomach_survey.simulate(_cod())[name], credit=credit
    )


def _baltic() -> pd.DataFrame:
    """The Baltic cod as a table of stomachs, with the isopod Saduria as the prey."""
    cod = upstream.baltic_stomachs().query("species == 'Cod'")
    food = cod.filter(regex="_tot$").drop(columns="non_bio_tot")
    names = {
        "haul_id": "haul",
        "pred_length_cm": "length_cm",
        "pred_weight_g": "weight_g",
        "saduria_entomon_tot": "prey_g",
    }
    return cod[[*names, "temperature"]].rename(columns=names).assign(stomach_g=food.sum(axis=1))


def _check(tables: Tables, parameters: Mapping[str, Any]) -> list[str]:
    groups = tables["groups"] if "groups" in tables else evacuation.group_means(tables["stomachs"])
    consumption.require_size(groups, "groups" if "groups" in tables else "stomachs")
    if groups["area"].nunique() > MOST_AREAS:
        raise InputError(
            f"The stomachs come from {groups['area'].nunique()} areas, and the limit is {MOST_AREAS}."
        )
    abundance, temperature = tables["abundance"], tables["temperature"]
    cells = evacuation.consumption(groups, abundance, temperature)
    warnings = []
    joined = abundance[abundance["numbers_millions"] > 0].merge(
        cells[[*CELL, "tonnes"]], how="left"
    )
    if len(unsampled := joined.loc[joined["tonnes"].isna(), CELL]):
        warnings.append(
            f"There are cod but no stomachs in {describe(unsampled)}. The totals leave these cod out."
        )
    used = temperature.merge(cells[["year", "area"]].drop_duplicates())
    if len(outside := used[~used["temperature"].between(*TESTED_TEMPERATURES)]):
        warnings.append(
            "The evacuation model was measured at {:g}–{:g} °C, ".format(*TESTED_TEMPERATURES)
            + f"and is extrapolated to {describe(outside)}."
        )
    if used.groupby(["year", "area"])["month"].agg(frozenset).nunique() > 1:
        warnings.append(
            "The months with a temperature differ between years or areas. Each uses those that it has."
        )
    if np.median(groups["stomach_g"] / groups["weight_g"]) > 0.3:
        warnings.append(
            "The stomachs weigh over 30 % of the fish. Are both stomach_g and weight_g in grams?"
        )
    return warnings


INPUTS = Inputs(
    (
        Source("groups", GROUPS),
        _simulated("stomachs", STOMACHS, "a made-up winter survey"),
        _simulated("abundance", ABUNDANCE, "the assessment's cod, split into made-up areas"),
        _simulated("temperature", TEMPERATURES, "made-up monthly means"),
        Source(
            "census",
            simulated=lambda: stomach_survey.census(_cod()),
            credit="the same made-up sea, with a thousand hauls in each area",
        ),
        Source(
            "assessment",
            real=upstream.bifrost_cod,
            simulated=stand_ins.bifrost_cod,
            credit=consumption.COD_CREDIT,
        ),
        Source(
            "baltic",
            real=_baltic,
            credit="Baltic cod stomachs, from the repository maxlindmark/cod-interactions",
        ),
    ),
    one_of=("groups", "stomachs"),
    prepare=layouts.prepare,
    check=_check,
    template=lambda: stomach_survey.simulate(stand_ins.bifrost_cod(), years=2, hauls=4),
)
