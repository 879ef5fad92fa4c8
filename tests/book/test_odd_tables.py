"""The consumption chapters on tables unlike the book's: the least data, gaps, and hostile labels."""

import json

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from helpers.data.simulate import stand_ins

pytestmark = pytest.mark.slow

LABEL = "=<b>Мурманск</b> $x$"


@pytest.fixture
def run(barents, tmp_path):
    def run(name, tables, **parameters):
        for table, frame in tables.items():
            frame.to_csv(tmp_path / f"{table}.csv", index=False)
            parameters[table] = tmp_path / f"{table}.csv"
        given = [part for pair in parameters.items() for part in ("-p", *pair)]
        barents("run", name, *given, "--out", tmp_path / "out")
        page = BeautifulSoup(
            (tmp_path / f"out/{name}.html").read_text(encoding="utf-8"), "html.parser"
        )
        text = page.main.get_text()
        assert not page.select(".stderr"), page.select_one(".stderr").get_text()
        assert "Barents Sea" not in text
        assert "SIMULATED" not in text
        return json.loads((tmp_path / "out/results.json").read_text(encoding="utf-8")), text

    return run


def test_bifrost_on_one_age_in_five_years(run):
    cod = stand_ins.bifrost_cod().query("age == 4 and year in (1990, 1991, 1995, 2000, 2004, 2005)")
    capelin = stand_ins.capelin_maturing().query("year != 1994")
    results, _ = run("bifrost-consumption", {"cod": cod, "capelin": capelin}, bootstrap=10)
    assert results["values"]["years"] == 5
    assert "Left out of the fit: 1995" in results["warnings"][0]
    assert not any(key.startswith("package") for key in results["values"])


def test_group_means_with_hostile_labels_in_cold_water(run):
    place = {"year": 1960, "area": [LABEL, "_b"], "age": 11}
    means = {
        "length_class": "80+",
        "share": 1,
        "weight_g": 5000,
        "stomach_g": [50, 0],
        "prey_fraction": 0.5,
    }
    tables = {
        "groups": pd.DataFrame(place | means),
        "abundance": pd.DataFrame(place | {"numbers_millions": 2}),
        "temperature": pd.DataFrame(place | {"month": 7, "temperature": 0}).drop(columns="age"),
    }
    results, text = run("empirical-consumption", tables, overlap_hours=100)
    hourly = 25 * np.log(2) / 58 * 5000**0.26 / (1.78 * 50) ** 0.52
    assert results["values"]["tonnes.1960.age11"] == pytest.approx(2 * 100 * hourly)
    assert results["values"]["lowest_tonnes"] == results["values"]["tonnes.1960.age11"]
    assert "extrapolated" in results["warnings"][0]
    assert f"area {LABEL}:" in text
