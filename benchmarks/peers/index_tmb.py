"""The model of the index benchmarks, here and in TMB."""

import numpy as np
import pandas as pd
from peers import tmb
from peers.spatial_tmb import pacific_cod
from timing import Comparison

from helpers.models import spatial
from helpers.models.spatial.fitting import prepare

FORMULA = "density ~ 0 + factor(year)"


def work(mesh: spatial.Mesh, data: pd.DataFrame, grid: pd.DataFrame, yearly: str) -> tmb.Answer:
    """The fit, its standard errors, and each year's corrected index with the error of its log."""
    fit = spatial.fit(FORMULA, data, mesh, family="tweedie", time="year", yearly=yearly)
    fit.to_frame()
    return fit, *fit.index(grid)[["index", "log_se"]].to_numpy().T


def compare(yearly: str) -> Comparison:
    data, grid, mesh, details = pacific_cod()
    problem = prepare(FORMULA, data, mesh, family="tweedie", time="year")
    vertices, years = len(mesh.vertices), np.unique(data["year"])
    cells = problem.design.rows(grid.assign(year=years[0])).latent[:, :vertices]
    start = tmb.start(mesh)
    levels = np.log(data.groupby("year")["density"].mean().to_numpy())
    given = {
        "y": data["density"].to_numpy(),
        "gap": np.diff(years, prepend=years[0]),
        "area": grid["cell_km2"].to_numpy(),
        "ar1": int(yearly == "ar1"),
        "matrices": tmb.matrices(mesh, A=problem.rows.latent[:, vertices:], A_grid=cells),
        "start": start | {"b": levels, "ln_tau_yearly": start["ln_tau"], "atanh_rho": 0},
    }
    here = tmb.ours(work, mesh, 5, data, grid, yearly)
    return tmb.compare(
        "index", here, given, 3, details | {"vertices": vertices, "cells": len(grid)}
    )
