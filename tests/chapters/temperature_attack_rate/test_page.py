import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from helpers.chapters.temperature_attack_rate import figures
from helpers.models import response

NAME = "temperature-attack-rate"


def test_two_temperatures_show_an_effect_and_no_peak(run_cells):
    table = Path(__file__).with_name("two-temperatures.csv")
    page = run_cells(NAME, consumption=str(table), draws=20)
    attack, slope = (page.values[f"age3.exponential.{name}"] for name in ("attack", "slope"))
    assert attack * math.exp(12 * slope) == pytest.approx(0.138, abs=0.001)
    assert page.answer.startswith("Temperature changes the attack rate")
    assert any("only two temperatures" in warning for warning in page.warnings)
    assert any("invents a peak" in warning for warning in page.warnings)


def test_the_answer_says_when_only_one_form_finds_the_effect(run_cells):
    rng = np.random.default_rng(0)
    prey, temperature = rng.lognormal(0, 1, 20), rng.uniform(8, 16, 20)
    encounters = 0.2 * 2 ** ((temperature - 8) / 8) * prey
    eaten = encounters / (1 + encounters) * rng.lognormal(0, 0.05, 20)
    columns = {"prey_biomass": prey, "temperature": temperature, "consumption": eaten}
    page = run_cells(
        NAME, consumption=pd.DataFrame({"year": range(1990, 2010), **columns}), draws=20
    )
    assert page.values["age0.aic_gain"] < 0 < page.values["age0.exponential.aic_gain"]
    assert (
        "depends on the form of the effect: the case is stronger with an exponential."
        in page.answer
    )
    low, high = (page.values[f"age0.exponential.per_degree.{end}"] for end in ("low", "high"))
    assert low < 2 ** (1 / 8) < high
    assert "age 0" not in page.text.lower()


def test_a_slope_of_exactly_zero_can_be_drawn():
    rows = pd.DataFrame({"age": 1, "prey_biomass": [1.0, 2, 3, 5, 8, 13], "temperature": range(6)})
    rows["consumption"] = rows["prey_biomass"] / (1 + rows["prey_biomass"])
    constant, dome = ({1: response.fit(rows, model)} for model in ("type2", "temperature"))
    figure = figures.attack_rates(dome, constant, rows, (-0.1, 5.1), constant)
    assert set(figure.axes[0].lines[1].get_ydata()) == {1.0}
