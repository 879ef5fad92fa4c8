"""The same three fish, as people keep them."""

import pandas as pd
import pytest

from helpers import InputError
from helpers.chapters.empirical_consumption.inputs import INPUTS
from helpers.data import loading

FISH = "year,haul,age,length_cm,weight_g"
A, B, C = "2020,1,4,50,1000", "2020,1,4,52,1100", "2020,2,4,55,1500"
PLAIN = f"{FISH},stomach_g,prey_g\n{A},9,5\n{B},0,0\n{C},2,0"
WIDE = f"{FISH},Mallotus_villosus (g),krill,sex\n{A},5,4,1\n{B},0,0,2\n{C},,2,1"
ITEMS = (
    f"{FISH},stomach_id,prey_group,prey_g\n"
    f"{A},1,lodde,3\n{B},2,,\n{A},1,krill,4\n{A},1,Capelin,2\n{C},1,krill,2"
)


@pytest.fixture
def load(tmp_path):
    def load(stomachs, abundance="year,age,numbers_millions\n2020,4,7", **parameters):
        texts = {
            "stomachs": stomachs,
            "abundance": abundance,
            "temperature": "year,temperature\n2020,4",
        }
        for name, text in texts.items():
            (tmp_path / f"{name}.csv").write_text(text)
        return loading.load(
            INPUTS, {name: str(tmp_path / f"{name}.csv") for name in texts} | parameters
        )

    return load


@pytest.mark.parametrize("layout", [WIDE, ITEMS])
def test_each_layout_gives_the_same_stomachs(load, layout):
    found, plain = (load(text).tables["stomachs"] for text in (layout, PLAIN))
    pd.testing.assert_frame_equal(found, plain, check_dtype=False)
    assert load(layout, prey="krill").tables["stomachs"]["prey_g"].tolist() == [4, 0, 2]


def test_items_with_their_stomachs_total_are_not_taken_for_stomachs(load):
    rows = ITEMS.replace("\n", ",9\n").replace("prey_g,9", "prey_g,stomach_g") + ",2"
    assert load(rows).tables["stomachs"]["prey_g"].tolist() == [5, 0, 0]
    unnamed = rows.replace("prey_group", "food").replace(",,,9", ",,0,9")
    assert "each row counts as one fish" in " ".join(load(unnamed).warnings)


def test_further_columns_do_no_harm(load):
    rows = PLAIN.replace("\n", ",a,b,-999,1 kg?\n") + ",c,d,3,2"
    loaded = load(rows.replace("prey_g,a,b,-999,1 kg?", "prey_g,note,note,,liver"))
    assert loaded.tables["stomachs"]["prey_g"].tolist() == [5, 0, 0]


def test_area_age_and_month_may_be_absent(load):
    ageless = PLAIN.replace("age,", "").replace(",4,", ",")
    loaded = load(ageless, "year,area,numbers_millions\n2020,north,7")
    assert loaded.tables["temperature"]["area"].tolist() == ["north"]
    assert "one group" in loaded.warnings[0]


@pytest.mark.parametrize(
    ("stomachs", "options", "cause"),
    [
        (PLAIN.replace("stomach_g", "other"), {}, 'needs "stomach_g"'),
        (PLAIN.replace(",9,5", ",9,"), {}, "empty for 1 of the 3"),
        (WIDE, {"prey": "herring"}, 'no "herring".*krill'),
        (ITEMS.replace("stomach_id", "note"), {}, "stomach_id"),
        (ITEMS.replace("krill,4", "krill,"), {}, "no prey_g"),
        (ITEMS.replace(f"{B},2", f"{B},1"), {}, "differ in age, length or weight"),
        (PLAIN, {"abundance": "year,area,age,numbers_millions\n2020,a,4,7\n2020,b,4,7"}, "2 areas"),
    ],
)
def test_what_is_ambiguous_is_refused(load, stomachs, options, cause):
    with pytest.raises(InputError, match=cause):
        load(stomachs, **options)
