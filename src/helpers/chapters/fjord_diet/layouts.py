"""Bring a survey's tables to the one layout that both fjord chapters use."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from helpers.data.prey_columns import by_prey_group, prey_weights
from helpers.data.simulate.fjords.tables import STOMACHS
from helpers.data.sources import Tables
from helpers.errors import InputError
from helpers.models import fjords
from helpers.models.fjords.checks import check_survey
from helpers.words import listing

KNOWN = [column.name for column in STOMACHS.columns]
LONG = ["stomach_id", "prey_group", "prey_g"]
NOTHING = ["empty", "empty stomach", "tom", "tom mage"]


def arranged(tables: Tables, parameters: Mapping[str, Any]) -> tuple[Tables, list[str]]:
    """Stomachs in long form, and a grid if ``reach_km`` asks for one."""
    stomachs, warnings = _long(tables["stomachs"], parameters.get("prey_columns") or "")
    tables = {**tables, "stomachs": stomachs}
    if "grid" not in tables and "reach_km" not in parameters:  # a notebook of release 0.1.0
        raise InputError('The table "grid" is missing. Give it with `-p grid FILE`.')
    if reach_km := parameters.get("reach_km"):
        if "grid" in tables:
            warnings.append("reach_km is not used, because there is a grid.")
        else:
            tables["grid"] = _grid_at_sea(tables["hauls"], reach_km)
    return tables, warnings


def _long(stomachs: pd.DataFrame, named: str) -> tuple[pd.DataFrame, list[str]]:
    fish = stomachs.filter(KNOWN)
    if "prey_group" in fish or "prey_g" in fish:
        if absent := [name for name in LONG if name not in fish]:
            found = listing(f'"{header}"' for header in stomachs.columns[:20])
            raise InputError(
                f"stomachs: a row for each prey needs the column {listing(absent)} as well. The "
                f"table has {found}. Name yours with `--column stomachs.{absent[0]}=HEADER`."
            )
        empty = fish.prey_group.astype(str).str.casefold().isin(NOTHING) & ~(fish.prey_g > 0)
        return fish.assign(prey_group=fish.prey_group.mask(empty)), []
    if "stomach_id" in fish and (twice := fish.duplicated(["haul_id", "stomach_id"])).any():
        raise InputError(
            f'stomachs: stomach "{fish.stomach_id[twice].iloc[0]}" has several rows. Give each fish '
            "one row, with a column for each prey; or name the columns of the prey and its weight "
            "with `--column prey_group=HEADER --column prey_g=HEADER`."
        )
    if "stomach_id" not in fish or not fish.stomach_id.is_unique:
        fish = fish.assign(stomach_id=[str(row + 1) for row in range(len(fish))])
    grams, warnings = prey_weights(stomachs, KNOWN, named)
    return by_prey_group(fish, grams), warnings


def _grid_at_sea(hauls: pd.DataFrame, reach_km: float) -> pd.DataFrame:
    import shapely

    from helpers.models.spatial import Projection
    from helpers.plots.shoreline import land_km

    grid = fjords.make_grid(hauls, reach_km)
    projection = Projection.around(hauls.lon, hauls.lat)
    x, y = projection.to_km(grid.lon, grid.lat)
    land = land_km(projection, (x.min(), y.min(), x.max(), y.max())).buffer(0)
    grid = grid[~shapely.contains_xy(land, x, y)].reset_index(drop=True)
    if dry := sorted(set(hauls.area) - set(grid.area)):
        raise InputError(
            f"reach_km: {listing(dry)} got no cell at sea. Check that lon and lat are not swapped, "
            "or give a grid of your own."
        )
    return grid


def checked(tables: Tables, parameters: Mapping[str, Any]) -> list[str]:
    """The quick checks of the three tables against each other."""
    names = parameters["prey"], parameters["predator"]
    return check_survey(tables["hauls"], tables["stomachs"], tables.get("grid"), *names)


def survey(tables: Tables, parameters: Mapping[str, Any]) -> "fjords.Survey":
    """The survey as the notebooks make it, so that a check meets what a run would."""
    from helpers.data.simulate.fjords.coast import water_around

    hauls, grid = tables["hauls"], tables.get("grid")
    options = {name: parameters[name] for name in ("prey", "predator")}
    options |= {"water": water_around(hauls, grid), "mesh_km": parameters.get("mesh_km")}
    return fjords.prepare(hauls, tables["stomachs"], grid, **options)
