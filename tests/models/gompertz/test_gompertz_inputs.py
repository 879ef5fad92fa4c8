"""What is refused, and what is filled in."""

import numpy as np
import pandas as pd
import pytest

from helpers.chapters.gompertz_threshold import inputs as gompertz_threshold
from helpers.data import loading
from helpers.errors import InputError
from helpers.models import gompertz
from helpers.models.gompertz.series import Series


def test_the_books_series_is_the_reference(mirror, real_series):
    pd.testing.assert_frame_equal(gompertz_threshold.real(), real_series, check_dtype=False)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda t: t.assign(prey=t["prey"].where(t["year"] != 4, 0)), "zero or negative in 4"),
        (lambda t: t.assign(predator=-t["predator"]), "predator abundance is zero or negative"),
        (lambda t: pd.concat([t, t.iloc[[5]]]), "more than one row for 6"),
        (lambda t: t.head(14), "too short: it has both species in 14 years"),
        (lambda t: t.assign(prey=np.nan), "too short"),
        (lambda t: t.assign(prey=7.0), "same in every year"),
        (lambda t: t.assign(prey=[9.0] + [7.0] * 29), "too few different values"),
        (lambda t: t.replace({"year": {30: 300}}), "between 29 and 300"),
        (lambda t: t.assign(year=t["year"] * 20), "spans 581 years"),
        (lambda t: t.assign(year=t["year"] + 0.5), "whole year"),
        (lambda t: t.assign(nao="high"), "numbers only"),
        (lambda t: t.drop(columns="prey"), "no column prey"),
    ],
)
def test_bad_series_are_refused_with_the_cause(table, spoil, cause):
    with pytest.raises(InputError, match=cause):
        gompertz_threshold.check({"series": spoil(table)}, {})


def test_a_threshold_in_the_wrong_unit_is_refused(table):
    with pytest.raises(InputError, match="unit of the prey column"):
        gompertz_threshold.check({"series": table}, {"threshold": 209e9})


@pytest.mark.parametrize(
    "options",
    [
        {"switch": "cod"},
        {"switch": None, "threshold": 200},
        {"draws": 10**6},
        {"ratio_centre": 0},
        {"prey_survey_sd_max": 0},
        {"predator_survey_sd_max": np.nan},
    ],
)
def test_bad_options_are_refused(table, options):
    with pytest.raises(InputError):
        gompertz.fit(table, np.random.default_rng(0), **options)


def test_a_missing_prey_survey_takes_its_regime_from_its_neighbours(table):
    table.loc[4:6, "prey"] = [100, np.nan, 400]
    assert Series.from_frame(table).driver("predator")[5:8].tolist() == [100, 200, 400]


def test_gaps_in_the_climate_are_reported(gappy):
    assert gompertz_threshold.check({"series": gappy.assign(nao=0.1)}, {}) == [
        "The temperature is missing in 4 years, where its mean is used.",
        "The nao column is empty or constant, so it is left out of the model.",
    ]


def test_the_climate_columns_may_be_left_out(table):
    loaded = loading.load(
        gompertz_threshold.INPUTS, {"series": table.iloc[:, :3].assign(year=table["year"] + 1980)}
    )
    assert Series.from_frame(loaded.tables["series"]).covariates == () and not loaded.warnings


def test_a_zero_in_a_file_is_refused_with_what_to_do(table):
    table = table.assign(year=table["year"] + 1980, prey=table["prey"].where(table["year"] != 4, 0))
    with pytest.raises(InputError, match="half of the smallest"):
        loading.load(gompertz_threshold.INPUTS, {"series": table})
