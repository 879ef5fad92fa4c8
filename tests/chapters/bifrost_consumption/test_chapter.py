import json

import pandas as pd
import pytest

from helpers import InputError
from helpers.chapters.bifrost_consumption.inputs import INPUTS
from helpers.data import consumption, loading


@pytest.mark.parametrize(
    ("chosen", "cod", "youngest"),
    [(None, "", 3), (None, "cod.csv", 0), (None, pd.DataFrame(), 0), (0, "", 0), (5, "cod.csv", 5)],
)
def test_young_cod_are_left_out_of_the_books_own_table_alone(chosen, cod, youngest):
    assert consumption.youngest_age(chosen, cod) == youngest


def test_the_check_looks_at_the_ages_that_will_be_fitted():
    tables = dict(INPUTS.template())
    cod = tables["cod"]
    tables["cod"] = cod.assign(consumption_kg=cod["consumption_kg"].mask(cod["age"] == 3))
    with pytest.raises(InputError, match="Too few years"):
        loading.load(INPUTS, tables)
    assert not loading.load(INPUTS, tables | {"youngest_age": 4}).warnings
    with pytest.raises(InputError, match="oldest cod are of age 7"):
        loading.load(INPUTS, tables | {"youngest_age": 8})


@pytest.mark.slow
def test_an_impossible_meal_is_shown_and_can_be_left_out(barents, tmp_path):
    tables = dict(INPUTS.template())
    cod = tables["cod"] = tables["cod"].assign(suitability=0.5)
    cod.loc[(cod["year"] == 2003) & (cod["age"] == 3), "consumption_kg"] = 15
    given = {"youngest_age": 4, "response": "type3", "bootstrap": 10}
    for name, table in tables.items():
        table.to_csv(given.setdefault(name, tmp_path / f"{name}.csv"), index=False)
    flags = [part for pair in given.items() for part in ("-p", *pair)]
    barents("run", "bifrost-consumption", *flags, "--out", tmp_path / "out")
    results = json.loads((tmp_path / "out/results.json").read_bytes())
    values = results["values"]
    assert (values["impossible.cells"], values["impossible.fitted"]) == (1, 0)
    assert values["all_ages.c_max"] > 1.5 * values["c_max"]
    assert any("could digest" in warning for warning in results["warnings"])
