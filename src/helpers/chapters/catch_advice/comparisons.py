"""The part of the page that sets the advice beside other models, CapTool and the official one."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from helpers import words
from helpers.chapters.bifrost_consumption.figures import SYMBOLS
from helpers.chapters.catch_advice import figures
from helpers.models.advice import Assessment, Projection
from helpers.models.advice.assessment import PER_COD
from helpers.publishing.chapter import Chapter

STEPS = {
    "book": "the book's projection",
    "survey_by_age": "+ survey error by age",
    "steady_cod": "+ steady predation ability",
    "catch_at_once": "+ catch in mid-month",
    "type3": "+ type III",
    "drawn_parameters": "+ drawn Cₘₐₓ and C½",
    "drawn_maturation": "+ drawn maturation",
    "drawn_autumn": "+ drawn autumn mortality",
}
ADVISED = ["year", "official_kt", "advice_kt", "resampled_kt", "risk_no_catch", "fitted_until"]
AUTUMN = {"as_given": "as given", "half_more": "half as much again", "surveys": "between surveys"}


def models(chapter: Chapter, table: pd.DataFrame, left_out: Mapping[str, str]) -> None:
    """The advice under each consumption model."""
    chapter.table(table, "models", key="models.{model}", percent=["risk_no_catch"], show=False)
    rivals = table[table["model"].isin(["bifrost", *PER_COD])]
    for key, column in {"models": "advice_kt", "models.all_ages": "all_ages_kt"}.items():
        chapter.record(f"{key}.lowest_kt", rivals[column].min())
        chapter.record(f"{key}.highest_kt", rivals[column].max())
    chapter.record("models.spread_kt", np.ptp(rivals["advice_kt"]))
    chapter.record("models.compared", len(rivals))
    for name, reason in left_out.items():
        chapter.note(_label(name), f"left out, as {reason}")
    choice = "There is no curve per cod, so the consumption models cannot be compared."
    if len(rivals) > 1:
        choice = (
            f"At their estimates, Bifrost and the curves per cod advise from "
            f"{chapter['models.lowest_kt']} to {chapter['models.highest_kt']} thousand tonnes."
        )
    chapter.figure(
        figures.models(table),
        "models",
        f"{choice} Ignoring predation would allow {chapter['models.none.advice_kt']}.",
        "A horizontal bar for the advice under each consumption model.",
    )


def _label(model: str) -> str:
    return figures.MODELS[model][0].upper() + figures.MODELS[model][1:]


def curves(
    chapter: Chapter, assessment: Assessment, year: int, projections: Mapping[str, Projection]
) -> None:
    """The checks of the curves per cod and of Bifrost's other form, and the temperature used."""
    rows = []
    for name in (name for name in PER_COD if name in projections):
        per_cod = assessment.per_cod(year, name)
        scales = dict(zip(per_cod.ages, per_cod.scales, strict=True))
        for age, each in per_cod.fits.items():
            rows.append(each.to_frame().assign(age=age, k=scales[age], check=each.check.verdict))
        loose = [age for age, each in per_cod.fits.items() if not each.check.ok]
        doubt = "at {} the curve is on a bound, not identified or not converged"
        chapter.note(_label(name), words.at_ages(loose, per_cod.fits, doubt, ""))
        if per_cod.temperatures:
            measured, degrees = assessment.latest_temperature(year)
            chapter.record("temperature.given", degrees)
            chapter.record("temperature.used", np.clip(degrees, *per_cod.temperatures))
            held = f", held at the {chapter['temperature.used']} °C that its fit has seen"
            chapter.say(
                f"The response to temperature takes the {chapter['temperature.given']} °C of "
                f"{measured}{held if degrees != chapter.value('temperature.used') else ''}."
            )
    if rows:
        chapter.export(pd.concat(rows), "curves")
    if assessment.fitted:
        other = assessment.with_settings(exponent=3 - assessment.settings.exponent).fit(year)
        chapter.note(
            _label(f"bifrost_type{other.settings.exponent + 1}"), other.check, names=SYMBOLS
        )


def real_risks(chapter: Chapter, table: pd.DataFrame) -> None:
    """What the advice at the estimates risks if another model is the truth."""
    table = table.assign(label=table["truth"].map(figures.MODELS))
    chapter.table(
        table[["truth", "label", "risk", "risk_below_blim", "advice_kt", "cost_kt"]],
        "real-risks",
        f"The fleet takes {chapter['advice_kt']} thousand tonnes. For each truth: the risk that it "
        "really runs, the chance of falling to Blim, and how many thousand tonnes it must give up "
        "to meet the rule, or to close.",
        key="truth.{truth}",
        hide=["truth", "advice_kt"],
        headers={"label": "the truth", "risk_below_blim": "to Blim", "cost_kt": "to give up"},
        percent=["risk", "risk_below_blim"],
    )


def autumn(chapter: Chapter, table: pd.DataFrame, drawn: bool) -> None:
    """The advice under other autumn mortalities."""
    labels = AUTUMN | ({"as_given": "fixed at the draws' mean"} if drawn else {})
    table = table.assign(label=table["choice"].replace(labels))
    advised = table.set_index("choice")["advice_kt"]
    chapter.record("autumn.surveys_change_kt", advised.get("surveys", np.nan) - advised["as_given"])
    for row in table.query("choice != 'as_given'").dropna(subset="check").itertuples():
        chapter.note(f"Autumn mortality: {row.label}", row.check, names=SYMBOLS)
    chapter.table(
        table[["choice", "label", "mortality", "ssb_no_catch_kt", "advice_kt"]],
        "autumn",
        "The median unfished spawning stock and the advice at the estimates, in thousand tonnes.",
        key="autumn.{choice}",
        hide=["choice"],
        headers={"label": "autumn mortality", "mortality": "per month"}
        | {"ssb_no_catch_kt": "stock", "advice_kt": "advice"},
        digits={"mortality": 2},
    )


def captool(chapter: Chapter, table: pd.DataFrame) -> None:
    """The steps from the book's projection to CapTool's."""
    if failed := table["failed"].max():
        chapter.note("CapTool's steps", f"{words.count(failed, 'refit')} of type III failed")
    change = table["advice_kt"].diff().fillna(0).astype(int)
    table = table.assign(label=table["step"].map(STEPS), change_kt=change)
    chapter.table(
        table[["step", "label", "low_kt", "median_kt", "advice_kt", "change_kt"]],
        "captool",
        "Each row adds one of CapTool's choices to those above it; one that the tables cannot "
        "support has no row. The 5 % point and the median are of the unfished spawning stock, and "
        "all is in thousand tonnes.",
        key="captool.{step}",
        hide=["step"],
        headers={"label": "step", "low_kt": "5 %", "median_kt": "median"}
        | {"advice_kt": "advice", "change_kt": "change"},
    )


def hindcast(
    chapter: Chapter,
    past: pd.DataFrame,
    skipped: Mapping[int, str],
    official: pd.DataFrame,
    scores: pd.DataFrame,
) -> None:
    """The advice of past years beside the official one."""
    for year, reason in skipped.items():
        chapter.warn(f"The hindcast leaves out {year}. {reason}")
    if past.empty:
        chapter.say("There is no hindcast, as the tables cover none of the official years.")
        return
    past = past.assign(official_kt=past["year"].map(official["advice_kt"]))
    chapter.table(past, "hindcast", key="hindcast.{year}", show=False)
    chapter.export(past.filter(ADVISED), "hindcast-advice")
    score, is_open = scores.set_index("model"), past["official_kt"] > 0
    closes, opens = is_open & (past["advice_kt"] == 0), ~is_open & (past["advice_kt"] > 0)
    for name, value in {
        "years": len(past),
        "agree": score.at["bifrost", "agree"],
        "agree_without_predation": score.at["none", "agree"],
        "closes": closes.sum(),
        "opens": opens.sum(),
        "total_kt": past["advice_kt"].sum(),
        "official_total_kt": past["official_kt"].sum(),
    }.items():
        chapter.record(f"hindcast.{name}", value, 4)
    chapter.figure(
        figures.hindcast(past),
        "hindcast",
        f"At the estimates, the model closes {words.years(past['year'][closes]) or 'no year'} "
        f"against official advice to fish, and opens {words.years(past['year'][opens]) or 'no year'} "
        "against advice to close."
        + " Each red bar runs from the resampled advice to that with the scatter."
        * ("refits" in past),
        "Bars of the official advice by year, with marks for this model's advice.",
    )
    shown = scores.assign(label=scores["model"].map(figures.MODELS))
    chapter.table(
        shown[["label", *scores]].astype({"total_kt": float}),
        "hindcast-models",
        f"The official advice adds up to {chapter['hindcast.official_total_kt']} thousand tonnes. "
        "For each model: the years in which it agrees on open or closed, its total advice, and its "
        "mean distance from the official one.",
        key="hindcast.{model}",
        hide=["model", "open"],
        headers={"label": "model", "total_kt": "total", "difference_kt": "distance"},
        digits={"total_kt": 4, "difference_kt": 2},
    )
    if "fitted_until" in past:
        _hindcast_checks(chapter, past)


def _hindcast_checks(chapter: Chapter, past: pd.DataFrame) -> None:
    distinct = past.drop_duplicates("fitted_until")
    for name in ("refits", "failed", "curves", "doubtful"):
        chapter.record(f"hindcast.{name}", distinct[name].sum())
    chapter.record("hindcast.fewest_refits", past["refits"].min())
    for problem, rows in past[past["problem"] != ""].groupby("problem"):
        said = str(problem).replace("c_max", SYMBOLS["c_max"]).replace("c_half", SYMBOLS["c_half"])
        chapter.note(f"Hindcast, Bifrost for {words.years(rows['year'])}", said)
    if not distinct[["failed", "doubtful"]].any(axis=None):
        return
    chapter.note(
        "Hindcast, other fits",
        f"of {chapter['hindcast.refits']} refits, {chapter['hindcast.failed']} failed; of "
        f"{chapter['hindcast.curves']} curves per cod, {chapter['hindcast.doubtful']} were on a "
        "bound, not identified or not converged",
    )


def differences(
    chapter: Chapter, assessment: Assessment, past: pd.DataFrame, official: pd.DataFrame
) -> None:
    """Where the official runs are known to have started or ended elsewhere than ours."""
    if past.empty:
        return
    theirs = official.reindex(
        index=past["year"], columns=["maturing_biomass_kt", "median_ssb_no_catch_kt"]
    )
    remarks = []
    for year, start in theirs["maturing_biomass_kt"].dropna().items():
        chapter.record(f"published.{year}.maturing_kt", start)
        chapter.record(f"hindcast.{year}.maturing_kt", assessment.season(year).october_kt)
        if abs(chapter.value(f"hindcast.{year}.maturing_kt") - start) > 0.1 * start:
            remarks.append(
                f"The official advice for {year} started from "
                f"{chapter[f'published.{year}.maturing_kt']} thousand tonnes of maturing fish, and "
                f"ours from {chapter[f'hindcast.{year}.maturing_kt']}."
            )
    for year, forecast in theirs["median_ssb_no_catch_kt"].dropna().items():
        chapter.record(f"published.{year}.ssb_no_catch_kt", forecast)
        remarks.append(
            f"For {year}, the official forecast of the unfished spawning stock was "
            f"{chapter[f'published.{year}.ssb_no_catch_kt']} thousand tonnes, and our median is "
            f"{chapter[f'hindcast.{year}.ssb_no_catch_kt']}."
        )
    if remarks:
        chapter.say(" ".join(remarks))


def spawners(chapter: Chapter, young: pd.Series, fitted: bool) -> None:
    """The winters in which the fit leaves nothing to spawn, and the young that followed."""
    found = young[young > 0]
    chapter.record("without_spawners.years", len(young))
    chapter.record("without_spawners.with_recruits", len(found))
    chapter.record("without_spawners.most_billions", found.max())
    text = f"The fit leaves no fish to spawn in {words.years(young.index)}."
    if len(found):
        some = "all" if len(found) == len(young) else len(found)
        springs = f"{some} of those springs" if len(young) > 1 else "that spring"
        text += (
            f" Yet the survey found young from {springs} a year later, with "
            f"{chapter['without_spawners.most_billions']} billion from {found.idxmax()}. So the "
            "model, or the survey's scale, fails when the stock is small."
        )
    none = "No fitted winter ends without spawners." if fitted else "Nothing was fitted to test."
    chapter.say(text if len(young) else none)
