"""The filters and the smoother, against one dense multivariate normal."""

import numpy as np
import pytest
from scipy import stats

from helpers.errors import InputError
from helpers.models import gompertz
from helpers.models.gompertz import kalman
from helpers.models.gompertz.parameters import Dynamics, names
from helpers.models.gompertz.series import Series
from helpers.models.gompertz.simulation import EXAMPLE
from helpers.models.gompertz.target import Target

SWITCHES = [("predator", 209.0), ("prey", 900.0), (None, None)]


def random_parameters(switch, threshold, seed=0):
    rng = np.random.default_rng(seed)
    scales = ("sd_obs", "variance_ratio")
    p = {
        n: rng.uniform(0.3, 1) if n.endswith(scales) else rng.normal(0, 0.4) for n in names(switch)
    }
    return p | ({"threshold": threshold} if switch else {})


def dense(table, p):
    """All states at once, as B x = c + noise, straight from the table. Returns x and the data."""
    rows = table.set_index("year").reindex(range(table["year"].min(), table["year"].max() + 1))
    logs = np.log(rows[["predator", "prey"]])
    filled = logs.interpolate(limit_direction="both").to_numpy()
    climate = rows[["temperature", "nao"]]
    climate = ((climate - climate.mean()) / climate.std()).fillna(0).to_numpy()
    size = 2 * len(rows)
    B, c, variance = np.eye(size), np.zeros(size), np.ones(size)
    c[:2] = filled[0]
    for t in range(1, len(rows)):
        for i, (own, met, when) in enumerate(
            [("predator", "prey", t - 1), ("prey", "predator", t)]
        ):
            regime, row = "", 2 * t + i
            if f"{own}.intercept_above" in p:
                regime = "_above" if filled[when, 1 - i] >= np.log(p["threshold"]) else "_below"
            B[row, row - 2] = -p[f"{own}.self"]
            B[row, 2 * when + 1 - i] = -p[f"{own}.{met}{regime}"]
            c[row] = p[f"{own}.intercept{regime}"]
            c[row] += climate[t - 1] @ [p[f"{own}.temperature"], p[f"{own}.nao"]]
            variance[row] = p[f"{own}.variance_ratio"] * p[f"{own}.sd_obs"] ** 2
    inverse = np.linalg.inv(B)
    mean, covariance = inverse @ c, inverse * variance @ inverse.T
    y = logs.to_numpy().ravel()
    seen = np.isfinite(y)
    noise = np.tile([p["predator.sd_obs"], p["prey.sd_obs"]], len(rows)) ** 2
    return mean, covariance, seen, y[seen], (covariance + np.diag(noise))[np.ix_(seen, seen)]


def test_log_likelihood_of_the_real_series(real_series):
    assert gompertz.log_likelihood(real_series, EXAMPLE) == pytest.approx([-88.78877], abs=1e-5)


@pytest.mark.parametrize("fixture", ["table", "gappy"])
@pytest.mark.parametrize(("switch", "threshold"), SWITCHES)
def test_filter_equals_a_dense_normal(request, fixture, switch, threshold):
    table, p = request.getfixturevalue(fixture), random_parameters(switch, threshold)
    mean, _, seen, y, total = dense(table, p)
    expected = stats.multivariate_normal.logpdf(y, mean[seen], total)
    assert gompertz.log_likelihood(table, p) == pytest.approx([expected], rel=1e-10)


@pytest.mark.parametrize(("switch", "threshold"), SWITCHES)
def test_compiled_filter_integrates_out_the_linear_parameters(
    gappy, switch, threshold, monkeypatch
):
    monkeypatch.setattr(gompertz.target, "TYPICAL", (1000, 200))  # no change of unit
    target = Target(Series.from_frame(gappy), switch, threshold, 1.0)
    assert not target.shift.any()
    rng = np.random.default_rng(1)
    point, choice = np.append(rng.normal(0, 0.5, 5), rng.uniform(0.3, 1, 4))[None], np.zeros(1, int)
    drawn = target.complete(point.repeat(20_000, axis=0), choice.repeat(20_000), rng)
    linear = [n for n in drawn if any(term in n for term in ("intercept", "temperature", "nao"))]
    p = {name: 0.0 if name in linear else values[0] for name, values in drawn.items()}
    mean, _, seen, y, total = dense(gappy, p)
    X = np.column_stack([(dense(gappy, p | {name: 1.0})[0] - mean)[seen] for name in linear])
    prior = np.diag([100.0 if "intercept" in name else 1.0 for name in linear])
    total = total + X @ prior @ X.T

    expected = stats.multivariate_normal.logpdf(y, mean[seen], total)
    assert target.log_likelihood(point, choice) == pytest.approx([expected], abs=1e-7)
    gain = np.linalg.solve(total, X @ prior).T
    factor = np.linalg.cholesky(prior - gain @ X @ prior)
    values = np.array([drawn[name] for name in linear])
    scores = np.linalg.solve(factor, values - (gain @ (y - mean[seen]))[:, None])
    assert np.abs(scores.mean(axis=1)).max() < 0.03
    assert np.abs(np.cov(scores) - np.eye(len(linear))).max() < 0.04


def test_smoothed_states_follow_the_dense_conditional(gappy):
    p = random_parameters("predator", 209.0)
    mean, covariance, seen, y, total = dense(gappy, p)
    gain = np.linalg.solve(total, covariance[seen]).T
    model = Dynamics.from_parameters({name: np.full(8000, value) for name, value in p.items()})
    states = kalman.draw_states(Series.from_frame(gappy), model, np.random.default_rng(2))
    factor = np.linalg.cholesky(covariance - gain @ covariance[seen])
    scores = np.linalg.solve(factor, (states.reshape(8000, -1) - mean - gain @ (y - mean[seen])).T)
    assert np.abs(scores.mean(axis=1)).max() < 0.05
    assert np.abs(np.cov(scores) - np.eye(len(mean))).max() < 0.07


@pytest.mark.parametrize(("switch", "threshold"), [("predator", 1.0), ("prey", 1.0), (None, None)])
def test_simulated_series_have_the_errors_that_the_filter_expects(switch, threshold):
    """States drawn given simulated surveys have independent process errors of the true size."""
    p, rng = random_parameters(switch, threshold), np.random.default_rng(3)
    table = gompertz.simulate(p, 500, rng)
    series, model = Series.from_frame(table), Dynamics.from_parameters(p)
    assert switch is None or 0.05 < np.mean(series.driver(switch) >= threshold) < 0.95
    (errors,) = kalman.process_errors(series, model, kalman.draw_states(series, model, rng))
    scores = errors / model.sd_process
    assert np.abs(scores.mean(axis=0)).max() < 0.15
    assert np.abs(np.cov(scores.T) - np.eye(2)).max() < 0.2


def test_a_missing_parameter_is_named(table):
    with pytest.raises(InputError, match=r"prey\.sd_obs"):
        gompertz.log_likelihood(table, {k: v for k, v in EXAMPLE.items() if k != "prey.sd_obs"})
