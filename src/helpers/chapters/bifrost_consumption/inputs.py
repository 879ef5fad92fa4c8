"""The tables of ``bifrost-consumption``."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from helpers.data import consumption, upstream
from helpers.data.simulate import stand_ins
from helpers.data.sources import Inputs, Source, Tables
from helpers.models import bifrost
from helpers.words import listing

COD = Source(
    "cod",
    consumption.COD,
    upstream.bifrost_cod,
    stand_ins.bifrost_cod,
    credit=consumption.COD_CREDIT,
)
CAPELIN = Source(
    "capelin",
    consumption.CAPELIN,
    upstream.capelin_maturing,
    stand_ins.capelin_maturing,
    credit=consumption.CAPELIN_CREDIT,
)


def _check(tables: Tables, parameters: Mapping[str, Any]) -> list[str]:
    cod = tables["cod"]
    consumption.require_size(cod, "cod")
    cod = cod[cod["age"] >= consumption.checked_youngest_age(cod, parameters)]
    winters = bifrost.winters(cod, tables["capelin"])
    curve = {name: parameters[name] for name in ("shape", "rate") if name in parameters}
    for each in (winters, replace(winters, given_suitability=None)):  # the chapter fits both
        each.require_predation(bifrost.Settings(**curve))
    warnings = []
    if winters.left_out:
        warnings.append(
            f"Left out of the fit: {listing(winters.left_out)}. A year needs consumption_kg at "
            "every age, and capelin in the autumn before."
        )
    return warnings + consumption.absent_ages(cod, winters)


def _template() -> Tables:
    return {
        "cod": stand_ins.bifrost_cod().query("year > 1998 and 2 < age < 8"),
        "capelin": stand_ins.capelin_maturing().query("1997 < year < 2010"),
    }


INPUTS = Inputs(
    (COD, CAPELIN), check=_check, template=_template, template_parameters={"bootstrap": 50}
)
