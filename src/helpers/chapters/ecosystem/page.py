"""What ``ecosystem`` records and says. Tables are indexed by year."""

from collections.abc import Mapping, Sequence

import pandas as pd
from IPython.display import display

from helpers.chapters.ecosystem import figures, pictures
from helpers.data import audit, catalog
from helpers.publishing import markup
from helpers.publishing.chapter import Chapter
from helpers.words import count, listing

PUBLISHED_COLLAPSES = [(1985, 1989), (1993, 1997), (2003, 2006)]  # Frank et al. (2021)
WORDS = {"column weight_kg": "mean weight", "column svalbard": "share of cod near Svalbard"}
REAL = ["advice"]  # an item that uses only this table is never stamped as simulated


def sea(chapter: Chapter) -> None:
    chapter.figure(
        pictures.barents_sea(),
        "map",
        "The Barents Sea, with the Kola section and the three fjords. The arrows are sketches. "
        "Shoreline: GSHHG, by Wessel and Smith.",
        "A map of the sea between Norway, Russia, Novaya Zemlya, Franz Josef Land and Svalbard. "
        "Atlantic water enters from the south-west, and capelin move south to the coast.",
        uses=REAL,
    )


def food_web(chapter: Chapter) -> None:
    chapter.figure(
        pictures.food_web(),
        "food-web",
        "Who eats whom. An arrow runs from the eaten to the eater. The book models the dark ones, "
        "and leaves out the pale ones and many more.",
        "Capelin eat zooplankton. Cod eat capelin, shrimp and herring. Herring eat zooplankton and "
        "capelin larvae. Sea mammals and birds eat capelin. People fish capelin, cod and shrimp.",
        uses=REAL,
    )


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
        "Capelin boom and crash within a few years, while cod change slowly. Grey bands mark the "
        f"years with less than {chapter['collapse_million_tonnes']} million tonnes of capelin.",
        "Capelin biomass by year as an orange area that rises and crashes, with cod biomass as a "
        "blue line, above a band of stripes for the sea temperature.",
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
    chapter.say(f"The stock was below the line in {chapter['collapsed_share']} of the years.")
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
    closures = chapter.record("advice.closed_years", closed.sum())
    years = chapter.record("advice.years", len(official))
    first = chapter.record("advice.first_year", official.index.min())
    last = chapter.record("advice.last_year", official.index.max())
    budget = official[~closed].dropna(subset=["predation_kt", "maturing_biomass_kt"]).iloc[-1]
    chapter.record("budget.year", budget.name)
    chapter.record("budget.predation_kt", budget["predation_kt"])
    chapter.record("budget.maturing_kt", budget["maturing_biomass_kt"], 4)
    chapter.record("budget.advice_kt", budget["advice_kt"])
    chapter.figure(
        figures.advice(official),
        "advice",
        f"The official advice was not to fish in {closures} of the {years} years from {first} to "
        f"{last}. Some of the figures come from the press, and one zero is inferred; "
        "data/capelin_advice.csv gives the source of each. The agreed quota may differ from the advice.",
        "Bars of the advised capelin catch by year, with crosses for the years of no fishing.",
        uses=REAL,
    )


def sources(chapter: Chapter) -> None:
    files = pd.DataFrame(catalog.entries().values())[["what", "repo", "licence"]]
    chapter.export(files, "sources")
    title = f"The {len(files)} catalogued files"
    table = markup.table(["data", "repository", "licence"], files.to_numpy(), [False] * 3)
    html = markup.block(f"<details><summary>{title}</summary>{table}</details>", "table")
    display({"text/html": html, "text/plain": title}, raw=True)


def findings(chapter: Chapter, found: Mapping[str, Sequence[audit.Finding]]) -> None:
    rows = [(name, each.kind, each.text) for name in found for each in found[name]]
    tables = chapter.record("audit.tables", len(found))
    suspect = chapter.record("audit.suspect_tables", sum(map(bool, found.values())))
    if rows:
        chapter.table(
            pd.DataFrame(rows, columns=["table", "kind", "finding"]).replace(WORDS, regex=True),
            "audit",
            f"Of the {tables} real tables at hand, {suspect} hold values that are impossible, copied "
            "or filled in.",
            hide=["kind"],
            uses=REAL,
        )
    else:
        chapter.say(f"The audit finds nothing in the {count(len(found), 'real table')} at hand.")


def versions(chapter: Chapter, package: pd.Series, report: pd.Series, change: pd.Series) -> None:
    apart, worst = change[change.abs() > 0.05], change.abs().idxmax()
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


def shifted(chapter: Chapter, stored: pd.DataFrame, moved: pd.DataFrame) -> None:
    for name, rows in (("stored", stored), ("moved", moved)):
        numbers = rows.filter(like="age").sum(axis=1)
        maturing = (numbers * rows["meanweight(g)"])[rows["meanlength(cm)"] > 14]
        chapter.record(f"shift.{name}.maturing_kt", maturing.sum(), 4)
        chapter.record(f"shift.{name}.gap", (numbers - rows["numbers_billions"]).abs().max(), 1)
    chapter.say(
        f"The largest gap between the ages and their total falls from {chapter['shift.stored.gap']} "
        f"billion fish to {chapter['shift.moved.gap']}. The maturing biomass falls from "
        f"{chapter['shift.stored.maturing_kt']} thousand tonnes to "
        f"{chapter['shift.moved.maturing_kt']}. The book keeps the file as it is, so its figure for "
        "that autumn is too high."
    )


def answer(chapter: Chapter) -> None:
    chapter.conclude(
        f"Capelin swing far more than cod. In {chapter['first_year']}–{chapter['last_year']} the "
        f"surveyed stock varied {chapter['capelin.span']}-fold, with "
        f"{count(int(chapter.value('collapses')), 'collapse')}, and cod {chapter['cod.span']}-fold. "
        "The capelin quota is what remains once the cod have eaten and enough spawners are safe, so "
        f"it hangs on a forecast of predation. For {chapter['budget.year']} that forecast was "
        f"{chapter['budget.predation_kt']} thousand tonnes, beside an advised catch of "
        f"{chapter['budget.advice_kt']}."
    )
