"""A table's mapping and ``--column``, from the command and the parameter file to the results."""

import json

import pandas as pd
import pytest

from helpers import cli
from helpers.data import loading
from helpers.data.sources import Inputs, Read, Source
from helpers.errors import InputError
from helpers.publishing import describe, notebooks, request

FOREIGN = "Season,Site,Eaten g,Prey\n" + "".join(
    f"{2000 + n},{site},{1000 * n * k},{100 * n}\n"
    for n in range(1, 13)
    for k, site in enumerate("ns", 1)
)
MAPPING = (
    "{file: a.csv, columns: {year: Season, consumption: Eaten g}, where: {Site: %s}, set: {age: 2}, "
    "scale: {consumption: 1e-3}, missing: [-9, n.a.]}"
)
PREY = ["--column", "prey_biomass=Prey"]
WITH_TABLES = [
    name for name in notebooks.chapters() if any(s.schema for s in loading.inputs_of(name).sources)
]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "a.csv").write_text(FOREIGN)
    return tmp_path


@pytest.mark.parametrize("chapter", WITH_TABLES)
def test_every_column_of_every_table_may_have_another_header(chapter, tmp_path):
    describe.write_template(notebooks.find(chapter), tmp_path)
    clean, options = request.prepare(chapter, {}, tmp_path / "params.yml").loaded, []
    for path in tmp_path.glob("*.csv"):
        header, _, body = path.read_text(encoding="utf-8-sig").partition("\n")
        names = header.strip().split(",")
        foreign = [f"Kolonne {chr(65 + i)}" for i in range(len(names))]
        path.write_text(",".join(foreign) + "\n" + body, encoding="utf-8")
        options += [
            f"{path.stem}.{name}={other}" for name, other in zip(names, foreign, strict=True)
        ]
    mapped = request.prepare(chapter, {}, tmp_path / "params.yml", columns=options).loaded
    assert mapped.tables.keys() == clean.tables.keys()
    for name, table in clean.tables.items():
        pd.testing.assert_frame_equal(mapped.tables[name], table)


def test_a_mapping_may_be_typed_in_the_place_of_a_path(folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    assert (
        cli.main(["check", "functional-response", "-p", "consumption", MAPPING % "s", *PREY]) == 0
    )
    assert "2012,2,24.0,1200.0" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("given", "option", "words"),
    [
        ({"biomass": "a.csv"}, "Season", "expected NAME=HEADER"),
        ({}, "year=Season", "give the table too"),
        ({"biomass": "a.csv"}, "Season=year", "The chapter's name comes first"),
        ({"biomass": "a.csv"}, "prey_index.year=Season", "no table that you gave"),
        (
            {"biomass": "a.csv", "prey_index": "a.csv"},
            "year=Season",
            "biomass.year or prey_index.year",
        ),
        ({"biomass": "a.csv", "starts": {"file": "a.csv"}}, "year=Season", "expected one value"),
    ],
)
def test_a_faulty_option(folder, given, option, words):
    with pytest.raises(InputError, match=words):
        request.prepare("delay-fit", given, folder=folder, columns=[option])


@pytest.mark.slow
def test_a_sweep_varies_mappings_and_the_results_keep_them(barents, small_book, folder):
    (folder / "grid.yml").write_text(f"consumption: [{MAPPING % 'n'}, {MAPPING % 's'}]")
    out = folder / "out"
    barents(
        "sweep",
        "functional-response",
        folder / "grid.yml",
        *PREY,
        "--book",
        small_book,
        "--out",
        out,
    )
    summary = pd.read_csv(out / "summary.csv")
    assert summary["product"].tolist() == [2 * 78, 4 * 78]
    assert json.loads(summary["consumption"][1])["where"] == {"Site": "s"}
    results = json.loads((out / summary["folder"][0] / "results.json").read_bytes())
    assert results["parameters"]["consumption"] == {
        "file": str(folder / "a.csv"),
        "columns": {"year": "Season", "consumption": "Eaten g", "prey_biomass": "Prey"},
        "where": {"Site": "n"},
        "set": {"age": 2},
        "scale": {"consumption": 0.001},
        "missing": [-9, "n.a."],
    }
    assert (folder / "a.csv").read_text() == FOREIGN


def test_a_source_with_a_format_of_its_own(folder):
    def read(path, parameters):
        return Read(
            {"lines": pd.DataFrame({"text": path.read_text().splitlines()})}, "abc", ["Read."]
        )

    def first(tables, parameters):
        return {"lines": tables["lines"].head(parameters["count"])}, ["Cut."]

    inputs = Inputs((Source("survey", read=read),), prepare=first)
    loaded = loading.load(inputs, {"survey": {"file": folder / "a.csv"}, "count": 2})
    assert loaded.tables["lines"]["text"].tolist() == FOREIGN.splitlines()[:2]
    assert loaded.origins == {"survey": loading.Origin("user", "abc", "a.csv")}
    assert loaded.warnings == ["Read.", "Cut."]
    with pytest.raises(InputError, match="takes only a path"):
        loading.load(inputs, {"survey": {"file": "a.csv", "missing": [-9]}})
