"""Recovery, draws, effects, selection, residuals and cross-validation."""

import numpy as np
import pytest
from scipy import stats

from helpers.data.simulate import trawl_survey
from helpers.errors import InputError
from helpers.inference.parallel import parallel_map
from helpers.models import spatial


def test_a_field_made_without_a_mesh_is_recovered():
    data = trawl_survey.hauls(4000, seed=2)
    mesh = spatial.mesh_from_stations(data.X, data.Y)
    fit = spatial.fit(
        "density ~ log(depth) + I(log(depth)^2) + (1|year)", data, mesh, family="tweedie"
    )
    assert fit.check.ok
    truth = {
        "range_km": trawl_survey.RANGE_KM,
        "sigma_field": trawl_survey.SIGMA_FIELD,
        "phi": trawl_survey.PHI,
        "tweedie_p": trawl_survey.TWEEDIE_P,
        "I(log(depth)^2)": -2.5,
    }
    for name, value in truth.items():
        estimate, error = fit.to_frame().loc[name]
        assert abs(estimate - value) < 3 * error < abs(value), name
    curve = fit.effect("depth")
    assert curve.depth[curve.response.idxmax()] == pytest.approx(140, abs=25)


def test_a_random_intercept_for_each_of_many_hauls(mesh):
    rng, hauls = np.random.default_rng(1), trawl_survey.hauls(1500)
    hauls["y"] = np.sin(hauls.X / 20) + rng.normal(0, 0.7, len(hauls))
    fish = hauls.loc[hauls.index.repeat(3)].reset_index(names="haul")
    fish["y"] += rng.normal(0, 0.5, len(fish))
    fit = spatial.fit("y ~ (1 | haul)", fish[mesh.contains(fish.X, fish.Y)], mesh)
    assert fit.to_frame().estimate["sd (1 | haul)"] == pytest.approx(0.7, abs=0.05)
    assert fit.phi == pytest.approx(0.5, abs=0.02)


def test_draws_have_the_predicted_mean_and_error(fitted):
    new = trawl_survey.grid(30).assign(gear="otter", year=2022)
    for without in ([], ["year"], ["field"]):
        predicted = fitted.predict(new, without=without)
        draws = fitted.draws(new, 20_000, np.random.default_rng(1), without=without)
        assert np.all(abs(draws.mean(axis=0) - predicted.link) < 0.04 * predicted.se)
        np.testing.assert_allclose(draws.std(axis=0), predicted.se, rtol=0.03)


def test_draws_are_joint(survey, fitted):
    pair = survey.iloc[[0, 0]].assign(gear=["beam", "seine"])
    draws = fitted.draws(pair, 20_000, np.random.default_rng(1))
    assert np.diff(draws).std() == pytest.approx(fitted.coefficients.std_error["gear[seine]"], 0.03)
    alone = fitted.draws(pair[1:], 20_000, np.random.default_rng(1))
    np.testing.assert_allclose(alone[:, 0], draws[:, 1])


def test_leaving_terms_out_of_a_prediction(survey, fitted):
    whole = fitted.predict()
    bare = fitted.predict(survey[["gear", "depth"]], without=["year", "field"])
    years = fitted.random_intercepts["year"][survey.year.astype(str)].to_numpy()
    np.testing.assert_allclose(whole.link, bare.link + whole.field + years, atol=1e-12)
    with pytest.raises(InputError, match="Choose from"):
        fitted.predict(without=["gear"])


def test_conditional_effects(fitted):
    depth, gear = fitted.effect("depth", at={"gear": "beam"}), fitted.effect("gear")
    by_hand = fitted.predict(depth[["depth"]].assign(gear="beam"), without=["field", "year"])
    np.testing.assert_allclose(depth[["link", "se"]], by_hand[["link", "se"]])
    assert (depth.low < depth.response).all()
    assert list(gear.gear) == ["beam", "otter", "seine"]
    np.testing.assert_allclose(gear.link[1:] - gear.link[0], fitted.coefficients.estimate[1:3])


def test_selection_drops_what_is_useless(survey, mesh):
    data = survey.loc[survey.index.repeat(2)].assign(side=[-1, 1] * len(survey))
    fit = spatial.fit("density ~ s(depth, k=3) + side * noise", data, mesh, family="tweedie")
    selection = spatial.select_backward(fit, keep=["noise"])
    assert selection.dropped == ("side:noise", "side")
    assert selection.best.aic == pytest.approx(fit.aic - 4, abs=1e-3)
    assert list(selection.to_frame().query("step == 1").without) == ["side:noise", "s(depth)"]


def test_selection_keeps_the_rows_and_an_intercept(survey):
    data = survey.assign(noise=survey.noise.mask(survey.index < 50))
    tried = spatial.select_backward(spatial.fit("level ~ 0 + gear + noise", data)).to_frame()
    found = tried.set_index("formula").aic
    assert found["level ~ noise"] == pytest.approx(spatial.fit("level ~ noise", data).aic)
    assert found["level ~ 0 + gear"] == pytest.approx(spatial.fit("level ~ gear", data[50:]).aic)


def test_residuals_are_normal_only_under_the_right_family(survey, mesh, fitted):
    rng = np.random.default_rng(1)
    data = survey.assign(density=fitted.simulate(rng))
    right, wrong = (
        spatial.fit(fitted.formula, data, mesh, family=f) for f in ("tweedie", "gaussian")
    )
    assert stats.kstest(spatial.quantile_residuals(right, rng), "norm").pvalue > 0.01
    assert stats.kstest(spatial.quantile_residuals(wrong, rng), "norm").pvalue < 1e-4


def test_cross_validation_is_a_refit_without_whole_blocks(survey, mesh, fitted):
    result = spatial.cross_validate(fitted, np.random.default_rng(1), folds=3, block_km=50)
    table = result.predictions
    blocks = [(survey[axis] - survey[axis].min()) // 50 for axis in "XY"]
    assert table.fold.groupby(blocks).nunique().max() == 1
    held = table.fold == 0
    refit = spatial.fit(fitted.formula, survey[~held], mesh, family="tweedie")
    np.testing.assert_allclose(table.link[held], refit.predict(survey[held]).link)
    zeros, p = table[held & (table.observed == 0)], refit.tweedie_p
    eta = np.random.default_rng(2).normal(zeros.link, zeros.se, (50_000, len(zeros)))
    chance = np.exp(-np.exp((2 - p) * eta) / (refit.phi * (2 - p))).mean(axis=0)
    np.testing.assert_allclose(np.exp(zeros.log_density), chance, atol=0.005)


def test_cross_validation_with_levels_confined_to_a_block(survey):
    corner = (survey.X < 40) & (survey.Y < 40)
    data = survey.assign(area=np.where(corner, "bay", "sea"), strip=survey.X // 50)
    data["strip"] += 10 * (survey.Y // 50)
    data = data.assign(X=data.X // 50 * 50, Y=data.Y // 50 * 50)
    fit = spatial.fit("level ~ area + (1 | strip)", data)
    result = spatial.cross_validate(fit, np.random.default_rng(1), block_km=50)
    assert (result.skipped, result.failed) == (corner.sum(), 0)
    assert result.predictions.se.min() > 0.5 * fit.to_frame().estimate["sd (1 | strip)"]


def test_threads_give_the_same_fits(survey, mesh, fitted):
    def work(_):
        return spatial.fit(fitted.formula, survey, mesh, family="tweedie").log_likelihood

    assert parallel_map(work, range(4)) == pytest.approx([fitted.log_likelihood] * 4, abs=1e-9)
