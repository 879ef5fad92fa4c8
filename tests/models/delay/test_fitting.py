import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.stats import f

from helpers import InputError
from helpers.models import delay
from helpers.models.delay import summary
from helpers.models.delay.fitting import best_curve
from helpers.models.delay.search import Problem
from helpers.models.delay.series import can_hold_out

TRUTH = delay.DelayModel(a=0.8, b=0.4, c=1.1, d=1, e=0.1, h=0.15, tau=0.3)
YEARS = np.arange(1950, 1980)


def series(noise, seed=0):
    biomass = delay.solve(TRUTH, 3, 0.7, YEARS - YEARS[0]).predator
    biomass[1:] += np.random.default_rng(seed).normal(0, noise, len(YEARS) - 1)
    return biomass


@pytest.fixture(scope="module")
def precise_fit():
    return delay.fit(YEARS, series(0.003), np.random.default_rng(0), starts=200)


def test_the_sum_of_squares_matches_the_reference(reference_fits, reference_biomass):
    for row, model in reference_fits:
        rows = reference_biomass[row.age]
        curve = delay.DelayCurve(model, row.x0, rows["year"].to_numpy(), rows["biomass"].to_numpy())
        assert curve.sse == pytest.approx(row.sse, rel=1e-6)
        assert curve.explained == pytest.approx(1 - row.sse / row.total_ss, rel=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_the_search_reaches_the_best_known_fits(reference_fits, reference_biomass, seed):
    for row, _ in reference_fits:
        if row.source == "best known":
            rows = reference_biomass[row.age]
            curve, check = best_curve(rows["year"], rows["biomass"], np.random.default_rng(seed))
            assert curve.sse <= 1.02 * row.sse
            assert check.converged


def test_the_survey_does_not_settle_the_delay(reference_biomass):
    rows = reference_biomass[3]
    fit = delay.fit(rows["year"], rows["biomass"], np.random.default_rng(0))
    assert "tau" in fit.check.unidentified
    assert fit.check.on_bound == ("h",)
    assert {curve.model.regime for curve in fit.rivals} == {"stable", "unstable"}


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
def test_true_parameters_are_recovered_in_any_unit_with_gaps_and_in_any_order(unit):
    biomass = unit * series(0)
    biomass[[3, 4, 17]] = np.nan
    kept = np.random.default_rng(0).permutation(np.delete(np.arange(30), [9, 22]))
    curve, _ = best_curve(YEARS[kept], biomass[kept], np.random.default_rng(1), starts=200)
    m = curve.model
    found = (m.a, m.b * unit, m.c, m.e, m.h * unit, m.tau, curve.x0)
    assert found == pytest.approx((0.8, 0.4, 1.1, 0.1, 0.15, 0.3, 3), rel=1e-3)


def test_precise_data_give_a_narrow_interval_around_the_truth(precise_fit):
    assert precise_fit.check.ok
    low, high = precise_fit.intervals.loc["tau", ["low", "high"]]
    assert 0.2 < low < TRUTH.tau < high < 0.4
    assert precise_fit.sse_limit == pytest.approx(precise_fit.sse * (1 + f.ppf(0.95, 1, 22) / 22))


def test_the_profile_matches_scipy_at_a_fixed_delay(precise_fit):
    node = precise_fit.profile[7]

    def residuals(logs):
        a, b, c, e, h, x0 = np.exp(logs)
        model = delay.DelayModel(a, b, c, 1, e, h, node.model.tau)
        return delay.solve(model, x0, 0.7, YEARS - YEARS[0]).predator - node.observed

    slow = least_squares(residuals, np.log([0.8, 0.4, 1.1, 0.1, 0.15, 3]), diff_step=1e-6)
    assert node.model.tau == pytest.approx(0.35)
    assert node.sse == pytest.approx(2 * slow.cost, rel=1e-4)
    assert min(curve.sse for curve in precise_fit.profile) >= precise_fit.sse


def test_a_forecast_never_sees_the_years_held_out():
    biomass = series(0.01)
    changed = np.append(biomass[:-4], 50 * biomass[-4:])
    honest, other = (
        delay.forecast(YEARS, values, np.random.default_rng(0), 4, starts=100)
        for values in (biomass, changed)
    )
    assert honest.curve.model == other.curve.model
    errors = honest.errors()
    assert errors["model"] < 0.05 < errors["mean"]
    assert errors["last_value"] == pytest.approx(np.mean((biomass[-4:] - biomass[-5]) ** 2) ** 0.5)


def test_prey_correlation_uses_the_shared_years():
    curve = delay.DelayCurve(TRUTH, 3, YEARS, series(0))
    prey = curve.predict(YEARS[10:]).prey
    index = prey + np.random.default_rng(0).normal(0, 0.5, 20)
    found = delay.prey_correlation(curve, np.arange(1960, 1985), [*index, 9, 9, 9, 9, 9])
    assert found["years"] == 20
    assert found["correlation"] == pytest.approx(np.corrcoef(prey, index)[0, 1])
    assert found["low"] < math.tanh(math.atanh(found["correlation"]) - 1.96 / 17**0.5)
    assert math.isnan(delay.prey_correlation(curve, YEARS, np.ones(30))["correlation"])
    assert math.isnan(delay.prey_correlation(curve, YEARS + 99, series(0))["correlation"])


@pytest.mark.parametrize(
    ("years", "biomass", "cause"),
    [
        (YEARS, [*range(1, 30), 0], "1979 is 0"),
        (YEARS, [-2, *range(1, 30)], "1950 is -2"),
        ([1951, *YEARS[1:]], range(1, 31), "1951 appears twice"),
        (YEARS[:10], [*range(1, 10), np.nan], "too short"),
        (YEARS + 0.5, range(1, 31), "whole"),
        ([195, *YEARS[1:]], range(1, 31), "from 195 to 1979"),
        (YEARS, [3] * 30, "same in every year"),
    ],
)
def test_a_bad_series_is_refused_with_its_cause(years, biomass, cause):
    with pytest.raises(InputError, match=cause):
        delay.fit(years, biomass, np.random.default_rng(0))


@pytest.mark.parametrize(("count", "possible"), [(0, False), (4, True), (5, False), (6, False)])
def test_years_are_held_out_only_if_the_rest_can_be_fitted(count, possible):
    assert can_hold_out(range(15), [2] * 10 + [1, 2, 3, 4, 5], count) is possible


def test_the_summary_tells_a_needed_delay_from_a_vague_one(precise_fit):
    noisy = delay.fit(YEARS, series(0.1), np.random.default_rng(0), starts=100)
    found = summary.delays({1: precise_fit, 2: noisy})
    assert found["needed"].tolist() == found["determined"].tolist() == [True, False]
    assert found["tau_weeks"][0] == pytest.approx(0.3 * 52.18, abs=1)
    assert summary.prey_links({1: noisy}, None)["correlation"].isna().all()
    later = noisy.observed[1:]
    assert noisy.explained_after_first == pytest.approx(
        1 - noisy.sse / sum((later - later.mean()) ** 2)
    )


@pytest.mark.parametrize("seed", [2, 5])
def test_no_seed_finds_the_aliased_cycle_of_the_survey(reference_biomass, seed):
    rows = reference_biomass[3]
    fit = delay.fit(rows["year"], rows["biomass"], np.random.default_rng([seed, 3]))
    assert fit.sse == pytest.approx(3.79, abs=0.01)  # the alias has 2.72
    assert all(delay.crossing_frequency(curve.model) < math.pi for curve in fit.rivals)


@pytest.mark.parametrize("gap", [1, 3])
def test_just_the_cycles_under_twice_the_gap_are_excluded(gap):
    problem = Problem(gap * np.arange(20.0), np.ones(20), 1.0, widen=2)
    points = np.random.default_rng(0).random((2000, 7))
    sets = problem.parameters(points)
    models = [delay.DelayModel(a, b, c, 1, e, h, tau) for a, b, c, e, h, _, tau in sets]
    quick = np.array([delay.crossing_frequency(model) > math.pi / gap for model in models])
    assert 20 < quick.sum() < 1000
    assert problem.aliased(sets).tolist() == quick.tolist()
    assert problem.residuals(points)[quick].min() > 1e5


def test_an_interval_is_open_where_the_search_stops_and_closes_when_it_goes_on():
    truth = delay.DelayModel(a=0.5, b=0.3, c=0.6, d=1, e=0.25, h=0.2, tau=1.4)
    biomass = delay.solve(truth, 2, 0.3, YEARS - YEARS[0]).predator
    biomass[1:] += np.random.default_rng(0).normal(0, 0.003, 29)
    cut, whole = (
        delay.fit(YEARS, biomass, np.random.default_rng(0), starts=100, max_delay=longest)
        for longest in (1, 3)
    )
    tau = cut.parameter_table().iloc[-1]
    assert tau["high"] == math.inf and "stops at 1: raise max_delay" in tau["note"]
    assert "raise max_delay" in cut.check.verdict
    assert summary.delays({1: cut, 2: whole})["determined"].tolist() == [False, True]
    tau = whole.parameter_table().iloc[-1]
    assert tau["low"] < 1.4 < tau["high"] < 2 and not tau["note"]


def test_a_rate_beyond_the_search_is_open_until_the_search_is_widened():
    biomass = delay.solve(
        replace(TRUTH, c=8, a=0.15, b=0.06, e=0.005), 8.5, 0.7, range(30)
    ).predator
    cut, whole = (
        delay.fit(YEARS, biomass, np.random.default_rng(0), starts=100, widen=widen)
        .parameter_table()
        .set_index("parameter")
        for widen in (1, 3)
    )
    assert cut.loc["c", "high"] == math.inf and "raise widen" in cut.loc["c", "note"]
    assert whole.loc["c", "estimate"] == pytest.approx(8, rel=0.02)


def test_the_parameter_table_is_in_the_fits_units_and_follows_the_level(precise_fit):
    usual, narrow = (precise_fit.parameter_table(p).set_index("parameter") for p in (0.95, 0.5))
    assert usual["estimate"].to_dict() == pytest.approx(
        precise_fit.to_frame().iloc[0][usual.index].to_dict()
    )
    assert (usual["low"] <= narrow["low"]).all() and (narrow["high"] <= usual["high"]).all()
    assert narrow.loc["tau", "high"] < usual.loc["tau", "high"]
    with pytest.raises(InputError, match="level"):
        precise_fit.parameter_table(95)


def test_runs_of_errors_are_told_from_errors_that_alternate():
    for signs, expected in [(np.repeat([1, -1], 15), 26 / 28), (np.tile([1, -1], 15), -1)]:
        observed = series(0) + 0.1 * signs * (YEARS[0] < YEARS)
        found = summary.residual_autocorrelation(delay.DelayCurve(TRUTH, 3, YEARS, observed))
        assert found == pytest.approx(expected)
