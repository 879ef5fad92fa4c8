"""What ``ecosystem`` records and says. Tables are indexed by year."""

import pandas as pd

from helpers.chapters.ecosystem import figures
from helpers.data import catalog
from helpers.publishing.chapter import Chapter
from helpers.words import count, listing

PUBLISHED_COLLAPSES = [(1985, 1989), (1993, 1997), (2003, 2006)]  # Frank et al. (2021)


def stocks(
    chapter: Chapter,
    capelin: pd.DataFrame,
    cod: pd.DataFrame,
    temperature: pd.Series,
    collapses: pd.DataFrame,
    collapse_kt: float,
) -> None:
    prey = capelin["biomass_kt"]
    predator = cod["biomass_kt"].reindex(prey.index).dropna()
    chapter.record("first_year", prey.index.min())
    chapter.record("last_year", prey.index.max())
    chapter.record("capelin.span", prey.max() / prey.min(), 2)
    chapter.record("cod.span", predator.max() / predator.min(), 2)
    chapter.record("collapse_million_tonnes", collapse_kt / 1000, 6)
    chapter.figure(
        figures.stocks(capelin, cod, temperature, collapses),
        "stocks",
        f"{_swings(chapter)} Grey bands mark the years with less than {_line(chapter)} of capelin.",
        "Capelin biomass by year as an orange area that rises and crashes, with cod biomass as a "
        "blue line, above a band of stripes for the sea temperature.",
    )


def _swings(chapter: Chapter) -> str:
    return (
        f"Between {chapter['first_year']} and {chapter['last_year']} the capelin stock varied "
        f"{chapter['capelin.span']}-fold, and the cod stock {chapter['cod.span']}-fold."
    )


def _line(chapter: Chapter) -> str:
    return f"{chapter['collapse_million_tonnes']} million tonnes"


def _history(chapter: Chapter, runs: pd.DataFrame) -> str:
    if runs.empty:
        return f"The capelin never fell below {_line(chapter)}."
    periods = [f"{a}–{b}" if b > a else a for a, b in zip(runs["first"], runs["last"], strict=True)]
    return (
        f"The capelin was below {_line(chapter)} in {count(len(runs), 'period')}: "
        f"{listing(periods)}. That is {chapter['collapsed_share']} of the years."
    )


def collapses(chapter: Chapter, runs: pd.DataFrame) -> None:
    years = chapter.value("last_year") - chapter.value("first_year") + 1
    chapter.record("collapses", len(runs))
    chapter.record("collapsed_share", sum(runs["last"] - runs["first"] + 1) / years, percent=True)
    if len(runs):
        chapter.table(
            runs.assign(collapse=range(1, len(runs) + 1))[["collapse", *runs]],
            "collapses",
            "The collapses. The fall is from the highest of the three years before to the lowest year."
            + " The series ends during the last one."
            * (chapter.value("last_year") in set(runs["last"])),
            key="collapse{collapse}",
            headers={
                "first": "first year",
                "last": "last year",
                "lowest": "lowest (thousand tonnes)",
            },
            digits=2,
            percent=["fall"],
        )
    chapter.say(_history(chapter, runs))
    if chapter.real_data:
        for number, (first, last) in enumerate(PUBLISHED_COLLAPSES, 1):
            chapter.record(f"published.collapse{number}.first", first)
            chapter.record(f"published.collapse{number}.last", last)
        same = set(PUBLISHED_COLLAPSES) <= set(zip(runs["first"], runs["last"], strict=True))
        chapter.record("collapses_as_published", same)
        chapter.say(
            "Frank et al. name the collapses of "
            f"{listing(f'{first}–{last}' for first, last in PUBLISHED_COLLAPSES)}. "
            f"This line {'gives exactly those periods too' if same else 'gives other periods'}."
        )


def plankton(chapter: Chapter, biomass: pd.Series, zooplankton: pd.Series, rank: float) -> None:
    shown = chapter.record("zooplankton.correlation", rank, 2)
    chapter.figure(
        figures.plankton(biomass, zooplankton),
        "plankton",
        f"Years with more capelin have {'less' if rank < 0 else 'more'} zooplankton (rank "
        f"correlation {shown}). "
        + (
            "Grazing would give that sign. Capelin that simply followed their food would give the other."
            if rank < 0
            else "Capelin that follow their food would give that sign. Grazing would give the other."
        ),
        "A scatter plot of zooplankton biomass against capelin biomass, with a point for each year.",
    )


def cod_and_climate(chapter: Chapter, cod: pd.DataFrame, temperature: pd.Series) -> None:
    immature = cod["immature_kt"] / cod["biomass_kt"]
    highest = chapter.record("cod.immature_share.max", immature.max(), percent=True)
    lowest = chapter.record("cod.immature_share.min", immature.min(), percent=True)
    surveyed = temperature.loc[chapter.value("first_year") : chapter.value("last_year")]
    warming = []
    for name, decade in (("early", surveyed.head(10)), ("late", surveyed.tail(10))):
        mean = chapter.record(f"temperature.{name}.mean", decade.mean(), 2)
        first = chapter.record(f"temperature.{name}.first", decade.index[0])
        last = chapter.record(f"temperature.{name}.last", decade.index[-1])
        warming.append(f"{mean} °C in {first}–{last}")
    chapter.figure(
        figures.cod_and_climate(cod, temperature),
        "cod",
        f"The immature share of the cod biomass has been as high as {highest} and as low as "
        f"{lowest}. The sea averaged {listing(warming)}.",
        "Immature and mature cod biomass by year as stacked areas, above the sea temperature by year.",
    )


def example(chapter: Chapter, median_kt: float, advice_kt: float) -> None:
    median = chapter.record("example.median_kt", median_kt)
    certain = chapter.record("example.certain_kt", median_kt - 200)
    uncertain = chapter.record("example.advice_kt", advice_kt)
    chapter.say(
        f"In this made-up example, a certain forecast of {median} thousand tonnes would allow a "
        f"catch of {certain}. The uncertain one allows {uncertain}."
    )


def advice(chapter: Chapter, official: pd.DataFrame) -> None:
    closed = official["advice_kt"] == 0
    chapter.record("advice.closed_years", closed.sum())
    chapter.record("advice.years", len(official))
    chapter.record("advice.first_year", official.index.min())
    chapter.record("advice.last_year", official.index.max())
    budget = official[~closed].dropna(subset=["predation_kt", "maturing_biomass_kt"]).iloc[-1]
    chapter.record("budget.year", budget.name)
    chapter.record("budget.predation_kt", budget["predation_kt"])
    chapter.record("budget.maturing_kt", budget["maturing_biomass_kt"], 4)
    chapter.record("budget.advice_kt", budget["advice_kt"])
    chapter.figure(
        figures.advice(official),
        "advice",
        f"{_closures(chapter)} Some of the figures come from the press, and one zero is inferred; "
        "data/capelin_advice.csv gives the source of each. The agreed quota may differ from the advice.",
        "Bars of the advised capelin catch by year, with crosses for the years of no fishing.",
        uses=["advice"],
    )
    chapter.say(_stakes(chapter))


def _closures(chapter: Chapter) -> str:
    return (
        f"The official advice was not to fish in {chapter['advice.closed_years']} of the "
        f"{chapter['advice.years']} years from {chapter['advice.first_year']} to "
        f"{chapter['advice.last_year']}."
    )


def _stakes(chapter: Chapter) -> str:
    return (
        f"For {chapter['budget.year']} the official forecast had cod eating "
        f"{chapter['budget.predation_kt']} of the {chapter['budget.maturing_kt']} thousand tonnes of "
        f"maturing capelin, beside an advised catch of {chapter['budget.advice_kt']}."
    )


def sources(chapter: Chapter) -> None:
    chapter.table(
        pd.DataFrame(catalog.entries().values())[["what", "repo", "licence"]],
        "sources",
        "The catalogued files.",
        headers={"what": "data", "repo": "repository"},
        uses=["advice"],  # a real table, so that the list is not stamped on a stand-in
    )


def versions(chapter: Chapter, package: pd.Series, report: pd.Series) -> None:
    difference = (report / package - 1).dropna().abs()
    apart, worst = difference[difference > 0.05], difference.idxmax()
    tolerance = chapter.record("versions.tolerance", 0.05, percent=True)
    chapter.record("versions.years_apart", len(apart))
    first = chapter.record("versions.first_apart", apart.index.min())
    chapter.record("versions.worst_year", worst)
    in_report = chapter.record("versions.worst_report_kt", report[worst])
    in_package = chapter.record("versions.worst_package_kt", package[worst])
    chapter.figure(
        figures.versions(package, report),
        "versions",
        f"The two versions differ by more than {tolerance} in {count(len(apart), 'year')}, the first "
        f"of them {first}. In {worst} the report has {in_report} thousand tonnes, and the package "
        f"{in_package}.",
        "Maturing capelin biomass by year in two versions, above bars of their difference in per cent.",
    )


def answer(chapter: Chapter, runs: pd.DataFrame) -> None:
    chapter.conclude(
        f"{_swings(chapter)} {_history(chapter, runs)}",
        "The quota is what remains after the cod have eaten and the spawners are safe. "
        f"{_stakes(chapter)} {_closures(chapter)}",
    )
