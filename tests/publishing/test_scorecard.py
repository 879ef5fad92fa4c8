import re

import pytest

from helpers import paths
from helpers.data import loading
from helpers.publishing import notebooks, scorecard

NOTEBOOKS = {name: notebooks.read(path) for name, path in notebooks.chapters().items()}
STORED = {name: stored for name, each in NOTEBOOKS.items() if (stored := notebooks.results(each))}
BLANK = dict.fromkeys(scorecard.claims("jokar"), "") | {"key": "v", "data": "substitute"}


@pytest.mark.parametrize(
    ("test", "data", "value", "verdict"),
    [
        ("equal", "same", 0.3204, "agrees"),
        ("equal", "same", 0.3206, "differs"),
        ("close", "same", 0.32003, "agrees"),
        ("close", "same", 0.32004, "differs"),
        ("near", "same", 0.39, "agrees"),
        ("near", "same", 0.41, "differs"),
        ("near", "substitute", 0.32, "undetermined"),
        ("equal", "simulated", 0.32, "not checked"),
        ("holds", "same", 1, "agrees"),
        ("holds", "same", 0, "differs"),
        ("holds", "same", None, "not checked"),
        ("holds", "substitute", 0, "not confirmed"),
        ("holds", "unlike", 1, "undetermined"),
        ("holds", "unlike", 0, "undetermined"),
    ],
)
def test_verdicts_on_a_value(test, data, value, verdict):
    claim = BLANK | {"published": "0.320", "test": test, "data": data}
    assert scorecard.verdict(claim, {"v": value}) == verdict


@pytest.mark.parametrize(
    ("test", "region", "low", "high", "verdict"),
    [
        ("interval", "", 0.2, 0.5, "compatible"),
        ("interval", "", 0.1, 0.5, "undetermined"),
        ("interval", "", -0.3, 0.5, "undetermined"),
        ("interval", "", None, 0.5, "undetermined"),
        ("interval", "", 0.2, None, "undetermined"),
        ("interval", "", 0.33, None, "not confirmed"),
        ("near", "", 0.25, 0.39, "agrees"),
        ("near", "", 0.39, 0.9, "undetermined"),
        ("near", "", 0.41, 0.9, "not confirmed"),
        ("holds", "above 0", 0.1, None, "agrees"),
        ("holds", "above 0", 0, 2, "undetermined"),
        ("holds", "above 0", -2, -0.1, "not confirmed"),
        ("holds", "below 0", -2, -0.1, "agrees"),
        ("holds", "-0.1 to 0.1", -0.05, 0.05, "agrees"),
        ("holds", "-0.1 to 0.1", -0.5, 0.5, "undetermined"),
    ],
)
def test_an_interval_decides_only_when_it_is_on_one_side(test, region, low, high, verdict):
    claim = BLANK | {"published": "0.32", "test": test, "region": region}
    claim |= {"low_key": "low", "high_key": "high"}
    assert scorecard.verdict(claim, {"v": 1, "low": low, "high": high}) == verdict


@pytest.mark.parametrize(
    ("second", "verdict"),
    [({"c": 3, "d": 4}, "agrees"), ({"c": -4, "d": -3}, "undetermined"), ({}, "undetermined")],
)
def test_several_fits_must_tell_the_same(second, verdict):
    claim = BLANK | {"test": "holds", "region": "above 0", "low_key": "a c", "high_key": "b d"}
    assert scorecard.verdict(claim, {"a": 1, "b": 2} | second) == verdict


@pytest.mark.parametrize(
    ("test", "flag", "weak", "strong"),
    [
        ("finds", 1, "agrees", "agrees"),
        ("finds", 0, "undetermined", "not confirmed"),
        ("lacks", 1, "undetermined", "agrees"),
        ("lacks", 0, "not confirmed", "not confirmed"),
        ("holds", 1, "undetermined", "agrees"),
        ("holds", 0, "undetermined", "not confirmed"),
    ],
)
def test_finding_nothing_counts_only_with_power(test, flag, weak, strong):
    claim = BLANK | {"test": test, "power_key": "power"}
    found = [scorecard.verdict(claim, {"v": flag, "power": power}) for power in (0.2, 0.9)]
    assert found == [weak, strong]


def test_every_file_of_claims_is_a_source():
    assert {path.stem for path in (paths.DATA / "claims").glob("*.csv")} == set(scorecard.SOURCES)


@pytest.mark.parametrize("source", scorecard.SOURCES)
def test_every_claim_names_recorded_values(source):
    missing = [
        (claim["chapter"], key)
        for claim in scorecard.claims(source).query("chapter != ''").to_dict("records")
        for column in ("key", "low_key", "high_key", "power_key")
        for key in claim[column].split()
        if key not in STORED[claim["chapter"]]["values"]
    ]
    assert not missing


@pytest.mark.parametrize("source", scorecard.SOURCES)
def test_every_claim_names_a_heading_and_real_tables(source):
    lost = set()
    for claim in scorecard.claims(source).query("chapter != ''").to_dict("records"):
        cells = NOTEBOOKS[claim["chapter"]]["cells"]
        text = "\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "markdown")
        if claim["section"] not in re.findall(r"(?m)^#+ (.+)", text):
            lost.add((claim["chapter"], claim["section"]))
        tables = {each.name for each in loading.inputs_of(claim["chapter"]).sources}
        assert set(claim["needs"].split()) <= tables
    assert not lost


def test_a_row_is_counted_with_one_that_is_counted():
    rows = scorecard.card(STORED)
    leads = {(row.source, str(row.row)) for row in rows.itertuples() if not row.same_as}
    assert {(row.source, row.same_as) for row in rows.itertuples() if row.same_as} <= leads
    assert scorecard.counts(rows).sum().sum() == len(leads)


def test_the_two_slips_of_print_count_once_each():
    differing = scorecard.counts(scorecard.card(STORED)).loc["differs"]
    assert differing[differing > 0].to_dict() == {"Frank et al.": 1, "Durant et al.": 1}


def test_verdicts_are_those_of_the_chapters_given():
    found = scorecard.verdicts({"delay-stability": STORED["delay-stability"]})
    assert found["frank2021.5"] == "agrees"
    assert found["frank2021.8"] == "not checked"  # equation 18
    assert len(found) == (scorecard.claims("frank2021")["chapter"] == "delay-stability").sum()


def test_a_stand_in_confirms_nothing():
    results = {name: stored | {"warnings": [loading.STAND_IN]} for name, stored in STORED.items()}
    assert set(scorecard.verdicts(results).values()) == {"shown", "not checked"}
