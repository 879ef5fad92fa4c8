"""The sampler, against the reference, brute force and known truth."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import logsumexp

from helpers.models import gompertz
from helpers.models.gompertz import evidence, posterior, predictive, sampler
from helpers.models.gompertz.series import Series
from helpers.models.gompertz.simulation import EXAMPLE
from helpers.models.gompertz.target import Target
from helpers.models.gompertz.tuning import Swarm

STRONG = EXAMPLE | {"predator.intercept_above": -1.2, "predator.sd_obs": 0.1, "prey.sd_obs": 0.3}


@pytest.fixture
def short_chains(monkeypatch):
    monkeypatch.setattr(posterior, "STEPS", 8000)
    monkeypatch.setattr(posterior, "SWARM", 500)


@pytest.fixture(scope="module")
def long_fit():
    rng = np.random.default_rng(0)
    table = gompertz.simulate(STRONG, 150, rng)
    return gompertz.fit(table.drop([20, 21, 90]), rng, draws=1000)


@pytest.mark.parametrize("seed", [1, 2])
def test_posterior_of_the_real_series(real_series, reference, seed):
    expected = pd.read_csv(reference / "gompertz-threshold" / "posterior.csv", index_col=0)
    fit = gompertz.fit(real_series, np.random.default_rng(seed), threshold=209)
    ours = fit.to_frame()
    assert fit.check.ok and fit.rhat_max < 1.01 and fit.ess_min >= 1000
    assert ours.index.tolist() == expected.index.tolist()
    for column in ("median", "sd", "q05", "q95"):
        assert ((ours[column] - expected[column]).abs() / expected["sd"]).max() < 0.15
    assert (ours["p_positive"] - expected["p_positive"]).abs().max() < 0.03
    assert (fit.draws["predator.self"] > 1).mean() == pytest.approx(0.18, abs=0.025)


def test_posterior_with_the_capelin_surveys_error_limited(real_series, reference):
    path = reference / "gompertz-threshold" / "posterior_survey_sd_below_0.5.csv"
    expected = pd.read_csv(path, index_col=0)
    fit = gompertz.fit(real_series, np.random.default_rng(1), threshold=209, prey_survey_sd_max=0.5)
    ours = fit.to_frame()
    assert fit.check.converged and fit.draws["prey.sd_obs"].max() <= 0.5
    for column in ("median", "sd", "q05", "q95"):
        assert ((ours[column] - expected[column]).abs() / expected["sd"]).max() < 0.15
    assert "presses on its limit, prey_survey_sd_max" in fit.check.verdict
    notes = fit.parameter_table().set_index("parameter")["note"]
    assert notes[notes != ""].index.tolist() == ["prey.sd_obs"]


def test_known_parameters_and_threshold_are_recovered(long_fit):
    ours = long_fit.to_frame()
    assert long_fit.check.ok
    assert ((ours["median"] - pd.Series(STRONG)) / ours["sd"]).abs().max() < 3.5
    assert ours.loc["predator.prey_above", "sd"] < 0.15
    assert long_fit.threshold == pytest.approx(209, rel=0.1)
    assert evidence.bayes_factor(long_fit.series, np.random.default_rng(1), points=500) > np.exp(10)


def test_a_true_model_passes_its_checks(long_fit):
    rng = np.random.default_rng(1)
    assert gompertz.predictive_checks(long_fit, rng)["p_larger"].between(0.005, 0.995).all()
    assert abs(np.median(gompertz.error_correlation(long_fit, rng))) < 0.2
    foreseen = predictive.forecast(long_fit, long_fit.series, rng).dropna()
    assert 0.9 < foreseen["observed"].between(foreseen["low"], foreseen["high"]).mean() < 0.99
    prey = gompertz.smooth(long_fit, rng).query("species == 'prey'").set_index("year")
    width = prey["high"] / prey["low"]
    assert np.isnan(prey.loc[21, "observed"]) and width[21] > width.median()


def test_a_collapse_that_the_model_cannot_make_is_noticed():
    rng = np.random.default_rng(0)
    table = gompertz.simulate(EXAMPLE, 60, rng)
    table.loc[30, "prey"] *= 1e-5
    checks = gompertz.predictive_checks(gompertz.fit(table, rng, switch=None, draws=1000), rng)
    assert checks.set_index(["species", "feature"]).loc[("prey", "lowest"), "p_larger"] > 0.975


@pytest.mark.parametrize("limits", [(np.inf, np.inf), (0.9, 0.6)])
def test_evidence_and_posterior_equal_brute_force_from_the_prior(limits):
    """On five years, plain averaging over the prior is accurate, and needs no prior density."""
    rng = np.random.default_rng(0)
    series = Series(np.arange(5.0), np.exp(rng.normal([8, 5], 1, (5, 2))), rng.normal(size=(5, 2)))
    target = Target(series, "predator", None, 0.5, limits)
    ratios = stats.truncnorm.rvs(-1, np.inf, 0.5, 0.5, (400_000, 2), random_state=rng)
    free = rng.normal(size=(400_000, 5))
    errors = stats.truncnorm.rvs(0, limits, size=(400_000, 2), random_state=rng)
    points = np.column_stack([free, errors, np.sqrt(ratios)])
    choice = np.arange(400_000) % len(target.thresholds)
    each = target.log_likelihood(points, choice)
    expected = [logsumexp(each[choice == k]) - np.log(np.sum(choice == k)) for k in range(3)]
    weight = np.exp(each - logsumexp(each))

    swarm = Swarm(target, 2000, rng)
    swarm.refine(12)
    chain, chosen, found = sampler.run_chain(swarm, 10_000, 10)
    assert found == pytest.approx(expected, abs=0.08)
    mean = weight @ points
    ess = posterior.diagnose({str(i): x.reshape(4, -1) for i, x in enumerate(chain.T)})["ess"]
    error = np.sqrt(weight**2 @ (points - mean) ** 2 + chain.var(axis=0) / ess)
    assert (error < 0.05).all() and (np.abs(chain.mean(axis=0) - mean) < 4 * error).all()
    assert np.bincount(chosen) / 10_000 == pytest.approx(np.bincount(choice, weight), abs=0.03)


def test_units_and_last_digits_change_no_draw(gappy, short_chains):
    """The nudge of 1e-14 stands for another processor, on which stored text must come out the same."""
    other = gappy.assign(predator=gappy["predator"] * 1e-3 * (1 + 1e-14), prey=gappy["prey"] * 1e9)
    first, second = (gompertz.fit(t, np.random.default_rng(1), draws=1000) for t in (gappy, other))
    same = [name for name in first.draws if "intercept" not in name and name != "threshold"]
    np.testing.assert_allclose(first.draws[same], second.draws[same], atol=1e-7)
    np.testing.assert_allclose(first.draws["threshold"] * 1e9, second.draws["threshold"])
    np.testing.assert_allclose(
        gompertz.log_likelihood(gappy, first.sample(50)),
        gompertz.log_likelihood(other, second.sample(50)),
        atol=1e-6,
    )


def test_chains_that_fall_short_are_extended(table, monkeypatch):
    monkeypatch.setattr(posterior, "STEPS", 1000)
    monkeypatch.setattr(posterior, "LEAST_THIN", 1)
    fit = gompertz.fit(table, np.random.default_rng(0), switch=None, draws=1000)
    assert fit.attempts > 1 and fit.check.ok


def test_chains_that_never_suffice_say_so(table, short_chains):
    fit = gompertz.fit(table, np.random.default_rng(0), draws=50)
    assert not fit.check.converged
    assert "did not converge" in fit.check.verdict and "effective draws" in fit.check.verdict


def test_a_stray_chain_raises_rhat():
    chains = np.random.default_rng(0).normal(size=(4, 1000))
    found = posterior.diagnose({"good": chains, "stray": chains + np.c_[[0, 0, 0, 1]]})
    assert found.loc["good", "rhat"] < 1.01 < found.loc["stray", "rhat"]


def test_a_series_without_noise_is_flagged(table, short_chains):
    exact = table.assign(predator=np.exp(0.1 * table["year"]))
    fit = gompertz.fit(exact, np.random.default_rng(0), switch=None, draws=500)
    assert "the predator follows its equation almost exactly" in fit.check.verdict
