"""Figures of functional responses, with a panel for each predator age."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from helpers.models.response import Response, ResponseFit
from helpers.plots import style
from helpers.plots.slider import Slider

NAMES = {
    "type1": "type I",
    "type2": "type II",
    "type3": "type III",
    "power": "power law",
    "ratio": "ratio-dependent",
    "temperature": "with temperature",
}
_LINES = {
    "type1": (style.GREY, ":"),
    "type2": (style.COD, "-"),
    "type3": (style.PLANKTON, "--"),
    "power": (style.SHRIMP, "-."),
}


@dataclass(frozen=True)
class Labels:
    """Axis labels. A user's table has its own species and units."""

    prey: str = "Prey biomass (units of the table)"
    eaten: str = "Eaten per predator (units of the table)"

    @classmethod
    def of(cls, book_data: bool) -> "Labels":
        """The labels for the book's data, or for a user's."""
        if not book_data:
            return cls()
        return cls("Maturing capelin (thousand tonnes)", "Capelin eaten per cod (kg)")


def by_age(
    ages: Iterable[int],
    draw: Callable[[Axes, int], None],
    x_label: str,
    y_label: str,
    **options: bool,
) -> Figure:
    """A panel for each age, with shared axis labels and one legend."""
    chosen = list(ages)
    figure, panels = style.panels(len(chosen), height=2.2 if len(chosen) > 1 else 3, **options)
    for axes, age in zip(panels, chosen, strict=True):
        axes.set_title(f"Age {age}" if any(chosen) else "")
        draw(axes, age)
        axes.minorticks_off()  # on a log axis they are a quarter of the time to draw
    figure.supxlabel(x_label)
    figure.supylabel(y_label)
    if any(axes.get_legend_handles_labels()[0] for axes in panels):
        style.legend(figure, panels)
    return figure


def points(axes: Axes, x: pd.Series, y: pd.Series, fitted: pd.Series) -> None:
    """Observations: filled in the years that were fitted, and hollow in the later ones."""
    axes.plot(x[fitted], y[fitted], "o", color=style.INK, markersize=3.5, label="fitted years")
    if not fitted.all():
        axes.plot(x[~fitted], y[~fitted], "o", color=style.WARM, mfc="white", label="later years")


def series(table: pd.DataFrame, labels: Labels) -> Figure:
    """Consumption at each age above the prey biomass, by year."""
    figure, (top, bottom) = style.panels(2, columns=1, height=2.1, sharex=True)
    years = range(table["year"].min(), table["year"].max() + 1)  # so that a gap breaks the line
    ages = table.groupby("age")
    for shade, (age, rows) in zip(style.shades(ages.ngroups), ages, strict=True):
        filled = rows.set_index("year").reindex(years)
        top.plot(years, filled["consumption"], ".-", color=shade, label=f"age {age}")
        bottom.plot(years, filled["prey_biomass"], ".-", color=style.CAPELIN)
    top.set_title(labels.eaten)
    bottom.set(title=labels.prey, xlabel="Year")
    for axes in (top, bottom):
        style.log_axis(axes)
    style.whole_numbers(bottom, 8)
    if table["age"].any():
        style.legend(figure, [top], columns=4)
    return figure


def shapes() -> Figure:
    """Holling's three types and a power law, on axes without units."""
    figure, axes = style.single(2.5)
    prey = np.linspace(0, 5, 200)
    curves = {"type1": Response(0.3), "type2": Response(1, 1), "type3": Response(1, 1, exponent=2)}
    for model, curve in (curves | {"power": Response(0.5, exponent=0.5)}).items():
        colour, dashes = _LINES[model]
        axes.plot(prey, curve.consumption(prey), dashes, color=colour)
        axes.annotate(NAMES[model], (5.08, float(curve.consumption(5))), color=colour, va="center")
    axes.set(xlim=(0, 6), ylim=(0, None))
    axes.set(
        xlabel="Prey (multiples of the half-saturation biomass)", ylabel="Eaten (share of 1/h)"
    )
    return figure


def curves(
    fits: Mapping[int, Mapping[str, ResponseFit]], table: pd.DataFrame, until: int, labels: Labels
) -> Figure:
    """The fitted types over the observations, on logarithmic axes."""

    def draw(axes: Axes, age: int) -> None:
        rows = table[table["age"] == age]
        prey = np.geomspace(rows["prey_biomass"].min() / 1.2, rows["prey_biomass"].max() * 1.2)
        for model, (colour, dashes) in _LINES.items():
            if model in fits[age]:
                eaten = fits[age][model].response.consumption(prey)
                axes.plot(prey, eaten, dashes, color=colour, label=NAMES[model])
        points(axes, rows["prey_biomass"], rows["consumption"], rows["year"] <= until)
        style.log_axis(axes, "x")
        style.log_axis(axes, "y")

    return by_age(fits, draw, labels.prey, labels.eaten)


def residuals(fits: Mapping[int, ResponseFit], table: pd.DataFrame, until: int) -> Figure:
    """Log residuals by year."""

    def draw(axes: Axes, age: int) -> None:
        rows = table[table["age"] == age]
        errors = pd.Series(fits[age].residuals(rows), rows.index)
        axes.axhline(0, color=style.GREY, linewidth=0.8)
        axes.vlines(rows["year"], 0, errors, color=style.GREY, linewidth=0.8)
        points(axes, rows["year"], errors, rows["year"] <= until)
        style.whole_numbers(axes, 4)

    return by_age(fits, draw, "Year", "ln(observed / predicted)", sharey=True)


def envelopes(
    bands: pd.DataFrame, until: int, labels: Labels, wider: pd.DataFrame | None = None
) -> Figure:
    """Predictions and their envelope over the observations, by year."""

    def draw(axes: Axes, age: int) -> None:
        rows = bands[bands["age"] == age]
        if wider is not None:
            outer = wider[wider["age"] == age]
            style.band(
                axes,
                outer["year"],
                outer["low"],
                outer["high"],
                style.COD,
                alpha=0.1,
                label="with scatter",
            )
        style.band(axes, rows["year"], rows["low"], rows["high"], style.COD, label="95 % envelope")
        axes.plot(
            rows["year"],
            rows["predicted"].where(rows["predicted"] > 0),
            color=style.COD,
            linewidth=1.3,
            label="predicted",
        )
        points(axes, rows["year"], rows["consumption"], rows["year"] <= until)
        style.log_axis(axes)
        style.whole_numbers(axes, 4)

    return by_age(bands["age"].unique(), draw, "Year", labels.eaten)


def handling_slider(fitted: Response, rows: pd.DataFrame, labels: Labels) -> Slider:
    """The type II curve as its handling time changes, beside the fitted one."""
    prey = np.linspace(0, rows["prey_biomass"].max(), 80)
    values = fitted.handling * np.geomspace(0.25, 4, 21)
    moved = np.array([Response(fitted.attack, value).consumption(prey) for value in values])
    return Slider(
        "Handling time h",
        values,
        prey,
        {"your h": moved, "the fitted h": np.tile(fitted.consumption(prey), (len(values), 1))},
        labels.prey,
        labels.eaten,
        [
            f"The ceiling is {1 / h:.3g}, and half of it is reached "
            f"at a prey biomass of {1 / (fitted.attack * h):,.4g}."
            for h in values
        ],
        (style.COD, style.GREY),
        start=13,
    )
