import numpy as np
import pandas as pd
import pytest
from scipy import stats

from helpers.models import response
from helpers.models.response import evidence

PREY = np.geomspace(1, 300, 14)


def series(median, sigma=0.1, seed=0):
    eaten = median * np.random.default_rng(seed).lognormal(0, sigma, len(PREY))
    return pd.DataFrame(
        {"year": 1990 + np.arange(len(PREY)), "prey_biomass": PREY, "consumption": eaten}
    )


def test_the_power_law_is_a_regression_of_logarithms():
    rows = series(3 * PREY**0.6)
    fit, known = (
        response.fit(rows, "power"),
        stats.linregress(np.log(PREY), np.log(rows["consumption"])),
    )
    found = fit.response.exponent, np.log(fit.response.attack)
    assert found == pytest.approx((known.slope, known.intercept))
    spread = known.stderr * np.log(PREY).std() * np.sqrt(14)
    assert evidence.scatter_interval(fit) == pytest.approx(
        spread * np.sqrt(12 / stats.chi2.ppf([0.975, 0.025], 12))
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("median", "full"), [(PREY / (10 + PREY), True), (PREY**0.5, False)])
def test_a_ceiling_holds_only_where_there_is_one(median, full, seed):
    rows = series(median, seed=seed)
    test = response.compare(response.fit(rows, "type2"), response.fit(rows, "power"), rows)
    assert (test.holds, test.failed_refits) == (full, 0)


@pytest.mark.parametrize("seed", range(3))
def test_an_effect_of_one_cold_year_does_not_hold(seed):
    rows = series(PREY / (10 + PREY), seed=seed).assign(temperature=5.0)
    rows.loc[4, ["temperature", "consumption"]] = 3.0, 0.01
    test = response.compare(response.fit(rows, "exponential"), response.fit(rows, "type2"), rows)
    assert (test.clear, test.holds, test.key_year) == (True, False, 1994)
    assert test.least_gain == pytest.approx(-2, abs=1e-4)  # the price of a useless parameter


def test_autocorrelation_pairs_only_neighbouring_years():
    fit = response.fit(series(PREY, sigma=0), "type1")
    errors = np.array([1, 1, 1, -1, -1, -1.0])
    rows = series(PREY, sigma=0).head(6)
    rows["consumption"] *= np.exp(errors)
    correlation, p_value = response.autocorrelation(fit, rows)
    assert (correlation, p_value) == pytest.approx((3 / 6, stats.norm.sf(0.5 * 6**0.5)))
    gap = rows.assign(year=[1, 2, 3, 7, 8, 9])
    assert response.autocorrelation(fit, gap)[0] == pytest.approx(4 / 6)


def test_a_peak_between_two_temperatures_and_the_swing_across_them():
    curve = response.Response(0.1, 1, epsilon=1, limits=(0, 10))
    temperature = np.resize([1.0, 4.0, 8.0], len(PREY))
    rows = series(curve.consumption(PREY, temperature), sigma=0).assign(temperature=temperature)
    fit = response.fit(rows, "temperature", (0, 10))
    assert evidence.peak(fit, rows) == pytest.approx((5, 25 / 24), rel=2e-3)
    least, most = curve.consumption(np.median(PREY), [1, 4])
    assert evidence.swing(fit, rows) == pytest.approx(np.log(most / least), rel=1e-4)


def test_the_bias_counts_each_year_once():
    errors = np.array([0.1, 0.5, -0.2, 0.3])
    rows = pd.DataFrame({"year": range(4), "predicted": 2.0, "consumption": 2 * np.exp(errors)})
    known = stats.ttest_1samp(errors, 0).confidence_interval()
    assert np.log(evidence.bias(pd.concat([rows, rows]))) == pytest.approx([errors.mean(), *known])
