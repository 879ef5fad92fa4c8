from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from helpers.models import advice, bifrost
from helpers.models.advice import Method, Rule, Uncertainty, alternatives
from helpers.models.advice.draws import METHODS

FOLDER, YEAR = Path(__file__).with_name("captool"), 2031
TABLES = {path.stem: pd.read_csv(path) for path in FOLDER.glob("*.csv")}


def captool(response="type3", tables=TABLES, **choices):
    settings = bifrost.Settings(exponent={"type2": 1, "type3": 2}[response])
    return advice.Assessment.from_tables(
        tables, settings=settings, method=METHODS["captool"], **choices
    )


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("response", ["type2", "type3"])
def test_the_r_packages_answers(response, seed):
    winter = captool(response, seed=seed).project(YEAR)
    ours = [*np.quantile(winter.spawning_kt(), [0.05, 0.5, 0.95]), winter.advice_kt(Rule())]
    known = TABLES["answers"].set_index("response").loc[response]
    np.testing.assert_allclose(ours, known, atol=10)


def test_one_winter_with_no_errors_is_the_plain_arithmetic():
    one = {name: TABLES[name].head(1) for name in ("parameter_draws", "autumn")}
    c_max, c_half, slope, length = one["parameter_draws"].iloc[0]
    survey, cod = TABLES["survey"], TABLES["cod"]
    share = 1 / (1 + np.exp(4 * slope * (length - survey["length_cm"])))
    biomass = (share * survey["numbers_billions"] * survey["weight_g"]).sum()
    biomass *= np.exp(-3 * one["autumn"].iloc[0, 0])
    now = cod[cod["year"] == YEAR].set_index("age")
    now["svalbard"] = cod[cod["year"] < YEAR].groupby("age")["svalbard"].mean()
    exposed = now["numbers_millions"] * (1 - now["mature"]) * (1 - now["svalbard"])
    ability = (exposed * now["suitability"] * now["weight_kg"] ** 0.801).sum()
    for step in range(18):
        biomass -= c_max * ability * biomass**2 / (c_half**2 + biomass**2) / 6
        biomass -= {8: 60, 14: 140}.get(step, 0)
    exact = captool(tables=TABLES | one, uncertainty=Uncertainty(0, 0, False), simulations=2)
    np.testing.assert_allclose(exact.project(YEAR).spawning_kt(200), biomass)
    assert exact.project(YEAR).fan(200, [0.5]).iloc[-1, 0] == pytest.approx(biomass)


def test_errors_by_age_add_in_squares():
    tables = TABLES | {"parameter_draws": TABLES["parameter_draws"][["c_max", "c_half"]]}
    large = TABLES["survey"].query("length_cm > 14")
    by_age = (large["numbers_billions"] * large["weight_g"]).groupby(large["age"]).sum()
    october = captool(tables=tables).draws(YEAR).october_kt
    assert october.mean() == pytest.approx(by_age.sum(), rel=0.005)
    assert october.std() == pytest.approx(0.2 * np.linalg.norm(by_age), rel=0.02)


def test_the_steps_lead_from_the_books_projection_to_captools():
    assessment = captool(simulations=3000)
    steps = alternatives.towards_captool(assessment, YEAR, Rule()).set_index("step")["advice_kt"]
    mean = TABLES["parameter_draws"][["c_max", "c_half"]].mean().to_frame().T
    book = assessment.vary(method=Method(), parameter_draws=mean, autumn=None)
    assert steps["book"] == book.project(YEAR).advice_kt(Rule())
    assert steps.iloc[-1] == assessment.project(YEAR).advice_kt(Rule())
    assert steps["survey_by_age"] > steps["book"]
    assert steps["steady_cod"] < steps["survey_by_age"]


def test_drawn_tables_are_sources_of_uncertainty():
    table = advice.sources_of_uncertainty(captool(simulations=3000), YEAR, Rule())
    widths = table.set_index("source").eval("high_kt - low_kt")
    assert 0 < widths["parameters"] < widths["autumn"] < widths["all"]
