"""Yearly fields and the index: against dense algebra, and where they must say that they cannot."""

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

from helpers.data.simulate import trawl_survey
from helpers.errors import InputError
from helpers.models import spatial

GRID = trawl_survey.grid(20).assign(cell_km2=400.0)
BY_YEAR = "density ~ 0 + factor(year)"


@pytest.fixture(scope="module")
def moving():
    """Four surveys in five years, of a pattern that moves."""
    hauls = trawl_survey.hauls(600).query("year != 2023")
    shift = 1.3 * np.sin(hauls.X / 35 + hauls.Y / 80 + 0.8 * hauls.year)
    return hauls.assign(
        density=hauls.density * np.exp(shift), level=np.log1p(hauls.density) + 1.5 * shift + 5
    )


def dense_covariance(fit, yearly, values, first, second):
    """The covariance of the fields between two tables, from the definitions."""
    mesh, angle = fit.mesh, np.radians(values.get("angle_degrees", 0))
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    # An anisotropic field is an isotropic one on a map that is squeezed along the long axis.
    squeezed = mesh.vertices @ turn * values.get("range_ratio", 1) ** np.array([-0.5, 0.5])
    c, g1, g2 = (m.toarray() for m in spatial.Mesh(squeezed, mesh.triangles).finite_elements)
    a, b = np.zeros((len(first), len(c))), np.zeros((len(second), len(c)))
    for matrix, table in (a, first), (b, second):
        np.put_along_axis(matrix, *mesh.interpolation(table.X, table.Y), axis=1)

    def in_space(sigma, range_km):
        k2 = 8 / range_km**2
        return a @ np.linalg.solve(k2**2 * c + 2 * k2 * g1 + g2, b.T) * 4 * np.pi * k2 * sigma**2

    s, t = first.year.to_numpy()[:, None], second.year.to_numpy()
    in_time = np.minimum(s, t) - 2020 if yearly == "rw" else values.get("rho", 0.0) ** abs(s - t)
    own = in_space(values["sigma_yearly"], values.get("range_yearly_km", values["range_km"]))
    return in_space(values["sigma_field"], values["range_km"]) + in_time * own


@pytest.mark.parametrize(
    ("yearly", "options"),
    [("iid", {"share_range": False}), ("ar1", {"anisotropy": True}), ("rw", {})],
)
def test_gaussian_model_against_its_exact_likelihood(yearly, options, moving, coarse):
    fit = spatial.fit(
        "level ~ depth", moving, coarse, time="year", yearly=yearly, extra_years=[2023], **options
    )
    best = fit.to_frame().estimate.to_dict()

    def exact(values):
        mean = values["(Intercept)"] + values["depth"] * moving.depth
        covariance = dense_covariance(fit, yearly, values, moving, moving)
        covariance += values["phi"] ** 2 * np.eye(len(moving))
        root = stats.Covariance.from_cholesky(linalg.cholesky(covariance, lower=True))
        solved = np.linalg.solve(covariance, moving.level - mean)
        return stats.multivariate_normal(mean, root).logpdf(moving.level), solved

    top, solved = exact(best)
    assert fit.log_likelihood == pytest.approx(top, abs=1e-6)
    for name, value in best.items():
        step = 0.01 * value or 0.05  # a variance may be at zero
        assert max(exact(best | {name: value + s})[0] for s in (-step, step)) < top, name
    for row in fit.index(GRID).itertuples(index=False):
        cells = GRID.assign(year=row.year)
        kriged = dense_covariance(fit, yearly, best, cells, moving) @ solved
        total = 400 * np.sum(best["(Intercept)"] + best["depth"] * cells.depth + kriged)
        assert (row.index, row.index_uncorrected) == pytest.approx((total, total))
        assert ("no hauls" in row.note) == (row.year == 2023)


@pytest.mark.parametrize("family", ["tweedie", "delta_gamma", "delta_gamma_poisson_link"])
def test_joint_draws_have_the_index_and_its_error(family, moving, coarse):
    fit = spatial.fit(BY_YEAR, moving, coarse, family=family, time="year")
    row = fit.index(GRID).iloc[0]
    drawn = fit.draws(GRID.assign(year=2021), 4000, np.random.default_rng(1), corrected=True)
    totals = 400 * fit.inverse_link(drawn).sum(axis=1)
    assert np.median(totals) == pytest.approx(row["index"], rel=row.log_se / 2)
    assert np.log(totals).std() == pytest.approx(row.log_se, rel=0.25)


def test_a_grid_for_each_year_gives_the_same_index(moving, coarse):
    fit = spatial.fit(BY_YEAR, moving, coarse, family="tweedie", time="year")
    repeated = GRID.merge(moving[["year"]].drop_duplicates(), how="cross")
    pd.testing.assert_frame_equal(
        fit.index(repeated.sample(frac=1, random_state=1)), fit.index(GRID)
    )
    for grid, message in [
        (GRID.assign(X=GRID.X + 400), "grid is off the mesh"),
        (GRID.assign(year=2030), "extra_years"),
        (GRID.drop(columns="cell_km2"), "area of each cell"),
        (GRID.assign(cell_km2=-1), "cannot be negative"),
    ]:
        with pytest.raises(InputError, match=message):
            fit.index(grid)


def test_without_fields_the_index_is_the_mean_times_the_area(moving):
    index = spatial.fit(BY_YEAR, moving, family="tweedie", time="year").index(GRID)
    means = moving.groupby("year").density.mean()
    np.testing.assert_allclose(index["index"], means * GRID.cell_km2.sum(), rtol=1e-4)


@pytest.mark.parametrize("family", ["tweedie", "delta_gamma", "delta_gamma_poisson_link"])
def test_a_year_with_no_catch(family, moving, coarse):
    data = moving.assign(density=moving.density.mask(moving.year == 2022, 0))
    fit, rest = (
        spatial.fit(BY_YEAR, rows, coarse, family=family, time="year")
        for rows in (data, data[data.year != 2022])
    )
    assert "always 0 where factor(year) is 2022" in fit.check.verdict
    index = fit.index(GRID).set_index("year")
    assert (index["index"][2022], index.note[2022][:18]) == (0, "nothing was caught")
    columns = ["index", "log_se"]
    np.testing.assert_allclose(index.drop(2022)[columns], rest.index(GRID)[columns], rtol=0.01)


def test_a_year_with_no_zero_keeps_its_index(moving, coarse):
    data = moving[(moving.year != 2022) | (moving.density > 0)]
    fit = spatial.fit(BY_YEAR, data, coarse, family="delta_gamma", time="year")
    assert "never 0 where factor(year) is 2022" in fit.check.verdict
    assert fit.index(GRID).log_se.between(0.05, 1).all()


def test_a_part_that_collapses(moving, coarse):
    # Every station has one zero and one catch, so presence has no pattern.
    caught = moving[moving.density > 0]
    data = pd.concat([caught, caught.assign(density=0.0)])
    fit = spatial.fit(BY_YEAR, data, coarse, family="delta_lognormal", time="year")
    alone = spatial.fit(BY_YEAR, caught, coarse, family="lognormal", time="year")
    assert {"presence: field", "presence: yearly"} <= set(fit.collapsed)
    assert "in the presence part, the yearly fields' variance collapsed" in fit.check.verdict
    np.testing.assert_allclose(fit.index(GRID)["index"], alone.index(GRID)["index"] / 2, rtol=1e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"yearly": "ar1"}, "Name the column"),
        ({"time": "year", "yearly": "ar2"}, "choices are"),
        ({"time": "X"}, "whole years"),
        ({"time": "depth"}, "years is over the limit of 100"),
        ({"time": "season"}, 'no column "season"'),
    ],
)
def test_impossible_years(options, message, moving, coarse):
    with pytest.raises(InputError, match=message):
        spatial.fit("level ~ 1", moving, coarse, **options)


@pytest.mark.parametrize(
    ("yearly", "years", "message"), [("iid", 90, "vertices × fields"), ("ar1", 50, "too large")]
)
def test_too_many_vertices_and_years(yearly, years, message, moving):
    fine = spatial.mesh_from_stations(moving.X, moving.Y, spacing_km=6.3)
    data = moving.assign(year=np.arange(len(moving)) % years)
    with pytest.raises(InputError, match=message):
        spatial.fit("level ~ 1", data, fine, time="year", yearly=yearly)


@pytest.mark.parametrize(
    ("family", "yearly"), [("delta_gamma", "iid"), ("delta_gamma_poisson_link", "rw")]
)
def test_residuals_selection_and_cross_validation(family, yearly, moving, coarse):
    rng, options = np.random.default_rng(1), {"family": family, "time": "year", "yearly": yearly}
    data = moving.assign(density=spatial.fit(BY_YEAR, moving, coarse, **options).simulate(rng))
    data = data.loc[data.index.repeat(2)].assign(side=[-1, 1] * len(data)).reset_index()
    once = spatial.fit(BY_YEAR, data[::2], coarse, **options)
    assert stats.kstest(spatial.quantile_residuals(once, rng), "norm").pvalue > 0.01
    fit = spatial.fit(f"{BY_YEAR} + side", data, coarse, **options)
    selection = spatial.select_backward(fit, keep=["year"])
    assert selection.dropped == ("side",)
    assert selection.best.aic == pytest.approx(fit.aic - 4, abs=1e-3)
    table = spatial.cross_validate(once, rng, folds=2).predictions
    held = table.fold == 0
    refit = spatial.fit(BY_YEAR, once.data[~held], coarse, **options)
    np.testing.assert_allclose(
        table[held][["link", "se"]], refit.predict(once.data[held]).iloc[:, :2]
    )
    assert np.isfinite(table.log_density).all()


def test_parameter_table(moving, coarse):
    options = {"family": "tweedie", "time": "year", "yearly": "ar1", "anisotropy": True}
    fit = spatial.fit(BY_YEAR, moving, coarse, **options)
    wide, narrow = (fit.parameter_table(level).set_index("parameter") for level in (0.95, 0.01))
    frame = fit.to_frame()
    assert list(wide) == ["estimate", "low", "high", "note"]
    assert wide.estimate["range_km"] == fit.range_km
    assert -1 < wide.low["rho"] < fit.rho < wide.high["rho"] < 1
    assert 1 < wide.low["tweedie_p"] < wide.high["tweedie_p"] < 2
    widths = (narrow.high - narrow.low) / (2 * stats.norm.ppf(0.505))
    np.testing.assert_allclose(widths, frame.std_error, rtol=0.01)
    with pytest.raises(InputError, match="between 0 and 1"):
        fit.parameter_table(95)


def test_a_negative_total_is_explained_and_can_be_drawn(moving, coarse):
    fit = spatial.fit("I(-level) ~ 1", moving, coarse, time="year")
    index = fit.index(GRID)
    assert index.note.str.contains("not above zero").all()
    drawn = spatial.draw_yearly(lambda a, y: y @ a, [fit], GRID, 200, np.random.default_rng(1))
    np.testing.assert_allclose(drawn.value.groupby("year").mean(), index["index"], rtol=0.01)
