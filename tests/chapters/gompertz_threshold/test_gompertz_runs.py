import numpy as np
import pytest

from helpers.chapters.gompertz_threshold.inputs import at_age
from helpers.models import gompertz
from helpers.models.gompertz.evidence import survey_error_bound
from helpers.models.gompertz.simulation import EXAMPLE


def test_cohorts_bound_the_real_surveys_errors(mirror):
    ages = dict(list(at_age().groupby("species")))
    assert survey_error_bound(ages["capelin"], 1) == pytest.approx(0.55, abs=0.01)
    assert survey_error_bound(ages["cod"], 4) == pytest.approx(0.26, abs=0.01)


@pytest.mark.slow
def test_a_short_gappy_series_in_other_units_with_a_limit_and_no_climate(run_chapter, tmp_path):
    table = gompertz.simulate(EXAMPLE, 30, np.random.default_rng(0)).iloc[:21, :3]
    table = table.assign(year=table["year"] + 1950, prey=table["prey"] * 1e9).drop([17, 18])
    table.loc[[0, 12], "prey"] = table.loc[7, "predator"] = np.nan
    table[::-1].to_csv(tmp_path / "mine.csv", index=False)
    options = {"threshold": table["prey"].median(), "simulations": 10, "prey_survey_sd_max": 0.5}
    results, text = run_chapter("gompertz-threshold", series=tmp_path / "mine.csv", **options)
    values = results["values"]
    assert values["threshold.mode"] == pytest.approx(options["threshold"])
    assert values["rhat_max"] < 1.01 and values["ess_min"] >= 1000
    assert values["prey.sd_obs.q95"] < 0.5 and values["linear.prey.sd_obs.q95"] < 0.5
    assert values["given.bayes_factor"] > 0 and "predator.nao.median" not in values
    assert any("prey_survey_sd_max" in warning for warning in results["warnings"])
    assert "more survey error than prey_survey_sd_max allows" in results["warnings"][-1]
    assert "too short to spare" in text and "no temperature and no NAO" in text
    assert "billion" not in text and "effect of capelin" not in text
