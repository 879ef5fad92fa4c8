"""What a spatial chapter learns of its tables before any fit."""

import numpy as np
import pandas as pd
import pytest

from helpers.chapters.spatial_models.setup import arrange
from helpers.data.simulate import trawl_survey

MODEL = {"formula": "density ~ log(depth) + (1 | year)", "family": "tweedie"}
GRID = trawl_survey.grid(20)
YEARLY = GRID.merge(pd.DataFrame({"year": [2021, 2023, 2024]}), how="cross")


@pytest.mark.parametrize(
    ("grid", "columns"),
    [
        (GRID, []),
        (YEARLY.assign(temperature=np.arange(len(YEARLY)) % 7), ["year"]),
        (YEARLY.rename(columns={"year": "survey"}), ["survey"]),
        (YEARLY.merge(pd.DataFrame({"season": ["a", "b"]}), how="cross"), ["year", "season"]),
    ],
)
def test_a_repeated_grid_is_recognised(grid, columns, survey):
    setup = arrange({"data": survey, "grid": grid}, MODEL)
    assert (setup.repeated_by, setup.warnings) == (columns, [])


def test_cells_that_are_listed_twice(survey):
    setup = arrange({"data": survey, "grid": pd.concat([GRID, GRID.head(3)])}, MODEL)
    assert "3 of 102 rows repeat the position" in setup.warnings[0]


def test_an_offset_that_was_not_logged(survey):
    swept = np.random.default_rng(1).uniform(0.01, 0.06, len(survey))
    data = survey.assign(density=survey.density * swept, swept=swept)
    (warning,) = arrange({"data": data}, MODEL | {"offset": "swept"}).warnings
    assert "offset(log(swept))" in warning
