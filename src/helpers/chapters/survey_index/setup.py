"""From the chapter's tables and parameters to hauls, a mesh and a grid that can give an index."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from helpers import words
from helpers.chapters.spatial_models import setup as spatial_setup
from helpers.data.sources import Tables
from helpers.errors import InputError
from helpers.models import spatial
from helpers.models.spatial import limits
from helpers.models.spatial.fitting import prepare
from helpers.models.spatial.terms.fields import years_of
from helpers.models.spatial.terms.formula import read
from helpers.models.spatial.terms.syntax import Node
from helpers.plots.projections import Projected, aligned

BOOK_PREY = "capelin"


@dataclass(frozen=True, eq=False)
class Survey:
    """``options`` go to ``spatial.fit``. ``catches`` has X, Y, year and the catch per unit effort."""

    hauls: pd.DataFrame
    mesh: spatial.Mesh
    grid: pd.DataFrame
    cells: pd.DataFrame  # each once
    options: dict[str, Any]
    catches: pd.DataFrame
    area_km2: pd.Series  # of the grid, in each year with hauls
    response: str
    prey: str
    prey_formula: str
    projection: Projected | None
    warnings: list[str]


def _given(parameters: Mapping[str, Any], table: str) -> bool:
    value = parameters.get(table)
    return isinstance(value, pd.DataFrame) or bool(value)


def arrange(tables: Tables, parameters: Mapping[str, Any], autumn: bool = False) -> Survey:
    """Check all that can be checked without a fit, and raise ``InputError`` if any of it fails."""
    if autumn:
        tables = {"data": tables["autumn"], "grid": tables["autumn_grid"]}
    own = _given(parameters, "data")
    if own and not _given(parameters, "grid"):
        raise InputError(
            "An index is a total over an area, so your hauls need their own grid: a row for each "
            "cell, with its position and cell_km2. Give it with `-p grid FILE`."
        )
    if not (time := parameters["time"]):
        raise InputError("An index needs the column that holds the year. Name it as `time`.")
    gaussian = parameters["family"] == "gaussian"
    prey = parameters["prey"] or ("" if own else BOOK_PREY)
    base = spatial_setup.arrange(tables, {**parameters, "prey": prey})
    assert base.grid is not None
    grid, warnings = base.grid, base.warnings
    years = years_of(base.used, time)
    area = _areas(grid, time, np.unique(years), warnings)
    repeats = [name for name in base.repeated_by if name != time]
    if repeats and grid.duplicated(["X", "Y", *([time] if time in grid else [])]).any():
        raise InputError(
            f'grid: each cell comes once for each "{repeats[0]}", so a year would count it several '
            f'times. If that column is the year, name it "{time}". If not, keep the rows of one of '
            "its values."
        )
    warnings += _doubts(base, grid, parameters)
    prey_formula = ""
    if prey:
        if gaussian:
            raise InputError(
                f'The overlap with "{prey}" needs densities, and the gaussian family can give '
                "negative ones. Choose another family"
                + (", or leave `prey` empty." if own else ".")
            )
        prey_formula = str(replace(read(parameters["formula"]), response=Node("column", prey)))
        try:
            prepare(prey_formula, base.data, base.mesh, **base.options)
        except InputError as error:
            raise InputError(f"prey: {error}") from None
    if "official" in tables and len(set(tables["official"]["year"]) & set(area.index)) < 4:
        warnings.append(
            "The official index shares under 4 years with the hauls: too few to compare."
        )
    # A binomial offset is on the logit scale, and cannot be divided out of a zero or a one.
    effort = 1.0 if parameters["family"] == "binomial" else np.exp(base.offset)
    catch = base.observed - base.offset if gaussian else base.observed / effort
    return Survey(
        hauls=base.data,
        mesh=base.mesh,
        grid=grid,
        cells=grid.drop_duplicates(["X", "Y"]),
        options=base.options,
        catches=base.used[["X", "Y"]].assign(year=years, catch=catch),
        area_km2=area,
        response=base.response,
        prey=prey,
        prey_formula=prey_formula,
        projection=base.projection or aligned(base.data),
        warnings=warnings,
    )


def _doubts(
    base: spatial_setup.Setup, grid: pd.DataFrame, parameters: Mapping[str, Any]
) -> list[str]:
    """What would make the total mean something else than a stock's size in each year."""
    warnings, time = [], parameters["time"]
    if re.search(r"\b(log\w*|sqrt)\(", base.response):
        warnings.append(
            f"The index adds up {base.response}, and a sum of logs or roots is no total of the "
            "stock. Use the plain response, with a family such as lognormal or tweedie."
        )
    formula = read(parameters["formula"])
    nodes = [*formula.covariates, *(node for group in formula.groups for node in group)]
    columns = [name for node in nodes for name in node.columns]
    by_year = base.used[list(set(columns))].groupby(years_of(base.used, time)).nunique()
    if parameters.get("yearly") == "off" and not (by_year.max() == 1).any() and len(by_year) > 1:
        warnings.append(
            "Nothing in this model stands for the year, so the index cannot follow the stock. "
            f"Add factor({time}) to the formula, or use yearly fields."
        )
    cells = grid.drop_duplicates(["X", "Y"])
    if len(cells) > 1:
        apart = np.median(KDTree(cells[["X", "Y"]]).query(cells[["X", "Y"]], k=2)[0][:, 1])
        if not 1 / 20 < (usual := cells["cell_km2"].median()) / apart**2 < 20:
            warnings.append(
                f"grid: cell_km2 is typically {words.number(usual)}, but the cells lie "
                f"{words.number(apart, 2)} km apart. If it is in another unit, so is the index."
            )
    return warnings


def _areas(grid: pd.DataFrame, time: str, sampled: np.ndarray, warnings: list[str]) -> pd.Series:
    if time not in grid:
        count = len(grid) * sampled.size
        limits.refuse_above(count, limits.CELL_YEARS, "cells × years", "Use larger cells.")
        return pd.Series(grid["cell_km2"].sum(), sampled)
    area = grid["cell_km2"].groupby(years_of(grid, time)).sum().reindex(sampled)
    if area.isna().all():
        raise InputError(f"grid: it has none of the hauls' years, {words.years(sampled)}.")
    if lacking := area.index[area.isna()].tolist():
        warnings.append(
            f"grid: it has no cells in {words.years(lacking)}, so there is no index then. A grid "
            f'with no column "{time}" serves every year.'
        )
    if area.max() > 1.01 * area.min():
        warnings.append("grid: its area differs between years, and so changes the index.")
    return area.dropna()
