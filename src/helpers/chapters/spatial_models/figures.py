"""Figures of a spatial model: its data, mesh, effects, maps and residuals."""

import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation
from scipy.special import k1, ndtri

from helpers.inference.arrays import Array
from helpers.models.spatial import Mesh
from helpers.plots import maps, style
from helpers.plots.projections import Projected

_MOST_TICKS = 12
_NO_LOG_LINK = ("gaussian", "binomial")
Shore = Projected | None  # what gives a map its coast


def _short(text: object, width: int = 28) -> str:
    return "\n".join(textwrap.wrap(str(text), width, max_lines=2, placeholder="…"))


def _key(figure: Figure, axes: Axes, drawn: Any, label: str, below: bool = True) -> None:
    """A colour bar below a map, or beside it."""
    side = "bottom" if below else "right"
    bar = figure.colorbar(drawn, ax=axes, location=side, label=label, shrink=0.85, pad=0.03)
    bar.locator = ticker.MaxNLocator(4)
    if isinstance(drawn.norm, LogNorm):
        bar.locator = ticker.LogLocator(numticks=5)
        bar.formatter = ticker.FuncFormatter(lambda value, _: f"{value:g}")
        bar.minorticks_off()


def _scale(values: Array, family: str) -> Normalize:
    """Densities get a logarithmic scale, over at most four powers of ten."""
    positive = values[np.isfinite(values) & (values > 0)]
    if family in _NO_LOG_LINK or not positive.size or positive.max() < 100 * positive.min():
        return Normalize()
    return LogNorm(max(positive.min(), positive.max() / 1e4), positive.max(), clip=True)


def _dot(count: int) -> float:
    return float(np.clip(15_000 / count, 1.5, 30))


def survey(
    data: pd.DataFrame, observed: Array, response: str, family: str, shore: Shore = None
) -> Figure:
    """The stations, coloured by the response, with zeros as crosses."""
    figure, axes = style.single(height=4.2)
    x, y, size = data["X"].to_numpy(), data["Y"].to_numpy(), _dot(len(data))
    zero = (observed == 0) & (family != "gaussian")
    shown = np.flatnonzero(~zero)[np.argsort(observed[~zero])]
    if zero.any():
        axes.scatter(x[zero], y[zero], size, "#AAAAAA", marker="x", lw=0.5, label="zero", zorder=2)
    if family == "binomial":
        axes.scatter(x[shown], y[shown], size, style.COD, lw=0, label="one", zorder=2)
    else:
        norm = _scale(observed, family)
        drawn = axes.scatter(
            x[shown], y[shown], size * 1.5, observed[shown], norm=norm, lw=0, zorder=2
        )
        _key(figure, axes, drawn, _short(response, 40), below=False)
    if zero.any():
        axes.legend(loc="lower right", ncols=2, markerscale=2, handletextpad=0, borderaxespad=0.1)
    maps.frame(axes, x, y, projection=shore)
    return figure


def fields(mesh: Mesh, draws: Mapping[str, Array]) -> Figure:
    """Fields on a mesh, on one colour scale."""
    figure, panels = style.panels(len(draws), height=2.9)
    norm = CenteredNorm(halfrange=max(np.quantile(np.abs(draw), 0.99) for draw in draws.values()))
    x, y = mesh.vertices.T
    net = Triangulation(x, y, mesh.triangles)
    for axes, (title, draw) in zip(panels, draws.items(), strict=True):
        drawn = axes.tripcolor(net, draw, shading="gouraud", cmap="RdBu_r", norm=norm)
        axes.set_title(title)
        _key(figure, axes, drawn, "Field")
        maps.frame(axes, x, y, pad=0.01)
    return figure


def correlation(distance: Array, on_mesh: Array, range_km: float) -> Figure:
    """The correlation on a mesh beside the Matérn curve."""
    figure, axes = style.single(height=2.5)
    scaled = np.linspace(1e-6, distance.max(), 200) * np.sqrt(8) / range_km
    axes.plot(
        scaled * range_km / np.sqrt(8), scaled * k1(scaled), color=style.INK, label="Matérn formula"
    )
    axes.plot(distance, on_mesh, "o", color=style.COD, markersize=3, label="Vertices of the mesh")
    axes.axvline(range_km, color=style.GREY, linestyle=":", linewidth=1)
    axes.annotate(" range", (range_km, 0.5), color=style.GREY)
    axes.set(xlabel="Distance from the middle vertex (km)", ylabel="Correlation", xlim=(0, None))
    axes.legend()
    return figure


def mesh_and_stations(mesh: Mesh, data: pd.DataFrame, shore: Shore = None) -> Figure:
    figure, axes = style.single(height=4.2)
    maps.triangles(axes, mesh)
    axes.scatter(data["X"], data["Y"], _dot(len(data)) / 2, style.COD, linewidths=0, zorder=2)
    maps.frame(axes, mesh.vertices[:, 0], mesh.vertices[:, 1], pad=0.02, projection=shore)
    return figure


def effects(
    curves: Mapping[str, pd.DataFrame],
    data: pd.DataFrame,
    factors: set[str],
    response: str,
    names: Mapping[str, str],
) -> Figure:
    """Conditional effects: a band for a covariate, and bars for a factor."""
    figure, panels = style.panels(len(curves), height=2.5)
    for axes, (name, curve) in zip(panels, curves.items(), strict=True):
        x = curve.iloc[:, 0]
        if name in factors:
            places = np.arange(len(curve))
            axes.vlines(places, curve["low"], curve["high"], color=style.COD, alpha=0.5)
            axes.plot(places, curve["response"], "o", color=style.COD)
            every = -(-len(curve) // _MOST_TICKS)
            ticks = [_short(level, 14) for level in x.iloc[::every]]
            crowded = sum(map(len, ticks)) > 24
            axes.set_xticks(places[::every], ticks, rotation=90 if crowded else 0)
            axes.margins(x=0.15)
        else:
            style.band(axes, x, curve["low"], curve["high"], style.COD)
            axes.plot(x, curve["response"], color=style.COD)
            seen = np.quantile(data[name].astype(float), np.linspace(0, 1, 101))
            rug = axes.get_xaxis_transform()
            axes.plot(seen, 0 * seen, "|", color=style.GREY, markersize=8, transform=rug)
        axes.set(xlabel=_short(names.get(name, name)), ylabel=_short(response, 24))
        low, high = curve["response"].min(), curve["response"].max()
        if high > low and curve["high"].max() > high + 5 * max(high - low, abs(high)):
            axes.set_ylim(min(low, 0), high + 5 * max(high - low, abs(high)))
    return figure


def prediction_maps(
    places: pd.DataFrame,
    predicted: pd.DataFrame,
    response: str,
    family: str,
    cells: bool,
    shore: Shore = None,
) -> Figure:
    """The prediction, its two parts and its error, on cells or at the stations."""
    figure, panels = style.panels(4, height=3.5)
    rest, mean = predicted["link"] - predicted["field"], predicted["response"].to_numpy()
    even = CenteredNorm(halfrange=max(predicted["field"].abs().max(), 1e-3 * predicted["se"].max()))
    floor = rest.max() - 9 if family not in _NO_LOG_LINK and np.ptp(rest) > 9 else None
    layers: list[tuple[str, Any, str, dict[str, Any]]] = [
        ("Without the field", rest, "Link scale", {"norm": Normalize(floor, clip=True)}),
        ("The field", predicted["field"], "Link scale", {"norm": even, "cmap": "RdBu_r"}),
        ("Both: the prediction", mean, _short(response), {"norm": _scale(mean, family)}),
        (
            "Standard error",
            predicted["se"],
            "Link scale",
            {"norm": Normalize(0), "cmap": "magma_r"},
        ),
    ]
    x, y = places["X"], places["Y"]
    for axes, (title, values, unit, options) in zip(panels, layers, strict=True):
        drawn: Any = (
            maps.cells(axes, x, y, values, **options)
            if cells
            else axes.scatter(x, y, _dot(len(x)) / 1.5, values, lw=0, zorder=2, **options)
        )
        axes.set(title=title, facecolor="#E4EBF0")
        _key(figure, axes, drawn, unit)
        maps.frame(axes, x, y, projection=shore)
    return figure


def residuals(scores: Array, link: Array) -> Figure:
    """Quantile residuals against normal quantiles, and against the linear predictor."""
    figure, (left, right) = style.panels(2, height=2.5, sharey=True)
    expected = ndtri((np.arange(scores.size) + 0.5) / scores.size)
    left.axline((0, 0), slope=1, color=style.INK, linewidth=1)
    left.plot(expected, np.sort(scores), ".", color=style.COD, markersize=3)
    left.set(xlabel="Normal quantile", ylabel="Quantile residual")
    right.scatter(link, scores, _dot(scores.size) / 1.5, style.COD, alpha=0.4, linewidths=0)
    right.axhline(0, color=style.INK, linewidth=1)
    right.set(xlabel="Fitted value (link scale)")
    return figure


def folds(data: pd.DataFrame, fold: Array, shore: Shore = None) -> Figure:
    """The stations, coloured by their fold."""
    figure, axes = style.single(height=3.4)
    colours = [style.colour(int(number)) for number in fold]
    axes.scatter(data["X"], data["Y"], _dot(len(data)), colours, linewidths=0, zorder=2)
    maps.frame(axes, data["X"], data["Y"], projection=shore)
    return figure
