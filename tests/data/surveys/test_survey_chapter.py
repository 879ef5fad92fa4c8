"""The chapter ``survey-stomachs`` on surveys unlike the book's."""

import json

import pytest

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
    assert "The 1 cod stomach from 2021 held no identified capelin." in page
