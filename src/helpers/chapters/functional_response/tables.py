"""The tables and checks that both chapters on the functional response show."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import pandas as pd

from helpers.chapters.functional_response.ages import at, label
from helpers.chapters.functional_response.figures import Labels
from helpers.inference.profile import Interval
from helpers.models.response import Comparison, ResponseFit
from helpers.publishing.chapter import Chapter

Fits = Mapping[int, ResponseFit]

WORDS = {
    "attack": "the attack rate",
    "handling": "the handling time",
    "exponent": "the exponent γ",
    "interference": "the exponent x",
    "epsilon": "ν (the paper's ε)",
    "slope": "the slope",
}
HEADERS = {"epsilon": "ν", "interference": "x", "sigma": "σ", "nll": "NLL", "aic": "AIC"}
HEADERS |= {"attack": "a", "handling": "h", "p_value": "p", "symbol": "parameter"}


def axes(chapter: Chapter) -> tuple[int, Labels]:
    """The last fitted year and the axis labels, which most figures take."""
    return int(chapter.value("train_until")), Labels.of(chapter.book_data)


def show(
    chapter: Chapter, frame: pd.DataFrame, *text: str, hide: Iterable[str] = (), **options: Any
) -> None:
    """``chapter.table`` with the book's symbols, and without the ages of a single series."""
    headers = HEADERS | options.pop("headers", {})
    hidden = [*hide, *([] if frame["age"].any() else ["age"])]
    chapter.table(frame, *text, headers=headers, hide=hidden, **options)


def note_interval(chapter: Chapter, fit: str, name: str, note: str) -> None:
    """Keep an interval's open ends and failed refits for the table of checks."""
    note = note.replace("the search stops", "no setting moves the end of the search, which is")
    chapter.note(f"{fit}, interval of {name}", note)


def note_refits(chapter: Chapter, fit: str, test: Comparison) -> None:
    """Keep what went wrong in leaving out each year."""
    if test.failed_refits:
        chapter.note(f"{fit}, without one year", f"{test.failed_refits} of the refits failed")
    elif test.clear and test.key_year is None:
        chapter.note(f"{fit}, without one year", "there are too few years to leave one out")


def intervals(
    chapter: Chapter,
    spans: Mapping[int, pd.DataFrame],
    fit: str,
    key: str,
    symbols: Mapping[str, str] = HEADERS,
) -> None:
    """The parameter table of each age's ``fit``."""
    frame = pd.concat(spans, names=["age"]).reset_index("age")
    frame.insert(2, "symbol", frame["parameter"].map(symbols))
    for row in frame.itertuples():
        note_interval(chapter, label(row.age, spans, fit), row.symbol, row.note)
    hide = ["parameter"] + ([] if frame["note"].any() else ["note"])
    caption = f"95 % profile intervals of the {fit} model."
    show(chapter, frame, "intervals", caption, key=key, hide=hide)


def interference(
    chapter: Chapter,
    fits: Fits,
    tests: Mapping[int, tuple[float, float]],
    spans: Mapping[int, Interval],
) -> None:
    """The fits with x free, and the test of x = 0."""
    if not fits:
        chapter.say("The table has no predator_biomass, so x is neither fitted nor tested.")
        return
    frame = pd.concat([fit.to_frame().assign(age=age) for age, fit in fits.items()])
    others = [name for name in ("attack", "handling", "epsilon", "nll") if name in frame]
    frame = frame[["age", *others, "interference"]]
    ends = ["interference.low", "interference.high"]
    frame[ends] = [(span.low, span.high) for span in spans.values()]
    frame[["statistic", "p_value"]] = list(tests.values())
    crowded = frame.loc[frame["p_value"] < 0.05, "age"].tolist()
    chapter.record("interference.absent", not crowded)
    for age, fit in fits.items():
        name = label(age, fits, "dome with x free" if fit.response.limits else "ratio-dependent")
        chapter.note(name, fit.check, WORDS)
        if spans[age].open_above or spans[age].failed_refits:  # to reach 0 is no fault
            note_interval(chapter, name, "x", spans[age].note)
    unsure = [age for age in fits if spans[age].high >= 1]
    if crowded:
        verdict = f"More predators mean significantly less for each{at(crowded, fits)}."
    else:
        verdict = "The predators' own biomass has no significant effect."
        verdict += f" Yet x = 1 fits too{at(unsure, fits)}." if unsure else ""
    show(
        chapter,
        frame,
        "interference",
        f"The exponent x, its 95 % interval and the test of x = 0. {verdict}",
        key="age{age}.ratio",
        headers=dict(zip(ends, ("low", "high"), strict=True)),
        hide=others,
        digits=dict.fromkeys(["interference", *ends, "statistic", "p_value"], 2),
    )


def flagged(chapter: Chapter, ages: Collection[int], key: str) -> list[int]:
    """The ages at which the verdict ``age<A>.<key>`` is recorded as true."""
    return [age for age in ages if chapter.value(f"age{age}.{key}")]
