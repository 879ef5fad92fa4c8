"""The part of the page that both fjord chapters have: their models, recorded and worded."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from helpers.chapters.fjord_diet import figures, maps
from helpers.data.simulate.fjords import sampling
from helpers.data.simulate.fjords.truth import Truth
from helpers.inference.arrays import Array
from helpers.models.fjords import Component, Survey
from helpers.models.fjords.components import normality
from helpers.publishing.chapter import Chapter
from helpers.words import listing

COVARIATES = {
    "depth_m": "depth",
    "length_cm": "predator length",
    "log_prey": "prey density",
    "log_predator": "predator density",
}
SPREADS = {
    "sigma_field": "SD of the field",
    "range_km": "Range (km)",
    "sd_season": "SD of seasons",
    "sd_species": "SD of species",
    "sd_haul": "SD of hauls",
    "phi": "Dispersion φ",
    "tweedie_p": "Tweedie power p",
}
NAMES = {"sigma_field": "the field's SD", "range_km": "the range", "phi": "φ", "tweedie_p": "ξ"}
GROUPS = {"(1 | season)": "seasons", "(1 | species)": "species", "(1 | haul_id)": "hauls"}
NAMES |= {f"sd {term}": f"the SD of {name}" for term, name in GROUPS.items()}
NAMES |= COVARIATES | {f"s({column})": name for column, name in COVARIATES.items()}
Uses = Sequence[str] | None


def evidence(models: Mapping[str, Component]) -> pd.DataFrame:
    """ΔAIC, with a row for each covariate and a column for each model."""
    table = pd.DataFrame({name: model.evidence() for name, model in models.items()})
    table = table.reindex([column for column in COVARIATES if column in table.index])
    return table.round(1).add(0.0).rename(COVARIATES).reset_index(names="covariate")


def spreads(models: Mapping[str, Component]) -> pd.DataFrame:
    """The variance parameters, with a column for each model."""
    table = pd.DataFrame({name: model.spreads() for name, model in models.items()})
    return table.dropna(how="all").rename(SPREADS).reset_index(names="parameter")


def kept(model: Component) -> str:
    """The covariates that the selection kept, the strongest first."""
    strength = model.evidence()[list(model.covariates)].sort_values(ascending=False)
    return listing(COVARIATES[column] for column in strength.index) or "none of the covariates"


def collapsed(models: Mapping[str, Component]) -> str:
    """A sentence on the variances that went to zero. The notebooks of release 0.1.0 call it."""
    words = {f"s({column})": f"the bend in {name}" for column, name in COVARIATES.items()}
    words |= {"field": "the field"} | GROUPS
    found = [
        f"{listing(words.get(term, term) for term in model.fit.collapsed)} ({name.replace('_', ' ')})"
        for name, model in models.items()
        if model.fit.collapsed
    ]
    if not found:
        return "No variance collapsed to zero."
    return f"These variances collapsed to zero, which leaves a simpler model: {'; '.join(found)}."


def verdict(tests: pd.DataFrame) -> str:
    """The result of ``normality`` in words."""
    off = listing(tests.model[~tests.normal].str.replace("_", " "))
    found = f"finds a departure for {off}" if off else "finds none"
    return f"A departure from the line means a poor fit. A Kolmogorov–Smirnov test {found}."


def place(row: pd.Series) -> str:
    """An area and period, for a sentence."""
    return f"{row['area']} in {row['period']}"


def where(survey: Survey, row: pd.Series) -> str:
    """As ``place``, with "in" before it, but only what tells one stratum from another."""
    return "".join(f" in {row[by]}" for by in ("area", "period") if survey.hauls[by].nunique() > 1)


def truth_of(chapter: Chapter, survey: Survey) -> Truth | None:
    """The truth behind the book's simulation, which knows cod and shrimp."""
    known = chapter.book_data and (survey.prey, survey.predator) == ("shrimp", "cod")
    return sampling.book_survey().truth if known else None


def record_extreme(chapter: Chapter, values: pd.Series, key: str, pick: str) -> None:
    """Record whether each area has the "max" or the "min" of its period."""
    first = values == values.groupby("period").transform(pick)
    for (area, period), flag in first.to_dict().items():
        chapter.record(f"{area}.{period}.{key}", flag)


def stations(chapter: Chapter, survey: Survey, caption: str) -> None:
    if maps.apart(survey):
        caption += " Separate areas and periods are drawn side by side, at one scale."
    caption += " Grey cells lie outside the predator's range." * bool(survey.cells.excluded.any())
    alt = "Maps of bottom depth, with a mark for each haul."
    chapter.figure(maps.stations(survey), "stations", caption, alt)


def note(chapter: Chapter, label: str, model: Component) -> None:
    """Keep a model's check for the chapter's table."""
    fixed = [
        f"it is {value:g} throughout {name}, left out" for name, value in model.constant.items()
    ]
    check = replace(model.check, notes=(*model.check.notes, *fixed))
    chapter.note(label, check, names=NAMES)


def selection(
    chapter: Chapter, models: Mapping[str, Component], prefix: str = "", uses: Uses = None
) -> None:
    name = prefix.replace(".", "-")
    for of, model in models.items():
        chapter.export(model.to_frame(), f"{name}models-{of}")
        note(chapter, _label(prefix, of), model)
        for column in model.candidates:
            chapter.record(f"{prefix}{of}.keeps.{column}", column in model.covariates)
            chapter.record(f"{prefix}{of}.drops.{column}", column not in model.covariates)
    caption = "The rise in AIC when a covariate is left out of a model. Below zero, it is dropped."
    key = prefix + "delta_aic.{covariate}"
    chapter.table(evidence(models), f"{name}selection", caption, key=key, digits=2, uses=uses)
    table = spreads(models)
    table.insert(1, "quantity", table.parameter.replace("Tweedie power p", "Tweedie power ξ"))
    caption = "The variance parameters. An SD is on the scale of η; at 0, the term is not needed."
    options: dict[str, Any] = {"key": prefix + "fit.{parameter}", "hide": ["parameter"]}
    chapter.table(table, f"{name}variances", caption, digits=2, uses=uses, **options)


def _label(prefix: str, of: str) -> str:
    return f"{prefix.replace('.', ' ')}{of.replace('_', ' ')} model".capitalize()


def residuals(
    chapter: Chapter, scores: Mapping[str, Array], prefix: str = "", show: bool = True
) -> None:
    name, tests = prefix.replace(".", "-") + "residuals", normality(scores)
    chapter.table(tests, name, key=prefix + "{model}.residuals", show=False)
    for of, normal in zip(tests.model, tests.normal, strict=True):
        doubt = (
            "they fail the test at 1 %; if they do with another seed too, distrust the intervals"
        )
        chapter.note(f"{_label(prefix, of)}, residuals", "" if normal else doubt)
    if show:
        alt = "Sorted residuals of each model against normal quantiles, along a diagonal line."
        chapter.figure(figures.residuals(scores), name, verdict(tests), alt)


def caveat(models: Mapping[str, Component]) -> str:
    """The warning that belongs beside the answer, if there is one."""
    failed = any(not model.check.converged for model in models.values())
    return "A model did not converge, so do not rely on what it gives." * failed
