import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import integrate

from helpers import InputError
from helpers.data.simulate import stand_ins, stomach_survey
from helpers.models import evacuation
from helpers.models.evacuation import sampling

SURVEY = stomach_survey.simulate(stand_ins.bifrost_cod(), years=1, hauls=12)
STOMACHS, ABUNDANCE, TEMPERATURE = SURVEY.values()


def by_age(stomachs):
    cells = evacuation.consumption(evacuation.group_means(stomachs), ABUNDANCE, TEMPERATURE)
    return cells.groupby("age")["tonnes"].sum().to_numpy()


@pytest.mark.parametrize("meal_size", ["stomach", "body_mass"])
def test_the_reference_tonnes(meal_size):
    names = ("groups", "abundance", "temperature", "tonnes")
    *tables, known = (
        pd.read_csv(Path(__file__).parent / f"reference/{name}.csv") for name in names
    )
    cells = evacuation.consumption(*tables, evacuation.Digestion(meal_size=meal_size))
    np.testing.assert_allclose(
        cells.groupby(["year", "age"])["tonnes"].sum(), known[meal_size], rtol=1e-8
    )


@pytest.mark.parametrize("shape", [0.6, 1, 2.5])
def test_the_rate_adds_up_to_half_the_meal_at_the_half_life(shape):
    digestion, meal = evacuation.Digestion(), (30, 1000, 4)
    half_life = 58 * math.exp(-0.13 * 4) * 30**0.52 / 1000**0.26
    gone, _ = integrate.quad(digestion.evacuation_g_per_hour, 0, half_life, (*meal, shape))
    assert (gone, digestion.remaining_g(half_life, *meal, shape)) == pytest.approx((15, 15))


def test_three_stomachs_by_hand():
    place = {"year": 2020, "area": "Ø", "age": 7}
    fish = {
        "length_cm": [50, 54.9, 55],
        "weight_g": [900, 1100, 1500],
        "stomach_g": [20, 0, 0],
        "prey_g": [5, 0, 0],
    }
    groups = evacuation.group_means(pd.DataFrame(place | fish))
    stock = pd.DataFrame([place | {"numbers_millions": 3}])
    sea = pd.DataFrame({"year": 2020, "area": "Ø", "month": [1, 2], "temperature": [2, 8]})
    factor = math.log(2) / 58 * (math.exp(0.26) + math.exp(1.04)) / 2
    hourly = 0.25 * 10 * factor * 1000**0.26 / 17.8**0.52
    assert evacuation.consumption(groups, stock, sea)["tonnes"].item() == pytest.approx(
        3 * 2 / 3 * hourly * 2160
    )


def test_numbers_and_weights_move_through_the_year():
    assert evacuation.numbers_in_april(100, 4 * math.log(2), 0.4) == pytest.approx(40)
    assert evacuation.numbers_in_october(100, 4 * math.log(2)) == pytest.approx(12.5)
    assert evacuation.weight_within_year(1000, 1400, 3 / 4) == 1300


@pytest.mark.parametrize("hauls", [True, False])
def test_a_resample_is_the_whole_calculation_on_the_drawn_stomachs(hauls):
    stomachs = STOMACHS if hauls else STOMACHS.drop(columns="haul")
    fast = evacuation.resample_tonnes(stomachs, ABUNDANCE, TEMPERATURE, 1, np.random.default_rng(5))
    rng, drawn = np.random.default_rng(5), []
    for _, stratum in stomachs.groupby(["area"] if hauls else ["area", "age"]):
        units = [rows for _, rows in stratum.groupby("haul" if hauls else stratum.index)]
        drawn += [units[index] for index in rng.integers(len(units), size=len(units))]
    np.testing.assert_allclose(fast.values[0], by_age(pd.concat(drawn)))


def test_an_age_that_one_haul_holds_fails_in_some_resamples():
    rare = STOMACHS[(STOMACHS["age"] != 6) | (STOMACHS["haul"] == "H1")]
    draws = evacuation.resample_tonnes(rare, ABUNDANCE, TEMPERATURE, 50, np.random.default_rng(1))
    assert 0 < draws.failed == np.isnan(draws.values[:, -1]).sum() < 50
    assert np.isfinite(draws.values[:, :-1]).all()


@pytest.mark.parametrize(
    ("table", "change", "cause"),
    [
        (0, lambda groups: groups.assign(share=groups["share"] / 2), "add up to 1"),
        (1, lambda stock: stock[stock["age"] != 4], '"abundance" has no row for .*age 4'),
        (2, lambda sea: sea[sea["area"] != "II"], '"temperature" has no row for .*area II'),
        (2, lambda sea: pd.concat([sea, sea]), "duplicates"),
    ],
)
def test_tables_that_do_not_fit_together_are_refused(table, change, cause):
    tables = [evacuation.group_means(STOMACHS), ABUNDANCE, TEMPERATURE]
    tables[table] = change(tables[table])
    with pytest.raises(InputError, match=cause):
        evacuation.consumption(*tables)


def test_more_prey_than_content_is_refused():
    with pytest.raises(InputError, match="cannot exceed"):
        evacuation.group_means(STOMACHS.assign(prey_g=1e5))


def test_the_daily_rate_of_a_length_class_uses_its_own_temperatures():
    fish = {"length_cm": [21, 29, 35], "weight_g": [90, 110, 400], "temperature": [2, 8, 5]}
    stomachs = pd.DataFrame(fish | {"stomach_g": [4, 0, 0], "prey_g": [1, 0, 0]})
    classes = sampling.daily_by_length(stomachs, evacuation.Digestion(), 10)
    factor = math.log(2) / 58 * (math.exp(0.26) + math.exp(1.04)) / 2
    food = 24 * 2 * factor * 100**0.26 / 3.56**0.52
    np.testing.assert_allclose(classes.filter(like="per_day"), [[food, food / 4], [0, 0]])


def test_thin_samples_and_the_typical_error():
    few = STOMACHS[(STOMACHS["area"] != "I") | STOMACHS["haul"].isin(["H1", "H2", "H3", "H4"])]
    assert (sampling.thin_samples(STOMACHS), sampling.thin_samples(few)) == (0, 1)
    totals = pd.DataFrame({"tonnes": [10, 20, 0], "low": [9, 14, 0], "high": [11, 26, 0]})
    assert sampling.typical_error(totals) == pytest.approx(0.2)


def test_another_survey_samples_the_same_sea():
    again = stomach_survey.simulate(stand_ins.bifrost_cod(), years=1, hauls=12, repeat=(300, 1))
    pd.testing.assert_frame_equal(again["temperature"], TEMPERATURE)
    fullness = again["stomachs"].eval("stomach_g / weight_g").mean()
    assert fullness == pytest.approx(0.7 * 0.02, rel=0.05)
