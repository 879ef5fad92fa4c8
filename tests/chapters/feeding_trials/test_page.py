from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from helpers import InputError
from helpers.data import catalog, loading
from helpers.models import feeding

NAME = "feeding-trials"
CASE = Path(__file__).with_name("trials.csv")


def table(eaten, density=(2, 2, 8, 8, 30, 30), **more):
    return pd.DataFrame({"density": density, "eaten": eaten, **more})


def check(trials, **parameters):
    return loading.load(loading.inputs_of(NAME), {"trials": trials, **parameters})


def test_replicates_and_zeros(run_cells):
    values = run_cells(NAME, trials=str(CASE), draws=20).values
    assert values["all.type2.attack"] == pytest.approx(1.214, abs=5e-4)
    assert values["all.type2.handling"] == pytest.approx(0.0605, abs=5e-5)
    assert values["all.ignoring_depletion.attack_ratio"] < 2 / 3


def test_frairs_own_file_needs_no_editing(mirror):
    path = str(catalog.fetch("gammarus"))
    pooled = check(path)
    assert pooled.tables["trials"]["group"].value_counts().to_dict() == {"all": 224}
    assert any("--column group=spp" in warning for warning in pooled.warnings)
    mapped = check({"file": path, "columns": {"group": "spp"}})
    pd.testing.assert_frame_equal(mapped.tables["trials"], check("").tables["trials"])


@pytest.mark.parametrize(
    ("trials", "cause"),
    [
        (table([1, 3, 4, 5, 9, 8]), "3 eaten at a density of 2. That is more than were offered"),
        (table([1, 1.5, 4, 5, 9, 8]), "counts whole prey"),
        (table([1, 1, 1, 2], [2.5, 2.5, 5, 5]), "whole number of prey put in"),
        (table([1, 3, 4, 5], [8] * 4), "every trial has the same density"),
        (table([0] * 6), "nothing was eaten"),
        (table([2, 2, 8, 8, 30, 30]), "every prey was eaten"),
        (table([1, 3], [2, 8]), "a fit needs 4"),
        (table(1, [2] * 41, group=list(map(str, range(41)))), "41 groups, and the limit is 40"),
    ],
)
def test_impossible_trials_get_plain_words(trials, cause):
    with pytest.raises(InputError, match=cause):
        check(trials)


def test_groups_that_cannot_be_fitted_are_named_and_the_rest_compared(run_cells):
    label = "=<b>Мурманск</b> $x$ {0}"
    counts = {
        "fasting": [0] * 6,
        "glutton": [2, 2, 8, 8, 30, 30],
        label: [1, 2, 4, 5, 7, 8],
        "no ceiling": [0, 1, 3, 4, 16, 17],
    }
    trials = pd.concat(table(eaten, group=group) for group, eaten in counts.items())
    page = run_cells(NAME, trials=trials, draws=20)
    assert "“fasting”: nothing was eaten" in page.warnings[0]
    assert "“glutton”: every prey was eaten" in page.warnings[1]
    assert any("handling time is on a bound" in warning for warning in page.warnings)
    assert f"{label}.flexible.q" in page.values
    assert "<b>" not in page.text


def test_a_type_3_predator_with_replacement(run_cells):
    prey = np.repeat([0.5, 2, 4, 8, 16, 64], 8)
    mean = feeding.eaten(prey, 0.05, 0.4, q=1, duration=24, replaced=True)
    trials = table(np.random.default_rng(0).poisson(mean), prey)
    page = run_cells(NAME, trials=trials, duration=24, replaced=True, draws=20)
    assert page.values["all.flexible.q.low"] < 1 < page.values["all.flexible.q.high"]
    assert any("S-shaped" in warning for warning in page.warnings)
    assert "run out" not in page.answer


@pytest.mark.parametrize(
    ("column", "duration", "message"),
    [
        ({"Duration (h)": 4}, None, "(4) is not used"),
        ({"duration": [1, 4] * 6}, 4, "(1 to 4) is not used"),
        ({"duration": [3.9, 4.1] * 6}, 4, ""),
        ({"temp": [5, 10] * 6}, None, "--column group=temp"),
        ({"replicate": [1, 2] * 6}, None, ""),
    ],
)
def test_a_column_that_would_change_the_fit_is_not_passed_over(column, duration, message):
    trials = table([1, 2, 4, 5, 7, 8] * 2, [2, 2, 8, 8, 30, 30] * 2, **column)
    warnings = check(trials, duration=duration).warnings
    assert len(warnings) == bool(message) and message in "".join(warnings)


def test_groups_that_are_numbers_come_in_their_order():
    trials = pd.concat(table([1, 2, 4, 5, 7, 8], group=name) for name in ("10", "5", "20"))
    assert list(feeding.groups(trials)) == ["5", "10", "20"]
