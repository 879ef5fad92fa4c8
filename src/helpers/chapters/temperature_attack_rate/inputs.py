"""The table of ``temperature-attack-rate``."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from helpers.chapters.functional_response import inputs as functional_response
from helpers.chapters.functional_response.ages import at
from helpers.data import consumption, upstream
from helpers.data.schema import TEMPERATURE, Schema
from helpers.data.simulate import stand_ins
from helpers.data.sources import Inputs, Source, Tables
from helpers.models import response
from helpers.models.columns import describe
from helpers.models.response.fitting import require_within


def _real() -> pd.DataFrame:
    return consumption.real_per_cod().merge(upstream.kola())


def _simulated() -> pd.DataFrame:
    return functional_response.simulated().merge(stand_ins.kola())


def _check(tables: Tables, parameters: Mapping[str, Any]) -> list[str]:
    warnings = functional_response.check(tables, parameters)
    table = tables["consumption"]
    limits = response.temperature_limits(
        table["temperature"], parameters.get("t_min"), parameters.get("t_max")
    )
    training, later = response.split(table, parameters.get("train_until"))
    require_within(training["temperature"].to_numpy(), limits)
    outside = later.loc[~later["temperature"].between(*limits, inclusive="neither"), ["year"]]
    if len(outside):
        warnings.append(
            f"The temperature is outside t_min and t_max in {describe(outside.drop_duplicates())}, "
            "so the model predicts no consumption there."
        )
    distinct = training.groupby("age")["temperature"].nunique()
    if ages := distinct.index[distinct == 2].tolist():
        warnings.append(
            f"The fitted years have only two temperatures{at(ages, distinct.index)}, which cannot "
            "give the shape of the attack rate between them."
        )
    return warnings


SCHEMA = Schema((*functional_response.COLUMNS, TEMPERATURE), key=("age", "year"))
CREDIT = f"{functional_response.CREDIT}; and the Kola section's annual mean temperature"
INPUTS = Inputs(
    (Source("consumption", SCHEMA, _real, _simulated, credit=CREDIT),),
    prepare=functional_response.one_series,
    check=_check,
    template=lambda: functional_response.small(_simulated()),
)
