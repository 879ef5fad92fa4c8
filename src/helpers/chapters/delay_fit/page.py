"""What the chapter that fits the delay model records and says of any stock."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from helpers import words
from helpers.chapters.delay_fit import figures
from helpers.chapters.delay_fit.figures import TERMS
from helpers.models.delay import DelayFit, Forecast
from helpers.models.delay.fitting import OPEN_DELAY
from helpers.models.delay.series import MIN_YEARS
from helpers.publishing.chapter import Chapter

Fits = Mapping[int, DelayFit]
OWN = ["biomass"]  # what an item shows, when that is not the measured prey


def unit(chapter: Chapter) -> str:
    return "Biomass (million tonnes)" if chapter.real_data else "Biomass (the table's unit)"


def _place(chosen: Iterable[int], ages: Collection[int]) -> str:
    """Words such as " at age 3". A single series needs none."""
    return f" at {words.named_ages(chosen, ages)}" if len(ages) > 1 else ""


def at(table: pd.DataFrame, chosen: pd.Series, some: str, none: str = "") -> str:
    """The sentence ``some``, with the ages of the chosen rows for ``{}``; else ``none``."""
    return some.format(_place(table["age"][chosen], table["age"])) if chosen.any() else none


def spread(chapter: Chapter, key: str, ages: Iterable[int]) -> str:
    """The lowest and highest that the ages recorded under ``key``, as "58 % to 79 %"."""
    keys = sorted(map(key.format, ages), key=chapter.value)
    return " to ".join(dict.fromkeys([chapter[keys[0]], chapter[keys[-1]]]))


def _stack(frames: Mapping[int, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(frames, names=["age"]).reset_index("age").reset_index(drop=True)


def _show(
    chapter: Chapter, table: pd.DataFrame, name: str, caption: str, key: str = "", **options: Any
) -> None:
    """A table by age. One without ages shows none."""
    options = {"digits": 2, "uses": OWN, "hide": [] if table["age"].any() else ["age"], **options}
    chapter.table(table, name, caption, key="age{age}" + key, **options)


def data(chapter: Chapter, biomass: pd.DataFrame) -> None:
    ages = biomass.groupby("age")["biomass"]
    for age, values in ages:
        chapter.record(f"age{age}.span", values.max() / values.min(), 2)
    spans = spread(chapter, "age{}.span", ages.groups)
    caption = f"The highest biomass is {spans} times the lowest."
    alt = "The predator's biomass by year, with a panel for each age."
    chapter.figure(figures.series(biomass, unit(chapter)), "series", caption, alt, uses=OWN)


def best_fits(chapter: Chapter, fits: Fits) -> None:
    table = _stack({age: fit.to_frame()[[*TERMS, "sse"]] for age, fit in fits.items()})
    caption = "The best estimates. Read on before you quote any of these numbers."
    headers, digits = TERMS | {"sse": "SSE"}, dict.fromkeys(TERMS, 2)
    _show(chapter, table, "fits", caption, headers=headers, digits=digits)
    fitted = _stack({age: fit.predict(fit.years).to_frame() for age, fit in fits.items()})
    chapter.export(fitted.rename(columns={"time": "year"}).astype({"year": int}), "fitted")
    for age, fit in fits.items():
        chapter.record(f"age{age}.explained", fit.explained, percent=True)
        chapter.record(f"age{age}.explained_after_first", fit.explained_after_first, percent=True)
        # The open delay stands beside the answer.
        check = replace(fit.check, notes=tuple(n for n in fit.check.notes if n != OPEN_DELAY))
        chapter.note(f"The fit{_place([age], fits)}", check, TERMS)
    chapter.figure(
        figures.fits(fits, unit(chapter)),
        "fits",
        f"The model explains {spread(chapter, 'age{}.explained', fits)} of the variance, or "
        f"{spread(chapter, 'age{}.explained_after_first', fits)} without the first year, which it "
        "matches by construction. The band holds the fits at other delays that are as good.",
        "For each age, the observed biomass with the best fitted path and a band of rival paths.",
        uses=OWN,
    )


def _extent(delays: pd.DataFrame) -> str:
    """The delays that fit some of these rows, in words."""
    low, high, longest = delays["low"].min(), delays["high"].max(), delays["longest"].max()
    if math.isfinite(high):
        return f"between {words.number(low, 2)} and {words.number(high, 2)} years"
    if low:
        return f"at least {words.number(low, 2)} {words.plural(low, 'year')}"
    return f"anything from zero to {longest:g} {words.plural(longest, 'year')} or more"


def profile(chapter: Chapter, fits: Fits, delays: pd.DataFrame) -> None:
    curves = {age: pd.concat(each.to_frame() for each in fit.profile) for age, fit in fits.items()}
    chapter.export(_stack(curves), "profile")
    chapter.record("delay_needed", delays["needed"].all())
    chapter.record("delay_determined", delays["determined"].all())
    extents = pd.Series([_extent(delays.loc[[row]]) for row in delays.index])
    said = [at(delays, extents == extent, extent + "{}") for extent in extents.unique()]
    caption = f"The delay could be {'; '.join(said)}."
    if (delays["high"] == math.inf).any():
        caption += " An arrow marks where the search stopped while the fit was still good."
    alt = (
        "For each age, the lowest sum of squares at each delay, against the band in which a fit is "
        "as good as the best. Marks show whether each fit is stable or cycles."
    )
    chapter.figure(figures.profiles(fits), "profile", caption, alt, uses=OWN)
    for row in delays.itertuples():
        chapter.record(f"age{row.age}.residual_autocorrelation", row.residual_autocorrelation)
    runs = "they come in runs{}, so the intervals are too narrow"
    chapter.note("The errors from year to year", at(delays, delays["errors_in_runs"], runs))


def intervals(chapter: Chapter, fits: Fits, tables: Mapping[int, pd.DataFrame]) -> None:
    searched = _stack({age: fit.intervals for age, fit in fits.items()}).filter(like="search")
    table = _stack(tables)
    table = table.drop(columns="note").join(searched).join(table["note"])
    _show(chapter, table, "intervals", "", ".{parameter}", show=False)
    rates = table[table["parameter"] != "tau"]
    loose = sum(len(set(fit.check.unidentified) - {"tau"}) for fit in fits.values())
    chapter.record("parameters.count", len(rates))
    chapter.record("parameters.unidentified", loose)
    cut = int((rates["note"] != "").sum())
    chapter.note(
        "The other parameters' intervals",
        f"the search cuts {cut} of {len(rates)} short; raise widen to search further"
        if cut
        else "",
    )
    chapter.figure(
        figures.intervals(fits),
        "intervals",
        f"The data leave {loose} of these {len(rates)} estimates unidentified."
        + " An arrow marks an open end." * bool(cut),
        "For six parameters and each age, the estimate and its interval inside the range searched, "
        "on logarithmic axes.",
        uses=OWN,
    )


def windows(chapter: Chapter, delays: pd.DataFrame) -> None:
    chapter.record("all_stable", (delays["regime"] != "unstable").all())
    for row in delays.itertuples():
        chapter.record(f"age{row.age}.tau_critical", row.tau_critical)
        chapter.record(f"age{row.age}.both_regimes_fit", row.both_regimes_fit)
    headers = {"age": "age", "tau_weeks": "τ (weeks)", "tau_critical_weeks": "τ* (weeks)"}
    headers |= {"period": "period (years)", "regime": "equilibrium"}
    caption = "The window of each best fit, and the period of the cycles that begin at τ*."
    _show(chapter, delays[list(headers)], "windows", caption, headers=headers)
    either = "A stable and a cycling model both fit{}, so the data do not say which is true."
    agreed = "The other delays that fit agree with the best on whether the stock is stable."
    chapter.say(at(delays, delays["both_regimes_fit"], either, agreed))


def forecasts(chapter: Chapter, fits: Fits, made: Mapping[int, Forecast], held_out: int) -> None:
    chapter.record("held_out", held_out)
    if held_out and (short := [age for age in fits if age not in made]):
        chapter.note(
            "Years held out",
            f"There is no forecast{_place(short, fits)}, because fewer than {MIN_YEARS} years would "
            "be left to fit, or they do not vary. A smaller held_out may help",
        )
    if not made:
        chapter.say("No forecast was made.")
        return
    errors = _stack({age: each.to_frame() for age, each in made.items()})
    caption = "The typical error (root mean square) in the years held out, in the biomass's unit."
    _show(chapter, errors, "forecast", caption, ".forecast")
    ratio = pd.Series({age: each.relative_error for age, each in made.items()})
    outcomes = {
        "beats both naive forecasts": ratio < 0.9,
        "is within 10 % of the better naive forecast": ratio.between(0.9, 1.1),
        "does worse than a naive forecast": ratio > 1.1,
    }
    said = [text + _place(ratio.index[so], fits) for text, so in outcomes.items() if so.any()]
    chapter.figure(
        figures.forecasts(made, unit(chapter)),
        "forecast",
        f"With {words.count(held_out, 'observation')} held out, the model {', and '.join(said)}.",
        "For each age, the model fitted to the early years and run on into the years held out, "
        "beside the last value and the mean.",
        uses=OWN,
    )
    for age, each in made.items():
        chapter.note(f"The fit to the early years{_place([age], fits)}", each.check, TERMS)


def prey(chapter: Chapter, fits: Fits, index: pd.DataFrame | None, links: pd.DataFrame) -> None:
    untested = links["correlation"].isna()
    if index is not None:
        why = "the hidden prey is untested{}: that needs six shared years in which the index varies"
        chapter.note("The measured prey", at(links, untested, why))
    some = "The hidden prey follows the measured one{}, beyond chance."
    none = "There is no evidence that the hidden prey follows the measured one."
    caption = at(links, links["low"] > 0, some, none)
    if untested.all():
        caption = "With no measured prey beside it, the hidden prey is untested."
    alt = "For each age, the model's prey by year as z-scores, with any measured index as dots."
    chapter.figure(figures.hidden_prey(fits, index), "prey", caption, alt)
    if not untested.all():
        caption = "The correlation of hidden and measured prey, with its 95 % interval."
        _show(chapter, links.dropna(), "prey", caption, ".prey", uses=None)


def conclude(chapter: Chapter, fits: Fits, delays: pd.DataFrame) -> None:
    known, needed = delays["determined"], delays["needed"]
    subject = (
        "capelin's growth lags behind its food"
        if chapter.real_data
        else "growth lags behind feeding"
    )
    some = f"These data show how long {subject}{{}}."
    lesson = at(delays, known, some, f"These data cannot tell how long {subject}.")
    mixed = known.any() and not known.all()
    extent = f"{_extent(delays[known])} there" if mixed else _extent(delays)
    by_age = ", depending on the age" * (len(fits) > 1)
    lag = (
        "With no delay at all it fits as well, so the series is no evidence that the timing of food "
        "matters (the match–mismatch hypothesis), nor that it does not."
    )
    chapter.conclude(
        f"{lesson} A model of the predator and its hidden prey explains "
        f"{spread(chapter, 'age{}.explained', fits)} of the variance in biomass{by_age}, and its delay could "
        f"be {extent}. {at(delays, needed, 'A model with no delay is rejected{}.', lag)}",
        caveat=at(
            delays,
            delays["high"] == math.inf,
            "The delay's interval is open{}: the search stopped at max_delay, and longer delays may "
            "fit too. Raise max_delay to try them.",
        ),
    )
