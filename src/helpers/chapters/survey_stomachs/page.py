"""What ``survey-stomachs`` records and says."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from helpers import words
from helpers.chapters.survey_stomachs import figures
from helpers.data.surveys import Survey
from helpers.inference.resampling import Resamples
from helpers.models.evacuation.rations import UNAGED, Feeding, Rations
from helpers.models.evacuation.sampling import FEWEST_UNITS
from helpers.publishing.chapter import Chapter

DRAWN_HAULS = 10  # an age from fewer hauls is too uncertain to share a figure with the rest
CHOICES = {
    "apart": "unidentified fish kept apart",
    "shared": "unidentified fish shared out",
    "colder": "2 °C colder",
    "warmer": "2 °C warmer",
    "by_catch": "stomachs weighted by the catch",
    "worst_haul_out": "without the haul that matters most",
    "everted_out": "without stomachs marked as everted",
}
MOST_RATED = 0.75  # with a smaller share of the stomachs, the ration gets a warning
STEPS = {
    "jokar": "Jokar's formula",
    "whole_content": "the meal is the content, without the factor r",
    "prey_alone": "the meal is the prey alone",
    "constants": "Tengvall's constants",
    "tengvall": "all sizes pooled: Tengvall's formula",
}


class Subject(NamedTuple):
    """The predator and the prey by their common names, and the year that the page examines."""

    predator: str
    prey: str
    year: int


def sample(
    chapter: Chapter, survey: Survey, feeding: Feeding, predator: str, prey: str, year: int
) -> Subject:
    about = Subject(survey.predator(predator)[0], survey.prey(prey)[0], int(year))
    fates = survey.left_out(predator)
    chapter.export(fates, "left-out")
    table = fates.groupby("fate", observed=True, as_index=False)["fish"].sum().astype({"fate": str})
    table.insert(0, "key", table["fate"].str.replace(" ", "_"))
    caption = f"What became of the {about.predator} in the files."
    chapter.table(table, "fates", caption, hide=["key"], uses=["survey"])
    stomachs = feeding.stomachs.assign(
        prey_g=feeding.prey_g(), empty=feeding.stomachs.stomach_g == 0
    )
    years = stomachs.groupby("year", as_index=False).agg(
        hauls=("haul", "nunique"), stomachs=("haul", "size"), empty=("empty", "sum"),
        total_g=("stomach_g", "sum"), prey_g=("prey_g", "sum"), unidentified_g=("unidentified_g", "sum"),
    )  # fmt: skip
    headers = {
        "total_g": "food (g)",
        "prey_g": f"{about.prey} (g)",
        "unidentified_g": "unidentified fish (g)",
    }
    caption = f"The stomachs of each year. The examples below are from {year}."
    chapter.table(years, "sample", caption, key="{year}", headers=headers, uses=["survey"])
    lost = stomachs["per_nmi"][stomachs["year"] == year].isna()
    count = chapter.record("stomachs_without_catch", lost.sum())
    if 0 < lost.mean() < 1:
        chapter.note(
            "The weighting by catch", f"it omits stomachs that have no catch or distance: {count}"
        )
    chapter.record("year", about.year)
    chapter.record("days", feeding.overlap_hours / 24)
    food = chapter.value(f"{year}.total_g") or np.nan
    for part in ("prey", "unidentified"):
        chapter.record(f"{part}_share", chapter.value(f"{year}.{part}_g") / food, percent=True)
    return about


def stations(chapter: Chapter, about: Subject, hauls: pd.DataFrame) -> None:
    towed = chapter.record("hauls_towed", (hauls["year"] == about.year).sum())
    sampled = chapter[f"{about.year}.hauls"]
    text = f"In {about.year}, stomachs came from {sampled} of the {towed} hauls in the files."
    placed = hauls[hauls["lon"].between(-180, 360) & hauls["lat"].between(-90, 90)]
    chapter.record("hauls_without_position", lost := len(hauls) - len(placed))
    if lost:
        text += f" There is no position for {words.count(lost, 'haul')}."
    if placed.empty:
        return chapter.say(text)
    alt = "A map of the hauls, with those that gave stomachs marked."
    figure = figures.stations(placed, about.year)
    chapter.figure(figure, "stations", f"{text} The coast is from GSHHG.", alt, uses=["survey"])


def diet(
    chapter: Chapter, about: Subject, grams: pd.DataFrame, counts: pd.Series, step_cm: float
) -> None:
    chapter.export(grams.rename_axis("from_cm").reset_index(), "diet")
    if grams.empty:
        return chapter.say(f"No measured fish of {about.year} had food in its stomach.")
    shares = grams.sum().sort_values(ascending=False) / grams.sum().sum()
    for group, share in shares.items():
        chapter.record(f"diet.{group}", share, percent=True)
    largest = [
        f"{group} ({words.number(share, percent=True)})" for group, share in shares.head(3).items()
    ]
    chapter.figure(
        figures.diet(grams, counts, step_cm, about.prey),
        "diet",
        f"Over all lengths, the weight is led by {words.listing(largest)}. Above each bar is its "
        "number of stomachs.",
        "Stacked bars of each prey group's share of the food, by the predator's length.",
        uses=["survey"],
    )


def rations(chapter: Chapter, about: Subject, found: Rations, shrimp: Rations | None) -> None:
    by_prey = {}
    for name, each, file, tail in (
        (about.prey, found, "rations", ""),
        ("shrimp", shrimp, "shrimp", ".shrimp"),
    ):
        if each is not None:
            aged = each.ages[each.ages["age"] != UNAGED]
            chapter.table(aged, file, key="{year}.age{age}" + tail, show=False)
            chapter.table(
                each.years, f"{file}-mean", key="{year}.mean" + tail, digits=2, show=False
            )
            by_prey[name] = aged[
                (aged["hauls"] >= DRAWN_HAULS) | (aged["hauls"].max() < DRAWN_HAULS)
            ]
    _note_intervals(chapter, about, found.ages)
    drawn = by_prey[about.prey]
    if not (drawn["year"] == about.year).any():
        return chapter.say(f"Too few fish of {about.year} were aged for a figure of the ages.")
    others = drawn[drawn["year"] != about.year].groupby("year")["fish"].sum().nlargest(1)
    hidden = f" Ages from fewer than {DRAWN_HAULS} hauls are not drawn." * (
        len(drawn) < len(found.ages)
    )
    best = drawn[drawn["year"] == about.year].nlargest(1, "kg_per_predator").to_dict("records")[0]
    point = f"none had eaten {about.prey}"
    if best["kg_per_predator"]:
        point = f"age {best['age']} has the highest estimate of {about.prey}: {_kg(best)}"
    chapter.figure(
        figures.rations(by_prey, [about.year, *others.index], _days(chapter)),
        "rations",
        f"Bars are 95 % intervals.{hidden} Of the ages drawn for {about.year}, {point}.",
        "The kilograms that one fish eats at each age, with intervals.",
        uses=["survey"],
    )


def _note_intervals(chapter: Chapter, about: Subject, ages: pd.DataFrame) -> None:
    def where(rows: pd.DataFrame) -> str:
        years = rows.groupby("year")["age"].agg(list)
        named = [f"{words.named_ages(each, ())} in {year}" for year, each in years.head(4).items()]
        return ", ".join(named) + ", and more" * (len(years) > 4)

    aged = ages[ages["age"] != UNAGED]
    thin, lost = aged[aged["hauls"] < FEWEST_UNITS], aged[aged["failed"] > 0]
    text = f"too narrow or absent at {where(thin)}, for want of five hauls"
    chapter.note("The intervals at age", text * (len(thin) > 0))
    text = f"some had no fish of {where(lost)}; those intervals rest on the other resamples"
    chapter.note("The resamples", text * (len(lost) > 0))
    if bare := list(ages.loc[ages["age"] == UNAGED, "year"]):
        chapter.note(
            "The ages", f"none was read in {words.years(bare)}, so there is only a mean fish"
        )
    if chapter.value(f"{about.year}.hauls") < FEWEST_UNITS:
        chapter.note(
            "The mean fish", "its interval is too narrow or absent, for want of five hauls"
        )


def _days(chapter: Chapter) -> str:
    return f"{chapter['days']} {words.plural(chapter.value('days'), 'day')}"


def _kg(row: Mapping[str, float]) -> str:
    kg, low, high = (words.number(row[name], 2) for name in ("kg_per_predator", "low", "high"))
    return f"{kg} kg" + f" ({low} to {high})" * (row["low"] < row["high"])


def choices(chapter: Chapter, about: Subject, base: float, kg: Mapping[str, float]) -> None:
    table = pd.DataFrame({"case": list(kg), "choice": [CHOICES.get(case, case) for case in kg]})
    table = table.assign(kg=list(kg.values()), change=lambda t: t.kg / (base or np.nan) - 1)
    chapter.record("sharing_adds", kg["shared"] / (kg["apart"] or np.nan) - 1, percent=True)
    caption = f"The {about.prey} that a mean {about.predator} eats, under each choice."
    chapter.table(table, "choices", caption, percent=["change"], hide=["case"], digits=2)


def stock(chapter: Chapter, about: Subject, totals: pd.DataFrame) -> None:
    if totals.empty:
        return chapter.say("There is no total, for want of the stock's numbers at these ages.")
    chapter.table(
        totals,
        "stock",
        f"The {about.prey} that the stock eats in {_days(chapter)}, with 95 % intervals, and the "
        "share of its fish that are of ages with stomachs.",
        key="{year}.stock",
        digits=2,
        percent=["covered"],
    )


def beside_assessment(chapter: Chapter, compared: pd.DataFrame) -> None:
    chapter.table(compared.filter(["age", "assessment"]), "assessment", key="age{age}", show=False)
    ratio = chapter.record(
        "over_assessment", (compared.kg_per_predator / compared.assessment).median(), 2
    )
    usual = compared.eval("usual_low <= kg_per_predator <= usual_high")
    chapter.record("ages_within_assessment", usual.sum())
    chapter.figure(
        figures.beside_assessment(compared),
        "beside-assessment",
        f"At a typical age these stomachs give {ratio} times the assessment's median. They lie in "
        f"its usual range at {words.named_ages(compared.age[usual], compared.age)}.",
        "Capelin eaten per cod by age, over a band of the assessment's winters.",
    )


def beside_capelin(chapter: Chapter, table: pd.DataFrame, autumn: pd.DataFrame) -> None:
    headers = {
        "eaten_kt": "eaten",
        "maturing_biomass_kt": "maturing",
        "biomass_kt": "all",
        "share": "eaten, of all",
    }
    caption = "Capelin eaten in the winter, and found by the survey of the autumn before (thousand tonnes)."
    shown = table[["year", *headers]]
    chapter.table(
        shown, "capelin", caption, key="{year}.capelin", headers=headers, percent=["share"]
    )
    worst = int(table.loc[table["share"].idxmax(), "year"])
    first = chapter.record("cohort.age1_billions", autumn.set_index("year")["age1"][worst - 1])
    second = chapter.record("cohort.age2_billions", autumn.set_index("year")["age2"][worst])
    if chapter.value("cohort.age2_billions") > chapter.value("cohort.age1_billions"):
        chapter.say(
            f"The acoustic survey of {worst - 1} missed fish. It counted {first} billion capelin of "
            f"age 1, and a year later, after the cod had fed, the same cohort was {second} billion."
        )


def beside_trawl(
    chapter: Chapter, about: Subject, hauls: pd.DataFrame, value: float, resampled: Resamples
) -> None:
    enough = len(hauls) >= FEWEST_UNITS and not np.isnan(value)
    found = (value, *resampled.quantiles(0.025, 0.975)[:, 0], resampled.failed)
    for key, each in zip(("correlation", "low", "high", "failed"), found, strict=True):
        chapter.record(f"trawl.{key}", each if enough else None, 2)
    if not enough:
        return chapter.say(
            f"The files have too few catches and stomachs with {about.prey} to compare the two."
        )
    flat = f"{chapter['trawl.failed']} resamples had no variation, and are left out"
    chapter.note("The correlation", flat * (resampled.failed > 0))
    chapter.figure(
        figures.beside_trawl(hauls, about.prey),
        "beside-trawl",
        f"Each point is a haul. The rank correlation between the {about.prey} in the trawl and in the "
        f"stomachs is {chapter['trawl.correlation']} (95 % interval {chapter['trawl.low']} to "
        f"{chapter['trawl.high']}).",
        "The prey in the stomachs against the prey in the trawl, haul by haul.",
        uses=["survey"],
    )


def formulas(chapter: Chapter, about: Subject, kg: pd.Series, shrimp: pd.Series | None) -> None:
    table = pd.DataFrame(
        {"step": kg.index, "change": [STEPS[step] for step in kg.index], "kg": kg.array}
    )
    if shrimp is not None:
        table["shrimp_kg"] = shrimp.array
    ratios = []
    for name, key, steps in ((about.prey, "", kg), ("shrimp", ".shrimp", shrimp)):
        factor = np.nan if steps is None else steps["tengvall"] / (steps["jokar"] or np.nan)
        ratio = chapter.record(f"tengvall_over_jokar{key}", factor, 2)
        if not np.isnan(factor):
            ratios.append(f"the {name} by {ratio}")
    caption = f"What a mean {about.predator} eats; each row keeps the changes above it."
    caption += f" Tengvall's formula multiplies {words.listing(ratios)}." * bool(ratios)
    headers = {"kg": f"{about.prey} (kg)", "shrimp_kg": "shrimp (kg)"}
    chapter.table(table, "formulas", caption, headers=headers, hide=["step"], digits=2)


def conclude(chapter: Chapter, about: Subject, feeding: Feeding, found: Rations) -> None:
    predator, prey, year = about
    sample = (
        f"{words.count(int(chapter.value(f'{year}.stomachs')), f'{predator} stomach')} from {year}"
    )
    if not chapter.value(f"{year}.prey_g"):
        return chapter.conclude(f"The {sample} held no identified {prey}.")
    key, eater, unit = f"{year}.mean", f"a mean {predator}", "kg_per_predator"
    ages, caveats = found.ages[found.ages["year"] == year], []
    if (rated := int(ages["fish"].sum())) < MOST_RATED * chapter.value(f"{year}.stomachs"):
        caveats.append(
            f"The amount eaten rests on the {rated:,} of those fish that have the length, weight "
            "and age that it needs. They may not be typical."
        )
    if year in set(found.stock["year"]) and feeding.abundance is not None:
        key, eater, unit = f"{year}.stock", f"the {predator} stock", "tonnes"
        stock = set(feeding.abundance.query("year == @year and numbers_millions > 0")["age"])
        if unsampled := sorted(stock - set(ages["age"])):
            eater = f"{predator} of {words.named_ages(sorted(stock & set(ages['age'])), [])}"
            caveats.append(
                f"The total leaves out {words.named_ages(unsampled, [])}, for want of stomachs."
            )
    eaten = f"{chapter[f'{key}.{unit}']} {unit.partition('_')[0]} of {prey} in {_days(chapter)}"
    if chapter.value(f"{key}.low") < chapter.value(f"{key}.high"):
        eaten += f" (95 % interval {chapter[f'{key}.low']} to {chapter[f'{key}.high']})"
    text = (
        f"{prey[:1].upper()}{prey[1:]} made up {chapter['prey_share']} of the food in {sample}. At an "
        f"assumed {feeding.temperature:g} °C, {eater} ate about {eaten}."
    )
    if chapter.value("sharing_adds") > 0.005:
        verb = "would raise" if feeding.unidentified == "apart" else "has raised"
        text += (
            f" Fish too digested to name made up {chapter['unidentified_share']} of the food; "
            f"counting a share of them as {prey} {verb} the amount by {chapter['sharing_adds']}."
        )
    if chapter.real_data and prey == "capelin" and chapter.value(f"{year}.capelin.share") > 0.5:
        caveats.append(
            f"That total is {chapter[f'{year}.capelin.share']} of all the capelin that were surveyed the "
            f"autumn before. That survey found too few, or these stomachs, from {chapter[f'{year}.hauls']} "
            f"of {chapter['hauls_towed']} hauls, overstate what the whole stock ate, or both."
        )
    chapter.conclude(text, caveat=" ".join(caveats))
