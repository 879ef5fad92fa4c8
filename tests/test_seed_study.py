"""The seed study can fail, and covers every chapter that has a seed."""

import runpy

import pytest
import yaml

from helpers import paths
from helpers.publishing import notebooks, parameters

STUDY = runpy.run_path(str(paths.PROJECT / "benchmarks/seeds.py"))
SEEDED = [
    name
    for name, path in notebooks.chapters().items()
    if "seed" in parameters.declared(notebooks.read(path))
]


@pytest.mark.parametrize(
    ("rule", "other", "moves"),
    [
        ({"low": "low", "high": "high"}, 55, False),
        ({"low": "low", "high": "high"}, 70, True),
        ({"low": "low", "high": "open"}, 49, False),
        ({"error": "error"}, 49, False),
        ({"error": "error"}, 51, True),
        ({}, 47.4, False),
        ({}, 49, True),
        ({}, None, True),
    ],
)
def test_a_number_is_held_to_its_stated_error(rule, other, moves):
    rest = {"low": 30, "high": 60, "open": None, "error": 3}
    assert STUDY["moved"]("x", rule, [{"x": 47, **rest}, {"x": other, **rest}]) == moves


def test_only_a_toss_up_may_flip():
    runs = [{"yes": 1, "close": 0}, {"yes": 0, "close": 1}]
    assert STUDY["flipped"]("yes", {}, runs)
    assert not STUDY["flipped"]("yes", {"toss_up": "close"}, runs)
    assert STUDY["flipped"]("yes", {"toss_up": "close"}, [*runs, {"yes": 0, "close": 0}])


@pytest.mark.parametrize("name", SEEDED)
def test_a_chapter_with_a_seed_names_its_headlines(name):
    headlines = yaml.safe_load((STUDY["HEADLINES"] / f"{name}.yml").read_bytes())
    rules = {**(headlines.get("numbers") or {}), **(headlines.get("verdicts") or {})}
    named = {*rules, *(key for rule in rules.values() for key in (rule or {}).values())}
    assert named
    assert named <= set(notebooks.results(notebooks.read(notebooks.find(name)))["values"])
