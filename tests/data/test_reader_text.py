"""Text files as people save them: the same table, or a message that names the cause."""

import csv
import gzip
import hashlib

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from helpers.data.reader import read_table
from helpers.data.schema import AGE, AREA, TEMPERATURE, YEAR, Column, Schema
from helpers.errors import InputError

WEIGHT = Column("weight_kg", "Mean weight", unit="kg", above=0, usual=(0.01, 30))
COD = Schema((YEAR, AREA, AGE, WEIGHT), key=("year", "area", "age"))
CLEAN = "year,area,age,weight_kg\n2020,Tana,3,0.45\n2020,Tana,10,12.5\n2021,Alta,3,1.234\n"
TABLE = pd.DataFrame(
    {
        "year": [2020, 2020, 2021],
        "area": ["Tana", "Tana", "Alta"],
        "age": [3, 10, 3],
        "weight_kg": [0.45, 12.5, 1.234],
    }
)
NORDIC = CLEAN.replace(",", ";").replace(".", ",")
OPEN = Schema(tuple(Column(n, n, optional=True) for n in ("X", "Y", "lon", "lat")), open=True)


@pytest.fixture
def read(tmp_path):
    def read(content, schema=COD):
        path = tmp_path / "cod.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, schema)

    return read


@pytest.fixture
def refusal(read):
    def refusal(content, schema=COD):
        with pytest.raises(InputError) as caught:
            read(content, schema)
        return str(caught.value)

    return refusal


def with_header(header):
    return header + CLEAN[CLEAN.index("\n") :]


SAME = {
    "clean": CLEAN,
    "gzip": gzip.compress(CLEAN.encode()),
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    "utf-32": CLEAN.encode("utf-32"),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "semicolons": NORDIC,
    "semicolons and points": CLEAN.replace(",", ";"),
    "tabs and commas": NORDIC.replace(";", "\t"),
    "aligned": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "quoted commas": '"' + NORDIC.strip().replace(";", '","').replace("\n", '"\n"') + '"',
    "quoted and padded": '"' + CLEAN.strip().replace(",", '" , "').replace("\n", '"\n"') + '" ',
    "separator line": "sep=;\n" + NORDIC,
    "titles": "Cod, by year, area, age\n\nWeight;of;fish\n" + CLEAN,
    "title in a code page": ("Torsk på Å\n" + CLEAN).encode("cp1252"),
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "empty columns": ",," + CLEAN.replace("\n", ",,\n,,"),
    "comments": CLEAN.replace("\n2021", "\n# a, b, c, d, e\n2021"),
    "comments with numbers": "# Table 7\n#,3,4\n"
    + CLEAN.replace("\n2021", "\n# 2, 3\n#2020,a,4,1\n2021"),
    "comments between spaces": (
        "# Table 7\n# year area age weight_kg 2\n" + CLEAN.replace(",", " ")
    )
    .replace("12.5", '12.5 # "5 in 1\n# "a 3 4\n#see 4')
    .replace('# "5', "# 5"),
    "header in a comment": "# " + CLEAN,
    "header in a comment, spaces": "# " + CLEAN.replace(",", " "),
    "title with the names": "weight_kg year area age\n" + CLEAN.replace(",", "\t"),
    "100 titles": "Cod\n" * 100 + CLEAN,
    "header twice": CLEAN.replace("\n2021", "\nyear,area,age,weight_kg\n2021"),
    "case and spaces": with_header(" YEAR,Area,Age ,Weight kg"),
    "units": with_header("Year (yyyy),Area (ICES),Age [years],Weight (kilograms)"),
    "unit twice": with_header("year,area,age,weight_kg (kg)"),
    "names from R": with_header("year,area,Age..years.,Weight..kg."),
    "row of units": with_header("year,area,age,weight\n,,(years),(kg)"),
    "plus group": CLEAN.replace(",10,", ",10+,"),
    "notation": CLEAN.replace("0.45", "+4.5E-1").replace("2021", "2021.0"),
    "order": "weight_kg,x,age,area,year\n1.234,?,3,Alta,2021\n12.5,,10,Tana,2020\n.45,,3,Tana,2020",
    "write.csv": '"","year","area","age","weight_kg"\n"1",2020,"Tana",3,0.45\n'
    '"2",2020,"Tana",10,12.5\n"3",2021,"Alta",3,1.234\n',
    "write.table": '"year" "area" "age" "weight_kg"\n"4" 2020 "Tana" 3 0.45\n'
    '"7" 2020 "Tana" 10 12.5\n"9" 2021 "Alta" 3 1.234\n',
}


@pytest.mark.parametrize("way", SAME)
def test_the_same_table(read, way):
    checked = read(SAME[way])
    assert_frame_equal(checked.frame, TABLE, check_exact=True)
    assert checked.warnings == ()


@settings(max_examples=100, deadline=None, derandomize=True, database=None)
@given(
    rows=st.lists(
        st.tuples(
            st.text('aÅЖ01,;. \t\n"#=|', min_size=1, max_size=8).filter(lambda s: s == s.strip()),
            st.floats(allow_nan=False, allow_infinity=False, min_value=-50),
        ),
        max_size=5,
    ),
    dialect=st.sampled_from([",.", ",,", ";,", ";.", "\t,", "\t.", "|."]),
    codec=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_pandas_writes_comes_back(tmp_path_factory, rows, dialect, codec, quoting):
    table = pd.DataFrame([*rows, ("Tana", 0.5)], columns=["area", "x"])
    path = tmp_path_factory.getbasetemp() / "written.csv"
    options = {"sep": dialect[0], "decimal": dialect[1], "encoding": codec, "quoting": quoting}
    table.to_csv(path, index=False, **options)
    found = read_table(path, Schema((AREA, Column("x", "A number")))).frame
    assert_frame_equal(found, table, check_exact=True)


def test_the_checksum_is_the_files(read):
    assert read(CLEAN).sha256 == hashlib.sha256(CLEAN.encode()).hexdigest()


def test_a_note_below_the_table_is_skipped_aloud(read):
    checked = read(CLEAN + "\nSource: the winter survey\n")
    assert_frame_equal(checked.frame, TABLE)
    assert any("row 6" in warning and "Source" in warning for warning in checked.warnings)


def test_all_faults_at_once(refusal):
    rows = '2022,Tana,3,"1,2 kg?"\n2022,,3.5,-1\n2020,Tana,3,inf\n'
    assert refusal(CLEAN + rows).splitlines() == [
        'cod.csv, row 6, column "area": found an empty cell, expected a name.',
        'cod.csv, row 6, column "age": found "3.5", expected a whole number of at least 0 and at '
        "most 200.",
        'cod.csv, row 5, column "weight_kg": found "1,2 kg?", expected a number above 0.',
        'cod.csv, row 6, column "weight_kg": found "-1", expected a number above 0.',
        'cod.csv, row 7, column "weight_kg": found "inf", expected a number above 0.',
        'cod.csv, rows 2 and 7: duplicates, each with year 2020, area "Tana" and age 3. Keep one '
        "of them.",
        "The other 2 rows are fine.",
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        ("year,area,age,weight_kg\n", "no rows"),
        (with_header("year,area,age,weight_g"), 'If "weight_g" is meant'),
        (with_header("year,area,age,Weight (g)"), 'unit "g", but "weight_kg" must be in kg'),
        (with_header("year,area,age (months),weight_kg"), 'unit "months"'),
        (with_header("year,area,age,weight\n,,,g"), 'unit "g"'),
        (with_header("year,Area,AREA,weight_kg"), 'could each be "area"'),
        (with_header("year,area,age,weight").replace("12.5", "x").replace(",10,", ",x,"), "row 3"),
        (CLEAN.replace(".", ","), 'row 2: found "45" beyond'),
        (CLEAN.replace("Alta", '"Alta'), "row 4: a quotation mark"),
        (CLEAN.replace(",", " ").replace(" 10", ""), "row 3: fewer cells"),
        (NORDIC.replace("0,45", "0.45") + "2022;Tana;3;0,5", "have a decimal comma"),
        ("area,year,age,weight_kg\n#7,2020,3,1,5", "beyond"),
        (CLEAN.replace("2021", "#REF!"), 'found "#REF!"'),
        ("Cod\n" * 101 + CLEAN, "limit is 100 rows above"),
        ("\n" * 500 + CLEAN, "limit is 100 rows above"),
        ("note 1\n" * 150 + CLEAN.replace(",", " "), "limit is 100 rows above"),
        ("# note\n" * 5000 + CLEAN, "limit is 100 rows above"),
        ("# note\n" * 101 + with_header("a,b,c,d"), "limit is 100 rows above"),
        (CLEAN.replace("0.45", "0"), "missing: {weight_kg: [0]}"),
        (CLEAN.replace("0.45", "NA"), 'missing: {weight_kg: ["NA"]}'),
        (CLEAN.replace("0.45", "-9"), "a code for a missing value"),
        (CLEAN.replace("0.45", "\x1b[2J"), r'"\x1b[2J"'),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "known format"),
        ("<html><table>", "web page"),
    ],
)
def test_a_refusal_names_its_cause(refusal, content, words):
    assert words in refusal(content)


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@pytest.mark.parametrize(
    "above", ["", "Lynx by year and age\n", "# year 7\n\n", "Year\n", "Table 7\nKills\n", "# "]
)
@pytest.mark.parametrize("corner", [False, True])
def test_a_message_quotes_the_true_header(refusal, separator, above, corner):
    rows = [["Packs", "Deer", "Kills"], *([str(n), "519", "12.5"] for n in range(5, 11))]
    if corner:
        rows = [[f'"{i or ""}"', *row] for i, row in enumerate(rows)]
        above = above.removesuffix("# ")
    message = refusal(above + "\n".join(map(separator.join, rows)))
    assert 'The header has "Packs", "Deer" and "Kills"' in message
    assert "--column year=HEADER" in message


def test_an_optional_column_that_is_wholly_empty_is_absent(read):
    schema = Schema(
        (YEAR, Column("x", "A number", optional=True), Column("y", "Name", "label", optional=True))
    )
    assert list(read("year,x,y\n2020,,NA\n2021,NA,", schema).frame) == ["year"]


def test_decimal_commas_between_commas_are_not_taken_for_row_names(refusal):
    assert "beyond" in refusal("age,weight_kg\n1,2,5\n2,3,5\n3,4,5\n", Schema((AGE, WEIGHT)))


ONE = Schema((YEAR, Column("x", "A number", gaps=True)))


@pytest.mark.parametrize("content", ['year,x\n1,"1,234"', "year;x\n1;1,234", "year;x\n1;1.234"])
def test_a_lone_1234_is_not_guessed(refusal, content):
    assert "may be 1.234 or 1234" in refusal(content, ONE)


@pytest.mark.parametrize(
    ("content", "value", "warned"),
    [
        ("year,x\n1,1.234", 1.234, False),
        ("year\tx\n1\t1.234", 1.234, True),
        ("year;x\n1;1,234\n2;0,5", 1.234, False),
        ("year;x\n1;0,234", 0.234, False),
        ("year;x;other\n1;1,234;0,5", 1.234, False),
        ("year;x\n1;1.234\n2;1.234,5", 1234, False),
        ("year;x\n1;1\xa0234,5", 1234.5, False),
        ('year,x\n1,"1,234"\n2,"1,234,567"', 1234, False),
        ('year,x\n1,"1,234"\n2,1.5', 1234, True),
        ("year;x\n1;−0,5", -0.5, False),
        ("year,x\n1,-99\n2,-98.5", -99, False),
    ],
)
def test_the_file_settles_the_decimal_mark(read, content, value, warned):
    checked = read(content, ONE)
    assert (checked.frame.x[0], bool(checked.warnings)) == (value, warned)


@pytest.mark.parametrize("mark", ["", "NA", "n/a", "NaN", "#N/A", "-", ".", "NULL", "-999"])
def test_marks_for_a_missing_value(read, refusal, mark):
    content = f"year,x\n1,{mark}\n2,-3\n"
    assert read(content, ONE).frame.x.isna().tolist() == [True, False]
    assert "row 2" in refusal(content, Schema((YEAR, Column("x", "A number"))))


@pytest.mark.parametrize("label", ["NA", "01", "2018-2019", "1,5", "1e3", "=1+1", "<b>$x$", "#7"])
def test_labels_stay_as_typed(read, label):
    assert read(f"area;age\n{label};3\n", Schema((AREA, AGE))).frame.area.tolist() == [label]


def test_na_is_a_gap_among_labels_that_may_have_gaps(read):
    schema = Schema((AGE, Column("prey", "Prey", "label", gaps=True)))
    assert read("age,prey\n1,NA\n2,\n3,krill", schema).frame.prey.isna().tolist() == [1, 1, 0]


@pytest.mark.parametrize(
    ("codec", "names"),
    [
        ("cp1252", ["Kvænangen"]),
        ("cp1252", ["Ål"]),
        ("cp1252", ["Å", "Tromsø"]),
        ("cp1252", ["SØRØYA", "Ísafjörður"]),
        ("cp1251", ["Юг"]),
        ("cp1251", ["СЗ"]),
        ("cp1251", ["А", "Север"]),
        ("cp1251", ["IIб", "Баренцево море"]),
        ("cp1251", ["Cевер"]),  # with a Latin C
    ],
)
def test_code_pages_are_told_apart_and_announced(read, codec, names):
    content = "area,age\n" + "".join(f"{name},1\n" for name in names)
    checked = read(content.encode(codec), Schema((AREA, AGE)))
    assert checked.frame.area.tolist() == names
    assert f"Windows-{codec[2:]}" in checked.warnings[0]


@pytest.mark.parametrize(
    ("codec", "name"),
    [
        ("cp1252", "Å"),
        ("cp1251", "Б"),
        ("cp1251", "IIб"),
        ("mac_roman", "Kvænangen"),
        ("mac_roman", "Tromsø"),
        ("cp865", "Kvænangen"),
        ("cp866", "Баренцево"),
        ("koi8_r", "Баренцево"),
    ],
)
def test_an_encoding_that_nothing_settles_is_refused(refusal, codec, name):
    assert "CSV UTF-8" in refusal(CLEAN.replace("Tana", name).encode(codec))


def test_mixed_encodings_are_refused(refusal):
    content = CLEAN.encode().replace(b"Tana", "Bodø".encode()).replace(b"Alta", b"Bod\xf8")
    assert "mixes UTF-8" in refusal(content)


def test_doubts_become_warnings(read):
    grams = CLEAN.replace("0.45", "450").replace("12.5", "12500")
    assert "a typical value is 450, outside the usual 0.01 to 30 kg" in read(grams).warnings[0]
    assert 'row 3, column "weight_kg"' in read(CLEAN.replace("12.5", "12500")).warnings[0]
    assert "letter case" in read(CLEAN.replace("Alta", "tana")).warnings[0]
    optional = Schema((YEAR, Column("predator_biomass", "Cod", optional=True)))
    assert "was not used" in read("year,predator_biomas\n1,2", optional).warnings[0]


def test_units_in_headers(read, refusal):
    schema = Schema((TEMPERATURE, Column("mature", "Share", at_least=0, at_most=1)))
    for header in ("Temperature (°C)", "temperature_C", "Temperature [deg C]"):
        assert read(f"{header},mature\n4,1".encode("cp1252"), schema).frame.temperature[0] == 4
    message = refusal("Temperature (°F),Mature (%)\n40,0.5", schema)
    assert '"°F"' in message and '"%"' in message


def test_an_open_table_keeps_its_other_columns(read):
    checked = read(
        ",X,Y,y,Depth m,site,kind,seen\n1,5,6,0.5,10,01,a,TRUE\n2,7,8,NA,20,1,b,false", OPEN
    )
    expected = {
        "X": [5.0, 7.0],
        "Y": [6.0, 8.0],
        "y": [0.5, None],
        "Depth m": [10, 20],
        "site": ["01", "1"],
        "kind": ["a", "b"],
        "seen": [1, 0],
    }
    assert_frame_equal(checked.frame, pd.DataFrame(expected))
    assert list(read("x,y,z\n1,2,3", OPEN).frame) == ["X", "Y", "z"]
    assert list(read("Lon,Lat,y\n1,2,3", OPEN).frame) == ["lon", "lat", "y"]


def test_a_typo_does_not_make_a_category_in_silence(read):
    checked = read("X,Y,depth\n1,1,10\n2,2,2O\n3,3,30\n", OPEN)
    assert 'row 3, column "depth": found "2O"' in checked.warnings[0]
    assert list(checked.frame.attrs["mistyped"]) == ["depth"]
