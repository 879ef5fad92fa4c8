import numpy as np
import pandas as pd
import pytest

from helpers import InputError
from helpers.data import loading
from helpers.data.simulate.fjords import sampling
from helpers.models import fjords
from helpers.models.fjords import checks as survey_checks

PARAMETERS = {"prey": "shrimp", "predator": "cod", "bootstrap": 500}
SWAP = {"lon": "lat", "lat": "lon"}


def warnings_of(tables, chapter="fjord-consumption", **parameters):
    return loading.load(loading.inputs_of(chapter), tables | PARAMETERS | parameters).warnings


def test_a_sound_survey_passes_in_any_letter_case(tables):
    assert warnings_of(tables, prey="Shrimp", predator="COD") == []


@pytest.mark.parametrize("chapter", ["fjord-diet", "fjord-consumption"])
def test_all_faults_are_listed_at_once(tables, chapter):
    tables["stomachs"].loc[tables["stomachs"].haul_id == "h3", "haul_id"] = "h999"
    tables["grid"] = tables["grid"].replace("South", "Sørfjord")
    with pytest.raises(InputError) as error:
        warnings_of(tables, chapter, prey="krill", predator="saithe")
    for cause in ('no haul "h999"', 'no cells in "South"', '"krill" is not', '"saithe" is not'):
        assert cause in str(error.value)
    assert '"shrimp" and "fish"' in str(error.value)


@pytest.mark.parametrize("swapped", [["hauls"], ["grid"], ["hauls", "grid"]])
def test_swapped_positions_are_refused(tables, swapped):
    for name in swapped:
        tables[name] = tables[name].rename(columns=SWAP)
    with pytest.raises(InputError, match="lon and lat look swapped"):
        warnings_of(tables)


def test_the_fjords_swapped_in_both_tables_are_refused():
    tables = sampling.book_survey().tables
    assert warnings_of(tables) == []
    with pytest.raises(InputError, match="lon and lat look swapped"):
        warnings_of({name: table.rename(columns=SWAP) for name, table in tables.items()})


@pytest.mark.parametrize(
    ("table", "rows", "column", "value", "cause"),
    [
        ("hauls", "haul_id == 'h1'", "lat", 57.0, '"h1" is far from the grid of "North". Check'),
        ("hauls", "area == 'South'", "temperature", np.nan, 'has a value in "South, 2020"'),
        ("hauls", "index > 2", "prey_kg", 0.0, "above 0 in 3 of the hauls"),
        ("hauls", "index == 0", "season", "Spring", "differ only in letter case"),
        ("stomachs", "prey_group == 'fish'", "length_cm", 99.0, "differ in length_cm"),
        ("stomachs", "prey_group == 'fish'", "prey_group", np.nan, "prey_g but no prey_group"),
        ("stomachs", "prey_group == 'fish'", "prey_g", np.nan, "prey_group but no prey_g"),
        ("stomachs", "prey_group == 'shrimp'", "prey_g", 0.0, "is in 0 of the stomachs"),
        ("stomachs", "haul_id != 'h1'", "species", "ling", 'found 6 stomachs of "cod"'),
        ("grid", "index >= 0", "excluded", 1, "every cell is excluded"),
    ],
)
def test_a_fault_is_named(tables, table, rows, column, value, cause):
    tables[table].loc[tables[table].eval(rows), column] = value
    with pytest.raises(InputError, match=cause):
        warnings_of(tables)


def test_doubts_are_warnings(tables):
    grid = tables["grid"]
    tables["grid"] = pd.concat([grid, grid.head(1).assign(area="East", lat=48.0)]).assign(
        cell_km2=400
    )
    tables["hauls"].loc[0, "predators_kg"] = 0.0
    found = " ".join(warnings_of(tables))
    for doubt in ('"East" has no hauls', "cell_km2 is 100 times", 'smaller in haul "h0"'):
        assert doubt in found


def test_scattered_cells_are_no_reason_to_doubt_their_size(tables):
    grid = tables["grid"]
    grid[["lon", "lat"]] += np.random.default_rng(0).normal(0, 0.01, (len(grid), 2))
    assert warnings_of(tables) == []


def test_limits(tables, monkeypatch):
    with pytest.raises(InputError, match="smaller bootstrap"):
        warnings_of(tables, bootstrap=10**7)
    monkeypatch.setattr(survey_checks, "MAX_CELLS", 100)
    with pytest.raises(InputError, match="128 grid cells; the limit is 100"):
        warnings_of(tables)


def test_strata_that_would_share_a_key_are_refused(make_tables):
    with pytest.raises(InputError, match=r'share the name "A\.1\.2"'):
        warnings_of(make_tables(areas=["A", "A.1"], periods=["2", "1.2"]))


@pytest.mark.parametrize("column", ["prey_kg", "cod_kg", "predators_kg"])
def test_a_constant_catch_is_refused_before_any_fit(tables, column):
    tables["hauls"][column] = 3.0
    with pytest.raises(InputError, match=f"{column} per nautical mile is always 6"):
        warnings_of(tables)
    warnings_of(tables, "fjord-diet")  # which only goes without that covariate
    assert len(fjords.prepare(**tables).densities) == 2


@pytest.mark.parametrize("chapter", ["fjord-diet", "fjord-consumption"])
def test_what_a_run_would_refuse_is_refused(tables, chapter):
    with pytest.raises(InputError, match="limit"):
        warnings_of(tables, chapter, mesh_km=0.001)
    tables["stomachs"] = tables["stomachs"].query("prey_group == 'shrimp'").assign(prey_g=2.0)
    with pytest.raises(InputError, match=r"\(prey_g\) is always 2"):
        warnings_of(tables, chapter)
