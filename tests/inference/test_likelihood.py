import math

import numpy as np
import pytest
from scipy import stats

from helpers import InputError
from helpers.inference import profile
from helpers.inference.likelihood import Parameter, maximize
from helpers.inference.resampling import bootstrap

X = np.linspace(0, 4, 15)
Y = 1.5 + 0.8 * X + np.random.default_rng(0).normal(0, 0.3, len(X))
LINE = [Parameter("intercept", -10, 10), Parameter("slope", -10, 10)]


def line(intercept, slope):
    return Y - intercept - slope * X


def test_a_line_agrees_with_the_normal_equations():
    fit, known = maximize(line, LINE), stats.linregress(X, Y)
    assert fit.estimates == pytest.approx({"intercept": known.intercept, "slope": known.slope})
    errors = line(known.intercept, known.slope)
    assert fit.nll == pytest.approx(-stats.norm.logpdf(errors, scale=errors.std()).sum())
    assert fit.check.ok


@pytest.mark.parametrize("level", [0.5, 0.95, 0.999])
def test_the_profile_of_a_slope_has_its_closed_form(level):
    known, n = stats.linregress(X, Y), len(X)
    reach = known.stderr * math.sqrt((n - 2) * math.expm1(stats.chi2.ppf(level, 1) / n))
    row = maximize(line, LINE).parameter_table(level).set_index("parameter").loc["slope"]
    assert [row.estimate, row.low, row.high] == pytest.approx(
        [known.slope, known.slope - reach, known.slope + reach], abs=1e-5
    )
    assert row.note == ""


@pytest.mark.parametrize("level", [0, 1, 95, math.nan])
def test_a_level_that_is_no_share_is_refused(level):
    with pytest.raises(InputError, match="between 0 and 1"):
        maximize(line, LINE).parameter_table(level)


def test_a_limit_of_the_search_is_an_open_end_for_both_parameters():
    slope = Parameter("slope", 0, 0.7, domain=(0, math.inf))  # its interval runs to 0.785
    table = maximize(line, [LINE[0], slope]).parameter_table().set_index("parameter")
    assert table.loc["slope", "high"] == math.inf
    assert table.loc["slope", "note"].endswith("no upper limit; the search stops at 0.7")
    assert table.loc["intercept", "note"] == "these data give no lower limit"


def test_a_pivot_leaves_the_interval_in_the_parameters_own_unit():
    # a·exp(b·x) far from x = 0: ln a is the intercept of a straight line.
    x = X + 30
    factor = Parameter("a", 1e-8, 1e8, log=True, unbounded=True, pivot=("b", x.mean()))
    fit = maximize(lambda a, b: Y - np.log(a) - b * x, [factor, Parameter("b", -3, 3)])
    known, n = stats.linregress(x, Y), len(X)
    reach = known.intercept_stderr * math.sqrt((n - 2) * math.expm1(profile.THRESHOLD / n))
    span = profile.interval(fit, "a")
    assert np.log([span.low, fit.estimates["a"], span.high]) == pytest.approx(
        known.intercept + np.array([-reach, 0, reach]), abs=1e-3
    )


def test_the_deepest_of_many_hollows_is_found():
    fit = maximize(lambda pace: np.sin(7.3 * X) - np.sin(pace * X), [Parameter("pace", 0, 10)])
    assert fit.estimates["pace"] == pytest.approx(7.3)


def test_an_optimum_in_a_kink_is_found():
    fit = maximize(
        lambda a, b: np.array([1 + abs(a - b), a + b - 1, 0.5]),
        [Parameter("a", -3, 3), Parameter("b", -2, 5)],
    )
    assert fit.estimates == pytest.approx({"a": 0.5, "b": 0.5}, abs=1e-4)


def test_a_bound_is_named_and_leaves_the_interval_open():
    fit = maximize(line, [LINE[0], Parameter("slope", 0, 0.5)])
    assert fit.estimates["slope"] == 0.5
    assert fit.check.verdict.startswith("slope is on a bound")
    span = profile.interval(fit, "slope")
    assert (span.open_below, span.open_above) == (False, True)


def test_a_positive_parameter_that_wants_to_be_zero_is_on_a_bound():
    fit = maximize(lambda slope: -Y - slope * X, [Parameter.positive("slope", 1)])
    assert fit.check.on_bound == ("slope",)
    assert profile.interval(fit, "slope").low == 0


def test_only_a_product_can_be_identified():
    parameters = [LINE[0], Parameter.positive("a", 1), Parameter.positive("b", 1)]
    fit = maximize(lambda intercept, a, b: line(intercept, a * b), parameters)
    assert fit.check.unidentified == ("a", "b")
    span = profile.interval(fit, "a")
    assert (span.low, span.high) == (0, math.inf)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_unit_of_the_data_does_not_matter(unit):
    fit = maximize(lambda intercept, slope: unit * line(intercept, slope), LINE)
    assert fit.estimates["slope"] == pytest.approx(stats.linregress(X, Y).slope)


def test_a_model_with_no_finite_prediction_is_refused():
    with pytest.raises(InputError, match="no finite"):
        maximize(lambda intercept, slope: Y * np.nan, LINE)


def test_the_bootstrap_of_a_mean_has_its_standard_error():
    draws = bootstrap(lambda rng: rng.choice(Y, len(Y)).mean(), 1, 4000, np.random.default_rng(1))
    assert draws.values.std() == pytest.approx(Y.std() / math.sqrt(len(Y)), rel=0.05)
    assert draws.failed == 0


def test_failed_draws_are_counted():
    outcomes = iter([1.0, math.nan, None, 3.0])

    def statistic(rng):
        if (value := next(outcomes)) is None:
            raise InputError("unusable")
        return value

    draws = bootstrap(statistic, 1, 4, np.random.default_rng(1))
    assert (draws.failed, draws.quantiles(0.5).item()) == (2, 2.0)
