"""What ``empirical-consumption`` records and says."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from helpers import words
from helpers.chapters.empirical_consumption import figures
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


def sample(chapter: Chapter, means: pd.DataFrame, stomachs: pd.DataFrame | None) -> None:
    chapter.export(means, "groups")
    chapter.record("groups", len(means))
    chapter.record("fullness", (means["stomach_g"] / means["weight_g"]).median(), percent=True)
    text = f"{chapter['groups']} {words.plural(len(means), 'group mean')}"
    if stomachs is None:
        chapter.note("The intervals", "there are none, since they need single stomachs")
    else:
        chapter.record("stomachs", len(stomachs))
        count = words.count(len(stomachs), "stomach")
        empty = chapter.record("empty_share", (stomachs.stomach_g == 0).mean(), percent=True)
        text += f", from {count}, of which {empty} are empty"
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


def result(chapter: Chapter, cells: pd.DataFrame, totals: pd.DataFrame) -> None:
    for row in totals.itertuples():
        chapter.record(f"tonnes.{row.year}.age{row.age}", row.tonnes)
    chapter.table(totals, "tonnes", key="totals.{year}.age{age}", show=False)
    chapter.export(cells, "tonnes-by-area")
    yearly, by_area = (cells.groupby(key)["tonnes"].sum() for key in ("year", "area"))
    chapter.record("mean_tonnes", yearly.mean())
    low = chapter.record("lowest_tonnes", yearly.min())
    high = chapter.record("highest_tonnes", yearly.max())
    share = chapter.record("largest_area_share", (by_area / by_area.sum()).max(), percent=True)
    text = f"The total is {chapter['mean_tonnes']} tonnes."
    if len(yearly) > 1:
        text = f"A season's total runs from {low} to {high} tonnes."
    if len(by_area) > 1 and by_area.any():
        text += f" The most is eaten in area {by_area.idxmax()}: {share}."
    alt = "For each age, the tonnes eaten in each year."
    chapter.figure(figures.tonnes(totals), "tonnes", text, alt)
    if len(by_area) > 3 and by_area.any():
        caption, alt = "The areas where most is eaten.", "Bars of the tonnes eaten in each area."
        chapter.figure(figures.areas(by_area / len(yearly)), "areas", caption, alt)


def sampling_error(
    chapter: Chapter, totals: pd.DataFrame, stomachs: pd.DataFrame, resampled: Resamples
) -> None:
    chapter.record("sampling_error", error := sampling.typical_error(totals), percent=True)
    step = 0.05 if error > 0.1 else 0.01  # another seed would move a finer digit
    chapter.record("rounded_sampling_error", step * np.round(error / step), percent=True)
    failed = chapter.record("bootstrap.failed", resampled.failed)
    chapter.record("thin_samples", few := sampling.thin_samples(stomachs))
    lost = f"in {failed} of {len(resampled.values)}, an age had no stomach left in some area"
    chapter.note(
        "The resamples", f"{lost}; its interval rests on the rest" * (resampled.failed > 0)
    )
    thin = f"too narrow in {words.count(few, 'sample')} with under five hauls or stomachs"
    chapter.note("The intervals", thin * (few > 0))


def coverage(chapter: Chapter, surveys: pd.DataFrame) -> None:
    inside = chapter.record("coverage", surveys.eval("low <= truth <= high").mean(), percent=True)
    short = chapter.record("coverage.too_low", surveys.eval("high < truth").mean(), percent=True)
    chapter.say(
        f"In further simulated surveys, {inside} of the 95 % intervals hold the truth, and {short} "
        "lie wholly below it."
    )
    if chapter.value("coverage") < 0.95:
        chapter.note("Coverage", f"in simulation only {inside} of the intervals hold the truth")


def sensitivity(chapter: Chapter, base: float, tonnes: Mapping[str, float]) -> None:
    table = pd.DataFrame({"case": list(tonnes), "meaning": [CASES.get(c, c) for c in tonnes]})
    table = table.assign(
        tonnes=list(tonnes.values()), change=lambda t: t.tonnes / (base or np.nan) - 1
    )
    printed = tonnes["body_mass"] / (tonnes["stomach"] or np.nan)
    chapter.record("body_mass_over_stomach", printed, percent=True)
    caption, headers = "A mean season under other assumptions.", {"meaning": "assumption"}
    chapter.table(table, "sensitivity", caption, percent=["change"], hide=["case"], headers=headers)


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
    share = chapter.record("baltic.largest_share", shown["prey_fraction"].max(), percent=True)
    bare = chapter.record("baltic.no_temperature", stomachs["temperature"].isna().sum())
    thin = chapter.record("baltic.thin_classes", classes.stomachs.sum() - shown.stomachs.sum())
    caption = f"Saduria is at most {share} of the food of a length class."
    alt = "Bars of the daily intake of all food and of Saduria, by length class of Baltic cod."
    chapter.figure(figures.rations(shown), "baltic", caption, alt, uses=["baltic"])
    caption = f"Left out: {bare} stomachs with no temperature, and {thin} in classes of under 30."
    percent = ["prey_fraction"]
    chapter.table(
        shown, "baltic", caption, headers=BALTIC, digits=2, percent=percent, uses=["baltic"]
    )


def conclude(chapter: Chapter, resampled: Resamples | None) -> None:
    if not chapter.value("mean_tonnes"):
        return chapter.conclude("None of the prey is eaten, whatever is assumed about digestion.")
    error = "with a sampling error that these tables cannot show"
    if resampled is not None and chapter.value("rounded_sampling_error") > 0:
        error = f"and one age in one year is known to about ± {chapter['rounded_sampling_error']}"
    chapter.conclude(
        f"{'In this simulation, cod' if chapter.book_data else 'The sampled ages'} eat "
        f"{chapter['mean_tonnes']} tonnes of {'capelin' if chapter.book_data else 'the prey'} in a "
        f"season, {error}. More stomachs cannot mend "
        f"a wrong model of digestion. Water one degree warmer adds {chapter['sensitivity.warmer.change']}, "
        f"and the formula of Jokar et al., taken as printed, gives {chapter['body_mass_over_stomach']} "
        "of what its authors' script gives."
    )
