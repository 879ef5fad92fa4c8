"""Any yearly quantity of one or several fitted maps, with its error from joint draws."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.models.spatial import limits, totals
from helpers.models.spatial.result import SpatialFit

_AT_ONCE = 500_000  # drawn numbers for each fit


def draw_yearly(
    quantity: Callable[..., Array | Mapping[str, Array]],
    fits: Sequence[SpatialFit],
    grid: pd.DataFrame,
    count: int,
    rng: np.random.Generator,
    *,
    area: str = "cell_km2",
) -> pd.DataFrame:
    """Draw each fit's map for each year, and apply ``quantity(areas, *maps)`` to them.

    A map is an array of responses, draws × cells, at an offset of zero. ``quantity`` gives one
    number for each draw, which becomes the column ``value``, or a mapping of such columns. The
    result is indexed by ``year`` and ``draw``, and one draw runs through all the years. The fits
    are drawn independently. A year is left out if some fit's index for it has no standard error.
    """
    if count < 1 or not fits:
        raise InputError("There must be at least one fit and one draw.")
    limits.refuse_above(count, limits.DRAWS, "draws", "Use fewer.")
    years = set.intersection(*(_drawable(fit, grid, area) for fit in fits))
    widest = max(max(fit._posterior.mode.size, len(grid) * fit._posterior.parts) for fit in fits)
    batch, parts = max(_AT_ONCE // widest, 20), []
    for first in range(0, count, batch):
        numbers = np.arange(first, min(first + batch, count))
        errors = [fit._posterior.draw_errors(numbers.size, rng, corrected=True) for fit in fits]
        maps = [totals.each_map(fit._design, fit.data, grid, years) for fit in fits]
        for same_year in zip(*maps, strict=True):
            year, cells, _ = same_year[0]
            drawn = [
                fit.inverse_link(fit._posterior.draws(rows, error))
                for fit, error, (_, _, rows) in zip(fits, errors, same_year, strict=True)
                if rows
            ]
            found = quantity(cells[area].to_numpy(dtype=float), *drawn)
            columns = found if isinstance(found, Mapping) else {"value": found}
            parts.append(pd.DataFrame({"year": year, "draw": numbers, **columns}))
    table = (
        pd.concat(parts) if parts else pd.DataFrame(columns=["year", "draw", "value"], dtype=float)
    )
    return table.set_index(["year", "draw"]).sort_index()


def _drawable(fit: SpatialFit, grid: pd.DataFrame, area: str) -> set[int]:
    table = fit.index(grid, area=area)
    known = table["log_se"].notna() | (table["note"] == totals.NOT_POSITIVE)  # a Gaussian map
    return set(table["year"][known])


def collocation(areas: Array, first: Array, second: Array) -> Array:
    """The local index of collocation of two maps: 0 if they never meet, and 1 if proportional.

    >>> float(collocation(np.ones(4), np.array([1, 1, 0, 0]), np.array([0, 5, 5, 0])))
    0.5
    """
    return (first * second) @ areas / np.sqrt((first**2 @ areas) * (second**2 @ areas))
