"""The book's findings. Each is stated only while the chapters' results on the real data bear it out."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from helpers.publishing.chapter import Chapter

Values = Mapping[str, Mapping[str, Any]]  # by chapter, then by key
Finding = Callable[[Chapter, Values], tuple[bool, str]]

AGES = (3, 4, 5, 6)
DOUBTS = {
    "survey": "the capelin survey is exact",
    "scatter": "the scatter between winters is noise",
    "autumn": "autumn mortality is as between surveys",
    "curve": "the fitted curve is exact",
    "cod": "the cod's numbers are exact",
}


def _quote(chapter: Chapter, found: Values, name: str, key: str, **style: Any) -> str:
    """Another chapter's number, to two digits unless it is whole."""
    return chapter.record(f"{name}.{key}", found[name][key], 2, **style)


def amount(chapter: Chapter, found: Values) -> tuple[bool, str]:
    usual, winters, excess = (
        _quote(chapter, found, "bifrost-consumption", key)
        for key in ("mean_eaten_kt", "years", "years_exceeding")
    )
    stock = {
        end: found["survey-stomachs"][f"2020.stock.{end}"] / 1000
        for end in ("tonnes", "low", "high")
    }
    real, low, high = (chapter.record(f"stomachs_kt.{end}", kt, 2) for end, kt in stock.items())
    unnamed = _quote(chapter, found, "survey-stomachs", "sharing_adds", percent=True)
    both = (found["bifrost-consumption"]["mean_eaten_kt"], stock["tonnes"])
    return all(100 <= kt < 1000 for kt in both), (
        "Cod eat a few hundred thousand tonnes of capelin in a winter. "
        f"The assessment's series averages {usual} thousand tonnes, though in {excess} of {winters} "
        "winters it exceeds the maturing stock that the model leaves on 1 January. The survey "
        f"stomachs of 2020 give {real} at an assumed temperature ({low} to {high} from sampling "
        f"alone), and fish too digested to name could add {unnamed}."
    )


def response(chapter: Chapter, found: Values) -> tuple[bool, str]:
    curves = found["functional-response"]
    doubling = [curves[f"age{age}.power.doubling"] for age in AGES]
    least = chapter.record("doubling.least", min(doubling))
    most = chapter.record("doubling.most", max(doubling))
    error, naive = (
        _quote(chapter, found, "bifrost-consumption", f"left_out.{key}")
        for key in ("error", "naive_error")
    )
    rises = all(curves[f"age{age}.power.doubling.low"] > 1 for age in AGES)
    return rises and not found["bifrost-consumption"]["left_out.better"], (
        "More capelin means larger meals, but a winter's total is hard to forecast. "
        f"With twice the capelin, a cod eats {least} to {most} times as much, depending on its "
        f"age. The assessment's model, as rebuilt here, misses an unseen winter by about {error} "
        f"thousand tonnes, and a plain average by {naive}."
    )


def temperature(chapter: Chapter, found: Values) -> tuple[bool, str]:
    keys = ("winter.temperature.estimate", "winter.temperature.at_hauls", "kola.mean")
    mapped, hauls, kola = (_quote(chapter, found, "survey-index", key) for key in keys)
    *felt, section = (found["survey-index"][key] for key in keys)
    shown = any(
        found["temperature-attack-rate"][f"age{age}.{form}effect_shown"]
        for age in AGES
        for form in ("", "exponential.")
    )
    return max(felt) < section and not shown, (
        "Cod live in colder water than the Kola section's yearly mean. "
        f"In winter, immature cod are at {mapped} °C by our maps and {hauls} °C by the hauls, "
        f"while that mean is {kola} °C. With it as the thermometer, the data do not "
        "show that warmth changes how fast cod find capelin."
    )


def shrimp(chapter: Chapter, found: Values) -> tuple[bool, str]:
    key = "tengvall_over_jokar.shrimp"
    factor = chapter.record(f"survey-stomachs.{key}", found["survey-stomachs"][key], 1)
    return found["survey-stomachs"][key] > 2, (
        "How much shrimp cod eat depends on the formula for digestion. "
        f"On the same stomachs, two sources' formulas differ about {factor}-fold. The fjords' "
        "own stomachs are not at hand, so the book cannot say whether the closed fjords should "
        "reopen to trawling."
    )


def swings(chapter: Chapter, found: Values) -> tuple[bool, str]:
    gompertz = found["gompertz-threshold"]
    years = _quote(chapter, found, "gompertz-threshold", "years")
    power = _quote(chapter, found, "gompertz-threshold", "power.scan", percent=True)
    settled = gompertz["search.predator.supported"] or gompertz["power.enough"]
    return not (found["delay-fit"]["delay_needed"] or settled), (
        "The surveys can neither confirm nor rule out a delay or a threshold. "
        "A model of capelin and its food fits as well with no delay as with one. A threshold in "
        "capelin's effect on cod, as large as the published one, would show in only "
        f"{power} of series of {years} years."
    )


def quota(chapter: Chapter, found: Values) -> tuple[bool, str]:
    advice = found["catch-advice"]
    trusting, official = (
        chapter.record(f"catch-advice.{key}", round(advice[key]))
        for key in ("advice_kt", "official_kt")
    )
    low, high = (
        chapter.record(f"catch-advice.{key}", float(advice[key]), 2)
        for key in ("known_errors.advice_kt", "resampled.advice_kt")
    )
    risk, limit = (
        _quote(chapter, found, "catch-advice", key, percent=True)
        for key in ("truth.known_errors.risk", "risk")
    )
    one_winter = advice["without_one.highest.scatter_kt"] > advice["resampled.advice_kt"]
    return one_winter and advice["truth.known_errors.risk"] > advice["risk"], (
        "A quota that trusts the fitted curve is riskier than its rule allows. "
        f"For 2018 this teaching model then gives {trusting} thousand tonnes, at a risk of too few "
        f"spawners that may be {risk} and not {limit}. With its known errors it advises about {low} "
        f"to {high}, where the low end rests on one winter. The official advice was {official}."
    )


def state(chapter: Chapter, found: Values, finding: Finding) -> None:
    """Show a finding, or say why it cannot be stated."""
    try:
        holds, text = finding(chapter, found) if chapter.real_data else (False, "")
    except (KeyError, TypeError):  # a chapter was removed, or changed
        holds = False
    chapter.record(f"{finding.__name__}.holds", holds)
    if holds:
        chapter.say(text)
    elif chapter.real_data:
        chapter.warn(
            f"The book's finding on the {finding.__name__} does not follow from the results of "
            "this copy. Read the chapters' own answers."
        )
    else:
        chapter.say("This finding needs the real data.")


def doubts(chapter: Chapter, rows: pd.DataFrame) -> None:
    chapter.table(
        rows.assign(known=rows["doubt"].map(DOUBTS))[["known", *rows]],
        "doubts",
        "The advice in thousand tonnes, before and after one doubt is settled. The rows start from "
        "different versions of the advice, so their changes do not add up.",
        key="doubts.{doubt}",
        headers={"known": "if we knew that"} | {name: name.removesuffix("_kt") for name in rows},
        hide=["doubt"],
    )


def conclude(chapter: Chapter, *findings: Finding) -> None:
    if not all(chapter.value(f"{finding.__name__}.holds") for finding in findings):
        chapter.conclude("This copy's results do not bear out all of the book's findings.")
        return
    chapter.conclude(
        "We know roughly how much capelin cod eat, a few hundred thousand tonnes in a winter, but "
        "not how much they will eat next winter. Temperature is not shown to improve that "
        "forecast, and a delay or a threshold is neither shown nor ruled out. Allowing for the "
        "forecast's errors takes this teaching model's advice for 2018 from "
        f"{chapter['catch-advice.advice_kt']} thousand tonnes to between about "
        f"{chapter['catch-advice.known_errors.advice_kt']} and "
        f"{chapter['catch-advice.resampled.advice_kt']}."
    )
