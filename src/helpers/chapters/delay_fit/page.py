"""What the chapter that fits the delay model records and says."""

from collections.abc import Iterable, Mapping

import pandas as pd

from helpers import words
from helpers.chapters.delay_fit import figures
from helpers.models.delay import DelayCurve, DelayFit, Forecast
from helpers.models.delay.published import PUBLISHED
from helpers.models.delay.series import MIN_YEARS
from helpers.publishing.chapter import Chapter

Fits = Mapping[int, DelayFit]
OWN = ["biomass"]  # what an item shows, when that is not the measured prey


def unit(chapter: Chapter) -> str:
    return "Biomass (million tonnes)" if chapter.real_data else "Biomass (the table's unit)"


def by_age(chapter: Chapter, key: str, ages: Iterable[int]) -> str:
    """The recorded ``key`` of each age, as a list in words."""
    return words.listing(f"{chapter[key.format(age)]} at age {age}" for age in ages)


def _stack(frames: Mapping[int, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(frames, names=["age"]).reset_index("age").reset_index(drop=True)


def data(chapter: Chapter, biomass: pd.DataFrame) -> None:
    ages = biomass.groupby("age")["biomass"]
    for age, values in ages:
        chapter.record(f"age{age}.span", values.max() / values.min(), 2)
    spans = by_age(chapter, "age{}.span", ages.groups)
    caption = f"The highest biomass exceeds the lowest by a factor of {spans}."
    alt = "The predator's biomass by year, with a panel for each age."
    chapter.figure(figures.series(biomass, unit(chapter)), "series", caption, alt, uses=OWN)


def best_fits(chapter: Chapter, fits: Fits) -> None:
    names = ["a", "b", "c", "e", "h", "x0", "tau"]
    chapter.table(
        _stack({age: fit.to_frame()[[*names, "sse"]] for age, fit in fits.items()}),
        "fits",
        "The best fits, with d = 1. Read on before you quote any of these numbers.",
        key="age{age}",
        headers={"x0": "x₀", "tau": "τ", "sse": "SSE"},
        digits=dict.fromkeys(names, 2),
        uses=OWN,
    )
    for age, fit in fits.items():
        chapter.record(f"age{age}.explained", fit.explained, percent=True)
        chapter.record(f"age{age}.explained_after_first", fit.explained_after_first, percent=True)
    chapter.figure(
        figures.fits(fits, unit(chapter)),
        "fits",
        f"{_closeness(chapter, fits)} Without the first year, which is matched by construction, it is "
        f"{by_age(chapter, 'age{}.explained_after_first', fits)}. The band holds the fits at "
        "other delays that the data cannot tell from the best.",
        "For each age, the observed biomass with the best fitted path and a band of rival paths.",
        uses=OWN,
    )
    fitted = _stack({age: fit.predict(fit.years).to_frame() for age, fit in fits.items()})
    chapter.export(fitted.rename(columns={"time": "year"}).astype({"year": int}), "fitted")
    for age, fit in fits.items():
        chapter.check(f"Age {age}", fit.check)


def _closeness(chapter: Chapter, fits: Fits) -> str:
    shares = by_age(chapter, "age{}.explained", fits)
    return f"The share of the variance in biomass that the best fit explains is {shares}."


def _at(found: pd.DataFrame, chosen: pd.Series, some: str, none: str = "") -> str:
    return words.at_ages(found.loc[chosen, "age"], found["age"], some, none)


def profile(chapter: Chapter, fits: Fits, found: pd.DataFrame) -> None:
    curves = {age: pd.concat(each.to_frame() for each in fit.profile) for age, fit in fits.items()}
    chapter.export(_stack(curves), "profile")
    chapter.record("delay_needed", found["needed"].all())
    chapter.record("delay_determined", not found["vague"].any())
    alt = (
        "For each age, the lowest sum of squares at each delay, against the band in which a fit is "
        "as good as the best. Marks show whether each fit is stable or cycles."
    )
    chapter.figure(figures.profiles(fits), "profile", _determined(found), alt, uses=OWN)


def _determined(found: pd.DataFrame) -> str:
    vague = "The data leave the delay open at {}: the delays that fit as well as the best span over half of the range searched."
    clauses = [_at(found, found["vague"], vague)]
    for row in found[~found["vague"]].itertuples():
        ends = words.listing(words.number(end, 2) for end in (row.low, row.high))
        clauses.append(f"At age {row.age} the delay lies between {ends} years.")
    clauses.append(_at(found, found["needed"], "A model with no delay is rejected at {}."))
    clauses.append(_at(found, ~found["needed"], "A model with no delay at all fits as well at {}."))
    return " ".join(filter(None, clauses))


def intervals(chapter: Chapter, fits: Fits) -> None:
    table = _stack({age: fit.intervals.reset_index() for age, fit in fits.items()})
    chapter.table(table, "intervals", key="age{age}.{parameter}", show=False)
    chapter.record("parameters.count", (table["parameter"] != "tau").sum())
    loose = sum(len(set(fit.check.unidentified) - {"tau"}) for fit in fits.values())
    chapter.record("parameters.unidentified", loose)
    caption = f"Of these {chapter['parameters.count']} estimates, {loose} cannot be identified."
    alt = (
        "For six parameters and each age, the estimate and its interval inside the range searched, "
        "on logarithmic axes."
    )
    chapter.figure(figures.intervals(fits), "intervals", caption, alt, uses=OWN)


def windows(chapter: Chapter, found: pd.DataFrame) -> None:
    chapter.record("all_stable", (found["regime"] != "unstable").all())
    for row in found.itertuples():
        chapter.record(f"age{row.age}.tau_critical", row.tau_critical)
        chapter.record(f"age{row.age}.both_regimes_fit", row.both_regimes_fit)
    headers = {"age": "age", "tau_weeks": "τ (weeks)", "tau_critical_weeks": "τ* (weeks)"}
    headers |= {"period": "period (years)", "regime": "equilibrium"}
    caption = "The window of each best fit, and the period of the cycles that begin at τ*."
    table = found[list(headers)]
    chapter.table(table, "windows", caption, key="age{age}", headers=headers, digits=2, uses=OWN)
    chapter.say(_stability(found))


def _stability(found: pd.DataFrame) -> str:
    past = "The best fit is past its critical delay at {}."
    either = " At {}, a stable and a cycling model both fit, so the data do not say which is true."
    text = _at(
        found, found["regime"] == "unstable", past, "No best fit is past its critical delay."
    )
    return text + _at(found, found["both_regimes_fit"], either)


def forecasts(chapter: Chapter, fits: Fits, made: Mapping[int, Forecast], held_out: int) -> None:
    chapter.record("held_out", held_out)
    if held_out and (short := [age for age in fits if age not in made]):
        chapter.warn(
            f"There is no forecast at {words.named_ages(short, fits)}, because fewer than "
            f"{MIN_YEARS} years would be left to fit, or they do not vary. A smaller held_out may help."
        )
    if not made:
        return chapter.say("No forecast was made.")
    alt = (
        "For each age, the model fitted to the early years and run on into the years held out, "
        "beside the last value and the mean."
    )
    chapter.figure(
        figures.forecasts(made, unit(chapter)),
        "forecast",
        _skill(chapter, fits, made),
        alt,
        uses=OWN,
    )
    caption = (
        "The typical error (root mean square) in the years held out, in the unit of the biomass."
    )
    errors = _stack({age: each.to_frame() for age, each in made.items()})
    chapter.table(errors, "forecast", caption, key="age{age}.forecast", digits=2, uses=OWN)
    for age, each in made.items():
        chapter.check(f"Age {age}, without the years held out", each.check)


def _skill(chapter: Chapter, fits: Fits, made: Mapping[int, Forecast]) -> str:
    if not made:
        return "No forecast was made."
    ratio = pd.Series({age: each.relative_error for age, each in made.items()})
    outcomes = {
        "beats the better naive forecast at {}": ratio < 0.9,
        "is within 10 % of the better naive forecast at {}": ratio.between(0.9, 1.1),
        "does worse than a naive forecast at {}": ratio > 1.1,
    }
    said = [words.at_ages(ratio.index[so], fits, text, "") for text, so in outcomes.items()]
    held = words.count(int(chapter.value("held_out")), "observation")
    return f"For the last {held}, the model {', and '.join(filter(None, said))}."


def prey(chapter: Chapter, fits: Fits, index: pd.DataFrame | None, links: pd.DataFrame) -> None:
    untested = links["correlation"].isna()
    if index is not None and untested.any():
        why = "The hidden prey is untested at {}: that needs six shared years in which the index varies."
        chapter.warn(_at(links, untested, why))
    alt = "For each age, the model's prey by year as z-scores, with any measured index as dots."
    chapter.figure(figures.hidden_prey(fits, index), "prey", _match(links), alt)
    if not untested.all():
        caption = "The correlation of hidden and measured prey, with its 95 % interval."
        chapter.table(links.dropna(), "prey", caption, key="age{age}.prey", digits=2)


def _match(links: pd.DataFrame) -> str:
    if links["correlation"].isna().all():
        return "With no measured prey to compare, the hidden prey is untested."
    some = "The hidden prey follows the measured one, beyond chance, at {}."
    none = "There is no evidence that the hidden prey follows the measured one."
    return _at(links, links["low"] > 0, some, none)


def published_curves(
    chapter: Chapter, theirs: Mapping[int, DelayCurve], longer: Mapping[str, DelayCurve]
) -> None:
    for age, curve in theirs.items():
        chapter.record(f"published.age{age}.explained", curve.explained, percent=True)
    for key, curve in zip(("critical", "unstable"), longer.values(), strict=True):
        chapter.record(f"published.age3.{key}.explained", curve.explained, percent=True)
    chapter.record("published.explains_half", all(c.explained > 0.5 for c in theirs.values()))
    named = {age: {"Published τ": curve} for age, curve in theirs.items()}
    named[3] |= longer
    chapter.figure(
        figures.curves(named, unit(chapter)),
        "published",
        "The share of the survey's variance that the published estimates explain is "
        f"{by_age(chapter, 'published.age{}.explained', theirs)}. With nothing refitted, age 3 has "
        f"{chapter['published.age3.critical.explained']} at τ* and "
        f"{chapter['published.age3.unstable.explained']} at τ†.",
        "For each age, the survey with the published model; for age 3, also at two longer delays.",
    )


def paper(
    chapter: Chapter, fits: Fits, theirs: Mapping[int, DelayCurve], links: pd.DataFrame
) -> None:
    rows = []
    for age, fit in fits.items():
        curve = theirs[age]
        rows.append(
            (age, curve.model.tau, fit.model.tau, curve.sse, fit.sse, curve.sse <= fit.sse_limit)
        )
        for name, factor in {"e": curve.model.d, "x0": 1 / curve.model.d}.items():
            for end in ("estimate", "low", "high"):  # in the paper's unit of prey
                value = factor * chapter.value(f"age{age}.{name}.{end}")
                chapter.record(f"age{age}.at_published_d.{name}.{end}", value)
    for row in links.itertuples():
        chapter.record(f"published.age{row.age}.prey.correlation", row.correlation, 2)
        chapter.record(f"published.age{row.age}.prey.follows", row.low > 0)
    chapter.record("published.prey.best_at_age3", links["age"][links["correlation"].idxmax()] == 3)
    lows, highs = (
        [chapter.value(f"age{age}.tau.{end}") for age in fits] for end in ("low", "high")
    )
    chapter.record("delays_differ", max(lows) > min(highs))
    headers = {"age": "age", "tau": "τ, paper", "tau_here": "τ, here", "sse": "SSE, paper"}
    headers |= {"sse_here": "SSE, here", "acceptable": "as good?"}
    beside, digits = pd.DataFrame(rows, columns=list(headers)), {"tau": 2, "tau_here": 2}
    caption = "The published fits and ours, on the same survey."
    chapter.table(
        beside, "beside", caption, key="published.age{age}", headers=headers, digits=digits
    )
    chapter.say(
        _at(
            beside,
            beside["sse_here"] < beside["sse"],
            "The search finds a lower SSE than the published one at {}. ",
        )
        + _at(beside, beside["acceptable"], "The published fit passes the F test at {}."),
        "The paper reads its delays as the feeding habits of each age, and as evidence that capelin "
        "depend on the timing of their prey. The intervals of the three delays "
        + (
            "do not all overlap, which supports a difference."
            if max(lows) > min(highs)
            else "overlap, so this survey cannot show that they differ."
        )
        + (
            ""
            if max(lows)
            else " Nor can it show that there is a delay at all. That does not make the idea wrong, but the evidence for it must come from other data."
        ),
        "With the published parameters, the correlation of hidden prey and zooplankton is "
        f"{by_age(chapter, 'published.age{}.prey.correlation', fits)}. "
        + _at(
            links,
            links["low"] > 0,
            "That is above chance at {}.",
            "None of these is evidence of a match.",
        ),
    )


def published_windows(chapter: Chapter) -> None:
    rows = [(age, *row.window_weeks, *row.implied_window()) for age, row in PUBLISHED.items()]
    columns = ["age", "text_from", "text_to", "table_from", "table_to"]
    chapter.table(
        pd.DataFrame(rows, columns=columns),
        "published-windows",
        "The paper's windows in weeks: as its text gives them, and as its table implies.",
        key="published.age{age}.window",
        headers={column: column.replace("_", ", ") for column in columns},
    )


def conclude(
    chapter: Chapter,
    fits: Fits,
    found: pd.DataFrame,
    made: Mapping[int, Forecast],
    links: pd.DataFrame,
) -> None:
    chapter.conclude(
        f"{_closeness(chapter, fits)} {_determined(found)}",
        f"{_stability(found)} {_skill(chapter, fits, made)} {_match(links)}",
    )
