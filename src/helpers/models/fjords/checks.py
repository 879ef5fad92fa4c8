"""Whether the hauls, stomachs and grid of a survey fit together.

It does not import the spatial engine, so that a refusal need not wait for that to load.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.words import count, listing

MAX_HAULS = 5_000
MAX_STOMACHS = 100_000
MAX_CELLS = 200_000
MAX_STRATA = 100  # pairs of area and period
MAX_SPECIES = 50
MAX_GROUPS = 200
MAX_CELL_DRAWS = 1_000_000_000  # cells × periods × draws
MIN_HAULS = 10
MIN_STOMACHS = 20  # of the chosen predator
MIN_POSITIVE = 5  # hauls with a catch, or stomachs with the prey
EARTH_RADIUS_KM = 6371.0
CATCHES = {"prey": "prey_kg", "predator": "cod_kg", "all": "predators_kg"}
FOR_TONNES = ["distance_nmi", "temperature", "prey_kg", "cod_kg", "prey_width_m", "cod_width_m"]


def spelt_as(name: str, labels: pd.Series) -> str:
    """The label that equals ``name`` apart from letter case, or ``name`` if there is none."""
    known = {str(label).casefold(): str(label) for label in labels.dropna().unique()}
    return known.get(name.strip().casefold(), name)


def on_sphere(lon: pd.Series, lat: pd.Series) -> Array:
    """Positions in three dimensions (km), where short distances are straight lines."""
    east, north = np.radians(np.asarray(lon, float)), np.radians(np.asarray(lat, float))
    circle = np.cos(north)
    return EARTH_RADIUS_KM * np.c_[circle * np.cos(east), circle * np.sin(east), np.sin(north)]


def nearest(points: Array, among: Array, most: int = 1) -> tuple[Array, np.ndarray]:
    """The distances to the nearest of ``among``, and their row numbers."""
    from scipy.spatial import KDTree

    return KDTree(among).query(points, most)


def check_survey(
    hauls: pd.DataFrame, stomachs: pd.DataFrame, grid: pd.DataFrame | None, prey: str, predator: str
) -> list[str]:
    """Raise ``InputError`` with every fault found, or return warnings."""
    cells = hauls[["area", "lon", "lat"]] if grid is None else grid
    _refuse(_too_large(hauls, stomachs, cells))
    faults = [*_links(hauls, stomachs, cells), *_stomach_rows(stomachs)]
    faults += _names(stomachs, prey, predator)
    faults += () if grid is None else _positions(hauls, grid)
    needed = MIN_HAULS + len(hauls.drop_duplicates(["area", "period"]))
    if len(hauls) < needed:
        faults.append(
            f"hauls: found {len(hauls)} hauls; the models need at least {needed}, which is "
            f"{MIN_HAULS} and one for each pair of area and period."
        )
    if "excluded" in cells and cells.excluded.all():
        faults.append(
            'grid, column "excluded": every cell is excluded. Write 0 for a cell to count.'
        )
    _refuse(faults)
    return [*_doubts(hauls, stomachs), *(() if grid is None else _grid_doubts(hauls, grid))]


def check_catches(hauls: pd.DataFrame, grid: pd.DataFrame | None, draws: int) -> list[str]:
    """What consumption needs beyond ``check_survey``."""
    if absent := [name for name in FOR_TONNES if name not in hauls]:
        raise InputError(f"hauls: consumption needs {_some(absent, 6)}.")
    if grid is None or "cell_km2" not in grid:
        raise InputError("Tonnes are sums over a grid, and this survey has none.")
    caught = hauls.columns.intersection(list(CATCHES.values()))
    faults = [fault for column in caught for fault in _too_few_catches(hauls, column)]
    measured = hauls[hauls.cod_kg > 0].groupby(["area", "period"]).temperature.count()
    if unmeasured := [f"{area}, {period}" for area, period in measured.index[measured == 0]]:
        faults.append(
            f'hauls, column "temperature": no haul that caught the predator has a value in '
            f"{_some(unmeasured)}. Digestion depends on it, so give at least one."
        )
    strata = hauls.drop_duplicates(["area", "period"])
    cells = int(strata.area.map(grid.area.value_counts()).sum())
    if cells * draws > MAX_CELL_DRAWS:
        faults.append(
            f"{cells:,} cells over all periods times {draws:,} draws is above the limit of "
            f"{MAX_CELL_DRAWS:,}. Use larger cells or a smaller bootstrap."
        )
    _refuse(faults)
    short = hauls.haul_id[hauls.get("predators_kg", hauls.cod_kg) < 0.99 * hauls.cod_kg]
    if len(short):
        return [f"predators_kg should include cod_kg, but is smaller in haul {_some(short)}."]
    return []


def _refuse(faults: Iterable[str]) -> None:
    if message := "\n".join(faults):
        raise InputError(message)


def _some(labels: Iterable[object], most: int = 5) -> str:
    quoted = [f'"{label}"' for label in dict.fromkeys(labels)]
    return listing(quoted[:most] + [f"{len(quoted) - most:,} more"] * (len(quoted) > most))


def _too_large(hauls: pd.DataFrame, stomachs: pd.DataFrame, grid: pd.DataFrame) -> Iterator[str]:
    strata = len(hauls.drop_duplicates(["area", "period"]))
    for what, found, limit, remedy in (
        ("hauls", len(hauls), MAX_HAULS, "Split the survey"),
        ("stomachs", stomachs.stomach_id.nunique(), MAX_STOMACHS, "Split the survey"),
        ("grid cells", len(grid), MAX_CELLS, "Use larger cells"),
        ("pairs of area and period", strata, MAX_STRATA, "Merge areas or periods"),
        ("predator species", stomachs.species.nunique(), MAX_SPECIES, "Leave out the rare ones"),
        ("prey groups", stomachs.prey_group.nunique(), MAX_GROUPS, "Merge the rare ones"),
    ):
        if found > limit:
            yield f"Found {found:,} {what}; the limit is {limit:,}. {remedy}."


def _too_few_catches(hauls: pd.DataFrame, column: str) -> Iterator[str]:
    if (caught := int((hauls[column] > 0).sum())) < MIN_POSITIVE:
        yield (
            f'hauls, column "{column}": the catch is above 0 in {caught} of the hauls; '
            f"a density model needs at least {MIN_POSITIVE}."
        )


def _links(hauls: pd.DataFrame, stomachs: pd.DataFrame, grid: pd.DataFrame) -> Iterator[str]:
    if len(twice := hauls.haul_id[hauls.haul_id.duplicated()]):
        yield f'hauls, column "haul_id": {_some(twice)} is used more than once.'
    if len(unknown := stomachs.haul_id[~stomachs.haul_id.isin(hauls.haul_id)]):
        yield (
            f'stomachs, column "haul_id": the hauls table has no haul {_some(unknown)}. '
            f"Its hauls are {_some(hauls.haul_id, 3)}."
        )
    if len(bare := hauls.area[~hauls.area.isin(grid.area)]):
        yield (
            f'hauls, column "area": the grid has no cells in {_some(bare)}. '
            f"Its areas are {_some(grid.area)}; spell them alike, or add the cells."
        )
    strata = hauls[["area", "period"]].drop_duplicates().astype(str)
    keys = strata.area + "." + strata.period
    if len(shared := keys[keys.duplicated()]):
        yield (
            f"hauls: two pairs of area and period would share the name {_some(shared)} in the "
            "results. Rename one of them."
        )
    labels = {"hauls": hauls.filter(["period", "season"]), "grid": grid[["area"]]}
    for table, columns in (labels | {"stomachs": stomachs[["species", "prey_group"]]}).items():
        for column in columns:
            names = columns[column].dropna().drop_duplicates().astype(str)
            if len(alike := names[names.str.casefold().duplicated(keep=False)]):
                yield (
                    f'{table}, column "{column}": {_some(alike)} differ only in letter case. '
                    "Spell each name in one way."
                )


def _stomach_rows(stomachs: pd.DataFrame) -> Iterator[str]:
    ids, named = stomachs.stomach_id, stomachs.prey_group.notna()
    of_fish = [name for name in ("haul_id", "species", "length_cm", "weight_g") if name in stomachs]
    differing = stomachs.groupby("stomach_id")[of_fish].nunique() > 1
    if differing.any(axis=None):
        yield (
            f"stomachs: the rows of stomach {_some(differing.index[differing.any(axis=1)])} differ "
            f"in {listing(differing.columns[differing.any()])}. Make them agree, or give each "
            "fish its own stomach_id."
        )
        return
    for rows, fault in (
        (named & stomachs.prey_g.isna(), "has a prey_group but no prey_g. Give the weight"),
        (~named & (stomachs.prey_g > 0), 'has a prey_g but no prey_group. Name it, if only "other"'),
    ):  # fmt: skip
        if rows.any():
            yield f"stomachs: stomach {_some(ids[rows])} {fault}."


def _names(stomachs: pd.DataFrame, prey: str, predator: str) -> Iterator[str]:
    found = []
    for parameter, name, column in (
        ("prey", prey, "prey_group"),
        ("predator", predator, "species"),
    ):
        found.append(stomachs[column] == spelt_as(name, stomachs[column]))
        if not found[-1].any():
            known = _some(stomachs[column].dropna(), 12) or "no names"
            yield (
                f'{parameter}: "{name}" is not in the column "{column}" of the stomachs, which has '
                f"{known}. Set the parameter {parameter} to one of its names."
            )
    if 0 < (opened := stomachs.stomach_id[found[1]].nunique()) < MIN_STOMACHS:
        yield (
            f'stomachs: found {opened} stomachs of "{predator}"; '
            f"the models need at least {MIN_STOMACHS}."
        )
    fed = stomachs.stomach_id[found[0] & found[1] & (stomachs.prey_g > 0)].nunique()
    if all(rows.any() for rows in found) and fed < MIN_POSITIVE:
        yield (
            f'stomachs: "{prey}" is in {fed} of the stomachs of "{predator}"; '
            f"the models need at least {MIN_POSITIVE}."
        )


def _strays(hauls: pd.DataFrame, cells: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Hauls far outside the cells of their area, as given and with lon and lat exchanged."""
    points = on_sphere(cells.lon, cells.lat)
    span = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    reach = max(50.0, 3 * float(np.median(span)), 2 * float(np.sqrt(cells.cell_km2.max())))
    as_given, swapped = on_sphere(hauls.lon, hauls.lat), on_sphere(hauls.lat, hauls.lon)
    return nearest(as_given, points)[0] > reach, nearest(swapped, points)[0] > reach


def _lattice_km2(lon: pd.Series, lat: pd.Series) -> Array:
    """For a sample of cells, the area between a cell and its neighbours; NaN along a line."""
    points = on_sphere(lon, lat)
    sample = points[:: max(1, len(points) // 300)]
    steps = points[nearest(sample, points, min(25, len(points)))[1][:, 1:]] - sample[:, None]
    areas = np.linalg.norm(np.cross(steps[:, :1], steps), axis=2)
    length = np.linalg.norm(steps, axis=2)
    across = areas > 0.2 * length[:, :1] * length
    return np.where(across.any(axis=1), areas[np.arange(len(areas)), across.argmax(axis=1)], np.nan)


def _spacing_ratio(lon: pd.Series, lat: pd.Series, cell_km2: pd.Series) -> float:
    """The stated area of a cell over what a regular grid's spacing implies; else NaN."""
    if len(lon) < 9:
        return np.nan
    areas = np.sort(_lattice_km2(lon, lat))  # NaN last; the ragged edge gives the largest areas
    low, middle, high = areas[(len(areas) * np.array([0.1, 0.35, 0.6])).astype(int)]
    return float(cell_km2.median() / middle) if high < 1.15 * low else np.nan


def _positions(hauls: pd.DataFrame, grid: pd.DataFrame) -> Iterator[str]:
    for area, cells in grid[grid.area.isin(hauls.area)].groupby("area"):
        here = hauls[hauls.area == area]
        far, far_if_swapped = _strays(here, cells)
        if far.any():
            cause = (
                "Check its position and its area"
                if far_if_swapped[far].any()
                else "lon and lat look swapped, in the hauls or in the grid"
            )
            yield f'hauls: haul {_some(here.haul_id[far])} is far from the grid of "{area}". {cause}.'
    # Swapped in both tables, the positions agree, but the cells are no longer of their stated size.
    stated = _spacing_ratio(grid.lon, grid.lat, grid.cell_km2)
    if abs(np.log(stated)) > 0.2 and grid.lon.abs().max() <= 90:
        swapped = _spacing_ratio(grid.lat, grid.lon, grid.cell_km2)
        if abs(np.log(swapped)) < 0.03:
            yield (
                "grid: lon and lat look swapped, since the spacing of the cells matches cell_km2 "
                "only when they are exchanged. Check the hauls as well."
            )


def _grid_doubts(hauls: pd.DataFrame, grid: pd.DataFrame) -> Iterator[str]:
    if len(unvisited := grid.area[~grid.area.isin(hauls.area)]):
        yield f"The grid of {_some(unvisited)} has no hauls, and is left out."
    ratio = _spacing_ratio(grid.lon, grid.lat, grid.cell_km2)
    if abs(np.log(ratio)) > np.log(1.5):
        yield (
            f"cell_km2 is {float(f'{ratio:.2g}'):g} times the area that the spacing of the grid implies, and "
            "tonnes scale with it. Check its unit, and that lon and lat are not swapped."
        )


def _doubts(hauls: pd.DataFrame, stomachs: pd.DataFrame) -> Iterator[str]:
    items = stomachs[stomachs.prey_g > 0]
    if several := items.stomach_id[items.duplicated(["stomach_id", "prey_group"])].nunique():
        yield (
            f"stomachs: in {count(several, 'stomach')} a prey group has several rows. They are "
            "taken as separate items, and their weights are added up."
        )
    if absent := [name for name in ("distance_nmi", "prey_kg", "cod_kg") if name not in hauls]:
        yield f"hauls: with no column {_some(absent)}, a density that needs it is no covariate."
    counts = hauls.groupby(["area", "period"]).size()
    if thin := [f"{area}, {period}" for area, period in counts.index[counts < MIN_POSITIVE]]:
        yield f"Fewer than {MIN_POSITIVE} hauls in {_some(thin)}: distrust the intervals there."
