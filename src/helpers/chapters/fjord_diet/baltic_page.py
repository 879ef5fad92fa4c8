"""The section of ``fjord-diet`` on the Baltic stomachs."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from helpers.chapters.fjord_diet import figures, fits, maps, page
from helpers.inference.arrays import Array
from helpers.models.fjords import Survey
from helpers.models.fjords.diet import overall_shares
from helpers.publishing.chapter import Chapter
from helpers.words import listing

USES = ["baltic"]


def composition(chapter: Chapter, sea: Survey, diet: pd.DataFrame) -> None:
    for row in diet.itertuples():
        chapter.record(f"baltic.{row.area}.{row.species}.share.{row.prey_group}", row.share)
    stomachs = chapter.record("baltic.stomachs", len(sea.fish))
    hauls = chapter.record("baltic.hauls", len(sea.hauls))
    shares = {
        species: chapter.record(f"baltic.{species}.share", share, percent=True)
        for species, share in overall_shares(sea).items()
    }
    eaten = listing(f"{share} of the food of {species}" for species, share in shares.items())
    caption = f"In {stomachs} stomachs from {hauls} hauls, Saduria is {eaten}."
    alt = "A stacked bar of prey groups for cod and for flounder in each subdivision."
    chapter.figure(figures.composition(sea, diet), "baltic-composition", caption, alt, uses=USES)


def models(chapter: Chapter, models: page.Models, scores: Mapping[str, Array]) -> None:
    chapter.record(
        "baltic.length_matters", all("length_cm" in m.covariates for m in models.values())
    )
    chapter.record("baltic.weight.field_factor", np.exp(models["weight"].fit.sigma_field), 1)
    fits.selection(chapter, models, "baltic.", USES)
    fits.residuals(chapter, scores, "baltic.", show=False)


def effects(chapter: Chapter, sea: Survey, table: pd.DataFrame) -> None:
    figure, name = figures.effects(sea, table, units=("index", "kg/km²")), table.response.iloc[0]
    caption = page.curves(chapter, sea, table, "baltic.")
    chapter.figure(figure, f"baltic-{name}", caption, page.EFFECTS, uses=USES)


def chance(chapter: Chapter, sea: Survey, chance: pd.Series) -> None:
    low = chapter.record("baltic.occurrence.q05", chance.quantile(0.05), 1, percent=True)
    high = chapter.record("baltic.occurrence.q95", chance.quantile(0.95), 1, percent=True)
    caption = (
        f"Place matters. For a cod of the mean length, the chance of holding Saduria runs from {low} "
        f"to {high} over the middle nine tenths of the stations. One standard deviation of the "
        f"field multiplies its weight by {chapter['baltic.weight.field_factor']}."
    )
    figure = maps.surface(sea, 100 * chance, "Cod stomachs with Saduria (%)", log=False)
    alt = "The Baltic stations, coloured by the predicted occurrence of Saduria."
    chapter.figure(figure, "baltic-map", caption, alt, uses=USES)
