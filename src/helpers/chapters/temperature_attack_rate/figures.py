"""Figures of the response whose attack rate depends on temperature."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from helpers.chapters.functional_response.figures import Labels, by_age, points
from helpers.inference.arrays import Array
from helpers.inference.profile import THRESHOLD
from helpers.models.response import Response, ResponseFit
from helpers.plots import style
from helpers.plots.slider import Slider

TEMPERATURE = "Temperature (°C)"
_DOME: dict[str, Any] = {"color": style.WARM}
_EXPONENTIAL: dict[str, Any] = {"color": style.PLANKTON, "linestyle": "--"}


def _inside(limits: tuple[float, float], count: int = 120) -> Array:
    """Temperatures just short of the limits, where a negative exponent has a pole."""
    margin = 0.01 * (limits[1] - limits[0])
    return np.linspace(limits[0] + margin, limits[1] - margin, count)


def leftovers(fits: Mapping[int, ResponseFit], table: pd.DataFrame, until: int) -> Figure:
    """What a response without temperature leaves unexplained, against temperature."""

    def draw(axes: Axes, age: int) -> None:
        rows = table[table["age"] == age]
        axes.axhline(0, color=style.GREY, linewidth=0.8)
        errors = pd.Series(fits[age].residuals(rows), rows.index)
        points(axes, rows["temperature"], errors, rows["year"] <= until)

    return by_age(fits, draw, TEMPERATURE, "ln(observed / type II)", sharey=True)


def family(symbol: str = "ε") -> Figure:
    """The shapes that the dome's exponent allows."""
    figure, axes = style.single(2.5)
    position = _inside((0, 1))
    for index, epsilon in enumerate((1, 0.4, 0, -1)):
        curve = Response(1, epsilon=epsilon, limits=(0, 1))
        label = f"{symbol} = {epsilon}".replace("-", "−")
        axes.plot(
            position,
            curve.attack_rate(position) / curve.attack_rate(0.5),
            color=style.colour(index),
            label=label,
        )
    axes.set_xticks([0, 0.5, 1], ["lower limit", "middle", "upper limit"])
    axes.set(xlim=(0, 1), ylim=(0, 3), xlabel="Temperature", ylabel="Attack rate (middle = 1)")
    style.legend(figure, [axes], columns=4)
    return figure


def attack_rates(
    fits: Mapping[int, ResponseFit],
    constant: Mapping[int, ResponseFit],
    training: pd.DataFrame,
    limits: tuple[float, float],
    rivals: Mapping[int, ResponseFit] | None = None,
) -> Figure:
    """Each form of a(T) over the constant attack rate, with a tick for each fitted year."""

    def draw(axes: Axes, age: int) -> None:
        observed = training.loc[training["age"] == age, "temperature"]
        temperature = _inside(limits)
        for name, form, line in (("dome", fits, _DOME), ("exponential", rivals, _EXPONENTIAL)):
            if form:
                rate = form[age].response.attack_rate(temperature) / constant[age].response.attack
                rate = np.broadcast_to(rate, temperature.shape)  # a slope of 0 gives one number
                # A rate that runs off the scale says no more than that the curve is a step.
                axes.plot(temperature, np.where(rate < 300, rate, np.nan), label=name, **line)
        axes.axhline(1, color=style.COD, linestyle=":", label="constant")
        axes.plot(
            observed,
            [0.04] * len(observed),
            "|",
            color=style.INK,
            markersize=9,
            transform=axes.get_xaxis_transform(),
            label="fitted years",
        )
        style.log_axis(axes)

    return by_age(fits, draw, TEMPERATURE, "Attack rate (constant = 1)")


def epsilon_profiles(values: Array, deviances: Mapping[int, Array], symbol: str = "ε") -> Figure:
    """What it costs to fix the dome's exponent, at each age."""
    figure, axes = style.single(2.7)
    for shade, (age, cost) in zip(style.shades(len(deviances)), deviances.items(), strict=True):
        axes.plot(values, cost, color=shade, label=f"age {age}")
    axes.axhline(THRESHOLD, color=style.GREY, linestyle="--", linewidth=1)
    axes.annotate(
        "rejected above this line",
        (0, THRESHOLD),
        (0, 3),
        textcoords="offset points",
        ha="center",
        color=style.GREY,
    )
    axes.set(xlabel=symbol, ylabel="Twice the rise in NLL", xlim=(-1, 1))
    axes.set_ylim(0, min(30, max(6, axes.get_ylim()[1])))
    if any(deviances):
        style.legend(figure, [axes], columns=4)
    return figure


def surfaces(
    fits: Mapping[int, ResponseFit],
    training: pd.DataFrame,
    limits: tuple[float, float],
    labels: Labels,
) -> Figure:
    """Consumption over temperature and prey biomass, with the fitted years as dots."""
    temperature = _inside(limits)
    prey = np.linspace(0, 1.05 * training["prey_biomass"].max(), 100)

    def draw(axes: Axes, age: int) -> None:
        eaten = fits[age].response.consumption(prey[None, :], temperature[:, None])
        filled = axes.contourf(prey, temperature, eaten, levels=7, cmap="Blues")
        axes.figure.colorbar(filled, ax=axes, pad=0.02)
        rows = training[training["age"] == age]
        axes.plot(
            rows["prey_biomass"],
            rows["temperature"],
            "o",
            color="white",
            mec=style.INK,
            markersize=3.5,
        )
        axes.locator_params(axis="x", nbins=3)

    figure = by_age(fits, draw, labels.prey, TEMPERATURE, sharey=True)
    figure.suptitle(f"Shade: {labels.eaten[0].lower()}{labels.eaten[1:]}", size=11)
    return figure


def temperature_slider(
    fit: ResponseFit,
    constant: ResponseFit,
    table: pd.DataFrame,
    limits: tuple[float, float],
    labels: Labels,
) -> Slider:
    """The response at each temperature, beside the one without temperature."""
    prey, values = np.linspace(0, table["prey_biomass"].max(), 80), _inside(limits, 25)
    curves = {
        "at this temperature": fit.response.consumption(prey[None, :], values[:, None]),
        "type II": np.tile(constant.response.consumption(prey), (len(values), 1)),
    }
    notes = [f"The attack rate is {rate:.2g}." for rate in fit.response.attack_rate(values)]
    return Slider(
        TEMPERATURE,
        values,
        prey,
        curves,
        labels.prey,
        labels.eaten,
        notes,
        (style.WARM, style.COD),
        start=12,
    )
