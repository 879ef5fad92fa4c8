"""Fit a spatial mixed model: check the table, find start values and maximise the likelihood."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import linalg

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.models.spatial import limits
from helpers.models.spatial.diagnosis import diagnose
from helpers.models.spatial.families import FAMILIES, Family
from helpers.models.spatial.geometry.coordinates import look_like_degrees
from helpers.models.spatial.geometry.mesh import Mesh
from helpers.models.spatial.numerics.laplace import Laplace
from helpers.models.spatial.numerics.optimise import Search
from helpers.models.spatial.numerics.prior import Prior
from helpers.models.spatial.posterior import Posterior
from helpers.models.spatial.regression import regression, unlogged_offsets
from helpers.models.spatial.result import SpatialFit
from helpers.models.spatial.terms.design import Design, Rows
from helpers.models.spatial.terms.fields import Fields, positions
from helpers.models.spatial.terms.formula import read
from helpers.models.spatial.terms.syntax import Node
from helpers.models.spatial.terms.variables import numbers, require
from helpers.words import listing


def fit(
    formula: str,
    data: pd.DataFrame,
    mesh: Mesh | None = None,
    *,
    family: str = "gaussian",
    offset: str | None = None,
    factors: Collection[str] = (),
    time: str | None = None,
    yearly: str | None = None,
    share_range: bool = True,
    anisotropy: bool = False,
    extra_years: Collection[int] = (),
) -> SpatialFit:
    """Fit a mixed model with a Matérn field on ``mesh``, by maximum likelihood.

    ``offset`` names a column on the link scale, and ``factors`` names numeric columns to treat as
    categories. With a mesh, ``data`` needs X and Y in km. ``time`` names the column of years, and
    gives each year a field of its own: ``yearly`` is iid (the default), ar1, rw or off. Years with
    no rows get one if they are in ``extra_years``. Rows with a missing value are left out. Read
    ``check`` before you use the result.

    >>> hauls = pd.DataFrame({"catch": [0, 2.0, 5, 0, 1, 9], "area": list("aaabbb")})
    >>> model = fit("catch ~ area", hauls, family="tweedie")
    >>> model.predict(pd.DataFrame({"area": ["a", "b"]})).response.round(2).tolist()
    [2.33, 3.33]
    """
    problem = prepare(
        formula,
        data,
        mesh,
        family=family,
        offset=offset,
        factors=factors,
        time=time,
        yearly=yearly,
        share_range=share_range,
        anisotropy=anisotropy,
        extra_years=extra_years,
    )
    search, design = problem.search, problem.design
    with np.errstate(all="ignore"):  # a trial step may overflow; the search then steps back
        optimum = search.run(problem.start)
        if optimum is None:
            raise InputError(
                "The likelihood cannot be computed at the start values. Look for extreme values "
                "in the response and the offset, and for very thin triangles in the mesh."
            )
        model = search.model
        posterior = Posterior(optimum, model.prior, model.family, problem.basis, design.names)
    check = diagnose(posterior, design, problem.data, problem.y, family)
    return SpatialFit(family, problem.data, check, design, problem.y, posterior)


@dataclass(frozen=True, eq=False)
class Problem:
    """A model and its rows, checked and ready to fit."""

    data: pd.DataFrame
    y: Array
    design: Design
    rows: Rows
    doubts: list[str]  # about the input; the fit's check repeats them
    search: Search
    start: Array
    basis: Array


def prepare(
    formula: str,
    data: pd.DataFrame,
    mesh: Mesh | None,
    *,
    family: str,
    offset: str | None = None,
    factors: Collection[str] = (),
    time: str | None = None,
    yearly: str | None = None,
    share_range: bool = True,
    anisotropy: bool = False,
    extra_years: Collection[int] = (),
) -> Problem:
    """Everything that can be checked without fitting."""
    if family not in FAMILIES:
        raise InputError(f'There is no family "{family}". The families are {listing(FAMILIES)}.')
    if not isinstance(data, pd.DataFrame) or not isinstance(mesh, Mesh | None):
        raise InputError("fit takes a formula, a DataFrame and a Mesh (or None), in that order.")
    limits.refuse_above(len(data), limits.ROWS, "rows", "Fit a part of the survey at a time.")
    model = read(formula)
    if offset:
        model = replace(model, offsets=(*model.offsets, Node("column", offset)))
    factors = [factors] if isinstance(factors, str) else list(factors)
    require(data, [*model.columns, *factors])
    position = [] if mesh is None else ["X", "Y"]
    require(data, position, "The field needs X and Y in km, which Projection makes from degrees.")
    when = [time] if time else []
    require(data, when, "Name the column that holds the year as `time`.")
    used = data[list(dict.fromkeys([*model.columns, *position, *when]))]
    gaps = used.isna()
    complete = ~gaps.to_numpy().any(axis=1)
    lacking = " or ".join(used.columns[gaps.any()])
    if not complete.any():
        cause = f"every row lacks {lacking}" if len(data) else "the table is empty"
        raise InputError(f"There is nothing to fit: {cause}.")
    data = data[complete].copy()
    y = numbers(model.response, data)
    kind = FAMILIES[family]
    kind.check(y, str(model.response))
    fields, notes = Fields.checked(data, mesh, time, yearly, share_range, anisotropy, extra_years)
    limits.refuse_above(
        sum(fields.blocks.values()) * len(kind.parts),
        limits.FIELD_VALUES,
        "vertices × fields",
        "There is a field for each year and each part. Use a coarser mesh or fewer years.",
    )
    design = Design(model, data, fields, factors, kind.offsets)
    design.notes += notes
    if not complete.all():
        design.notes.append(
            f"{np.sum(~complete):,} of {complete.size:,} rows lack {lacking} and are left out"
        )
    rows = design.rows(data)
    if mesh and look_like_degrees(positions(data)):
        design.notes.append(
            "X and Y look like degrees, and if so the distances are wrong: project them to km"
        )
    if family != "gaussian" and np.abs(rows.offset).max() > 50:
        raise InputError(
            f"The offset reaches {np.abs(rows.offset).max():g}, but it must be on the link scale. "
            "Use the logarithm of the effort: write offset(log(COLUMN)) in the formula."
        )
    with np.errstate(all="ignore"):
        return _problem(data, y, kind, design, rows)


def _problem(data: pd.DataFrame, y: Array, family: Family, design: Design, rows: Rows) -> Problem:
    sizes = np.array(list(design.blocks.values()), dtype=np.int64)
    owner = np.repeat(np.arange(sizes.size), sizes)[rows.index[0]]
    spreads = np.sqrt(np.bincount(owner, np.mean(rows.weight**2, axis=0)))
    # The search works on orthogonal columns, so that the covariates' units do not matter.
    basis = np.linalg.inv(design.triangle) * math.sqrt(y.size)
    turned = replace(rows, fixed=rows.fixed @ basis)
    _refuse_few(y.size, len(design.names) + sizes.size + bool(design.mesh) + len(family.parameters))
    coefficients, eta = regression(y, turned, family)
    doubts = unlogged_offsets(y, turned, family, design.formula.offsets, data)
    design.notes += doubts
    unit = family.unit(y, eta)
    prior = Prior(design.blocks, 0.3 * unit / spreads, design.fields, family.parts)
    table = [(value / unit, -np.inf, np.inf) for value in coefficients]
    table += [*prior.bounds, *zip(*family.start(y, eta), strict=True)]
    _refuse_few(y.size, len(table))
    start, lower, upper = np.array(table).reshape(-1, 3).T.copy()
    scaled = replace(turned, fixed=turned.fixed * unit).for_parts(family.offsets)
    search = Search(Laplace(y, scaled, family, prior), lower, upper, unit)
    basis = linalg.block_diag(*[basis * unit] * len(family.parts))
    return Problem(data, y, design, rows, doubts, search, start, basis)


def _refuse_few(rows: int, parameters: int) -> None:
    if rows <= parameters:
        raise InputError(
            f"{rows} rows are too few for a model with {parameters} parameters. Add rows, or "
            "simplify the formula."
        )
