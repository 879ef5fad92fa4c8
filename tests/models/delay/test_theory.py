import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import lambertw

from helpers import InputError
from helpers.models import delay
from helpers.models.delay import cycles, published, roots
from helpers.models.delay.cycles import disturb
from helpers.models.delay.published import PUBLISHED
from helpers.models.delay.roots import numerical_critical_delay

MODEL = PUBLISHED[3].model


def test_theory_matches_the_reference(reference_fits):
    for row, model in reference_fits:
        assert model.equilibrium() == pytest.approx(
            (row.prey_equilibrium, row.predator_equilibrium), rel=1e-6
        )
        assert delay.crossing_frequency(model) == pytest.approx(row.omega, rel=1e-6)
        assert delay.critical_delay(model) == pytest.approx(row.tau_critical, rel=1e-6)
        assert delay.rightmost_root(model).real == pytest.approx(row.rightmost_root_real, rel=1e-6)
        if row.source == "published":
            assert (PUBLISHED[row.age].model, PUBLISHED[row.age].x0) == (model, row.x0)


def test_published_critical_delays_follow_from_the_published_rates():
    for row in PUBLISHED.values():
        assert delay.critical_delay(row.model) == pytest.approx(row.tau_critical, abs=1e-3)


def test_numerical_roots_agree_with_the_closed_form_in_every_regime(random_models):
    assert len({model.regime for model in random_models}) == 4
    for model in random_models:
        roots = delay.characteristic_roots(model)
        p, q, r = model.characteristic_coefficients()
        delayed = r * np.exp(-roots * model.tau)
        assert roots**2 + p * roots + q == pytest.approx(-delayed, rel=1e-10, abs=1e-10)
        assert (roots[0].real > 0) == (model.regime == "unstable")


def test_the_rightmost_root_crosses_where_and_how_the_formulas_say(random_models):
    for model in [m for m in random_models if math.isfinite(delay.critical_delay(m))][:15]:
        critical = delay.critical_delay(model)
        assert numerical_critical_delay(model, 3 * critical) == pytest.approx(critical, rel=1e-6)
        below, above = (
            delay.rightmost_root(model.with_delay(critical * share)) for share in (0.9999, 1.0001)
        )
        assert above.imag == pytest.approx(delay.crossing_frequency(model), rel=1e-3)
        speed = (above - below).real / (0.0002 * critical)
        assert speed == pytest.approx(delay.crossing_speed(model), rel=1e-4)


@pytest.mark.parametrize("j", [0, 1, 2])
def test_each_critical_delay_sends_one_more_root_to_the_right(j):
    for share, unstable in ((0.99, j), (1.01, j + 1)):
        model = MODEL.with_delay(share * delay.critical_delay(MODEL, j))
        assert np.sum(delay.characteristic_roots(model).real > 0) == unstable


@pytest.mark.parametrize("tau", [1e-12, 1e-6, 0.5, 20, 100])
def test_without_self_limitation_the_root_is_a_lambert_function(tau):
    model = delay.DelayModel(a=2, b=1, c=2, d=1, e=0, h=0, tau=tau)  # λ² = −4·exp(−λτ)
    assert delay.rightmost_root(model) == pytest.approx(2 / tau * lambertw(1j * tau), rel=1e-7)
    assert delay.critical_delay(model) == 0


def test_without_coexistence_the_predator_dies_out():
    model = replace(MODEL, c=20)
    assert model.regime == "no coexistence"
    assert delay.critical_delay(model) == math.inf
    assert math.isnan(delay.crossing_frequency(model))
    end = disturb(model, [500])
    assert (end.prey[0], end.predator[0]) == pytest.approx(model.equilibrium())


def test_cycles_appear_at_the_critical_delay_and_grow_as_a_square_root():
    model = PUBLISHED[1].model
    cycles = delay.bifurcation(model, delay.critical_delay(model) * np.array([0.9, 1.01, 1.04]))
    size = cycles["high"] - cycles["low"]
    assert cycles["settled"].all()
    assert size[0] < 1e-5
    assert size[2] / size[1] == pytest.approx(2, rel=0.05)


@pytest.mark.parametrize("change", [{"a": 0}, {"e": -1}, {"tau": math.nan}, {"d": math.inf}])
def test_impossible_parameters_are_refused_by_name(change):
    with pytest.raises(InputError, match=f"^{next(iter(change))}: "):
        replace(MODEL, **change)


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_roots_do_not_depend_on_the_units_of_biomass(unit):
    model = MODEL.with_delay(5)
    scaled = replace(model, b=model.b * unit, h=model.h * unit, d=model.d / unit, e=model.e / unit)
    assert delay.characteristic_roots(scaled) == pytest.approx(delay.characteristic_roots(model))


def test_the_cosine_at_the_numerical_crossing_has_the_derived_sign():
    found, derived = roots.crossing_cosines(published.PUBLISHED[3].model, 1)
    assert found == pytest.approx(derived) and found > 0.9


def test_the_papers_delays_follow_from_its_rates():
    found = published.recomputed()
    assert found["tau_critical"].between(found["low"], found["high"]).all()
    assert found[["coexist", "stable", "examples_unstable", "examples_cycle"]].all(axis=None)
    stable = published.PUBLISHED[1].model
    assert not cycles.cycling(cycles.bifurcation(stable, [stable.tau])).any()
