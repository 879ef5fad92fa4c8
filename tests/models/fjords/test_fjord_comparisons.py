"""One area against another: from draws of consumption, and from a survey of fixed places."""

import numpy as np
import pandas as pd
import pytest

from helpers.data import coastal_survey
from helpers.models import fjords
from helpers.models.fjords.consumption import PARTS, QUANTITIES, error_factor
from helpers.models.fjords.stations import area_ratios


@pytest.fixture
def result():
    """B is exactly three times A in every draw; the independent draws are half as wide in logs."""
    shared = np.exp(np.linspace(-1, 1, 201))
    draws = pd.concat(
        pd.DataFrame({"area": area, "period": period, "draw": range(201), "value": level * shared})
        for area, period, level in [("A", "1", 1), ("B", "1", 3), ("B", "0", 9)]
    )
    joint, apart = (
        draws.assign(**dict.fromkeys([*QUANTITIES, *PARTS, "per_cell_tonnes"], values)).drop(
            columns="value"
        )
        for values in (draws.value, draws.value**0.5)
    )
    plug_in = joint.query("draw == 100").eval("consumption_tonnes = 0.8 * consumption_tonnes")
    return fjords.Consumption(joint, apart, plug_in, None, 0, None)


def test_a_shared_error_cancels_between_areas(result):
    (row,) = result.relative_to("A").to_dict("records")
    assert row == pytest.approx({"area": "B", "period": "1", "median": 3, "q025": 3, "q975": 3})
    assert error_factor(result.summary()) == pytest.approx(np.exp(0.95))


def test_summaries_of_the_draws(result):
    row = result.parameter_table(0.5).set_index("parameter").loc["B.1.consumption_tonnes"]
    assert [row.estimate, row.low, row.high] == pytest.approx(3 * np.exp([0, -0.5, 0.5]))
    assert result.narrowing().predator_tonnes == pytest.approx(0.5)
    assert result.shortcuts()[1].plug_in == pytest.approx(-0.2)


def fixed_places(rng, visits):
    places = pd.DataFrame(
        {"area": np.repeat(["a", "b", "c"], 12), "lon": np.arange(36.0), "lat": 60.0}
    )
    places["mean"] = places.area.map({"a": 50, "b": 100, "c": 400}) * rng.lognormal(0, 0.5, 36)
    hauls = places.merge(pd.Series(range(visits), name="year"), how="cross")
    return hauls.assign(kg_km2=rng.gamma(4, hauls["mean"] / 4))


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_return_visits_do_not_count_as_new_places(seed):
    found = area_ratios(fixed_places(np.random.default_rng(seed), 20), "b")
    table = found.parameter_table().set_index("parameter")
    error = 0.5 * np.sqrt(2 / 12)  # from the places alone; the hauls would give a quarter of it
    assert found.hauls.place.nunique() == 36
    assert np.allclose(np.log(table.estimate), np.log([2, 0.25]), atol=3 * error)
    assert np.allclose(np.log(table.high / table.low) / 3.92, error, rtol=0.35)


def test_the_coastal_survey_has_its_hauls_in_each_fjord(mirror):
    hauls = coastal_survey.in_fjords()
    assert hauls.area.value_counts().to_dict() == {"Porsanger": 102, "Tana": 63, "Kvænangen": 30}
    assert hauls.kg_km2.max() == pytest.approx(45201.19 / 3.429904)
