"""What the threshold chapter records and says of the fit, and of the evidence for a threshold."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from helpers import words
from helpers.chapters.gompertz_threshold import figures
from helpers.inference.arrays import Array
from helpers.models.gompertz import Posterior
from helpers.models.gompertz.evidence import SUPPORT
from helpers.models.gompertz.series import CLIMATE, SPECIES, Series, Species
from helpers.models.gompertz.simulation import DURANT_2022
from helpers.publishing.chapter import Chapter

DOUBTFUL_ERROR = 0.5  # on the log scale: a survey that is typically out by two thirds


def names(chapter: Chapter, article: str = "") -> dict[str, str]:
    """What to call the two species. Only "predator" and "prey" take the ``article``."""
    return (
        {"predator": "cod", "prey": "capelin"}
        if chapter.book_data
        else {s: article + s for s in SPECIES}
    )


def term(chapter: Chapter, parameter: str) -> str:
    """A parameter in words, after the species whose equation has it."""
    called = names(chapter) | {
        "nao": "NAO",
        "sd_obs": "survey error",
        "variance_ratio": "variance ratio",
    }
    species, name = parameter.split(".")
    name, _, side = (name, "", "") if name in called else name.partition("_")
    return f"{called[species]}: {called.get(name, name)}" + (f", {side} θ" if side else "")


def record_draws(chapter: Chapter, key: str, draws: pd.Series | Array) -> None:
    for name, share in {"median": 0.5, "q05": 0.05, "q95": 0.95}.items():
        chapter.record(f"{key}.{name}", np.quantile(draws, share), 2)


def interval(chapter: Chapter, key: str) -> str:
    median, low, high = (
        words.number(chapter.value(f"{key}.{q}"), 2) for q in ("median", "q05", "q95")
    )
    return f"{median} (90 % interval {low} to {high})"


def record_fit(chapter: Chapter, fit: Posterior, label: str, prefix: str, name: str = "") -> None:
    """Keep a fit's check and, with the ``name`` of a table, its summary."""
    chapter.note(label, fit.check)
    chapter.record(f"{prefix}rhat_max", fit.rhat_max, 4)
    chapter.record(f"{prefix}ess_min", fit.ess_min, 2)
    if name:
        chapter.table(fit.to_frame().reset_index(), name, key=prefix + "{parameter}", show=False)


def data(chapter: Chapter, series: Series) -> None:
    chapter.record("years", len(series.years))
    chapter.record("missing_surveys", missing := int(np.isnan(series.abundance).sum()))
    for species, values in zip(SPECIES, series.abundance.T, strict=True):
        chapter.record(f"{species}.swing", np.nanmax(values) / np.nanmin(values), 2)
    predator, prey = names(chapter, "the ").values()
    absent = [name.replace("nao", "NAO") for name in CLIMATE if name not in series.covariates]
    chapter.figure(
        figures.series(series, names(chapter)),
        "series",
        f"In {chapter['years']} years {predator} varied {chapter['predator.swing']}-fold and {prey} "
        f"{chapter['prey.swing']}-fold."
        + f" The series lacks {words.count(missing, 'survey')}." * bool(missing)
        + f" The table gives no {' and no '.join(absent)}, so the model has none." * bool(absent),
        "Each abundance by year on a logarithmic axis, above the climate as z-scores.",
    )


def _estimates(
    chapter: Chapter, fit: Posterior, name: str, label: str, caption: str, prefix: str
) -> None:
    record_fit(chapter, fit, label, prefix)
    table, key = fit.to_frame().reset_index(), prefix + "{parameter}"
    chapter.table(
        table.assign(ess=np.trunc(table["ess"])), f"{name}-diagnostics", key=key, show=False
    )
    table.insert(1, "term", [term(chapter, parameter) for parameter in table["parameter"]])
    chapter.table(
        table.drop(columns=["rhat", "ess"]),
        name,
        caption,
        key=key,
        headers={"sd": "SD", "q05": "5 %", "q95": "95 %", "p_positive": "above 0"},
        digits=2,
        percent=["p_positive"],
        hide=["parameter"],
    )


def linear(chapter: Chapter, fit: Posterior) -> None:
    _estimates(chapter, fit, "linear", "Linear model", "The linear model's posterior.", "linear.")


def posterior(chapter: Chapter, fit: Posterior, rival: Posterior, given: float | None) -> None:
    chapter.record("threshold.mode", fit.threshold)
    chapter.export(fit.sample(4000).reset_index(), "draws")
    record_draws(chapter, "change", fit.change)
    caption = "The threshold model's posterior, averaged over the thresholds."
    if given is not None:
        chapter.record("given.bayes_factor", fit.bayes_factor(rival), 2)
        caption = (
            f"The posterior at the given threshold, {chapter['threshold.mode']}. Its Bayes factor "
            f"against the linear model is {chapter['given.bayes_factor']}."
        )
    _estimates(chapter, fit, "posterior", "Threshold model", caption, "")
    clear = not chapter.value("change.q05") < 0 < chapter.value("change.q95")
    predator, prey = names(chapter, "the ").values()
    chapter.figure(
        figures.effects(fit, names(chapter), DURANT_2022 if chapter.real_data else {}),
        "effects",
        f"At the threshold, the effect of {prey} on {predator} changes by "
        f"{interval(chapter, 'change')}, so "
        + ("the direction is fairly clear." if clear else "it may well not change at all.")
        + " Dashed lines are the paper's medians." * chapter.real_data,
        "The posterior of the prey's effect in the two regimes, and of their difference.",
    )


def survey_errors(chapter: Chapter, fit: Posterior) -> None:
    said = []
    for species, name in names(chapter).items():
        error = chapter.value(f"{species}.sd_obs.median")
        said.append(f"{np.exp(error):.1f} for {names(chapter, 'the ')[species]}")
        doubt = f"the fit puts it at {error:.2f}; if you know better, set {species}_survey_sd_max"
        doubtful = error > DOUBTFUL_ERROR and species not in fit.pressing
        chapter.note(f"The {name} survey's error", doubt if doubtful else "")
    chapter.say(f"Here a survey is typically out by a factor of {words.listing(said)}.")


def chains(chapter: Chapter, fit: Posterior) -> None:
    tail = (fit.draws["predator.self"] > 1).mean()
    chapter.record("predator.self.p_above_one", tail, percent=True)
    chapter.figure(
        figures.traces(fit, "predator.self", f"Self term of {names(chapter, 'the ')['predator']}"),
        "chains",
        f"The chains {'converged' if fit.check.converged else 'did NOT converge'}: over all "
        f"parameters, R-hat is at most {chapter['rhat_max']} and the effective sample size at least "
        f"{chapter['ess_min']}. The self term is above 1 in {chapter['predator.self.p_above_one']} "
        "of the draws"
        + (", a long tail that a short random walk can miss." if 0.02 < tail < 0.35 else "."),
        "Four chains of the predator's self term against draw number, and a histogram of each.",
    )


def interactions(chapter: Chapter, pairs: pd.DataFrame, alarms: Array, simulated: int) -> None:
    called, made, false = names(chapter) | {"nao": "NAO"}, pairs["p"].notna(), pd.DataFrame(alarms)
    pairs = pairs.assign(false_alarms=false.mean())
    chapter.table(pairs, "burmann", key="burmann.{species}.{first}_{second}", show=False)
    chapter.record("burmann.tests", made.sum())
    chapter.record("burmann.after_holm", survive := (pairs["p_holm"] < 0.05).sum())
    chapter.record("burmann.simulations", len(false))
    chapter.record("burmann.false_alarm_rate", false.mean().mean(), 2, percent=True)
    chapter.record("burmann.worst_rate", false.mean().max(), 2, percent=True)
    chapter.record("burmann.any_false_alarm", false.max(axis=1).mean(), percent=True)
    chapter.record("null.ran_away", lost := 1000 - simulated)
    chapter.note(
        "Series simulated from the linear fit",
        f"{lost} of 1,000 ran away, and are left out" if lost else "",
    )
    if not made.all():
        chapter.say(
            f"The test cannot be made for {'some' if made.any() else 'any'} of the pairs. It needs "
            "enough years in a row with both surveys, predictors that differ, and some scatter."
        )
    if not made.any():
        return
    terms = (
        pairs[["species"]]
        .assign(
            first=pairs["first"].mask(pairs["first"] == "self", pairs["species"]),
            second=pairs["second"],
        )
        .replace(called)
    )
    pairs["test"] = terms["species"] + ": " + (pair := terms["first"] + " × " + terms["second"])
    chapter.table(
        pairs.loc[made, ["test", "f", "p", "p_holm", "false_alarms"]],
        "interactions",
        "Bürmann's test in each equation. Holm's p allows for the number of tests. False alarms "
        "are the share of simulated linear series with p of 0.05 or less.",
        headers={"f": "F", "p_holm": "Holm's p", "false_alarms": "false alarms (simulated)"},
        digits=2,
        percent=["false_alarms"],
    )
    flagged = (pair + " in the " + terms["species"] + " equation")[pairs["p"] < 0.05]
    chapter.say(
        f"At the 5 % level the test flags {words.listing(flagged)}. Allowing for the number of "
        f"tests leaves {survive or 'none'}."
        if len(flagged)
        else "No pair has a p-value below 0.05.",
        f"On {len(false)} simulated linear series, {chapter['burmann.false_alarm_rate']} of the tests "
        f"gave a false alarm, where 5 % is intended, and {chapter['burmann.any_false_alarm']} of the "
        "series gave at least one.",
    )


def search(
    chapter: Chapter,
    fits: Mapping[Species, Posterior],
    found: pd.DataFrame,
    where: Mapping[str, float],
) -> None:
    for species, fit in fits.items():
        chapter.export(fit.search, f"thresholds-{species}")
        record_fit(
            chapter,
            fit,
            f"Threshold in the {names(chapter)[species]} equation",
            f"search.{species}.",
        )
    for name, value in where.items():
        chapter.record(f"threshold.{name}", value, percent=name == "probability")
    chapter.record("bayes_factor_error", found["error"].max(), 1, percent=True)
    cut = (
        "it is open, because the search keeps between the 20th and 80th percentiles; set "
        "threshold to try a value beyond"
    )
    chapter.note("The threshold's interval", cut if where["low_open"] or where["high_open"] else "")
    chapter.figure(
        figures.search(fits, found.set_index("equation")["critical"], names(chapter)),
        "search",
        f"The scan (top) and the posterior of the threshold (bottom). {_where(chapter)}",
        "For each species' equation, the log-likelihood gained and the posterior probability at "
        "each candidate threshold.",
    )
    table = found.drop(columns=["critical", "error"])
    table.insert(1, "species", table["equation"].map(names(chapter)))
    chapter.table(
        table.assign(favours=table["bayes_factor"].map(lean)),
        "search",
        "The evidence for a threshold in each equation. The Bayes factors have a sampling error of "
        f"about {chapter['bayes_factor_error']}.",
        key="search.{equation}",
        headers={
            "species": "equation",
            "scan_p": "scan's p",
            "bayes_factor": "Bayes factor",
            "favours": "which favours",
        },
        digits={"scan_p": 2, "bayes_factor": 2},
        hide=["equation", "scan_peak", "mode", "mode_probability", "supported", "toss_up"],
    )


def _where(chapter: Chapter) -> str:
    low = chapter["threshold.q05"] + " or less" * int(chapter.value("threshold.low_open"))
    high = chapter["threshold.q95"] + " or more" * int(chapter.value("threshold.high_open"))
    best = "No value stands out: the most probable has a chance of only"
    if chapter.value("threshold.probability") > 0.5:
        best = "One value stands out, with a chance of"
    predator, prey = names(chapter, "the ").values()
    return (
        f"If {predator} has a threshold in {prey}{' (billions)' * chapter.book_data}, its 90 % "
        f"interval runs from {low} to {high}. {best} {chapter['threshold.probability']}."
    )


def lean(factor: float) -> str:
    """Which model a Bayes factor favours."""
    return (
        "a threshold"
        if factor > SUPPORT
        else "the linear model"
        if factor < 1 / SUPPORT
        else "neither model"
    )


def power(chapter: Chapter, rates: pd.DataFrame, factors: Array) -> None:
    chapter.table(rates, "power", key="power.years{years}.size{size}", show=False, simulated=True)
    years, ours = int(chapter.value("years")), chapter.value("search.predator.bayes_factor")
    curve = rates[rates["size"] == 1].set_index("years")["detected"]
    chapter.record("power.scan", curve[years], percent=True)
    chapter.record("power.years_needed", curve.index[curve >= 0.8].min())
    chapter.record("power.simulations", len(factors))
    counts = {
        "threshold": factors > SUPPORT,
        "linear": factors < 1 / SUPPORT,
        "as_low": factors <= ours,
    }
    for name, chosen in counts.items():
        chapter.record(f"power.bayes.{name}", chosen.sum())
    chapter.record("power.enough", curve[years] >= 0.8)
    enough = (
        f"Of the lengths tried, {chapter['power.years_needed']} years is the first to reach 80 %."
    )
    chapter.figure(
        figures.power(rates, years),
        "power",
        f"In {years} years the scan finds a threshold as large as the published one "
        f"{chapter['power.scan']} of the time. "
        f"{enough if curve.max() >= 0.8 else 'None of the lengths tried reaches 80 %.'} "
        "Each point is from 1,000 series, and is good to a few percentage points.",
        "The share of simulated series in which the threshold is found, rising with their length.",
        simulated=True,
    )
    chapter.say(
        f"Of {len(factors)} such simulated series, the Bayes factor favoured the threshold in "
        f"{chapter['power.bayes.threshold']}, and wrongly favoured the linear model in "
        f"{chapter['power.bayes.linear']}. In {chapter['power.bayes.as_low']} it was as low as ours, "
        "or lower."
    )


def _response(chapter: Chapter, side: str) -> str:
    """What 10 % more prey does to next year's predator, as a 90 % interval."""
    ends = (100 * (1.1 ** chapter.value(f"predator.prey_{side}.{q}") - 1) for q in ("q05", "q95"))
    return "{:+d} to {:+d} %".format(*map(round, ends)).replace("-", "−")


def conclude(chapter: Chapter, fits: Sequence[Posterior], caveat: str = "") -> None:
    predator, prey = names(chapter, "the ").values()
    subject = f"a threshold in the effect of {prey} on {predator}"
    size = "A real threshold as large as the one published for cod and capelin"
    if chapter.value("search.predator.toss_up"):
        lesson, reason = (
            f"Whether these surveys show {subject} is a toss-up.",
            "Another seed may tip the tests.",
        )
    elif chapter.value("search.predator.supported"):
        lesson = f"These surveys show signs of {subject}."
        factor, p = "search.predator.bayes_factor", "search.predator.scan_p"
        reason = f"The Bayes factor, {chapter[factor]}, favours {lean(chapter.value(factor))}"
        reason += "." if np.isnan(chapter.value(p)) else f"; a scan gives p = {chapter[p]}."
    elif chapter.value("power.enough"):
        lesson, reason = (
            f"These surveys show no sign of {subject}.",
            f"{size} would probably have been seen.",
        )
    else:
        lesson = f"These surveys neither show nor rule out {subject}."
        missed = "would usually" if chapter.value("power.scan") < 0.5 else "could well"
        reason = f"{size} {missed} be missed in {chapter['years']} years."
    if pressed := sorted({f"{s}_survey_sd_max" for fit in fits for s in fit.pressing}):
        caveat += (
            f" The data ask for more survey error than {words.listing(pressed)} "
            f"{words.plural(len(pressed), 'allows', 'allow')}. Too low a limit turns noise into "
            "dynamics, and can make a threshold appear, so compare a run without it."
        )
    if not all(fit.check.converged for fit in fits):
        caveat = "Some chains did not converge, so do not rely on these numbers."
    below, above = _response(chapter, "below"), _response(chapter, "above")
    change = f"{below} when {prey} is scarce, and by {above} when it is plentiful (90 % intervals)"
    if below == above:
        change = f"{below} (90 % interval), whether {prey} is scarce or plentiful"
    predator, prey = names(chapter).values()
    chapter.conclude(
        f"{lesson} With 10 % more {prey}, next year's {predator} stock changes by {change}. {reason}",
        caveat=caveat.strip(),
    )
