"""The chapter's tables, and its run on tables that are not the book's."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from helpers.chapters.survey_index.area import usual_cells
from helpers.chapters.survey_index.setup import arrange
from helpers.data import survey_hauls
from helpers.data.simulate import moving_stock
from helpers.errors import InputError

HAULS, GRID = moving_stock.hauls(), moving_stock.grid()
DEFAULTS = {
    "formula": "density ~ 0 + factor(year)",
    "family": "tweedie",
    "time": "year",
    "prey": "",
}


def each(**columns):
    return GRID.merge(pd.DataFrame(columns), how="cross")


def load(**given):
    parameters = DEFAULTS | {"data": HAULS, "grid": GRID, "spacing_km": 80} | given
    tables = {k: v for k, v in parameters.items() if isinstance(v, pd.DataFrame)}
    return arrange(tables, parameters)


def run(barents, folder, **given):
    for name, table in given.items():
        if isinstance(table, pd.DataFrame):
            given[name] = folder / f"{name}.csv"
            table.to_csv(given[name], index=False, sep=";", decimal=",")
    flags = [word for pair in given.items() for word in ("-p", *pair)]
    barents("run", "survey-index", *flags, "--out", folder / "out")
    return json.loads((folder / "out" / "results.json").read_bytes())


def test_the_real_hauls_and_their_area(mirror, reference):
    hauls, folder = survey_hauls.winter_hauls(), reference / "spatial" / "barents-cod"
    expected = pd.read_csv(folder / "data.csv")[["year", "cod_per_km2", "capelin"]]
    np.testing.assert_allclose(hauls[["year", "density", "capelin"]], expected, 1e-4, 1e-3)
    assert len(usual_cells(hauls)) == pytest.approx(len(pd.read_csv(folder / "grid.csv")), rel=0.02)
    assert len(survey_hauls.autumn_hauls()) == 2455


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"grid": ""}, "need their own grid"),
        ({"time": ""}, "column that holds the year"),
        ({"time": "season"}, 'no column "season"'),
        ({"grid": each(survey=[1, 2])}, 'once for each "survey"'),
        ({"grid": each(year=[1990, 1991])}, "none of the hauls' years"),
        ({"grid": GRID.assign(X=GRID.X + 5000)}, "grid: .*outside the mesh"),
        ({"prey": "herring"}, 'prey: .*no column "herring"'),
        ({"prey": "capelin", "family": "gaussian"}, "needs densities"),
        ({"prey": "capelin", "data": HAULS.assign(capelin=0)}, "prey: .*always 0"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(InputError, match=message):
        load(**given)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"grid": each(year=range(2021, 2026))}, "no cells in 2020"),
        ({"grid": each(year=range(2020, 2026)).query("X < 400 or year > 2020")}, "area differs"),
        ({"official": moving_stock.official().head(2)}, "too few to compare"),
        ({"grid": GRID.eval("cell_km2 = 1e6 * cell_km2")}, "another unit"),
        ({"formula": "density ~ 1", "yearly": "off"}, "cannot follow the stock"),
        ({"formula": "log1p(density) ~ factor(year)", "family": "gaussian"}, "sum of logs"),
    ],
)
def test_warnings(given, message):
    (warning,) = load(**given).warnings
    assert message in warning


def test_a_year_as_a_factor_of_text_and_under_another_header():
    hauls = HAULS.assign(year=HAULS.year.astype(str).astype("category"))
    survey = load(data=hauls, grid=each(Year=range(2020, 2026)))
    assert survey.area_km2.to_dict() == dict.fromkeys(range(2020, 2026), 240_000)
    assert not survey.warnings


@pytest.mark.slow
def test_a_delta_model_with_an_offset_gives_sdmtmbs_index(barents, tmp_path):
    folder = (
        Path(__file__).parents[2] / "models" / "spatial" / "reference" / "sim-delta-gamma-offset"
    )
    summary = json.loads((folder / "summary.json").read_text())
    given = {name: folder / summary[name] for name in ("data", "grid", "vertices", "triangles")}
    given |= {name: summary[name] for name in ("formula", "family", "offset")}
    values = run(barents, tmp_path, **given, yearly="off")["values"]
    assert values["log_likelihood"] == pytest.approx(summary["logLik"], abs=0.01)
    assert values["rho"] is None
    expected, table = (
        pd.read_csv(folder / "index.csv"),
        pd.read_csv(tmp_path / "out/tables/index.csv"),
    )
    np.testing.assert_allclose(table["index"], expected.index_bias_corrected, rtol=1e-4)
    assert values["2022.index_uncorrected"] == pytest.approx(expected["index"][1], rel=1e-4)


@pytest.mark.slow
def test_years_with_no_catch_and_with_no_survey(barents, tmp_path):
    hauls = HAULS.query("year != 2023").eval("density = density * (year != 2021)")
    results = run(
        barents,
        tmp_path,
        data=hauls.rename(columns={"capelin": "<b>$sild$</b>"}),
        grid=each(year=range(2020, 2026)),
        official=moving_stock.official(),
        prey="<b>$sild$</b>",
        yearly="ar1",
        spacing_km=80,
    )
    values, warnings = results["values"], " ".join(results["warnings"])
    assert (values["2021.index"], values["2021.log_se"], values["2023.index"]) == (0, None, None)
    assert "index of 2021: nothing was caught" in warnings
    assert "index of 2023: no hauls" in warnings
    assert "overlap.2021.estimate" not in values
    assert 0 < values["overlap.2022.low"] < values["overlap.2022.high"] < 1
    assert "<b>$sild$</b>" not in (tmp_path / "out" / "survey-index.html").read_text("utf-8")
