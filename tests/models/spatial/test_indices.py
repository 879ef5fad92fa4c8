"""Joint draws of yearly quantities, and the verdicts on yearly series."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from helpers.data.simulate import moving_stock
from helpers.models import spatial
from helpers.models.spatial import indices, joint

GRID = moving_stock.grid()
YEARS = np.arange(2001, 2013)


@pytest.fixture(scope="module")
def net():
    return spatial.mesh_from_stations(GRID.X, GRID.Y, spacing_km=70)


def fit(hauls, net, response="density"):
    return spatial.fit(f"{response} ~ 0 + factor(year)", hauls, net, family="tweedie", time="year")


def series(values):
    return pd.DataFrame({"year": YEARS, "index": values})


def test_yearly_draws_are_the_fits_own_draws(net, monkeypatch):
    model = fit(moving_stock.hauls(), net)

    def draw(count):
        rng = np.random.default_rng(1)
        return spatial.draw_yearly(lambda a, d: {"total": d @ a}, [model], GRID, count, rng).total

    links = model.draws(GRID.assign(year=2024), 30, np.random.default_rng(1), corrected=True)
    np.testing.assert_allclose(draw(30)[2024], 400 * np.exp(links).sum(axis=1))
    monkeypatch.setattr(joint, "_AT_ONCE", 1)
    assert draw(45).groupby("year").nunique().tolist() == [45] * 6


def test_a_year_with_no_prey_has_no_overlap(net):
    hauls = moving_stock.hauls().eval("capelin = capelin * (year != 2021)")
    fits = [fit(hauls, net), fit(hauls, net, "capelin")]
    drawn = spatial.draw_yearly(spatial.collocation, fits, GRID, 20, np.random.default_rng(1))
    assert indices.by_year(drawn.value).year.tolist() == [2020, 2022, 2023, 2024, 2025]
    assert drawn.value.between(0, 1).all()


def test_collocation_does_not_depend_on_how_cells_are_cut():
    first, second = np.random.default_rng(1).gamma(1, size=(2, 5))
    areas = np.array([1, 3, 1, 2, 1])
    cut = first.repeat(areas), 7 * second.repeat(areas)
    expected = cut[0] @ cut[1] / np.linalg.norm(cut[0]) / np.linalg.norm(cut[1])
    assert spatial.collocation(areas, first, second) == pytest.approx(expected)


def test_the_model_survives_ice_and_the_mean_does_not(net):
    found = {"model": [], "mean": []}
    for number, rng in enumerate(np.random.default_rng(2).spawn(40)):
        hauls, truth = moving_stock.survey(rng)
        truth = truth.rename(columns={"index": "truth"}).assign(survey=number)
        found["model"].append(fit(hauls, net).index(GRID).merge(truth))
        found["mean"].append(indices.plain(hauls.density, hauls.year, 240_000).merge(truth))
    model, mean = (indices.score(pd.concat(rows).query("ice")) for rows in found.values())
    assert abs(model.bias) < abs(mean.bias) / 2
    assert model.coverage > mean.coverage + 0.2
    # With ice the interval is known to be a little narrow, so only open years are held to 95 %.
    clear = indices.score(pd.concat(found["model"]).query("not ice"))
    assert abs(clear.coverage - 0.95) < 3 * clear.coverage_se < 0.1


def test_a_missing_interval_counts_as_a_miss():
    trials = pd.DataFrame(
        {"survey": [0, 0, 1, 1], "truth": 1, "index": [2, 2, 2, np.nan], "low": [0, 1.5, 0, np.nan]}
    )
    score = indices.score(trials.assign(high=3))
    assert score[["bias", "coverage", "missing"]].tolist() == pytest.approx([1, 0.5, 1])


def test_plain_mean_and_coverage():
    table = indices.plain(pd.Series([1.0, 3, 0, 0]), pd.Series([1, 1, 2, 2]), 10)
    assert table["index"].tolist() == [20, 0]
    assert table.high[0] == pytest.approx(20 * np.exp(1.96 / 2))
    cells = pd.DataFrame({"X": [0, 10], "Y": 0, "cell_km2": [1, 3]})
    hauls = pd.DataFrame({"X": [1, 9, 1], "Y": 0, "year": [1, 2, 2]})
    assert indices.covered(hauls, cells, 2).tolist() == [0.25, 1]


def test_agreement_against_scipy():
    other, near, far = np.random.default_rng(1).normal(size=(3, 12)) * [[1], [0.1], [0.5]]
    both = {"near": series(3 * np.exp(other + near)), "far": series(np.exp(other + far))}
    table = indices.agreement(both, series(np.exp(other))).set_index("method")
    assert table.ratio["near"] == pytest.approx(3 * stats.gmean(np.exp(near)))
    assert table.correlation["far"] == pytest.approx(stats.pearsonr(other + far, other)[0])
    assert table.p_value["far"] == pytest.approx(stats.pearsonr(near + far, near - far)[1])
    assert table.first_closer["far"] == 12
    assert indices.agreement(both, series(np.exp(other)).head(3)).empty


def test_years_that_are_alike_are_rarely_called_different():
    rng = np.random.default_rng(1)
    index = pd.MultiIndex.from_product([YEARS, range(200)], names=["year", "draw"])

    def p_value(spread):
        logs = rng.normal(rng.normal(0, spread, 12).repeat(200))
        return indices.same_every_year(pd.Series(np.exp(logs), index))

    assert stats.kstest([p_value(1) for _ in range(100)], "uniform").pvalue > 0.01
    assert p_value(4) < 0.001


def test_predictors_against_refits():
    x, noise = np.random.default_rng(1).normal(size=(2, 9))
    y = x + noise
    row = indices.predictors(pd.Series(y), pd.DataFrame({"x": [*x, 5]})).iloc[0]
    others = ~np.eye(9, dtype=bool)
    errors = [
        [
            y[i] - np.polyval(np.polyfit(x[rest], y[rest], degree), x[i])
            for i, rest in enumerate(others)
        ]
        for degree in (1, 0)
    ]
    assert row.error == pytest.approx(np.divide(*np.linalg.norm(errors, axis=1)))
    assert (row.low, row.high) == pytest.approx(
        stats.pearsonr(x, y).confidence_interval(), abs=1e-4
    )
