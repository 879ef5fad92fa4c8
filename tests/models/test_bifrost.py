import dataclasses
import math

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from helpers import InputError
from helpers.data import audit, loading, upstream
from helpers.data.simulate import stand_ins
from helpers.models import bifrost
from helpers.models.bifrost import choices, refits

COD, CAPELIN = stand_ins.bifrost_cod(), stand_ins.capelin_maturing()


def slow_year(year, c_max, c_half, shape=4, rate=0.7):
    """The modelled and the empirical total of one year, one cod age at a time."""
    biomass = CAPELIN.set_index("year").at[year - 1, "maturing_biomass_kt"] * math.exp(-3 * 0.1118)
    modelled = empirical = 0
    for month in (1, 2, 3):
        ability = 0
        for cod in COD[COD["year"] == year].itertuples():
            exposed = cod.numbers_millions * math.exp(-(month - 0.5) * (cod.f + cod.m) / 12)
            exposed *= (1 - cod.mature) * (1 - cod.svalbard)
            ability += (
                exposed * stats.gamma.pdf(cod.age, shape, scale=1 / rate) * cod.weight_kg**0.801
            )
            empirical += exposed * cod.consumption_kg / 3
        eaten = min(biomass, c_max * ability * biomass / (c_half + biomass))
        biomass, modelled = biomass - eaten, modelled + eaten
    return modelled, empirical


def test_the_reference_fit(reference):
    folder = reference / "bifrost-consumption"
    fit = bifrost.fit(
        bifrost.winters(pd.read_csv(folder / "cod.csv"), pd.read_csv(folder / "capelin.csv"))
    )
    known = pd.read_csv(folder / "fit.csv").iloc[0]
    assert (fit.sse, fit.c_max, fit.c_half) == pytest.approx(
        tuple(known[["sse", "c_max", "c_half"]]), rel=1e-4
    )
    pd.testing.assert_frame_equal(fit.years(), pd.read_csv(folder / "years.csv"), rtol=1e-4)


def test_the_r_packages_four_figures(mirror):
    fit = bifrost.fit_package(upstream.bifrost_package())
    assert (*fit.estimates.values(), fit.sigma) == pytest.approx(
        (0.00179389, 67.3526, 0.140482), rel=1e-5
    )
    assert fit.nll == pytest.approx(-14.680833, abs=1e-6)


def test_the_arrays_agree_with_plain_loops():
    fit = bifrost.fit(bifrost.winters(COD.sample(frac=1, random_state=0), CAPELIN))
    fit = dataclasses.replace(fit, c_max=3.0, c_half=20.0)  # large enough for the cap to bind
    years, months = fit.years(), fit.months()
    slow = [slow_year(year, 3.0, 20.0) for year in years["year"]]
    np.testing.assert_allclose(years[["modelled_kt", "empirical_kt"]], slow)
    left = years["january_biomass_kt"] * np.exp(
        -months.groupby("year")["mortality"].sum().to_numpy()
    )
    np.testing.assert_allclose(left, years["january_biomass_kt"] - years["modelled_kt"], atol=1e-9)
    assert np.isinf(months["mortality"]).any()


@pytest.mark.parametrize("options", [{}, {"log_scale": True}, {"estimate_suitability": True}])
def test_known_parameters_are_recovered(options):
    curve = (6, 1.2) if "estimate_suitability" in options else (4, 0.7)
    totals = {year: slow_year(year, 1.2, 400, *curve) for year in COD["year"].unique()}
    factor = COD["year"].map({year: true / empirical for year, (true, empirical) in totals.items()})
    exact = COD.assign(consumption_kg=COD["consumption_kg"] * factor)
    fit = bifrost.fit(bifrost.winters(exact, CAPELIN), **options)
    found = (fit.c_max, fit.c_half, fit.settings.shape, fit.settings.rate)
    assert found == pytest.approx((1.2, 400, *curve), rel=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_no_global_search_beats_the_fit_where_the_cap_makes_kinks(seed):
    rng = np.random.default_rng(seed)
    scarce = CAPELIN.assign(
        maturing_biomass_kt=CAPELIN["maturing_biomass_kt"] * rng.lognormal(-1, 0.8, len(CAPELIN))
    )
    fit = bifrost.fit(bifrost.winters(COD, scarce).take(rng.choice(27, 12, replace=False)))
    best = optimize.differential_evolution(
        lambda point: np.sum(fit.likelihood.residuals(*np.exp(point)) ** 2),
        [(-4, 6), (-6, 12)],
        rng=0,
        tol=1e-7,
    )
    assert fit.sse <= best.fun * (1 + 1e-4)


def test_leaving_out_a_year_is_a_fit_without_it():
    cod = COD[COD["year"] > 2002]
    refits = bifrost.leave_one_out(bifrost.fit(bifrost.winters(cod, CAPELIN))).set_index("year")
    without = bifrost.fit(bifrost.winters(cod[cod["year"] != 2005], CAPELIN))
    predicted = slow_year(2005, without.c_max, without.c_half)[0]
    assert refits.at[2005, "predicted_kt"] == pytest.approx(predicted, rel=1e-4)


def test_resampled_years_surround_the_estimate():
    fit = bifrost.fit(bifrost.winters(COD, CAPELIN))
    low, high = bifrost.resample_years(fit, 30, np.random.default_rng(1)).quantiles(0.025, 0.975)
    assert low[0] < fit.c_max < high[0]


def test_years_without_capelin_or_consumption_are_listed():
    cod = COD.assign(consumption_kg=COD["consumption_kg"].where(COD["year"] != 1990))
    assert bifrost.winters(cod, CAPELIN[CAPELIN["year"] != 1999]).left_out == (1990, 2000)


@pytest.mark.parametrize(
    ("cod", "cause"),
    [
        (COD[COD["year"] < 1988], "Too few years"),
        (pd.concat([COD, COD.head(1)]), "duplicates"),
        (COD.assign(f=-1), '"f"'),
        (COD.assign(mature=40), "not percentages"),
        (COD.assign(mature=1), "nothing to fit"),
    ],
)
def test_bad_frames_are_refused(cod, cause):
    with pytest.raises(InputError, match=cause):
        bifrost.winters(cod, CAPELIN)


@pytest.mark.parametrize(
    ("cod", "curve", "cause"),
    [
        (COD.assign(weight_kg=0), {}, "weight_kg of 0"),
        (COD.assign(age=COD["age"] + 60), {"rate": 20}, "no cod of these ages"),
    ],
)
def test_cod_with_no_ability_are_refused_before_the_fit(cod, curve, cause):
    inputs = loading.inputs_of("bifrost-consumption")
    with pytest.raises(InputError, match=cause):
        loading.load(inputs, {"cod": cod, "capelin": CAPELIN, **curve})


def test_constant_consumption_has_no_variance_to_explain():
    cod = COD.assign(numbers_millions=0.7, svalbard=0.1, consumption_kg=0.3)
    assert math.isnan(bifrost.fit(bifrost.winters(cod, CAPELIN)).explained)


def test_the_real_meals_of_young_cod_are_impossible_and_inflate_the_fit(mirror):
    cod, capelin = upstream.bifrost_cod(), upstream.capelin_maturing()
    worst = audit.overfed(cod).nlargest(1, "body_weights").iloc[0]
    assert (worst["year"], worst["age"], worst["weight_kg"]) == (1993, 1, 0.017)
    older = bifrost.fit(bifrost.winters(cod.query("age >= 3"), capelin))
    assert older.c_max == pytest.approx(0.97, abs=0.005)
    assert choices.with_every_age(cod, capelin, older.settings).c_max > 1.6
    assert len(older.winters.overeaten(older.settings)) == 8
    assert older.worst_year[0] == 1993
    assert older.scatter() == (pytest.approx(0.56, abs=0.005), 13)


def eating(winters, eaten_kt):
    """The winters, with meals scaled so that each year's total is as given."""
    factor = eaten_kt / winters.empirical_kt(bifrost.Settings())
    return dataclasses.replace(winters, consumption_kg=winters.consumption_kg * factor[:, None])


def test_type_iii_is_recovered_from_a_plain_loop():
    settings, winters = bifrost.Settings(exponent=2), bifrost.winters(COD, CAPELIN)
    left = january = winters.january_kt(settings)
    for ability in winters.ability(settings).T:
        left = np.maximum(left - 0.8 * ability * left**2 / (300**2 + left**2), 0)
    fit = bifrost.fit(eating(winters, january - left), settings)
    assert (fit.c_max, fit.c_half) == pytest.approx((0.8, 300), rel=1e-5)
    assert math.isnan(fit.worst_year[1])


def test_a_given_suitability_replaces_the_gamma_density():
    given = COD.assign(suitability=2 * stats.gamma.pdf(COD["age"], 4, scale=1 / 0.7))
    plain = bifrost.fit(bifrost.winters(COD, CAPELIN))
    doubled = bifrost.fit(bifrost.winters(given, CAPELIN), bifrost.Settings(shape=9))
    assert (2 * doubled.c_max, doubled.c_half) == pytest.approx((plain.c_max, plain.c_half), 1e-4)
    varied = choices.refit_each(doubled, {"gamma": {"shape": 4}, "same": {"capped": True}})
    assert varied["gamma"].c_max == pytest.approx(plain.c_max, rel=1e-4)
    assert varied["same"].c_max == pytest.approx(doubled.c_max, rel=1e-4)
    with pytest.raises(InputError, match="suitability of 0"):
        bifrost.fit(bifrost.winters(COD.assign(suitability=0), CAPELIN))


@pytest.mark.parametrize("free", [False, True])
def test_the_parameter_table_is_in_the_fits_own_units(free):
    fit = bifrost.fit(bifrost.winters(COD, CAPELIN), estimate_suitability=free, starts=2)
    row = fit.parameter_table(0.5).set_index("parameter").loc["c_max"]
    assert row["low"] < row["estimate"] == fit.c_max < row["high"]
    if not free:

        def sse(log_half):
            at_end = dataclasses.replace(fit, c_max=row["high"], c_half=math.exp(log_half))
            return (at_end.years().eval("empirical_kt - modelled_kt") ** 2).sum()

        least = optimize.minimize_scalar(sse, bounds=(0, 10), method="bounded").fun
        assert 27 * math.log(least / fit.sse) == pytest.approx(stats.chi2.ppf(0.5, 1), rel=1e-2)


def test_the_scatter_is_that_of_the_winters_with_most_capelin():
    fit = bifrost.fit(bifrost.winters(COD, CAPELIN))
    errors = np.full(27, 5.0)
    errors[np.argsort(fit.winters.autumn_kt)[-13:]] = [0.3, -0.3] * 6 + [0]
    noisy = eating(fit.winters, fit.years()["modelled_kt"].to_numpy() * np.exp(errors))
    expected = 0.3 * math.sqrt(12 / 13)
    assert dataclasses.replace(fit, winters=noisy).scatter() == (pytest.approx(expected), 13)


@pytest.mark.parametrize("seed", range(3))
def test_a_quick_refit_is_as_good_as_a_search_from_many_starts(seed):
    whole = bifrost.fit(bifrost.winters(COD, CAPELIN), starts=1)
    rows = np.random.default_rng(seed).integers(27, size=27)
    assert refits.refit(whole, rows).sse <= bifrost.fit(whole.winters.take(rows)).sse * (1 + 1e-3)


def test_prediction_errors_against_the_mean_of_the_other_years():
    table = pd.DataFrame({"empirical_kt": [0.0, 0, 30, 30], "predicted_kt": [1, -1, 31, np.nan]})
    found = refits.prediction_errors(table)
    assert (found["error"], found["naive_error"], found["better"]) == (1, 20, True)
    doubled = refits.prediction_errors(pd.DataFrame({"empirical_kt": [1, 4], "predicted_kt": 2}))
    assert (doubled["factor"], doubled["naive_factor"]) == pytest.approx((2, 4))
    assert not refits.prediction_errors(table.assign(predicted_kt=[20, 25, 30, 5]))["better"]
