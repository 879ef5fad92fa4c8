"""Record and word the results of ``temperature-attack-rate``."""

import dataclasses
import math
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from helpers import words
from helpers.chapters.functional_response import figures as shared
from helpers.chapters.functional_response import tables
from helpers.chapters.functional_response.ages import at, label
from helpers.chapters.functional_response.tables import Fits
from helpers.chapters.temperature_attack_rate import figures, published
from helpers.inference.arrays import Array
from helpers.inference.profile import Interval
from helpers.models import response
from helpers.models.response import evidence
from helpers.publishing.chapter import Chapter

Tests = Mapping[int, response.Comparison]

FORMS = {"": "a dome", "exponential.": "an exponential"}  # by the start of their keys
A_0 = {"attack": "a₀"}
INVENTED = 1.5  # a peak this many times the rate of any fitted year is the formula's own

crowding, paper = tables.interference, published.compare


def leftovers(
    chapter: Chapter, constant: Fits, table: pd.DataFrame, training: pd.DataFrame
) -> None:
    coldest = chapter.record("temperature.lowest", training["temperature"].min(), 2)
    warmest = chapter.record("temperature.highest", training["temperature"].max(), 2)
    until = int(training["year"].max())
    chapter.record("train_until", until)
    chapter.figure(
        figures.leftovers(constant, table, until),
        "leftovers",
        f"The fitted years, up to {until}, run from {coldest} to {warmest} °C. Within that span we"
        " can look for an effect; outside it the data say nothing.",
        "The log residuals of the type II fit against temperature.",
    )


def family(chapter: Chapter) -> None:
    chapter.figure(
        figures.family("ν"),
        "family",
        "A positive ν gives a true dome, zero a straight line, and a negative ν a rate that grows"
        " without end towards the upper limit. No ν gives a constant.",
        "Four curves of attack rate against temperature, all starting from zero at the lower limit.",
        uses=[],
    )


def _estimates(fits: Fits) -> pd.DataFrame:
    return pd.concat(fit.to_frame().assign(age=age) for age, fit in fits.items())


def curves(
    chapter: Chapter, constant: Fits, dome: Fits, exponential: Fits, training: pd.DataFrame
) -> None:
    limits = dome[min(dome)].response.limits or (math.nan, math.nan)
    low, high = chapter.record("t_min", limits[0]), chapter.record("t_max", limits[1])
    for age, rows in training.groupby("age"):
        where, height = evidence.peak(dome[age], rows)
        chapter.record(f"age{age}.peak.temperature", where)
        chapter.record(f"age{age}.peak.over_fitted_years", height, 2)
        for name, fits in {"constant": constant, "dome": dome, "exponential": exponential}.items():
            chapter.note(label(age, dome, name), fits[age].check, tables.WORDS)
    frame = _estimates(dome)[["age", "attack", "handling", "epsilon", "sigma", "nll", "aic"]]
    caption = f"The dome, with its limits at {low} and {high} °C."
    tables.show(chapter, frame, "fits", caption, key="age{age}", headers=A_0, hide=["nll", "aic"])
    chapter.figure(
        figures.attack_rates(dome, constant, training, limits, exponential),
        "attack-rates",
        "Trust a feature only where both forms have it, and there are years to show it. The dome's"
        " plunge at the cold end is built into its formula.",
        "The two fitted attack rates against temperature on a logarithmic axis, with the constant one.",
    )


def profiles(
    chapter: Chapter, grid: Array, costs: Mapping[int, Array], spans: Mapping[int, pd.DataFrame]
) -> None:
    symbols = tables.HEADERS | A_0
    tables.intervals(chapter, spans, "dome", "age{age}.{parameter}", symbols)
    ends = {
        age: [chapter.value(f"age{age}.epsilon.{end}") for end in ("low", "high")] for age in spans
    }
    unsettled = [age for age in spans if ends[age] == [-1, 1]]
    chapter.figure(
        figures.epsilon_profiles(grid, costs, "ν"),
        "profiles",
        f"The dome's shape cannot be identified{at(unsettled, spans)}: every ν from −1 to 1 fits."
        if unsettled
        else "The data rule out part of ν's range.",
        "Twice the rise in negative log-likelihood against the dome's exponent, with the 95 % threshold.",
    )


def slopes(chapter: Chapter, fits: Fits, spans: Mapping[int, Interval]) -> None:
    frame = _estimates(fits)[["age", "attack", "handling", "sigma", "nll", "aic", "slope"]]
    frame[["slope.low", "slope.high"]] = [(span.low, span.high) for span in spans.values()]
    for end in ("", ".low", ".high"):
        frame[f"per_degree{end}"] = np.exp(frame[f"slope{end}"])
    for age, span in spans.items():
        tables.note_interval(chapter, label(age, fits, "exponential"), "the slope", span.note)
    tables.show(
        chapter,
        frame,
        "exponential",
        "The exponential, with the 95 % profile interval of its slope per °C. Each degree multiplies"
        " the attack rate by the factor.",
        key="age{age}.exponential",
        headers=A_0 | {"slope.low": "low", "slope.high": "high", "per_degree": "factor"},
        hide=["nll", "aic", "per_degree.low", "per_degree.high"],
        digits=2,
    )


def surfaces(chapter: Chapter, dome: Fits, training: pd.DataFrame) -> None:
    limits = chapter.value("t_min"), chapter.value("t_max")
    chapter.figure(
        figures.surfaces(dome, training, limits, tables.axes(chapter)[1]),
        "surfaces",
        "The dome's surface C(T, B). Dots are the fitted years; far from them the surface is the"
        " formula's guess.",
        "Filled contours of consumption over prey biomass and temperature.",
    )


def slider(chapter: Chapter, dome: Fits, constant: Fits, table: pd.DataFrame) -> None:
    age, limits = min(dome), (chapter.value("t_min"), chapter.value("t_max"))
    chapter.slider(
        figures.temperature_slider(
            dome[age], constant[age], table, limits, tables.axes(chapter)[1]
        ),
        "temperature",
        f"A slice through the surface{at([age], dome)}. Move the slider to warm the sea.",
    )


def gains(chapter: Chapter, dome: Tests, exponential: Tests) -> None:
    rows = []
    for age in dome:
        pair = dome[age], exponential[age]
        verdicts = {(test.clear, test.holds) for test in pair}
        chapter.record(f"age{age}.depends_on_form", len(verdicts) > 1)
        chapter.record(f"age{age}.exponential.failed_refits", exponential[age].failed_refits)
        for start, name, test in zip(FORMS, ("dome", "exponential"), pair, strict=True):
            tables.note_refits(chapter, label(age, dome, name), test)
            found = dataclasses.asdict(test) | {"effect_shown": test.holds}
            found["key_year"] = "–" if test.key_year is None else str(test.key_year)
            chapter.record(f"age{age}.{start}key_year", test.key_year)
            del found["failed_refits"]  # the dome's key counts the shuffles too
            rows.append({"age": age, "key": f".{start}"[:-1], "form": name, **found})
    chapter.record("temperature_helps_every_age", all(test.clear for test in dome.values()))
    tables.show(
        chapter,
        pd.DataFrame(rows),
        "evidence",
        "What each form gains in AIC over a constant attack rate.",
        key="age{age}{key}",
        headers={
            "aic_gain": "gain",
            "least_gain": "least without one year",
            "key_year": "that year",
        },
        hide=["key"],
        digits=2,
    )


def doubts(
    chapter: Chapter,
    tests: Tests,
    shuffled: Mapping[int, tuple[float, int]],
    wider: Mapping[int, float],
) -> None:
    frame = pd.DataFrame(
        {
            "age": age,
            "shuffle_p": p_value,
            "wider_gain": wider[age],
            "failed_refits": failed + tests[age].failed_refits,
        }
        for age, (p_value, failed) in shuffled.items()
    )
    for age, (_, failed) in shuffled.items():
        chapter.note(
            label(age, tests, "shuffles"), f"{failed} of the refits failed" if failed else ""
        )
    lost = [age for age in tests if tests[age].clear and wider[age] <= evidence.CLEAR]
    tables.show(
        chapter,
        frame,
        "doubts",
        "The dome under shuffled temperatures and wider limits."
        + (f" Its gain rests on the limits{at(lost, tests)}." if lost else ""),
        key="age{age}",
        headers={"shuffle_p": "p, shuffled", "wider_gain": "gain with wider limits"},
        hide=["failed_refits"],
        digits=2,
    )


def validation(chapter: Chapter, errors: Mapping[int, Mapping[str, float]]) -> None:
    names = {
        "mean": ("error_mean", "past mean"),
        "type2": ("error_without", "constant"),
        "temperature": ("error_with", "dome"),
        "exponential": ("exponential.error_with", "exponential"),
    }
    frame = pd.DataFrame(
        {"age": age, **{names[m][0]: errors[age][m] for m in names}} for age in errors
    )
    tested = frame["error_mean"].notna().any()
    best = frame[["error_with", "exponential.error_with"]].min(axis=1) + 1e-4
    plain, mean = (frame.loc[best < frame[key], "age"] for key in ("error_without", "error_mean"))
    verdict = words.listing(
        f"{name}{at(ages, errors)}"
        for name, ages in (("the constant attack rate", plain), ("the past mean", mean))
        if len(ages)
    )
    tables.show(
        chapter,
        frame,
        "validation",
        "The typical error in the later years (root mean square, log scale). Less is better."
        + (f" The better form beats {verdict}." if verdict else ""),
        key="age{age}",
        headers=dict(names.values()),
        digits=2,
        show=tested,
    )
    if not tested:
        chapter.say("No later years are left, so the predictions are untested.")


def _coverage(chapter: Chapter, bands: pd.DataFrame, key: str) -> str:
    periods = np.where(bands["year"] <= chapter.value("train_until"), "fitted", "later")
    for name in ("fitted", "later"):
        chapter.record(f"{key}.{name}", response.coverage(bands[periods == name]), percent=True)
    shares = (f"{chapter[f'{key}.{name}']} of the {name}" for name in np.unique(periods))
    return f"{words.listing(shares)} observations"


def envelopes(chapter: Chapter, bands: pd.DataFrame) -> None:
    held = _coverage(chapter, bands, "coverage")
    chapter.export(bands, "predictions")
    chapter.figure(
        shared.envelopes(bands, *tables.axes(chapter)),
        "envelopes",
        f"With the measured temperatures, the dome's envelopes hold {held}.",
        "Observed consumption by year, with the prediction and its Monte Carlo envelope.",
    )


def stochastic(chapter: Chapter, refits: Mapping[int, response.Refits]) -> None:
    narrow = pd.concat(refit.envelope for refit in refits.values())
    wide = pd.concat(refit.with_scatter for refit in refits.values())
    inner = _coverage(chapter, narrow, "stochastic.coverage")
    outer = _coverage(chapter, wide, "stochastic.scatter_coverage")
    total = chapter.record(
        "stochastic.refits", sum(len(r.estimates.values) for r in refits.values())
    )
    failed = chapter.record("stochastic.failed", sum(r.estimates.failed for r in refits.values()))
    bound = chapter.record("stochastic.on_bound", sum(r.epsilon_on_bound for r in refits.values()))
    chapter.note(
        "Random temperatures", "" if failed == "0" else f"{failed} of {total} refits failed"
    )
    chapter.export(narrow, "stochastic-temperature")
    chapter.figure(
        shared.envelopes(narrow, *tables.axes(chapter), wide),
        "stochastic-temperature",
        f"The spread of {total} refits holds {inner}. With their scatter added, it holds {outer}."
        f" In {bound} refits ν ends on a bound.",
        "Observed consumption by year, with the stochastic-temperature envelopes.",
    )


def _effect(chapter: Chapter, ages: Collection[int]) -> str:
    def value(age: int, start: str, key: str) -> float:
        return chapter.value(f"age{age}.{start}{key}")

    shown = [age for age in ages if any(value(age, start, "effect_shown") for start in FORMS)]
    if shown:
        return f"Temperature changes the attack rate{at(shown, ages)}."
    fragile = {
        age: int(value(age, start, "key_year"))
        for age in ages
        for start in FORMS
        if value(age, start, "aic_gain") > evidence.CLEAR
    }
    subject = "how fast cod find capelin" if chapter.book_data else "the attack rate"
    years = set(fragile.values())
    return f"These data do not show that temperature changes {subject}." + (
        f" Adding it improves the fit{at(fragile, ages)}, but only because of a single year"
        f"{' each' * (len(years) > 1)} ({words.years(years)})."
        if fragile
        else ""
    )


def _form(chapter: Chapter, ages: Collection[int]) -> str:
    differ = tables.flagged(chapter, ages, "depends_on_form")
    if not differ:
        return "Two shapes of the effect, a dome and an exponential, agree on this."

    def strength(age: int, start: str) -> tuple[float, float]:
        return chapter.value(f"age{age}.{start}effect_shown"), chapter.value(
            f"age{age}.{start}aic_gain"
        )

    stronger = {age: max(FORMS, key=lambda start: strength(age, start)) for age in differ}
    clauses = [
        f"{name}{at(chosen, ages)}"
        for start, name in FORMS.items()
        if (chosen := [age for age in differ if stronger[age] == start])
    ]
    forms = ", and with ".join(clauses)
    return f"The verdict depends on the form of the effect: the case is stronger with {forms}."


def _size(chapter: Chapter, ages: Collection[int]) -> str:
    def width(age: int) -> float:
        low, high = (chapter.value(f"age{age}.exponential.slope.{end}") for end in ("low", "high"))
        return high - low

    shown = tables.flagged(chapter, ages, "exponential.effect_shown")
    if width(age := min(shown or ages, key=width)) == math.inf:
        return "The size of any effect cannot be estimated."
    factors = [
        chapter.value(f"age{age}.exponential.per_degree{end}") for end in ("", ".low", ".high")
    ]
    estimate, low, high = (words.number(factor, 3 if width(age) < 1 else 2) for factor in factors)
    where = f"At age {age}, where it is best known," if len(ages) > 1 else "In the exponential,"
    return f"{where} one degree multiplies the attack rate by {estimate} (95 % interval {low} to {high})."


def answer(chapter: Chapter, ages: Collection[int]) -> None:
    age = max(ages, key=lambda age: chapter.value(f"age{age}.peak.over_fitted_years"))
    caveat = (
        f"The dome invents a peak at {chapter[f'age{age}.peak.temperature']} °C, where there are no"
        f" data: {chapter[f'age{age}.peak.over_fitted_years']} times its attack rate in any fitted year"
        f"{at([age], ages)}. Use the exponential between the observed temperatures."
    )
    invented = chapter.value(f"age{age}.peak.over_fitted_years") > INVENTED
    text = " ".join(part(chapter, ages) for part in (_effect, _form, _size))
    chapter.conclude(text, caveat=caveat if invented else "")
