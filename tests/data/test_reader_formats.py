"""Workbooks, Parquet, R files, DataFrames and year-by-age layouts."""

from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rdata
from pandas.testing import assert_frame_equal

from helpers.data.reader import read_table, split_source
from helpers.data.schema import AGE, AREA, YEAR, Column, Schema
from helpers.errors import InputError

FROM_R = Path(__file__).parent / "r"
WEIGHT = Column("weight_kg", "Mean weight", unit="kg", above=0)
MORTALITY = Column("m", "Natural mortality", unit="per year", at_least=0)
BY_AGE = Schema((YEAR, AGE, WEIGHT), key=("year", "age"))
TWO = Schema((YEAR, AGE, WEIGHT, MORTALITY), key=("year", "age"))
LONG = pd.DataFrame(
    {"year": [2020, 2020, 2021, 2021], "age": [3, 4, 3, 4], "weight_kg": [0.1, 1.5, 0.25, 2.0]}
)
PLUS_GROUPS = [
    "gp",
    "X.gp",
    "GP",
    "plus",
    "Plus group",
    "+",
    "X.",
    "PG",
    "4plus",
    "4p",
    ">=4",
    ">3",
    "X4.",
    "4+gp",
    "Age 4 and older",
]
CORNERS = ["Year/Age (kg)", "Year_age [kg]", "Year\\Age kg", "kg", "(kg)", "Weight (kg)", "Age"]
ROWS = [list(LONG), *LONG.to_numpy().tolist()]
LOWESTOFT = "Stock weight (kilograms)\t\n1\t4\n2020\t2021\t\n3\t4\n1\n0.1\t1.5\n0.25\t2\n"


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def text(folder, content, name="table.txt"):
    (folder / name).write_text(content, encoding="utf-8")
    return folder / name


def assert_reads(source, schema=BY_AGE, expected=LONG):
    assert_frame_equal(read_table(source, schema).frame, expected, check_exact=True)


def test_the_sheet_with_the_table_is_found(tmp_path):
    offset = [[], [None, "Weights"], *([None, *row] for row in ROWS)]
    assert_reads(workbook(tmp_path / "a.xlsx", Notes=[["From the survey"]], Empty=[], Data=offset))


def test_two_sheets_need_a_choice(tmp_path):
    path = workbook(tmp_path / "a#1.xlsx", Old=ROWS[:2], **{"New #2": ROWS})
    with pytest.raises(InputError, match='"Old" and "New #2" could each'):
        read_table(path, BY_AGE)
    with pytest.raises(InputError, match='no sheet or object "Newer"'):
        read_table(f"{path}#Newer", BY_AGE)
    assert split_source(f"{path}#New #2") == (path, "New #2")
    assert_reads(f"{path}#new #2")
    assert len(read_table(path, BY_AGE, name="old").frame) == 1


def test_cells_of_every_type(tmp_path):
    day = pd.Timestamp("2020-05-01").to_pydatetime()
    rows = [["area", "weight_kg"], [1, "0,5"], ["01", 1.234], [day, 2], [1.5, 3]]
    expected = pd.DataFrame(
        {"area": ["1", "01", "2020-05-01", "1.5"], "weight_kg": [0.5, 1.234, 2, 3]}
    )
    assert_reads(workbook(tmp_path / "a.xlsx", S=rows), Schema((AREA, WEIGHT)), expected)


@pytest.mark.parametrize("cell", [True, pd.Timestamp("2020-05-01").to_pydatetime(), "=1+1"])
def test_a_fault_in_a_sheet_has_the_sheets_row_number(tmp_path, cell):
    path = workbook(tmp_path / "a.xlsx", S=[[], [], ["Title"], *ROWS, [2022, 3, cell]])
    with pytest.raises(InputError, match=r'a\.xlsx, sheet "S", row 9, column "weight_kg"'):
        read_table(path, BY_AGE)


def test_parquet_and_frames(tmp_path):
    LONG.astype({"weight_kg": "float32"}).set_index("year").to_parquet(tmp_path / "a.dat")
    assert_reads(tmp_path / "a.dat")
    assert_reads(LONG.iloc[::-1].convert_dtypes())
    assert_reads(LONG.astype(str).astype("category"))
    assert_reads(LONG.pivot(index="year", columns="age", values="weight_kg"))
    assert_reads(LONG.pivot(index="year", columns="age"))


def test_a_frame_is_untouched_and_its_checksum_follows_its_content():
    frame = LONG.iloc[::-1].copy()
    assert read_table(frame, BY_AGE).sha256 == read_table(LONG, BY_AGE).sha256
    assert_frame_equal(frame, LONG.iloc[::-1])
    assert read_table(LONG.replace(2.0, 2.5), BY_AGE).sha256 != read_table(LONG, BY_AGE).sha256


def test_long_identifiers_keep_their_digits():
    frame = pd.DataFrame({"area": [2**60 + 1, 2**60 + 2]})
    assert read_table(frame, Schema((AREA,))).frame.area.tolist() == [
        str(2**60 + i) for i in (1, 2)
    ]


@pytest.mark.parametrize("compression", [None, "gzip", "bzip2", "xz"])
def test_r_files(tmp_path, compression):
    rdata.write_rds(tmp_path / "a.rds", LONG, compression=compression)
    rdata.write_rda(tmp_path / "a.rda", {"a": LONG[:2], "b": LONG}, compression=compression)
    assert_reads(tmp_path / "a.rds")
    assert_reads(f"{tmp_path / 'a.rda'}#b")


@pytest.mark.parametrize(
    "name", ["all.RData", "odd.RData", "t.rds", "m.txt", "m.csv", "x.csv", "gp.csv"]
)
def test_matrices_that_r_itself_wrote(name):
    assert_reads(FROM_R / name)


def test_the_kinds_of_column_in_r():
    expected = {
        "age": [3, 2, 1],
        "area": ["a", np.nan, "Tromsø"],
        "id": [9, 8, 7],
        "seen": [0, np.nan, 1],
        "day": ["2020-05-01"] * 3,
    }
    assert_reads(FROM_R / "kinds.rds", Schema((AGE,), open=True), pd.DataFrame(expected))


def test_no_column_of_an_r_file_is_lost_or_changed_without_a_word():
    checked = read_table(FROM_R / "columns.rds", Schema((AGE,), open=True))
    expected = {
        "age": [10, 2, 3],
        "falling": [3, 2, 1],
        "real": [1, 0, -1],
        "sorted": [1, 2, 3],
        "strings": [1.5, np.nan, 3],
        "whole": [4, np.nan, 6],
        "period": pd.Categorical(["10", "9", None], ["10", "9"]),
        "scaled": [-1, 0, 1],
        "means": [4, 5, 6],
        "counts.a": [1, 2, 3],
        "counts.b": [4, 5, 6],
        "bare.1": [1, 2, 3],
        "bare.2": [4, 5, 6],
        "inner.p": [7, 8, 9],
        "wrapped": [0.5, 1.5, 2.5],
        "summer": "2020-07-01 00:30:00",
        "west": "2020-12-31 23:00:00",
        "local": "1970-01-01",
    }
    assert_frame_equal(checked.frame, pd.DataFrame(expected))
    lost, text, zone = checked.warnings
    assert 'left out "lists" and "complex"' in lost
    assert '"whole": R holds this as text' in text
    assert '"local"' in zone and "UTC" in zone


@pytest.mark.parametrize(
    ("name", "header"), [("series", "lynx"), ("one-series", "value"), ("no-row-names", "lynx")]
)
def test_r_time_series_keep_their_years(name, header):
    source = {"file": FROM_R / f"{name}.rds", "columns": {"weight_kg": header}}
    expected = pd.DataFrame({"year": [1900, 1901], "weight_kg": [4.0, 6.0]})
    assert_reads(source, Schema((YEAR, WEIGHT)), expected)


def test_categories_and_lists_in_parquet(tmp_path):
    frame = pd.DataFrame(
        {"age": [1, 2], "a": pd.Categorical(["7", "8"]), "b": ["7", "8"], "c": [[1], [2]]}
    )
    frame.to_parquet(tmp_path / "a.parquet")
    checked = read_table(tmp_path / "a.parquet", Schema((AGE,), open=True))
    assert_frame_equal(checked.frame, frame[["age", "a"]].assign(b=[7, 8]))
    assert 'left out "c"' in checked.warnings[0]


@pytest.mark.parametrize(
    "content",
    [
        "year,3,4\n2020,0.1,1.5\n2021,0.25,2",
        "Weight (kg)\nYear\\Age;Age 3;Age 4+;Total\n2020;0,1;1,5;9\n2021;0,25;2;9",
        ",X3,+gp\n2020,0.1,1.5\n2021,0.25,2",
        "year,weight_kg_4,weight_kg_3\n2020,1.5,0.1\n2021,2,0.25",
        "age,2020,2021\n3,0.1,0.25\n4+,1.5,2",
        "year,2,3,4\n2020,,0.1,1.5\n2021,NA,0.25,2",
        *(f"year,3,{plus}\n2020,0.1,1.5\n2021,0.25,2" for plus in PLUS_GROUPS),
        *(f"age,2020,2021\nAge 3,0.1,0.25\n{plus},1.5,2" for plus in ("gp", "+gp", "4 and older")),
        *(f"{corner},3,4\n2020,0.1,1.5\n2021,0.25,2" for corner in CORNERS),
        "year,weight_kg_3,weight_kg_gp\n2020,0.1,1.5\n2021,0.25,2",
        "Age/Year (kg),2020,2021\n3,0.1,0.25\n4,1.5,2",
        ",2019\nyear,3,4\n2020,0.1,1.5\n2021,0.25,2",
        "Year,Age,\n,3,4\n2020,0.1,1.5\n2021,0.25,2",
        LOWESTOFT,
        LOWESTOFT.replace("1\t4\n", "from the group of 2022\n"),
        LOWESTOFT.replace("1\t4\n", "\n"),
        LOWESTOFT.replace("0.1", "2020 0.1").replace("0.25", "2021 0.25"),
        LOWESTOFT.replace("\t", ", ").replace("\n", "\r\n"),
        LOWESTOFT.replace("\t", ","),
        LOWESTOFT.replace(".", ","),
        LOWESTOFT.replace("\n3\t4", "\n3 4  # ages\n"),
    ],
)
def test_year_by_age_layouts(tmp_path, content):
    assert_reads(text(tmp_path, content))


@pytest.mark.parametrize(
    ("form", "values"), [("2\n0.1 1.5", [0.1, 1.5] * 2), ("3\n0.2", [0.2] * 4)]
)
def test_the_short_lowestoft_forms(tmp_path, form, values):
    path = text(tmp_path, f"W\n1 4\n2020 2021\n3 4\n{form}")
    assert_reads(path, expected=LONG.assign(weight_kg=values))


@pytest.mark.parametrize(
    ("content", "schema", "words"),
    [
        ("year,3,4\n2020,0.1,x", BY_AGE, 'row 2, column "4": found "x"'),
        (",X3,X4\n1,0.1,1.5\n2,0.25,2", BY_AGE, "may only count the rows"),
        ("year,3,Age 3\n2020,0.1,1", BY_AGE, "both age 3"),
        ("year,3 (g),4 (g)\n2020,100,1500", BY_AGE, 'unit "g"'),
        ("Year/Age (g),3,4\n2020,100,1500", BY_AGE, 'unit "g"'),
        ("Year (g),3,4\n2020,100,1500", BY_AGE, 'unit "g"'),
        ("age,10,11\n3,0.1,1.5", BY_AGE, '"year" is missing'),
        (LOWESTOFT.replace("\t1.5", "\t1 500"), BY_AGE, "row 6: found 3 values"),
        ("year,3,4\n2020,0.1,1.5", TWO, "weight_kg and m are needed"),
        (LOWESTOFT.replace("kilograms", "grams"), BY_AGE, 'unit "grams"'),
        (LOWESTOFT.replace("2021", "2022"), BY_AGE, "calls for 3"),
        (LOWESTOFT.replace("\t1.5", ""), BY_AGE, "row 6: found 1 values"),
        (LOWESTOFT.replace("0.25", "-1"), BY_AGE, 'row 7, column "3"'),
        ("Cod\n101\nFleet\n2020 2021\n1 1 0 1\n3 4\n1 5 6\n1 7 8\n", BY_AGE, "tuning file"),
    ],
)
def test_faults_in_year_by_age_layouts(tmp_path, content, schema, words):
    with pytest.raises(InputError, match=words):
        read_table(text(tmp_path, content), schema)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        *(
            (f"year,3,4,{header}\n2020,0.1,1.5,9\n2021,0.25,2,9", f'left out "{header}"')
            for header in ("2+", "X3.", "Total", "old", "5-7", "X.1", "...4")
        ),
        ("year,2+,3,4\n2020,9,0.1,1.5\n2021,9,0.25,2", 'left out "2+"'),
        ("year,3,4+,3+\n2020,0.1,1.5,9\n2021,0.25,2,9", 'left out "3+"'),
        ("year,3,4,\n2020,0.1,1.5,9\n2021,0.25,2,9", "left out column 4"),
        ("age,2020,2021\n3,0.1,0.25\n4,1.5,2\n2+,9,9", 'row 4: left out the age "2+"'),
        ("age,2020,2021\n3,0.1,0.25\n4,1.5,2\nTOTAL,9,9", 'row 4: skipped "TOTAL"'),
        (LONG.to_csv(index=False) + "2020,1+,9", 'row 6: left out the age "1+"'),
        (LOWESTOFT.replace("1.5", "1.5 9").replace("\t2\n", " 2 9\n"), "The rest were left out"),
    ],
)
def test_other_numbers_among_the_ages_are_left_out_aloud(tmp_path, content, words):
    checked = read_table(text(tmp_path, content), BY_AGE)
    assert_frame_equal(checked.frame, LONG)
    assert words in checked.warnings[0]


@pytest.mark.parametrize(
    ("content", "ages"),
    [
        ("year,0+,1+,2+\n2020,1,2,3", [0, 1, 2]),
        ("year,5+,4,3\n2020,1,2,3", [3, 4, 5]),
        ("year,age,weight_kg\n2020,3+,1\n2021,3,1\n2021,4,1\n2021,5+,1", [3, 3, 4, 5]),
    ],
)
def test_a_plus_that_is_no_total_is_kept(tmp_path, content, ages):
    checked = read_table(text(tmp_path, content), BY_AGE)
    assert (checked.frame.age.tolist(), checked.warnings) == (ages, ())


def test_a_lowestoft_file_with_two_digit_years(tmp_path):
    path = text(tmp_path, LOWESTOFT.replace("2020\t2021", "99 00"))
    assert_reads(path, expected=LONG.assign(year=[1999, 1999, 2000, 2000]))


@pytest.mark.parametrize(
    "names", [("sw.dat", "nm.dat"), ("WEST.TXT", "NATMOR"), ("cod-sw.dat", "cod_nm.dat")]
)
def test_the_standard_names_of_an_assessment(tmp_path, names):
    text(tmp_path, LOWESTOFT, names[0])
    text(tmp_path, "M\n1 5\n2020 2021\n3 4\n3\n0.2\n", names[1])
    text(tmp_path, LOWESTOFT.replace("0.1", "7"), "cw.dat")
    assert_reads(tmp_path, TWO, LONG.assign(m=0.2))


def test_columns_beside_the_ages_hold_for_the_whole_year(tmp_path):
    path = text(tmp_path, "year,m,3,4\n2020,0.2,0.1,1.5\n2021,0.3,0.25,2")
    assert_reads(path, TWO, LONG.assign(m=[0.2, 0.2, 0.3, 0.3]))


def test_a_sheet_or_a_file_for_each_quantity(tmp_path):
    weights = [["year", 3, 4], [2020, 0.1, 1.5], [2021, 0.25, 2]]
    by_year = [["year", "m"], [2020, 0.2], [2021, 0.2]]
    path = workbook(tmp_path / "a.xlsx", M=by_year, Notes=[["x"]], **{"Weight (kg)": weights})
    assert_reads(path, TWO, LONG.assign(m=0.2))
    text(tmp_path, LOWESTOFT, "weight_kg.dat")
    with pytest.raises(InputError, match='no sheet or file is called "m"'):
        read_table(tmp_path, TWO)
    text(tmp_path, "M\n1 5\n2019 2021\n3 4\n3\n0.2\n", "m.dat")
    assert_reads(tmp_path, TWO, LONG.assign(m=0.2))
    assert 'left out 2 values of "m"' in read_table(tmp_path, TWO).warnings[0]


def test_a_sheet_named_after_a_quantity_may_hold_the_whole_table(tmp_path):
    whole = [[*ROWS[0], "m"], *([*row, 0.2] for row in ROWS[1:])]
    path = workbook(tmp_path / "a.xlsx", weight_kg=whole, m=[["Notes on mortality"]])
    assert_reads(path, TWO, LONG.assign(m=0.2))


def test_a_missing_file_or_a_folder(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_table(tmp_path / "a.csv", BY_AGE)
    with pytest.raises(InputError, match="this is a folder"):
        read_table(tmp_path, BY_AGE)
