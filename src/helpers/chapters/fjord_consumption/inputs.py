"""The tables of the chapter on consumption in the fjords."""

from collections.abc import Mapping
from typing import Any

from helpers.data.simulate.fjords import tables
from helpers.data.sources import Inputs, Tables
from helpers.models.fjords.checks import check_catches, check_survey


def _check(given: Tables, parameters: Mapping[str, Any]) -> list[str]:
    hauls, stomachs, grid = given["hauls"], given["stomachs"], given["grid"]
    warnings = check_survey(hauls, stomachs, grid, parameters["prey"], parameters["predator"])
    return warnings + check_catches(hauls, grid, parameters["bootstrap"])


INPUTS = Inputs(tables.SOURCES, check=_check, template=tables.template)
