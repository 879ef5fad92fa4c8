import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from helpers import InputError
from helpers.data import loading
from helpers.models import response
from helpers.models.response.prediction import is_flat
from helpers.models.response.refits import refit

LIMITS = (2.0, 7.0)


def simulate(truth, years=25, sigma=0.3, seed=0):
    rng = np.random.default_rng(seed)
    rows = pd.DataFrame(
        {
            "year": 1900 + np.arange(years),
            "age": 9,
            "prey_biomass": rng.lognormal(6, 1.2, years),
            "temperature": rng.uniform(2.1, 6.9, years),
            "predator_biomass": rng.lognormal(5, 0.7, years),
        }
    )
    median = truth.consumption(rows["prey_biomass"], rows["temperature"], rows["predator_biomass"])
    return rows.assign(consumption=median * rng.lognormal(0, sigma, years))


def test_the_reference_fits(reference):
    table = pd.read_csv(reference / "functional-response/consumption.csv")
    training, later = response.split(table)
    assert (training["year"].max(), later["year"].nunique()) == (2006, 4)
    limits = response.temperature_limits(table["temperature"])
    for known in pd.read_csv(reference / "functional-response/fits.csv").itertuples():
        fit = response.fit(training[training["age"] == known.age], known.model, limits)
        assert fit.nll == pytest.approx(known.nll, abs=1e-3)
        found = (fit.response.attack, fit.response.handling, fit.sigma)
        assert found == pytest.approx((known.attack, known.handling, known.sigma), rel=1e-3)
        if known.model == "temperature":
            assert limits == pytest.approx((known.t_min, known.t_max))
            assert ("epsilon" in fit.check.on_bound) == (abs(known.epsilon) == 1)


def test_the_books_table_is_the_reference_table(mirror, reference):
    ours = loading.load(loading.inputs_of("temperature-attack-rate"), {}).tables["consumption"]
    known = pd.read_csv(reference / "functional-response/consumption.csv")
    pd.testing.assert_frame_equal(ours[known.columns], known, rtol=1e-8)


@pytest.mark.parametrize(
    ("model", "truth"),
    [
        ("type1", response.Response(0.002)),
        ("type2", response.Response(0.002, 3)),
        ("type3", response.Response(1e-5, 2, exponent=2)),
        ("power", response.Response(0.01, exponent=0.55)),
        ("exponential", response.Response(0.0002, 2, slope=0.5)),
        ("ratio", response.Response(0.1, 2, interference=0.8)),
        ("temperature", response.Response(0.001, 2, epsilon=0.6, limits=LIMITS)),
        ("temperature_ratio", response.Response(0.02, 2, 1, 0.5, -0.4, LIMITS)),
    ],
)
def test_known_parameters_are_recovered(model, truth):
    rows = simulate(truth, years=400, sigma=0.02)
    fit = response.fit(rows, model, LIMITS)
    for name in ("attack", "handling", "exponent", "interference", "epsilon", "slope"):
        assert getattr(fit.response, name) == pytest.approx(getattr(truth, name), rel=0.05)
    density = stats.lognorm.logpdf(rows["consumption"], fit.sigma, scale=fit.predict(rows))
    assert fit.nll == pytest.approx(-density.sum())
    assert fit.check.ok


def test_the_interval_of_the_ratio_models_attack_rate_is_in_its_own_unit():
    rows = simulate(response.Response(0.1, 2, interference=0.8), years=60, sigma=0.15)
    fit = response.fit(rows, "ratio")
    attack = fit.parameter_table().iloc[0]
    assert attack.low < attack.estimate == fit.response.attack < attack.high
    prey, predator, eaten = rows[["prey_biomass", "predator_biomass", "consumption"]].to_numpy().T

    def errors(point, a):
        return np.log(eaten * (point[0] + predator ** point[1] / (a * prey)))

    for end in (attack.low, attack.high):
        sse = 2 * optimize.least_squares(errors, [2, 0.8], args=(end,)).cost
        assert 60 * np.log(sse / fit.likelihood.sse) == pytest.approx(3.8415, abs=1e-2)


@pytest.mark.parametrize("seed", range(6))
def test_no_global_search_finds_a_better_fit(seed):
    rows = simulate(response.Response(0.002, 3), years=10, sigma=0.7, seed=seed)
    prey, temperature, eaten = rows[["prey_biomass", "temperature", "consumption"]].to_numpy().T

    def sse(point):
        attack = np.exp(point[0]) * (temperature - 2) * (7 - temperature) ** point[2]
        return np.sum(np.log(eaten * (np.exp(point[1]) + 1 / (attack * prey))) ** 2)

    best = optimize.differential_evolution(sse, [(-14, 6), (-10, 4), (-1, 1)], rng=0, tol=1e-8)
    assert response.fit(rows, "temperature", LIMITS).likelihood.sse <= best.fun * (1 + 1e-5)


def test_units_do_not_change_the_fit():
    rows = simulate(response.Response(0.002, 3))
    other = rows.assign(
        consumption=1e3 * rows["consumption"], prey_biomass=1e9 * rows["prey_biomass"]
    )
    first, second = response.fit(rows, "type3"), response.fit(other, "type3")
    assert second.predict(other) == pytest.approx(1e3 * first.predict(rows), rel=1e-5)


def test_data_with_no_ceiling_put_the_handling_time_on_its_bound():
    rows = simulate(response.Response(0.002, exponent=1.3), sigma=0.05)
    assert response.fit(rows, "type2").check.on_bound == ("handling",)


def test_the_boundary_test_keeps_its_level_and_has_power():
    def p_value(x, seed):
        rows = simulate(response.Response(0.002 * 150**x, 1, interference=x), 60, seed=seed)
        return response.interference_test(response.fit(rows, "type2"), response.fit(rows, "ratio"))[
            1
        ]

    null = np.array([p_value(0, seed) for seed in range(60)])
    for level, share in ((0.1, null < 0.1), (0.5, null == 1)):
        assert stats.binomtest(share.sum(), len(null), level).pvalue > 0.001
    assert p_value(1, 0) < 1e-6


def test_the_envelope_is_the_lognormal_one():
    rows = simulate(response.Response(0.002, 3), years=1000)
    fit = response.fit(rows, "type2")
    bands = response.envelope(fit, rows, np.random.default_rng(1))
    assert bands["high"].to_numpy() == pytest.approx(
        fit.predict(rows) * np.exp(1.96 * fit.sigma), rel=0.03
    )
    assert response.coverage(bands) == pytest.approx(0.95, abs=0.025)


@pytest.mark.parametrize("seed", range(4))
def test_compiled_refits_reach_the_optimum_of_the_general_fit(seed):
    rows = simulate(response.Response(0.002, 3), years=8 + 6 * seed, sigma=0.6, seed=seed)
    temperatures = np.random.default_rng(seed).uniform(*LIMITS, (12, len(rows)))
    for temperature, (attack, handling, epsilon, sse) in zip(
        temperatures, refit(rows, temperatures, LIMITS).values, strict=True
    ):
        slow = response.fit(rows.assign(temperature=temperature), "temperature", LIMITS)
        assert sse <= slow.likelihood.sse * (1 + 1e-5)
        curve = response.Response(attack, handling, epsilon=epsilon, limits=LIMITS)
        errors = np.log(rows["consumption"] / curve.consumption(rows["prey_biomass"], temperature))
        assert sse == pytest.approx(np.sum(errors**2))


def test_stochastic_temperature_has_width_and_scatter_widens_it():
    training, later = response.split(simulate(response.Response(0.002, 3)))
    refits = response.stochastic_temperature(training, later, LIMITS, 300, np.random.default_rng(1))
    narrow, wide = (
        bands["high"] / bands["low"] for bands in (refits.envelope, refits.with_scatter)
    )
    assert (narrow > 1.05).all()
    assert wide.median() > narrow.median()
    assert (len(narrow), refits.estimates.failed) == (25, 0)


def test_shuffling_finds_a_true_effect():
    rows = simulate(response.Response(0.0005, 1, epsilon=1, limits=LIMITS), sigma=0.1)
    assert response.permutation_test(rows, LIMITS, np.random.default_rng(1), 199) == (1 / 200, 0)


def test_the_attack_rate_is_zero_at_and_beyond_its_limits():
    curve = response.Response(2, epsilon=-1, limits=LIMITS)
    assert curve.attack_rate([1, 2, 3, 7, 8]).tolist() == [0, 0, 0.5, 0, 0]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda rows: rows.head(5), "Too few years"),
        (lambda rows: rows.drop(columns="temperature"), 'no column "temperature"'),
        (lambda rows: rows.assign(consumption=0), "above 0"),
        (lambda rows: rows.assign(temperature=9), "Widen the limits"),
    ],
)
def test_bad_frames_are_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        response.fit(change(simulate(response.Response(0.002, 3))), "temperature", LIMITS)


@pytest.mark.parametrize(("power", "flat"), [(-1, True), (0, True), (0.3, False)])
def test_consumption_that_does_not_rise_gives_a_flat_curve(power, flat):
    rows = simulate(response.Response(1, 1))
    rows["consumption"] = rows["prey_biomass"] ** power
    assert is_flat(response.fit(rows, "type2"), rows) is flat


@pytest.mark.parametrize(
    ("chapter", "column"),
    [("functional-response", "prey_biomass"), ("temperature-attack-rate", "temperature")],
)
def test_a_constant_column_draws_a_warning(chapter, column):
    rows = simulate(response.Response(0.01, 1))
    table = pd.concat([rows, rows.assign(age=2, **{column: 4.0})])
    (warning,) = loading.load(loading.inputs_of(chapter), {"consumption": table}).warnings
    assert f'"{column}" is the same in all the fitted years at age 2,' in warning
