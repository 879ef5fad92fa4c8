"""Headers, years and notes as they stand in reports: each gives what the plain table gives."""

from dataclasses import replace

import pytest

from helpers.data.reader import read_table
from helpers.data.schema import AGE, YEAR, Column, Schema
from helpers.errors import InputError

BIOMASS = Column("biomass", "Biomass", unit="tonnes", above=0)
STOCK = Schema((YEAR, replace(AGE, optional=True), BIOMASS), key=("year", "age"))
BY_AGE = [[1999, 3, 1.5], [1999, 4, 2], [1999, 5, 3], [2000, 3, 4], [2000, 4, 5], [2000, 5, 6]]
ROWS = "\n1999,1.5,2,3\n2000,4,5,6\n"
SERIES = [[1999, 1.5], [2000, 4]]


@pytest.fixture
def read(tmp_path):
    def read(content, schema=STOCK, **mapping):
        (tmp_path / "a.txt").write_text(content, encoding="utf-8")
        checked = read_table({"file": tmp_path / "a.txt", **mapping}, schema)
        return checked.frame.to_numpy().tolist(), " ".join(checked.warnings)

    return read


@pytest.mark.parametrize(
    "header",
    ["year,3,4,+5", "year,3 yr,4 yr,5+ yr", "year,3-group,4-group,5-group", "year,3,4,5*",
     "year,Age-3,Age-4,Age-5+", "År/Alder (tonn),Alder 3,Alder 4,Alder 5+", "(t),3,4,older"],
)  # fmt: skip
def test_spellings_of_ages(read, header):
    assert read(header + ROWS) == (BY_AGE, "")


def test_a_corner_that_speaks_only_of_the_cells(read):
    table, said = read("Stock size in tonnes,3,4,5" + ROWS)
    assert table == BY_AGE and "was read as the years" in said
    with pytest.raises(InputError, match='gives the unit "kg"'):
        read("Stock size in kg,3,4,5" + ROWS)


@pytest.mark.parametrize("header", ["Age,99,00", "Age/Year,99,0", ",X99,X00"])
def test_two_digit_years_along_the_header(read, header):
    table, said = read(header + "\n3,1.5,4\n4,2,5\n5,3,6")
    assert table == BY_AGE and "from 1999 to 2000" in said


def test_low_numbers_on_both_sides_draw_a_warning(read):
    assert "was read as the years" in read("Age/Year,10,11\n3,1.5,4\n4,2,5")[1]


@pytest.mark.parametrize(
    "years",
    [("'99", "'00"), ("1999/00", "2000/01"), ("1999-2000", "2000-2001"), ("99/00", "00/01"),
     ("1999-03-01", "2000-03-01"), ("1.3.1999", "1.3.2000"), ("1999", "2000*")],
)  # fmt: skip
def test_spellings_of_years(read, years):
    table, said = read("year,biomass\n{},1.5\n{},4".format(*years))
    assert table == SERIES and "was read as the year" in said


@pytest.mark.parametrize("text", ["1999-2003", "1999-12-31 23:00:00"])
def test_what_settles_no_year(read, text):
    with pytest.raises(InputError, match=f'found "{text}"'):
        read(f"year,biomass\n{text},1.5\n2004,4")


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("year,biomass\n1999,1.5 # from 2, or 3 hauls\n2000,4", ""),
        ("year\tbiomass\n1999\t1.5\t# from 2 hauls\n2000\t4", ""),
        ("| Year | Biomass |\n|---|---:|\n| 1999 | 1.5 |\n| 2000 | 4 |", ""),
        ("year,biomass\n1999,1.5\n2000,4\n% 3", "as a note"),
        ("year,biomass\n1999,1.5\n2000,4\n* provisional, 2019", "as a note"),
        ("year biomass\n1999 1.5\n2000 4\nSource: report 7, 2019", "as a note"),
        ("year,biomass\nof survey,swept area\n1999,1.5\n2000,4", "second line of the header"),
    ],
)
def test_remarks_that_hold_numbers(read, content, said):
    table, warnings = read(content)
    assert table == SERIES and said in warnings and bool(said) == bool(warnings)


def test_a_column_with_no_header_goes_by_its_place(read):
    content = '"","biomass"\n"1999",1.5\n"2000",4'
    with pytest.raises(InputError, match="goes by V1"):
        read(content)
    assert read(content, columns={"year": "V1"}) == (SERIES, "")


def test_an_optional_column_may_be_done_without(read):
    table, said = read("year,age,biomass\n1999,-9,1.5\n2000,-9,4")
    assert table == SERIES and "only a code" in said
    content = "year,age,biomass\n1999,3,1.5\n2000,,4"
    with pytest.raises(InputError, match="`--column age=`"):
        read(content)
    assert read(content, columns={"age": ""}) == (SERIES, "")


@pytest.mark.parametrize("rest", ["1 0 0\n1.5 2 3\n4 5 6", "1\n1.5 2\n3\n4 5\n6"])
def test_lowestoft_with_more_on_line_five_or_rows_that_run_over(read, rest):
    assert read(f"Stock\n1 4\n1999 2000\n3 5\n{rest}\n") == (BY_AGE, "")


def test_an_assessments_numbers_may_be_thousands(tmp_path):
    numbers = Column("numbers_millions", "Numbers", unit="millions")
    schema = Schema((YEAR, AGE, numbers), key=("year", "age"))
    (tmp_path / "natage.csv").write_text("Year,3,4,5" + ROWS)
    assert "often count in thousands" in read_table(tmp_path, schema).warnings[0]
    checked = read_table({"file": tmp_path, "scale": {"numbers_millions": 0.001}}, schema)
    assert checked.frame["numbers_millions"][0] == 0.0015 and not checked.warnings


@pytest.mark.parametrize("rows", [2, 200])
def test_a_y_for_yes_does_not_make_its_row_the_header(read, rows):
    schema = Schema(tuple(Column(name, name, optional=True) for name in "XY"), open=True)
    table, _ = read("depth,valid,catch\n" + "50,N,1\n" * rows + "60,Y,2\n70,N,3", schema)
    assert table == [[50, "N", 1]] * rows + [[60, "Y", 2], [70, "N", 3]]


def test_columns_like_ages_never_fill_an_optional_quantity_of_one_series(read):
    schema = replace(STOCK, columns=(*STOCK.columns, Column("effort", "Effort", optional=True)))
    table, said = read("Yr,biomass,X1,X2\n1999,1.5,7,8\n2000,4,9,9", schema)
    assert table == SERIES and '"X1" and "X2" were not read as ages' in said


def test_a_code_among_names_is_pointed_out_once_for_many_columns(read):
    _, said = read("a,b,c,d,n\nD,D,D,D,1\n-9,NA,-9,-9,2\nN,N,N,N,3", Schema((), open=True))
    assert said.count("taken as text") == 1 and '"a", "b", "c" and "d"' in said


def test_an_open_table_may_be_closed_by_a_column(read):
    schema = Schema((YEAR, replace(BIOMASS, optional=True)), open=True, closed_by=("biomass",))
    assert read("year,biomass,note,note\n1999,1.5,a,b\n2000,4,c,d", schema) == (SERIES, "")
    assert read("year,herring\n1999,1.5\n2000,4", schema) == (SERIES, "")
