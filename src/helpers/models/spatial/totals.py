"""Each year's total over a grid, with its bias correction and its centre of gravity."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtri

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.models.spatial import limits
from helpers.models.spatial.posterior import Posterior
from helpers.models.spatial.terms.design import Design, Rows
from helpers.models.spatial.terms.fields import positions, years_of
from helpers.models.spatial.terms.formula import label
from helpers.models.spatial.terms.syntax import Node
from helpers.models.spatial.terms.variables import numbers, require, some

_NUMBERS = ["index", "index_uncorrected", "log_se", "cog_x", "cog_x_se", "cog_y", "cog_y_se"]
NOT_POSITIVE = "the total is not above zero, so its log has no standard error"
_LOOSE = 10  # on the log scale


def yearly_columns(design: Design, data: pd.DataFrame) -> list[str]:
    """The formula's columns that have one value in each year, such as a second year column."""
    time, formula = design.fields.time, design.formula
    nodes = [*formula.covariates, *(node for group in formula.groups for node in group)]
    names = {name: None for node in nodes for name in node.columns if name != time}
    if not (time and names):
        return []
    most = data[list(names)].groupby(years_of(data, time)).nunique().max()
    return list(most.index[most == 1])


def _each_year(
    design: Design, data: pd.DataFrame, grid: pd.DataFrame
) -> Iterator[tuple[int, pd.DataFrame]]:
    """The cells of each year: its own rows of the grid, or all of one that has no years."""
    time = design.fields.time
    if not time:
        raise InputError('An index needs a fit that knows the year, as in time="year".')
    sampled = years_of(data, time)
    own = years_of(grid, time) if time in grid else None
    if own is not None and (new := np.setdiff1d(own, design.fields.years).tolist()):
        raise InputError(
            f"The grid has {some(new)}, which the fit does not know; it has "
            f"{some(design.fields.years)}. Remove those rows, or refit with them in extra_years."
        )
    lacking = [name for name in yearly_columns(design, data) if name not in grid]
    for year in (design.fields.years if own is None else np.unique(own)).tolist():
        cells = grid if own is None else grid[own == year]
        like = data[sampled == year] if lacking else data
        known = {name: like[name].iloc[0] for name in lacking if len(like)}
        yield year, cells.assign(**{time: year}, **known)


def check_grid(design: Design, grid: pd.DataFrame, area: str) -> None:
    require(grid, [area], "It holds the area of each cell.")
    areas, fields = numbers(Node("column", area), grid), design.fields
    if not (areas.size and areas.min() >= 0 and areas.any()):
        raise InputError(f'The grid needs cells with an area, and "{area}" cannot be negative.')
    every = 1 if fields.time in grid else max(fields.years.size, 1)
    limits.refuse_above(len(grid) * every, limits.CELL_YEARS, "cells × years", "Use larger cells.")


def each_map(
    design: Design, data: pd.DataFrame, grid: pd.DataFrame, years: Collection[int] | None = None
) -> Iterator[tuple[int, pd.DataFrame, Rows | None]]:
    """Each year's cells and their matrices, at an offset of zero and for a typical group.

    There are none for a year with no hauls if the formula needs something of that year.
    """
    places, corners = np.zeros(0), None
    for year, cells in _each_year(design, data, grid):
        if years is not None and year not in years:
            continue
        size = len(cells) * len(design.names) * len(design.offsets) ** 2
        limits.refuse_above(size, limits.TABLE_CELLS, "cells × fixed effects", "Use larger cells.")
        before, places = places, positions(cells, "The cells need X and Y, in km.")
        if not np.array_equal(before, places):
            corners = _corners(design, cells)
        groups = design.formula.groups
        without = [label(group) for group in groups if any(n.text not in cells for n in group)]
        try:
            rows = design.rows(cells, ["offset", *without], corners).for_parts(design.offsets)
        except InputError:
            if year in years_of(data, str(design.fields.time)):
                raise
            rows = None
        yield year, cells, rows


def index(
    posterior: Posterior,
    design: Design,
    data: pd.DataFrame,
    y: Array,
    grid: pd.DataFrame,
    area: str,
    level: float,
) -> pd.DataFrame:
    """The table of ``SpatialFit.index``."""
    check_grid(design, grid, area)
    fields, family = design.fields, posterior.family
    results = []
    sampled = years_of(data, fields.time) if fields.time else np.zeros(0)
    for year, cells, rows in each_map(design, data, grid):
        seen, places = y[sampled == year], positions(cells)
        if rows is None:
            note = "no hauls, and the formula needs an effect or a covariate of this year"
            results.append({"year": year, "note": note})
            continue
        total, loose = _total(posterior, rows, numbers(Node("column", area), cells), places)
        note = "" if seen.size else "no hauls, so the index comes from the other years"
        if family.ends and seen.size and not seen.any():
            note = "nothing was caught, so the index comes from the other years"
            if loose:
                total, note = [0.0, 0.0], "nothing was caught, so there is no standard error"
        elif loose:
            total, note = total[:2], "it rests on an effect that the data cannot identify"
        elif not total[1] > 0:
            note = NOT_POSITIVE
        if not posterior.optimum.converged:
            total, note = total[:2], "the fit did not converge"
        results.append({"year": year, **dict(zip(_NUMBERS, total, strict=False)), "note": note})
    table = pd.DataFrame(results, columns=["year", *_NUMBERS, "note"])
    reach = np.exp(ndtri((1 + level) / 2) * table["log_se"])
    table.insert(2, "low", table["index"] / reach)
    table.insert(3, "high", table["index"] * reach)
    return table


def _corners(design: Design, cells: pd.DataFrame) -> tuple[np.ndarray, Array] | None:
    try:
        return design.fields.corners(cells)
    except InputError as error:
        raise InputError(f"The grid is off the mesh. {error}") from None


def _total(
    posterior: Posterior, rows: Rows, areas: Array, places: Array
) -> tuple[list[float], bool]:
    """The values of ``_NUMBERS`` for one year, and whether the data leave its total open.

    The correction is the epsilon method of Thorson and Kristensen in closed form. The total's mean
    exceeds its value at the mode through its own curvature, and through the skew of the effects.
    """
    family, parts = posterior.family, posterior.parts
    link, slopes, bends = family.link(posterior.eta(rows))
    slopes, bends = slopes.reshape(parts, -1), bends.reshape(parts, -1)
    amount, first, second = (areas * values for values in family.mean_derivatives(link))
    total, by_eta = amount.sum(), (first * slopes).ravel()
    covariance = posterior.latent_covariance(rows)
    curvature = second @ np.einsum("an,abn,bn->n", slopes, covariance, slopes)
    curvature += first @ np.einsum("an,aan->n", bends, covariance)
    corrected = total + curvature / 2 + by_eta @ (rows.latent @ posterior.optimum.point.skew)
    if not total > 0:  # a Gaussian total may be negative, and then has no log and no centre
        return [corrected, total], False
    centre = amount @ places / total
    arms = np.vstack([np.ones(len(places)), (places - centre).T])
    errors, loose = posterior.errors_of(rows, np.tile(arms, parts) * by_eta / total)
    values = [corrected, total, errors[0], centre[0], errors[1], centre[1], errors[2]]
    return values, bool(loose[0] > _LOOSE)
