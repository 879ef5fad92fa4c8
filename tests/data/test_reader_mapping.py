"""A table with a mapping gives what the same table gives when it is edited by hand."""

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from helpers.data.reader import read_table
from helpers.data.schema import AGE, AREA, YEAR, Column, Schema
from helpers.errors import InputError

WEIGHT = Column("weight_kg", "Mean weight", unit="kg", above=0, usual=(0.01, 30))
MORTALITY = Column("m", "Natural mortality", at_least=0)
COD = Schema((YEAR, AREA, AGE, WEIGHT), key=("year", "area", "age"))
EDITED = pd.DataFrame(
    {"year": [2020, 2020, 2021], "area": "Inner", "age": [3, 4, 3], "weight_kg": [0.45, 1.234, 0.7]}
)
FOREIGN = """Torsk, etter year og age
Sesong;Sted;Alder;Vekt (g);age
2020;Nord;3;450;x
2020;nord;4,0;1234;x
2020;Sør;3;ødelagt;x
2021;Nord;3;700;x
2021;Nord;4;-9;x
2021;Nord;5;2000;x
"""
MAPPING = {
    "columns": {"year": "Sesong", "age": "alder", "weight_kg": "Vekt"},
    "where": {"Sted": "Nord", "Alder": [3, 4]},
    "set": {"area": "Inner"},
    "scale": {"weight_kg": 0.001},
    "missing": [-9],
}
OPEN = Schema(tuple(Column(name, name, optional=True) for name in ("X", "Y")), open=True)


@pytest.fixture
def read(tmp_path):
    def read(content, schema=COD, **mapping):
        (tmp_path / "a.csv").write_text(content, encoding="utf-8")
        return read_table({"file": tmp_path / "a.csv", **mapping}, schema)

    return read


@pytest.mark.parametrize("form", ["csv", "xlsx", "parquet", "frame"])
def test_every_key_at_once(tmp_path, form):
    (path := tmp_path / "a.csv").write_text(FOREIGN, encoding="utf-8")
    frame = pd.read_csv(path, sep=";", skiprows=1, decimal=",")
    frame.to_excel(tmp_path / "a.xlsx", index=False)
    frame.to_parquet(tmp_path / "a.parquet")
    checked = read_table(
        {"file": frame if form == "frame" else tmp_path / f"a.{form}", **MAPPING}, COD
    )
    assert_frame_equal(checked.frame, EDITED, check_exact=True)
    (said,) = checked.warnings
    assert 'left out where "Vekt (g)" is missing' in said


@pytest.mark.parametrize(
    ("content", "mapping"),
    [
        (
            "Season,3,4,5\n2020,450,1234,9\n2021,700,,9",
            {"columns": {"year": "Season"}, "where": {"Age": [3, 4]}},
        ),
        (
            "Weight (g)\nyear,site,3,4\n2020,1,450,1234\n2021,1,700,\n2021,01,1,1",
            {"where": {"site": 1}},
        ),
        (
            "year,W_3,W_4\n2020,450,1234\n2021,700,999",
            {"columns": {"weight_kg": "W"}, "missing": 999},
        ),
        (
            "2020 3 450\n2020 4 1234\n2021 3 700",
            {"columns": {"year": "V1", "age": "V2", "weight_kg": "V3"}},
        ),
        (
            "age,year,area,weight_kg\n2020,3,,450\n2020,4,,1234\n2021,3,,700",
            {"columns": {"year": "age", "age": "year"}},
        ),
        (
            "year,age,weight_kg\n2020,3,450\n2020,4,1234\n2021,3,700\n2021,4,0\n2021,5,lost",
            {"missing": {"weight_kg": [0, "lost"]}},
        ),
    ],
)
def test_other_layouts(read, content, mapping):
    checked = read(content, set={"area": "Inner"}, scale={"weight_kg": 1e-3}, **mapping)
    assert_frame_equal(checked.frame, EDITED, check_exact=True)


def test_a_folder(tmp_path):
    (tmp_path / "vekt.csv").write_text("Season,Site,3,4\n2020,n,450,1234\n2021,n,700,\n2021,s,1,1")
    (tmp_path / "nm.dat").write_text("M\n1 5\n2020 2021\n3 4\n3\n0.2\n")
    schema = Schema((*COD.columns, MORTALITY, Column("f", "Fishing", at_least=0)), COD.key)
    source = {
        "file": tmp_path,
        "columns": {"weight_kg": "vekt.csv", "year": "Season"},
        "where": {"Site": "n"},
        "set": {"area": "Inner", "f": 0.125},
        "scale": {"weight_kg": 0.001},
    }
    assert_frame_equal(read_table(source, schema).frame, EDITED.assign(m=0.2, f=0.125))
    for change, words in [
        ({"where": {"Place": "n", "Site": "n"}}, 'a column "Place"'),
        ({"set": {"area": "a", "f": -1}}, "at least 0"),
        ({"set": {"area": "a", "f": 1, "m": 1}}, '"nm" holds it too'),
    ]:
        with pytest.raises(InputError, match=words):
            read_table(source | change, schema)


def test_further_columns(read):
    frame = read(
        "E,N,X,Dyp,t\n1000,2000,a,-10,77\n3000,4000,b,-20,5",
        OPEN,
        columns={"X": "E", "Y": "N", "depth": "Dyp"},
        scale={"X": 0.001, "Y": 0.001, "depth": -1},
        set={"effort": 2},
        missing=[77],
    ).frame
    expected = {"X": [1.0, 3], "Y": [2.0, 4], "t": [None, 5.0], "effort": 2, "depth": [10, 20]}
    assert_frame_equal(frame, pd.DataFrame(expected))


def test_a_code_does_not_hit_a_name_and_a_header_may_serve_twice(read):
    schema = Schema((AREA, WEIGHT, MORTALITY))
    checked = read("area,m\n999,2", schema, columns={"weight_kg": "m"}, missing=[999])
    assert checked.frame.to_numpy().tolist() == [["999", 2, 2]]
    assert "used both as" in checked.warnings[0]


def test_doubts(read):
    content = "year,area,age,w_g\n2020,a,3,20"
    unit, unseen = read(content, columns={"weight_kg": "w_g"}, where={"age": [3, 7]}).warnings
    assert 'the unit "g"' in unit and 'no row has "7"' in unseen


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"colums": {}}, 'no key "colums"'),
        ({"columns": ["year"]}, "columns: {year: Season}"),
        ({"columns": {"yaer": "Sesong"}}, 'Did you mean "year"'),
        (
            {"columns": MAPPING["columns"] | {"age": "Alter"}},
            'called "Alter"(?s:.*)has "Sesong", "Sted"',
        ),
        ({"where": {"Sted": "Vest"}}, 'no row has "Vest".*"Nord", "nord" and "Sør"'),
        ({"where": {"Sted": "Sør", "Alder": 4}}, "no row meets"),
        ({"where": {"Plass": "Nord"}}, 'called "Plass"'),
        ({"where": {"Sted": {"not": "Sør"}}}, 'write "where"'),
        ({"where": {"Sted": list(range(20_000))}}, "at most 10,000"),
        ({"where": {}}, 'row 5, column "Vekt \\(g\\)": found "ødelagt"'),
        ({"set": {"area": "a", "age": 3}}, "both columns and set"),
        ({"set": {"area": "a", "age": 3}, "columns": {"year": "Sesong"}}, 'has the column "age"'),
        ({"scale": {}}, 'unit "g".*scale: {weight_kg: FACTOR}'),
        ({"scale": {"weight_kg": -1}}, "above 0 once it is scaled"),
        ({"scale": {"area": 2}}, "cannot be scaled"),
        *(({"scale": {"weight_kg": bad}}, "other than 0") for bad in (0, "0,001", "nan", [1])),
        ({"file": ""}, "names no file"),
    ],
)
def test_a_faulty_mapping_names_its_fault(read, change, words):
    with pytest.raises(InputError, match=words):
        read(FOREIGN, **MAPPING | change)
