"""Figures of the catch advice."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from helpers.inference.arrays import Array
from helpers.models import maturation
from helpers.models.advice import Projection, Rule
from helpers.models.advice.assessment import WITH_SCATTER
from helpers.plots import style
from helpers.plots.slider import Slider

MODELS = {
    "bifrost": "Bifrost",
    "bifrost_type2": "Bifrost, type II",
    "bifrost_type3": "Bifrost, type III",
    "type2": "type II per cod",
    "type3": "type III per cod",
    "temperature": "temperature per cod",
    "resampled": "Bifrost, resampled",
    "scatter": "Bifrost with scatter",
    "known_errors": "resampled with scatter",
    "none": "no predation",
}
SOURCES = {
    "survey": "survey",
    "cod": "cod numbers",
    "svalbard": "Svalbard share",
    "parameters": "parameters",
    "autumn": "autumn mortality",
    "all": "all together",
}
CURVES = {
    "bifrost": ("estimates", style.COD),
    "resampled": ("resampled", style.PLANKTON),
    "known_errors": ("+ scatter", style.WARM),
}
CATCH = "Catch (thousand tonnes)"
SPAWNING = "Stock on 1 April (thousand tonnes)"


def lengths(rows: pd.DataFrame, half_length_cm: float, steepness: float | None) -> Figure:
    """One survey's biomass by length, split into maturing and immature fish."""
    total = pd.Series(maturation.biomass_kt(rows)).groupby(rows["length_cm"].to_numpy()).sum()
    length = total.index.to_numpy()
    maturing = total * maturation.maturing_share(length, half_length_cm, steepness)
    width = 0.85 * (np.median(np.diff(length)) if len(length) > 1 else 1)
    figure, axes = style.single(2.5)
    axes.bar(length, maturing, width, color=style.CAPELIN, label="maturing")
    axes.bar(length, total - maturing, width, bottom=maturing, color="#bbbbbb", label="immature")
    axes.axvline(half_length_cm, color=style.INK, linewidth=1, linestyle="--", label="half mature")
    axes.set(xlabel="Length (cm)", ylabel="Thousand tonnes", ylim=(0, 1.05 * total.max() or 1))
    style.legend(figure, [axes])
    return figure


def fan(projection: Projection, catch_kt: float, rule: Rule) -> Figure:
    """The stock from October to April under a catch, beside its median with no catch."""
    tail = min(rule.risk, 1 - rule.risk)
    low, lower, median, upper, high = projection.fan(
        catch_kt, [tail, 0.25, 0.5, 0.75, 1 - tail]
    ).T.to_numpy()
    unfished = projection.fan(0, [0.5])
    figure, axes = style.single(3.2)
    months, wide = unfished.index, f"middle {100 * (1 - 2 * tail):g} %"
    axes.plot(months, median, color=style.INK, label="median")
    if catch_kt:
        axes.plot(unfished, ":", color=style.INK, label="median, no catch")
    style.band(axes, months, lower, upper, style.CAPELIN, alpha=0.55, label="middle 50 %")
    style.band(axes, months, low, high, style.CAPELIN, label=wide)
    _escapement(axes, rule, vertical=False)
    axes.set_xticks(range(7), ["1 Oct", "Nov", "Dec", "1 Jan", "Feb", "Mar", "1 Apr"])
    axes.set(ylabel="Maturing stock (thousand tonnes)", xlim=(0, 6), ylim=(0, None))
    style.legend(figure, [axes])
    return figure


def _escapement(axes: Axes, rule: Rule, vertical: bool) -> None:
    line = axes.axvline if vertical else axes.axhline
    line(rule.escapement_kt, color=style.WARM, linewidth=1.2, linestyle="--", label="escapement")


def trial_catches(projection: Projection, rule: Rule) -> Array:
    """Round catches from zero to well past the advice, with the advice among them."""
    far = projection.advice_kt(Rule(rule.escapement_kt, max(0.4, (1 + rule.risk) / 2)))
    far = max(far, int(np.median(projection.january_kt) / 4), 10)
    unit = 10 ** int(np.log10(far / 10))
    step = next(size * unit for size in (1, 2, 5) if far <= 30 * size * unit or size == 5)
    return np.union1d(np.arange(0.0, far + step, step), [projection.advice_kt(rule)])


def risk_curves(projections: Mapping[str, Projection], rule: Rule) -> Figure:
    """Risk against catch, as errors are added."""
    figure, axes = style.single()
    catches = trial_catches(projections["bifrost"], rule)
    for model, (label, colour) in CURVES.items():
        if projection := projections.get(model):
            risks = [100 * projection.risk(catch, rule.escapement_kt) for catch in catches]
            advice = projection.advice_kt(rule)
            point = advice, 100 * projection.risk(advice, rule.escapement_kt)
            axes.plot(catches, risks, color=colour, label=f"{label}: {advice}")
            axes.plot(*point, "o", color=colour, markersize=7, clip_on=False)
    axes.axhline(100 * rule.risk, color=style.INK, linewidth=1, linestyle="--", label="limit")
    axes.set(xlabel=CATCH, ylabel="Risk (%)", xlim=(0, None), ylim=(0, None))
    style.legend(figure, [axes], columns=2)
    return figure


def catch_slider(projections: Mapping[str, Projection], rule: Rule) -> Slider:
    """The distribution of the spawning stock as the catch changes, and the corner to stay under."""
    best = projections["bifrost"]
    catches = trial_catches(best, rule)
    top = max(np.quantile(best.spawning_kt(), 0.75), 1.5 * rule.escapement_kt, 1)
    # The escapement comes twice, so that the limit drops straight down there.
    stock = np.sort(np.append(np.linspace(0, top, 41), [rule.escapement_kt] * 2))
    corner = int(np.searchsorted(stock, rule.escapement_kt))
    limit = np.full(len(stock), np.nan)
    limit[: corner + 1], limit[corner + 1] = 100 * rule.risk, 0
    shown = [
        (name, colour, projections[m]) for m, (name, colour) in CURVES.items() if m in projections
    ]
    curves = {
        name: np.array([_percent_at_most(each.spawning_kt(catch), stock) for catch in catches])
        for name, _, each in shown
    }

    def verdict(name: str, risk: float) -> str:
        kept = "within" if risk <= rule.risk else "over"
        return f"{name.replace('+', 'with').capitalize()}: a risk of {100 * risk:.1f} %, {kept} the limit."

    return Slider(
        CATCH,
        catches,
        stock,
        curves | {"limit": np.tile(limit, (len(catches), 1))},
        SPAWNING,
        "Chance of this or less (%)",
        [
            " ".join(verdict(name, each.risk(catch, rule.escapement_kt)) for name, _, each in shown)
            for catch in catches
        ],
        [*(colour for _, colour, _ in shown), style.INK],
        start=int(np.searchsorted(catches, best.advice_kt(rule))),
    )


def _percent_at_most(values: Array, levels: Array) -> Array:
    return 100 * np.searchsorted(np.sort(values), levels, side="right") / len(values)


def sources(table: pd.DataFrame, rule: Rule) -> Figure:
    """The spread of the unfished spawning stock that each source of error causes alone."""
    figure, axes = style.single(2.4)
    names = table["source"].map(SOURCES)
    colours = [style.GREY if source == "all" else style.CAPELIN for source in table["source"]]
    axes.barh(names, table["high_kt"] - table["low_kt"], 0.6, table["low_kt"], color=colours)
    axes.plot(table["median_kt"], names, "|", color=style.INK, markersize=16, label="median")
    _escapement(axes, rule, vertical=True)
    axes.invert_yaxis()
    axes.use_sticky_edges = False
    axes.set(xlabel=SPAWNING, xlim=(0, None))
    style.legend(figure, [axes])
    return figure


def models(table: pd.DataFrame) -> Figure:
    """The advice under each consumption model."""
    figure, axes = style.single(0.6 + 0.28 * len(table))
    special = {"none": style.GREY} | dict.fromkeys(["resampled", *WITH_SCATTER], style.WARM)
    colours = [special.get(model, style.COD) for model in table["model"]]
    bars = axes.barh(table["model"].map(MODELS), table["advice_kt"], 0.65, color=colours)
    axes.bar_label(bars, fmt="{:.0f}", padding=3)
    axes.invert_yaxis()
    axes.set(xlabel="Advice (thousand tonnes)", xlim=(0, max(1.12 * table["advice_kt"].max(), 5)))
    return figure


def hindcast(table: pd.DataFrame) -> Figure:
    """This model's advice beside the official one, by year. A closure is a mark at zero."""
    figure, axes = style.single()
    year = table["year"]
    axes.bar(year, table["official_kt"], 0.8, color="#bbbbbb", label="official")
    axes.hlines(0 * year, year - 0.4, year + 0.4, color="#bbbbbb", linewidth=3, zorder=1)
    axes.plot(
        year, table["advice_kt"], "o", color=style.COD, markersize=7, label="at the estimates"
    )
    if {"known_errors_kt", "resampled_kt"} <= {*table}:
        ends = table["known_errors_kt"], table["resampled_kt"]
        axes.vlines(year, *ends, color=style.WARM, linewidth=2, label="with known errors")
        for end in ends:
            axes.plot(year, end, "_", color=style.WARM, markersize=9, markeredgewidth=2)
    top = max(
        table.filter(["official_kt", "advice_kt", "resampled_kt", "known_errors_kt"]).max().max(), 5
    )
    axes.set(
        xlabel="Fishing year", ylabel="Advice (thousand tonnes)", ylim=(-0.04 * top, 1.06 * top)
    )
    style.whole_numbers(axes, 8)
    style.legend(figure, [axes])
    return figure
