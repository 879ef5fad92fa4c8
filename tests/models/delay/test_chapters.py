import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from helpers import InputError
from helpers.chapters.delay_fit.inputs import INPUTS
from helpers.data import loading
from helpers.models import delay


def run(chapter, out, **parameters):
    """The results, and all the text that the chapter computed."""
    flags = [word for name, value in parameters.items() for word in ("-p", name, str(value))]
    command = [sys.executable, "-c", "from helpers.cli import main; main()", "run", chapter]
    done = subprocess.run([*command, *flags, "--out", out], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    cells = json.loads((out / f"{chapter}.ipynb").read_bytes())["cells"]
    outputs = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    text = " ".join("".join(output.get("text/plain", "")) for output in outputs)
    return json.loads((out / "results.json").read_bytes()), text


def test_the_books_table_is_the_reference_table(mirror, reference_biomass):
    ours = loading.load(INPUTS, {}).tables["biomass"].sort_values(["age", "year"])
    known = pd.concat(reference_biomass.values())
    np.testing.assert_allclose(ours[list(known)].to_numpy(float), known, rtol=1e-8)


def test_every_faulty_age_is_named_before_any_fit():
    short = pd.DataFrame({"year": range(9), "age": 2, "biomass": range(1, 10)})
    flat = pd.DataFrame({"year": range(12), "age": 7, "biomass": 4})
    with pytest.raises(InputError, match=r"(?s)age 2: .*too short.*age 7: .*same in every year"):
        loading.load(INPUTS, {"biomass": pd.concat([short, flat])})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "explanation"), [({"c": 20}, "cannot coexist"), ({"h": 30}, "at every delay")]
)
def test_stability_without_a_critical_delay_is_explained(tmp_path, change, explanation):
    results, text = run("delay-stability", tmp_path / "out", **change)
    assert results["values"]["tau_critical"] is None
    assert results["values"]["rightmost_root_real"] < 0
    assert explanation in text


@pytest.mark.slow
def test_a_fit_to_other_ages_years_and_units_with_gaps(tmp_path):
    model = delay.DelayModel(a=0.8, b=4e-6, c=1.1, d=1, e=0.1, h=1.5e-6, tau=0.3)
    years = np.delete(np.arange(24), [5, 6, 15])
    biomass = delay.solve(model, 3, 70_000, years).predator
    table = pd.DataFrame({"year": 1901 + years, "age": 12, "biomass": biomass.round(-2)})
    pd.concat([table, table[:10].assign(age=0)])[::-1].to_csv(tmp_path / "b.csv", index=False)
    pd.DataFrame({"year": [1901, 2020], "index": [-1, 1]}).to_csv(tmp_path / "p.csv", index=False)
    tables = {"biomass": tmp_path / "b.csv", "prey_index": tmp_path / "p.csv"}
    results, text = run("delay-fit", tmp_path / "out", starts=100, **tables)
    values = results["values"]
    assert values["age12.tau"] == pytest.approx(0.3, abs=0.01)
    assert values["age12.tau_critical"] == pytest.approx(delay.critical_delay(model), abs=0.01)
    assert values["age12.forecast.model"] < values["age12.forecast.mean"] / 10
    assert "There is no forecast at age 0" in " ".join(results["warnings"])
    assert "hidden prey is untested" in " ".join(results["warnings"])
    assert not any(word in text.lower() for word in ("capelin", "barents", "published"))
