"""The page of ``fjord-diet``: results in, values recorded and then worded."""

from collections.abc import Mapping, Sequence

import pandas as pd

from helpers.chapters.fjord_diet import figures, fits, maps
from helpers.models.fjords import Component, Survey
from helpers.models.fjords.diet import shares_differ
from helpers.models.fjords.stomachs import shapes
from helpers.publishing.chapter import Chapter
from helpers.words import listing

STRATUM = ["area", "period"]
NAMES = {"prey_density": "prey density", "predator_density": "predator density"} | fits.COVARIATES
EFFECTS = "A curve with a band for each chosen covariate, and a point with a bar for each species."
Models = Mapping[str, Component]


def stations(chapter: Chapter, survey: Survey) -> None:
    hauls = chapter.record("hauls", len(survey.hauls))
    stomachs = chapter.record("stomachs", len(survey.fish))
    caption = (
        f"The survey has {hauls} hauls and {stomachs} stomachs. Areas that lie apart are drawn "
        "side by side, at one scale."
    )
    if survey.cells.excluded.any():
        caption += " Grey cells are marked as outside the predator's range."
    alt = "Maps of bottom depth, with a mark for each haul."
    chapter.figure(maps.stations(survey), "stations", caption, alt)
    headers = {"predator_stomachs": f"of which {survey.predator}"}
    key = "{area}.{period}"
    chapter.table(survey.to_frame(), "samples", "The sample sizes.", key=key, headers=headers)


def _span(chapter: Chapter, survey: Survey, shares: pd.DataFrame) -> str:
    fed = shares.dropna(subset="share").sort_values("share", kind="stable")
    ends = []
    for _, row in fed.iloc[[0, -1]].iterrows():
        key = f"{row.area}.{row.period}.{survey.predator}.share.{survey.prey}"
        ends.append(chapter.record(key, row.share, percent=True) + f" in {fits.place(row)}")
    span = f"runs from {ends[0]} to" if len(fed) > 1 else "is"
    return f"The share of {survey.prey} in the food of {survey.predator} {span} {ends[1]}."


def composition(chapter: Chapter, survey: Survey, diet: pd.DataFrame, shares: pd.DataFrame) -> None:
    chapter.export(diet, "composition")
    for row in diet.itertuples():
        for measure in ("share", "occurrence"):
            key = f"{row.area}.{row.period}.{row.species}.{measure}.{row.prey_group}"
            chapter.record(key, getattr(row, measure))
    truth = fits.truth_of(chapter, survey)
    caption = f"{_span(chapter, survey, shares)} The grey numbers count the stomachs."
    if truth:
        caption += " The thin bars are the true shares."
    if len(diet.drop_duplicates(figures.SAMPLE)) > figures.MOST_BARS:
        caption += " Only the largest samples are drawn; composition.csv has them all."
    figure = figures.composition(survey, diet, truth.composition() if truth else None)
    alt = "A stacked bar of prey groups for each predator species, area and period."
    chapter.figure(figure, "composition", caption, alt)


def shares(chapter: Chapter, survey: Survey, shares: pd.DataFrame) -> None:
    fits.record_extreme(chapter, shares.set_index(STRATUM).share.dropna(), "highest_share", "max")
    if (differ := shares_differ(shares)) is not None:
        chapter.record("shares_differ", differ)
    if truth := fits.truth_of(chapter, survey):
        own = truth.composition().query("species == 'cod' and prey_group == 'shrimp'")
        shares = shares.merge(own[[*STRATUM, "share"]].rename(columns={"share": "truth"}))
    chapter.table(
        shares.drop(columns="stomachs"),
        "prey-shares",
        f"Occurrence and share of {survey.prey} in {survey.predator}, with the share's 95 % interval.",
        key="{area}.{period}.prey",
        percent=["occurrence", "share", "low", "high", "truth"],
    )


def selection(
    chapter: Chapter, models: Models, prefix: str = "", uses: Sequence[str] | None = None
) -> None:
    if "occurrence" not in models:
        chapter.warn(
            "In each stratum either all the stomachs hold the prey or none does, so there is no "
            "occurrence model. Were the other stomachs left out of the table?"
        )
    name = prefix.replace(".", "-")
    kept = ", and ".join(f"{fits.kept(model)} for {of}" for of, model in models.items())
    caption = f"The rise in AIC when a covariate is left out; a negative one is dropped. AIC keeps {kept}."
    key = prefix + "delta_aic.{covariate}"
    chapter.table(fits.evidence(models), f"{name}selection", caption, key=key, digits=2, uses=uses)
    caption = f"The variance parameters; an SD is on the scale of η. {fits.collapsed(models)}"
    key = prefix + "fit.{parameter}"
    chapter.table(fits.spreads(models), f"{name}variances", caption, key=key, digits=2, uses=uses)
    for response, model in models.items():
        chapter.export(model.to_frame(), f"{name}models-{response}")
        chapter.check(f"{prefix.title().replace('.', ' ') or 'The '}{response} model", model.check)
        for column in model.candidates:
            chapter.record(f"{prefix}{response}.keeps.{column}", column in model.covariates)
            chapter.record(f"{prefix}{response}.drops.{column}", column not in model.covariates)
        for stratum, value in model.constant.items():
            chapter.warn(
                f"{'Every' if value else 'No'} stomach from {stratum} holds the prey. The "
                f"{response} model leaves that stratum out, and predicts {value:g} there."
            )


def curves(chapter: Chapter, table: pd.DataFrame, prefix: str = "") -> str:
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
    return f"The prey's {response} in a stomach {runs}.{most}"


def effects(chapter: Chapter, survey: Survey, effects: Mapping[str, pd.DataFrame]) -> None:
    truth = fits.truth_of(chapter, survey)
    for name, table in effects.items():
        chapter.export(table, f"effects-{name}")
        caption = curves(chapter, table) + " Dashed lines and crosses are the truth." * bool(truth)
        figure = figures.effects(survey, table, truth.effects(table) if truth else None)
        chapter.figure(figure, f"effects-{name}", caption, EFFECTS)


def predictions(chapter: Chapter, survey: Survey, cells: pd.DataFrame, feeding: Models) -> None:
    for of, model in feeding.items():
        chapter.check(f"The {of} density model", model.check)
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
        caption = f"The predicted {name} of {survey.prey} in {survey.predator} of {length} cm."
        if means[name].count() > 1:
            caption += f" On average it is highest in {' in '.join(means[name].idxmax())}."
        if true_cells is not None:
            true_map = scale * true_cells[name]
            agreement = chapter.record(f"{name}.map_correlation", cells[name].corr(true_map), 2)
            caption += f" Its correlation with the truth over the cells is {agreement}."
        figure = maps.surface(survey, scale * cells[name], labels[name], true_map, name == "weight")
        alt = f"Maps of the predicted {name} in each area."
        chapter.figure(figure, f"map-{name}", caption + maps.key_note(cells[name]), alt)


def conclude(
    chapter: Chapter, survey: Survey, shares: pd.DataFrame, effects: Mapping[str, pd.DataFrame],
    baltic: str,
) -> None:  # fmt: skip
    answer = "The fjord survey is simulated. " * chapter.book_data + _span(chapter, survey, shares)
    if shares.share.count() > 1:
        answer += {
            True: " The strata differ by more than sampling error: some intervals do not overlap.",
            False: " The intervals overlap, so the differences may be sampling error.",
            None: " Too few strata have food in two hauls or more to tell whether they differ.",
        }[shares_differ(shares)]
    chapter.conclude(answer, curves(chapter, next(iter(effects.values()))), *filter(None, [baltic]))
