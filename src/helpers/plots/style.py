"""The book's look: colours, sizes and the few things that every figure does."""

import math
from collections.abc import Sequence
from typing import Any, Literal

import matplotlib as mpl
from matplotlib import rcsetup, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
COD = "#0072B2"
CAPELIN = "#E69F00"
SHRIMP = "#CC79A7"
PLANKTON = "#009E73"
WARM = "#D55E00"
SKY = "#56B4E9"
INK = "#222222"
GREY = "#808080"
SERIES = (COD, WARM, PLANKTON, SHRIMP, CAPELIN, SKY, INK, GREY)

WIDTH_INCHES = 6.2  # narrow, so that 11-point text is still legible on a phone

_SETTINGS: Any = {
    "font.size": 11,
    "axes.titlesize": 11,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "figure.labelsize": 11,
    "legend.fontsize": 10,
    "legend.frameon": False,
    "xtick.labelsize": 10,
    "ytick.labelsize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": rcsetup.cycler(color=SERIES),
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 8),
    "lines.linewidth": 1.8,
    "lines.markersize": 4.5,
    "figure.facecolor": "white",  # opaque, so that it reads the same in the dark theme
    "text.parse_math": False,  # a user's label with dollar signs stays as typed
}


def panels(
    count: int, *, columns: int = 2, height: float = 2.3, sharex: bool = False, sharey: bool = False
) -> tuple[Figure, list[Axes]]:
    """A figure with ``count`` panels, each ``height`` inches tall."""
    mpl.rcParams.update(_SETTINGS)
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(WIDTH_INCHES, rows * height + 0.6), layout="constrained")
    axes = list(figure.subplots(rows, columns, sharex=sharex, sharey=sharey, squeeze=False).flat)
    for index in range(count, len(axes)):
        axes[index].remove()
        axes[index - columns].tick_params(labelbottom=True)
    return figure, axes[:count]


def single(height: float = 3.0) -> tuple[Figure, Axes]:
    """A figure with one panel."""
    figure, (axes,) = panels(1, height=height)
    return figure, axes


def colour(index: int) -> str:
    """The colour of a series that is not a species."""
    return SERIES[index % len(SERIES)]


def band(
    axes: Axes, x: ArrayLike, low: ArrayLike, high: ArrayLike, color: str, **options: Any
) -> None:
    """Uncertainty, as a translucent band."""
    axes.fill_between(x, low, high, color=color, linewidth=0, **{"alpha": 0.22, **options})


def log_axis(axes: Axes, which: Literal["x", "y"] = "y") -> None:
    """A logarithmic axis with plain numbers. Call it after drawing; mathtext is switched off."""
    (axes.set_xscale if which == "x" else axes.set_yscale)("log")
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = sorted(axis.get_view_interval())
    decades = math.log10(high / low)
    if decades < 0.7:
        axis.set_major_locator(ticker.MaxNLocator(4))
    else:
        steps = (1, 2, 5) if decades < 1.4 else (1, 3) if decades < 2.2 else (1,)
        axis.set_major_locator(ticker.LogLocator(subs=steps, numticks=6))
    axis.set_major_formatter(
        lambda value, _: f"{value:,.0f}" if 1e3 <= value < 1e7 else f"{value:g}"
    )
    axis.set_minor_locator(ticker.NullLocator())


def whole_numbers(axes: Axes, ticks: int = 5) -> None:
    """Only whole numbers, such as years or ages, on the x axis."""
    axes.xaxis.set_major_locator(
        ticker.MaxNLocator(ticks, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
    )


def legend(figure: Figure, axes: Sequence[Axes], columns: int = 3) -> None:
    """One legend above the panels, with each label once."""
    entries = {
        label: handle
        for panel in axes
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=columns)


def shades(count: int) -> list[Any]:
    """Colours from light to dark, for ordered groups of cod such as ages."""
    return [mpl.colormaps["Blues"](0.4 + 0.6 * (index + 1) / count) for index in range(count)]
