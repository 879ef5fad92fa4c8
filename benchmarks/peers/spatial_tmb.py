"""The model of the two ``spatial_fit`` benchmarks, here and in TMB."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from peers import tmb
from timing import Comparison

from helpers.data import upstream
from helpers.data.catalog import Unavailable
from helpers.data.simulate import trawl_survey
from helpers.models import spatial
from helpers.models.spatial.fitting import prepare

FORMULA = "density ~ s(log(depth), k=3) + (1 | year)"
COMPARED = ["range_km", "sigma_field", "phi", "tweedie_p"]


def pacific_cod() -> tuple[pd.DataFrame, pd.DataFrame, spatial.Mesh, dict[str, str]]:
    """Hauls, cells of 2 km, and sdmTMB's mesh if BARENTS_REFERENCE holds it, or one of its size."""
    try:
        data, grid, kind = upstream.pcod(), upstream.pcod_grid(), "Pacific cod"
    except Unavailable:
        data, grid, kind = trawl_survey.hauls(2143), trawl_survey.grid(2), "simulated stand-in"
    grid = grid[["X", "Y"]].assign(cell_km2=4.0)
    folder = Path(os.environ.get("BARENTS_REFERENCE", ""), "spatial", "pcod-tweedie")
    if kind == "Pacific cod" and folder.is_dir():
        mesh = spatial.Mesh(*(pd.read_csv(folder / f"{n}.csv") for n in ("vertices", "triangles")))
        return data, grid, mesh, {"survey": kind, "mesh": "sdmTMB's"}
    mesh = spatial.mesh_from_stations(data["X"], data["Y"], spacing_km=20)
    return data, grid, mesh, {"survey": kind, "mesh": "a lattice"}


def _given(data: pd.DataFrame, mesh: spatial.Mesh) -> dict[str, Any]:
    rows = prepare(FORMULA, data, mesh, family="tweedie").rows
    vertices = len(mesh.vertices)
    start = {"b": [np.log(data["density"].mean()), 0], "ln_sd_group": -1, "ln_sd_smooth": 0}
    return {
        "y": data["density"].to_numpy(),
        "X": rows.fixed,
        "curve": rows.weight[:, 4] / rows.weight[:, 4].std(),
        "group": rows.index[:, 3] - vertices,
        "matrices": tmb.matrices(mesh, A=rows.latent[:, :vertices]),
        "start": start | tmb.start(mesh),
    }


def work(mesh: spatial.Mesh, data: pd.DataFrame) -> tmb.Answer:
    fit = spatial.fit(FORMULA, data, mesh, family="tweedie")
    return fit, *fit.to_frame().loc[COMPARED].to_numpy().T


def compare(data: pd.DataFrame, mesh: spatial.Mesh, repeats: int, /, **details: Any) -> Comparison:
    here = tmb.ours(work, mesh, repeats, data)
    details |= {"rows": len(data), "vertices": len(mesh.vertices)}
    return tmb.compare("spatial", here, _given(data, mesh), repeats, details)
