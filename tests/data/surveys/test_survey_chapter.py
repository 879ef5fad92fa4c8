"""The chapter ``survey-stomachs`` on surveys unlike the book's."""

import json
import re

import pytest

from helpers.data.surveys import read_survey
from helpers.publishing import request

pytestmark = pytest.mark.slow


@pytest.fixture
def run(barents, tmp_path):
    def run(**parameters):
        given = [part for pair in parameters.items() for part in ("-p", *pair)]
        barents("run", "survey-stomachs", *given, "-p", "bootstrap", 50, "--out", tmp_path / "out")
        page = (tmp_path / "out/survey-stomachs.html").read_text(encoding="utf-8")
        assert "stderr" not in page.partition("<main")[2]
        return json.loads((tmp_path / "out/results.json").read_bytes()), page

    return run


def test_an_export_with_codes_for_names_and_groups_of_ones_own(run, tmp_path, invented, as_ices):
    (own := tmp_path / "own.csv").write_text("prey,group\nherring,<b>$x$\n")
    results, page = run(survey=as_ices(invented), predator=126436, prey=107649, prey_groups=own)
    values = results["values"]
    assert [
        values[f"2021.{key}"] for key in ("hauls", "stomachs", "empty", "prey_g")
    ] == pytest.approx(
        [
            8,
            48,
            sum(not row[-1] for row in invented),
            sum(row[-1].get("shrimp", 0) for row in invented),
        ]
    )
    assert values["2021.age5.low"] < values["2021.age5.kg_per_predator"] < values["2021.age5.high"]
    assert "Set half_life_hours for shrimp" in " ".join(results["warnings"])
    assert values["hauls_without_position"] == 0
    assert "<b>$x$" not in page
    assert "Barents Sea" not in page.partition("<main")[2].partition("</main")[0]


def test_one_empty_stomach_with_no_age_and_no_position(run, tmp_path, biotic):
    fish = (
        "<individual><individualweight>1</individualweight><length>0.5</length><prey/></individual>"
    )
    (path := tmp_path / "one.xml").write_text(biotic(fish).replace("latitudestart", "latitudeend"))
    results, page = run(survey=path, unidentified="shared")
    assert (results["values"]["2021.mean.kg_per_predator"], results["values"]["2021.mean.low"]) == (
        0,
        None,
    )
    assert results["values"]["hauls_without_position"] == 1
    for key in ("trawl.correlation", "tengvall_over_jokar", "tengvall_over_jokar.shrimp"):
        assert results["values"][key] is None
    assert "The 1 cod stomach from 2021 held no identified capelin." in page


def test_the_answer_says_which_fish_and_ages_it_rests_on(run, tmp_path, invented, as_biotic):
    (path := tmp_path / "few.xml").write_text(re.sub("<age>[25]</age>", "", as_biotic(invented)))
    (stock := tmp_path / "stock.csv").write_text("year,age,numbers_millions\n2021,3,5\n2021,7,9\n")
    results, page = run(survey=path, abundance=stock)
    assert "rests on the 16 of those fish" in results["warnings"][-1]
    assert "leaves out age 7" in results["warnings"][-1]
    assert "cod of age 3 ate about" in page


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda fish: fish, ""),
        (lambda fish: [row for row in fish if row[-1]], "stomachs is empty"),
        (lambda fish: [(*row[:-1], row[-1] if row[0] < 6 else {}) for row in fish], "In 3 hauls"),
    ],
)
def test_empty_stomachs_that_suggest_lost_records(tmp_path, invented, as_biotic, change, message):
    (path := tmp_path / "survey.xml").write_text(as_biotic(change(invented * 2)))
    warnings = read_survey(path).doubts()
    assert len(warnings) == bool(message) and message in "".join(warnings)


@pytest.mark.parametrize(("month", "apart"), [("04", False), ("12", False), ("08", True)])
def test_seasons_are_not_pooled_in_silence(tmp_path, invented, as_biotic, month, apart):
    (path := tmp_path / "two.xml").write_text(as_biotic(invented).replace("-02-", f"-{month}-", 3))
    loaded = request.prepare("survey-stomachs", {"survey": str(path)}).loaded
    assert ("months far apart" in "".join(loaded.warnings)) == apart
