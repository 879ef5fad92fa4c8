"""The tables of the chapter on consumption in the fjords."""

from collections.abc import Mapping
from typing import Any

from helpers.chapters.fjord_diet import layouts
from helpers.data import coastal_survey
from helpers.data.simulate.fjords import tables
from helpers.data.sources import Inputs, Source, Tables
from helpers.errors import InputError
from helpers.models.fjords.checks import CATCHES, check_catches


def _prepare(given: Tables, parameters: Mapping[str, Any]) -> tuple[Tables, list[str]]:
    if "reach_km" not in parameters:  # the notebook of release 0.1.0 takes three tables, no more
        given = {name: table for name, table in given.items() if name != COASTAL.name}
    elif "grid" not in given and not parameters["reach_km"]:
        raise InputError(
            'The table "grid" is missing, and tonnes are sums over its cells. Give it with '
            "`-p grid FILE`, or cover the sea within 30 km of a haul with `-p reach_km 30`."
        )
    return layouts.arranged(given, parameters)


def _check(given: Tables, parameters: Mapping[str, Any]) -> list[str]:
    warnings = layouts.checked(given, parameters)
    warnings += check_catches(given["hauls"], given["grid"], parameters["bootstrap"])
    from helpers.models.fjords.components import check_models  # a faulty table need not await it

    caught = [of for of, column in CATCHES.items() if column in given["hauls"]]
    pooled = parameters.get("pool_predators", False)
    check_models(layouts.survey(given, parameters), caught, ["weight"], pooled)
    return warnings


COASTAL = Source(
    "coastal",
    real=coastal_survey.in_fjords,
    credit="cod in the Norwegian coastal survey, from github.com/pbs-assess/sdmTMB-teaching",
)
INPUTS = Inputs(
    (*tables.sources(), COASTAL), check=_check, template=tables.template, prepare=_prepare
)
