"""What the chapter records and says of the capelin survey alone, beside Frank et al. (2021)."""

from collections.abc import Mapping

import pandas as pd

from helpers.chapters.delay_fit import figures
from helpers.chapters.delay_fit.page import Fits, at, spread, unit
from helpers.models.delay import DelayCurve
from helpers.models.delay.published import PUBLISHED
from helpers.publishing.chapter import Chapter

Curves = Mapping[int, DelayCurve]


def curves(chapter: Chapter, theirs: Curves, longer: Mapping[str, DelayCurve]) -> None:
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
        f"The published estimates explain {spread(chapter, 'published.age{}.explained', theirs)} of "
        "the survey's variance. With nothing refitted, the share at age 3 is "
        f"{chapter['published.age3.critical.explained']} at τ* and "
        f"{chapter['published.age3.unstable.explained']} at τ†.",
        "For each age, the survey with the published model; for age 3, also at two longer delays.",
    )


def alias(chapter: Chapter, quick: DelayCurve, best: DelayCurve) -> None:
    chapter.record("age3.alias.sse", quick.sse)
    chapter.figure(
        figures.curves({3: {"Best fit": best, "Alias": quick}}, unit(chapter)),
        "alias",
        "A stock that booms and crashes almost every year passes closer to these surveys than our "
        f"best fit: its SSE is {chapter['age3.alias.sse']} against {chapter['age3.sse']}. Nothing "
        "that was observed supports its swings between the surveys.",
        "The survey of age 3 with the best fit, and with a curve that swings once a year.",
    )


def beside(chapter: Chapter, fits: Fits, theirs: Curves, links: pd.DataFrame) -> None:
    rows = []
    for (age, fit), curve in zip(fits.items(), theirs.values(), strict=True):
        passes = curve.sse <= fit.sse_limit
        rows.append((age, curve.model.tau, fit.model.tau, curve.sse, fit.sse, passes))
        for name, factor in {"e": curve.model.d, "x0": 1 / curve.model.d}.items():
            for end in ("estimate", "low", "high"):  # in the paper's unit of prey
                value = factor * chapter.value(f"age{age}.{name}.{end}")
                chapter.record(f"age{age}.at_published_d.{name}.{end}", value)
    for row in links.itertuples():
        chapter.record(f"published.age{row.age}.prey.correlation", row.correlation, 2)
        chapter.record(f"published.age{row.age}.prey.follows", row.low > 0)
    chapter.record("published.prey.best_at_age3", links["age"][links["correlation"].idxmax()] == 3)
    lows, highs = ([chapter.value(f"age{a}.tau.{end}") for a in fits] for end in ("low", "high"))
    chapter.record("delays_differ", differ := max(lows) > min(highs))
    headers = {"age": "age", "tau": "τ, paper", "tau_here": "τ, here", "sse": "SSE, paper"}
    headers |= {"sse_here": "SSE, here", "acceptable": "as good?"}
    table, key = pd.DataFrame(rows, columns=list(headers)), "published.age{age}"
    caption = "The published fits and ours, on the same survey. " + at(
        table, table["acceptable"], "By the F test, theirs is as good{}."
    )
    chapter.table(
        table, "beside", caption, key=key, headers=headers, digits={"tau": 2, "tau_here": 2}
    )
    chapter.say(
        "The intervals of the three delays do not all overlap, which supports a difference."
        if differ
        else "The intervals of the three delays overlap, so this survey cannot show that the ages "
        "differ, nor fix their windows. That does not make the idea wrong. Evidence for it must come "
        "from other data, such as growth and plankton measured through the season.",
        "With the published rates, the hidden prey's correlation with zooplankton is "
        f"{spread(chapter, 'published.age{}.prey.correlation', fits)}. "
        + at(links, links["low"] > 0, "That is above chance{}.", "That shows no match."),
    )


def windows(chapter: Chapter, scale_identified: bool) -> None:
    chapter.record("errata.prey_scale_identified", scale_identified)
    rows = [(age, *row.window_weeks, *row.implied_window()) for age, row in PUBLISHED.items()]
    columns = ["age", "text_from", "text_to", "table_from", "table_to"]
    chapter.table(
        pd.DataFrame(rows, columns=columns),
        "published-windows",
        "The paper's windows in weeks: as its text gives them, and as its table implies.",
        key="published.age{age}.window",
        headers={column: column.replace("_", ", ") for column in columns},
    )
