"""Figures of consumption: densities, the length-weight curve, and the estimates."""

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from helpers.chapters.fjord_diet.figures import short, stratum_labels
from helpers.models.fjords import Consumption, LengthWeight, Survey
from helpers.plots import style

STRATUM = ["area", "period"]
MOST_ROWS = 24
Series = tuple[pd.DataFrame, str, str]  # rows of a summary, a label and a colour


def _rows(strata: pd.DataFrame, count: int = 1, lines: int = 3) -> tuple[Figure, list[Axes]]:
    """Panels side by side, with a labelled row for each stratum."""
    height = 0.9 + min(0.16 * lines + 0.1, 9 / len(strata)) * len(strata)
    figure, panels = style.panels(count, height=height, sharey=True)
    labels = [label.replace(" ", "\n", label.count(" ") == 1) for label in stratum_labels(strata)]
    panels[0].set_yticks(range(len(strata)), labels)
    panels[0].set_ylim(len(strata) - 0.5, -0.5)
    for axes in panels:
        axes.tick_params(axis="y", length=0)
        for line in np.arange(len(strata) - 1) + 0.5:
            axes.axhline(line, color="#DDDDDD", linewidth=0.8)
    return figure, panels


def _strata(table: pd.DataFrame) -> pd.DataFrame:
    return table[STRATUM].drop_duplicates().sort_values(STRATUM).head(MOST_ROWS)


def cut_note(table: pd.DataFrame) -> str:
    """A sentence for the caption, if a figure of this table leaves strata out."""
    cut = len(table.drop_duplicates(STRATUM)) > MOST_ROWS
    return f" Only the first {MOST_ROWS} strata are drawn; the tables have them all." * cut


def _offsets(count: int) -> np.ndarray:
    return (np.arange(count) - (count - 1) / 2) * 0.8 / count


def _intervals(
    axes: Axes, strata: pd.DataFrame, series: list[Series], truth: pd.DataFrame | None
) -> None:
    """Medians and 95 % intervals on a log axis, where a zero cannot be drawn."""
    drawn = False
    for offset, (rows, label, colour) in zip(_offsets(len(series)), series, strict=True):
        quantity = rows.quantity.iloc[0]
        rows, y = strata.merge(rows, how="left"), np.arange(len(strata)) + offset
        values = rows[["median", "q025", "q975"]].where(lambda numbers: numbers > 0)
        drawn |= bool(values.notna().any(axis=None))
        axes.hlines(y, values.q025, values.q975, color=colour, linewidth=2.5)
        axes.plot(values["median"], y, "o", color=colour, markersize=6, label=label)
        if truth is not None:
            true = strata.merge(truth, how="left")[quantity]
            axes.plot(true, y, "x", color=style.INK, markersize=6, label="Truth")
    if drawn:
        axes.set_xscale("log")
        style.log_axis(axes, "x")
        low, high = axes.get_xlim()
        if high < 5 * low:
            axes.xaxis.set_major_locator(ticker.MaxNLocator(3))
        if high > 10_000:  # as 200 k and 1.5 M, which fit a narrow panel
            axes.xaxis.set_major_formatter(ticker.EngFormatter())


def _of(summary: pd.DataFrame, quantity: str) -> pd.DataFrame:
    return summary[summary.quantity == quantity]


def densities(survey: Survey, maps: pd.DataFrame, truth: pd.DataFrame | None = None) -> Figure:
    """Box plots of the predicted densities over the cells of each stratum."""
    strata = _strata(maps)
    figure, (axes,) = _rows(strata)
    kinds = {
        "prey": (f"Prey: {short(survey.prey, 20)}", style.SHRIMP),
        "predator": (f"Predator: {short(survey.predator, 20)}", style.COD),
        "all_predators": ("All predators", style.PLANKTON),
    }
    kinds = {column: kind for column, kind in kinds.items() if column in maps}
    for offset, (column, (label, colour)) in zip(_offsets(len(kinds)), kinds.items(), strict=True):
        cells = maps[maps[column] > 0]
        spread = cells.groupby(STRATUM)[column].quantile([0.025, 0.25, 0.5, 0.75, 0.975]).unstack()
        q, y = strata.join(spread, on=STRATUM), np.arange(len(strata)) + offset
        axes.hlines(y, q[0.025], q[0.975], color=colour, linewidth=1.2)
        axes.hlines(y, q[0.25], q[0.75], color=colour, linewidth=8, label=label)
        axes.plot(q[0.5], y, "o", color=colour, markerfacecolor="white", markersize=6)
        if truth is not None:
            true = truth.loc[cells.index].groupby(STRATUM)[column].median()
            axes.plot(strata.join(true, on=STRATUM)[column], y, "x", color=style.INK,
                      label="True median")  # fmt: skip
    axes.set_xscale("log")
    style.log_axis(axes, "x")
    axes.set_xlabel("Predicted density (kg/nmi)")
    style.legend(figure, [axes], columns=2)
    return figure


def length_weight(survey: Survey, curve: LengthWeight, true_a: float | None = None) -> Figure:
    """The weighed fish and the curve; ``true_a`` draws a true curve a·L³ beside it."""
    figure, axes = style.single(height=2.8)
    fish = survey.predator_fish
    length = np.geomspace(0.95 * fish.length_cm.min(), 1.05 * fish.length_cm.max())
    if curve.weighed:
        axes.plot(fish.length_cm, fish.weight_g, ".", color=style.SKY, alpha=0.4, label="Fish")
    label = "Fitted mean" if curve.weighed else "Published curve for cod"
    axes.plot(length, curve.mean_weight(length), color=style.COD, label=label)
    if true_a is not None:
        axes.plot(length, true_a * length**3, "--", color=style.INK, linewidth=1.2, label="Truth")
    axes.set(xlabel="Length (cm)", ylabel="Weight (g)", xscale="log", yscale="log")
    style.log_axis(axes, "x")
    style.log_axis(axes)
    axes.legend()
    return figure


def estimates(survey: Survey, result: Consumption, truth: pd.DataFrame | None = None) -> Figure:
    """Consumption beside the two biomasses, and as a ratio to each."""
    summary = result.summary()
    strata = _strata(summary)
    figure, (left, right) = _rows(strata, 2)
    prey = f"Prey: {short(survey.prey, 20)}", style.SHRIMP
    predator = f"Predator: {short(survey.predator, 20)}", style.COD
    tonnes = [
        (_of(summary, "consumption_tonnes"), "Prey eaten", style.WARM),
        (_of(summary, "prey_tonnes"), *prey),
        (_of(summary, "predator_tonnes"), *predator),
    ]
    ratios = [
        (_of(summary, "per_prey_biomass"), *prey),
        (_of(summary, "per_predator_biomass"), *predator),
    ]
    _intervals(left, strata, tonnes, truth)
    _intervals(right, strata, ratios, truth)
    left.set(title="Eaten, and biomass", xlabel="Tonnes")
    right.set(title="Eaten ÷ biomass", xlabel="Ratio")
    style.legend(figure, [left], columns=2)
    return figure


def joint_and_independent(result: Consumption, truth: pd.DataFrame | None = None) -> Figure:
    """The intervals from joint draws above those from independent cells."""
    joint, independent = result.summary(), result.summary(independent=True)
    strata = _strata(joint)
    figure, panels = _rows(strata, 2, lines=2)
    titles = {"predator_tonnes": "Predator biomass", "consumption_tonnes": "Prey eaten"}
    for axes, (quantity, title) in zip(panels, titles.items(), strict=True):
        series = [
            (_of(joint, quantity), "Joint draws", style.WARM),
            (_of(independent, quantity), "Independent cells", style.GREY),
        ]
        _intervals(axes, strata, series, truth)
        axes.set(title=title, xlabel="Tonnes")
    style.legend(figure, panels)
    return figure


def real_and_simulated(real: pd.DataFrame, simulated: pd.DataFrame) -> Figure:
    """Each haul's density of cod against its depth, a panel for each fjord."""
    areas = sorted(set(real.area))
    figure, panels = style.panels(len(areas), columns=3, height=2.7, sharex=True, sharey=True)
    layers = (simulated, "Simulated hauls", "x", "#AAAAAA"), (real, "Real hauls", "o", style.COD)
    for axes, area in zip(panels, areas, strict=True):
        for hauls, label, marker, colour in layers:
            rows = hauls[(hauls.area == area) & (hauls.kg_km2 > 0)]
            axes.plot(rows.depth_m, rows.kg_km2, marker, color=colour, markersize=3.5, label=label)
        axes.set(title=area, yscale="log")
    style.log_axis(panels[0])
    panels[0].set_ylabel("Density of cod (kg/km²)")
    figure.supxlabel("Bottom depth (m)")
    style.legend(figure, panels)
    return figure
