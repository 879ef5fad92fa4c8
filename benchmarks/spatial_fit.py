"""The Pacific cod model with a smooth and a random year, with standard errors, beside TMB."""

import os
from pathlib import Path

import pandas as pd
from peers.spatial_tmb import compare
from timing import Comparison

from helpers.data import upstream
from helpers.data.catalog import Unavailable
from helpers.data.simulate import trawl_survey
from helpers.models import spatial


def measure() -> Comparison:
    """On sdmTMB's mesh if BARENTS_REFERENCE holds it, and otherwise on one of the same size."""
    try:
        data, kind = upstream.pcod(), "Pacific cod"
    except Unavailable:
        data, kind = trawl_survey.hauls(2143), "simulated stand-in"
    folder = Path(os.environ.get("BARENTS_REFERENCE", ""), "spatial", "pcod-tweedie")
    if kind == "Pacific cod" and folder.is_dir():
        mesh = spatial.Mesh(*(pd.read_csv(folder / f"{n}.csv") for n in ("vertices", "triangles")))
        return compare(data, mesh, 5, survey=kind, mesh="sdmTMB's")
    mesh = spatial.mesh_from_stations(data["X"], data["Y"], spacing_km=20)
    return compare(data, mesh, 5, survey=kind, mesh="a lattice")
