"""The findings follow from the chapters' results, and are withdrawn when those change."""

import copy

import pytest

from helpers import paths
from helpers.chapters.conclusions import page
from helpers.publishing import chapter as module
from helpers.publishing import notebooks, refresh

FOUND = {
    name: notebooks.results(notebooks.read(path))["values"]
    for name, path in notebooks.chapters().items()
}


@pytest.fixture
def holds(monkeypatch):
    monkeypatch.setattr(module, "display", lambda data, **options: None)
    monkeypatch.setattr("warnings.formatwarning", None)

    def state(found, finding):
        chapter = module.Chapter("conclusions")
        page.state(chapter, found, finding)
        return chapter.value(f"{finding.__name__}.holds")

    return state


@pytest.mark.parametrize(
    ("finding", "name", "key", "value"),
    [
        (page.amount, "bifrost-consumption", "mean_eaten_kt", 24),
        (page.response, "bifrost-consumption", "left_out.better", 1),
        (page.response, "functional-response", "age4.power.doubling.low", None),
        (page.temperature, "temperature-attack-rate", "age5.exponential.effect_shown", 1),
        (page.shrimp, "survey-stomachs", "tengvall_over_jokar.shrimp", 1.1),
        (page.swings, "delay-fit", "delay_needed", 1),
        (page.quota, "catch-advice", "truth.known_errors.risk", 0.04),
    ],
)
def test_a_finding_falls_with_its_result(holds, finding, name, key, value):
    assert holds(FOUND, finding)
    changed = copy.deepcopy(FOUND)
    changed[name][key] = value
    assert not holds(changed, finding)
    del changed[name]
    assert not holds(changed, finding)


@pytest.mark.parametrize("name", refresh.ABSTRACTS)
def test_the_front_pages_repeat_the_stored_findings(name):
    block = refresh.FINDINGS.search((paths.PROJECT / name).read_text(encoding="utf-8"))[0]
    assert block == refresh.findings()
    assert block.count("\n- **") == 5
