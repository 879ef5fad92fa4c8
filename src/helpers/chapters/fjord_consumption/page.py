"""The page of ``fjord-consumption``: results in, values recorded and then worded."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from helpers.chapters.fjord_consumption import figures
from helpers.chapters.fjord_diet import fits, maps
from helpers.chapters.fjord_diet.figures import short
from helpers.data.simulate.fjords import world
from helpers.inference.checks import FitCheck
from helpers.models.fjords import Component, Consumption, LengthWeight, Survey
from helpers.models.fjords.consumption import QUANTITIES, STRATUM
from helpers.publishing.chapter import Chapter
from helpers.words import number

KEY = "{area}.{period}"


def stations(chapter: Chapter, survey: Survey, grid: pd.DataFrame) -> None:
    chapter.export(grid, "grid")
    fits.stations(chapter, survey, "The hauls, over the grid.")
    km2 = survey.cells[~survey.cells.excluded].groupby(STRATUM).cell_km2.sum().rename("km2")
    sizes = survey.to_frame().drop(columns="stomachs").join(km2, on=STRATUM)
    caption = "The sample sizes, and the area that the totals cover."
    headers = {"predator_stomachs": f"stomachs of {survey.predator}", "km2": "km²"}
    chapter.table(sizes, "samples", caption, key=KEY, headers=headers)


def predator_effect(chapter: Chapter, gain: float) -> None:
    chapter.note("The predator's effect on the prey", FitCheck(converged=not np.isnan(gain)))
    chapter.record("prey.drops.log_predator", None if np.isnan(gain) else gain <= 0)
    change = chapter.record("prey.predator_aic_change", abs(round(gain, 1)), 2)
    if np.isnan(gain):
        return
    linked = "are linked, though this cannot say which causes which"
    chapter.say(
        "Adding the predator's density to the prey's model "
        f"{'lowers' if gain > 0 else 'raises'} AIC by {change}, so the catches "
        f"{linked if gain > 2 else 'show no clear link'}."
    )


def densities(chapter: Chapter, survey: Survey, densities: pd.DataFrame) -> None:
    truth = fits.truth_of(chapter, survey)
    true_cells = truth.at(survey.cells) if truth else None
    kinds = {"prey": survey.prey, "predator": survey.predator, "all_predators": "all predators"}
    kinds = {column: name for column, name in kinds.items() if column in densities}
    chapter.export(densities[[*STRATUM, "lon", "lat", *kinds]], "cells")
    middle = densities.groupby(STRATUM)[list(kinds)].median()
    chapter.table(middle.reset_index(), "densities", key=KEY + ".density", show=False)
    for column, name in kinds.items():
        fits.record_extreme(chapter, middle[column], f"lowest_density.{column}", "min")
        values, true = densities[column], None if true_cells is None else true_cells[column]
        low = chapter.record(f"{column}.density.q05", values.quantile(0.05), 2)
        high = chapter.record(f"{column}.density.q95", values.quantile(0.95), 2)
        caption = (
            f"The density of {name} is between {low} and {high} kg/nmi in nine cells out of ten."
        )
        if true is not None:
            logs = values.transform(np.log), true.where(values.notna()).transform(np.log)
            agreement = chapter.record(f"{column}.map_correlation", logs[0].corr(logs[1]), 2)
            caption += f" On the log scale, this map's correlation with the truth is {agreement}."
        figure = maps.surface(survey, values, f"Density of {short(name)} (kg/nmi)", true)
        alt = f"Maps of the predicted density of {name}."
        chapter.figure(figure, f"map-{column}", caption + maps.key_note(values), alt)
    caption = "The spread over the cells: the median, the middle half and the middle 95 %."
    alt = "Box plots of the predicted densities in each area and period, on a logarithmic axis."
    figure = figures.densities(survey, densities, true_cells)
    chapter.figure(figure, "densities", caption + figures.cut_note(densities), alt)


def length_weight(chapter: Chapter, survey: Survey, curve: LengthWeight) -> None:
    chapter.note("Length-weight curve", curve.check)
    a, b = (
        chapter.record("length_weight.a", curve.a, 2),
        chapter.record("length_weight.b", curve.b, 4),
    )
    weighed = chapter.record("length_weight.weighed", curve.weighed)
    source = f"in {weighed} fish" if curve.weighed else "by the published curve for cod"
    true_a = world.CONDITION if fits.truth_of(chapter, survey) else None
    alt = "Weight against length on logarithmic axes, with a straight line."
    figure = figures.length_weight(survey, curve, true_a)
    chapter.figure(
        figure, "length-weight", f"Weight is {a} times length to the power {b}, {source}.", alt
    )


def _true_totals(chapter: Chapter, survey: Survey, result: Consumption) -> pd.DataFrame | None:
    truth = fits.truth_of(chapter, survey)
    return truth.totals(result.days, result.half_life_days) if truth else None


def _stated(row: pd.Series, unit: str = "") -> str:
    middle, low, high = (number(row[name], 2) for name in ("median", "q025", "q975"))
    return f"{middle}{unit} ({low} to {high})"


def consumption(chapter: Chapter, survey: Survey, result: Consumption) -> None:
    chapter.note("Consumption", result.check)
    chapter.record("failed_draws", result.failed)
    chapter.record("days", result.days)
    draws = chapter.record("draws", result.draws.draw.nunique())
    chapter.export(result.draws, "draws")
    summary = result.summary()
    chapter.table(summary, "consumption", key=KEY + ".{quantity}", show=False)
    medians = summary.pivot(index=STRATUM, columns="quantity", values="median")
    for quantity in QUANTITIES:
        for extreme, pick in (("highest", "max"), ("lowest", "min")):
            fits.record_extreme(chapter, medians[quantity].dropna(), f"{quantity}.{extreme}", pick)
    caption = (
        f"What is eaten in {chapter['days']} days, beside the two stocks, with 95 % intervals."
    )
    if (summary["median"] == 0).any():
        caption += " A zero has no place on these logarithmic axes."
    figure = figures.estimates(survey, result, _true_totals(chapter, survey, result))
    alt = "Medians and intervals of consumption and both biomasses, and of consumption over each biomass."
    chapter.figure(figure, "consumption", caption + figures.cut_note(summary), alt)
    shown = result.to_frame()
    shown["text"] = [_stated(row) for _, row in shown.iterrows()]
    shown = shown.pivot(index=STRATUM, columns="quantity", values="text").reset_index()
    headers = dict(
        zip(QUANTITIES, ["tonnes eaten", "÷ prey biomass", "÷ predator biomass"], strict=True)
    )
    caption = f"The median and the 95 % interval of {draws} draws."
    chapter.table(shown, "estimates", caption, key=KEY, headers=headers)
    if (medians.per_prey_biomass > 1).any():
        chapter.say(
            "A ratio above 1 means that more was eaten than the survey found. Either the prey is "
            "renewed quickly, or the trawl misses much of it, or the formula digests too fast."
        )


def independent(chapter: Chapter, survey: Survey, result: Consumption, widths: pd.Series) -> None:
    summary = result.summary(independent=True)
    chapter.table(summary, "independent", key=KEY + ".independent.{quantity}", show=False)
    for quantity in ("predator_tonnes", "consumption_tonnes"):
        chapter.record(f"independent.width.{quantity}", widths[quantity], percent=True)
    caption = (
        "With independent cells, the interval of the predator's biomass is typically "
        f"{chapter['independent.width.predator_tonnes']} as wide as with joint draws. That of "
        f"consumption, at {chapter['independent.width.consumption_tonnes']}, still has the errors "
        "of H, temperature and size."
    )
    figure = figures.joint_and_independent(result, _true_totals(chapter, survey, result))
    alt = "For each stratum, intervals from joint draws above those from independent cells."
    chapter.figure(figure, "joint", caption, alt)


def shortcuts(chapter: Chapter, survey: Survey, result: Consumption) -> None:
    tonnes, changes = result.shortcuts()
    prey = chapter.record("plug_in.prey_change", changes.prey, 1, percent=True)
    plug_in = chapter.record("plug_in.change", changes.plug_in, 1, percent=True)
    per_cell = chapter.record("per_cell.change", changes.per_cell, 1, percent=True)
    if (truth := _true_totals(chapter, survey, result)) is not None:
        tonnes["truth"] = truth.set_index(STRATUM).consumption_tonnes
    caption = (
        f"Tonnes eaten. The plug-in typically changes the prey's biomass by {prey}. It changes "
        f"consumption by {plug_in}, and working cell by cell by {per_cell}."
    )
    headers = {"joint": "joint draws", "plug_in": "plug-in", "per_cell": "cell by cell"}
    chapter.table(tonnes.reset_index(), "shortcuts", caption, key=KEY + ".tonnes", headers=headers)


def beside_truth(chapter: Chapter, survey: Survey, result: Consumption) -> None:
    if (totals := _true_totals(chapter, survey, result)) is None:
        return
    truth, hits = totals.melt(STRATUM, var_name="quantity", value_name="truth"), []
    for row in truth.itertuples():
        chapter.record(f"{row.area}.{row.period}.{row.quantity}.truth", row.truth)
    for method in ("joint", "independent"):
        rows = result.summary(independent=method == "independent").merge(truth)
        inside = rows.truth.between(rows.q025, rows.q975).groupby(rows.quantity).sum()
        for quantity in ("consumption_tonnes", "predator_tonnes"):
            hits.append(chapter.record(f"{method}.{quantity}.inside", inside[quantity]))
    strata = chapter.record("strata", len(totals))
    chapter.say(
        f"The joint intervals hold the true consumption in {hits[0]} of the {strata} strata, and the "
        f"true cod biomass in {hits[1]}. Independent cells manage {hits[2]} and {hits[3]}."
    )


def conclude(
    chapter: Chapter,
    survey: Survey,
    result: Consumption,
    models: Mapping[str, Component],
    last: str,
) -> None:
    """``last`` is a closing sentence that only the book's own survey has."""
    rows = result.to_frame().dropna(subset="median").sort_values("median", kind="stable")
    tonnes, ratios = (rows[rows.quantity == quantity] for quantity in QUANTITIES[:2])
    opening = f"In this {'simulated ' * chapter.book_data}survey, {survey.predator} eat"
    within = f"{survey.prey} in {chapter['days']} days"
    if tonnes.empty:
        answer = f"The data give no estimate of the {survey.prey} that {survey.predator} eat."
    elif len(ratios) < 2:
        row = tonnes.iloc[-1]
        answer = f"{opening} {_stated(row, ' t')} of {within}{fits.where(survey, row)}."
        for _, ratio in ratios[(ratios[STRATUM] == row[STRATUM]).all(axis=1)].iterrows():
            answer += f" That is {_part(ratio)} of the stock that the trawl finds."
    else:
        least, most, row = ratios.iloc[0], ratios.iloc[-1], tonnes.iloc[-1]
        answer = f"{opening} between {_part(least)} and {_part(most)} of an area's {within}."
        if not last:
            clear = f"Predation is clearly heavier{fits.where(survey, most)} than{fits.where(survey, least)}."
            answer += f" {clear if most.q025 > least.q975 else 'Those intervals overlap.'}"
            answer += f" The largest total is {_stated(row, ' t')}{fits.where(survey, row)}."
    chapter.conclude(f"{answer} {last}".strip(), caveat=fits.caveat(models))


def _part(row: pd.Series) -> str:
    middle, low, high = (number(100 * row[name], 2) for name in ("median", "q025", "q975"))
    return f"{middle} % ({low} to {high} %)"
