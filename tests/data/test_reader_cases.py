"""Invented files of the kinds that users brought, each with a value that was found another way."""

from pathlib import Path

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from helpers.errors import InputError
from helpers.publishing import request

CASES = Path(__file__).parent / "cases"


def load(chapter, case, **given):
    return request.prepare(chapter, given, folder=CASES / case).loaded


def hauls(case, file, formula):
    return load("spatial-models", case, data=file, formula=formula, family="gaussian")


@pytest.mark.parametrize("cod", ["cod", "../assessment-folder-names/data"])
def test_the_cod_of_an_assessment(cod):
    found, clean = (
        load("bifrost-consumption", "plus-group-dropped", cod=name, capelin="capelin.csv").tables[
            "cod"
        ]
        for name in (cod, "cod_ok")
    )
    assert_frame_equal(found, clean)
    assert found.groupby("age").size().to_dict() == {3: 10, 4: 10, 5: 10}


@pytest.mark.parametrize(
    ("file", "years", "ages", "first"),
    [
        ("comment-taken-for-header/biomass.txt", range(2001, 2013), [2], 29),
        ("corner-cell-with-unit/stock.xlsx", range(2003, 2015), [1, 2, 3], 639),
    ],
)
def test_series(file, years, ages, first):
    table = load("delay-fit", "", biomass=file).tables["biomass"]
    assert table[["year", "age"]].to_numpy().tolist() == [[y, a] for y in years for a in ages]
    assert table["biomass"][0] == first


def test_two_digit_years():
    found, clean = (
        load("delay-fit", "two-digit-years", biomass=name)
        for name in ("biomass.csv", "biomass_ok.csv")
    )
    assert_frame_equal(found.tables["biomass"], clean.tables["biomass"])
    assert "from 1988 to 2011" in found.warnings[0]


@pytest.mark.parametrize("form", ["comment-line-2", "extra-column"])
def test_lowestoft_files_as_sam_reads_them(form):
    found, clean = (
        load("functional-response", "lowestoft-sam-forms", consumption=name).tables["consumption"]
        for name in (form, "control")
    )
    assert_frame_equal(found, clean)
    assert len(found) == 36


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("first-data-row-reported-as-header/kills.csv", 'header has "Packs", "Deer" and "Kills"'),
        ("header-past-row-100/winter.csv", "limit is 100 rows above the header"),
    ],
)
def test_refusals(file, words):
    with pytest.raises(InputError, match=words):
        load("functional-response", "", consumption=file)


@pytest.mark.parametrize(
    ("case", "file", "x", "rows", "line"),
    [
        ("missing-code-used-as-number", "hauls.csv", "bottom_temp", 48, [0.495, 1.038]),
        ("r-scaled-column-dropped", "hauls.rds", "depth_z", None, [0.871, 2.043]),
    ],
)
def test_the_line_through_the_hauls(case, file, x, rows, line):
    table = hauls(case, file, f"log_cpue ~ {x}").tables["data"].dropna()
    assert np.polyfit(table[x], table["log_cpue"], 1) == pytest.approx(line, abs=5e-4)
    assert rows in (None, len(table))


def test_a_factor_stays_categories():
    table = hauls("r-factor-year", "tows.rds", "y ~ year").tables["data"]
    means = table.groupby("year")["y"].mean()
    assert (means[["2022", "2023"]] - means["2021"]).tolist() == pytest.approx(
        [2.87, 0.04], abs=5e-3
    )


def test_local_time():
    assert set(hauls("r-local-time", "tows.rds", "density ~ 1").tables["data"]["day"]) == {
        "2020-01-01"
    }


def test_a_falling_sequence():
    table = load("functional-response", "r-descending-sequence", consumption="winter.rds").tables[
        "consumption"
    ]
    assert table["year"].tolist() == list(range(2011, 2021))
    assert table["consumption"].iloc[[0, -1]].tolist() == [0.21, 0.41]
