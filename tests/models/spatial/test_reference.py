"""The engine against six fits by sdmTMB 0.6.0, from its own start values."""

import json

import numpy as np
import pandas as pd
import pytest

from helpers.models import spatial
from helpers.models.spatial.terms.smooths import Smooth

CASES = [
    "pcod-binomial",
    "pcod-tweedie",
    "pcod-smooth",
    "baltic-presence",
    "baltic-weight",
    "baltic-species",
]


def read_mesh(folder, summary):
    return spatial.Mesh(
        *(pd.read_csv(folder / summary[part]) for part in ("vertices", "triangles"))
    )


@pytest.fixture(scope="module", params=CASES)
def case(request, reference):
    folder = reference / "spatial" / request.param
    summary = json.loads((folder / "summary.json").read_text())
    fit = spatial.fit(
        summary["formula"],
        pd.read_csv(folder / summary["data"]),
        read_mesh(folder, summary),
        family=summary["family"],
        factors=summary["factors"],
    )
    return folder, summary, fit


def test_likelihood(case):
    _, summary, fit = case
    assert fit.check.ok
    assert fit.df == summary["df"]
    assert fit.log_likelihood == pytest.approx(summary["logLik"], abs=0.01)
    assert fit.aic == pytest.approx(summary["AIC"], abs=0.02)


def test_estimates_and_their_errors(case):
    _, summary, fit = case
    expected = {
        row["term"]: (row["estimate"], row["std_error"]) for row in summary["fixed_effects"]
    }
    names = {"range": "range_km", "sigma_O": "sigma_field", "phi": "phi", "tweedie_p": "tweedie_p"}
    for theirs, ours in names.items():
        if summary[theirs] is not None:
            expected[ours] = summary[theirs], summary["std_errors"][theirs]
    for name, smooth in summary["smooths"].items():
        expected[name] = smooth["linear"]["estimate"], smooth["linear"]["std_error"]
        expected[f"sd {name}"] = smooth["sd"], smooth["sd"] * smooth["log_sd_std_error"]
    for name, group in summary["random_intercepts"].items():
        expected[f"sd (1 | {name})"] = group["sd"], group["sd_std_error"]
        assert fit.random_intercepts[name].to_dict() == pytest.approx(group["modes"], rel=0.01)
    table = fit.to_frame().rename(index=lambda name: name.replace("[", "").replace("]", ""))
    assert set(table.index) == set(expected)
    np.testing.assert_allclose(table.loc[list(expected)], list(expected.values()), rtol=0.01)


def test_predictions_and_their_errors(case):
    folder, _, fit = case
    new = pd.read_csv(folder / "predictions.csv")
    predicted = fit.predict(new)[["link", "field", "se"]]
    np.testing.assert_allclose(predicted, new[["est", "omega_s", "se"]], rtol=0.01)


def test_finite_elements(reference):
    folder = reference / "spatial" / "pcod-tweedie"
    mesh = read_mesh(folder, json.loads((folder / "summary.json").read_text()))
    for name, matrix in zip(("c0", "g1", "g2"), mesh.finite_elements, strict=True):
        entries = pd.read_csv(folder.parent / "fem" / f"{name}.csv.gz").to_numpy()
        expected = np.zeros(matrix.shape)
        expected[entries[:, 0].astype(int), entries[:, -2].astype(int)] = entries[:, -1]
        np.testing.assert_allclose(matrix.toarray(), expected, rtol=1e-6, atol=1e-9)


def test_smooth_basis(reference):
    folder = reference / "spatial"
    x = pd.read_csv(folder / "pcod-tweedie" / "data.csv")["depth_scaled"].to_numpy()
    basis = pd.read_csv(folder / "pcod-smooth" / "smooth_basis.csv")
    smooth, at = Smooth.through(x, 3), basis["value"].to_numpy()
    curve = smooth.curves(at)[:, 0]
    np.testing.assert_allclose(smooth.line(at), basis["fixed"], atol=1e-6)
    np.testing.assert_allclose(curve * np.sign(curve[0]), basis["penalised"], atol=1e-6)
