import numpy as np
import pandas as pd
import pytest

from helpers import InputError
from helpers.data import upstream
from helpers.models import maturation

SURVEY = pd.DataFrame(
    {
        "year": [2000, 2000, 2000, 2000, 2001],
        "length_cm": [13, 14, 15, 16, 10],
        "numbers_billions": [100, 10, 2, 0, 50],
        "weight_g": [8, 12, 15, np.nan, 4],
    }
)


def test_the_curve_has_its_half_and_its_slope_at_the_given_length():
    below, at, above = maturation.maturing_share([13.4999, 13.5, 13.5001], 13.5, steepness=0.7)
    assert at == 0.5
    assert (above - below) / 0.0002 == pytest.approx(0.7)


def test_the_sharp_cut_is_the_limit_of_steep_curves():
    lengths = np.arange(5, 21, 0.25)
    steep = maturation.maturing_share(lengths, steepness=1e6)
    np.testing.assert_array_equal(steep, maturation.maturing_share(lengths))


def test_biomass_by_hand():
    found = maturation.maturing_biomass(SURVEY).to_dict("list")
    assert found == {"year": [2000, 2001], "maturing_biomass_kt": [10 * 12 / 2 + 2 * 15, 0]}


def test_fish_without_a_weight_are_refused():
    with pytest.raises(InputError, match="no weight_g at year 2000, length_cm 16"):
        maturation.maturing_biomass(SURVEY.assign(numbers_billions=1.0))


def test_the_real_survey_gives_the_reference_biomass(mirror, reference):
    known = pd.read_csv(reference / "bifrost-consumption" / "capelin.csv", index_col="year")
    ours = maturation.maturing_biomass(upstream.capelin_survey()).set_index("year")
    np.testing.assert_allclose(ours.loc[known.index], known, rtol=1e-6)


def test_the_mortality_between_surveys_counts_only_fish_that_did_not_spawn():
    rows = [
        (2000, 2, 12, 50),
        (2000, 2, 15, 70),
        (2001, 3, 15, 50 * np.exp(-1.2)),
        (2003, 3, 15, 9),
    ]
    survey = pd.DataFrame(rows, columns=["year", "age", "length_cm", "numbers_billions"])
    found = maturation.survey_mortality(survey).to_dict("records")
    assert found == [{"year": 2001, "autumn_mortality": pytest.approx(0.1)}]
    assert maturation.survey_mortality(survey.drop(columns="age")).empty
