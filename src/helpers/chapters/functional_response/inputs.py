"""The table of ``functional-response``."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import pandas as pd

from helpers.chapters.functional_response.ages import at
from helpers.data import consumption
from helpers.data.schema import Schema
from helpers.data.simulate import stand_ins
from helpers.data.sources import Inputs, Source, Tables
from helpers.models import response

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


def one_series(tables: Tables, _: Mapping[str, Any]) -> tuple[Tables, list[str]]:
    """A table without ages is one series, whose results are those of age 0."""
    table = tables["consumption"]
    return {"consumption": table if "age" in table else table.assign(age=0)}, []


def check(tables: Tables, parameters: Mapping[str, Any]) -> list[str]:
    """Every age needs enough years to fit, and a column that never varies cannot show an effect."""
    consumption.require_size(tables["consumption"], "consumption")
    training, _ = response.split(tables["consumption"], parameters.get("train_until"))
    constant = training.drop(columns="year").groupby("age").nunique() == 1
    return [
        f'The column "{column}" is the same in all the fitted years'
        f"{at(constant.index[same], constant.index)}, so the fits can learn nothing from it."
        for column, same in constant.items()
        if same.any()
    ]


_TRIALS = (
    "If the rows are feeding trials, they do not suit this chapter: use `feeding-trials`, which "
    "takes replicates, zeros and prey that run out."
)
_CHANGES: dict[str, dict[str, Any]] = {
    "year": {"if_absent": _TRIALS},
    "age": {"optional": True, "help": "Age of the predator; leave it out for a single series"},
    "consumption": {
        "if_zero": "It fits logarithms. Counts of prey eaten belong in `feeding-trials`."
    },
}
COLUMNS = tuple(
    dataclasses.replace(column, **_CHANGES.get(column.name, {}))
    for column in consumption.PER_PREDATOR
)
SCHEMA = Schema(COLUMNS, key=("age", "year"))
INPUTS = Inputs(
    (Source("consumption", SCHEMA, consumption.real_per_cod, simulated, credit=CREDIT),),
    prepare=one_series,
    check=check,
    template=lambda: small(simulated()),
)
