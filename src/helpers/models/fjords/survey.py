"""A survey made ready for the models: positions in km, densities, and one row a stomach."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.sparse.csgraph import connected_components

from helpers.inference.results import Tabular
from helpers.models import spatial
from helpers.models.fjords.checks import CATCHES, MIN_POSITIVE, check_survey, nearest, spelt_as

STRATUM = ["area", "period"]
LABELS = ["haul_id", "stomach_id", "area", "period", "season", "species", "prey_group"]


@dataclass(frozen=True)
class Survey(Tabular):
    """The tables of a survey, joined and projected. ``prepare`` makes one.

    ``hauls`` has the densities in kg/nmi, ``fish`` a row for each stomach with its haul's columns,
    ``meals`` a row for each stomach and prey group, and ``cells`` the grid once for each period in
    which its area was surveyed. ``stratum`` names a pair of area and period in all but ``meals``.
    """

    hauls: pd.DataFrame
    fish: pd.DataFrame
    meals: pd.DataFrame
    cells: pd.DataFrame
    mesh: spatial.Mesh
    water: tuple[shapely.Polygon, ...]
    prey: str
    predator: str
    projection: spatial.Projection | None = None

    @property
    def densities(self) -> list[str]:
        """Those of "prey", "predator" and "all" whose catches are enough for ``fit_density``."""
        caught = {of: self.hauls_of(of).query(f"{of}_density > 0") for of in CATCHES}
        return [
            of
            for of, rows in caught.items()
            if len(rows) >= MIN_POSITIVE and rows[f"{of}_density"].nunique() > 1
        ]

    def hauls_of(self, of: str) -> pd.DataFrame:
        """The hauls for a density model. The predator's has none from where it does not live."""
        return self.hauls[~self.hauls.excluded] if of == "predator" else self.hauls

    @property
    def predator_fish(self) -> pd.DataFrame:
        """The stomachs of the chosen predator."""
        return self.fish[self.fish.species == self.predator]

    @property
    def occurrence_varies(self) -> bool:
        """Whether any stratum has stomachs both with and without the prey."""
        return bool(self.fish.groupby("stratum").present.nunique().max() > 1)

    def to_frame(self) -> pd.DataFrame:
        """The sample sizes by area and period."""
        counts = {
            "hauls": self.hauls,
            "stomachs": self.fish,
            "predator_stomachs": self.predator_fish,
        }
        sizes = pd.DataFrame({name: rows.groupby(STRATUM).size() for name, rows in counts.items()})
        return sizes.fillna(0).astype(int).reset_index()


def prepare(
    hauls: pd.DataFrame,
    stomachs: pd.DataFrame,
    grid: pd.DataFrame | None = None,
    *,
    prey: str = "shrimp",
    predator: str = "cod",
    water: Sequence[shapely.Polygon] = (),
    mesh_km: float | None = None,
) -> Survey:
    """Check the three tables against each other, join them and build the mesh.

    The columns are those that ``barents list fjord-diet`` shows. With ``water``, polygons in
    degrees, the mesh follows the coast. Without it, areas that lie apart get separate meshes.
    Without a grid, the hauls serve as the cells, which is enough for diet but not for tonnes.
    ``mesh_km`` is the length of the mesh's edges; the default gives a few hundred vertices.
    """
    hauls, stomachs = _with_text_labels(hauls), _with_text_labels(stomachs)
    grid = None if grid is None else _with_text_labels(grid)
    check_survey(hauls, stomachs, grid, prey, predator)
    hauls["season"] = hauls.get("season", "all")
    for of, catch in CATCHES.items():
        hauls[f"{of}_density"] = hauls.get(catch, np.nan) / hauls.get("distance_nmi", np.nan)
        if (width := "prey_width_m" if of == "prey" else "cod_width_m") in hauls:
            # Where the gear varies within an area and period, scale each catch to the mean width.
            hauls[f"{of}_density"] *= hauls.groupby(STRATUM)[width].transform("mean") / hauls[width]
    return assemble(
        hauls, stomachs, grid, prey=prey, predator=predator, water=water, mesh_km=mesh_km
    )


def assemble(
    hauls: pd.DataFrame,
    stomachs: pd.DataFrame,
    grid: pd.DataFrame | None = None,
    *,
    prey: str,
    predator: str,
    water: Sequence[shapely.Polygon] = (),
    mesh_km: float | None = None,
) -> Survey:
    """A survey from hauls that have their densities. Without a grid, the hauls are the cells."""
    projection = spatial.Projection.around(hauls.lon, hauls.lat)
    hauls = _projected(hauls, projection).sort_values([*STRATUM, "haul_id"], ignore_index=True)
    hauls = hauls.assign(
        stratum=hauls.area + " · " + hauls.period,
        log_prey=np.log1p(hauls.prey_density),
        log_predator=np.log1p(hauls.predator_density),
    )
    if grid is None:
        cells = hauls.assign(excluded=False)
    else:
        grid = _projected(grid, projection).sort_values(["area", "lon", "lat"])
        grid["excluded"] = grid.excluded.astype(bool) if "excluded" in grid else False
        cells = hauls[[*STRATUM, "stratum"]].drop_duplicates().merge(grid, on="area")
    closest = nearest(hauls[["X", "Y"]].to_numpy(), cells[["X", "Y"]].to_numpy())[1]
    hauls["excluded"] = cells.excluded.to_numpy()[closest]

    prey, predator = spelt_as(prey, stomachs.prey_group), spelt_as(predator, stomachs.species)
    items = stomachs[stomachs.prey_g > 0]
    meals = items.groupby(["stomach_id", "prey_group"], sort=False).prey_g.sum().reset_index()
    of_fish = stomachs.reindex(
        columns=["stomach_id", "haul_id", "species", "length_cm", "weight_g"]
    )
    fish = of_fish.groupby("stomach_id", as_index=False).first().merge(hauls, on="haul_id")
    eaten = meals[meals.prey_group == prey].set_index("stomach_id").prey_g
    fish["prey_g"] = fish.stomach_id.map(eaten).fillna(0.0)
    fish["present"] = (fish.prey_g > 0).astype(float)

    shores = tuple(projection.shape(polygon) for polygon in water)
    mesh = _mesh(hauls, cells, shores, mesh_km)
    return Survey(hauls, fish, meals, cells, mesh, shores, prey, predator, projection)


def _with_text_labels(table: pd.DataFrame) -> pd.DataFrame:
    labels = table.columns.intersection(LABELS)
    text = {name: table[name].astype(object).map(str, na_action="ignore") for name in labels}
    return table.assign(**text).reset_index(drop=True)


def _projected(table: pd.DataFrame, projection: spatial.Projection) -> pd.DataFrame:
    x, y = projection.to_km(table.lon, table.lat)
    return table.assign(X=x, Y=y)


def _mesh(
    hauls: pd.DataFrame,
    cells: pd.DataFrame,
    water: Sequence[shapely.Polygon],
    edge_km: float | None,
) -> spatial.Mesh:
    places = pd.concat([hauls, cells])[["X", "Y", "area"]].drop_duplicates()
    if water:
        # A ragged coast about triples the vertices that the area alone would need.
        edge_km = edge_km or float(f"{np.sqrt(sum(shapely.area(water)) / 150):.2g}")
        return spatial.mesh_in_water(water, edge_km, places.X, places.Y)
    groups = places.area.map(_adjoining(cells))
    return spatial.mesh_from_stations(places.X, places.Y, edge_km, groups=groups)


def _adjoining(cells: pd.DataFrame) -> dict[str, int]:
    """A number for each area, shared by areas whose cells touch. Without a grid, all share one."""
    areas = {
        str(area): part for area, part in cells.drop_duplicates(["area", "X", "Y"]).groupby("area")
    }
    if "cell_km2" not in cells:
        return dict.fromkeys(areas, 0)
    outlines = [shapely.multipoints(part[["X", "Y"]].to_numpy()) for part in areas.values()]
    side = np.sqrt([part.cell_km2.median() for part in areas.values()])
    shapely.prepare(outlines)
    touching = shapely.dwithin(np.c_[outlines], outlines, 0.75 * (side[:, None] + side))
    return dict(zip(areas, connected_components(touching, directed=False)[1], strict=True))
