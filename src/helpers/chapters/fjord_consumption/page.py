"""The page of ``fjord-consumption``: results in, values recorded and then worded."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from helpers.chapters.fjord_consumption import figures
from helpers.chapters.fjord_diet import fits, maps
from helpers.chapters.fjord_diet.figures import short
from helpers.data.simulate.fjords import world
from helpers.models.fjords import Component, Consumption, LengthWeight, Survey
from helpers.models.fjords.consumption import QUANTITIES, STRATUM
from helpers.publishing.chapter import Chapter

KEY = "{area}.{period}"


def stations(chapter: Chapter, survey: Survey) -> None:
    grey = " Grey cells are left out." * bool(survey.cells.excluded.any())
    alt = "Maps of bottom depth, with a mark for each haul."
    chapter.figure(maps.stations(survey), "stations", f"The hauls, over the grid.{grey}", alt)
    km2 = survey.cells[~survey.cells.excluded].groupby(STRATUM).cell_km2.sum().rename("km2")
    sizes = survey.to_frame().drop(columns="stomachs").join(km2, on=STRATUM)
    caption = "The sample sizes, and the area that the totals cover."
    headers = {"predator_stomachs": f"stomachs of {survey.predator}", "km2": "km²"}
    chapter.table(sizes, "samples", caption, key=KEY, headers=headers)


def selection(chapter: Chapter, survey: Survey, models: Mapping[str, Component]) -> None:
    kept = {name: fits.kept(model) for name, model in models.items()}
    caption = (
        "The rise in AIC when a covariate is left out; a negative one is dropped. "
        f"AIC keeps {kept['prey']} for the density of {survey.prey}, {kept['predator']} for that "
        f"of {survey.predator}, and {kept['all_predators']} for all predators."
    )
    chapter.table(
        fits.evidence(models), "selection", caption, key="delta_aic.{covariate}", digits=2
    )
    caption = f"The variance parameters; an SD is on the log scale. {fits.collapsed(models)}"
    chapter.table(fits.spreads(models), "variances", caption, key="fit.{parameter}", digits=2)
    for name, model in models.items():
        chapter.export(model.to_frame(), f"models-{name}")
        chapter.check(f"The {name.replace('_', ' ')} model", model.check)
        for column in model.candidates:
            chapter.record(f"{name}.keeps.{column}", column in model.covariates)


def predator_effect(chapter: Chapter, gain: float) -> None:
    if np.isnan(gain):
        chapter.warn("The test of the predator's effect on the prey's density did not converge.")
        return
    chapter.record("prey.drops.log_predator", gain <= 0)
    change = chapter.record("prey.predator_aic_change", abs(round(gain, 1)), 2)
    linked = "are linked, though this cannot say which causes which"
    chapter.say(
        "Does the predator thin out the prey, or follow it? Adding its density to the prey's model "
        f"{'lowers' if gain > 0 else 'raises'} AIC by {change}, so the catches "
        f"{linked if gain > 2 else 'show no clear link'}. We leave it out either way, because the "
        "predator is predicted from the prey."
    )


def densities(chapter: Chapter, survey: Survey, densities: pd.DataFrame) -> None:
    truth = fits.truth_of(chapter, survey)
    true_cells = truth.at(survey.cells) if truth else None
    kinds = {"prey": survey.prey, "predator": survey.predator, "all_predators": "all predators"}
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
            caption += f" On the log scale its correlation with the truth is {agreement}."
        figure = maps.surface(survey, values, f"Density of {short(name)} (kg/nmi)", true)
        alt = f"Maps of the predicted density of {name}."
        chapter.figure(figure, f"map-{column}", caption + maps.key_note(values), alt)
    caption = "The spread over the cells: the median, the middle half and the middle 95 %. "
    if len(middle) > 1:
        prey, predator = (" in ".join(middle[of].idxmax()) for of in ("prey", "predator"))
        caption += (
            f"The median density of {survey.prey} is highest in {prey}, and that of "
            f"{survey.predator} in {predator}."
        )
    alt = (
        "Box plots of the three predicted densities in each area and period, on a logarithmic axis."
    )
    figure = figures.densities(survey, densities, true_cells)
    chapter.figure(figure, "densities", caption + figures.cut_note(densities), alt)


def length_weight(chapter: Chapter, survey: Survey, curve: LengthWeight) -> None:
    chapter.check("The length-weight curve", curve.check)
    a, b = (
        chapter.record("length_weight.a", curve.a, 2),
        chapter.record("length_weight.b", curve.b, 4),
    )
    weighed = chapter.record("length_weight.weighed", curve.weighed)
    source = f"fitted to {weighed} fish" if curve.weighed else "the published curve for cod"
    true_a = world.CONDITION if fits.truth_of(chapter, survey) else None
    alt = "Weight against length on logarithmic axes, with a straight line."
    figure = figures.length_weight(survey, curve, true_a)
    chapter.figure(figure, "length-weight", f"W = {a} × L^{b}, {source}.", alt)


def _true_totals(chapter: Chapter, survey: Survey, result: Consumption) -> pd.DataFrame | None:
    truth = fits.truth_of(chapter, survey)
    return truth.totals(result.days, result.half_life_days) if truth else None


def _stated(chapter: Chapter, row: pd.Series, unit: str = "") -> str:
    key = f"{row.area}.{row.period}.{row.quantity}"
    return (
        f"{chapter[f'{key}.median']}{unit} ({chapter[f'{key}.q025']} to {chapter[f'{key}.q975']})"
    )


def _answer(chapter: Chapter, survey: Survey, result: Consumption) -> str:
    ranked = result.to_frame().dropna(subset="median").sort_values("median", kind="stable")
    spans = {}
    for quantity, rows in ranked.groupby("quantity"):
        unit = " t" * (quantity == "consumption_tonnes")
        ends = [
            f"{_stated(chapter, rows.iloc[i], unit)} in {fits.place(rows.iloc[i])}" for i in (0, -1)
        ]
        spans[quantity] = f"runs from {ends[0]} to {ends[1]}" if len(rows) > 1 else f"is {ends[0]}"
    eaten = f"{survey.prey} eaten by {survey.predator}"
    if not spans:
        return f"The data give no estimate of the {eaten}."
    answer = (
        f"The estimate of {eaten} in {chapter['days']} days {spans['consumption_tonnes']}. The "
        "brackets hold 95 % intervals."
    )
    if "per_prey_biomass" in spans:
        answer += f" As a multiple of the prey's biomass, it {spans['per_prey_biomass']}."
    return answer


def consumption(chapter: Chapter, survey: Survey, result: Consumption) -> None:
    chapter.check("Consumption", result.check)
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
    caption = _answer(chapter, survey, result)
    if (summary["median"] == 0).any():
        caption += " A zero has no place on these logarithmic axes."
    figure = figures.estimates(survey, result, _true_totals(chapter, survey, result))
    alt = "Medians and intervals of consumption and both biomasses, and of consumption over each biomass."
    chapter.figure(figure, "consumption", caption + figures.cut_note(summary), alt)
    shown = result.to_frame()
    shown["text"] = [_stated(chapter, row) for _, row in shown.iterrows()]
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


def _lesson(chapter: Chapter) -> str:
    return (
        "With independent cells, the interval of the predator's biomass is typically "
        f"{chapter['independent.width.predator_tonnes']} as wide as with joint draws, and that of "
        f"consumption {chapter['independent.width.consumption_tonnes']}."
    )


def independent(chapter: Chapter, survey: Survey, result: Consumption, widths: pd.Series) -> None:
    summary = result.summary(independent=True)
    chapter.table(summary, "independent", key=KEY + ".independent.{quantity}", show=False)
    for quantity in ("predator_tonnes", "consumption_tonnes"):
        chapter.record(f"independent.width.{quantity}", widths[quantity], percent=True)
    caption = f"{_lesson(chapter)} The latter still has the errors of H, temperature and size."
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


def published(chapter: Chapter, paper: pd.DataFrame) -> None:
    headers = dict(zip(QUANTITIES, ["tonnes", "÷ shrimp biomass", "÷ cod biomass"], strict=True))
    caption = "The paper's medians of shrimp eaten by cod in 90 days."
    table = paper.reset_index(names="area")
    chapter.table(table, "published", caption, key="published.{area}", headers=headers, uses=[])


def conclude(chapter: Chapter, survey: Survey, result: Consumption) -> None:
    opening = "The survey is simulated. " * chapter.book_data
    if not result.check.converged:
        opening += "A model did not converge, so do not rely on these numbers. "
    chapter.conclude(opening + _answer(chapter, survey, result), _lesson(chapter))
