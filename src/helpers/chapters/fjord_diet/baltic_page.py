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


def _eaten(chapter: Chapter, sea: Survey) -> str:
    return listing(
        chapter.record(f"baltic.{species}.share", share, percent=True)
        + f" of the food of {species}"
        for species, share in overall_shares(sea).items()
    )


def _origin(chapter: Chapter) -> str:
    return "the real Baltic stomachs" if chapter.real_data else "the simulated Baltic stand-in"


def composition(chapter: Chapter, sea: Survey, diet: pd.DataFrame) -> None:
    for row in diet.itertuples():
        chapter.record(f"baltic.{row.area}.{row.species}.share.{row.prey_group}", row.share)
    stomachs = chapter.record("baltic.stomachs", len(sea.fish))
    hauls = chapter.record("baltic.hauls", len(sea.hauls))
    caption = f"In {stomachs} stomachs from {hauls} hauls, Saduria is {_eaten(chapter, sea)}."
    alt = "A stacked bar of prey groups for cod and for flounder in each subdivision."
    chapter.figure(figures.composition(sea, diet), "baltic-composition", caption, alt, uses=USES)


def models(chapter: Chapter, models: page.Models, residuals: Mapping[str, Array]) -> None:
    page.selection(chapter, models, "baltic.", USES)
    fits.residuals(chapter, residuals, prefix="baltic.", uses=USES)


def effects(chapter: Chapter, sea: Survey, table: pd.DataFrame) -> None:
    figure, name = figures.effects(sea, table, units=("index", "kg/km²")), table.response.iloc[0]
    caption = page.curves(chapter, table, "baltic.")
    chapter.figure(figure, f"baltic-{name}", caption, page.EFFECTS, uses=USES)


def chance(chapter: Chapter, sea: Survey, chance: pd.Series) -> None:
    low = chapter.record("baltic.occurrence.q05", chance.quantile(0.05), 1, percent=True)
    high = chapter.record("baltic.occurrence.q95", chance.quantile(0.95), 1, percent=True)
    chapter.figure(
        maps.surface(sea, 100 * chance, "Cod stomachs with Saduria (%)", log=False),
        "baltic-map",
        f"For a cod of the mean length, the chance of holding Saduria runs from {low} to {high} "
        "over the middle nine tenths of the stations.",
        "The Baltic stations, coloured by the predicted occurrence of Saduria.",
        uses=USES,
    )


def lesson(chapter: Chapter, models: page.Models) -> None:
    by_size = all("length_cm" in model.covariates for model in models.values())
    by_prey = "log_prey" in models["occurrence"].covariates
    chapter.record("baltic.length_matters", by_size)
    factor = chapter.record(
        "baltic.weight.field_factor", np.exp(models["weight"].fit.sigma_field), 1
    )
    chapter.say(
        f"In {_origin(chapter)}, length {'stays' if by_size else 'does not stay'} in both models, and "
        f"prey density {'stays in' if by_prey else 'is dropped from'} the occurrence model. One "
        f"standard deviation of the field multiplies the weight of Saduria by {factor}, at the same "
        "length, depth and densities."
    )


def answer(chapter: Chapter, sea: Survey, models: page.Models) -> str:
    eaten, kept = _eaten(chapter, sea), fits.kept(models["occurrence"])
    return f"In {_origin(chapter)}, Saduria is {eaten}. For its occurrence, AIC keeps {kept}."
