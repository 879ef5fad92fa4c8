"""The errors that the advice at the estimates leaves out, and what they cost."""

import numpy as np
import pandas as pd
import pytest

from helpers.chapters.catch_advice.inputs import INPUTS
from helpers.data import loading
from helpers.models import advice
from helpers.models.advice import Projection, Rule, alternatives, past, studies

YEAR = 2001


def test_the_scatter_is_lognormal_with_mean_one(assessment):
    many = assessment.vary(simulations=40_000)
    factors = many.project(YEAR, "scatter").ceiling_kt / many.project(YEAR).ceiling_kt
    np.testing.assert_allclose(factors[0], factors[2])
    assert factors.mean() == pytest.approx(1, abs=0.01)
    assert np.log(factors).std() == pytest.approx(many.fit(YEAR).scatter()[0], rel=0.02)


def test_one_winter_with_meals_gives_no_scatter(assessment):
    meals = assessment.cod["consumption_kg"] * (assessment.cod["year"] == 1991)
    thin = assessment.vary(cod=assessment.cod.assign(consumption_kg=meals))
    assert "fewer than 5 winters" in thin.project_each(YEAR, ["scatter"])[1]["scatter"]


def test_the_real_risk_and_its_cost_in_a_uniform_stock():
    def stock(lowest):
        return Projection(lowest + np.arange(1000) + 0.5, 0.0, np.zeros((3, 1000)), np.ones(1000))

    table = alternatives.real_risks({"poor": stock(300), "rich": stock(600)}, 350, Rule(), 68)
    assert table.to_numpy().tolist() == [["poor", 0.25, 0.118, 150, 200], ["rich", 0, 0, 450, 0]]


def test_a_varied_assessment_shares_no_stale_fit(assessment):
    assessment.fit(YEAR)
    for changed in (
        assessment.with_settings(exponent=2),
        assessment.vary(cod=assessment.cod.query("age > 3")),
    ):
        fresh = advice.Assessment(changed.cod, changed.maturing, settings=changed.settings)
        assert changed.fit(YEAR).c_max == fresh.fit(YEAR).c_max != assessment.fit(YEAR).c_max


def test_more_autumn_mortality_leaves_less_to_catch(assessment):
    table = alternatives.autumn_effect(assessment, YEAR, Rule()).set_index("choice")
    assert table.at["as_given", "advice_kt"] == assessment.project(YEAR).advice_kt(Rule())
    assert (table["advice_kt"].diff().dropna() < 0).all()


def test_a_winter_left_out_is_a_table_without_its_stomachs(assessment):
    table = studies.without_each_winter(assessment, 1991, Rule()).set_index("without")
    cod = assessment.cod
    blanked = cod.assign(consumption_kg=cod["consumption_kg"].mask(cod["year"] == 1989))
    projections, _ = assessment.vary(cod=blanked).project_each(1991, ["bifrost", "scatter"])
    expected = [each.advice_kt(Rule()) for each in projections.values()]
    assert table.loc[1989].tolist() == pytest.approx(expected, abs=1)


def test_a_risk_at_the_limit_is_a_toss_up(assessment):
    edge = float(np.quantile(assessment.project(YEAR).spawning_kt(), 0.05))
    toss_ups = [
        studies.repeatability(assessment, YEAR, Rule(level), "bifrost")["toss_up"]
        for level in (edge / 2, edge, 2 * edge)
    ]
    assert toss_ups == [False, True, False]


def test_the_scores_of_a_hindcast():
    ours = pd.DataFrame({"year": [1, 2, 3], "advice_kt": [0, 10, 50], "type2_kt": [np.nan, 0, 20]})
    table = past.scores(ours, pd.Series({3: 20, 2: 0, 1: 0, 0: 99}))
    assert table.to_numpy().tolist() == [
        ["bifrost", 3, 2, 2, 60, 40 / 3],
        ["type2", 2, 2, 1, 20, 0],
    ]


@pytest.fixture(scope="module")
def real(mirror):
    tables = loading.load(INPUTS, {}).tables
    return advice.Assessment.from_tables(tables, youngest_age=3, simulations=20_000, bootstrap=60)


def test_the_real_advice_for_2018_holds_for_every_seed_within_its_stated_error(real):
    runs = [real.vary(seed=seed) for seed in (1, 2, 3)]
    for model, expected in {"bifrost": 324, "resampled": 295, "scatter": 160}.items():
        for run in runs:
            found = studies.repeatability(run, 2018, Rule(), model)
            assert abs(found["advice_kt"] - expected) <= found["rerun_error_kt"] < 100
            assert found["open"]
    for run in runs:
        assert 0.1 < run.project(2018, "scatter").risk(324, 200) < 0.13


def test_the_real_fit_leaves_no_spawners_in_years_that_gave_recruits(real):
    young = past.without_spawners(real, 2018)
    assert young.index.tolist() == [1986, 1987, 1988, 1994, 1995, 1996, 2006]
    assert young[1988] == pytest.approx(189, abs=1)
