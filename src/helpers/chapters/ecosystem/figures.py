"""Figures of the Barents Sea's history. Tables are indexed by year, with biomass in kt."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm
from matplotlib.figure import Figure

from helpers.plots import style

CAPELIN_TEXT = "#9A6400"  # the species' colour is too pale for letters


def stocks(
    capelin: pd.DataFrame, cod: pd.DataFrame, temperature: pd.Series, collapses: pd.DataFrame
) -> Figure:
    """Capelin and cod, with the collapses marked, above a stripe of temperature for each year."""
    figure, (axes, stripes) = style.panels(2, columns=1, height=1.75, sharex=True)
    axes.get_gridspec().set_height_ratios([10, 1])  # type: ignore[union-attr]
    first, last = capelin.index.min(), capelin.index.max()
    total, maturing = capelin["biomass_kt"] / 1000, capelin["maturing_biomass_kt"] / 1000
    predator = cod.loc[first:last, "biomass_kt"] / 1000
    top = 1.2 * max(total.max(), predator.max())

    _shade(axes, collapses)
    axes.fill_between(total.index, total, color="#F8DFA9", linewidth=0)
    axes.fill_between(total.index, maturing, color=style.CAPELIN, linewidth=0)
    axes.plot(total, color=CAPELIN_TEXT, linewidth=1)
    axes.plot(predator, color="white", linewidth=4.5)
    axes.plot(predator, color=style.COD, linewidth=2.6)
    _name(axes, total, "Capelin", CAPELIN_TEXT)
    _name(axes, predator, "Cod", style.COD)
    widest = maturing.rolling(7, center=True).min().idxmax()
    axes.text(widest, 0.03 * top, "maturing", ha="center", color=style.INK, size=10)
    if len(collapses):
        longest = collapses.loc[(collapses["last"] - collapses["first"]).idxmax()]
        middle = (longest["first"] + longest["last"]) / 2
        axes.text(
            middle, 0.98 * top, "capelin\ncollapse", ha="center", va="top", color="#555555", size=9
        )
    axes.set(ylim=(0, top), xlim=(first, last), ylabel="Biomass (million tonnes)")
    axes.tick_params(axis="x", length=0)

    warmth = temperature.reindex(range(first, last + 1))
    edges = np.arange(first, last + 2) - 0.5
    norm = CenteredNorm(warmth.mean(), 1.2 * (warmth - warmth.mean()).abs().max())
    stripes.pcolormesh(edges, [0, 1], [warmth.to_numpy()], cmap="RdBu_r", norm=norm)
    stripes.set_yticks([])
    stripes.spines[:].set_visible(False)
    stripes.set_xlabel(
        f"Sea temperature, from {warmth.min():.1f} °C (blue) to {warmth.max():.1f} °C (red)",
        size=10,
    )
    style.whole_numbers(stripes, 6)
    return figure


def plankton(biomass: pd.Series, zooplankton: pd.Series) -> Figure:
    """Zooplankton against capelin, a point a year."""
    figure, axes = style.single(2.6)
    both = pd.concat([biomass, zooplankton], axis=1, keys=["capelin", "plankton"]).dropna()
    axes.scatter(both["capelin"], both["plankton"], color=style.PLANKTON)
    for year in (both["plankton"].idxmax(), both["capelin"].idxmax()):
        point = tuple(both.loc[year])
        axes.annotate(str(year), point, (0, 6), textcoords="offset points", ha="center", size=10)
    axes.set(xlabel="Capelin (thousand tonnes)", ylabel="Zooplankton (index)")
    axes.set_ylim(0, 1.15 * both["plankton"].max())
    style.log_axis(axes, "x")
    return figure


def cod_and_climate(cod: pd.DataFrame, temperature: pd.Series) -> Figure:
    """The cod stock and its immature part, above the temperature in the same years."""
    figure, (upper, lower) = style.panels(2, columns=1, height=1.9, sharex=True)
    total, immature = cod["biomass_kt"] / 1000, cod["immature_kt"] / 1000
    upper.fill_between(cod.index, immature, total, color=style.SKY, linewidth=0, label="Mature")
    upper.fill_between(cod.index, immature, color=style.COD, linewidth=0, label="Immature")
    upper.set(ylabel="Cod (million tonnes)", ylim=(0, 1.2 * total.max()))
    upper.legend(loc="upper center", ncols=2)
    years = slice(cod.index.min(), cod.index.max())
    smooth = temperature.rolling(9, center=True).mean()
    lower.plot(temperature.loc[years], color=style.WARM, linewidth=1, alpha=0.6, label="Each year")
    lower.plot(smooth.loc[years], color=style.WARM, linewidth=2.5, label="Nine-year mean")
    lower.set(ylabel="Temperature (°C)", xlabel="Year", xlim=(years.start, years.stop))
    lower.margins(y=0.2)
    lower.legend(loc="upper left", ncols=2)
    style.whole_numbers(lower, 8)
    return figure


def advice(table: pd.DataFrame) -> Figure:
    """The advised catch by fishing year, with the closures marked."""
    figure, axes = style.single(2.4)
    catch = table["advice_kt"]
    opened, closed = catch[catch > 0], catch[catch == 0]
    bars = axes.bar(opened.index, opened, color=style.CAPELIN)
    axes.bar_label(bars, fmt="%.0f", size=9)
    axes.plot(closed, "x", color=style.INK, markersize=7, clip_on=False, label="No fishing advised")
    axes.set(xlabel="Fishing year", ylabel="Advice (thousand tonnes)")
    axes.margins(x=0.01, y=0.1)
    axes.legend(loc="upper right")
    style.whole_numbers(axes, 10)
    return figure


def versions(survey: pd.Series, report: pd.Series) -> Figure:
    """Two versions of the maturing biomass, above their difference."""
    figure, (upper, lower) = style.panels(2, columns=1, height=1.9, sharex=True)
    upper.plot(survey, color=style.CAPELIN, label="R package (used in this book)")
    upper.plot(report, "o", color=style.INK, markersize=3, label="Later report")
    upper.set(ylabel="Maturing capelin\n(thousand tonnes)", ylim=(0, None))
    difference = 100 * (report / survey - 1).dropna()
    lower.bar(difference.index, difference, color=style.GREY)
    lower.axhline(0, color=style.INK, linewidth=0.8)
    lower.set(xlabel="Year", ylabel="Report against\npackage (%)")
    style.legend(figure, [upper])
    style.whole_numbers(lower, 6)
    return figure


def _shade(axes: Axes, collapses: pd.DataFrame) -> None:
    for first, last in zip(collapses["first"], collapses["last"], strict=True):
        axes.axvspan(first - 0.5, last + 0.5, color="#ECECEC", linewidth=0, zorder=0)


def _name(axes: Axes, series: pd.Series, name: str, color: str) -> None:
    inside = np.clip(series.idxmax(), series.index[0] + 5, series.index[-1] - 5)
    peak = (inside, series.max())
    axes.annotate(
        name,
        peak,
        (0, 5),
        textcoords="offset points",
        ha="center",
        color=color,
        weight="bold",
        size=13,
    )
