"""The table of ``functional-response``."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from helpers.data import consumption
from helpers.data.schema import Schema
from helpers.data.simulate import stand_ins
from helpers.data.sources import Inputs, Source, Tables
from helpers.models import response
from helpers.words import listing

CREDIT = (
    "the assessment's capelin eaten per cod in January–March, and the previous autumn's capelin "
    "above 14 cm, both from the R package bifrost"
)


def simulated() -> pd.DataFrame:
    """The stand-in."""
    return consumption.per_cod(stand_ins.bifrost_cod(), stand_ins.capelin_maturing())


def small(table: pd.DataFrame) -> Tables:
    """Enough of a table for a template."""
    return {"consumption": table.query("year > 1994 and age < 5")}


def check(tables: Tables, parameters: Mapping[str, Any]) -> list[str]:
    """Every age needs enough years to fit, and a column that never varies cannot show an effect."""
    consumption.require_size(tables["consumption"], "consumption")
    training, _ = response.split(tables["consumption"], parameters.get("train_until"))
    constant = training.drop(columns="year").groupby("age").nunique() == 1
    return [
        f'The column "{column}" is the same in all the fitted years at '
        f"{listing(f'age {age}' for age in constant.index[same])}, so the fits there can learn "
        "nothing from it."
        for column, same in constant.items()
        if same.any()
    ]


SCHEMA = Schema(consumption.PER_PREDATOR, key=("age", "year"))
INPUTS = Inputs(
    (Source("consumption", SCHEMA, consumption.real_per_cod, simulated, credit=CREDIT),),
    check=check,
    template=lambda: small(simulated()),
)
