"""Numbers that do not mean what they say: codes for missing values, and years with two digits."""

import numpy as np
import pandas as pd
import pytest

from helpers.data.reader import read_table
from helpers.data.schema import TEMPERATURE, YEAR, Column, Schema

OPEN = Schema((), open=True)
GAPS = Schema((Column("x", "A number", gaps=True),))
NO_GAPS = Schema((Column("x", "A number"),))


def read(values, schema=OPEN, name="x", **mapping):
    checked = read_table({"file": pd.DataFrame({name: values, "n": 1}), **mapping}, schema)
    return checked.frame[name].to_numpy(), " ".join(checked.warnings)


def among(code, low, high, count=3):
    return np.r_[[code] * count, np.linspace(low, high, 40).round(2)]


@pytest.mark.parametrize("schema", [OPEN, GAPS])
@pytest.mark.parametrize("count", [1, 12])
@pytest.mark.parametrize(
    ("code", "low", "high"),
    [(-9, 2, 8), (-9, 20, 450), (-9, -1.5, 4), (-9.9, 0, 9), (99, -1, 8), (999, 20, 120),
     (9999, 20, 450), (-32768, -300, 300), (32767, 0, 900), (-999, -20, 5), (9.97e36, 0, 9)],
)  # fmt: skip
def test_a_code_far_from_its_column_is_missing(schema, count, code, low, high):
    given = among(code, low, high, count)
    values, said = read(given, schema)
    np.testing.assert_array_equal(values, np.where(given == code, np.nan, given))
    assert "was taken as a missing value" in said and "missing: []" in said
    assert read(given, schema, missing=[])[0][0] == code
    values, said = read(given, schema, missing=[code])
    assert np.isnan(values[0]) and not said


@pytest.mark.parametrize(
    ("code", "low", "high", "schema"),
    [(-9, -1.8, 20, OPEN), (999, 20, 500, OPEN), (999, 1, 2500, OPEN), (-1, 0, 8, OPEN),
     (9999, 20, 450, NO_GAPS), (-9, 2, 8, NO_GAPS)],
)  # fmt: skip
def test_a_doubtful_code_stays_with_a_remedy(code, low, high, schema):
    values, said = read(among(code, low, high), schema)
    assert values[0] == code and f"missing: [{code}]" in said


@pytest.mark.parametrize(
    "values",
    [among(-9, -15, 5), among(-9, -8, 5), among(-9, -20, -10), among(99, 30, 90), among(-1, -2, 8),
     among(999, 20, 900, 1), among(999, 1, 2500, 1), np.arange(1, 1001), [-1, 0, 1, -1], [-9, -8]],
)  # fmt: skip
def test_a_real_value_among_its_like_stays_in_silence(values):
    found, said = read(values)
    np.testing.assert_array_equal(found, values)
    assert not said


@pytest.mark.parametrize("seed", range(5))
def test_ordinary_columns_lose_nothing(seed):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {f"a{i}": rng.normal(0, 6, 80).round() for i in range(20)}
        | {f"b{i}": rng.lognormal(4, 1.5, 80).round() for i in range(20)}
    )
    np.testing.assert_array_equal(read_table(frame, OPEN).frame, frame)


def test_a_code_that_the_column_cannot_hold_is_a_gap():
    schema = Schema((Column("x", "Temperature", at_least=TEMPERATURE.at_least, gaps=True),))
    values, said = read([-9, -4.5], schema)
    assert np.isnan(values[0]) and '"-9"' in said


def test_one_warning_speaks_for_many_columns():
    frame = pd.DataFrame({name: among(-9, 2, 8) for name in "abcdef"})
    (said,) = read_table(frame, OPEN).warnings
    assert '"e" and "f"' in said


@pytest.mark.parametrize("schema", [OPEN, Schema((YEAR,))])
@pytest.mark.parametrize(
    ("typed", "years", "warned"),
    [
        (["98", "99", "00", "01"], [1998, 1999, 2000, 2001], True),
        ([88, 95, 3, 11], [1988, 1995, 2003, 2011], True),
        ([98, 99, 2000, 2001], [1998, 1999, 2000, 2001], True),
        ([*range(55, 100), *range(25)], range(1955, 2025), True),
        ([*range(30, 100), *range(20)], range(1930, 2020), True),
        ([*range(24), *range(46, 100)], [*range(2000, 2024), *range(1946, 2000)], True),
        ([*range(40), *range(42, 100)], [*range(40), *range(42, 100)], False),
        ([85, 86, 99], [85, 86, 99], True),
        (["01", "02", "10"], [1, 2, 10], True),
        (range(1, 31), range(1, 31), False),
        (range(100), range(100), False),
        (range(90, 120), range(90, 120), False),
    ],
)
def test_two_digit_years_keep_their_order(schema, typed, years, warned):
    values, said = read(list(typed), schema, "year")
    assert (values.tolist(), "digit" in said) == (list(years), warned)
