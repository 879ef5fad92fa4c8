"""The part of the page that both fjord chapters have: their models, recorded and worded."""

from collections.abc import Mapping, Sequence

import pandas as pd

from helpers.chapters.fjord_diet import figures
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
    """A sentence on the variances that went to zero, or that none did."""
    words = {f"s({column})": f"the bend in {name}" for column, name in COVARIATES.items()}
    words |= {"field": "the field", "(1 | season)": "seasons", "(1 | species)": "species"}
    words |= {"(1 | haul_id)": "hauls"}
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
    found = f"finds a departure for {off}, so distrust those intervals" if off else "finds none"
    return f"A departure from the line means a poor fit. A Kolmogorov–Smirnov test {found}."


def place(row: pd.Series) -> str:
    """An area and period, for a sentence."""
    return f"{row['area']} in {row['period']}"


def truth_of(chapter: Chapter, survey: Survey) -> Truth | None:
    """The truth behind the book's simulation, which knows cod and shrimp."""
    known = chapter.book_data and (survey.prey, survey.predator) == ("shrimp", "cod")
    return sampling.book_survey().truth if known else None


def record_extreme(chapter: Chapter, values: pd.Series, key: str, pick: str) -> None:
    """Record whether each area has the "max" or the "min" of its period."""
    first = values == values.groupby("period").transform(pick)
    for (area, period), flag in first.to_dict().items():
        chapter.record(f"{area}.{period}.{key}", flag)


def residuals(
    chapter: Chapter,
    scores: Mapping[str, Array],
    alt: str = "Sorted residuals of each model against normal quantiles, along a diagonal line.",
    prefix: str = "",
    uses: Sequence[str] | None = None,
) -> None:
    name, tests = prefix.replace(".", "-") + "residuals", normality(scores)
    chapter.table(tests, name, key=prefix + "{model}.residuals", show=False)
    chapter.figure(figures.residuals(scores), name, verdict(tests), alt, uses=uses)
