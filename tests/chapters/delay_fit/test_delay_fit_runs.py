from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from helpers import InputError
from helpers.chapters.delay_fit.inputs import INPUTS
from helpers.data import loading
from helpers.models import delay

HERE = Path(__file__).parent  # its two series are invented


def test_the_books_table_is_the_reference_table(mirror, reference):
    ours = loading.load(INPUTS, {}).tables["biomass"].sort_values(["age", "year"])
    known = pd.read_csv(reference / "delay" / "biomass.csv").sort_values(["age", "year"])
    np.testing.assert_allclose(ours[list(known)].to_numpy(float), known, rtol=1e-8)


def test_every_faulty_age_is_named_before_any_fit():
    short = pd.DataFrame({"year": range(9), "age": 2, "biomass": range(1, 10)})
    flat = pd.DataFrame({"year": range(12), "age": 7, "biomass": 4})
    with pytest.raises(InputError, match=r"(?s)age 2: .*too short.*age 7: .*same in every year"):
        loading.load(INPUTS, {"biomass": pd.concat([short, flat])})


@pytest.mark.slow
def test_a_fit_to_other_ages_years_and_units_with_gaps(run_chapter, tmp_path):
    model = delay.DelayModel(a=0.8, b=4e-6, c=1.1, d=1, e=0.1, h=1.5e-6, tau=0.3)
    years = np.delete(np.arange(24), [5, 6, 15])
    biomass = delay.solve(model, 3, 70_000, years).predator
    table = pd.DataFrame({"year": 1901 + years, "age": 12, "biomass": biomass.round(-2)})
    pd.concat([table, table[:10].assign(age=0)])[::-1].to_csv(tmp_path / "b.csv", index=False)
    pd.DataFrame({"year": [1901, 2020], "index": [-1, 1]}).to_csv(tmp_path / "p.csv", index=False)
    tables = {"biomass": tmp_path / "b.csv", "prey_index": tmp_path / "p.csv"}
    results, text = run_chapter("delay-fit", starts=100, **tables)
    values = results["values"]
    assert values["age12.tau"] == pytest.approx(0.3, abs=0.01)
    assert values["age12.tau_critical"] == pytest.approx(delay.critical_delay(model), abs=0.01)
    assert values["age12.forecast.model"] < values["age12.forecast.mean"] / 10
    assert "There is no forecast at age 0" in " ".join(results["warnings"])
    assert "hidden prey is untested" in " ".join(results["warnings"])
    assert not any(word in text.lower() for word in ("capelin", "barents", "published"))


def test_a_zero_is_refused_with_what_to_do():
    table = pd.read_csv(HERE / "no_age.csv").replace({"biomass": {0.935: 0}})
    with pytest.raises(InputError, match="very small number"):
        loading.load(INPUTS, {"biomass": table})


def test_ages_that_lost_their_column_are_not_taken_for_one_series():
    table = pd.read_csv(HERE / "no_age.csv")
    with pytest.raises(InputError, match="1988"):
        loading.load(INPUTS, {"biomass": pd.concat([table, table.assign(biomass=2.5)])})


@pytest.mark.slow
def test_a_series_needs_no_age(run_chapter):
    results, text = run_chapter("delay-fit", biomass=HERE / "no_age.csv", starts=200, held_out=0)
    assert results["values"]["age0.sse"] == pytest.approx(0.136, abs=0.001)
    assert "age 0" not in text.lower()


@pytest.mark.slow
def test_a_delay_beyond_the_search_is_not_called_determined(run_chapter):
    table = HERE / "long_delay.csv"  # made with a delay of 1.4 years
    results, text = run_chapter("delay-fit", biomass=table, starts=200, held_out=0)
    assert results["values"]["age2.tau.high"] is None
    assert results["values"]["delay_determined"] == 0
    assert "at least 0.85 years" in text
    assert any("Raise max_delay" in warning for warning in results["warnings"])
