"""A rough fit with no latent effects. It gives start values, and a first look at the offset."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from helpers.inference.arrays import Array
from helpers.models.spatial.families import FAMILIES, Family
from helpers.models.spatial.terms.design import Rows
from helpers.models.spatial.terms.syntax import Node
from helpers.models.spatial.terms.variables import numbers


def regression(y: Array, rows: Rows, family: Family) -> tuple[Array, Array]:
    """The coefficients and η. The columns are orthogonal, and of size 1."""
    rows = rows.for_parts(family.offsets)
    fixed, offset = rows.fixed, rows.offset
    eta, shape = family.guess(y)
    coefficients = (eta - offset) @ fixed / y.size
    loss, slope, curvature = family.loss(y, offset + fixed @ coefficients, shape)
    for _ in range(8):
        information = family.times(family.convex(curvature), fixed.T) @ fixed
        information += 1e-8 * np.abs(curvature).sum() * np.eye(len(information))
        step = np.linalg.solve(information, slope @ fixed)
        if not step @ (slope @ fixed) > 0.01:
            break
        step /= max(1.0, np.abs(fixed @ step).max() / 3)
        trial = family.loss(y, offset + fixed @ (coefficients - step), shape)
        if not trial[0].sum() < loss.sum():
            break
        coefficients, (loss, slope, curvature) = coefficients - step, trial
    return coefficients, offset + fixed @ coefficients


def unlogged_offsets(
    y: Array, rows: Rows, family: Family, offsets: Iterable[Node], data: pd.DataFrame
) -> list[str]:
    """A note for each offset that looks like the effort itself and not its logarithm.

    Such an offset is never negative. It spans efforts a thousandfold apart, or its own log clearly
    fits better, or nothing says that it is a log: neither its name nor the fit.
    """
    notes = []
    for node in () if family is FAMILIES["gaussian"] else offsets:
        values = numbers(node, data)
        if node.kind != "column" or values.min() <= 0:
            continue
        rival = replace(rows, offset=rows.offset - values + np.log(values))
        as_given, logged = (
            family.loss(y, regression(y, each, family)[1], family.guess(y)[1])[0]
            for each in (rows, rival)
        )
        gains = as_given - logged
        score = gains.mean() / (gains.std() + 1e-6) * math.sqrt(y.size)  # Vuong's statistic
        named = re.search(r"log|offset|(?<![a-z])l[ng]", node.text.lower())
        if np.ptp(values) > math.log(1000) or score > (3 if named else -2):
            notes.append(
                f'the offset "{node.text}" runs from {values.min():.3g} to {values.max():.3g} and '
                "looks like the effort itself, but an offset must be its logarithm: if so, write "
                f"offset(log({node})) in the formula instead"
            )
    return notes
