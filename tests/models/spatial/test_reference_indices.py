"""Yearly fields, the families and the index against 15 fits by sdmTMB 0.6.0."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from helpers.models import spatial

INVENTED = ["sim-poisson", "sim-nbinom2", "sim-delta-gamma-offset", "sim-poisson-link-offset"]
PCOD = ["iid", "ar1", "rw", "iid-two-ranges", "rw-unsampled", "anisotropy"]
PCOD += ["delta-gamma", "delta-lognormal", "poisson-link"]
CASES = [*INVENTED, *(f"pcod-{name}" for name in PCOD), "barents-cod", "barents-capelin"]
NAMES = {
    "range": "range_km",
    "range_E": "range_yearly_km",
    "sigma_O": "sigma_field",
    "sigma_E": "sigma_yearly",
    "rho": "rho",
    "phi": "phi",
    "tweedie_p": "tweedie_p",
}


@pytest.fixture(scope="module", params=CASES)
def case(request):
    folder = Path(__file__).parent / "reference" / request.param
    if request.param not in INVENTED:
        folder = request.getfixturevalue("reference") / "spatial" / request.param
    summary = json.loads((folder / "summary.json").read_text())
    data, vertices, triangles, grid = (
        pd.read_csv(folder / summary[name]) for name in ("data", "vertices", "triangles", "grid")
    )
    options = summary["options"]
    fit = spatial.fit(
        summary["formula"],
        data,
        spatial.Mesh(vertices, triangles),
        family=summary["family"],
        offset=summary["offset"],
        time=options["time"],
        yearly=options["spatiotemporal"],
        share_range=options["share_range"],
        anisotropy=options["anisotropy"],
        # sdmTMB needs a field in every gap. Here only a year that is predicted does.
        extra_years=options["extra_time"] if "unsampled" in request.param else (),
    )
    return folder, summary, fit, grid


def test_likelihood(case):
    _, summary, fit, _ = case
    assert fit.check.converged
    assert not fit.check.on_bound + fit.check.unidentified
    assert fit.df == summary["df"]
    assert fit.log_likelihood == pytest.approx(summary["logLik"], abs=0.01)


def test_estimates_and_their_errors(case):
    _, summary, fit, _ = case
    parts = {"": summary}
    if "parts" in summary:
        parts = dict(zip(["presence: ", "positive: "], summary["parts"], strict=True))
    expected = {}
    for prefix, part in parts.items():
        for row in part["fixed_effects"]:
            expected[prefix + row["term"]] = row["estimate"], row["std_error"]
        for theirs, error in part["std_errors"].items():
            name = "phi" if theirs == "phi" else prefix + NAMES[theirs]
            expected[name] = np.ravel([part[theirs], error])
    table = fit.to_frame().rename(index=lambda name: name.replace("[", "").replace("]", ""))
    if shape := summary.get("anisotropy"):
        ratio, angle = table.estimate[["range_ratio", "angle_degrees"]]
        assert ratio == pytest.approx(shape["range_major"] / shape["range_minor"], rel=0.01)
        assert angle == pytest.approx(shape["major_axis_degrees_from_x"], rel=0.01)
        table = table.drop(["range_ratio", "angle_degrees"])
    assert set(table.index) == set(expected)
    np.testing.assert_allclose(table.loc[list(expected)], list(expected.values()), rtol=0.01)


def test_predictions(case):
    folder, summary, fit, _ = case
    new = pd.read_csv(folder / "predictions.csv")
    names = {"link1": "est1", "link2": "est2"} if "parts" in summary else {"link": "est"}
    predicted = fit.predict(new, without=["offset"])
    np.testing.assert_allclose(predicted[list(names)], new[list(names.values())], atol=1e-3)


def test_index(case):
    folder, _, fit, grid = case
    expected = pd.read_csv(folder / "index.csv").rename(
        columns={"index": "index_uncorrected", "index_bias_corrected": "index"}
    )
    np.testing.assert_allclose(fit.index(grid)[expected.columns], expected, rtol=1e-4)
