"""Maps of a survey. Areas that lie apart are moved side by side, at one scale."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib import colormaps, colors, ticker
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke
from shapely.affinity import translate

from helpers.chapters.fjord_diet.figures import short
from helpers.models.fjords import Survey
from helpers.plots import maps, shoreline, style

MOST_TILES = 6  # with more, the last period alone is shown; with still more, one true map
MOST_NAMES = 8
STRIP_KM = 0.8
NO_VALUE = "#BBBBBB"


@dataclass(frozen=True)
class Tile:
    """Neighbouring areas in one period, and how far (km) they are moved on the page."""

    cells: pd.DataFrame
    hauls: pd.DataFrame
    water: list[shapely.Polygon]
    title: str
    box: shapely.Polygon
    shift: np.ndarray

    def xy(self, rows: pd.DataFrame) -> np.ndarray:
        """Where rows lie on the page, as 2 × rows."""
        return (rows[["X", "Y"]].to_numpy() + self.shift).T


def _neighbourhoods(survey: Survey) -> dict[str, int]:
    """A number for each area, shared by areas whose outlines nearly touch."""
    places = pd.concat([survey.cells, survey.hauls]).groupby("area")[["X", "Y"]]
    boxes = {str(area): shapely.box(*xy.min(), *xy.max()) for area, xy in places}
    reach = 0.2 * max(box.length / 4 for box in boxes.values()) + 1e-3
    joined = shapely.get_parts(shapely.union_all([box.buffer(reach) for box in boxes.values()]))
    joined = sorted(joined, key=lambda part: part.bounds[0])
    return {area: int(np.argmin(shapely.distance(joined, box))) for area, box in boxes.items()}


def _tiles(survey: Survey) -> list[Tile]:
    """The tiles from west to east, in rows about twice as wide as they are tall."""
    cells = survey.cells.assign(tile=survey.cells.area.map(_neighbourhoods(survey)))
    keys = ["tile", "period"]
    if len(cells.drop_duplicates(keys)) > MOST_TILES:
        cells, keys = cells[cells.period == cells.groupby("area").period.transform("max")], ["tile"]
        cells = cells if cells.tile.nunique() <= MOST_TILES else cells.assign(tile=0)
    parts, groups = [], cells.groupby(keys)
    letters = 12 if len(groups) > 2 else 24
    for _, part in groups:
        hauls = survey.hauls[survey.hauls.stratum.isin(part.stratum.unique())]
        xy = pd.concat([part, hauls])[["X", "Y"]].to_numpy()
        water = [shore for shore in survey.water if shapely.contains_xy(shore, xy).any()]
        xy = np.vstack([xy, shapely.get_coordinates(water)])
        areas, periods = part.area.unique(), part.period.unique()
        title = short(areas[0], letters) if len(areas) == 1 else ""
        if survey.cells.period.nunique() > 1:
            title += "\n" + (short(periods[0], letters) if len(periods) == 1 else "last period")
        rim = np.sqrt(part.cell_km2.max()) / 2 if "cell_km2" in part else 0
        parts.append(
            (part, hauls, water, title.strip(), xy.min(axis=0) - rim, xy.max(axis=0) + rim)
        )
    sizes = np.array([high - low for *_, low, high in parts])
    longest = sizes.max() or 1.0
    tile = np.maximum(sizes, 0.4 * longest).max(axis=0) + 0.15 * longest
    widths = np.maximum(sizes[:, 0], 0.3 * longest) + 0.1 * longest
    across = 4 if widths[:4].sum() < 2.6 * tile[1] else 2 if len(parts) in (2, 4) else 3
    heading = 0.1 * widths[:across].sum() if len(parts) > across else 0
    tiles = []
    for index, (part, hauls, water, title, low, high) in enumerate(parts):
        row = index // across
        west, south = widths[row * across : index].sum(), -row * (tile[1] + heading)
        box = shapely.box(west, south, west + widths[index], south + tile[1])
        shift = shapely.get_coordinates(box.centroid)[0] - (low + high) / 2
        shift[1] += 0.04 * longest  # clear of the scale bar
        tiles.append(Tile(part, hauls, water, title, box, shift))
    return tiles


def apart(survey: Survey) -> bool:
    """Whether the maps of a survey have more than one tile."""
    return len(_tiles(survey)) > 1


def _land(survey: Survey, tile: Tile) -> shapely.Geometry:
    """The land of a tile, where it lies on the page. A known outline overrules the world's."""
    box = translate(tile.box, *-tile.shift)
    land = (
        shoreline.land_km(survey.projection, box.bounds) if survey.projection else shapely.Polygon()
    )
    land = land.buffer(0)
    if tile.water:
        water = shapely.union_all(tile.water)
        # The world's shore is coarser. Sea that it puts in a thin strip beside the outline is land.
        sea = (box - land - water).buffer(-STRIP_KM).buffer(2 * STRIP_KM) - land
        land = box - sea - water
    return translate(land & box, *tile.shift)


def _page(survey: Survey, tiles: list[Tile], count: int) -> tuple[Figure, list[Axes]]:
    """Panels above each other, each with every tile's coast and a scale bar."""
    west, south, east, north = shapely.total_bounds([tile.box for tile in tiles])
    wide = (east - west) > 1.1 * (north - south)
    columns = 1 if wide else count
    height = (
        min(4.2 if len(tiles) == 1 else 6.5, 5.9 / columns * (north - south) / (east - west)) + 0.4
    )
    figure, panels = style.panels(count, columns=columns, height=height)
    lands = [_land(survey, tile) for tile in tiles]
    for axes in panels:
        for tile, land in zip(tiles, lands, strict=True):
            maps.shade(axes, land, over=bool(tile.water))
            left, bottom, right, top = tile.box.bounds
            frame = Rectangle((left, bottom), right - left, top - bottom, fill=False, zorder=3)
            axes.add_artist(frame).set(ec=style.GREY, linewidth=0.6, clip_on=False)
            if 1 < tile.cells.area.nunique() <= MOST_NAMES:
                _name_areas(axes, tile)
            if axes is panels[0] or not wide:
                axes.annotate(tile.title, ((left + right) / 2, top), (0, 3), ha="center",
                              va="bottom", textcoords="offset points", fontsize=10)  # fmt: skip
        axes.set(xlim=(west, west + 0.9 * tiles[0].box.bounds[2]), ylim=tiles[-1].box.bounds[1::2])
        maps.scale_bar(axes)
        axes.set(xlim=(west, east), ylim=(south, north), aspect="equal", xticks=[], yticks=[])
        axes.spines[:].set_visible(False)
    return figure, panels


def _name_areas(axes: Axes, tile: Tile) -> None:
    for area, cells in tile.cells.groupby("area"):
        halo = [withStroke(linewidth=2.5, foreground="white")]
        east, north = tile.xy(cells)
        below = north.min() - 0.04 * np.sqrt(tile.box.area)  # clear of the stations
        x, y = east.mean(), north.mean() if "cell_km2" in cells else below
        axes.text(x, y, short(str(area), 16), ha="center", size=9, path_effects=halo, zorder=4)


def _paint(axes: Axes, tiles: list[Tile], values: pd.Series, **options: Any) -> Collection:
    for tile in tiles:
        shown = values[tile.cells.index].to_numpy(float)
        x, y = tile.xy(tile.cells)
        if "cell_km2" in tile.cells:
            side = np.sqrt(tile.cells.cell_km2.to_numpy())
            drawn: Collection = maps.cells(axes, x, y, shown, side, **options)
        else:
            drawn = axes.scatter(x, y, 22, shown, plotnonfinite=True, zorder=1.9, **options)
    return drawn


def _colour_bar(
    figure: Figure, panels: list[Axes], drawn: Collection, label: str, log: bool
) -> None:
    bar = figure.colorbar(drawn, ax=panels, location="bottom", shrink=0.7, aspect=30, pad=0.02,
                          extend="max", label=label)  # fmt: skip
    if log:
        style.log_axis(bar.ax, "x")
    else:
        bar.ax.xaxis.set_major_locator(ticker.MaxNLocator(6))


def stations(survey: Survey) -> Figure:
    """The hauls, over the depth of the grid. Excluded cells are grey."""
    tiles = _tiles(survey)
    figure, (axes,) = _page(survey, tiles, 1)
    depth = survey.cells.depth_m
    blues = colormaps["Blues"](np.linspace(0.1, 0.75))
    scale = colors.ListedColormap(blues).with_extremes(bad=NO_VALUE)
    norm = colors.Normalize(0, max(depth.max(), 1))
    drawn = _paint(axes, tiles, depth.mask(survey.cells.excluded), cmap=scale, norm=norm)
    predator = short(survey.predator, 16)
    marks = {f"Haul with {predator}": ("o", style.INK), "Haul without": ("x", style.WARM)}
    for tile in tiles:
        caught = tile.hauls.predator_density != 0
        for rows, (marker, colour) in zip((caught, ~caught), marks.values(), strict=True):
            size = 4 if marker == "x" else 2.2 if "cell_km2" in tile.cells else 1
            axes.plot(*tile.xy(tile.hauls[rows]), marker, color=colour, markersize=size, zorder=2)
    if (survey.hauls.predator_density == 0).any():
        handles = [Line2D([], [], ls="", marker=marker, color=c) for marker, c in marks.values()]
        figure.legend(handles, marks, loc="outside upper center", ncols=2)
    _colour_bar(figure, [axes], drawn, "Bottom depth (m)", log=False)
    return figure


def key_note(values: pd.Series) -> str:
    """What the colours outside the scale of ``surface`` mean, for a caption."""
    notes = {" Grey marks no prediction.": values.isna(), " Black marks zero.": values == 0}
    return "".join(note for note, where in notes.items() if where.any())


def surface(
    survey: Survey, values: pd.Series, label: str, truth: pd.Series | None = None, log: bool = True
) -> Figure:
    """A value for each of ``survey.cells``, above its truth on the same colour scale."""
    tiles = _tiles(survey)
    layers = {"": values} if truth is None else {"Estimate": values, "Truth": truth}
    figure, panels = _page(survey, tiles, len(layers))
    known = pd.concat(layers.values()).dropna()
    known = known[known > 0] if log else known
    low, high = np.quantile(known, [0.01, 0.99]) if len(known) else (1.0, 1.0)
    if high < 1.2 * low or high == 0:  # a flat surface still needs a scale
        low, high = low / 1.2, high * 1.2 or 1.0
    norm = colors.LogNorm(low, high) if log else colors.Normalize(low, high)
    scale = colormaps["viridis"].with_extremes(bad=NO_VALUE, under="black")
    for axes, (name, layer) in zip(panels, layers.items(), strict=True):
        shown = (
            layer.clip(lower=low * 1.0001)
            .mask(layer == 0, low / 2 if log else -1)
            .where(values.notna())
        )
        drawn = _paint(axes, tiles, shown, cmap=scale, norm=norm)
        axes.set_ylabel(name, weight="bold")
    _colour_bar(figure, panels, drawn, label, log)
    return figure
