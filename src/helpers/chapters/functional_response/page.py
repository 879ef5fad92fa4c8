"""Record and word the results of ``functional-response``."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from helpers.chapters.functional_response import figures as plots
from helpers.chapters.functional_response.figures import Labels
from helpers.models import response
from helpers.models.response.prediction import is_flat
from helpers.publishing.chapter import Chapter
from helpers.words import at_ages, listing

Fits = Mapping[int, response.ResponseFit]


def series(chapter: Chapter, table: pd.DataFrame, training: pd.DataFrame) -> None:
    labels = plots.Labels.of(chapter.book_data)
    until = int(training["year"].max())
    prey_span = table["prey_biomass"].max() / table["prey_biomass"].min()
    by_age = table.groupby("age")["consumption"]
    eaten_span = (by_age.max() / by_age.min()).median()
    chapter.figure(
        plots.series(table, labels),
        "series",
        f"The prey varies {chapter.record('prey_span', prey_span, 2)}-fold between years, and "
        f"consumption at a typical age {chapter.record('consumption_span', eaten_span, 2)}-fold. "
        f"The fits use the years up to {chapter.record('train_until', until)}.",
        "Consumption per predator at each age, above the prey biomass, by year on logarithmic axes.",
    )


def shapes(chapter: Chapter) -> None:
    chapter.figure(
        plots.shapes(),
        "shapes",
        "The types differ most where prey is scarce. Type II then takes its largest share of the "
        "prey, while type III lets the prey go.",
        "A straight line, a curve that saturates, and an S-shaped curve.",
        uses=[],
    )


def curves(
    chapter: Chapter,
    fits: Mapping[int, Mapping[str, response.ResponseFit]],
    type2: Fits,
    table: pd.DataFrame,
    training: pd.DataFrame,
) -> Any:
    labels = Labels.of(chapter.book_data)
    until = int(chapter.value("train_until"))
    ages = list(fits)
    estimates = pd.concat(
        [fit.to_frame().assign(age=age) for age in ages for fit in fits[age].values()]
    )
    estimates["delta_aic"] = estimates["aic"] - estimates.groupby("age")["aic"].transform("min")
    columns = ["age", "model", "attack", "handling", "sigma", "nll", "aic", "delta_aic"]
    chapter.table(
        estimates[columns],
        "fits",
        "The estimates. ΔAIC is the distance to the best model of that age.",
        key="age{age}.{model}",
        headers={"sigma": "σ", "nll": "NLL", "aic": "AIC", "delta_aic": "ΔAIC"},
        digits={"delta_aic": 2},
    )
    for age in ages:
        for model, fit in fits[age].items():
            chapter.check(f"Age {age}, {plots.NAMES[model]}", fit.check)

    close = estimates[estimates["delta_aic"] < 2].groupby("model")["age"].agg(list)
    flat = [age for age in ages if is_flat(type2[age], training[training["age"] == age])]
    saturates = [
        age
        for age in ages
        if age not in flat
        and min(fits[age][m].aic for m in ("type2", "type3")) < fits[age]["type1"].aic - 2
    ]
    comparison = at_ages(
        saturates,
        ages,
        "Predators get full: a ceiling on consumption clearly improves the fit at {}.",
        "The data show no clear rise to a ceiling on consumption.",
    )
    comparison += at_ages(
        flat, ages, " Consumption does not rise with the prey at {}: the best type II is flat.", ""
    )
    for model in ("type1", "type2", "type3"):
        fitting = (
            f" {plots.NAMES[model].replace('type', 'Type')} is the best model, or within 2 AIC of it,"
            " at {}."
        )
        comparison += at_ages(close.get(model, []), ages, fitting, "")
    chapter.figure(
        plots.curves(fits, table, until, labels),
        "curves",
        comparison,
        "For each age, consumption against prey biomass with the fitted curves of types I, II and III.",
    )
    return comparison


def slider(chapter: Chapter, type2: Fits, table: pd.DataFrame) -> None:
    labels = Labels.of(chapter.book_data)
    ages = list(type2)
    chapter.slider(
        plots.handling_slider(type2[ages[0]].response, table, labels),
        "handling",
        f"The type II response of age {ages[0]}, at its fitted attack rate.",
    )


def intervals(chapter: Chapter, spans: Any) -> None:
    spans = pd.concat(spans, names=["age"]).reset_index("age")
    for row in spans[spans["note"] != ""].itertuples():
        chapter.warn(f"Age {row.age}, type II, {row.parameter}: {row.note}.")
    chapter.table(
        spans if any(spans["note"]) else spans.drop(columns="note"),
        "intervals",
        "95 % profile intervals of the type II response.",
        key="age{age}.type2.{parameter}",
    )


def crowding(
    chapter: Chapter, fits: Mapping[int, Mapping[str, response.ResponseFit]], tested: Any
) -> Any:
    ages = list(fits)
    crowded = []
    if tested:
        tests = pd.DataFrame(
            [
                (
                    age,
                    fits[age]["ratio"].response.interference,
                    *tested[age],
                )
                for age in ages
            ],
            columns=["age", "interference", "statistic", "p_value"],
        )
        chapter.table(
            tests,
            "interference",
            "The test of x = 0.",
            key="age{age}.ratio",
            headers={"interference": "x", "p_value": "p"},
            digits=2,
        )
        crowded = tests.loc[tests["p_value"] < 0.05, "age"].tolist()
        chapter.record("interference.absent", not crowded)
        interference = at_ages(
            crowded,
            ages,
            "More predators mean significantly less for each (p < 0.05) at {}.",
            "The predators' own biomass has no significant effect (p ≥ 0.05).",
        )
    else:
        interference = (
            "The table has no predator_biomass, so ratio dependence is neither fitted nor tested."
        )
    chapter.say(interference)
    return crowded, interference


def residuals(chapter: Chapter, type2: Fits, table: pd.DataFrame, streaks: Any) -> None:
    until = int(chapter.value("train_until"))
    runs = []
    for age, (correlation, p_value) in streaks.items():
        shown = chapter.record(f"age{age}.type2.autocorrelation", correlation, 2)
        if p_value < 0.025:
            runs.append(f"{age} (correlation {shown})")
    errors = np.concatenate([type2[age].residuals(rows) for age, rows in table.groupby("age")])
    worst = table.assign(error=errors).iloc[[np.abs(errors).argmax()]]
    chapter.figure(
        plots.residuals(type2, table, until),
        "residuals",
        at_ages(
            runs,
            [],
            "The type II residuals run in streaks at {}.",
            "No age has more streaks than chance would explain.",
        )
        + f" The largest residual is that of {chapter.record('worst_year', worst['year'].item())}, at"
        f" age {worst['age'].item()}: the observation is"
        f" {chapter.record('worst_ratio', np.exp(worst['error'].item()), 2)} times the prediction.",
        "For each age, the log residuals of the type II fit by year, around a line at zero.",
    )


def validation(
    chapter: Chapter,
    fits: Mapping[int, Mapping[str, response.ResponseFit]],
    bands: pd.DataFrame,
    training: pd.DataFrame,
    later: pd.DataFrame,
) -> Any:
    labels = Labels.of(chapter.book_data)
    until = int(chapter.value("train_until"))
    ages = list(fits)
    chapter.export(bands, "predictions")
    seen = chapter.record(
        "coverage.training", response.coverage(bands[bands["year"] <= until]), percent=True
    )
    validated = f"The type II envelopes hold {seen} of the fitted observations"
    if len(later):
        unseen = bands[bands["year"] > until]
        validated += (
            f", and {chapter.record('validation.inside', unseen['inside'].sum())} of the "
            f"{chapter.record('validation.observations', len(unseen))} later ones "
            f"({chapter.record('coverage.validation', response.coverage(unseen), percent=True)})."
        )
    else:
        validated += ". No later years are left, so the predictions are untested."
    chapter.figure(
        plots.envelopes(bands, until, labels),
        "envelopes",
        validated,
        "For each age, observed consumption by year with the type II prediction and its envelope.",
    )
    scores = []
    for age, rows in later.groupby("age"):
        naive = response.naive_log_error(training[training["age"] == age], rows)
        errors = {model: response.log_error(fits[age][model], rows) for model in fits[age]}
        scores.append(
            {
                "age": age,
                **errors,
                "mean": naive,
                "coverage": response.coverage(unseen[unseen["age"] == age]),
            }
        )
    if scores:
        chapter.table(
            pd.DataFrame(scores),
            "validation",
            "The typical error (root mean square, log scale) in the later years, and type II's"
            " coverage.",
            key="age{age}.validation",
            headers=plots.NAMES | {"mean": "past mean"},
            digits=2,
            percent=["coverage"],
        )
        better = [score["age"] for score in scores if score["type2"] < score["mean"] - 1e-4]
        validated += at_ages(
            better,
            ages,
            " In those years type II predicts better than the past mean at {}.",
            " But in those years type II predicts no better than the past mean does.",
        )
        chapter.say(validated)
    return validated


def paper(chapter: Chapter, type2: Fits, crowded: Any) -> None:
    ages = list(type2)
    if chapter.real_data:
        ceilings = [
            chapter.record(f"age{age}.type2.ceiling", 1 / type2[age].response.handling, 2)
            for age in ages
        ]
        rising = np.all(np.diff([type2[age].response.handling for age in ages]) < 0)
        chapter.record("ceiling_rises_with_age", rising)
        chapter.say(
            "The paper finds no effect of cod biomass, and sets x to zero. "
            + at_ages(crowded, ages, "These data disagree at {}.", "These data agree."),
            f"It also finds that older cod eat more. Here the ceilings at ages {listing(ages)} are"
            f" {listing(ceilings)} kg of capelin a winter, which"
            f" {'agrees' if rising else 'does not agree'}.",
        )


def answer(chapter: Chapter, comparison: Any, interference: Any, validated: Any) -> None:
    chapter.conclude(comparison, f"{interference} {validated}")
