import pytest

from helpers.data.winter_index import cod_winter_index

pytestmark = pytest.mark.usefixtures("mirror")


def test_the_index_is_in_millions_and_leaves_out_the_new_strata():
    index = cod_winter_index().set_index("year")["index"]
    assert list(index.index) == list(range(1999, 2020))
    assert index[2019] == pytest.approx(2442.589)  # 3,200 with strata 24–26


def test_length_limits_split_the_index_without_overlap():
    parts = [cod_winter_index(*limits)["index"] for limits in [(0, 30), (30, 70), (70, 200)]]
    assert all(part.min() > 0 for part in parts)
    assert list(sum(parts)) == pytest.approx(list(cod_winter_index()["index"]))
