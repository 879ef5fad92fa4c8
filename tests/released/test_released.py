"""Today's product accepts all that each release promised. ``record.py`` wrote the folders here.

The released templates run beside today's, in ``tests/book/test_execution.py``.
"""

import functools
import importlib
import json
import runpy
from pathlib import Path

import pytest

from helpers.data import catalog
from helpers.publishing import kernel, notebooks, output, parameters, request

HERE = Path(__file__).parent
RELEASES = sorted(path.parent.name for path in HERE.glob("*/names.json"))
today = runpy.run_path(str(HERE / "record.py"))


@functools.cache
def promised(release, part):
    return json.loads((HERE / release / f"{part}.json").read_bytes())


def each(part):
    return [(release, name) for release in RELEASES for name in promised(release, part)]


def assert_same_calls_work(old, new, where):
    """Every argument keeps its name, place and default, and a new one is optional."""
    by_name = {argument["name"]: argument for argument in new}
    for place, argument in enumerate(old):
        now = by_name.pop(argument["name"], None)
        assert now, f"{where} lost {argument['name']}"
        if argument["kind"] == "KEYWORD_ONLY":
            assert now["kind"] in ("KEYWORD_ONLY", "POSITIONAL_OR_KEYWORD"), where
        else:
            assert (new.index(now), now["kind"]) == (place, argument["kind"]), where
        if "default" in argument:
            assert now.get("default") == argument["default"], f"{where}: {argument['name']}"
    required = [n for n, a in by_name.items() if "default" not in a and "VAR" not in a["kind"]]
    assert not required, f"{where} now demands {required}"


@pytest.mark.parametrize(("release", "name"), each("names"))
def test_a_public_name_keeps_its_members_and_arguments(release, name):
    module, attribute = name.split(":")
    module = importlib.import_module(module)
    assert attribute in module.__all__
    old, new = promised(release, "names")[name], today["describe"](getattr(module, attribute))
    assert_same_calls_work(old.get("arguments", []), new.get("arguments", []), name)
    assert set(old.get("caught_as", [])) <= set(new.get("caught_as", []))
    for member, arguments in old.get("members", {}).items():
        assert member in new["members"]
        assert (arguments is None) == (new["members"][member] is None), member
        assert_same_calls_work(arguments or [], new["members"][member] or [], f"{name}.{member}")


@pytest.mark.parametrize(("release", "command"), each("commands"))
def test_a_command_keeps_its_flags(release, command):
    old, new = promised(release, "commands")[command], today["commands"]()[command]
    for flag, usage in old.items():
        assert new[flag]["values"] == usage["values"]
        assert new[flag]["required"] <= usage["required"]
    assert not [flag for flag in new if flag not in old and new[flag]["required"]]
    places = [name for name in old if name[0] != "-"]
    assert [name for name in new if name[0] != "-"][: len(places)] == places


def edge_values(old):
    """The released default, each choice, each closed end, and a value just inside an open one."""
    values = [old["default"], *[None] * old["may_be_empty"]]
    if old["kind"] == "str":
        return values + (old["allowed"].split(", ") if old["allowed"] else ["any text"])
    step = 1 if old["kind"] == "int" else 1e-9
    for limit in filter(None, old["allowed"].split(", ")):
        first, *_, last = limit.split()
        values.append(float(last) + {"above": step, "below": -step}.get(first, 0))
        values += [float(first)] if " to " in limit else []
    return values


@pytest.mark.parametrize(("release", "chapter"), each("parameters"))
def test_a_chapter_accepts_its_released_parameters(release, chapter):
    declared = parameters.declared(notebooks.read(notebooks.find(chapter)))
    for name, old in promised(release, "parameters")[chapter].items():
        for value in edge_values(old):
            assert declared[name].convert(value) == value


@pytest.mark.parametrize(("release", "chapter"), each("keys"))
def test_the_books_own_results_keep_their_keys(release, chapter):
    stored = notebooks.results(notebooks.read(notebooks.find(chapter)))
    assert set(promised(release, "keys")[chapter]["book"]) - set(stored["values"]) == set()


@pytest.mark.slow
@pytest.mark.parametrize(("release", "chapter"), each("keys"))
def test_a_released_notebook_still_runs(release, chapter, tmp_path):
    kernel.execute(request.prepare(chapter, project=HERE / release), tmp_path)
    found = set(output.read_results(tmp_path)["values"])
    assert found
    if all(map(catalog.locate, catalog.entries())):
        assert set(promised(release, "keys")[chapter]["book"]) - found == set()


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
def test_a_released_copy_still_runs_and_builds_under_the_command(release, barents, tmp_path):
    book = ["--book", HERE / release]
    barents("run", "delay-stability", *book, "--out", tmp_path / "report")
    assert output.read_results(tmp_path / "report")["values"]
    barents("build", "--no-execute", *book, "--out", tmp_path / "site")
    assert (tmp_path / "site/book/helpers.html").stat().st_size
