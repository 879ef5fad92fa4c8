from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from helpers import InputError
from helpers.data import loading

NAME = "functional-response"
TESTS = Path(__file__).parents[2]


def series(curve, years=24, seed=0):
    rng = np.random.default_rng(seed)
    prey = rng.permutation(np.geomspace(1, 300, years))
    eaten = curve(prey) * rng.lognormal(0, 0.1, years)
    return pd.DataFrame(
        {"year": 1980 + np.arange(years), "prey_biomass": prey, "consumption": eaten}
    )


def test_a_single_series_needs_no_age_and_its_ceiling_is_found(run_cells):
    page = run_cells(NAME, consumption=series(lambda prey: prey / (10 + prey)))
    assert page.values["age0.type2.handling"] == pytest.approx(1, rel=0.1)
    assert "Predators get full:" in page.answer
    assert "age 0" not in page.text.lower()
    assert "capelin" not in page.text


def test_a_power_law_is_not_taken_for_a_ceiling(run_cells):
    table = pd.concat(series(np.sqrt, seed=age).assign(age=age) for age in (1, 2))
    page = run_cells(NAME, consumption=table)
    assert page.values["age1.type2.aic"] < page.values["age1.type1.aic"] - 10
    assert page.values["age2.power.exponent"] == pytest.approx(0.5, abs=0.03)
    assert "typically eats 1.4" in page.answer
    assert "not shown that predators get full: a curve with no ceiling fits better" in page.answer


@pytest.mark.parametrize("name", [NAME, "temperature-attack-rate"])
def test_one_age_in_six_scattered_years_with_no_ceiling(run_cells, name):
    prey = np.array([1, 2, 3, 5, 8, 13]) * 1e7
    table = {
        "year": [1951, 1952, 1955, 1956, 1957, 1970],
        "age": 12,
        "prey_biomass": prey,
        "consumption": prey**1.5 / 1e8,
        "temperature": 11.0,
    }
    page = run_cells(name, consumption=pd.DataFrame(table), train_until=1970, draws=10)
    assert any("handling time is on a bound" in warning for warning in page.warnings)
    assert not any(key.startswith("age3") for key in page.values)
    assert "no predator_biomass" in page.text
    assert "No later years" in page.text
    assert page.values["coverage.validation" if name == NAME else "coverage.later"] is None


def test_constant_prey_says_nothing(run_cells):
    page = run_cells(NAME, consumption=series(np.sqrt, 10).assign(prey_biomass=7.0))
    assert page.answer.startswith("These data cannot say")


def check(table):
    return loading.load(loading.inputs_of(NAME), {"consumption": table})


def test_trials_are_sent_to_their_chapter():
    with pytest.raises(InputError, match="feeding-trials"):
        check(str(TESTS / "chapters/feeding_trials/trials.csv"))


def test_a_zero_gets_its_reason():
    table = series(np.sqrt)
    table.loc[3, "consumption"] = 0
    with pytest.raises(InputError, match="It fits logarithms"):
        check(table)


def test_a_short_single_series_is_refused_without_naming_an_age():
    with pytest.raises(InputError, match=r"found 5, and a fit needs 6\. Add years or set"):
        check(series(np.sqrt, 9))
