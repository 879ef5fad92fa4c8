"""The tables of the chapter on diet in the fjords."""

from collections.abc import Mapping
from typing import Any

from helpers.data.simulate.fjords import baltic, tables
from helpers.data.sources import Inputs, Source, Tables
from helpers.models.fjords.checks import check_survey


def _check(given: Tables, parameters: Mapping[str, Any]) -> list[str]:
    return check_survey(
        given["hauls"], given["stomachs"], given["grid"], parameters["prey"], parameters["predator"]
    )


BALTIC = Source(
    "baltic",
    real=baltic.real,
    simulated=baltic.stand_in,
    credit="Baltic cod and flounder stomachs, from github.com/maxlindmark/cod-interactions",
)
INPUTS = Inputs((*tables.SOURCES, BALTIC), check=_check, template=tables.template)
