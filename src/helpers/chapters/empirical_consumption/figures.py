"""Figures of digestion, stomach samples and the consumption that follows from them."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from helpers.chapters.functional_response.figures import by_age
from helpers.models.evacuation import Digestion
from helpers.plots import style

MOST_BARS = 12


def curves(digestion: Digestion, meal_g: float, weight_g: float) -> Figure:
    """A meal's decay at three temperatures, and for three shape exponents."""
    figure, (left, right) = style.panels(2, sharey=True)
    hours = np.linspace(0, 3 * float(digestion.half_life(meal_g, weight_g, 4)), 150)
    for temperature, colour in ((1, style.SKY), (4, style.INK), (10, style.WARM)):
        grams = digestion.remaining_g(hours, meal_g, weight_g, temperature)
        left.plot(hours, grams, color=colour, label=f"{temperature} °C")
    for shape, dashes in ((0.6, ":"), (1, "-"), (2, "--")):
        grams = digestion.remaining_g(hours, meal_g, weight_g, 4, shape)
        right.plot(hours, grams, dashes, color=style.INK, label=f"κ = {shape}")
    left.set(title="Temperature, at κ = 1", ylabel="Left in the stomach (g)", ylim=(0, None))
    right.set_title("Shape, at 4 °C")
    for axes in (left, right):
        axes.legend()
    figure.supxlabel("Hours since the meal")
    return figure


def contents(groups: pd.DataFrame) -> Figure:
    """Each group's mean stomach content against its mean body weight."""
    figure, axes = style.single()
    ages = groups.groupby("age")
    for shade, (age, rows) in zip(style.shades(ages.ngroups), ages, strict=True):
        axes.plot(rows["weight_g"], rows["stomach_g"], ".", color=shade, label=f"age {age}")
    axes.set(xlabel="Mean body weight (g)", ylabel="Mean stomach content (g)", xlim=(0, None))
    style.legend(figure, [axes], columns=4)
    return figure


def tonnes(totals: pd.DataFrame) -> Figure:
    """Consumption by year at each age, with its interval where there is one."""

    def draw(axes: Axes, age: int) -> None:
        rows = totals[totals["age"] == age]
        if "low" in rows:
            low, span = rows["low"] / 1000, (rows["high"] - rows["low"]) / 1000
            axes.bar(
                rows["year"], span, 0.6, low, color=style.COD, alpha=0.25, label="95 % interval"
            )
        axes.plot(rows["year"], rows["tonnes"] / 1000, "o", color=style.COD, label="estimate")
        if "truth" in rows:
            axes.plot(
                rows["year"], rows["truth"] / 1000, "_", color=style.INK, ms=11, label="truth"
            )
        axes.set(xlim=(totals["year"].min() - 0.9, totals["year"].max() + 0.9))
        axes.set_ylim(0, 1.1 * rows.filter(["tonnes", "high", "truth"]).max().max() / 1000 or 1)
        style.whole_numbers(axes, 4)

    return by_age(
        totals["age"].drop_duplicates().sort_values(), draw, "Year", "Eaten (thousand tonnes)"
    )


def areas(by_area: pd.Series) -> Figure:
    """The tonnes of the areas with the most."""
    largest = by_area.nlargest(MOST_BARS)[::-1]
    figure, axes = style.single(0.5 + 0.3 * len(largest))
    axes.barh(range(len(largest)), largest / 1000, color=style.COD, height=0.6)
    axes.set_yticks(
        range(len(largest)), [name if len(name) < 32 else name[:30] + "…" for name in largest.index]
    )
    axes.set(xlabel="Eaten in a mean year (thousand tonnes)", ylabel="Area")
    return figure


def beside_assessment(compared: pd.DataFrame) -> Figure:
    """Consumption per cod under both readings of the meal, over the assessment's range."""
    figure, axes = style.single()
    ages, low, high = compared["age"], compared["lowest"], compared["highest"]
    style.band(axes, ages, low, high, style.INK, alpha=0.12, label="assessment, range of years")
    for column, line, colour, label in (
        ("assessment", "o-", style.INK, "assessment, mean"),
        ("stomach", "s--", style.COD, "simulated, meal from stomach"),
        ("body_mass", "^--", style.WARM, "simulated, meal from body mass"),
    ):
        axes.plot(ages, compared[column], line, color=colour, label=label)
    axes.set(xlabel="Cod age (years)", ylabel="Capelin per cod (kg a winter)")
    style.log_axis(axes)
    style.whole_numbers(axes)
    style.legend(figure, [axes], columns=2)
    return figure


def rations(classes: pd.DataFrame) -> Figure:
    """Daily intake of all food, and of the prey, by length class."""
    figure, (left, right) = style.panels(2)
    middle = classes["length_class"] + 5
    left.bar(middle, classes["food_g_per_day"], 8, color=style.COD)
    right.bar(middle, classes["prey_g_per_day"], 8, color=style.PLANKTON)
    left.set(title="All food", ylabel="Eaten per cod (g a day)")
    right.set_title("Saduria")
    figure.supxlabel("Cod length (cm)")
    return figure
