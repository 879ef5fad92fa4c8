"""Figures of diet: composition, the effects of covariates, and residuals."""

import math
import textwrap
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import ndtri

from helpers.inference.arrays import Array
from helpers.models.fjords import Survey
from helpers.plots import style

MOST_BARS = 30
MOST_SPECIES = 12
OTHER_PREY = (style.CAPELIN, style.COD, style.PLANKTON, style.SKY, style.WARM, "#999999")
SAMPLE = ["species", "area", "period"]


def short(label: str, width: int = 28) -> str:
    """A label cut to fit, in the middle, because names often differ at their ends."""
    half = width // 2
    return label if len(label) <= width else f"{label[: half - 1]}…{label[-half:]}"


def stratum_labels(rows: pd.DataFrame) -> list[str]:
    """The area of each row, with its period if there are several."""
    if rows.period.nunique() == 1:
        return [short(area) for area in rows.area]
    return [f"{short(a, 18)} {short(p, 12)}" for a, p in zip(rows.area, rows.period, strict=True)]


def composition(survey: Survey, diet: pd.DataFrame, truth: pd.DataFrame | None = None) -> Figure:
    """A stacked bar for each of the largest samples, and a thin one below it for the truth."""
    samples = diet.drop_duplicates(SAMPLE).assign(other=lambda d: d.species != survey.predator)
    samples = samples.sort_values(["other", "stomachs"], ascending=[True, False]).head(MOST_BARS)
    samples = samples.sort_values(["other", *SAMPLE], ignore_index=True)
    rank = (diet.share * diet.stomachs).groupby(diet.prey_group).sum().drop(survey.prey)
    others = list(rank.sort_values(ascending=False, kind="stable").index)
    named = [survey.prey, *others[: len(OTHER_PREY)]]
    palette = list(OTHER_PREY)
    if "capelin" in named[1:]:  # it keeps the colour that it has throughout the book
        palette.insert(named.index("capelin") - 1, palette.pop(0))
    y = samples.index.to_numpy() + 1.1 * (samples.species != samples.species.shift()).cumsum()

    figure, axes = style.single(height=0.24 * (y.max() + 1) + 0.7)
    bars = [(diet, y, 0.75)] if truth is None else [(diet, y - 0.12, 0.5), (truth, y + 0.27, 0.18)]
    for table, level, height in bars:
        shares = table.pivot(index=SAMPLE, columns="prey_group", values="share")
        shares = 100 * shares.reindex(pd.MultiIndex.from_frame(samples[SAMPLE])).fillna(0)
        parts = [(short(group, 20), shares[group]) for group in named]
        if len(others) > len(OTHER_PREY):
            parts.append(("all the rest", shares.drop(columns=named).sum(axis=1)))
        left, handles = np.zeros(len(samples)), []
        for (_, width), colour in zip(parts, (style.SHRIMP, *palette, "#DDDDDD"), strict=False):
            handles.append(axes.barh(level, width, height, left, color=colour)[0])
            left += width.to_numpy()
    for level, count in zip(y, samples.stomachs, strict=True):
        axes.text(101, level, f"{count:,}", va="center", fontsize=9, color=style.GREY)
    for row in samples.drop_duplicates("species").index:
        axes.text(0, y[row] - 0.6, short(samples.species[row]), weight="bold", va="bottom")
    axes.set_yticks(y, stratum_labels(samples))
    axes.set(xlim=(0, 100), ylim=(y.max() + 0.7, -0.5), xlabel="Share of stomach weight (%)")
    axes.tick_params(axis="y", length=0)
    axes.spines.left.set_visible(False)
    figure.legend(handles, [name for name, _ in parts], loc="outside upper center", ncols=3)
    return figure


def effects(
    survey: Survey,
    table: pd.DataFrame,
    truth: pd.Series | None = None,
    units: tuple[str, str] = ("kg/nmi", "kg/nmi"),
) -> Figure:
    """A panel for each covariate of one stomach model, with the species last.

    ``units`` are those of the densities of the prey and the predator.
    """
    prey = short(survey.prey, 16)
    occurrence = table.response.iloc[0] == "occurrence"
    scale = 100 if occurrence else 1
    titles = {
        "depth_m": "Bottom depth (m)",
        "length_cm": "Predator length (cm)",
        "prey_density": f"Density of {prey} ({units[0]})",
        "predator_density": f"Density of {short(survey.predator, 16)} ({units[1]})",
    }
    if 1 == (table.covariate == "species").sum() < len(table):  # one species compares with none
        table = table[table.covariate != "species"]
    figure, panels = style.panels(table.covariate.nunique(), height=2.4)
    for axes, (covariate, rows) in zip(panels, table.groupby("covariate", sort=False), strict=True):
        if covariate == "species":
            rows = rows.sort_values("mean", ascending=False).head(MOST_SPECIES)
        mean, low, high = (
            scale * rows[column].to_numpy(float) for column in ("mean", "low", "high")
        )
        true = None if truth is None else scale * truth[rows.index]
        if covariate == "species":
            x = np.arange(len(rows))
            axes.errorbar(x, mean, [mean - low, high - mean], fmt="o", color=style.SHRIMP)
            names = [short(name, 14) for name in rows.value]
            axes.set_xticks(x, names, rotation=40, ha="right", rotation_mode="anchor")
            axes.set_xlim(-0.5, len(rows) - 0.5)
            if true is not None:
                axes.plot(x + 0.2, true, "x", color=style.INK)
        else:
            x = rows.value.to_numpy(float)
            style.band(axes, x, low, high, style.SHRIMP)
            axes.plot(x, mean, color=style.SHRIMP, label="Estimate and 95 % interval")
            if true is not None:
                axes.plot(x, true, "--", color=style.INK, linewidth=1.3, label="Truth")
            axes.set_xlabel(textwrap.fill(titles[str(covariate)], 30))
        axes.set_ylim(bottom=0)
    figure.supylabel(
        f"Stomachs with {prey} (%)" if occurrence else f"Weight of {prey} (g a stomach)"
    )
    if (table.covariate != "species").any():
        style.legend(figure, panels)
    return figure


def residuals(by_model: Mapping[str, Array]) -> Figure:
    """Sorted quantile residuals against the normal's quantiles, a panel for each model."""
    figure, panels = style.panels(len(by_model), height=2.4, sharex=True, sharey=True)
    for axes, (name, values) in zip(panels, by_model.items(), strict=True):
        expected = ndtri((np.arange(len(values)) + 0.5) / len(values))
        edge = math.ceil(expected[-1])
        axes.plot([-edge, edge], [-edge, edge], color=style.GREY, linewidth=1)
        axes.plot(expected, np.sort(values), ".", color=style.COD, markersize=3)
        axes.set_title(name.replace("_", " ").capitalize())
    figure.supxlabel("Quantile of the standard normal")
    figure.supylabel("Quantile residual")
    return figure
