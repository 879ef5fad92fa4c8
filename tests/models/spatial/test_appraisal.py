"""Residual tests, means over a map and comparisons, against closed forms."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

from helpers.models import spatial
from helpers.models.spatial import appraisal


@pytest.fixture(scope="module")
def rows():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.uniform(0, 100, (600, 2)), columns=["X", "Y"])
    table["year"] = np.resize([2019, 2020, 2021], 600)
    table["y"] = table.year.map({2019: 10, 2020: 20, 2021: 60}) + rng.normal(0, 2, 600)
    return table.assign(skewed=rng.lognormal(0, 1, 600))


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_residuals_tell_a_wrong_family(rows, seed):
    right, wrong = (
        appraisal.residual_test(spatial.fit(formula, rows), np.random.default_rng(seed), 5, 50)
        for formula in ("y ~ factor(year)", "skewed ~ 1")
    )
    assert (right.rejected, wrong.rejected) == (0, 5)
    assert (right.heavy_tail, wrong.heavy_tail) == (False, True)


def test_a_grid_repeated_by_year_has_a_mean_for_each(rows):
    fit = spatial.fit("y ~ factor(year)", rows)
    means, years = appraisal.map_means(fit, rows, np.random.default_rng(1), 4000, by=["year"])
    assert years.group.tolist() == ["2019", "2020", "2021"]
    assert np.allclose(years["median"], rows.groupby("year").y.mean(), atol=0.02)
    assert np.allclose((years.q975 - years.q025) / 3.92, fit.phi / np.sqrt(200), rtol=0.06)
    joint, independent = means.q975 - means.q025
    assert joint / independent == pytest.approx(np.sqrt(200), rel=0.08)


def test_the_error_of_a_comparison_counts_blocks(rows):
    fit = spatial.fit("y ~ 1", rows)
    rows = fit.data.assign(X=np.resize([0.0, 60.0], 600), Y=np.repeat([0.0, 60.0], 300))
    block = (rows.X > 0) + 2 * (rows.Y > 0)
    gains = np.array([-1.0, 1.0, 2.0, 6.0])
    first, second = (
        spatial.CrossValidation(pd.DataFrame({"fold": block, "log_density": scores}), 50, 0, 0)
        for scores in (gains[block], 0.0)
    )
    found = appraisal.compare(dataclasses.replace(fit, data=rows), first, second)
    assert (found.first, found.second, found.wins, found.folds) == (2, 0, 3, 4)
    assert found.error == pytest.approx(gains.std(ddof=1) / 2)
