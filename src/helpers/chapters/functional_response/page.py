"""Record and word the results of ``functional-response``."""

import dataclasses
import math
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from helpers import words
from helpers.chapters.functional_response import figures, tables
from helpers.chapters.functional_response.ages import at, label
from helpers.chapters.functional_response.tables import Fits
from helpers.inference.profile import Interval
from helpers.models import response
from helpers.models.response.evidence import CLEAR
from helpers.publishing.chapter import Chapter

AllFits = Mapping[int, Mapping[str, response.ResponseFit]]

crowding = tables.interference


def series(chapter: Chapter, table: pd.DataFrame, training: pd.DataFrame) -> None:
    prey, eaten = table["prey_biomass"], table.groupby("age")["consumption"]
    prey_span = chapter.record("prey_span", prey.max() / prey.min(), 2)
    eaten_span = chapter.record("consumption_span", (eaten.max() / eaten.min()).median(), 2)
    until = chapter.record("train_until", int(training["year"].max()))
    text = (
        f"The prey varies {prey_span}-fold between years, and consumption typically "
        f"{eaten_span}-fold. The fits use the years up to {until}."
    )
    alt = "Consumption per predator, above the prey biomass, by year on logarithmic axes."
    chapter.figure(figures.series(table, figures.Labels.of(chapter.book_data)), "series", text, alt)


def shapes(chapter: Chapter) -> None:
    chapter.figure(
        figures.shapes(),
        "shapes",
        "The power law stays close to type II over a wide range, and yet never levels off. Type III"
        " differs where prey is scarce, and lets it go.",
        "A straight line, a curve that saturates, an S-shaped curve, and a curve that keeps rising.",
        uses=[],
    )


def curves(chapter: Chapter, fits: AllFits, table: pd.DataFrame) -> None:
    frame = pd.concat(
        fit.to_frame().assign(age=age, exponent=float(fit.response.exponent))
        for age in fits
        for fit in fits[age].values()
    )
    holling = frame[frame["model"] != "power"].groupby("age")["aic"].min()
    frame["delta_aic"] = frame["aic"] - frame["age"].map(holling)
    frame["curve"] = frame["model"].map(figures.NAMES)
    columns = ["attack", "handling", "exponent", "sigma", "nll", "aic", "delta_aic"]
    tables.show(
        chapter,
        frame[["age", "model", "curve", *columns]],
        "fits",
        "The estimates. ΔAIC is the distance to the best of Holling's curves, so it is negative where"
        " the power law beats them all.",
        key="age{age}.{model}",
        headers={"exponent": "λ or γ", "delta_aic": "ΔAIC"},
        hide=["model", "nll", "aic"],
        digits={"delta_aic": 2, "exponent": 2, "sigma": 2},
    )
    for age in fits:
        for model, fit in fits[age].items():
            chapter.note(label(age, fits, figures.NAMES[model]), fit.check, tables.WORDS)
    chapter.figure(
        figures.curves(fits, table, *tables.axes(chapter)),
        "curves",
        "On logarithmic axes the power law is a straight line. A ceiling would show as points that"
        " level off to the right.",
        "Consumption against prey biomass, with the curves of types I, II and III and the power law.",
    )


def slider(chapter: Chapter, type2: Fits, table: pd.DataFrame) -> None:
    age, labels = min(type2), figures.Labels.of(chapter.book_data)
    moving = figures.handling_slider(type2[age].response, table, labels)
    caption = f"The type II response{at([age], type2)}, with its fitted attack rate."
    chapter.slider(moving, "handling", caption)


def intervals(chapter: Chapter, spans: Mapping[int, pd.DataFrame]) -> None:
    tables.intervals(chapter, spans, "type II", "age{age}.type2.{parameter}")


def ceiling(
    chapter: Chapter,
    fits: AllFits,
    tests: Mapping[int, response.Comparison],
    exponents: Mapping[int, Interval],
) -> None:
    for age, span in exponents.items():
        key, exponent = f"age{age}.power", fits[age]["power"].response.exponent
        for end, value in (("", exponent), (".low", span.low), (".high", span.high)):
            chapter.record(f"{key}.exponent{end}", value, 2)
            chapter.record(f"{key}.doubling{end}", 2**value)
        tables.note_interval(chapter, label(age, fits, "power law"), "γ", span.note)
        tables.note_refits(chapter, label(age, fits, "ceiling"), tests[age])
    frame = pd.DataFrame(
        {
            "age": age,
            "exponent": "{} ({} to {})".format(
                *(chapter[f"age{age}.power.exponent{end}"] for end in ("", ".low", ".high"))
            ),
            **dataclasses.asdict(test),
            "shown": test.holds,
        }
        for age, test in tests.items()
    )
    tables.show(
        chapter,
        frame,
        "ceiling",
        "The power law's γ with its 95 % interval, and what a ceiling gains in AIC. Only a gain above"
        " 2 is tried again without each year.",
        key="age{age}.ceiling",
        headers={"exponent": "γ", "aic_gain": "gain", "least_gain": "least without one year"}
        | {"shown": "ceiling shown"},
        hide=["key_year", "failed_refits"],
        digits=2,
    )


def streaks(chapter: Chapter, tests: Mapping[int, tuple[float, float]]) -> None:
    shown = [chapter.record(f"age{age}.type2.autocorrelation", tests[age][0], 2) for age in tests]
    runs = [age for age, (_, p_value) in tests.items() if p_value < 0.025]
    for age in runs:
        finding = "the residuals run in streaks, so the intervals are too narrow"
        chapter.note(label(age, tests, "residuals"), finding)
    chapter.say(
        f"One year's residual and the next's have a correlation of {words.listing(shown)}"
        f"{f' at ages {words.listing(tests)}' * (len(tests) > 1)}. That is "
        + (
            f"more than chance explains{at(runs, tests)}."
            if runs
            else "no more than chance explains."
        )
    )


def residuals(chapter: Chapter, type2: Fits, table: pd.DataFrame) -> None:
    shared = " The ages share their years, so they are no independent tests." * (len(type2) > 1)
    chapter.figure(
        figures.residuals(type2, table, tables.axes(chapter)[0]),
        "residuals",
        f"One outlier can hide a run from the correlation, so look as well.{shared}",
        "For each age, the log residuals of the type II fit by year, around a line at zero.",
    )


def envelopes(chapter: Chapter, bands: pd.DataFrame) -> None:
    until, labels = tables.axes(chapter)
    seen, unseen = bands[bands["year"] <= until], bands[bands["year"] > until]
    ratios = (bands["consumption"] / bands["predicted"]).to_numpy()
    worst = np.abs(np.log(ratios)).argmax()
    year = chapter.record("worst_year", bands["year"].iloc[worst])
    ratio = chapter.record("worst_ratio", ratios[worst], 2)
    held = chapter.record("coverage.training", response.coverage(seen), percent=True)
    inside = chapter.record("validation.inside", unseen["inside"].sum())
    total = chapter.record("validation.observations", len(unseen))
    chapter.record("coverage.validation", response.coverage(unseen), percent=True)
    held += " of the fitted observations"
    if len(unseen):
        held += f", and {inside} of the {total} later ones"
    chapter.export(bands, "predictions")
    where = at([bands["age"].iloc[worst]], bands["age"].unique())
    chapter.figure(
        figures.envelopes(bands, until, labels),
        "envelopes",
        f"The type II envelopes hold {held}. The worst miss is in {year}{where}, when consumption"
        f" was {ratio} times the prediction.",
        "Observed consumption by year, with the type II prediction and its envelope.",
    )


def validation(
    chapter: Chapter, errors: Mapping[int, Mapping[str, float]], bands: pd.DataFrame
) -> None:
    unseen = bands[bands["year"] > chapter.value("train_until")].groupby("age")
    for age in bands["age"].unique():
        better = age in errors and errors[age]["type2"] < errors[age]["mean"] - 1e-4
        chapter.record(f"age{age}.validation.beats_mean", better)
    chapter.record("validation.years", unseen.obj["year"].nunique())
    if errors:
        ahead = [age for age in errors if errors[age]["type2"] < errors[age]["power"] - 1e-4]
        tables.show(
            chapter,
            pd.DataFrame(
                {"age": age, **errors[age], "coverage": response.coverage(rows)}
                for age, rows in unseen
            ),
            "validation",
            "The typical error in the later years (root mean square, log scale). Less is better."
            + (f" Type II beats the power law{at(ahead, errors)}." if ahead else ""),
            key="age{age}.validation",
            headers=figures.NAMES | {"mean": "past mean"},
            hide=["coverage"],
            digits=2,
        )


def all_years(
    chapter: Chapter, tests: Mapping[int, response.Comparison], ages: Collection[int]
) -> None:
    for age in ages:
        test = tests.get(age, response.Comparison(math.nan))
        chapter.record(f"age{age}.ceiling.all_years_gain", test.aic_gain, 2)
        chapter.record(f"age{age}.ceiling.needs_later_years", test.holds)
        tables.note_refits(chapter, label(age, ages, "ceiling in all years"), test)
    if not (changed := [age for age in tests if tests[age].holds]):
        chapter.say("They do not." if tests else "That question does not arise here.")
        return
    gains = words.listing(chapter[f"age{age}.ceiling.all_years_gain"] for age in changed)
    chapter.say(
        f"They do{at(changed, ages)}, where a ceiling now gains {gains} in AIC and passes the test. A"
        " verdict that turns on a few more years is weak evidence either way."
    )


def paper(chapter: Chapter, type2: Fits) -> None:
    tops = {age: 1 / fit.response.handling for age, fit in type2.items()}
    shown = [chapter.record(f"age{age}.type2.ceiling", top, 2) for age, top in tops.items()]
    rising = bool(np.all(np.diff(list(tops.values())) > 0))
    chapter.record("ceiling_rises_with_age", rising)
    chapter.say(
        "The paper detects no effect of cod biomass, and "
        + ("nor do we." if chapter.value("interference.absent") else "we do.")
        + f" It finds that older cod eat more, which {'holds' if rising else 'fails'} here: type II puts"
        f" the ceilings of ages {words.listing(tops)} at {words.listing(shown)} kg of capelin a winter."
    )


def _doubling(chapter: Chapter, ages: Collection[int]) -> str:
    def ends(age: int, end: str = "") -> float:
        return chapter.value(f"age{age}.power.doubling{end}")

    known = [age for age in ages if ends(age, ".low") > 0 and ends(age, ".high") < math.inf]
    if not known:
        return "These data cannot say how consumption follows the prey."
    prey, predator = ("capelin", "cod") if chapter.book_data else ("prey", "predator")
    estimates = sorted(map(ends, known))
    span = " to ".join(dict.fromkeys(words.number(estimates[i]) for i in (0, -1)))
    low, high = min(ends(age, ".low") for age in known), max(ends(age, ".high") for age in known)
    where = at(known, ages) if len(known) < len(ages) else ", depending on its age" * (" " in span)
    return (
        f"With twice as much {prey}, a {predator} typically eats {span} times as much{where} (95 % "
        f"{'intervals reach from' if known[1:] else 'interval'} {words.number(low)} to {words.number(high)})."
    )


def _later(chapter: Chapter) -> str:
    years = int(chapter.value("validation.years"))
    return "the last year" if years == 1 else f"the last {years} years"


def _fullness(chapter: Chapter, ages: Collection[int]) -> str:
    predators = "cod" if chapter.book_data else "predators"
    if full := tables.flagged(chapter, ages, "ceiling.shown"):
        return (
            f"{predators.capitalize()} get full{at(full, ages)}: a curve with a ceiling clearly beats"
            f" those without{', which it does not at the other ages' * (len(full) < len(ages))}."
        )
    gains = [chapter.value(f"age{age}.ceiling.aic_gain") for age in ages]
    reason = f"a curve with no ceiling fits {'better' if max(gains) < -CLEAR else 'about as well'}"
    if max(gains) > 2 * CLEAR:
        reason = "the case for a ceiling rests on a single year"
    if late := tables.flagged(chapter, ages, "ceiling.needs_later_years"):
        reason += f" (a ceiling wins{at(late, ages)} only with {_later(chapter)} added)"
    return f"It is not shown that {predators} get full: {reason}."


def answer(chapter: Chapter, ages: Collection[int]) -> None:
    better = tables.flagged(chapter, ages, "validation.beats_mean")
    forecast = "No later years are left to test the predictions."
    if chapter.value("validation.years"):
        forecast = (
            f"better than the past mean{at(better, ages)}"
            if better
            else "no better than the past mean"
        )
        forecast = f"Holling's type II curve forecasts {_later(chapter)} {forecast}."
    chapter.conclude(f"{_doubling(chapter, ages)} {_fullness(chapter, ages)} {forecast}")
