"""A simulated survey of 30 years on 1,000 vertices, and its corrected index over 50,000 cells."""

import numpy as np
import pandas as pd
from peers.index_tmb import work
from peers.tmb import ours

from helpers.data.simulate import moving_stock
from helpers.models import spatial

MOST_MB = 2048


def measure() -> dict[str, dict[str, float]]:
    years, side = range(1996, 2026), 2.19
    hauls = moving_stock.survey(np.random.default_rng(1), stations=300, years=years).hauls
    x, y = np.mgrid[1 : moving_stock.WIDTH_KM : side, 1 : moving_stock.HEIGHT_KM : side]
    grid = pd.DataFrame({"X": x.ravel(), "Y": y.ravel(), "cell_km2": side**2})
    mesh = spatial.mesh_from_stations(hauls["X"], hauls["Y"], spacing_km=22.5)
    report = {"size": {"rows": len(hauls), "vertices": len(mesh.vertices), "cells": len(grid)}}
    for yearly in ("iid", "ar1"):
        found = ours(work, mesh, 0, hauls, grid, yearly)
        report[yearly] = {name: round(found[name]) for name in ("seconds", "peak_mb")}
        if found["peak_mb"] > MOST_MB or not np.isfinite(found["errors"]).all():
            raise RuntimeError(f"over {MOST_MB} MB, or a year has no index: {report}")
    return report
