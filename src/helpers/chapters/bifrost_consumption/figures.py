"""Figures of the Bifrost consumption model."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from helpers.data import audit
from helpers.inference.arrays import Array
from helpers.models.bifrost import BifrostFit, Settings, Winters
from helpers.plots import style

SYMBOLS = {
    "c_max": "Cₘₐₓ",
    "c_half": "C½",
    "shape": "the suitability's shape",
    "rate": "the suitability's rate",
    "sigma": "σ",
    "nll": "NLL",
}


def _every_year(table: pd.DataFrame) -> pd.DataFrame:
    """A missing year becomes a row of NaN, so that a line breaks there."""
    return table.set_index("year").reindex(range(table["year"].min(), table["year"].max() + 1))


def meals(cod: pd.DataFrame, youngest: int) -> Figure:
    """Each winter's meals against the cod's weight, and the most that it can digest."""
    figure, axes = style.single()
    weighed = cod[cod["weight_kg"] > 0]
    fed = weighed[weighed["consumption_kg"] > 0]
    for rows, marker, colour, label in (
        (fed[fed["age"] < youngest], "x", style.WARM, f"under age {youngest}: left out"),
        (fed[fed["age"] >= youngest], ".", style.COD, "fitted"),
    ):
        if len(rows):
            axes.plot(rows["weight_kg"], rows["consumption_kg"], marker, color=colour, label=label)
    weights = np.geomspace(weighed["weight_kg"].min() / 1.3, weighed["weight_kg"].max() * 1.3)
    axes.plot(weights, audit.most_eaten_kg(weights), color=style.INK, label="most it can digest")
    axes.set(xlabel="Weight of the cod (kg)", ylabel="Eaten in a winter (kg)")
    style.log_axis(axes, "x")
    style.log_axis(axes)
    style.legend(figure, [axes])
    return figure


def stock_and_consumption(winters: Winters, settings: Settings) -> Figure:
    """The January biomass and the empirical consumption, with the impossible years ringed."""
    table = pd.DataFrame(
        {
            "year": winters.years,
            "stock": winters.january_kt(settings),
            "eaten": winters.empirical_kt(settings),
        }
    )
    figure, axes = style.single()
    filled, over = _every_year(table), table[table["eaten"] > table["stock"]]
    axes.plot(filled["stock"], ".-", color=style.CAPELIN, label="capelin on 1 January")
    axes.plot(
        filled["eaten"].where(filled["eaten"] > 0), ".-", color=style.COD, label="eaten (stomachs)"
    )
    if len(over):
        axes.plot(
            over["year"],
            over["eaten"],
            "o",
            mfc="none",
            color=style.WARM,
            markersize=10,
            label="more than there was",
        )
    axes.set(xlabel="Year", ylabel="Thousand tonnes")
    style.log_axis(axes)
    style.whole_numbers(axes, 8)
    style.legend(figure, [axes])
    return figure


def predators(winters: Winters, settings: Settings) -> Figure:
    """Suitability by age, and predation ability by year."""
    figure, (left, right) = style.panels(2)
    left.bar(winters.ages, winters.suited(settings).mean(axis=0), color=style.COD)
    left.set(title="Suitability", xlabel="Age of the cod (years)", ylabel="u")
    ability = _every_year(
        pd.DataFrame({"year": winters.years, "ability": winters.ability(settings)[:, 0]})
    )
    right.plot(ability, ".-", color=style.COD)
    right.set(title="Predation ability", xlabel="Year", ylabel="Ψ in January", ylim=(0, None))
    style.whole_numbers(left)
    style.whole_numbers(right, 4)
    return figure


def fitted(fits: Mapping[str, BifrostFit]) -> Figure:
    """Modelled beside empirical consumption, by year."""
    figure, axes = style.single()
    for index, (label, fit) in enumerate(fits.items()):
        table = _every_year(fit.years())
        axes.plot(
            table["modelled_kt"], ["-", "--"][index % 2], color=style.colour(index), label=label
        )
    axes.plot(table["empirical_kt"], "o", color=style.INK, label="stomachs")
    axes.set(xlabel="Year", ylabel="Eaten (thousand tonnes)", ylim=(0, None))
    style.whole_numbers(axes, 8)
    style.legend(figure, [axes])
    return figure


def mortality(months: pd.DataFrame) -> Figure:
    """The prey's monthly mortality, with a cross where the model eats everything."""
    figure, axes = style.single(2.6)
    for shade, (month, rows) in zip(style.shades(3), months.groupby("month"), strict=True):
        finite = rows[np.isfinite(rows["mortality"]) & (rows["mortality"] > 0)]
        axes.plot(
            finite["year"],
            finite["mortality"],
            "o",
            color=shade,
            label=["Jan", "Feb", "Mar"][month - 1],
        )
    style.log_axis(axes)
    emptied = months.loc[np.isinf(months["mortality"]), "year"]
    if len(emptied):
        axes.plot(
            emptied,
            [1.0] * len(emptied),
            "x",
            color=style.WARM,
            markersize=7,
            clip_on=False,
            transform=axes.get_xaxis_transform(),
            label="all eaten",
        )
    axes.set(xlabel="Year", ylabel="Mortality from cod (per month)")
    style.whole_numbers(axes, 8)
    style.legend(figure, [axes], columns=4)
    return figure


def resampled_curves(fit: BifrostFit, estimates: Array) -> Figure:
    """Consumption per unit of predation ability, with the band of the resampled fits."""
    figure, axes = style.single()
    table = fit.years()
    prey = np.linspace(0, table["january_biomass_kt"].max(), 200)[1:]

    def curve(c_max: Array | float, c_half: Array | float) -> Array:
        return c_max / (1 + (c_half / prey) ** fit.settings.exponent)

    if len(estimates):
        curves = curve(estimates[:, :1], estimates[:, 1:2])
        low, high = np.quantile(curves, [0.025, 0.975], axis=0)
        style.band(axes, prey, low, high, style.COD, label="95 % of refits")
    axes.plot(prey, curve(fit.c_max, fit.c_half), color=style.COD, label="the fit")
    with np.errstate(divide="ignore", invalid="ignore"):
        per_ability = table["empirical_kt"] / fit.winters.ability(fit.settings).sum(axis=1)
    axes.plot(table["january_biomass_kt"], per_ability, "o", color=style.INK, label="stomachs")
    axes.set(xlabel="Capelin (thousand tonnes)", ylabel="Eaten a month per unit of Ψ")
    axes.set(xlim=(0, None), ylim=(0, None))
    style.legend(figure, [axes])
    return figure


def left_out(fit: BifrostFit, refits: pd.DataFrame) -> Figure:
    """Both estimates without each year."""
    figure, panels = style.panels(2, columns=1, height=1.7, sharex=True)
    for axes, name, label in zip(
        panels, ("c_max", "c_half"), ("Cₘₐₓ", "C½ (thousand tonnes)"), strict=True
    ):
        whole = getattr(fit, name)
        shown = refits[name].clip(
            whole / 10, whole * 10
        )  # a refit on a bound would flatten the rest
        beyond = (shown != refits[name]) & refits[name].notna()
        axes.axhline(whole, color=style.GREY, linewidth=1, label="all years")
        axes.plot(
            refits["year"][~beyond], shown[~beyond], "o", color=style.COD, label="one year left out"
        )
        if beyond.any():
            axes.plot(
                refits["year"][beyond],
                shown[beyond],
                "x",
                color=style.WARM,
                markersize=7,
                label="over tenfold away",
            )
        axes.set_title(label)
        style.log_axis(axes)
    panels[1].set_xlabel("The year that is left out")
    style.whole_numbers(panels[1], 8)
    style.legend(figure, panels)
    return figure
