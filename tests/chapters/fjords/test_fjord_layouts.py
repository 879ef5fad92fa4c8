"""The layouts that a survey's tables come in."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from helpers import InputError
from helpers.data import loading
from helpers.models import fjords

PARAMETERS = {"prey": "shrimp", "predator": "cod", "bootstrap": 500, "reach_km": None}
FISH = ["stomach_id", "haul_id", "species", "length_cm", "weight_g"]


def load(tables, chapter="fjord-diet", **parameters):
    return loading.load(loading.inputs_of(chapter), tables | PARAMETERS | parameters)


def diet(tables, **parameters):
    return fjords.composition(fjords.prepare(**load(tables, **parameters).tables))


def wide(stomachs):
    grams = stomachs.dropna().pivot(index="stomach_id", columns="prey_group", values="prey_g")
    return stomachs[FISH].drop_duplicates().join(grams, on="stomach_id").fillna(0.0)


def items(stomachs):
    halves = stomachs.assign(prey_g=stomachs.prey_g / 2)
    return pd.concat([halves, halves.dropna()])


LAYOUTS = {
    "a column for each prey": wide,
    "with no id": lambda s: wide(s).drop(columns="stomach_id"),
    "numbered within hauls": lambda s: wide(s).assign(
        stomach_id=lambda w: w.groupby("haul_id").cumcount()
    ),
    "blanks for zeros": lambda s: wide(s).replace(0.0, np.nan),
    "units in the headers": lambda s: (
        wide(s)
        .eval("fish = 1000 * fish")
        .rename(columns={"fish": "fish (mg)", "shrimp": "shrimp_g"})
    ),
    "with other numbers": lambda s: (
        wide(s).eval("food = fish + shrimp").assign(Age=4, liver_g=30.5)
    ),
    "a row for each item": items,
    "empty written out": lambda s: s.fillna({"prey_group": "Empty"}).replace(0.0, np.nan),
    "other headers": lambda s: s.rename(
        columns={"prey_group": "Prey species", "prey_g": "Prey weight", "stomach_id": "Fish ID"}
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_diet(tables, layout):
    expected = fjords.composition(fjords.prepare(**tables))
    found = diet(tables | {"stomachs": LAYOUTS[layout](tables["stomachs"])})
    pd.testing.assert_frame_equal(found, expected, check_dtype=False)


def test_a_file_with_a_column_for_each_prey():
    files = {path.stem: str(path) for path in Path(__file__).parent.glob("stomach-layouts/*.csv")}
    found = diet(files).set_index("prey_group")
    assert set(found.stomachs) == {42}
    shares = {"shrimp": 0.516, "herring": 0.396, "worms": 0.088}
    assert found.share.to_dict() == pytest.approx(shares, abs=5e-4)


def test_a_guess_is_told_and_can_be_overruled(tables):
    stomachs = wide(tables["stomachs"]).assign(otolith=7.0)
    assert '"otolith" taken as' in " ".join(load(tables | {"stomachs": stomachs}).warnings)
    found = diet(tables | {"stomachs": stomachs}, prey_columns="Shrimp, fish")
    assert set(found.prey_group) == {"shrimp", "fish"}
    assert "added up" in " ".join(load(tables | {"stomachs": items(tables["stomachs"])}).warnings)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda s: s.drop(columns="prey_g"), "needs the column prey_g"),
        (lambda s: s.drop(columns="stomach_id"), "needs the column stomach_id"),
        (lambda s: s.rename(columns={"prey_group": "what", "prey_g": "mass"}), "has several rows"),
        (lambda s: wide(s)[FISH], "found no prey"),
        (lambda s: wide(s).eval("fish = fish - 1"), "at least 0"),
        (lambda s: wide(s).assign(shrimp_g=1.0), "name the same prey"),
    ],
)
def test_a_layout_that_cannot_be_read_says_why(tables, change, cause):
    with pytest.raises(InputError, match=cause):
        load(tables | {"stomachs": change(tables["stomachs"])})


def test_a_fish_with_every_prey_blank_is_not_an_empty_stomach(tables):
    stomachs = wide(tables["stomachs"])
    stomachs.loc[stomachs.index[:7], ["fish", "shrimp"]] = np.nan
    loaded = load(tables | {"stomachs": stomachs})
    assert loaded.tables["stomachs"].stomach_id.nunique() == len(stomachs) - 7
    assert "left out 7 fish" in " ".join(loaded.warnings)


def test_diet_needs_no_grid_and_no_catches(tables):
    hauls = tables["hauls"][["haul_id", "area", "period", "lon", "lat", "depth_m"]]
    bare = {"hauls": hauls, "stomachs": tables["stomachs"]}
    pd.testing.assert_frame_equal(diet(bare), diet(tables))
    with pytest.raises(InputError, match="distance_nmi"):
        load(bare, "fjord-consumption")


def test_tonnes_need_a_grid_or_a_reach(tables):
    del tables["grid"]
    with pytest.raises(InputError, match="-p reach_km"):
        load(tables, "fjord-consumption")
    grid = load(tables, "fjord-consumption", reach_km=3).tables["grid"]
    assert set(grid.area) == {"North", "South"}
    tables["hauls"]["lon"] += 10  # from the Bay of Biscay to the middle of France
    with pytest.raises(InputError, match="no cell at sea"):
        load(tables, "fjord-consumption", reach_km=3)


def test_a_made_grid_has_the_area_of_its_discs():
    hauls = pd.DataFrame({"area": ["a", "b"], "lon": [179.5, -177.0], "lat": 60.0})
    grid = fjords.make_grid(hauls.assign(depth_m=[100, 300]), reach_km=20, cell_km=1)
    areas = grid.groupby("area")
    assert areas.cell_km2.sum().tolist() == pytest.approx([np.pi * 20**2] * 2, rel=0.01)
    assert areas.depth_m.median().tolist() == pytest.approx([100, 300], abs=2)
    with pytest.raises(InputError, match="too small"):
        fjords.make_grid(hauls.assign(depth_m=100), reach_km=0.001, cell_km=1e-6)
