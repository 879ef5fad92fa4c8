import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

from helpers import InputError
from helpers.data import loading
from helpers.inference import profile
from helpers.models import feeding

DENSITIES = [2, 4, 8, 16, 32, 64]


def simulate(attack, handling, q=0.0, levels=DENSITIES, repeats=8, seed=0, replaced=False):
    rng, prey = np.random.default_rng(seed), np.repeat(levels, repeats)
    mean = feeding.eaten(prey, attack, handling, q, replaced=replaced)
    eaten = rng.poisson(mean) if replaced else rng.binomial(prey, mean / prey)
    return pd.DataFrame({"density": prey, "eaten": eaten})


def test_the_reference_fits(mirror, reference):
    table = loading.load(loading.inputs_of("feeding-trials"), {}).tables["trials"]
    for known in pd.read_csv(reference / "feeding-trials/fits.csv").itertuples():
        fit = feeding.fit(table[table["group"] == known.group], known.model, 40 / 24)
        assert fit.nll == pytest.approx(known.nll, abs=1e-3)
        found = fit.attack, fit.handling, fit.q
        assert found == pytest.approx((known.attack, known.handling, known.q), rel=1e-3)


@pytest.mark.parametrize("prey", [1, 30, 10_000])
@pytest.mark.parametrize(("attack", "handling"), [(1e-4, 0), (1.5, 0.2), (30, 1e-5), (500, 3)])
def test_rogers_equation_solves_the_depletion(prey, attack, handling):
    def rate(_, eaten):
        return attack * (prey - eaten) / (1 + attack * handling * (prey - eaten))

    path = integrate.solve_ivp(rate, (0, 2), [0.0], "LSODA", rtol=1e-10, atol=1e-14)
    assert feeding.eaten(prey, attack, handling, duration=2) == pytest.approx(
        path.y[0, -1], rel=1e-6
    )


@pytest.mark.parametrize("replaced", [False, True])
@pytest.mark.parametrize(
    ("attack", "handling", "q"), [(1.2, 0.1, 0), (3, 1e-3, 0), (0.05, 0.01, 0), (0.02, 4e-3, 0.8)]
)
def test_known_parameters_are_recovered_from_1_to_10_000_prey(attack, handling, q, replaced):
    levels = [1, 3, 10, 30, 100, 300, 1000, 3000, 10_000]
    rows = simulate(attack, handling, q, levels, repeats=300, replaced=replaced)
    fit = feeding.fit(rows, "flexible" if q else "type2", replaced=replaced)
    assert (fit.attack, fit.handling, fit.q) == pytest.approx((attack, handling, q), rel=0.1)
    assert fit.check.ok
    mean, prey = fit.predict(rows["density"]), rows["density"]
    law = stats.poisson(mean) if replaced else stats.binom(prey, mean / prey)
    assert fit.nll == pytest.approx(-law.logpmf(rows["eaten"]).sum())


def slow_nll(rows, attack, handling):
    share = feeding.eaten(rows["density"], attack, handling) / rows["density"]
    return -stats.binom.logpmf(rows["eaten"], rows["density"], share).sum()


def test_a_plain_interval_ends_where_the_likelihood_has_fallen():
    rows = simulate(1.2, 0.1)
    fit = feeding.fit(rows)
    attack = fit.parameter_table(0.9, widened=False).iloc[0]
    for end in (attack.low, attack.high):
        best = optimize.minimize_scalar(lambda h, a=end: slow_nll(rows, a, h), bounds=(0.01, 1))
        assert 2 * (best.fun - fit.nll) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-3)


def test_the_duration_sets_the_unit_of_time():
    rows = simulate(0.3, 0.1, q=0.5)
    days, hours = feeding.fit(rows, "flexible"), feeding.fit(rows, "flexible", 24)
    assert (24 * hours.attack, hours.handling / 24, hours.q) == pytest.approx(
        (days.attack, days.handling, days.q), rel=1e-4
    )


@pytest.mark.parametrize("replaced", [False, True])
def test_widening_restores_the_coverage_that_overdispersion_takes(replaced):
    fit = feeding.fit(simulate(1.2, 0.1, repeats=12, replaced=replaced), replaced=replaced)
    alike, varied = (
        feeding.coverage(fit, ratio, 150, np.random.default_rng(1)) for ratio in (1, 3)
    )

    def plausible(share, nominal):
        return stats.binomtest(round(150 * share), 150, nominal).pvalue > 0.001

    assert plausible(alike["detected"], 0.05)
    assert varied["detected"] > 0.9
    assert varied["handling_plain"] < 0.85
    for name in ("attack", "handling"):
        assert plausible(alike[f"{name}_plain"], 0.95)
        assert plausible(varied[f"{name}_widened"], 0.95)
    assert alike["failed"] == varied["failed"] == 0


@pytest.mark.parametrize("seed", range(3))
def test_groups_differ_only_where_they_do(seed):
    first = feeding.fit(simulate(1.2, 0.1, repeats=20, seed=seed))
    second = feeding.fit(simulate(1.2, 0.05, repeats=20, seed=seed + 10))
    attack, handling = feeding.compare(first, second, 0.999).itertuples()
    assert attack.low < 1 < attack.high
    assert handling.low < 0.5 < handling.high < 1
    assert handling.estimate == pytest.approx(second.handling / first.handling, rel=1e-5)
    assert handling.p_value < 0.001 < attack.p_value


def test_the_bootstrap_and_the_design_agree_with_the_profile():
    rows = simulate(1.2, 0.1, repeats=40)
    fit = feeding.fit(rows)
    handling = fit.parameter_table(widened=False).iloc[1]
    error = np.log(handling.high / handling.low) / 2 / profile.THRESHOLD**0.5
    assert feeding.design_errors(fit, rows["density"])["handling"] == pytest.approx(error, rel=0.03)
    ceilings = feeding.bootstrap(fit, [1e6], 300, np.random.default_rng(1))
    assert np.log(ceilings.values).std() == pytest.approx(error, rel=0.2)
    assert ceilings.failed == 0


def test_a_resample_that_cannot_be_fitted_counts_as_failed():
    fit = feeding.fit(pd.DataFrame({"density": [5, 5, 5, 20], "eaten": [2, 3, 2, 6]}))
    failed = feeding.bootstrap(fit, [5], 100, np.random.default_rng(1)).failed
    assert stats.binomtest(failed, 100, 0.75**4 + 0.25**4).pvalue > 0.001  # one density alone


def test_an_unknown_model_is_refused():
    with pytest.raises(InputError, match="type2, flexible"):
        feeding.fit(simulate(1, 0.1), "type3")
