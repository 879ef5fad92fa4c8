import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from helpers import InputError
from helpers.models.evacuation.formulas import between_formulas
from helpers.models.evacuation.rations import UNAGED, Feeding, rank_correlation

STOCK = pd.DataFrame({"year": 2020, "age": [3, 4, 9], "numbers_millions": [30, 10, 10]})


def survey(seed=1, hauls=12):
    rng = np.random.default_rng(seed)
    haul, age = np.repeat(range(hauls), 6), np.tile([3, 4], 3 * hauls)
    prey, unknown, fish, rest = rng.exponential(3, (4, len(age))) * rng.gamma(4, 0.25, hauls)[haul]
    length = 10 * age + rng.integers(10, size=len(age))
    return pd.DataFrame(
        {"year": 2020, "haul": haul, "age": age, "length_cm": length, "weight_g": length**3 / 100}
        | {"prey_g": prey, "prey_fish_g": prey, "fish_g": prey + fish, "unidentified_g": unknown}
        | {"stomach_g": prey + unknown + fish + rest, "per_nmi": rng.integers(1, 4, len(age))}
    )


def plainly(fish):
    """The kg of one age at 4 °C."""
    grams = 0
    for _, rows in fish.groupby(fish["length_cm"] // 5):
        mean = rows.mean()
        rate = mean.prey_g * mean.weight_g**0.26 / (1.78 * mean.stomach_g) ** 0.52
        grams += len(rows) / len(fish) * rate * math.log(2) / 58 * math.exp(0.52) * 2160
    return grams / 1000


def test_ages_the_mean_fish_and_the_stock_by_hand():
    fish = survey()
    young, old = (plainly(rows) for _, rows in fish.groupby("age"))
    found = Feeding(fish, 4, abundance=STOCK).estimate(20, np.random.default_rng(1))
    assert found.ages["kg_per_predator"].tolist() == pytest.approx([young, old])
    assert found.years["kg_per_predator"].item() == pytest.approx(0.75 * young + 0.25 * old)
    assert found.stock[["tonnes", "covered"]].iloc[0].tolist() == pytest.approx(
        [3e4 * young + 1e4 * old, 0.8]
    )
    assert Feeding(fish, 4).mean_kg(2020) == pytest.approx((young + old) / 2)


def test_weighting_by_catch_is_repeating_the_stomachs():
    fish = survey()
    repeated = fish.loc[fish.index.repeat(fish["per_nmi"])]
    weighted = Feeding(fish, 4, unidentified="shared", by_catch=True).by_age()
    plain = Feeding(repeated, 4, unidentified="shared").by_age()
    np.testing.assert_allclose(weighted["kg_per_predator"], plain["kg_per_predator"])


def test_unidentified_fish_are_shared_like_their_length_class_or_else_their_year():
    fish = survey().head(4).assign(length_cm=[31, 32, 41, 51], unidentified_g=[8, 0, 6, 10])
    fish = fish.assign(prey_g=[0, 1, 0, 0], prey_fish_g=[0, 1, 0, 0], fish_g=[0, 4, 1, 0])
    assert Feeding(fish, 4, unidentified="shared").prey_g().tolist() == [2, 1, 0, 2]


def test_a_resample_is_the_whole_calculation_on_drawn_hauls():
    feeding = Feeding(fish := survey(), 4, unidentified="shared")
    drawn = [fish[fish["haul"] == haul] for haul in np.random.default_rng(3).integers(12, size=12)]
    slow = replace(feeding, stomachs=pd.concat(drawn)).by_age()["kg_per_predator"]
    np.testing.assert_allclose(feeding.estimate(1, np.random.default_rng(3)).ages["low"], slow)


def test_intervals_hold_the_value_of_a_very_large_survey():
    truth = Feeding(survey(0, 20_000), 4).mean_kg(2020)
    years = [
        Feeding(survey(seed, 40), 4).estimate(200, np.random.default_rng(seed)).years
        for seed in range(1, 41)
    ]
    assert sum(each["low"][0] < truth < each["high"][0] for each in years) >= 33


def test_an_age_from_one_haul_has_no_interval_and_its_failures_are_counted():
    fish = survey().query("age == 3 or haul == 0")
    ages = Feeding(fish, 4).estimate(400, np.random.default_rng(1)).ages
    assert ages["low"].isna().tolist() == [False, True]
    assert ages["failed"].tolist() == [0, pytest.approx(400 * (11 / 12) ** 12, abs=35)]


def test_a_year_with_no_ages_is_one_group_and_no_weights_are_refused():
    fish = pd.concat([survey(), survey(2).assign(year=2021, age=np.nan)])
    assert Feeding(fish, 4).by_age()["age"].tolist() == [3, 4, UNAGED]
    assert Feeding(fish, 4).mean_kg(2021) == pytest.approx(plainly(survey(2)))
    with pytest.raises(InputError, match="length and weight"):
        Feeding(fish.assign(weight_g=np.nan), 4)


def test_the_worst_haul_is_the_one_that_moves_the_mean_most():
    feeding = Feeding(fish := survey(), 4, abundance=STOCK)
    means = [
        replace(feeding, stomachs=fish[fish["haul"] != haul]).mean_kg(2020) for haul in range(12)
    ]
    worst = max(means, key=lambda mean: abs(mean - feeding.mean_kg(2020)))
    assert feeding.without_worst_haul(2020) == pytest.approx(worst)


def test_the_steps_lead_from_one_published_formula_to_the_other():
    fish = survey().eval("prey_g = stomach_g / 4")
    steps = between_formulas(Feeding(fish, 4), 2020)
    weight, fullness = fish["weight_g"].mean(), fish["prey_g"].mean() / fish["weight_g"].mean()
    published = weight * math.log(2) * math.exp(0.44) * fullness * 90 / (20.75 * fullness**0.54)
    assert steps["jokar"] == pytest.approx(Feeding(fish, 4).mean_kg(2020))
    assert steps["prey_alone"] / steps["jokar"] == pytest.approx((1.78 * 4) ** 0.52)
    assert steps["constants"] < steps["tengvall"] == pytest.approx(published / 1000)


def test_the_rank_correlation_is_spearmans():
    hauls = survey()[["prey_g", "per_nmi"]]
    value, resampled = rank_correlation(hauls, 50, np.random.default_rng(1))
    assert value == pytest.approx(stats.spearmanr(hauls).statistic)
    assert resampled.values.std() == pytest.approx(len(hauls) ** -0.5, rel=0.4)
