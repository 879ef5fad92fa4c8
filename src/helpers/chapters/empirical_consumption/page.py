"""What ``empirical-consumption`` records and says."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from helpers import words
from helpers.chapters.empirical_consumption import figures
from helpers.data.sources import Tables
from helpers.inference.resampling import Resamples
from helpers.models.evacuation import Digestion, sampling
from helpers.publishing.chapter import Chapter

CASES = {
    "colder": "1 °C colder",
    "warmer": "1 °C warmer",
    "faster": "half-life a fifth shorter",
    "slower": "half-life a fifth longer",
    "stomach": "meal from the stomach content",
    "body_mass": "meal from the body mass",
}
BALTIC = {
    "length_class": "from (cm)",
    "stomachs": "stomachs",
    "stomach_g": "content (g)",
    "prey_fraction": "Saduria",
    "food_g_per_day": "food (g/day)",
    "prey_g_per_day": "Saduria (g/day)",
}


def sample(chapter: Chapter, means: pd.DataFrame, tables: Tables) -> None:
    chapter.export(means, "groups")
    chapter.record("groups", len(means))
    chapter.record("fullness", (means["stomach_g"] / means["weight_g"]).median(), percent=True)
    text = f"{chapter['groups']} {words.plural(len(means), 'group mean')}"
    if "stomachs" in tables:
        count = chapter.record("stomachs", len(tables["stomachs"]))
        empty = chapter.record(
            "empty_share", (tables["stomachs"].stomach_g == 0).mean(), percent=True
        )
        text += f", from {count} stomachs of which {empty} are empty"
    caption = f"{text}. A typical group holds {chapter['fullness']} of its body weight."
    alt = "Mean stomach content against mean body weight for each group, shaded by age."
    chapter.figure(figures.contents(means), "contents", caption, alt)


def one_meal(chapter: Chapter, digestion: Digestion) -> None:
    hours = chapter.record("example.half_life_hours", digestion.half_life(30, 1000, 4), 2)
    chapter.figure(
        figures.curves(digestion, 30, 1000),
        "evacuation",
        f"A meal of 30 g in a cod of 1 kg is half gone after {hours} hours at 4 °C. Warmth shortens "
        "that time. The shape exponent leaves it alone, and changes only the path.",
        "Stomach content against time, at three temperatures and for three shape exponents.",
        uses=[],
    )


def cohort(chapter: Chapter, month: str, millions: float, weight_g: float) -> None:
    count = chapter.record(f"cohort.{month}.millions", millions)
    grams = chapter.record(f"cohort.{month}.weight_g", weight_g)
    chapter.say(f"On 1 {month}: {count} million cod of {grams} g.")


def result(
    chapter: Chapter,
    cells: pd.DataFrame,
    totals: pd.DataFrame,
    tables: Tables,
    resampled: Resamples | None,
) -> str:
    for row in totals.itertuples():
        chapter.record(f"tonnes.{row.year}.age{row.age}", row.tonnes)
    chapter.table(totals, "tonnes", key="totals.{year}.age{age}", show=False)
    chapter.export(cells, "tonnes-by-area")
    yearly = totals.groupby("year")["tonnes"].sum()
    mean = chapter.record("mean_tonnes", yearly.mean())
    text = f"The sampled ages eat {mean} tonnes of the prey"
    if len(yearly) > 1:
        low = chapter.record("lowest_tonnes", yearly.min())
        high = chapter.record("highest_tonnes", yearly.max())
        text += f" in a mean season, from {low} in the lowest year to {high} in the highest"
    if resampled is None:
        text += ". Group means carry no sampling error with them; give single stomachs to get intervals."
    else:
        text += f". {_sampling_error(chapter, totals, tables['stomachs'], resampled)}"
    chapter.figure(
        figures.tonnes(totals), "tonnes", text, "For each age, the tonnes eaten in each year."
    )
    by_area = cells.groupby("area")["tonnes"].sum() / len(yearly)
    if len(by_area) > 1 and by_area.any():
        share = chapter.record("largest_area_share", by_area.max() / by_area.sum(), percent=True)
        caption = f"The most is eaten in area {by_area.idxmax()}: {share} of the total."
        alt = "Bars of the tonnes eaten in each area, largest first."
        chapter.figure(figures.areas(by_area), "areas", caption, alt)
    return text


def _sampling_error(
    chapter: Chapter, totals: pd.DataFrame, stomachs: pd.DataFrame, resampled: Resamples
) -> str:
    error = chapter.record("sampling_error", sampling.typical_error(totals), percent=True)
    chapter.record("bootstrap.failed", resampled.failed)
    failed = f"{resampled.failed} of {len(resampled.values)} resamples"
    if resampled.failed:
        chapter.warn(
            f"In {failed} an age had no stomach left in some area. That age's interval comes from "
            "the other resamples."
        )
    if few := sampling.thin_samples(stomachs):
        chapter.record("thin_samples", few)
        chapter.warn(
            f"{few} of the samples have fewer than five hauls or stomachs to draw from, so their "
            "intervals are too narrow."
        )
    if not chapter.value("sampling_error") > 1e-9:
        return "The resamples typically do not vary, so they say nothing of the sampling error."
    return (
        f"For one age and year, the sampling error (95 %) is typically ± {error}; {failed} failed."
    )


def sensitivity(chapter: Chapter, base: float, tonnes: Mapping[str, float]) -> str:
    table = pd.DataFrame(
        [
            (case, CASES.get(case, case), each, each / (base or np.nan) - 1)
            for case, each in tonnes.items()
        ],
        columns=["case", "assumption", "tonnes", "change"],
    ).rename(columns={"assumption": "meaning"})
    caption = "The total of a mean season under other assumptions."
    chapter.table(
        table,
        "sensitivity",
        caption,
        percent=["change"],
        hide=["case"],
        headers={"meaning": "assumption"},
    )
    printed = tonnes["body_mass"] / (tonnes["stomach"] or np.nan)
    chapter.record("body_mass_over_stomach", printed, percent=True)
    text = (
        (
            f"One degree warmer adds {chapter['sensitivity.warmer.change']}, and a half-life a fifth "
            f"shorter adds {chapter['sensitivity.faster.change']}. Taking the meal from the body mass "
            f"gives {chapter['body_mass_over_stomach']} of what taking it from the stomach gives."
        )
        if base
        else "None of the prey is eaten, so no assumption changes the total."
    )
    chapter.say(text)
    return text


def beside_assessment(chapter: Chapter, compared: pd.DataFrame, ratios: pd.Series) -> None:
    chapter.table(
        compared.reset_index(), "beside-assessment", key="kg_per_cod.age{age}", show=False
    )
    chapter.record("printed_meal_fits_assessment", 0.5 < ratios["body_mass"] < 2)
    stomach, body = (
        chapter.record(f"over_assessment.{key}", ratios[key], 2) for key in ratios.index
    )
    chapter.figure(
        figures.beside_assessment(compared.reset_index()),
        "beside-assessment",
        f"With the meal from the stomach, the simulation gives {stomach} times the assessment's real "
        f"figure at a typical age. With the meal from the body mass it gives {body} times.",
        "Capelin eaten per cod by age: the assessment's mean and range, and the simulation under "
        "both readings.",
    )


def baltic(chapter: Chapter, classes: pd.DataFrame, stomachs: pd.DataFrame) -> None:
    shown = classes.loc[classes["stomachs"] >= 30, list(BALTIC)].astype({"length_class": int})
    best = shown.loc[shown["prey_fraction"].idxmax()]
    share = chapter.record("baltic.largest_share", best["prey_fraction"], percent=True)
    bare = chapter.record("baltic.no_temperature", stomachs["temperature"].isna().sum())
    thin = chapter.record("baltic.thin_classes", classes.stomachs.sum() - shown.stomachs.sum())
    chapter.figure(
        figures.rations(shown),
        "baltic",
        f"Real data. Saduria's share of the food is largest, at {share}, in cod of "
        f"{best['length_class']:.0f} to {best['length_class'] + 10:.0f} cm.",
        "Bars of the daily intake of all food and of Saduria, by length class of Baltic cod.",
        uses=["baltic"],
    )
    caption = (
        f"Baltic cod. Left out: {bare} stomachs from hauls with no temperature, and {thin} in "
        "classes with fewer than 30."
    )
    chapter.table(
        shown,
        "baltic",
        caption,
        headers=BALTIC,
        digits=2,
        percent=["prey_fraction"],
        uses=["baltic"],
    )


def conclude(chapter: Chapter, size: str, assumptions: str) -> None:
    lead = "In this simulation, the" if chapter.book_data else "The"
    chapter.conclude(lead + size.removeprefix("The"), assumptions)
