"""Figures on the stability of the delay model."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from helpers.inference.arrays import Array
from helpers.models import delay
from helpers.models.delay import DelayModel
from helpers.models.delay.cycles import delay_scale, disturb, time_scale
from helpers.plots import style
from helpers.plots.slider import Slider

DELAY = "Delay τ (years)"
PREY, PREDATOR = "Prey X", "Predator Y"


def isoclines(model: DelayModel) -> Figure:
    """The lines on which each population stands still."""
    figure, axes = style.single(2.6)
    x, y = model.equilibrium()
    prey = np.array([0, 2 * max(x, model.c / model.d)])
    predator = np.array([0, 1.4 * model.a / model.b])
    resting = (model.a - model.e * prey) / model.b
    axes.plot(prey, resting, color=style.PLANKTON, label="Prey is steady")
    feeding = (model.c + model.h * predator) / model.d
    axes.plot(feeding, predator, color=style.CAPELIN, label="Predator is steady")
    axes.plot(x, y, "o", color=style.INK, markersize=7, clip_on=False, label="Equilibrium")
    axes.set(xlim=prey, ylim=predator, xlabel=PREY, ylabel=PREDATOR)
    style.legend(figure, [axes])
    return figure


def roots(model: DelayModel) -> Figure:
    """The roots' tracks over a long range of delays, and the rightmost one over a short range."""
    figure, (plane, near) = style.panels(2, height=3.1)
    critical, omega = delay.critical_delay(model), delay.crossing_frequency(model)
    crosses = math.isfinite(critical)
    longest = 1.6 * delay.critical_delay(model, 1) if crosses else 6 * delay_scale(model)
    delays = longest * np.linspace(0, 1, 90) ** 2
    found = [delay.characteristic_roots(model.with_delay(tau), 4) for tau in delays]
    tracks, taus = np.concatenate(found), np.repeat(delays, [len(each) for each in found])
    reach = 1.5 * max(abs(each[0]) for each in found) or 1 / time_scale(model)
    seen = (tracks.real > -0.7 * reach) & (tracks.imag < reach)
    dots = plane.scatter(tracks.real[seen], tracks.imag[seen], c=taus[seen], s=9)
    figure.colorbar(dots, ax=plane, location="top", label=DELAY)
    plane.axvline(0, color=style.GREY, linewidth=1)
    plane.set(xlabel="Real part (per year)", ylabel="Imaginary part (per year)")

    delays = np.linspace(0, 3 * delay_scale(model), 25)
    growth = [delay.rightmost_root(model.with_delay(tau)).real for tau in delays]
    near.axhline(0, color=style.GREY, linewidth=1)
    near.plot(delays, growth, color=style.COD, label="Numerical root")
    if crosses:
        for panel, point in ((plane, (0, omega)), (near, (critical, 0))):
            panel.plot(*point, "o", color=style.WARM, fillstyle="none", ms=11, label="Closed form")
    near.set(xlabel=DELAY, ylabel="Largest real part (per year)")
    near.legend(loc="lower center", bbox_to_anchor=(0.5, 1))
    return figure


def paths(model: DelayModel, delays: Mapping[str, float]) -> Figure:
    """Time series beside the phase plane, a row for each named delay."""
    figure, axes = style.panels(2 * len(delays), height=1.75)
    times = np.linspace(0, 12 * time_scale(model), 1500)
    for row, (name, tau) in enumerate(delays.items()):
        path, series, plane = disturb(model.with_delay(tau), times), *axes[2 * row : 2 * row + 2]
        series.plot(times, path.predator, color=style.CAPELIN, linewidth=1.3)
        series.set(title=f"{name}: τ = {tau:.3g}", ylabel=PREDATOR)
        plane.plot(path.prey, path.predator, color=style.COD, linewidth=0.8)
        plane.plot(path.prey[0], path.predator[0], "s", color=style.WARM)
        plane.plot(*model.equilibrium(), "o", color=style.INK, markersize=3)
    heights = [limit for panel in axes for limit in panel.get_ylim()]
    widths = [limit for panel in axes[1::2] for limit in panel.get_xlim()]
    for panel in axes:
        panel.set_ylim(min(heights), max(heights))
    for panel in axes[1::2]:
        panel.set_xlim(min(widths), max(widths))
    axes[-2].set_xlabel("Years")
    axes[-1].set_xlabel(PREY)
    return figure


def slider(model: DelayModel) -> Slider:
    """Both populations after a disturbance, for delays on either side of the critical one."""
    delays = delay_scale(model) * np.linspace(0, 1.5, 16)
    times = np.linspace(0, 8 * time_scale(model), 200)
    models = [model.with_delay(tau) for tau in delays]
    runs = [disturb(each, times) for each in models]

    def relative(rows: list[Array], level: float) -> Array:
        return np.array(rows) / (level or rows[0][0])

    x, y = model.equilibrium()
    return Slider(
        label=DELAY,
        values=delays,
        x=times,
        curves={
            "Prey": relative([run.prey for run in runs], x),
            "Predator": relative([run.predator for run in runs], y),
        },
        x_label="Years",
        y_label="Relative to equilibrium" if model.coexists else "Relative size",
        notes=[_fate(each) for each in models],
        colours=(style.PLANKTON, style.CAPELIN),
        start=5,
    )


def _fate(model: DelayModel) -> str:
    if model.regime == "no coexistence":
        return "No coexistence: the predator dies out at every delay."
    if model.regime == "critical":
        return "The Hopf point: a small disturbance neither fades nor grows."
    growth = delay.rightmost_root(model).real
    change = "doubles" if growth > 0 else "halves"
    years = np.format_float_positional(math.log(2) / abs(growth), 2, fractional=False, trim="-")
    return f"{model.regime.capitalize()}: a small disturbance {change} in {years} years."


def bifurcation(model: DelayModel, cycles: pd.DataFrame) -> Figure:
    """The predator's long-run extremes against the delay, down to a millionth of equilibrium."""
    figure, axes = style.single()
    critical, level = delay.critical_delay(model), model.equilibrium()[1]
    first, last = cycles["tau"].agg(["min", "max"])
    turn, beyond = np.clip(critical, first, last), cycles[cycles["tau"] > critical]
    style.band(axes, beyond["tau"], beyond["low"], beyond["high"], style.CAPELIN)
    axes.plot([first, turn], [level] * 2, color=style.INK, label="Stable equilibrium")
    axes.plot([turn, last], [level] * 2, "--", color=style.INK, label="Unstable")
    for end in ("low", "high"):
        fill = np.where(cycles["settled"], style.CAPELIN, "white")
        axes.scatter(cycles["tau"], cycles[end], 16, fill, edgecolors=style.CAPELIN, zorder=3)
    axes.plot([], [], "o", color=style.CAPELIN, label="Peak and trough")
    floor = max(min(cycles["low"].min(), level), level / 1e6)
    axes.set(xlabel=DELAY, ylabel=PREDATOR, ylim=(floor / 2, 2 * max(cycles["high"].max(), level)))
    style.log_axis(axes)
    style.legend(figure, [axes])
    return figure


def chart(model: DelayModel, border: pd.DataFrame, grid: pd.DataFrame) -> Figure:
    """Regions by the closed form, under marks from the numerical roots."""
    figure, axes = style.single(3.6)
    top, last = grid["tau"].max() + grid["tau"].min(), model.a * model.d / model.c
    edge = border["tau_critical"].clip(upper=top)
    alive = border["e"] < last
    style.band(axes, border["e"], 0, edge, style.SKY, where=alive, label="Stable", alpha=0.3)
    style.band(axes, border["e"], edge, top, style.WARM, label="Cycles", alpha=0.3)
    style.band(axes, [last, border["e"].max()], 0, top, style.GREY, label="No coexistence")
    for unstable, mark, name in ((False, ".", "Roots: stable"), (True, "x", "Roots: unstable")):
        rows = grid[grid["unstable"] == unstable]
        axes.plot(rows["e"], rows["tau"], mark, color=style.INK, markersize=3.5, label=name)
    if model.e > 0:
        axes.plot(model.e, model.tau, "*", color=style.COD, markersize=14, label="This model")
    axes.set(xlim=border["e"].agg(["min", "max"]), ylim=(0, top), ylabel=DELAY)
    axes.set_xlabel("Crowding among the prey (per unit of prey and year)")
    style.log_axis(axes, "x")
    style.legend(figure, [axes])
    return figure
