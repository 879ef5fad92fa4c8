import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from helpers import InputError
from helpers.chapters.catch_advice import figures as plots
from helpers.chapters.catch_advice.inputs import INPUTS
from helpers.data import loading
from helpers.data.simulate import stand_ins
from helpers.models import advice, maturation
from helpers.models.advice.draws import METHODS

CAPTOOL = Path(__file__).parents[2] / "models" / "advice" / "captool"


@pytest.fixture
def drawn():
    names = ("survey", "cod", "parameter_draws", "autumn")
    return {name: pd.read_csv(CAPTOOL / f"{name}.csv") for name in names}


@pytest.fixture
def tables():
    return dict(INPUTS.template())


def test_the_real_fit_for_2018_is_the_reference_fit(mirror, reference):
    real = loading.load(INPUTS, {}).tables
    assessment = advice.Assessment(real["cod"], maturation.maturing_biomass(real["survey"]))
    known = pd.read_csv(reference / "bifrost-consumption" / "fit.csv")
    assert assessment.fit(2018).sse == pytest.approx(known["sse"].item(), rel=1e-4)
    assert assessment.fit(2008).winters.years.max() == 2007
    assert assessment.season(2018).ages.tolist() == list(range(3, 16))
    assert real["official"]["year"].tolist() == list(range(2008, 2021))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: {"year": 2030}, "survey of 2029"),
        (lambda t: {"year": 2012, "cod": t["cod"].query("year < 2012")}, "cod of 2012"),
        (
            lambda t: {"survey": t["survey"].assign(year=t["survey"]["year"] + 50)},
            "No year has both",
        ),
        (
            lambda t: {"capelin": ""},
            r'Too few winters before 2012: found 0.*give a "capelin" table',
        ),
        (lambda t: {"cod": t["cod"].query("year > 2006")}, "found 4, and a fit needs 5"),
        (lambda t: {"youngest_age": 8}, "oldest cod are of age 7"),
        (lambda t: {"shape": 50, "rate": 1e-9}, "no cod of these ages"),
        (lambda t: {"cod": t["cod"].drop(columns="f")}, 'lacks "f"'),
        (lambda t: {"cod": t["cod"].drop(columns="consumption_kg")}, "parameter_draws, no fit"),
        (lambda t: {"parameter_draws": pd.DataFrame({"c_max": [1], "c_half": 0})}, "small number"),
        (lambda t: {"cod": t["cod"].assign(svalbard=np.nan)}, "svalbard|Svalbard"),
        (lambda t: {"survey": t["survey"].assign(numbers_billions=1e10)}, "above the limit"),
        (
            lambda t: {"official": pd.DataFrame({"year": range(101), "advice_kt": 0})},
            "limit is 100",
        ),
    ],
)
def test_unusable_tables_are_refused_before_any_fit(tables, change, message):
    with pytest.raises(InputError, match=message):
        loading.load(INPUTS, tables | change(tables))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: {"maturing_length_cm": 40}, "no maturing fish"),
        (lambda t: {"maturing_length_cm": 13.5}, "centred on 13.5 cm"),
        (
            lambda t: {"survey": t["survey"].eval("length_cm = 10 * length_cm")},
            "Every surveyed fish",
        ),
        (lambda t: {"autumn": pd.DataFrame({"autumn_mortality": [0.1, -0.01, 0.2]})}, "negative"),
        (
            lambda t: {
                "projection": "captool",
                "survey": t["survey"].query("age == 3").drop(columns="age"),
            },
            "one error",
        ),
        (lambda t: {"simulations": 500}, "Raise simulations"),
        (lambda t: {"capelin": t["capelin"].query("year != 2003")}, "Left out of the fit: 2004"),
        (lambda t: {"capelin": t["capelin"].eval("year = year + 1")}, "differs by over 5 %"),
    ],
)
def test_doubtful_tables_draw_a_warning(tables, change, message):
    assert not loading.load(INPUTS, tables).warnings
    assert message in " ".join(loading.load(INPUTS, tables | change(tables)).warnings)


def test_given_draws_need_no_stomachs_and_under_captool_no_mortality(drawn):
    drawn["cod"] = drawn["cod"].drop(columns=["consumption_kg", "f", "m"])
    assert not loading.load(INPUTS, drawn | {"projection": "captool"}).warnings
    with pytest.raises(InputError, match='lacks "f" and "m"'):
        loading.load(INPUTS, drawn)


def test_given_draws_do_not_hide_missing_cod_or_overrule_a_parameter_in_silence(drawn):
    cod = drawn["cod"]
    drawn["cod"] = cod[(cod["year"] < cod["year"].max()) | ~cod["age"].isin([4, 5])]
    given = {"projection": "captool", "autumn_mortality": 0.0}
    ages, overruled = loading.load(INPUTS, drawn | given).warnings
    assert "no ages 4 and 5" in ages and "autumn_mortality is not used" in overruled


def test_drawn_maturation_under_its_symbols_sets_the_stated_biomass(drawn):
    rows = pd.DataFrame({"c_max": 1, "c_half": 100, "p1": 1e6, "p2": [15.9, 16, 16.1]})
    tables = loading.load(INPUTS, drawn | {"parameter_draws": rows, "projection": "captool"}).tables
    assessment = advice.Assessment.from_tables(tables, method=METHODS["captool"])
    year = assessment.latest_year()
    long = tables["survey"].query("year == @year - 1 and length_cm > 16")
    expected = (long["numbers_billions"] * long["weight_g"]).sum()
    assert assessment.season(year).october_kt == pytest.approx(expected)


def test_the_slider_shows_the_risk_of_each_catch():
    given = stand_ins.bifrost_cod(), stand_ins.capelin_maturing()
    assessment = advice.Assessment(*given, simulations=4000, bootstrap=10)
    projections, rule = assessment.project_each(2001, plots.CURVES)[0], advice.Rule(150, 0.1)
    slider = plots.catch_slider(projections, rule)
    assert slider.values[slider.start] == projections["bifrost"].advice_kt(rule)
    for model, (name, _) in plots.CURVES.items():
        risks = [100 * projections[model].risk(catch, 150) for catch in slider.values]
        np.testing.assert_allclose(slider.curves[name][:, list(slider.x).index(150)], risks)
    within = ["within" in note.split(". ")[0] for note in slider.notes]
    assert within == [index <= slider.start for index in range(len(within))]


def run(folder, tables, **parameters):
    """The values, and all the text of the report."""
    for name, table in tables.items():
        parameters[name] = folder / f"{name}.csv"
        table.to_csv(parameters[name], index=False)
    flags = [word for name, value in parameters.items() for word in ("-p", name, str(value))]
    command = [sys.executable, "-c", "from helpers.cli import main; main()", "run", "catch-advice"]
    done = subprocess.run(
        [*command, *flags, "--out", folder / "out"], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    cells = json.loads((folder / "out" / "catch-advice.ipynb").read_bytes())["cells"]
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    assert not [output for output in outputs if output.get("name") == "stderr"]
    text = [output.get("data", {}).get("text/plain", "") for output in outputs]
    text += [cell["source"] for cell in cells if cell["cell_type"] == "markdown"]
    values = json.loads((folder / "out" / "results.json").read_bytes())["values"]
    return values, " ".join(map("".join, text))


@pytest.mark.slow
def test_the_least_data_of_another_stock(tmp_path):
    years = np.arange(2030, 2036)
    survey = pd.DataFrame({"year": years, "numbers_billions": [3, 9, 1, 6, 4, 8]})
    survey = survey.assign(length_cm=28, weight_g=100)
    cod = pd.DataFrame({"year": years + 1, "consumption_kg": [0.5, 0.9, 0.2, 0.6, 0.7, None]})
    cod = cod.assign(age=12, numbers_millions=90, weight_kg=6, mature=0.5, f=0.1, m=0.2)
    cod["svalbard"] = [0] * 5 + [None]
    settings = {"escapement_kt": 50, "survey_cv": 0, "autumn_mortality": 0, "bootstrap": 10}
    values, text = run(tmp_path, {"survey": survey, "cod": cod}, maturing_length_cm=25, **settings)
    assert (values["year"], values["fitted_until"], values["maturing_kt"]) == (2036, 2035, 800)
    assert 650 < values["advice_kt"] < values["models.none.advice_kt"] in (749, 750)
    assert 50 < values["ssb_with_catch.q05"] < 51
    for said in ("no temperature table", "no table of official advice", "cannot be compared"):
        assert said in text
    assert "Barents Sea" not in text


@pytest.mark.slow
def test_a_survey_with_no_maturing_fish_closes_the_fishery(tmp_path, tables):
    tables["survey"] = tables["survey"].query("year == 2010 or length_cm < 14")
    tables["temperature"] = tables["temperature"].query("year < 2011")
    tables["official"] = pd.DataFrame({"year": [1990, 2011, 2012], "advice_kt": [5, 0, 10.5]})
    values, text = run(tmp_path, tables, simulations=2000, bootstrap=10)
    assert values["advice_kt"] == values["resampled.advice_kt"] == values["models.spread_kt"] == 0
    assert [values[f"hindcast.{key}"] for key in ("years", "agree", "opens", "closes")] == [
        2,
        0,
        1,
        1,
    ]
    for said in ("advises no catch", "leaves out 1990", "opens 2011", "closes 2012"):
        assert said in text


@pytest.mark.slow
def test_captool_on_given_draws_gives_the_r_packages_answers(tmp_path, drawn):
    drawn["cod"] = drawn["cod"].drop(columns=["consumption_kg", "f", "m"])
    drawn["official"] = pd.DataFrame({"year": [2031], "advice_kt": 300})
    values, text = run(tmp_path, drawn, projection="captool", response="type3")
    known = pd.read_csv(CAPTOOL / "answers.csv", index_col="response").loc["type3"]
    assert {key: values[key] for key in known.index} == pytest.approx(dict(known), abs=10)
    assert values["captool.drawn_autumn.advice_kt"] == values["advice_kt"]
    assert values["hindcast.2031.advice_kt"] == values["advice_kt"]
    assert 0 < values["risk_below_blim"] < values["risk_with_catch"] <= 0.05
    assert values["scatter.advice_kt"] is None
    assert "Nothing is fitted" in text
