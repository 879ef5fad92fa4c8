"""The summaries that the chapter's verdicts rest on."""

import numpy as np
import pandas as pd
import pytest

from helpers.models import gompertz
from helpers.models.gompertz import evidence, power, predictive, regression, simulation
from helpers.models.gompertz.series import Series


def posterior(draws=None, probability=(1.0,), log_evidence=0.0, series=None):
    search = pd.DataFrame(
        {"threshold": 10.0 * np.arange(1, len(probability) + 1), "probability": probability}
    )
    return gompertz.Posterior(
        series, "predator", pd.DataFrame(draws), None, search, log_evidence, 0.01, 1
    )


def test_the_scans_p_value_is_uniform_where_there_is_no_threshold():
    rng = np.random.default_rng(0)
    logs, climate = simulation.settled(power.scaled(simulation.EXAMPLE, 0), 300, 30, rng)
    each = [Series(np.arange(30.0), np.exp(one), climate) for one in logs[:100]]
    tests = pd.DataFrame(evidence.scan_test(series, logs[100:], "predator") for series in each)
    assert np.quantile(tests["scan_p"], [0.2, 0.5, 0.8]) == pytest.approx([0.2, 0.5, 0.8], abs=0.13)
    peaks = regression.highest_gain(each[0], logs[:100], "predator")
    assert (tests["scan_p"][peaks > tests["critical"]] < 0.06).all()


@pytest.mark.parametrize("seed", range(3))
def test_the_scan_finds_a_clear_threshold_where_it_is(seed):
    rng = np.random.default_rng(seed)
    clear = simulation.EXAMPLE | {"predator.intercept_above": -1.0, "predator.sd_obs": 0.1}
    series = Series.from_frame(gompertz.simulate(clear, 100, rng))
    null, _ = simulation.settled(power.scaled(clear, 0), 99, 100, rng)
    found = evidence.scan_test(series, null, "predator")
    assert found["scan_p"] == 0.01 and found["scan_peak"] == pytest.approx(209, rel=0.15)


def test_a_shift_is_the_largest_move_of_a_median_in_standard_deviations():
    draws = {"x": np.array([-2.0, 0, 2])}
    others = {0.5: posterior({"x": draws["x"] - 3}), 2: posterior({"x": draws["x"] + 1})}
    assert evidence.shifts(posterior(draws), others)["x"] == 1.5
    assert posterior(log_evidence=-1).bayes_factor(posterior(log_evidence=-3)) == np.exp(2)


def test_forecasts_are_scored_on_the_later_surveys_that_were_made():
    foreseen = pd.DataFrame(
        {"year": [1, 2, 3, 4], "species": "prey", "observed": [50, 1, 1, np.nan]}
        | {"median": np.exp([0, 3, -4, 0]), "naive": np.e, "low": [0, 2, 0, 0], "high": 30}
    )
    found = predictive.scores(foreseen, after=1).loc["prey"].to_dict()
    assert found == pytest.approx({"error": 12.5**0.5, "naive": 1, "inside": 1, "surveys": 2})
    assert (
        predictive.coverage(foreseen.add_prefix("survey_").assign(observed=foreseen["observed"]))
        == 1 / 3
    )


def test_the_thresholds_interval_is_open_where_it_reaches_the_last_value_tried():
    fit = posterior({"x": np.linspace(0, 1, 101)}, [0.01, 0.3, 0.29, 0.1, 0.3])
    x, threshold = fit.parameter_table(0.9).itertuples(index=False)
    assert x[1:4] == pytest.approx((0.5, 0.05, 0.95)) and not x.note
    assert threshold[1:4] == (30, 20, np.inf) and "stops at 50: set threshold" in threshold.note
    where = evidence.location(fit)
    assert (where["low_open"], where["high_open"], where["rivals"]) == (False, True, 3)


@pytest.mark.parametrize(
    ("factor", "verdict"), [(1, [False, False]), (2.95, [False, True]), (4, [True, False])]
)
def test_a_bayes_factor_within_its_error_of_three_is_a_toss_up(table, factor, verdict):
    series = Series.from_frame(table)
    fits = {"predator": posterior(log_evidence=np.log(factor), series=series)}
    found = evidence.weigh(fits, posterior(), np.tile(series.logs, (999, 1, 1)))
    assert found.loc[0, ["supported", "toss_up"]].tolist() == verdict


@pytest.mark.parametrize(("real_change", "expected"), [(0, 0.3), (0.4, 0.17**0.5)])
def test_cohorts_bound_a_surveys_error_from_above(real_change, expected):
    rng = np.random.default_rng(0)
    true, survival = rng.lognormal(0, 1, (3000, 2)), rng.lognormal(-1, real_change, 3000)
    for year in range(1, 3000):
        true[year, 1] = survival[year] * true[year - 1].sum()
    seen = true * rng.lognormal(0, 0.3, (3000, 1))
    numbers = pd.DataFrame(seen, columns=[1, 2]).rename_axis(index="year", columns="age")
    found = evidence.survey_error_bound(numbers.stack().reset_index(name="number"), 1)
    assert found == pytest.approx(expected, rel=0.05)
