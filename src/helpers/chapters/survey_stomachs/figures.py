"""Figures of a stomach survey: where it went, what it found, and what follows."""

import itertools
from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from helpers.models.spatial import Projection
from helpers.plots import maps, style

REST = "the rest"
COLOURS = {
    "capelin": style.CAPELIN,
    "shrimp": style.SHRIMP,
    "codfishes": style.COD,
    "unidentified fish": style.GREY,
    REST: "#DDDDDD",
}
SPARE = (style.SKY, style.PLANKTON, style.WARM, "#F0E442", style.INK, "#8C6D31", "#332288")
MOST_GROUPS = 8


def stations(hauls: pd.DataFrame, year: int) -> Figure:
    """The hauls with a position, by whether ``stomachs`` were taken, and in which year."""
    figure, axes = style.single(4.6)
    projection = Projection.around(hauls["lon"], hauls["lat"])
    x, y = projection.to_km(hauls["lon"], hauls["lat"])
    taken, now = hauls["stomachs"] > 0, hauls["year"] == year
    others = hauls.loc[taken & ~now, "year"].unique()
    for rows, marker, size, colour, label in (
        (~taken, ".", 14, style.GREY, "no stomachs"),
        (taken & ~now, "^", 20, style.WARM, f"stomachs, {others[0] if len(others) == 1 else 'other years'}"),
        (taken & now, "o", 20, style.COD, f"stomachs, {year}"),
    ):  # fmt: skip
        if rows.any():
            axes.scatter(x[rows], y[rows], size, colour, marker=marker, lw=0, label=label, zorder=2)
    maps.frame(axes, x, y, projection=projection)
    lines = [
        ticker.MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(along.min() - 0.1, along.max() + 0.1)
        for along in (hauls["lon"], hauls["lat"])
    ]
    maps.graticule(axes, projection, lines[0], [lat for lat in lines[1] if abs(lat) < 90])
    style.legend(figure, [axes])
    return figure


def diet(grams: pd.DataFrame, counts: pd.Series, step_cm: float, prey: str) -> Figure:
    """Each group's share of the food, by length class; the small groups are joined."""
    figure, axes = style.single(3.4)
    shares = 100 * grams.div(grams.sum(axis=1), axis=0)
    order = shares.max().sort_values(ascending=False).index
    named = [name for name in order if name != "other" or name == prey]
    kept = sorted(named, key=lambda name: name not in (prey, "shrimp"))[:MOST_GROUPS]
    bars = [(name, shares[name]) for name in kept]
    if len(order) > len(kept):
        bars.append((REST, shares.drop(columns=kept).sum(axis=1)))
    below, spare, handles = 0 * shares.iloc[:, 0], itertools.cycle(SPARE), []
    for name, share in bars:
        colour = COLOURS.get(name) or next(spare)
        look: Any = {"color": colour, "ec": "white", "lw": 0.4, "align": "edge"}
        handles.append(axes.bar(shares.index, share, 0.92 * step_cm, below, **look)[0])
        below = below + share
    for length in shares.index:
        axes.text(
            length + 0.46 * step_cm, 101, f"{counts[length]}", ha="center", va="bottom", size=9
        )
    axes.set(
        xlabel="Length of the predator (cm)",
        ylabel="Share of the food by weight (%)",
        ylim=(0, 108),
    )
    figure.legend(handles[::-1], [name[:24] for name, _ in bars][::-1], loc="outside right center")
    return figure


def _points(axes: Axes, rows: pd.DataFrame, shift: float, **look: Any) -> None:
    axes.vlines(rows["age"] + shift, rows["low"], rows["high"], look["color"], alpha=0.4, lw=3.5)
    axes.plot(rows["age"] + shift, rows["kg_per_predator"], ls="", clip_on=False, **look)
    style.whole_numbers(axes)


def rations(by_prey: Mapping[str, pd.DataFrame], years: list[int], days: str) -> Figure:
    """What one predator eats at each age: a panel for each prey, with one year or two."""
    figure, panels = style.panels(len(by_prey), height=2.7)
    for axes, (prey, ages) in zip(panels, by_prey.items(), strict=True):
        for index, year in enumerate(years):
            look = {
                "color": (style.COD, style.WARM)[index],
                "marker": "o^"[index],
                "label": str(year),
            }
            _points(
                axes, ages[ages["year"] == year], (len(years) - 1) * (0.17 - 0.34 * index), **look
            )
        axes.set(title=prey[:1].upper() + prey[1:30], xlabel="Age (years)", ylim=(0, None))
    panels[0].set_ylabel(f"Eaten per fish (kg in {days})")
    style.legend(figure, panels)
    return figure


def beside_assessment(compared: pd.DataFrame) -> Figure:
    """This survey's capelin per cod, over the assessment's winters."""
    figure, axes = style.single()
    ages, low, high = compared["age"], compared["usual_low"], compared["usual_high"]
    style.band(axes, ages, low, high, style.INK, alpha=0.12, label="assessment, 8 winters in 10")
    axes.plot(ages, compared["assessment"], color=style.INK, label="assessment, median")
    _points(axes, compared, 0, color=style.COD, marker="o", label="these stomachs")
    axes.set(xlabel="Cod age (years)", ylabel="Capelin per cod (kg a winter)", ylim=(0, None))
    style.legend(figure, [axes], columns=2)
    return figure


def beside_trawl(hauls: pd.DataFrame, prey: str) -> Figure:
    """Each haul's prey in the stomachs against its prey in the trawl."""
    figure, axes = style.single(2.8)
    axes.plot(hauls["trawl"], hauls["stomachs"], "o", color=COLOURS.get(prey, style.SKY), alpha=0.8)
    axes.set_xscale("symlog", linthresh=0.1, linscale=0.5)
    axes.xaxis.set_major_formatter(lambda value, _: f"{value:g}")
    axes.set(
        xlabel="In the trawl (kg per nautical mile)", ylabel="In the stomachs (g per kg of fish)"
    )
    axes.set_xlim(-0.02, 1.5 * hauls["trawl"].max() + 0.1)
    return figure
