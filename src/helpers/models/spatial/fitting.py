"""Fit a spatial mixed model: check the table, find start values and maximise the likelihood."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.models.spatial import limits
from helpers.models.spatial.coordinates import look_like_degrees
from helpers.models.spatial.design import POSITION, Design, Rows
from helpers.models.spatial.diagnosis import diagnose
from helpers.models.spatial.families import FAMILIES, Family
from helpers.models.spatial.formula import read
from helpers.models.spatial.laplace import Laplace
from helpers.models.spatial.mesh import Mesh
from helpers.models.spatial.optimise import Search
from helpers.models.spatial.posterior import Posterior
from helpers.models.spatial.prior import Block, Prior
from helpers.models.spatial.result import SpatialFit
from helpers.models.spatial.syntax import Node
from helpers.models.spatial.variables import numbers, require
from helpers.words import listing


def fit(
    formula: str,
    data: pd.DataFrame,
    mesh: Mesh | None = None,
    *,
    family: str = "gaussian",
    offset: str | None = None,
    factors: Collection[str] = (),
) -> SpatialFit:
    """Fit a mixed model with a Matérn field on ``mesh``, by maximum likelihood.

    ``family`` is tweedie, binomial or gaussian. ``offset`` names a column on the link scale, and
    ``factors`` names numeric columns to treat as categories. With a mesh, ``data`` needs X and Y in
    km. Rows with a missing value are left out. Read ``check`` before you use the result.

    >>> hauls = pd.DataFrame({"catch": [0, 2.0, 5, 0, 1, 9], "area": list("aaabbb")})
    >>> model = fit("catch ~ area", hauls, family="tweedie")
    >>> model.predict(pd.DataFrame({"area": ["a", "b"]})).response.round(2).tolist()
    [2.33, 3.33]
    """
    problem = prepare(formula, data, mesh, family=family, offset=offset, factors=factors)
    with np.errstate(all="ignore"):  # a trial step may overflow; the search then steps back
        posterior = _maximise(problem)
    check = diagnose(posterior, problem.design, problem.data, problem.y, family)
    return SpatialFit(family, problem.data, check, problem.design, problem.y, posterior)


@dataclass(frozen=True, eq=False)
class Problem:
    """A model and its rows, checked and ready to fit."""

    data: pd.DataFrame
    y: Array
    family: Family
    design: Design
    rows: Rows


def prepare(
    formula: str,
    data: pd.DataFrame,
    mesh: Mesh | None,
    *,
    family: str,
    offset: str | None = None,
    factors: Collection[str] = (),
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
    used = data[list(dict.fromkeys([*model.columns, *position]))]
    gaps = used.isna()
    complete = ~gaps.to_numpy().any(axis=1)
    lacking = " or ".join(used.columns[gaps.any()])
    if not complete.any():
        cause = f"every row lacks {lacking}" if len(data) else "the table is empty"
        raise InputError(f"There is nothing to fit: {cause}.")
    data = data[complete].copy()
    y = numbers(model.response, data)
    FAMILIES[family].check(y, str(model.response))
    design = Design(model, data, mesh, factors)
    if not complete.all():
        design.notes.append(
            f"{np.sum(~complete):,} of {complete.size:,} rows lack {lacking} and are left out"
        )
    count = len(design.names) + len(design.blocks) + bool(mesh) + len(FAMILIES[family].parameters)
    if y.size <= count:
        raise InputError(
            f"{y.size} rows are too few for a model with {count} parameters. Add rows, or simplify "
            "the formula."
        )
    rows = design.rows(data)
    if mesh and look_like_degrees(np.column_stack([numbers(axis, data) for axis in POSITION])):
        design.notes.append(
            "X and Y look like degrees, and if so the distances are wrong: project them to km"
        )
    if family != "gaussian" and np.abs(rows.offset).max() > 50:
        raise InputError(
            f"The offset reaches {np.abs(rows.offset).max():g}, but it must be on the link scale. "
            "Use the logarithm of the effort."
        )
    return Problem(data, y, FAMILIES[family], design, rows)


def _regression(y: Array, fixed: Array, offset: Array, family: Family) -> Array:
    """Coefficients without the latent effects, roughly. The columns are orthogonal, of size 1."""
    eta, shape = family.guess(y)
    coefficients = (eta - offset) @ fixed / y.size
    loss, slope, curvature = family.loss(y, offset + fixed @ coefficients, shape)
    for _ in range(8):
        information = (fixed.T * curvature) @ fixed
        information += 1e-8 * curvature.sum() * np.eye(len(information))
        step = np.linalg.solve(information, slope @ fixed)
        if not step @ (slope @ fixed) > 0.01:
            break
        step /= max(1.0, np.abs(fixed @ step).max() / 3)
        trial = family.loss(y, offset + fixed @ (coefficients - step), shape)
        if not trial[0].sum() < loss.sum():
            break
        coefficients, (loss, slope, curvature) = coefficients - step, trial
    return coefficients


def _range_bounds(mesh: Mesh) -> tuple[float, float, float]:
    """The log of a first range, of the shortest that the mesh can show and of the longest."""
    pieces = pd.DataFrame(mesh.vertices).groupby(mesh.pieces)
    width = float(np.linalg.norm(pieces.max() - pieces.min(), axis=1).max())
    spacing = mesh.spacing_km
    return math.log(spacing * width) / 2, math.log(spacing / 10), math.log(5 * width)


def _maximise(problem: Problem) -> Posterior:
    y, family, design, rows = problem.y, problem.family, problem.design, problem.rows
    # The search works on orthogonal columns, so that the covariates' units do not matter.
    basis = np.linalg.inv(design.triangle) * math.sqrt(y.size)
    fixed = rows.fixed @ basis
    coefficients = _regression(y, fixed, rows.offset, family)
    eta = rows.offset + fixed @ coefficients
    unit = family.unit(y, eta)
    fixed *= unit

    sizes = np.array(list(design.blocks.values()), dtype=np.int64)
    owner = np.repeat(np.arange(sizes.size), sizes)[rows.index[0]]
    spreads = np.sqrt(np.bincount(owner, np.mean(rows.weight**2, axis=0)))
    blocks = [
        Block(name, size, 0.3 * unit / spread)
        for (name, size), spread in zip(design.blocks.items(), spreads, strict=True)
    ]
    model = Laplace(y, replace(rows, fixed=fixed), family, Prior(blocks, design.mesh))
    table = [(value / unit, -np.inf, np.inf) for value in coefficients]
    table += [(1.2, -9.0, 9.0)] * len(blocks)
    table += [_range_bounds(design.mesh)] if design.mesh else []
    table += zip(*family.start(y, eta), strict=True)
    start, lower, upper = np.array(table).reshape(-1, 3).T.copy()
    point = model.evaluate(start)
    if point is None:
        raise InputError(
            "The likelihood cannot be computed at the start values. Look for extreme values in the "
            "response and the offset, and for very thin triangles in the mesh."
        )
    optimum = Search(model, lower, upper, unit).run(point)
    return Posterior(optimum, model.prior, family, basis * unit, design.names)
