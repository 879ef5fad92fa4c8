"""Figures of a survey through the years: its hauls, its maps, its index and its overlap."""

import math
import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.figure import Figure

from helpers.plots import maps, shoreline, style
from helpers.plots.projections import Projected

MOST_MAPS, MOST_CELLS = 12, 8_000
SEASONS = {"winter": style.COD, "autumn": style.WARM}


def _short(text: str) -> str:
    return textwrap.shorten(text, 40, placeholder="…")


def _coarse(cells: pd.DataFrame) -> pd.DataFrame:
    """Cells too small to be seen are averaged over larger squares, which are quicker to draw."""
    if len(cells) <= MOST_CELLS:
        return cells
    side = np.ptp(cells[["X", "Y"]].to_numpy(), axis=0).max() / 100
    squares = cells.assign(**{axis: (cells[axis] / side).round() * side for axis in "XY"})
    return squares.groupby(["X", "Y"], as_index=False).mean()


def coverage(
    hauls: pd.DataFrame, cells: pd.DataFrame, years: Sequence[int], projection: Projected | None
) -> Figure:
    """The hauls of some years, over the area of the index."""
    figure, panels = style.panels(len(years), height=2.7)
    cells = _coarse(cells[["X", "Y"]])
    both = pd.concat([cells, hauls])
    for axes, year in zip(panels, years, strict=True):
        own = hauls[hauls["year"] == year]
        maps.cells(
            axes, cells["X"], cells["Y"], np.full(len(cells), 0.25), cmap="Blues", clim=(0, 1)
        )
        axes.scatter(own["X"], own["Y"], 4, style.INK, linewidths=0, zorder=2)
        axes.set_title(str(year))
        maps.frame(axes, both["X"], both["Y"], projection=projection)
    return figure


def yearly_maps(
    table: pd.DataFrame, label: str, colour: str, projection: Projected | None
) -> Figure:
    """A map for each year on one scale, or for years that are evenly spread if there are many."""
    years = np.unique(table["year"])
    years = years[np.unique(np.linspace(0, years.size - 1, MOST_MAPS).round().astype(int))]
    table = table[table["year"].isin(years)]
    low, high = table["response"].quantile([0.02, 0.998])
    norm = Normalize(low, high)
    if low > 0 and high > 20 * low:
        norm = LogNorm(max(low, high / 1e3), high, clip=True)
    shades = LinearSegmentedColormap.from_list("", ["#F3F3F3", colour, "#111111"])
    west, east, south, north = (f(table[axis]) for axis in "XY" for f in (np.min, np.max))
    columns = min(4 if years.size > 9 else 3, years.size)
    tall = np.clip((north - south + 1) / (east - west + 1), 0.5, 1.1)
    height = min(style.WIDTH_INCHES / columns * (tall + 0.08) + 0.3, 3.5)
    figure, panels = style.panels(years.size, columns=columns, height=height)
    land = None
    for axes, (year, own) in zip(panels, table.groupby("year"), strict=True):
        cells = _coarse(own)
        drawn = maps.cells(axes, cells["X"], cells["Y"], cells["response"], cmap=shades, norm=norm)
        axes.set_title(str(year), pad=3)
        maps.frame(axes, [west, east], [south, north], pad=0.03)
        for mark in [*axes.lines, *axes.texts] if axes is not panels[0] else ():
            mark.remove()  # one scale bar serves all
        if projection:  # every panel has the same coast
            land = land or shoreline.land_km(
                projection, np.ravel([axes.get_xlim(), axes.get_ylim()], "F")
            )
            maps.shade(axes, land)
    bar = figure.colorbar(
        drawn, ax=panels, location="bottom", label=_short(label), shrink=0.6, aspect=30, pad=0.02
    )
    bar.formatter = ticker.FuncFormatter(lambda value, _: f"{value:,g}")
    bar.minorticks_off()
    return figure


def _estimates(axes: Axes, table: pd.DataFrame, column: str, colour: str, label: str) -> None:
    style.band(axes, table["year"], table["low"], table["high"], colour)
    axes.plot(table["year"], table[column], "o-", color=colour, label=label)
    style.whole_numbers(axes, 7)


def index(
    model: pd.DataFrame,
    plain: pd.DataFrame,
    other: tuple[str, pd.DataFrame] | None = None,
    unit: str = "Index",
    marked: Sequence[int] = (),
) -> Figure:
    """The model's index with its interval, the mean of the hauls, and a third series."""
    figure, axes = style.single()
    largest = model["index"].abs().max()
    power = min(int(math.log10(largest) // 3), 4) if largest > 1 else 0

    def scaled(table: pd.DataFrame) -> pd.DataFrame:
        return (table.set_index("year").filter(["index", "low", "high"]) / 1e3**power).reset_index()

    for year in marked:
        axes.axvspan(year - 0.3, year + 0.3, color="#EEEEEE", zorder=0)
    _estimates(axes, scaled(model), "index", style.COD, "Model")
    axes.plot(
        "year",
        "index",
        "s--",
        data=scaled(plain),
        color=style.WARM,
        lw=1.2,
        label="Mean of the hauls",
    )
    if other:
        axes.plot("year", "index", "D", data=scaled(other[1]), color=style.INK, label=other[0])
    size = ["", " (thousands)", " (millions)", " (billions)", " (trillions)"][power]
    axes.set(xlabel="Year", ylabel=unit + size, ylim=(min(0, axes.dataLim.y0), None))
    style.legend(figure, [axes])
    return figure


def overlap(seasons: Mapping[str, pd.DataFrame]) -> Figure:
    """The overlap in each year, for one survey or for one in each season."""
    figure, axes = style.single(2.6)
    for name, table in seasons.items():
        _estimates(axes, table, "estimate", SEASONS.get(name, style.COD), name.capitalize())
    axes.set(xlabel="Year", ylabel="Overlap O", ylim=(0, 1))
    if len(seasons) > 1:
        style.legend(figure, [axes])
    return figure


def temperature(
    seasons: Mapping[str, pd.DataFrame], at_hauls: Mapping[str, pd.DataFrame], kola: pd.Series
) -> Figure:
    """The temperature that the cod are in, by the maps and by the hauls alone, beside Kola's."""
    figure, panels = style.panels(len(seasons), height=2.7, sharey=True)
    for axes, (name, table) in zip(panels, seasons.items(), strict=True):
        axes.plot(kola[table["year"]], color=style.GREY, label="Kola section")
        _estimates(axes, table, "estimate", style.COD, "Where the cod are")
        axes.plot(at_hauls[name]["temperature"], "x", color=style.INK, label="By the hauls alone")
        axes.set(title=name.capitalize(), xlabel="Year")
        style.whole_numbers(axes, 3)
    panels[0].set(ylabel="Temperature (°C)", ylim=(0, None))
    style.legend(figure, panels)
    return figure
