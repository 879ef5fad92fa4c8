"""The tables of the chapter on diet in the fjords."""

from collections.abc import Mapping
from typing import Any

from helpers.chapters.fjord_diet import layouts
from helpers.data.simulate.fjords import baltic, tables
from helpers.data.sources import Inputs, Source, Tables
from helpers.models.fjords.checks import FOR_TONNES


def _check(given: Tables, parameters: Mapping[str, Any]) -> list[str]:
    warnings = layouts.checked(given, parameters)
    from helpers.models.fjords.components import check_models  # a faulty table need not await it

    survey = layouts.survey(given, parameters)
    feeding = [of for of in survey.densities if of != "all"]
    check_models(survey, feeding, ["occurrence"] * survey.occurrence_varies + ["weight"])
    return warnings


BALTIC = Source(
    "baltic",
    real=baltic.real,
    simulated=baltic.stand_in,
    credit="Baltic cod and flounder stomachs, from github.com/maxlindmark/cod-interactions",
)
INPUTS = Inputs(
    (*tables.sources(optional=FOR_TONNES), BALTIC),
    check=_check,
    template=tables.template,
    prepare=layouts.arranged,
)
