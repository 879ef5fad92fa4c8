"""The chapter on tables that are not the book's."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from helpers.chapters.spatial_models.setup import arrange
from helpers.data import loading
from helpers.data.simulate import trawl_survey
from helpers.errors import InputError
from helpers.models import spatial

DEFAULTS = {"formula": "density ~ s(log(depth), k=3) + (1 | year)", "family": "tweedie"}
GRID = trawl_survey.grid(20)


def load(**given):
    parameters = DEFAULTS | given
    return arrange(loading.load(loading.inputs_of("spatial-models"), parameters).tables, parameters)


def in_degrees(table, swap=False):
    lon, lat = spatial.Projection(20, 72).to_degrees(table.X, table.Y)
    return table.drop(columns=["X", "Y"]).assign(lon=lat if swap else lon, lat=lon if swap else lat)


def mesh_tables(mesh):
    return {
        "vertices": pd.DataFrame(mesh.vertices, columns=["x", "y"]),
        "triangles": pd.DataFrame(mesh.triangles, columns=["v0", "v1", "v2"]),
    }


def run(folder, tables, **parameters):
    for name, table in tables.items():
        parameters[name] = folder / f"{name}.csv"
        table.to_csv(parameters[name], index=False, sep=";", decimal=",", encoding="utf-16")
    flags = [str(word) for pair in parameters.items() for word in ("-p", *pair)]
    command = [Path(sys.executable).with_name("barents"), "run", "spatial-models", *flags]
    done = subprocess.run([*command, "--out", folder / "out"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    results = json.loads((folder / "out" / "results.json").read_bytes())
    return results, (folder / "out" / "spatial-models.html").read_text(encoding="utf-8")


def test_headers_as_people_write_them(survey):
    names = {"density": "Density (kg/km2)", "depth": "DEPTH", "lon": "Longitude", "lat": "Latitude"}
    setup = load(data=in_degrees(survey).rename(columns=names), grid=in_degrees(GRID))
    np.testing.assert_allclose(setup.observed, survey.density)
    distances = [np.hypot(table.X.diff(), table.Y.diff()) for table in (setup.data, survey)]
    np.testing.assert_allclose(*distances, rtol=1e-3)
    assert (setup.without, setup.warnings) == (["year"], [])


@pytest.mark.parametrize("factors", ["year,present", "year present", "['year', 'present']"])
def test_lists_of_factors(factors, survey):
    setup = load(data=survey, formula="density ~ year + present + depth", factors=factors)
    assert setup.categorical == {"year", "present"}


def test_x_and_y_may_be_variables(survey):
    data = in_degrees(survey).rename(columns={"density": "y", "depth": "x"})
    setup = load(data=data, formula="y ~ x")
    np.testing.assert_allclose(setup.used[["x", "y"]], survey[["depth", "density"]])
    assert setup.projection
    with pytest.raises(InputError, match="kept for the position"):
        load(data=data, formula="Y ~ noise")


def test_a_wider_grid_widens_the_mesh(survey):
    assert len(load(data=survey[survey.X < 100], grid=GRID).grid) == len(GRID)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (lambda s, m: {"data": in_degrees(s, swap=True)}, "lon and lat are swapped"),
        (
            lambda s, m: {"data": s.assign(X=s.X.mask(s.index < 3))},
            "3 of 400 rows have no position",
        ),
        (lambda s, m: {"data": s, "grid": GRID[["X", "Y"]]}, "held at its mean"),
        (lambda s, m: {"data": s, "grid": GRID.assign(X=GRID.X + 80), **m}, "outside the mesh"),
    ],
)
def test_warnings(given, message, survey, mesh):
    assert message in " ".join(load(**given(survey, mesh_tables(mesh))).warnings)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (lambda s, m: {"data": s.drop(columns="X")}, "X and Y in km, or lon and lat"),
        (lambda s, m: {"data": s.assign(X=s.X * 1000)}, "metres"),
        (lambda s, m: {"data": s, "grid": in_degrees(GRID)}, "in both alike"),
        (lambda s, m: {"data": in_degrees(s), "grid": in_degrees(GRID, True)}, "grid: .*swapped"),
        (lambda s, m: {"data": s, "vertices": m["vertices"]}, "both tables"),
        (lambda s, m: {"data": in_degrees(s), **m}, "projection is not known"),
        (lambda s, m: {"data": s.assign(X=s.X + 100), **m}, "outside the mesh"),
        (lambda s, m: {"data": s, "grid": GRID.assign(year=1999)}, "out of the grid"),
        (lambda s, m: {"data": s, "spacing_km": 0.01}, "limit of 20,000"),
        (lambda s, m: {"data": s, "crs": "EPSG:4326"}, "EPSG code of the projection"),
        (lambda s, m: {"data": s, "crs": "zone 33"}, "EPSG code of the projection"),
        (lambda s, m: {"data": s, "offset": "effort"}, 'no column "effort"'),
        (lambda s, m: {"data": s.astype(str).replace({"depth": {"140.0": "14O"}})}, '"14O"'),
    ],
)
def test_refusals(given, message, survey, mesh):
    with pytest.raises(InputError, match=message):
        load(**given(survey, mesh_tables(mesh)))


@pytest.mark.slow
def test_own_mesh_offset_and_odd_labels(survey, mesh, tmp_path):
    labels = {"beam": "<b>$å$</b>", "otter": "=1+1", "seine": "Кольский"}
    data = survey.assign(gear=survey.gear.map(labels), effort=survey.noise / 4)
    data.loc[:2, "depth"] = np.nan
    data["range_km"] = np.cos(np.arange(len(data)))  # a covariate with a parameter's name
    model = {"formula": "present ~ gear + year + range_km + s(depth, k=3)", "family": "binomial"}
    tables = {"data": data, "grid": GRID.assign(gear="=1+1"), **mesh_tables(mesh)}
    results, page = run(tmp_path, tables, **model, offset="effort", factors="year")
    fit = spatial.fit(data=data, mesh=mesh, **model, offset="effort", factors=["year"])
    expected = {"log_likelihood": fit.log_likelihood, "aic": fit.aic, "range": fit.range_km}
    assert {key: results["values"][key] for key in expected} == pytest.approx(expected, rel=1e-4)
    assert results["values"]["tweedie_p"] is None
    slope = results["values"]["estimates.range_km (covariate).estimate"]
    assert slope == pytest.approx(fit.coefficients.estimate["range_km"], rel=1e-3)
    assert "3 of 400 rows lack depth" in " ".join(results["warnings"])
    assert "<b>$å$</b>" not in page
    assert "Pacific" not in page
    assert "'=1+1" in (tmp_path / "out" / "tables" / "predictions.csv").read_text("utf-8-sig")


@pytest.mark.slow
def test_three_stations_with_nothing_between_them(tmp_path):
    data = pd.DataFrame({"lon": [5.0, 5.2, 5.1] * 2, "lat": [60.0, 60.0, 60.1] * 2})
    data["y"] = [-1.5] * 3 + [2.5] * 3
    results, page = run(tmp_path, {"data": data}, formula="y ~ 1", family="gaussian")
    assert results["values"]["phi"] == pytest.approx(2, rel=1e-3)
    assert (results["values"]["sigma_field"], results["values"]["range"]) == (0, None)
    assert "the field is flat" in page
    assert "no cross-validation" in " ".join(results["warnings"])


@pytest.mark.slow
def test_a_delta_model_with_a_direction_on_a_grid_for_each_year(survey, tmp_path):
    grid = GRID.merge(survey[["year"]].drop_duplicates(), how="cross")
    formula = "density ~ factor(year) + log(depth)"
    model = {"formula": formula, "family": "delta_gamma", "anisotropy": True}
    options = {"spacing_km": 30, "folds": 2, "draws": 200, "crs": "32633"}
    results, page = run(tmp_path, {"data": survey, "grid": grid}, **model, **options)
    mesh = load(data=survey, grid=grid, spacing_km=30).mesh
    fit, values = spatial.fit(data=survey, mesh=mesh, **model), results["values"]
    assert values["log_likelihood"] == pytest.approx(fit.log_likelihood, abs=1e-3)
    for year, mean in fit.predict(grid).response.groupby(grid.year).mean().items():
        assert values[f"means.{year}.q025"] < mean < values[f"means.{year}.q975"]
    assert "runs from" in page
