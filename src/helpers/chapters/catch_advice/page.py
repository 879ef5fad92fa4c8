"""What ``catch-advice`` records of the advice and its errors, and how it words it."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from helpers import words
from helpers.chapters.bifrost_consumption.figures import SYMBOLS
from helpers.chapters.bifrost_consumption.page import meal_check, refit_check
from helpers.chapters.catch_advice import figures
from helpers.data import audit
from helpers.inference.resampling import Resamples
from helpers.models import maturation
from helpers.models.advice import Assessment, Projection, Rule
from helpers.publishing.chapter import Chapter


def survey(
    chapter: Chapter, assessment: Assessment, tables: Mapping[str, pd.DataFrame], year: int
) -> None:
    """The survey that the advice starts from."""
    rows = tables["survey"][tables["survey"]["year"] == year - 1]
    official = tables["official"].set_index("year")["advice_kt"] if "official" in tables else {}
    chapter.record("official_kt", official.get(year), 4)
    chapter.record("year", year)
    chapter.record("survey_year", year - 1)
    chapter.record("survey_kt", maturation.biomass_kt(rows).sum())
    chapter.record("maturing_kt", assessment.season(year).october_kt)
    chapter.record("youngest_age", assessment.cod["age"].min())
    chapter.figure(
        figures.lengths(rows, assessment.maturing_length_cm, assessment.steepness),
        "maturation",
        f"The advice for {year} starts from the survey of {year - 1}. Of its "
        f"{chapter['survey_kt']} thousand tonnes, {chapter['maturing_kt']} are maturing.",
        "Bars of biomass by length, with the maturing fish in colour.",
    )


def fit(
    chapter: Chapter, assessment: Assessment, year: int, absent: tuple[list[int], float, float]
) -> None:
    """Where the consumption parameters come from, and any cod that the fishing year lacks."""
    ages, eaten_share, ability_share = absent
    chapter.record("absent.ability_share", ability_share, percent=True)
    chapter.record("absent.eaten_share", eaten_share, percent=True)
    if assessment.parameter_draws is not None:
        chapter.record("parameter_draws", len(assessment.parameter_draws))
        chapter.note("The given draws", "")
        chapter.say(
            "Nothing is fitted here: each simulation takes one of the given parameter draws, with "
            "its maturation if it has any; the figure above then shows the draws' median. "
            "Below, “at the estimates” means with those draws."
        )
        return
    fitted = assessment.fit(year)
    chapter.record("fitted_winters", len(fitted.winters.years))
    chapter.record("fitted_until", fitted.winters.years.max())
    chapter.record("c_max", fitted.c_max)
    chapter.record("c_half", fitted.c_half)
    chapter.note("Bifrost", fitted.check, names=SYMBOLS)
    cod = assessment.cod[assessment.cod["year"].isin(fitted.winters.years)]
    chapter.note("Meals", meal_check(audit.overfed(cod)))
    chapter.say(
        f"The fit to cod of age {chapter['youngest_age']} and over in "
        f"{words.years(fitted.winters.years)} gives Cₘₐₓ = {chapter['c_max']} and C½ = "
        f"{chapter['c_half']} thousand tonnes."
    )
    if ages:
        chapter.warn(
            f"The cod table has no {words.named_ages(ages, [])} in {year}, so those cod eat nothing "
            f"here. In the fitted winters they had {chapter['absent.ability_share']} of the "
            f"predation ability, and {chapter['absent.eaten_share']} of the consumption. Add their "
            "rows, or raise youngest_age if they are the youngest."
        )


def at_estimates(
    chapter: Chapter, projection: Projection, rule: Rule, blim_kt: float, span: tuple[int, int]
) -> None:
    """The advice with the consumption parameters taken as known, and the stock under it."""
    catch = projection.advice_kt(rule)
    chapter.record("advice_kt", catch)
    for name, taken in {"no_catch": 0, "with_catch": catch}.items():
        stock = projection.spawning_kt(taken)
        for label, level in {"q05": 0.05, "median": 0.5, "q95": 0.95}.items():
            chapter.record(f"ssb_{name}.{label}", np.quantile(stock, level, method="higher"))
        chapter.record(f"risk_{name}", projection.risk(taken, rule.escapement_kt), percent=True)
    chapter.record("risk_below_blim", projection.risk(catch, blim_kt), percent=True)
    chapter.record("risk", rule.risk)
    chapter.record("escapement_kt", rule.escapement_kt, 6)
    chapter.record("blim_kt", blim_kt, 6)
    chapter.record("simulation.low", span[0])
    chapter.record("simulation.high", span[1])
    fan = projection.fan(catch, [0.05, 0.25, 0.5, 0.75, 0.95])
    chapter.export(fan.add_prefix("quantile_").reset_index(), "fan")
    chapter.figure(
        figures.fan(projection, catch, rule),
        "fan",
        f"At the estimates the rule allows {_catch(chapter['advice_kt'])}. The median spawning "
        f"stock is then {chapter['ssb_with_catch.median']} thousand tonnes, and nine winters in ten "
        f"end between {chapter['ssb_with_catch.q05']} and {chapter['ssb_with_catch.q95']}. If the "
        f"model is right, the risk is {chapter['risk_with_catch']}, and the chance of falling to "
        f"Blim ({chapter['blim_kt']}) is {chapter['risk_below_blim']}.",
        "A fan of the maturing stock from October to April, with a dashed line at the escapement.",
    )


def _catch(amount: str) -> str:
    return "no catch" if amount == "0" else f"a catch of {amount} thousand tonnes"


def refits(chapter: Chapter, refitted: Resamples, span: tuple[int, int] | None) -> None:
    """The refits to resampled years, and the interval that resampling them in turn gives."""
    chapter.record("resampled.failed", refitted.failed)
    chapter.record("resampled.loose", int(np.nansum(refitted.values[:, 2])))
    for name, end in zip(("low", "high"), span or (None, None), strict=True):
        chapter.record(f"resampled.{name}", end)
    chapter.note("Resampled years", refit_check(chapter, "resampled", len(refitted.values)))


def scatter(chapter: Chapter, log_sd: float, winters: int, risk: float) -> None:
    """How far past winters strayed from the fit, and the risk of the advice if new ones do."""
    chapter.record("scatter.log_sd", log_sd, 2)
    chapter.record("scatter.winters", winters)
    chapter.record("scatter.factor", np.exp(log_sd), 2)
    chapter.record("scatter.risk", risk, percent=True)
    chapter.say(
        f"In those {winters} winters σ is {chapter['scatter.log_sd']}, so the stomachs typically "
        f"differ from the fit by a factor of {chapter['scatter.factor']}. With such winters, the "
        f"advice at the estimates has a risk of {chapter['scatter.risk']}."
    )


def known_errors(
    chapter: Chapter,
    projections: Mapping[str, Projection],
    rule: Rule,
    advised: Mapping[str, Mapping[str, float]],
) -> None:
    """The advice as the errors of the fit and the scatter between winters are added."""
    for model in ("bifrost", "resampled", "scatter", "known_errors"):
        for name, value in advised.get(model, {"advice_kt": None}).items():
            chapter.record(f"{model}.{name}", value, 2, percent=name == "risk_error")
    caption = "These tables do not give both of the further errors."
    if "known_errors" in advised:
        caption = (
            f"Resampling alone gives {chapter['resampled.advice_kt']} thousand tonnes, the scatter "
            f"alone {chapter['scatter.advice_kt']}, and both {chapter['known_errors.advice_kt']}."
        )
    chapter.figure(
        figures.risk_curves(projections, rule),
        "risk",
        f"The advice is where a curve crosses the limit, or zero if it starts above it. {caption}",
        "Rising curves of risk against catch, as errors are added, and a line at the limit.",
    )
    moves = [
        f"{chapter[f'{model}.rerun_error_kt']} {how}"
        for model, how in (
            ("bifrost", "thousand tonnes at the estimates"),
            ("resampled", "when resampled"),
            ("known_errors", "with the scatter as well"),
        )
        if model in advised
    ]
    chapter.say(
        "These figures come from random draws. Two seeds may differ by up to "
        f"{words.listing(moves)} (three standard errors). More simulations and refits narrow that."
    )


def without_each_winter(chapter: Chapter, table: pd.DataFrame) -> None:
    """How far the loss of one past winter moves the advice."""
    chapter.export(table, "without-each-winter")
    failed = table["advice_kt"].isna().sum()
    chapter.record("without_one.failed", failed)
    for end, lowest_first in {"lowest": True, "highest": False}.items():
        for name in ("advice_kt", "scatter_kt"):
            ranked = table.sort_values(name, ascending=lowest_first, kind="stable")
            chapter.record(f"without_one.{end}.{name}", ranked[name].iloc[0])
        chapter.record(f"without_one.{end}.year", ranked["without"].iloc[0])
    chapter.note("One winter left out", f"{failed} of {len(table)} refits failed" if failed else "")
    chapter.say(
        f"The advice at the estimates then runs from {chapter['without_one.lowest.advice_kt']} to "
        f"{chapter['without_one.highest.advice_kt']} thousand tonnes. With the scatter it runs from "
        f"{chapter['without_one.lowest.scatter_kt']}, without {chapter['without_one.lowest.year']}, "
        f"to {chapter['without_one.highest.scatter_kt']}, without "
        f"{chapter['without_one.highest.year']}."
    )


def young_cod(chapter: Chapter, catch_kt: int) -> None:
    """The advice from a fit to every age in the table."""
    chapter.record("every_age.advice_kt", catch_kt)
    chapter.say(
        f"A fit to every age advises {chapter['every_age.advice_kt']} thousand tonnes at its "
        f"estimates, against {chapter['advice_kt']} above."
    )


def slider(chapter: Chapter, projections: Mapping[str, Projection], rule: Rule) -> None:
    """The spawning stock under a catch that the reader chooses."""
    chapter.slider(
        figures.catch_slider(projections, rule),
        "catch",
        "The chance of ending with no more than a given spawning stock. The corner is at the "
        "escapement and the accepted risk.",
    )


def sources(chapter: Chapter, table: pd.DataFrame, rule: Rule) -> None:
    """The spread and the advice that each source of error gives."""
    table = table.assign(width_kt=table["high_kt"] - table["low_kt"])
    chapter.table(table, "uncertainty", key="uncertainty.{source}", show=False)
    widest = table[table["source"] != "all"].set_index("source")["width_kt"].idxmax()
    chapter.figure(
        figures.sources(table, rule),
        "uncertainty",
        "The middle 90 % of the unfished spawning stock, before the scatter between winters. The "
        f"widest spread comes from the {figures.SOURCES[widest]}.",
        "A bar for the range of the spawning stock under each source of error, and under all.",
    )
    shown = table.assign(error=table["source"].map(figures.SOURCES))
    chapter.table(
        shown[["source", "error", "advice_alone_kt", "advice_without_kt"]],
        "advice-by-source",
        "The advice in thousand tonnes. The errors combine in the tail, so their effects do not "
        "simply add up.",
        key="uncertainty.{source}",
        hide=["source"],
        headers={"advice_alone_kt": "with only this error", "advice_without_kt": "without it"},
    )


def answer(chapter: Chapter, advised: Mapping[str, Mapping[str, float]]) -> None:
    """The chapter's finding. It leads with the advice that has the most errors in it."""
    year, limit = chapter["year"], f"the rule allows {100 * chapter.value('risk'):g} %"
    shortfall = f"risk of leaving {chapter['escapement_kt']} thousand tonnes or less to spawn"
    when = f"of capelin for {year}" if chapter.book_data else f"for {year}"
    if not any(each["open"] for each in advised.values()):
        text = (
            f"This teaching model advises no catch {when}. Even unfished, the {shortfall} is "
            f"{chapter['risk_no_catch']} at the estimates, and {limit}."
        )
    elif "known_errors" in advised:
        low, high = (
            _roughly(chapter.value(f"{m}.advice_kt")) for m in ("known_errors", "resampled")
        )
        text = f"With its known errors included, this teaching model advises {_catch(low)} {when}"
        if low != high:
            text += f", or {high} if the scatter between past winters was only sampling noise"
        text += (
            f". Trusting the fitted curve gives {chapter['advice_kt']}. The {shortfall} may then "
            f"be {chapter['truth.known_errors.risk']}, where {limit}."
        )
    else:
        text = (
            f"This teaching model advises {_catch(chapter['advice_kt'])} {when}. The {shortfall} "
            f"is then {chapter['risk_with_catch']}, and {limit}. That holds only if the consumption "
            "model is right, with no further scatter between winters."
        )
        if "resampled" in advised:
            text += f" The errors of the fit change the advice to {chapter['resampled.advice_kt']}."
    if chapter.value("official_kt") >= 0:
        text += f" The official advice was {chapter['official_kt']}."
    chapter.conclude(text, caveat=" ".join(_caveats(chapter, advised)))


def _caveats(chapter: Chapter, advised: Mapping[str, Mapping[str, float]]) -> Iterator[str]:
    """What could take the advice out of the range that the answer gives."""
    if any(each["toss_up"] for each in advised.values()):
        yield "Open or closed is a toss-up for one of these figures: another seed may reverse it."
    if "known_errors" in advised and chapter.value("without_one.highest.scatter_kt") > max(
        advised["resampled"]["advice_kt"], 1.5 * advised["scatter"]["advice_kt"]
    ):
        what = "low end" if advised["resampled"]["open"] else "closure"
        yield f"The {what} rests on a single winter, {chapter['without_one.highest.year']}."
    if abs(chapter.value("autumn.surveys_change_kt")) > advised["bifrost"]["rerun_error_kt"]:
        change = "raise" if chapter.value("autumn.surveys_change_kt") > 0 else "lower"
        yield (
            f"The autumn mortality is assumed: the rate between past surveys would {change} the "
            f"advice by {chapter['autumn.surveys_change_kt'].lstrip('−')} thousand tonnes."
        )
    if chapter.value("without_spawners.with_recruits") > 0:
        yield "The fit fails when the stock is small, and leaves no spawners in years with recruits."


def _roughly(catch_kt: float) -> str:
    return f"about {words.number(float(catch_kt), 2)}" if catch_kt else "0"
