"""What users of spatial models trip over gets the right result, or a message with a remedy."""

import numpy as np
import pandas as pd
import pytest

from helpers.errors import InputError
from helpers.models import spatial
from helpers.models.spatial.numerics import optimise
from helpers.publishing import request


@pytest.mark.parametrize(
    ("family", "change", "message"),
    [
        ("tweedie", lambda y: y - 1, "negative"),
        ("tweedie", lambda y: 0 * y, "always 0"),
        ("binomial", lambda y: 0 * y, "both zeros and ones"),
        ("binomial", lambda y: y, "needs 0 or 1"),
        ("gaussian", lambda y: np.nan * y, "every row lacks density"),
        ("gaussian", lambda y: y.mask(y == 0, np.inf), "not a finite number"),
        ("gaussian", lambda y: y.astype(object).mask(y == 0, "none"), 'has "none"'),
        ("student", lambda y: y, "no family"),
        ("poisson", lambda y: y, "needs counts"),
        ("nbinom2", lambda y: y.round() - 1, "negative"),
        ("gamma", lambda y: y, "use delta_gamma"),
        ("lognormal", lambda y: y, "use delta_lognormal"),
        ("delta_gamma", lambda y: y + 1, "no zeros"),
        ("delta_lognormal", np.sign, "no amount"),
    ],
)
def test_an_impossible_response(family, change, message, survey, mesh):
    with pytest.raises(InputError, match=message):
        spatial.fit(
            "density ~ 1", survey.assign(density=change(survey.density)), mesh, family=family
        )


@pytest.mark.parametrize(
    ("formula", "rows", "message"),
    [
        ("level ~ Depth", 400, 'Did you mean "depth"'),
        ("log(density) ~ 1", 400, "where density is 0"),
        ("level ~ s(gear, k=3)", 400, "must hold numbers"),
        ("level ~ I(2 * level)", 400, "reproduces the response"),
        ("level ~ factor(noise)", 400, r"limit of 200\. Use a random intercept"),
        ("level ~ depth + noise", 5, "too few"),
        ("level ~ 1", 0, "empty"),
    ],
)
def test_an_impossible_model(formula, rows, message, survey, mesh):
    with pytest.raises(InputError, match=message):
        spatial.fit(formula, survey.head(rows), mesh)


def test_sizes_past_the_limits(fitted):
    many = pd.DataFrame({"y": np.arange(200_001.0)})
    with pytest.raises(InputError, match="limit of 200,000"):
        spatial.fit("y ~ 1", many)
    with pytest.raises(InputError, match="limit of 10,000"):
        spatial.fit("y ~ (1 | y)", many.head(10_001))
    with pytest.raises(InputError, match="in batches"):
        fitted.draws(None, 10**9, np.random.default_rng(1))


def test_rows_with_gaps_are_left_out_and_counted(survey, mesh):
    holed = survey.copy()
    holed.loc[:4, "level"], holed.loc[5, "gear"], holed.loc[6, "X"] = np.nan, None, np.nan
    holed["unused"] = np.nan
    fit, clean = (spatial.fit("level ~ gear", rows, mesh) for rows in (holed, survey[7:]))
    assert fit.log_likelihood == pytest.approx(clean.log_likelihood)
    assert "7 of 400 rows lack level or gear or X" in fit.check.verdict


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ("same", "same is constant or collinear"),
        ("s(same, k=3)", "same is constant or collinear"),
        ("I(3 * depth - 7)", "collinear"),
        ("ship", "ship has one level"),
        ("(1 | ship)", "ship has one level"),
    ],
)
def test_a_term_that_adds_nothing(extra, message, survey, mesh):
    data = survey.assign(same=0.1, ship="Vega")
    fit, plain = (spatial.fit(f"level ~ depth{more}", data, mesh) for more in (f" + {extra}", ""))
    assert message in fit.check.verdict
    assert fit.aic == pytest.approx(plain.aic)
    np.testing.assert_allclose(fit.predict(), plain.predict(), atol=1e-5)


def test_a_smooth_of_few_values(survey):
    assert "has k=5" in spatial.fit("level ~ s(year)", survey).check.verdict
    line, smooth = (spatial.fit(f"level ~ {term}", survey) for term in ("present", "s(present)"))
    assert smooth.aic == pytest.approx(line.aic)


@pytest.mark.parametrize("family", ["tweedie", "gaussian"])
def test_units_do_not_change_the_fit(family, survey, mesh):
    formula = "density ~ s(depth, k=3) + year + I(year^2)"
    scaled = survey.assign(depth=(survey.depth - 150) / 100, year=survey.year - 2023)
    raw = survey.assign(depth=survey.depth * 1000, density=survey.density * 1e6)
    small, large = (spatial.fit(formula, data, mesh, family=family) for data in (scaled, raw))
    assert large.check == small.check
    assert large.range_km == pytest.approx(small.range_km, rel=1e-3)
    np.testing.assert_allclose(
        large.predict().response / 1e6, small.predict().response, rtol=1e-3, atol=0.01
    )


def test_degrees_are_noticed(survey):
    data = survey.assign(X=24 + survey.X / 100, Y=70 + survey.Y / 200)
    fit = spatial.fit("level ~ 1", data, spatial.mesh_from_stations(data.X, data.Y, 0.3))
    assert "look like degrees" in fit.check.verdict


def test_repeated_stations_are_replicates(survey, mesh):
    # Given the field, the mean of four replicates has half their standard deviation.
    spread = np.tile([-1.0, 1.0, -1.0, 1.0], len(survey))
    once = spatial.fit("level ~ 1", survey, mesh)
    repeated = survey.loc[survey.index.repeat(4)]
    repeated = repeated.assign(level=repeated.level + spread * once.phi * np.sqrt(3))
    fit = spatial.fit("level ~ 1", repeated, mesh)
    assert fit.phi == pytest.approx(2 * once.phi, rel=1e-3)
    assert fit.range_km == pytest.approx(once.range_km, rel=1e-3)


@pytest.mark.parametrize("family", ["gaussian", "binomial", "tweedie"])
def test_variances_that_collapse(family, survey, mesh):
    # Every station has the same responses, so there is nothing for any term to explain.
    data = survey.loc[survey.index[:100].repeat(4)]
    data = data.assign(y=np.tile([0, 0, 1, 1] if family == "binomial" else [0, 0.3, 1.1, 4], 100))
    fit = spatial.fit("y ~ s(depth, k=3) + (1 | year)", data, mesh, family=family)
    plain = spatial.fit("y ~ depth", data, family=family)
    assert fit.check.converged
    assert fit.collapsed == ("field", "(1 | year)", "s(depth)")
    assert "does as well without a field" in fit.check.verdict
    assert fit.sigma_field == 0
    assert np.isnan(fit.range_km)
    assert fit.log_likelihood == pytest.approx(plain.log_likelihood, abs=1e-3)
    np.testing.assert_allclose(fit.predict().se, plain.predict().se, rtol=0.01)
    draws = fit.draws(None, 4000, np.random.default_rng(1))
    np.testing.assert_allclose(draws.std(axis=0), plain.predict().se, rtol=0.05)
    assert spatial.select_backward(fit).dropped == ("s(depth)",)


@pytest.mark.parametrize(("family", "name"), [("tweedie", "density"), ("binomial", "present")])
@pytest.mark.parametrize("gear", ["beam", "seine"])
def test_a_level_with_only_zeros(family, name, gear, survey, mesh):
    empty = (survey.gear == gear).to_numpy()
    data = survey.assign(y=survey[name].mask(empty, 0))
    fit = spatial.fit("y ~ gear + depth", data, mesh, family=family)
    rest = spatial.fit("y ~ gear + depth", data[~empty], mesh, family=family)
    assert "gear[seine]" in fit.check.unidentified
    assert "depth" not in fit.check.unidentified
    assert f"always 0 where gear is {gear}" in fit.check.verdict
    np.testing.assert_allclose(fit.predict()[~empty], rest.predict(), rtol=0.01, atol=0.01)
    assert fit.draws(data[empty], 200, np.random.default_rng(1)).max() < -5


def test_a_fit_that_does_not_converge(survey, mesh, fitted, monkeypatch):
    monkeypatch.setattr(optimise, "ITERATIONS", 1)
    monkeypatch.setattr(optimise, "ROUNDS", 1)
    fit = spatial.fit(fitted.formula, survey, mesh, family="tweedie")
    assert "did not converge" in fit.check.verdict
    assert "try fewer terms" in fit.check.verdict
    assert fit.to_frame().std_error.isna().all()
    assert np.isfinite(fit.draws(None, 5, np.random.default_rng(1))).all()
    selection = spatial.select_backward(fitted)
    assert (selection.best, selection.failed) == (fitted, 2)
    assert spatial.cross_validate(fitted, np.random.default_rng(1), 3).failed == 3


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda new: new.assign(gear="pot"), 'not seen pot in "gear"'),
        (lambda new: new.assign(year=2030), r'without=\["year"\]'),
        (lambda new: new.drop(columns="year"), r'without=\["year"\]'),
        (lambda new: new.drop(columns="depth"), 'no column "depth"'),
        (lambda new: new.assign(depth=np.nan), "depth is nan"),
        (lambda new: new.assign(X=900), "outside the mesh"),
        (lambda new: new.assign(X=new.X * 1000), "metres"),
    ],
)
def test_rows_that_cannot_be_predicted(change, message, survey, fitted):
    with pytest.raises(InputError, match=message):
        fitted.predict(change(survey))


def test_new_rows_reuse_the_basis_and_levels_of_the_fit(survey, fitted):
    some = survey[(survey.gear == "seine") & (survey.depth > 200)].iloc[::-1]
    for year in (some.year.astype(float), some.year.astype(str), some.year.astype("category")):
        found = fitted.predict(some.assign(year=year))
        pd.testing.assert_frame_equal(found, fitted.predict().loc[some.index])
    assert fitted.predict(some.head(0)).empty


def test_a_smooth_runs_on_straight_beyond_the_data(survey, fitted):
    new = survey.iloc[[0, 0, 0]].assign(depth=[700, 900, 1100])
    assert np.diff(fitted.predict(new).link, 2) == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("family", ["tweedie", "binomial", "gaussian"])
def test_an_offset_is_recovered_by_simulation(family, survey, mesh):
    rng = np.random.default_rng(1)
    data = survey.loc[survey.index.repeat(8)]
    data = data.assign(z=rng.normal(size=len(data)))
    data["effort"] = 1 + data.z + rng.normal(0, 0.5, len(data))  # ignoring it would bias z
    eta = (data.effort - 1 - 0.5 * data.z + 0.7 * np.sin(data.X / 20)).to_numpy()
    data["y"] = {
        "tweedie": rng.gamma(rng.poisson(np.exp(eta / 2)), np.exp(eta / 2)),
        "binomial": rng.random(eta.size) < 1 / (1 + np.exp(-eta)),
        "gaussian": rng.normal(eta),
    }[family]
    fit = spatial.fit("y ~ z", data, mesh, family=family, offset="effort")
    slope, error = fit.coefficients.loc["z"]
    assert abs(slope + 0.5) < 3 * error < 0.15
    new = data.head(20)
    with pytest.raises(InputError, match=r'without=\["offset"\]'):
        fit.predict(new.drop(columns="effort"))
    at_zero = fit.predict(new.drop(columns="effort"), without=["offset"])
    np.testing.assert_allclose(fit.predict(new).link - at_zero.link, new.effort)


def test_an_offset_that_is_not_a_logarithm(survey):
    with pytest.raises(InputError, match="logarithm"):
        spatial.fit("density ~ 1", survey, family="tweedie", offset="depth")


@pytest.mark.parametrize("family", ["tweedie", "delta_gamma"])
@pytest.mark.parametrize(("low", "high"), [(0.01, 0.06), (0.3, 3), (15, 45), (1.5, 6)])
def test_an_effort_in_place_of_its_logarithm_is_noticed(family, low, high, survey):
    effort = np.random.default_rng(1).uniform(low, high, len(survey))
    data = survey.assign(density=survey.density * effort, swept=effort, log_swept=np.log(effort))

    def verdict(formula="density ~ log(depth)", **options):
        return spatial.fit(formula, data, family=family, **options).check.verdict

    assert "offset(log(swept))" in verdict(offset="swept")
    assert "offset" not in verdict(offset="log_swept")
    assert "offset" not in verdict("density ~ log(depth) + offset(log(swept))")


def test_an_expression_given_as_the_offset_is_sent_to_the_formula():
    with pytest.raises(InputError, match=r"add \+ offset\(log\(depth\)\) to the formula"):
        request.prepare("spatial-models", {"offset": "log(depth)"})
