"""Bürmann's test, the scan and their power."""

import numpy as np
import pytest
from scipy import interpolate, stats

from helpers.models import gompertz
from helpers.models.gompertz import power, regression, simulation
from helpers.models.gompertz.series import Series


def squares(y, *columns):
    X = np.column_stack([np.ones(len(y)), *columns])
    return np.sum((y - X @ np.linalg.lstsq(X, y)[0]) ** 2)


def test_burmann_equals_least_squares_on_scipys_splines(table):
    series = Series.from_frame(table)
    (u, v), climate = series.logs.T, series.climate[:-1].T
    splines = [
        interpolate.CubicSpline(np.quantile(x, [0, 0.5, 1]), np.eye(3)[:, 1:], bc_type="natural")(x)
        for x in (v[:-1], u[1:], *climate)
    ]
    products = [a * b for a in splines[0].T for b in splines[1].T]
    additive, full = squares(v[1:], *splines), squares(v[1:], *splines, *products)
    f = (additive - full) / 4 / (full / (29 - 13))
    tests = gompertz.burmann_test(table, np.random.default_rng(0))
    ours = tests.set_index(["species", "first", "second"]).loc["prey", "self", "predator"]
    assert len(tests) == 12
    assert ours["f"] == pytest.approx(f)
    assert ours["p"] == pytest.approx(stats.f.sf(f, 4, 16), abs=0.05)
    assert tests["p_holm"].min() == pytest.approx(min(12 * tests["p"].min(), 1))


def test_burmann_false_alarms_are_near_five_percent():
    rng = np.random.default_rng(0)
    logs, climate = simulation.settled(power.scaled(simulation.EXAMPLE, 0), 400, 39, rng)
    alarms = regression.false_alarms(Series(np.arange(39.0), np.exp(logs[0]), climate), logs, rng)
    assert 0.035 < alarms.mean() < 0.065


def test_burmann_finds_the_pair_that_interacts():
    rng = np.random.default_rng(0)
    table = gompertz.simulate(simulation.EXAMPLE, 80, rng)
    table["predator"] *= np.exp(table["temperature"] * table["nao"]).shift(fill_value=1)
    best = gompertz.burmann_test(table, rng).sort_values("f").iloc[-1]
    assert best[["species", "first", "second"]].tolist() == ["predator", "temperature", "nao"]
    assert best["p_holm"] < 0.01


def test_too_few_years_give_no_test(table):
    assert gompertz.burmann_test(table.head(15), np.random.default_rng(0))["p"].isna().all()


@pytest.mark.parametrize("species", ["predator", "prey"])
def test_scan_equals_one_regression_for_each_threshold(gappy, species):
    series = Series.from_frame(gappy)
    y, predictors = regression.regression(series, series.logs, species)
    x = predictors["prey" if species == "predator" else "predator"]
    thresholds, gains = regression.scan(series, series.logs, species)
    assert len(gains) > 8
    for threshold, gain in zip(thresholds, gains, strict=True):
        full = squares(y, *predictors.values(), x >= threshold, x * (x >= threshold))
        assert gain == pytest.approx(len(y) / 2 * np.log(squares(y, *predictors.values()) / full))


def test_power_starts_at_five_percent_and_grows():
    rates = power.detection_rates(simulation.EXAMPLE, [40, 160], [0, 2], np.random.default_rng(0))
    none_short, short, none_long, long = rates["detected"]
    assert [none_short, none_long] == pytest.approx([0.05, 0.05], abs=0.03)
    assert 0.1 < short < long - 0.2


def test_bayes_factors_tell_a_clear_threshold_from_none():
    rng = np.random.default_rng(0)
    clear = simulation.EXAMPLE | {"predator.intercept_above": -1.0, "predator.sd_obs": 0.1}
    none = clear | {"predator.intercept_above": 0.94, "predator.prey_above": 0.03}
    assert np.median(power.bayes_factors(clear, 60, 5, rng)) > 100
    assert np.median(power.bayes_factors(none, 60, 5, rng)) < 1 / 3
