"""From a spatial chapter's tables and parameters to a survey, a mesh and a grid that agree."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from helpers.data.reader import headers
from helpers.data.sources import Tables
from helpers.errors import InputError
from helpers.models import spatial
from helpers.models.spatial import limits
from helpers.models.spatial.fitting import prepare
from helpers.models.spatial.terms.design import Design
from helpers.models.spatial.terms.fields import years_of
from helpers.models.spatial.terms.formula import label, read
from helpers.models.spatial.totals import yearly_columns
from helpers.words import listing

KM, DEGREES = ["X", "Y"], ["lon", "lat"]
_SPELLINGS = {"lon": ("longitude", "long"), "lat": ("latitude",)}
_FIELD_VALUES = 6_000  # in all the yearly fields of a default mesh: a fit then takes seconds
_CHUNK = 50_000
_OPTIONS = ("anisotropy", "yearly", "share_range")


@dataclass(frozen=True, eq=False)
class Setup:
    """``options`` go to ``spatial.fit``, and ``without`` to a prediction on ``grid``."""

    data: pd.DataFrame
    mesh: spatial.Mesh
    options: dict[str, Any]
    used: pd.DataFrame  # the rows with nothing missing
    response: str
    observed: np.ndarray
    offset: np.ndarray
    covariates: list[str]
    categorical: set[str]
    projection: spatial.Projection | None
    grid: pd.DataFrame | None
    labels: list[str]  # the columns that identify a prediction
    without: list[str]
    warnings: list[str]
    repeated_by: list[str]  # the columns, such as a year, for which the grid lists its cells anew


def arrange(tables: Tables, parameters: Mapping[str, Any]) -> Setup:
    """Check all that can be checked without a fit, and raise ``InputError`` if any of it fails."""
    limits.refuse_above(len(tables["data"]), limits.ROWS, "rows", "Fit a part at a time.")
    most = limits.PREDICTION_ROWS if parameters.get("time") else limits.ROWS  # it may be yearly
    limits.refuse_above(len(tables.get("grid", ())), most, "cells", "Use larger cells.")
    formula, offset = read(parameters["formula"]), parameters.get("offset") or None
    if offset and "(" in offset and offset.casefold() not in map(str.casefold, tables["data"]):
        raise InputError(
            f'offset names a column, and there is no "{offset}". To compute one, leave offset '
            f"empty and add + offset({offset}) to the formula."
        )
    factors = _names(parameters.get("factors") or "", [*formula.columns, *tables["data"].columns])
    time, prey = parameters.get("time") or None, parameters.get("prey") or None
    wanted = [*formula.columns, *filter(None, [offset, time, prey]), *factors]
    labels = [*factors, *(node.text for group in formula.groups for node in group)]
    data = _with_columns(tables["data"], wanted, labels)
    grid = _with_columns(tables["grid"], wanted[1:], labels) if "grid" in tables else None
    warnings: list[str] = []
    mesh = _own_mesh(tables)
    projection = _projection(data, grid, mesh is not None, warnings)
    for name in set(KM) & set(formula.columns) & set(data):
        if projection or name in formula.response.columns:
            raise InputError(f'"{name}" is kept for the position in km. Rename that column.')
    data = _placed(data, "data", projection, warnings)
    grid = None if grid is None else _placed(grid, "grid", projection, warnings)
    if mesh is None:
        yearly = time in data and parameters.get("yearly") != "off"
        fields = 1 + data[time].nunique() if yearly else 1
        mesh = _make_mesh(data, grid, parameters.get("spacing_km"), fields)
    elif parameters.get("spacing_km"):
        warnings.append("spacing_km is not used, because you gave a mesh.")
    options = {"family": parameters["family"], "offset": offset, "factors": factors}
    options |= {name: parameters[name] for name in _OPTIONS if name in parameters}
    options |= {"time": time} if time else {}
    if time and grid is not None and time in grid:
        options["extra_years"] = np.unique(years_of(grid.dropna(subset=time), time)).tolist()
    problem = prepare(parameters["formula"], data, mesh, **options)
    warnings += [f"{doubt[0].upper()}{doubt[1:]}." for doubt in problem.doubts]
    without: list[str] = []
    repeated_by: list[str] = []
    if grid is not None:
        grid, without = _complete_grid(grid, problem.data, problem.design, mesh, warnings)
        repeated_by = _repeated_by(grid, wanted[1:], warnings)
    covariates = list(dict.fromkeys(name for node in formula.covariates for name in node.columns))
    known = (data if grid is None else grid).columns
    return Setup(
        data=data,
        mesh=mesh,
        options=options,
        used=problem.data,
        response=str(formula.response),
        observed=problem.y,
        offset=problem.rows.offset,
        covariates=covariates,
        categorical={node.columns[0] for node in problem.design.levels},
        projection=projection,
        grid=grid,
        labels=[n for n in dict.fromkeys([*KM, *DEGREES, *wanted[1:], *repeated_by]) if n in known],
        without=without,
        warnings=warnings,
        repeated_by=repeated_by,
    )


def _names(text: str, known: list[str]) -> list[str]:
    """Names divided by commas or spaces. A list in a parameter file arrives in brackets."""
    parts = [part.strip(" '\"`") for part in re.split("[,;]", text.strip("[] "))]
    return [name for part in parts for name in ([part] if part in known else part.split())]


def _with_columns(table: pd.DataFrame, wanted: list[str], labels: list[str]) -> pd.DataFrame:
    """Give columns the names that the formula uses, as the reader does for those of a schema."""
    mistyped = table.attrs.get("mistyped", {})
    table = table.copy()
    table.attrs = {}
    if {"x", "y"} <= set(wanted) - set(table) and set(DEGREES) <= set(table):
        table = table.rename(columns={"X": "x", "Y": "y"})  # the reader took them for a position
    given = list(table.columns)
    for name in dict.fromkeys([*wanted, *DEGREES]):
        spellings = (headers.plain(name), *_SPELLINGS.get(name, ()))
        matches = [name] * (name in given) or [
            header
            for header in given
            if headers.plain(headers.split_unit(header)[0]) in spellings and header not in KM
        ]
        if len(matches) > 1 and name in wanted:
            quoted = listing(f'"{header}"' for header in matches)
            raise InputError(f'{quoted} could each be "{name}". Keep one, or name it exactly.')
        if len(matches) == 1:
            if matches[0] in mistyped and name not in labels:
                raise InputError(
                    f"{mistyped[matches[0]]}\nCorrect the cells, or name the column in `factors`."
                )
            table[name] = table[matches[0]]
    return table


def _own_mesh(tables: Tables) -> spatial.Mesh | None:
    if ("vertices" in tables) != ("triangles" in tables):
        raise InputError("A mesh of your own needs both tables, vertices and triangles.")
    if "vertices" not in tables:
        return None
    return spatial.Mesh(tables["vertices"][["x", "y"]], tables["triangles"][["v0", "v1", "v2"]])


def _projection(
    data: pd.DataFrame, grid: pd.DataFrame | None, own_mesh: bool, warnings: list[str]
) -> spatial.Projection | None:
    """None when every table is in km already."""
    given = [data] if grid is None else [data, grid]
    if all(set(KM) <= set(table) for table in given):
        return None
    if not all(set(DEGREES) <= set(table) for table in given):
        which = "The data need" if grid is None else "The data and the grid need, in both alike,"
        raise InputError(f"{which} the columns X and Y in km, or lon and lat in decimal degrees.")
    if own_mesh:
        raise InputError(
            "With a mesh of your own, give X and Y in the mesh's km. Its projection is not known, "
            "so lon and lat cannot be placed on it."
        )
    known = data[DEGREES].dropna()
    projection = spatial.Projection.around(known["lon"], known["lat"])
    if 53 < projection.lon < 85 and -30 < projection.lat < 53:
        warnings.append(
            f"The positions centre on longitude {projection.lon:.0f}° and latitude "
            f"{projection.lat:.0f}°, in the Indian Ocean or in Asia. If the survey was in northern "
            "waters, lon and lat are swapped and every distance is wrong."
        )
    return projection


def _placed(
    table: pd.DataFrame, name: str, projection: spatial.Projection | None, warnings: list[str]
) -> pd.DataFrame:
    placed = table.dropna(subset=DEGREES if projection else KM)
    if placed.empty:
        raise InputError(f"No row of the {name} has a position.")
    if lost := len(table) - len(placed):
        warnings.append(f"{name}: {lost:,} of {len(table):,} rows have no position: left out.")
    if projection is None:
        return placed
    x, y = projection.to_km(placed["lon"], placed["lat"])
    return placed.assign(X=x, Y=y)


def _make_mesh(
    data: pd.DataFrame, grid: pd.DataFrame | None, spacing: float | None, fields: int
) -> spatial.Mesh:
    """A mesh on the stations, widened if the grid reaches beyond it, and coarser for many fields."""
    mesh = _covering(data, grid, spacing)
    excess = len(mesh.vertices) / max(_FIELD_VALUES / fields, 200)
    if fields > 1 and excess > 1 and not spacing:
        return _covering(data, grid, float(f"{mesh.spacing_km * excess**0.5:.2g}"))
    return mesh


def _covering(data: pd.DataFrame, grid: pd.DataFrame | None, spacing: float | None) -> spatial.Mesh:
    mesh = spatial.mesh_from_stations(data["X"], data["Y"], spacing)
    if grid is None or (inside := mesh.contains(grid["X"], grid["Y"])).all() or not inside.any():
        return mesh
    x, y = pd.concat([data[KM], grid[KM].drop_duplicates()]).to_numpy().T
    # Half of the default spacing gives at most about 4,000 vertices.
    spacing = spacing or max(mesh.spacing_km, spatial.mesh_from_stations(x, y).spacing_km / 2)
    return spatial.mesh_from_stations(x, y, spacing)


def _complete_grid(
    grid: pd.DataFrame, data: pd.DataFrame, design: Design, mesh: spatial.Mesh, warnings: list[str]
) -> tuple[pd.DataFrame, list[str]]:
    """The cells that can be predicted, and what a prediction on them must do without."""
    formula = design.formula
    without = [label(g) for g in formula.groups if any(node.text not in grid for node in g)]
    used = [node.text for g in formula.groups if label(g) not in without for node in g]
    offsets = [name for node in formula.offsets for name in node.columns]
    if set(offsets) <= set(grid) and not design.fields.time:  # an index is at an offset of zero
        used += offsets
    else:
        without.append("offset")
    factors = {node.columns[0] for node in design.levels}
    # An index gives each year's cells their year, and all that the year determines.
    time = design.fields.time
    supplied = {time, *yearly_columns(design, data)} - set(grid)
    used += [time] if time and time in grid else []
    for name in (n for node in formula.covariates for n in node.columns if n not in supplied):
        used.append(name)
        if name not in grid:
            value = data[name].mode().iloc[0] if name in factors else data[name].mean()
            grid = grid.assign(**{name: value})
            shown = f"commonest level, {value}" if name in factors else f"mean, {value:.4g}"
            warnings.append(f'The grid has no column "{name}", so it is held at its {shown}.')
    inside = mesh.contains(grid["X"], grid["Y"])
    usable = inside & grid[used].notna().all(axis=1).to_numpy()
    try:
        if inside.mean() < 0.5:
            mesh.interpolation(grid["X"], grid["Y"])  # explains why
        if not usable.any():
            raise InputError(f"Every cell lacks one of {listing(dict.fromkeys(used))}.")
        first = {name: data[name].iloc[0] for name in supplied if name}
        cells = grid[usable]
        if time and time in grid:  # the index says so if it cannot predict a year with no hauls
            cells = cells[np.isin(years_of(cells, time), years_of(data, time))]
        for start in range(0, len(cells), _CHUNK):
            design.rows(cells.iloc[start : start + _CHUNK].assign(**first), without)
    except InputError as error:
        remedy = re.sub(
            r"predict with without=.*", "leave that column out of the grid.", str(error)
        )
        raise InputError(f"grid: {remedy}") from None
    if not usable.all():
        warnings.append(
            f"grid: {np.sum(~usable):,} of {len(grid):,} cells lie outside the mesh or lack a "
            "covariate, and are left out."
        )
    return grid[usable], without


def _repeated_by(grid: pd.DataFrame, modelled: list[str], warnings: list[str]) -> list[str]:
    """The columns that tell the repeats of a cell apart: few, and the model's own if they do."""
    left = int(grid.duplicated(KM).sum())
    found: list[str] = []
    levels = {name: grid[name].nunique() for name in grid if name not in KM + DEGREES}
    while left:
        trials = [
            (int(grid.duplicated([*KM, *found, name]).sum()), count, name not in modelled, name)
            for name, count in levels.items()
            if count <= min(limits.YEARS, len(grid) / 2)
        ]
        if not trials or (best := min(trials))[0] == left:
            warnings.append(
                f"grid: {left:,} of {len(grid):,} rows repeat the position of another, and no "
                "column such as a year tells them apart. Each counts as a cell of its own."
            )
            break
        left, found = best[0], [*found, best[-1]]
    return found
