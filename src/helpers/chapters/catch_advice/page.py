"""What ``catch-advice`` records, and how it words it."""

import numpy as np
import pandas as pd

from helpers import words
from helpers.chapters.catch_advice import figures
from helpers.inference.resampling import Resamples
from helpers.models import advice, bifrost, maturation
from helpers.models.advice import studies
from helpers.publishing.chapter import Chapter


def survey(
    chapter: Chapter,
    tables: dict[str, pd.DataFrame],
    fishing_year: int,
    october: float,
    maturing_length_cm: float,
    steepness: float | None,
) -> None:
    surveyed = tables["survey"][tables["survey"]["year"] == fishing_year - 1]
    chapter.figure(
        figures.lengths(surveyed, maturing_length_cm, steepness),
        "maturation",
        f"The advice for {chapter.record('year', fishing_year)} starts from the survey of "
        f"{chapter.record('survey_year', fishing_year - 1)}. "
        f"Of its {chapter.record('survey_kt', maturation.biomass_kt(surveyed).sum())} thousand tonnes, "
        f"{chapter.record('maturing_kt', october)} are maturing.",
        "Bars of biomass by length, with the maturing fish in colour.",
    )


def fitted(
    chapter: Chapter, assessment: advice.Assessment, fit: bifrost.BifrostFit, fishing_year: int
) -> tuple[list[int], float, float]:
    chapter.say(
        f"The fit to {chapter.record('fitted_winters', len(fit.winters.years))} winters "
        f"({words.years(fit.winters.years)}) gives "
        f"C_max = {chapter.record('c_max', fit.c_max)} and C½ = "
        f"{chapter.record('c_half', fit.c_half)} thousand tonnes."
    )
    chapter.record("fitted_until", fit.winters.years.max())
    chapter.check("The Bifrost fit", fit.check)
    absent, eaten_share, ability_share = studies.absent_ages(assessment, fishing_year)
    if absent:
        chapter.warn(
            words.at_ages(
                absent,
                [],
                f"The cod table has no {{}} in {fishing_year}, so those cod eat nothing here. ",
                "",
            )
            + "In the fitted winters they made up "
            f"{chapter.record('absent.ability_share', ability_share, percent=True)} of Bifrost's "
            "predation ability, and "
            f"{chapter.record('absent.eaten_share', eaten_share, percent=True)} of the "
            "consumption by the stomachs."
        )
    return absent, eaten_share, ability_share


def at_estimates(
    chapter: Chapter,
    projection: advice.Projection,
    catch: int,
    rule: advice.Rule,
    risk: float,
    escapement_kt: float,
    fishing_year: int,
) -> str:
    stocks = {
        "ssb_no_catch": projection.spawning_kt(),
        "ssb_with_catch": projection.spawning_kt(catch),
    }
    for name, stock in stocks.items():
        for label, level in {"q05": 0.05, "median": 0.5, "q95": 0.95}.items():
            chapter.record(f"{name}.{label}", np.quantile(stock, level, method="higher"))
    chapter.record("advice_kt", catch)
    chapter.record("risk_no_catch", projection.risk(0, escapement_kt), percent=True)
    chapter.record("risk_with_catch", projection.risk(catch, escapement_kt), percent=True)
    chapter.record("risk", risk)
    accepted = f"{100 * risk:g} %"  # as given, not rounded
    limit = (
        f"the risk of {chapter.record('escapement_kt', escapement_kt, 6)} thousand tonnes or less on "
        "1 April"
    )
    answer = (
        "With the consumption parameters at their estimates, this teaching model advises a catch "
        f"of {chapter['advice_kt']} "
        f"thousand tonnes for {fishing_year}. That keeps {limit} within "
        f"{accepted}."
    )
    middle = (
        f"The catch lowers the median spawning stock from {chapter['ssb_no_catch.median']} to "
        f"{chapter['ssb_with_catch.median']} thousand tonnes."
    )
    if catch == 0:
        answer = (
            "With the consumption parameters at their estimates, this teaching model advises no "
            f"catch for {fishing_year}. "
            f"Unfished, {limit} is {chapter['risk_no_catch']}, and the limit is {accepted}."
        )
        middle = f"The median spawning stock is {chapter['ssb_no_catch.median']} thousand tonnes."
    chapter.figure(
        figures.fan(projection, catch, rule),
        "fan",
        f"The stock under the advice. {middle} Nine winters in ten end between "
        f"{chapter['ssb_with_catch.q05']} and {chapter['ssb_with_catch.q95']}.",
        "A fan of the maturing stock from October to April, with a dashed line at the escapement.",
    )
    chapter.export(
        projection.fan(catch, [0.05, 0.25, 0.5, 0.75, 0.95]).add_prefix("quantile_").reset_index(),
        "fan",
    )
    low, high = studies.simulation_interval(projection, rule)
    span = f"{chapter.record('simulation.low', low)} to {chapter.record('simulation.high', high)}"
    chapter.say(answer)
    if low < high:
        chapter.say(f"Chance in the draws leaves a 95 % interval of {span} thousand tonnes for it.")
    return answer


def resampling(
    chapter: Chapter,
    assessment: advice.Assessment,
    projections: dict[str, advice.Projection],
    refits: Resamples,
    rule: advice.Rule,
    catch: int,
    fishing_year: int,
    bootstrap: int,
    seed: int,
) -> str:
    failed = chapter.record("resampled.failed", refits.failed)
    loose = chapter.record("resampled.loose", int(np.nansum(refits.values[:, 2])))
    if refits.failed:
        chapter.warn(
            f"{failed} of the {bootstrap} refits to resampled years failed. The resampled advice "
            "uses the rest."
        )
    doubt = "No refit succeeded, so there is no resampled advice."
    chapter.record(
        "resampled.advice_kt",
        projections["resampled"].advice_kt(rule) if "resampled" in projections else None,
    )
    if "resampled" in projections:
        resampled = projections["resampled"].summary(rule)
        change = resampled["advice_kt"] - catch
        verb = "falls to" if change < 0 else "rises to" if change else "stays at"
        doubt = (
            f"When the uncertainty of those parameters is included, the advice {verb} "
            f"{chapter['resampled.advice_kt']} thousand tonnes."
        )
    chapter.figure(
        figures.risk_curves(projections, rule),
        "risk",
        "Risk against catch. The advice is where a curve crosses the limit, or zero if it starts "
        f"above it. {doubt}",
        "Rising curves of risk against catch, for the estimated and the resampled parameters, "
        "and a line at the limit.",
    )
    if "resampled" in projections:
        low, high = studies.refit_interval(
            assessment, fishing_year, rule, np.random.default_rng(seed)
        )
        span = f"{chapter.record('resampled.low', low)} to {chapter.record('resampled.high', high)}"
        chapter.say(
            f"Of the {bootstrap} refits, {loose} had a parameter on a bound or not identified. "
            "Such refits are kept, since their curves still fit best."
        )
        if low < high:
            chapter.say(
                "The resampled advice is a rough figure, since it depends on which refits were drawn. "
                f"Resampling the refits themselves gives a 90 % interval of {span} thousand tonnes. "
                "A larger bootstrap narrows that."
            )
    return doubt


def slider(chapter: Chapter, projections: dict[str, advice.Projection], rule: advice.Rule) -> None:
    chapter.slider(
        figures.catch_slider(projections, rule),
        "catch",
        "The chance of ending with no more than a given spawning stock. The corner is at the "
        "escapement and the accepted risk.",
    )


def uncertainty(
    chapter: Chapter,
    projections: dict[str, advice.Projection],
    sources: pd.DataFrame,
    rule: advice.Rule,
) -> None:
    widest = ""
    if "resampled" in projections:
        sources["width_kt"] = sources["high_kt"] - sources["low_kt"]
        ranked = sources[sources["source"] != "all"].sort_values(
            "width_kt", ascending=False, kind="stable"
        )
        spreads = [
            f"{figures.SOURCES[row.source]} "
            f"({chapter.record(f'uncertainty.{row.source}.width_kt', row.width_kt)})"
            for row in ranked.itertuples()
        ]
        widest = (
            "The sources of error, by the width of the spread that each causes in thousand tonnes, "
            f"are {words.listing(spreads)}."
        )
        chapter.figure(
            figures.sources(sources, rule),
            "uncertainty",
            f"The middle 90 % of the unfished spawning stock. {widest}",
            "A horizontal bar for the range of the spawning stock under each source of error, "
            "and under all together.",
        )
        chapter.table(sources, "uncertainty", key="uncertainty.{source}", show=False)
        chapter.table(
            sources[["source", "advice_alone_kt", "advice_without_kt"]],
            "advice-by-source",
            "The advice in thousand tonnes. The errors combine in the tail, so their effects do not "
            "simply add up.",
            key="uncertainty.{source}",
            headers={
                "advice_alone_kt": "with only this error",
                "advice_without_kt": "without this error",
            },
        )
    else:
        chapter.say("The breakdown needs refits, and is left out.")


def models(
    chapter: Chapter,
    assessment: advice.Assessment,
    projections: dict[str, advice.Projection],
    compared: pd.DataFrame,
    left_out: dict[str, str],
    fishing_year: int,
) -> tuple[str, pd.Series]:
    for name, reason in left_out.items():
        chapter.warn(f"The model “{figures.MODELS[name]}” is left out: {reason}.")
    curves = []
    for name in [name for name in ("type2", "type3", "temperature") if name in projections]:
        per_cod, problems = assessment.per_cod(fishing_year, name), {}
        scales = dict(zip(per_cod.ages, per_cod.scales, strict=True))
        for age, each in per_cod.fits.items():
            curves.append(each.to_frame().assign(age=age, k=scales[age], check=each.check.verdict))
            if not each.check.ok:
                problems.setdefault(each.check.verdict, []).append(age)
        if problems:
            found = [
                words.at_ages(ages, per_cod.fits, "At {}, ", "") + f"{verdict}."
                for verdict, ages in problems.items()
            ]
            chapter.warn(f"The model “{figures.MODELS[name]}”: " + " ".join(found))
    if curves:
        chapter.export(pd.concat(curves), "curves")

    advised = compared.set_index("model")["advice_kt"]
    rivals = advised.drop(["resampled", "none"], errors="ignore")
    lowest, highest = (
        chapter.record("models.lowest_kt", rivals.min()),
        chapter.record("models.highest_kt", rivals.max()),
    )
    chapter.record("models.spread_kt", rivals.max() - rivals.min())
    count = chapter.record("models.compared", len(rivals))
    if len(rivals) == 1:
        choice = "Only Bifrost could be fitted, so the models cannot be compared."
    elif rivals.min() == rivals.max():
        choice = f"All {count} consumption models advise {lowest} thousand tonnes."
    else:
        choice = (
            f"The {count} consumption models advise from {lowest} "
            f"({figures.MODELS[rivals.idxmin()]}) to {highest} "
            f"({figures.MODELS[rivals.idxmax()]}) thousand tonnes."
        )
    choice += f" Ignoring predation would allow {chapter.record('models.none.advice_kt', advised['none'])}."
    chapter.figure(
        figures.models(compared),
        "models",
        choice,
        "A horizontal bar for the advice under each consumption model.",
    )
    return choice, rivals


def side_by_side(
    chapter: Chapter,
    assessment: advice.Assessment,
    projections: dict[str, advice.Projection],
    compared: pd.DataFrame,
    rivals: pd.Series,
    rule: advice.Rule,
    fishing_year: int,
    absent: list[int],
    eaten_share: float,
    ability_share: float,
) -> str:
    caption, restored = (
        "The models side by side, in thousand tonnes. Risk, median stock and mean eaten are with no catch.",
        "",
    )
    if absent and max(eaten_share, ability_share) < 1:
        raised = studies.with_absent_ages(projections, eaten_share, ability_share)
        compared["all_ages_kt"] = [each.advice_kt(rule) for each in raised.values()]
        caption += (
            " In the last column, predation is raised so that the absent cod ages take their past "
            "share."
        )
        whole = compared.set_index("model")["all_ages_kt"][rivals.index]
        span = (
            chapter.record("models.all_ages.lowest_kt", whole.min()),
            chapter.record("models.all_ages.highest_kt", whole.max()),
        )
        restored = words.at_ages(absent, [], "But the table lacks cod of {}. ", "") + (
            "With their past share of predation added, as a rough check, the models advise "
            f"{' to '.join(dict.fromkeys(span))} thousand tonnes."
        )
        if rivals.nunique() > 1 and whole[rivals.idxmin()] > whole.min():
            restored += (
                f" The most cautious is then {figures.MODELS[whole.idxmin()]}, so the order of the "
                "models is not to be trusted."
            )
    chapter.table(
        compared,
        "models",
        caption,
        key="models.{model}",
        headers={
            "advice_kt": "advice",
            "risk_no_catch": "risk",
            "ssb_no_catch_kt": "stock",
            "eaten_kt": "eaten",
            "all_ages_kt": "advice, all ages",
        },
        percent=["risk_no_catch"],
    )
    notes = [restored]
    if "temperature" in projections:
        measured, degrees = assessment.latest_temperature(fishing_year)
        coldest, warmest = assessment.per_cod(fishing_year, "temperature").temperatures
        notes.append(
            "The response to temperature uses "
            f"{chapter.record('temperature.used', np.clip(degrees, coldest, warmest))} °C. "
            + (
                f"That is the value for {measured}"
                if coldest <= degrees <= warmest
                else "That is the nearest that the fit has seen to the "
                f"{chapter.record('temperature.given', degrees)} °C of {measured}"
            )
            + (
                ", which in the autumn before could only be a forecast."
                if measured == fishing_year
                else ", the latest year that has one."
            )
        )
    if any(notes):
        chapter.say(*filter(None, notes))
    return restored


def hindcast(
    chapter: Chapter, tables: dict[str, pd.DataFrame], past: pd.DataFrame, skipped: dict[int, str]
) -> str:
    for other, reason in skipped.items():
        chapter.warn(f"The hindcast leaves out {other}. {reason}")
    if past.empty:
        agreement = "There is no hindcast, because " + (
            "the tables cover none of the official years."
            if skipped
            else "there is no table of official advice."
        )
        chapter.say(agreement)
    else:
        theirs = tables["official"].set_index("year").reindex(past["year"])
        past.insert(1, "official_kt", theirs["advice_kt"].to_numpy())
        is_open, total = past["official_kt"] > 0, chapter.record("hindcast.years", len(past))
        agreement = (
            f"In the hindcast, the model agrees with the official advice on open or closed in "
            f"{chapter.record('hindcast.agree', ((past['advice_kt'] > 0) == is_open).sum())} of "
            f"{total} years."
        )
        blind = chapter.record(
            "hindcast.agree_without_predation", ((past["none_kt"] > 0) == is_open).sum()
        )
        agreement += f" For comparison, ignoring predation agrees in {blind}."
        differences = {
            "closes": (
                is_open & (past["advice_kt"] == 0),
                " The model closes {}, when the official advice was to fish.",
            ),
            "opens": (
                ~is_open & (past["advice_kt"] > 0),
                " The model opens {}, when the official advice was to close.",
            ),
        }
        for name, (differs, sentence) in differences.items():
            chapter.record(f"hindcast.{name}", differs.sum())
            agreement += (
                sentence.format(words.years(past["year"][differs])) if differs.any() else ""
            )
        ours, summed = past["advice_kt"].sum(), past["official_kt"].sum()
        agreement += (
            f" In all it advises {chapter.record('hindcast.total_kt', ours)} thousand tonnes, "
            "against the official "
            f"{chapter.record('hindcast.official_total_kt', summed, 4)}."
        )
        cautious = ""
        if "resampled_kt" in past:
            opened = past["year"][past["resampled_kt"] > 0]
            cautious = f" With resampled parameters it opens {words.years(opened) or 'no year'}."
        chapter.figure(
            figures.hindcast(past),
            "hindcast",
            agreement + cautious,
            "Bars of the official advice by year, with marks for this model's estimated and "
            "resampled advice.",
        )
    return agreement


def hindcast_tables(chapter: Chapter, past: pd.DataFrame) -> None:
    if not past.empty:
        chapter.table(past, "hindcast", key="hindcast.{year}", show=False)
        chapter.table(
            past.filter(
                [
                    "year",
                    "official_kt",
                    "advice_kt",
                    "resampled_kt",
                    "risk_no_catch",
                    "fitted_until",
                ]
            ),
            "hindcast-advice",
            "The official advice and Bifrost's, in thousand tonnes, and the risk with no catch "
            "at the estimates.",
            key="hindcast.{year}",
            headers={
                "official_kt": "official",
                "advice_kt": "estimated",
                "resampled_kt": "resampled",
                "risk_no_catch": "risk",
            },
            digits={"official_kt": 4},
            percent=["risk_no_catch"],
        )
        scores = []
        for name in figures.MODELS:
            if (column := "advice_kt" if name == "bifrost" else f"{name}_kt") in past:
                known = past.dropna(subset=column)
                ours, given = known[column], known["official_kt"]
                scores.append(
                    (
                        name,
                        len(known),
                        ((ours > 0) == (given > 0)).sum(),
                        (ours > 0).sum(),
                        int(ours.sum()),
                        (ours - given).abs().mean(),
                    )
                )
        chapter.table(
            pd.DataFrame(
                scores, columns=["model", "years", "agree", "open", "total_kt", "difference_kt"]
            ),
            "hindcast-models",
            "Every model's hindcast: the years in which it agrees on open or closed and in which "
            "it opens, its total advice, and its mean "
            "distance from the official advice in thousand tonnes. The official advice is a "
            "model's output too, so agreement is no proof.",
            key="hindcast.{model}",
            headers={"total_kt": "total", "difference_kt": "distance"},
        )
        for problem, rows in past[past["problem"] != ""].groupby("problem"):
            chapter.warn(f"The hindcast's Bifrost fit for {words.years(rows['year'])}: {problem}.")
        distinct = past.drop_duplicates("fitted_until")
        made = chapter.record("hindcast.refits", distinct["refits"].sum())
        lost = chapter.record("hindcast.failed", distinct["failed"].sum())
        (chapter.warn if distinct[["failed", "doubtful"]].any(axis=None) else chapter.say)(
            f"The resampled hindcast has {chapter.record('hindcast.fewest_refits', past['refits'].min())} "
            f"refits or more behind each year. Of {made} in all, {lost} failed. Of the hindcast's "
            f"{chapter.record('hindcast.curves', distinct['curves'].sum())} "
            f"curves per cod, {chapter.record('hindcast.doubtful', distinct['doubtful'].sum())} "
            "were on a bound, not identified or not converged."
        )


def differences(
    chapter: Chapter,
    assessment: advice.Assessment,
    tables: dict[str, pd.DataFrame],
    past: pd.DataFrame,
) -> None:
    if not past.empty:
        theirs = tables["official"].set_index("year").reindex(past["year"])
        extras = theirs.reindex(columns=["maturing_biomass_kt", "median_ssb_no_catch_kt"])
        remarks = []
        if lacking := [each for each in past["year"] if studies.absent_ages(assessment, each)[0]]:
            remarks.append(
                f"In {words.years(lacking)} the cod table lacks ages that the fits have, which "
                "leaves out some predation."
            )
        for row, (start, forecast) in zip(past.itertuples(), extras.to_numpy(), strict=True):
            begins = assessment.season(row.year).october_kt
            if abs(begins - start) > 0.1 * start:
                remarks.append(
                    f"The official advice for {row.year} started from "
                    f"{chapter.record(f'published.{row.year}.maturing_kt', start)} thousand "
                    "tonnes of maturing fish, and ours from "
                    f"{chapter.record(f'hindcast.{row.year}.maturing_kt', begins)}. So more than "
                    "predation sets the two apart."
                )
            if not np.isnan(forecast):
                remarks.append(
                    f"For {row.year}, the official forecast of the unfished spawning stock was "
                    f"{chapter.record(f'published.{row.year}.ssb_no_catch_kt', forecast)} "
                    f"thousand tonnes. Our median is {chapter[f'hindcast.{row.year}.ssb_no_catch_kt']}."
                )
        if remarks:
            chapter.say(*remarks)


def conclude(
    chapter: Chapter, answer: str, doubt: str, choice: str, restored: str, agreement: str
) -> None:
    chapter.conclude(
        f"{answer} {doubt}",
        f"{choice} {restored}".strip(),
        f"{agreement} None of this model's figures is official advice.",
    )
