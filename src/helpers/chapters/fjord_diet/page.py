"""The page of ``fjord-diet``: results in, values recorded and then worded."""

from collections.abc import Mapping

import pandas as pd

from helpers.chapters.fjord_diet import figures, fits, maps
from helpers.models.fjords import Component, Survey
from helpers.models.fjords.diet import shares_differ
from helpers.models.fjords.stomachs import shapes
from helpers.publishing.chapter import Chapter
from helpers.words import count, listing

STRATUM, KEY = ["area", "period"], "{area}.{period}"
NAMES = {"prey_density": "prey density", "predator_density": "predator density"} | fits.COVARIATES
EFFECTS = "A curve with a band for each chosen covariate, and a point with a bar for each species."
CLEAR = 4  # a covariate with no effect lowers AIC by this much about once in a hundred
Models = Mapping[str, Component]


def stations(chapter: Chapter, survey: Survey) -> None:
    chapter.record("hauls", len(survey.hauls))
    chapter.record("stomachs", len(survey.fish))
    sizes = count(len(survey.hauls), "haul"), count(len(survey.fish), "stomach")
    fits.stations(chapter, survey, f"The survey has {listing(sizes)}.")
    headers = {"predator_stomachs": f"of which {survey.predator}"}
    chapter.table(survey.to_frame(), "samples", "The sample sizes.", key=KEY, headers=headers)


def composition(chapter: Chapter, survey: Survey, diet: pd.DataFrame) -> None:
    chapter.export(diet, "composition")
    for row in diet.itertuples():
        for measure in ("share", "occurrence"):
            key = f"{row.area}.{row.period}.{row.species}.{measure}.{row.prey_group}"
            chapter.record(key, getattr(row, measure))
    truth = fits.truth_of(chapter, survey)
    caption = "The diet of each predator, by weight. The grey numbers count the stomachs."
    caption += " The thin bars are the true shares." * bool(truth)
    if len(diet.drop_duplicates(figures.SAMPLE)) > figures.MOST_BARS:
        caption += " Only the largest samples are drawn; composition.csv has them all."
    figure = figures.composition(survey, diet, truth.composition() if truth else None)
    alt = "A stacked bar of prey groups for each predator species, area and period."
    chapter.figure(figure, "composition", caption, alt)


def _compared(shares: pd.DataFrame) -> pd.DataFrame:
    """The strata that the answer compares: the areas of the last period if it has two, else all."""
    fed = shares.dropna(subset="share").sort_values("share", kind="stable")
    last = fed[fed.period == fed.period.max()]
    return last if len(last) > 1 else fed


def shares(chapter: Chapter, survey: Survey, shares: pd.DataFrame) -> None:
    chapter.record("compared_shares_differ", shares_differ(_compared(shares)))
    fits.record_extreme(chapter, shares.set_index(STRATUM).share.dropna(), "highest_share", "max")
    chapter.record("shares_differ", shares_differ(shares))
    if truth := fits.truth_of(chapter, survey):
        own = truth.composition().query("species == 'cod' and prey_group == 'shrimp'")
        shares = shares.merge(own[[*STRATUM, "share"]].rename(columns={"share": "truth"}))
    caption = f"Occurrence and share of {survey.prey} in {survey.predator}, with a 95 % interval."
    table = shares.drop(columns="stomachs")
    percent = ["occurrence", "share", "low", "high", "truth"]
    chapter.table(table, "prey-shares", caption, key=KEY + ".prey", percent=percent)


def selection(chapter: Chapter, models: Models) -> None:
    if "occurrence" not in models:
        chapter.warn(
            "In each stratum either all the stomachs hold the prey or none does, so there is no "
            "occurrence model. Were the other stomachs left out of the table?"
        )
    fits.selection(chapter, models)


def curves(chapter: Chapter, survey: Survey, table: pd.DataFrame, prefix: str = "") -> str:
    """Record how each curve of one model runs, and return that in words."""
    response, clauses = table.response.iloc[0], []
    for curve in shapes(table).to_dict("records"):
        key, name = f"{prefix}{response}.{curve['covariate']}", NAMES[curve["covariate"]]
        for feature in ("peak", "humped", "rises"):
            chapter.record(f"{key}.{feature}", curve[feature], 2)
        unit = {"depth_m": " m", "length_cm": " cm"}.get(curve["covariate"], "")
        if curve["humped"]:
            clauses.append(f"peaks at a {name} near {chapter[f'{key}.peak']}{unit}")
        elif curve["hollow"]:
            clauses.append(f"is lowest at middling {name}")
        else:
            clauses.append(f"{'rises' if curve['rises'] else 'falls'} with {name}")
    species = table[table.covariate == "species"].set_index("value")["mean"]
    for kind, mean in species.items():
        chapter.record(f"{prefix}{response}.species.{kind}", mean)
    most = f" It is highest in {species.idxmax()}." if len(species) > 1 else ""
    runs = listing(clauses) or "follows none of the covariates"
    return f"The {response} of {survey.prey} in a stomach {runs}.{most}"


def effects(chapter: Chapter, survey: Survey, effects: Mapping[str, pd.DataFrame]) -> None:
    truth = fits.truth_of(chapter, survey)
    for name, table in effects.items():
        chapter.export(table, f"effects-{name}")
        caption = curves(chapter, survey, table)
        caption += " Crosses mark each species' true value." * bool(truth and name == "occurrence")
        figure = figures.effects(survey, table, truth.effects(table) if truth else None)
        chapter.figure(figure, f"effects-{name}", caption, EFFECTS)


def predictions(chapter: Chapter, survey: Survey, cells: pd.DataFrame, feeding: Models) -> None:
    for of, model in feeding.items():
        fits.note(chapter, f"{of.title()} density model", model)
    chapter.export(cells, "cells")
    truth = fits.truth_of(chapter, survey)
    true_cells = truth.at(survey.cells) if truth else None
    means = cells.drop(columns=["lon", "lat"]).groupby(STRATUM).mean()
    chapter.table(means.reset_index(), "cell-means", key="{area}.{period}.predicted", show=False)
    length = chapter.record("mean_length_cm", survey.predator_fish.length_cm.mean(), 2)
    prey = figures.short(survey.prey)
    labels = {
        "occurrence": f"Stomachs with {prey} (%)",
        "weight": f"Weight of {prey} (g a stomach)",
    }
    for name in means.columns:
        fits.record_extreme(chapter, means[name].dropna(), f"highest_{name}", "max")
        scale, true_map = 100 if name == "occurrence" else 1, None
        caption = f"The predicted {name} of {survey.prey} in {survey.predator} of {length} cm"
        highest = means[name].count() > 1 and " in ".join(means[name].idxmax())
        caption += f" is highest, on average, in {highest}." if highest else "."
        if true_cells is not None:
            true_map = scale * true_cells[name]
            agreement = chapter.record(f"{name}.map_correlation", cells[name].corr(true_map), 2)
            caption += f" The map of {name} has a correlation of {agreement} with the truth."
        figure = maps.surface(survey, scale * cells[name], labels[name], true_map, name == "weight")
        alt = f"Maps of the predicted {name} in each area."
        key = maps.key_note(cells[name]) * (name == means.columns[0])
        chapter.figure(figure, f"map-{name}", caption + key, alt)


def _share(chapter: Chapter, row: pd.Series) -> str:
    share, low, high = (
        chapter[f"{row.area}.{row.period}.prey.{n}"] for n in ("share", "low", "high")
    )
    return share if pd.isna(row.low) else f"{share} ({low.removesuffix(' %')} to {high})"


def _strongest(model: Component) -> list[str]:
    gains = model.evidence().sort_values(ascending=False)
    return [fits.COVARIATES[column] for column in gains.index[gains > CLEAR]]


def conclude(
    chapter: Chapter, survey: Survey, shares: pd.DataFrame, models: Models, sea: Models | None
) -> None:
    fed = _compared(shares)
    ends = [
        _share(chapter, row) + fits.where(survey, row) for _, row in fed.iloc[[0, -1]].iterrows()
    ]
    if fed.period.nunique() == 1:
        ends[0] = f"{_share(chapter, fed.iloc[0])} in {fed.area.iloc[0]}"
    answer = (
        f"In this {'simulated ' * chapter.book_data}survey, the share of {survey.prey} in the food "
        f"of {survey.predator} {f'runs from {ends[0]} to' if len(fed) > 1 else 'is'} {ends[1]}. "
    )
    if (differ := shares_differ(fed)) and chapter.book_data:
        answer = f"A trawl survey can tell the diets of neighbouring fjords apart. {answer}"
    elif differ is not None:
        answer += f"The difference {'is more than' if differ else 'may be only'} sampling error. "
    name, model = next(iter(models.items()))
    answer += "Whether a stomach holds any" if name == "occurrence" else "The weight in a stomach"
    strong = listing(_strongest(model)[:2])
    answer += f" depends most on {strong}." if strong else " follows no covariate clearly."
    if sea and chapter.real_data:
        strong = listing(_strongest(sea["occurrence"])[:1]) or "no covariate"
        answer += f" In real Baltic stomachs, with another prey, {strong} matters most."
    chapter.conclude(answer, caveat=fits.caveat(models))
