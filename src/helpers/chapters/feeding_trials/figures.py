"""Figures of feeding trials, with a panel for each group."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from helpers.inference.arrays import Array
from helpers.inference.resampling import Resamples
from helpers.models import feeding
from helpers.plots import style

OFFERED = "Prey offered"


def _by_group(table: pd.DataFrame, draw: Callable[[Axes, str], None], y_label: str) -> Figure:
    groups = sorted(table["group"].unique())
    figure, panels = style.panels(len(groups), height=2.6, sharey=True)
    for axes, group in zip(panels, groups, strict=True):
        draw(axes, group)
        axes.set_title(group if len(group) <= 28 else f"{group[:14]}…{group[-13:]}")
        if table["density"].max() > 100 * table["density"].min():
            style.log_axis(axes, "x")
    panels[0].set_ylim(bottom=-0.04 * panels[0].get_ylim()[1])
    figure.supxlabel(OFFERED)
    figure.supylabel(y_label)
    style.legend(figure, panels)
    return figure


def _trials(axes: Axes, x: pd.Series, y: pd.Series) -> None:
    """A dot for each outcome, whose area is the number of trials that had it."""
    repeats = pd.DataFrame({"x": x, "y": y}).value_counts(sort=False).reset_index()
    areas = repeats["count"] * min(12, 150 / repeats["count"].max())
    axes.scatter(repeats["x"], repeats["y"], areas, style.GREY, alpha=0.55, linewidths=0)


def shares(table: pd.DataFrame) -> Figure:
    """The number eaten for each prey offered, in each trial and on average."""

    def draw(axes: Axes, group: str) -> None:
        rows = table[table["group"] == group]
        share = rows["eaten"] / rows["density"]
        _trials(axes, rows["density"], share)
        axes.plot(share.groupby(rows["density"]).mean(), ".-", color=style.COD, label="mean")

    return _by_group(table, draw, "Eaten per prey offered")


def depletion() -> Figure:
    """The same predator with and without replacement."""
    figure, axes = style.single(2.7)
    prey = np.linspace(0.01, 30, 150)
    axes.plot([0, 9], [0, 9], ":", color=style.GREY, label="all are eaten")
    axes.plot(
        prey, feeding.eaten(prey, 2.5, 0.1, replaced=True), "--", color=style.WARM, label="replaced"
    )
    axes.plot(prey, feeding.eaten(prey, 2.5, 0.1), color=style.COD, label="not replaced")
    axes.set(xlabel=OFFERED, ylabel="Prey eaten", xlim=(0, 30), ylim=(0, None))
    style.legend(figure, [axes])
    return figure


def curves(
    table: pd.DataFrame,
    type2: Mapping[str, feeding.TrialFit],
    flexible: Mapping[str, feeding.TrialFit],
    prey: Array,
    bands: Mapping[str, Resamples],
) -> Figure:
    """The fitted curves over the trials, with type II's bootstrap band."""

    def draw(axes: Axes, group: str) -> None:
        rows = table[table["group"] == group]
        _trials(axes, rows["density"], rows["eaten"])
        seen = prey <= rows["density"].max() * 1.0001
        low, high = bands[group].quantiles(0.025, 0.975)[:, seen]
        style.band(axes, prey[seen], low, high, style.COD, label="95 % band")
        axes.plot(prey[seen], type2[group].predict(prey[seen]), color=style.COD, label="type II")
        axes.plot(
            prey[seen],
            flexible[group].predict(prey[seen]),
            "--",
            color=style.WARM,
            label="flexible",
        )

    return _by_group(table[table["group"].isin(list(type2))], draw, "Prey eaten")
