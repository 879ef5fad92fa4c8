"""Every chapter is executed: against its stored outputs, or on the stand-in; and on its templates."""

import json
import subprocess
import sys

import pytest
from bs4 import BeautifulSoup

from helpers import paths
from helpers.data import catalog, loading
from helpers.publishing import kernel, notebooks, parameters, request

pytestmark = pytest.mark.slow

CHAPTERS = notebooks.chapters()
RELEASED = paths.PROJECT / "tests/released"
WITH_TABLES = sorted(
    {name for name in CHAPTERS if any(source.schema for source in loading.inputs_of(name).sources)}
    | {folder.name for folder in RELEASED.glob("*/templates/*")}
)


def read_run(out, name):
    page = BeautifulSoup((out / f"{name}.html").read_text(encoding="utf-8"), "html.parser")
    assert not page.select(".stderr, .traceback")
    return json.loads((out / "results.json").read_text(encoding="utf-8")), page


@pytest.mark.parametrize("name", CHAPTERS)
def test_the_chapter_on_the_books_own_data(name, barents, tmp_path):
    if all(map(catalog.locate, catalog.entries())):
        nbval = [
            sys.executable,
            "-m",
            "pytest",
            "-q",
            "--nbval",
            "--nbval-current-env",
            "-p",
            "no:cacheprovider",
        ]
        done = subprocess.run(
            [*nbval, CHAPTERS[name]], cwd=paths.PROJECT, capture_output=True, text=True
        )
        assert done.returncode == 0, (
            f"Run `make refresh` if the change is meant.\n{done.stdout[-6000:]}"
        )
        return
    said = barents("run", name, "--out", tmp_path).stderr
    results, page = read_run(tmp_path, name)
    assert results["values"]
    if loading.load(loading.inputs_of(name), results["parameters"]).stand_in:
        assert loading.STAND_IN in said
        assert loading.STAND_IN in results["warnings"]
        assert loading.STAND_IN in page.select_one(".barents-opening").get_text()


def job(asked):
    """All that decides a run: the parameters, and each table's checksum in the place of its path."""
    defaults = {key: each.default for key, each in parameters.declared(asked.notebook).items()}
    tables = {key: (each.kind, each.sha256) for key, each in asked.loaded.origins.items()}
    paths_only = {k: v for k, v in tables.items() if not isinstance(asked.given.get(k), dict)}
    return json.dumps(defaults | asked.given | paths_only, sort_keys=True)


@pytest.mark.parametrize("name", WITH_TABLES)
def test_the_template_runs_as_it_stands_and_released_ones_give_their_keys(name, barents, tmp_path):
    offline = {"BARENTS_DATA_MIRROR": ""}
    barents("template", name, "--out", tmp_path / "example", env=offline)
    barents(
        "run", name, "-f", tmp_path / "example/params.yml", "--out", tmp_path / "out", env=offline
    )
    results, page = read_run(tmp_path / "out", name)
    assert {table["kind"] for table in results["inputs"].values()} == {"simulated"}
    assert all(image["alt"] and image["src"].startswith("data:") for image in page.select("img"))
    assert list((tmp_path / "out/figures").glob("*.png"))
    assert list((tmp_path / "out/tables").glob("*.csv"))
    assert "Barents" not in " ".join(block.get_text() for block in page.select(".barents"))

    # Every release adds its templates, so one that asks for the same job shares the run.
    done = {job(request.prepare(name, parameter_file=tmp_path / "example/params.yml")): results}
    for template in sorted(RELEASED.glob(f"*/templates/{name}/params.yml")):
        release, asked = template.parents[2], request.prepare(name, parameter_file=template)
        if job(asked) not in done:
            done[job(asked)] = kernel.execute(asked, tmp_path / release.name)
        promised = json.loads((release / "keys.json").read_bytes())[name]["template"]
        assert set(promised) - set(done[job(asked)]["values"]) == set(), release.name
