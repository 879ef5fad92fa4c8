"""The two chapters on surveys unlike the book's, through the command."""

import json
import re
import subprocess
import sys

import pandas as pd
import pytest
from bs4 import BeautifulSoup

from helpers import paths
from helpers.data import catalog

AREA = "=<b>Ø</b> $x$"
NAMES = {"cod": "Saithe", "shrimp": "<i>krill</i>"}


def run(chapter, tables, folder, *options):
    command = [
        sys.executable,
        "-m",
        "helpers.cli",
        "run",
        chapter,
        "--out",
        folder / "out",
        *options,
    ]
    command += ["-p", "prey", NAMES["shrimp"], "-p", "predator", "saithe"]
    for name, table in tables.items():
        table.replace(NAMES).to_csv(folder / f"{name}.csv", index=False)
        command += ["-p", name, folder / f"{name}.csv"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    page = BeautifulSoup((folder / "out" / f"{chapter}.html").read_text("utf-8"), "html.parser")
    for code in page.select("pre, script, style"):
        code.decompose()
    text = page.get_text()
    assert AREA in text and NAMES["shrimp"] in text
    for word in ("Porsanger", "Baltic", "shrimp", "simulated survey", "true share"):
        assert word not in text
    return json.loads((folder / "out" / "results.json").read_text("utf-8"))


@pytest.mark.slow
def test_diet_on_the_least_data(make_tables, tmp_path):
    tables = make_tables(areas=[AREA], hauls_each=11, fish_each=2)
    tables["hauls"] = tables["hauls"][["haul_id", "area", "period", "lon", "lat", "depth_m"]]
    del tables["grid"]
    results = run("fjord-diet", tables, tmp_path)
    assert "no occurrence model" not in " ".join(results["warnings"])
    grams = tables["stomachs"].groupby("prey_group").prey_g.sum()
    share = results["values"][f"{AREA}.2020.Saithe.share.{NAMES['shrimp']}"]
    assert share == pytest.approx(grams["shrimp"] / grams.sum())


@pytest.mark.slow
def test_diet_from_one_haul_an_area_with_the_prey_in_every_stomach(make_tables, tmp_path):
    tables = make_tables(areas=[AREA, "B"], hauls_each=6, fish_each=30)
    tables["stomachs"] = tables["stomachs"].query(
        "prey_group == 'shrimp' and haul_id in ('h0', 'h6')"
    )
    results = run("fjord-diet", tables, tmp_path)
    assert results["values"][f"B.2020.Saithe.share.{NAMES['shrimp']}"] == 1
    assert results["values"]["shares_differ"] is None  # one haul gives no interval
    assert "no occurrence model" in " ".join(results["warnings"])


@pytest.mark.slow
def test_consumption_with_gaps_and_no_weights(make_tables, tmp_path):
    tables = make_tables(areas=[AREA, "B"], periods=["2020", "2021"], hauls_each=10)
    hauls, stomachs = tables["hauls"], tables["stomachs"]
    hauls.loc[0, "temperature"] = pd.NA
    unsampled = hauls.haul_id[(hauls.area == "B") & (hauls.period == "2021")]
    tables["stomachs"] = stomachs[~stomachs.haul_id.isin(unsampled)].drop(columns="weight_g")
    tables["hauls"] = hauls.drop(columns=["predators_kg", "season"])
    results = run("fjord-consumption", tables, tmp_path, "-p", "bootstrap", "50")
    low, middle, high = (
        results["values"][f"{AREA}.2021.consumption_tonnes.{name}"]
        for name in ("q025", "median", "q975")
    )
    assert 0 < low < middle < high
    assert results["values"]["B.2021.consumption_tonnes.median"] is None
    warnings = " ".join(results["warnings"])
    assert "published curve" in warnings and "B (2021), so there is no estimate" in warnings


@pytest.mark.slow
def test_the_manual_takes_the_winter_survey_to_tonnes(barents, tmp_path, mirror):
    manual = (paths.PROJECT / "docs/fjords.md").read_text(encoding="utf-8")
    (tmp_path / "tonnes.yml").write_text(re.search(r"(?s)```yaml\n(.*?)```", manual)[1])
    source = catalog.fetch("winter-survey-2020")
    barents("import", source, "--prey", "shrimp", "--out", tmp_path / "winter")
    barents("check", "fjord-diet", "-f", tmp_path / "winter/fjords/params.yml")
    barents("run", "fjord-consumption", "-f", tmp_path / "tonnes.yml", "--out", tmp_path / "out")
    values = json.loads((tmp_path / "out/results.json").read_bytes())["values"]
    hauls = pd.read_csv(tmp_path / "winter/fjords/hauls.csv")
    for name, catch, width in (("predator", "cod_kg", 20), ("prey", "prey_kg", 11.7)):
        swept = (hauls[catch] / hauls.distance_nmi).mean() / (1.852 * width)  # tonnes a km²
        modelled = values[f"survey.2020.{name}_tonnes.median"] / values["survey.2020.km2"]
        assert modelled == pytest.approx(swept, rel=0.2)
    assert f"{round(values['survey.2020.consumption_tonnes.median'], -4):,.0f} t" in manual
