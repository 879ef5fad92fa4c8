"""Figures on the fit of the delay model, with a panel for each age."""

from collections.abc import Collection, Iterator, Mapping
from typing import TypeVar

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from helpers.inference.arrays import Array
from helpers.models.delay import DelayCurve, DelayFit, Forecast
from helpers.plots import style

Item = TypeVar("Item")
RIVALS = "Other delays that fit"
TERMS = {
    "a": "prey growth",
    "b": "predation",
    "c": "predator loss",
    "e": "prey crowding",
    "h": "predator crowding",
    "x0": "first prey",
    "tau": "delay",
}


def _title(age: int, ages: Collection[int]) -> str:
    return f"Age {age}" if age or len(ages) > 1 else ""  # a table without ages has only age 0


def _by_age(
    items: Mapping[int, Item], label: str, sharex: bool = True
) -> tuple[Figure, Iterator[tuple[Axes, Item]]]:
    columns, height = (1 if len(items) <= 3 else 2), (2.6 if len(items) == 1 else 1.6)
    figure, axes = style.panels(len(items), columns=columns, height=height, sharex=sharex)
    for panel, age in zip(axes, items, strict=True):
        panel.set_title(_title(age, items))
        style.whole_numbers(panel, 8 // columns)
    figure.supylabel(label)
    return figure, zip(axes, items.values(), strict=True)


def _fine(first: float, last: float) -> Array:
    return np.linspace(first, last, 25 * int(last - first) + 1)


def _observed(axes: Axes, years: Array, biomass: Array) -> None:
    axes.plot(years, biomass, "o", color=style.INK, markersize=3.5, label="Observed", zorder=4)


def _finish(figure: Figure, columns: int = 3, bottom: float | None = 0) -> Figure:
    for axes in figure.axes:
        axes.set_ylim(bottom=bottom)
    style.legend(figure, figure.axes, columns)
    return figure


def series(biomass: pd.DataFrame, label: str) -> Figure:
    """The observed series; the line breaks at a missing year."""
    figure, panels = _by_age(dict(list(biomass.groupby("age"))), label)
    for axes, rows in panels:
        years = np.arange(rows["year"].min(), rows["year"].max() + 1)
        axes.plot(rows.set_index("year")["biomass"].reindex(years), "o-", color=style.CAPELIN)
        axes.set_ylim(bottom=0)
    return figure


def curves(named: Mapping[int, Mapping[str, DelayCurve]], label: str) -> Figure:
    """Several named curves over the same observations, the first one in bold."""
    figure, panels = _by_age(named, label)
    looks = ((style.CAPELIN, "-", 2.4), (style.COD, "--", 1.2), (style.SHRIMP, ":", 1.6))
    for axes, group in panels:
        for (name, curve), (colour, line, width) in zip(group.items(), looks, strict=False):
            years = _fine(*curve.years[[0, -1]])
            predator = curve.predict(years).predator
            axes.plot(years, predator, line, color=colour, linewidth=width, label=name)
        _observed(axes, curve.years, curve.observed)
    return _finish(figure, 4)


def fits(found: Mapping[int, DelayFit], label: str) -> Figure:
    """The best curve, in the band of those that fit as well."""
    figure, panels = _by_age(found, label)
    for axes, fit in panels:
        years = _fine(*fit.years[[0, -1]])
        paths = np.array([curve.predict(years).predator for curve in fit.rivals])
        axes.plot(years, paths[0], color=style.CAPELIN, label="Best fit")
        style.band(axes, years, paths.min(0), paths.max(0), style.CAPELIN, alpha=0.3, label=RIVALS)
        _observed(axes, fit.years, fit.observed)
    return _finish(figure)


def profiles(found: Mapping[int, DelayFit]) -> Figure:
    """The least sum of squares at each delay, over that of the best fit."""
    figure, panels = _by_age(found, "Sum of squares / the best")
    for axes, fit in panels:
        delays = np.array([curve.model.tau for curve in fit.profile])
        ratio = np.array([curve.sse for curve in fit.profile]) / fit.sse
        cycles = np.array([curve.model.regime == "unstable" for curve in fit.profile])
        limit = fit.sse_limit / fit.sse
        style.band(axes, delays, 1, limit, style.GREY, alpha=0.15, label="As good as the best")
        axes.plot(delays, ratio, color=style.GREY, linewidth=1)
        axes.plot(delays[~cycles], ratio[~cycles], "o", color=style.COD, label="Stable")
        axes.plot(delays[cycles], ratio[cycles], "^", color=style.WARM, label="Cycles")
        axes.plot(fit.model.tau, 1, "*", color=style.INK, markersize=11, label="Best")
        if ratio[-1] <= limit:
            axes.annotate(
                "→", (delays[-1], ratio[-1]), (5, 0), textcoords="offset points", va="center"
            )
        top = max(min(ratio.max(), 3 * limit), limit)
        axes.set_ylim(1 - 0.12 * (top - 1), top + 0.08 * (top - 1))
        axes.locator_params(axis="x", integer=False)
    figure.supxlabel("Delay τ (years)")
    return _finish(figure, 4, None)


def intervals(found: Mapping[int, DelayFit]) -> Figure:
    """Each rate's interval inside the range that was searched, with an arrow at an open end."""
    figure, axes = style.panels(6, height=0.75 + 0.2 * len(found), sharey=True)
    rows = [_title(age, found) for age in found]
    for panel, name in zip(axes, TERMS, strict=False):
        ends = pd.DataFrame([fit.intervals.loc[name] for fit in found.values()])
        panel.hlines(rows, ends["search_low"], ends["search_high"], "0.87", lw=8, label="Searched")
        panel.hlines(rows, ends["low"], ends["high"], style.COD, lw=3, label="As good as the best")
        panel.plot(ends["estimate"], rows, "o", color=style.INK, label="Best", zorder=3)
        for end, arrow in ("low", "<"), ("high", ">"):
            cut_short = ends[end].where(ends[end] == ends[f"search_{end}"])
            panel.plot(cut_short, rows, arrow, color=style.COD, markersize=8)
        panel.set(title=TERMS[name].capitalize(), ylim=(len(rows) - 0.5, -0.5))
        style.log_axis(panel, "x")
    style.legend(figure, axes)
    return figure


def forecasts(found: Mapping[int, Forecast], label: str) -> Figure:
    """Each curve run on into the years held out, beside the two naive forecasts."""
    figure, panels = _by_age(found, label)
    for axes, forecast in panels:
        curve, ahead = forecast.curve, forecast.years
        years = _fine(curve.years[0], ahead[-1])
        span = [curve.years[-1] + 0.5, ahead[-1] + 0.5]
        axes.axvspan(span[0], span[1], color="0.93", label="Held out")
        axes.plot(years, curve.predict(years).predator, color=style.CAPELIN, label="Model")
        axes.plot(span, [curve.observed[-1]] * 2, "--", color=style.COD, label="Last value")
        axes.plot(span, [curve.observed.mean()] * 2, ":", color=style.SHRIMP, label="Mean")
        _observed(axes, np.append(curve.years, ahead), np.append(curve.observed, forecast.observed))
    return _finish(figure)


def hidden_prey(found: Mapping[int, DelayFit], index: pd.DataFrame | None) -> Figure:
    """The prey that each fit implies, beside a measured index, both as z-scores."""
    figure, panels = _by_age(found, "Prey (z-score)")
    for axes, fit in panels:
        years, whole = _fine(*fit.years[[0, -1]]), np.arange(fit.years[0], fit.years[-1] + 1)
        if index is not None:
            measured = index.set_index("year")["index"].reindex(whole).dropna()
            if measured.nunique() > 1:
                whole = measured.index.to_numpy()
                scores = (measured - measured.mean()) / measured.std(ddof=0)
                axes.plot(scores, "o", color=style.INK, markersize=3.5, label="Measured", zorder=4)
        paths = np.array([_scores(curve, years, whole) for curve in fit.rivals])
        axes.plot(years, paths[0], color=style.PLANKTON, label="Hidden prey")
        style.band(axes, years, paths.min(0), paths.max(0), style.PLANKTON, label=RIVALS)
    return _finish(figure, bottom=None)


def _scores(curve: DelayCurve, years: Array, basis: Array) -> Array:
    prey = curve.predict(basis).prey
    return (curve.predict(years).prey - prey.mean()) / (prey.std() or 1)
