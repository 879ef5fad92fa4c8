"""Figures of the Gompertz threshold model."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from helpers.inference.arrays import Array
from helpers.models.gompertz import Posterior
from helpers.models.gompertz.parameters import other
from helpers.models.gompertz.regression import scan
from helpers.models.gompertz.series import SPECIES, Series, Species
from helpers.plots import style

Names = Mapping[str, str]  # what to call the predator and the prey
COLOURS = {"predator": style.COD, "prey": style.CAPELIN}
UNITS = {"cod": "Survey index", "capelin": "Billions"}


def _years(names: Names) -> tuple[Figure, list[Axes]]:
    """A panel for each species, one above the other."""
    figure, axes = style.panels(2, columns=1, height=1.9, sharex=True)
    for panel, species in zip(axes, SPECIES, strict=True):
        panel.set_title(names[species].capitalize())
        panel.set_ylabel(UNITS.get(names[species], "Abundance"))
    axes[1].set_xlabel("Year")
    style.whole_numbers(axes[1], 8)
    return figure, axes


def _abundance(name: str) -> str:
    return f"{name} ({UNITS[name].lower()})" if name in UNITS else f"{name} abundance"


def series(data: Series, names: Names) -> Figure:
    """The two surveys, above the climate."""
    figure, axes = style.panels(2 + bool(data.covariates), columns=1, height=1.45, sharex=True)
    for panel, species, values in zip(axes, SPECIES, data.abundance.T, strict=False):
        panel.plot(data.years, values, "o-", color=COLOURS[species], markersize=3.5)
        panel.set_title(names[species].capitalize())
        panel.set_ylabel(UNITS.get(names[species], "Abundance"))
        style.log_axis(panel)
    if data.covariates:
        lines = ("temperature", style.WARM, "-"), ("NAO", style.GREY, "--")
        for (label, colour, dashes), scores in zip(lines, data.climate.T, strict=True):
            if label.lower() in data.covariates:
                axes[2].plot(data.years, scores, dashes, color=colour, label=label, linewidth=1.4)
        axes[2].set(title="Climate", ylabel="z-score")
        axes[2].legend(ncols=2, loc="lower right", bbox_to_anchor=(1, 0.93), borderaxespad=0)
    axes[-1].set_xlabel("Year")
    style.whole_numbers(axes[-1], 8)
    return figure


def traces(posterior: Posterior, name: str, label: str) -> Figure:
    """One parameter along each chain, and its distribution in each."""
    figure, (walk, spread) = style.panels(2, sharey=True)
    values = posterior.draws[name]
    edges = _edges(values)
    for index, (_, chain) in enumerate(values.groupby("chain")):
        step, colour = max(len(chain) // 250, 1), style.colour(index)
        walk.plot(np.arange(len(chain))[::step], chain[::step], color=colour, lw=0.5, alpha=0.8)
        density = np.histogram(chain, edges, density=True)[0]
        spread.stairs(
            density, edges, orientation="horizontal", color=colour, label=f"chain {index + 1}"
        )
    walk.set(title="Along the chains", xlabel="Draw", ylabel=label)
    spread.set(title="Each chain's posterior", xlabel="Density")
    style.legend(figure, [spread], columns=4)
    return figure


def search(
    fits: Mapping[Species, Posterior], critical: Mapping[str, float], names: Names
) -> Figure:
    """For each species, the regression's scan above the state-space posterior of the threshold."""
    figure, axes = style.panels(4, height=2.0)
    for top, bottom, species in zip(axes[:2], axes[2:], SPECIES, strict=True):
        posterior, colour = fits[species], COLOURS[species]
        logs, gains = scan(posterior.series, posterior.series.logs, species)
        top.plot(np.exp(logs), gains, "o-", color=colour, markersize=3, linewidth=1.2)
        if np.isfinite(critical[species]):
            top.axhline(critical[species], color=style.INK, ls="--", lw=1, label="5 % level")
        if not len(gains):
            top.text(
                0.5, 0.5, "too few years\nin a row to scan", ha="center", transform=top.transAxes
            )
        top.set_title(f"{names[species].capitalize()} equation")
        tried = posterior.search
        bottom.vlines(tried["threshold"], 0, tried["probability"], color=colour)
        bottom.axhline(1 / len(tried), color=style.INK, ls=":", lw=1, label="prior")
        bottom.set_xlabel(f"θ, {_abundance(names[other(species)])}")
        top.sharex(bottom)
        top.tick_params(labelbottom=False)
        style.log_axis(bottom, "x")
    for (left, right), label in (axes[:2], "Log-likelihood gained"), (axes[2:], "Probability"):
        highest = 1.08 * max(left.get_ylim()[1], right.get_ylim()[1])
        left.set(ylim=(0, highest), ylabel=label)
        right.set_ylim(0, highest)
    style.legend(figure, axes)
    return figure


def effects(posterior: Posterior, names: Names, published: Mapping[str, float]) -> Figure:
    """The prey's effect on the predator in each regime, and the change between them."""
    figure, (each, change) = style.panels(2)
    below, above = (posterior.draws[f"predator.prey_{side}"] for side in ("below", "above"))
    _density(each, below, style.GREY, "below θ")
    _density(each, above, style.COD, "above θ")
    _density(change, above - below, style.PLANKTON)
    each.set(title="In each regime", xlabel=f"Effect of {names['prey']}", ylabel="Density")
    change.set(title="The change at θ", xlabel="Above minus below")
    change.axvline(0, color=style.INK, linewidth=0.8)
    if published:
        low, high = published["predator.prey_below"], published["predator.prey_above"]
        each.axvline(low, color=style.GREY, linestyle="--")
        each.axvline(high, color=style.COD, linestyle="--")
        change.axvline(high - low, color=style.INK, linestyle="--", label="the paper")
    style.legend(figure, [each, change])
    return figure


def _edges(draws: pd.Series | Array) -> Array:
    low, high = np.quantile(draws, [0.001, 0.999])
    return np.linspace(low, high, 36)


def _density(panel: Axes, draws: pd.Series | Array, colour: str, label: str = "") -> None:
    edges = _edges(draws)
    density = np.histogram(draws, edges, density=True)[0]
    panel.stairs(density, edges, fill=True, color=colour, alpha=0.25)
    panel.stairs(density, edges, color=colour, linewidth=1.4, label=label or None)


def states(smoothed: pd.DataFrame, threshold: float, names: Names) -> Figure:
    """The true abundances, the possible surveys and those made. A threshold of 0 is not drawn."""
    figure, axes = _years(names)
    prey = smoothed[smoothed["species"] == "prey"]
    plenty = (prey["observed"].fillna(prey["median"]) >= threshold).to_numpy()
    for panel, species in zip(axes, SPECIES, strict=True):
        rows, colour = smoothed[smoothed["species"] == species], COLOURS[species]
        years, seen = rows["year"].to_numpy(), rows["observed"].to_numpy()
        style.band(panel, years, rows["survey_low"], rows["survey_high"], colour, alpha=0.14)
        style.band(panel, years, rows["low"], rows["high"], colour, alpha=0.3)
        panel.plot(years, rows["median"], color=colour)
        for chosen, face, side in (plenty, style.INK, "at or above"), (~plenty, "white", "below"):
            label = f"{names['prey']} {side} θ"
            panel.plot(years[chosen], seen[chosen], "o", color=style.INK, mfc=face, label=label)
        style.log_axis(panel)
    if threshold:
        axes[1].axhline(threshold, color=style.INK, linestyle=":", linewidth=1, label="θ")
        style.legend(figure, axes)
    return figure


def forecasts(foreseen: pd.DataFrame, until: int, names: Names) -> Figure:
    """Forecasts one survey ahead, for the years after ``until``."""
    figure, axes = _years(names)
    for panel, species in zip(axes, SPECIES, strict=True):
        rows = foreseen[(foreseen["species"] == species) & (foreseen["year"] > until - 8)]
        later = rows[rows["year"] > until]
        reach = [later["median"] - later["low"], later["high"] - later["median"]]
        panel.errorbar(
            later["year"], later["median"], reach, fmt="_", color=COLOURS[species], ms=12
        )
        panel.plot(rows["year"], rows["observed"], "o", color=style.INK, label="survey")
        panel.plot(later["year"], later["naive"], "x", color=style.GREY, label="no change", ms=6)
        panel.axvline(until + 0.5, color=style.GREY, linewidth=0.8)
        style.log_axis(panel)
    style.legend(figure, axes)
    return figure


def correlation(draws: Array) -> Figure:
    """The posterior of the correlation between the two species' process errors."""
    figure, panel = style.single(1.8)
    _density(panel, draws, style.PLANKTON)
    panel.axvline(0, color=style.INK, linewidth=0.8)
    panel.set(xlim=(-1, 1), xlabel="Correlation of the process errors", ylabel="Density")
    return figure


def intervals(
    summaries: Mapping[str, pd.DataFrame], labels: Names, published: Mapping[str, float]
) -> Figure:
    """Medians and 90 % intervals of the labelled parameters, in one fit or several."""
    figure, panel = style.single(0.4 + len(labels) * max(0.37, 0.16 * len(summaries)))
    rows = np.arange(len(labels))
    for index, (label, summary) in enumerate(summaries.items()):
        shown, colour = summary.loc[list(labels)], style.colour(index)
        height = rows + min(0.22, 0.72 / len(summaries)) * (index - (len(summaries) - 1) / 2)
        panel.hlines(height, shown["q05"], shown["q95"], color=colour)
        panel.plot(shown["median"], height, "osD^"[index % 4], color=colour, label=label)
    if published:
        values = [published[name] for name in labels]
        panel.plot(values, rows, "x", color=style.INK, ms=7, mew=1.6, label="the paper")
    panel.axvline(0, color=style.GREY, linewidth=0.8, zorder=0)
    panel.set_yticks(rows, list(labels.values()))
    panel.set(ylim=(len(labels) - 0.4, -0.6), xlabel="Median and 90 % interval")
    style.legend(figure, [panel], columns=2 if len(summaries) > 3 else 3)
    return figure


def power(rates: pd.DataFrame, years: int) -> Figure:
    """How often the scan finds a threshold, by the series' length and the threshold's size."""
    figure, panel = style.single()
    for index, (size, rows) in enumerate(rates.groupby("size")):
        label = {0: "no threshold", 1: "the paper's"}.get(size, f"{size:g} times the paper's")
        colour = style.colour(index - 1) if size else style.GREY
        panel.plot(rows["years"], 100 * rows["detected"], "o-", color=colour, label=label)
    panel.axvline(years, color=style.INK, linestyle=":", linewidth=1)
    panel.annotate(" this series", (years, 104), fontsize=10, va="center")
    style.log_axis(panel, "x")
    panel.set(ylim=(0, 108), xlabel="Years in the series", ylabel="Threshold found (%)")
    style.legend(figure, [panel], columns=2)
    return figure
