"""The part of the page that sets the book's two surveys beside the consumption models."""

from collections.abc import Mapping, Sequence

import pandas as pd

from helpers.chapters.survey_index import figures, page
from helpers.chapters.survey_index.page import record_interval, with_interval
from helpers.models.spatial import SpatialFit, indices
from helpers.publishing.chapter import Chapter
from helpers.words import listing

PREDICTORS = {
    "capelin": "Capelin biomass (log)",
    "kola": "Kola temperature",
    "overlap": "Overlap (log)",
    "temperature": "Temperature where the cod are",
}


def overlap(
    chapter: Chapter, winter: pd.Series, autumn: pd.Series, fits: Sequence[SpatialFit]
) -> None:
    for name, fit in zip(("Cod", "Capelin"), fits, strict=True):
        page.note_fit(chapter, f"{name} in autumn", fit)
    table = page.record_overlap(chapter, "autumn.overlap", autumn)
    chapter.figure(
        figures.overlap({"winter": indices.by_year(winter), "autumn": table}),
        "overlap",
        f"In autumn the overlap averages {with_interval(chapter, 'autumn.overlap.mean')}. "
        f"{page.overlap_by_year(chapter, 'autumn.overlap')} The bands hold 95 % of the joint draws.",
        "The overlap of cod and capelin in each year, in winter and in autumn.",
    )


def temperature(
    chapter: Chapter,
    draws: Mapping[str, pd.DataFrame],
    fits: Mapping[str, SpatialFit],
    at_hauls: Mapping[str, pd.DataFrame],
    kola: pd.Series,
) -> None:
    tables = {season: indices.by_year(drawn["temperature"]) for season, drawn in draws.items()}
    kola = kola[tables["winter"]["year"]]
    chapter.record("kola.mean", kola.mean(), 2)
    for season, drawn in draws.items():
        page.note_fit(chapter, f"Temperature in {season}", fits[season])
        key = f"{season}.temperature"
        chapter.table(tables[season], f"{season}-temperature", key=f"{key}.{{year}}", show=False)
        record_interval(chapter, key, indices.over_years(drawn["temperature"]))
        record_interval(chapter, f"{season}.cold", indices.over_years(drawn["cold"]), percent=True)
        chapter.record(f"{key}.at_hauls", at_hauls[season]["temperature"].mean(), 2)
        chapter.record(f"{season}.cold.at_hauls", at_hauls[season]["cold"].mean(), percent=True)
    chapter.figure(
        figures.temperature(tables, at_hauls, kola),
        "temperature",
        "The bottom temperature where immature cod are averages "
        f"{with_interval(chapter, 'winter.temperature', ' °C')} in winter and "
        f"{with_interval(chapter, 'autumn.temperature', ' °C')} in autumn. With no model, the hauls "
        f"weighted by their cod give {chapter['winter.temperature.at_hauls']} and "
        f"{chapter['autumn.temperature.at_hauls']} °C.",
        "The cod's temperature in each year and season, and that of the Kola section.",
    )


def digestion(chapter: Chapter, too_fast: pd.Series, follows: pd.DataFrame) -> None:
    record_interval(chapter, "kola.too_fast", indices.over_years(too_fast), percent=True)
    row = follows.iloc[0]
    record_interval(
        chapter, "kola.correlation", {"estimate": row["correlation"], **row[["low", "high"]]}
    )
    chapter.say(
        f"At the Kola mean of {chapter['kola.mean']} °C, the cod of the winter survey would digest "
        f"{with_interval(chapter, 'kola.too_fast')} faster than where they are. From year to year, "
        f"the two temperatures have a correlation of {with_interval(chapter, 'kola.correlation')}. "
        f"In winter, {with_interval(chapter, 'winter.cold')} of the cod are below 1 °C, where the "
        f"digestion experiments end; in autumn, {with_interval(chapter, 'autumn.cold')}. The hauls "
        f"alone give {chapter['winter.cold.at_hauls']} and {chapter['autumn.cold.at_hauls']}."
    )


def predictors(chapter: Chapter, table: pd.DataFrame) -> None:
    chapter.table(
        table.assign(name=table["predictor"].map(PREDICTORS))[["name", *table]],
        "predictors",
        "Each predictor's correlation with the log of consumption per cod, with a 95 % interval. "
        "The error is that for a year left out, relative to guessing the mean of the other years: "
        "below 1, the predictor helps.",
        key="predictors.{predictor}",
        headers={"name": "predictor"},
        digits=2,
        hide=["predictor", "years"],
    )
    helps = table.query("error < 1 and low * high > 0")["predictor"].tolist()
    chapter.record("predictors.helps", bool({"overlap", "temperature"} & set(helps)))
    passed = listing(PREDICTORS[name].lower() for name in helps) or "none"
    chapter.say(
        "We count a predictor as helpful if its interval excludes zero and its error is below 1. "
        f"In these {chapter['predictors.overlap.years']} years, that holds for {passed}."
    )
