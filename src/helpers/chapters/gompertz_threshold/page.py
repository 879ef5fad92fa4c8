"""What the threshold chapter records and says of the fit, and of the evidence for a threshold."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from helpers import words
from helpers.chapters.gompertz_threshold import figures
from helpers.inference.arrays import Array
from helpers.models.gompertz import Posterior
from helpers.models.gompertz.evidence import SUPPORT
from helpers.models.gompertz.series import SPECIES, Series, Species
from helpers.models.gompertz.simulation import DURANT_2022
from helpers.publishing.chapter import Chapter


def names(chapter: Chapter, article: str = "") -> dict[str, str]:
    """What to call the two species. Only "predator" and "prey" take the ``article``."""
    return (
        {"predator": "cod", "prey": "capelin"}
        if chapter.book_data
        else {s: article + s for s in SPECIES}
    )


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
    chapter.check(label, fit.check)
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
    chapter.figure(
        figures.series(series, names(chapter)),
        "series",
        f"In {chapter['years']} years {predator} varied {chapter['predator.swing']}-fold and {prey} "
        f"{chapter['prey.swing']}-fold." + f" Surveys missing: {missing}." * bool(missing),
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
    headers = {"sd": "SD", "q05": "5 %", "q95": "95 %", "p_positive": "above 0"}
    table = table.drop(columns=["rhat", "ess"])
    chapter.table(table, name, caption, key=key, headers=headers, digits=2, percent=["p_positive"])


def linear(chapter: Chapter, fit: Posterior) -> None:
    _estimates(chapter, fit, "linear", "Linear model", "The linear model's posterior.", "linear.")


def posterior(chapter: Chapter, fit: Posterior) -> None:
    chapter.record("threshold.mode", fit.threshold)
    chapter.export(fit.sample(4000).reset_index(), "draws")
    record_draws(chapter, "change", fit.change)
    over = f"at the given threshold, {fit.threshold:g}"
    over = "averaged over the thresholds" if len(fit.search) > 1 else over
    _estimates(
        chapter,
        fit,
        "posterior",
        "Threshold model",
        f"The threshold model's posterior, {over}.",
        "",
    )
    clear = not chapter.value("change.q05") < 0 < chapter.value("change.q95")
    predator, prey = names(chapter, "the ").values()
    chapter.figure(
        figures.effects(fit, names(chapter), DURANT_2022 if chapter.real_data else {}),
        "effects",
        f"The effect of {prey} on {predator} is {interval(chapter, 'predator.prey_below')} below the "
        f"threshold and {interval(chapter, 'predator.prey_above')} above it. The change is "
        f"{interval(chapter, 'change')}, so "
        + ("its direction is fairly clear." if clear else "it may well be zero.")
        + " Dashed lines are the paper's medians." * chapter.real_data,
        "The posterior of the prey's effect in the two regimes, and of their difference.",
    )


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
    chapter.record("burmann.false_alarm_rate", rate := false.mean().mean(), 2, percent=True)
    chapter.record("burmann.worst_rate", false.mean().max(), 2, percent=True)
    chapter.record("burmann.any_false_alarm", false.max(axis=1).mean(), percent=True)
    chapter.record("null.ran_away", 1000 - simulated)
    if not made.all():
        chapter.say("Some or all pairs are untested.")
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
        f"gave a false alarm, which is {'near' if abs(rate - 0.05) < 0.025 else 'not near'} the "
        f"intended 5 %. The worst pair gave {chapter['burmann.worst_rate']}. With {made.sum()} tests "
        f"on each, {chapter['burmann.any_false_alarm']} of the series gave at least one.",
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
    chapter.figure(
        figures.search(fits, found.set_index("equation")["critical"], names(chapter)),
        "search",
        f"The scan (top) and the posterior of the threshold (bottom). If cod has a threshold, its most probable value is {words.number(fits['predator'].threshold)} billion, with a probability of {chapter['threshold.probability']}. Its 90 % interval is {chapter['threshold.q05']} to {chapter['threshold.q95']}."
        + f" The best {where['rivals']} values are nearly tied, so another seed may put a different one first."
        * int(where["rivals"] > 1),
        "For each species' equation, the log-likelihood gained and the posterior probability at "
        "each candidate threshold.",
    )
    chapter.table(
        found.drop(columns=["critical", "error"]),
        "search",
        "The evidence for a threshold in each equation, against the linear model.",
        key="search.{equation}",
        headers={
            "scan_p": "scan's p",
            "mode_probability": "its chance",
            "bayes_factor": "Bayes factor",
        },
        digits={"scan_p": 2, "bayes_factor": 2},
        percent=["mode_probability"],
    )
    chapter.say(
        *(_verdict(chapter, species) for species in fits),
        f"The sampling error of the Bayes factors is about {chapter['bayes_factor_error']}.",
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


def _verdict(chapter: Chapter, species: str) -> str:
    factor, p = f"search.{species}.bayes_factor", f"search.{species}.scan_p"
    return (
        f"For {names(chapter, 'the ')[species]}, the Bayes factor of {chapter[factor]} favours "
        f"{lean(chapter.value(factor))}. The scan finds {'a' if chapter.value(p) < 0.05 else 'no'} "
        f"significant threshold (p = {chapter[p]})."
    )


def supported(chapter: Chapter, species: str) -> bool:
    """Whether the Bayes factor or the scan speaks for a threshold in this species' equation."""
    factor, p = (chapter.value(f"search.{species}.{key}") for key in ("bayes_factor", "scan_p"))
    return factor > SUPPORT or p < 0.05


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
    enough = (
        f"Of the lengths tried, {chapter['power.years_needed']} years is the first to reach 80 %."
    )
    chapter.figure(
        figures.power(rates, years),
        "power",
        f"{_strength(chapter)} {enough if curve.max() >= 0.8 else 'None of the lengths tried reaches 80 %.'} "
        "Each point is from 1,000 series.",
        "The share of simulated series in which the threshold is found, rising with their length.",
        simulated=True,
    )
    chapter.say(
        f"We also fitted both state-space models to {len(factors)} such simulated series. The Bayes "
        f"factor favoured the threshold in {chapter['power.bayes.threshold']}, and wrongly favoured "
        f"the linear model in {chapter['power.bayes.linear']}. In {chapter['power.bayes.as_low']} it "
        "was as low as ours, or lower."
    )


def _strength(chapter: Chapter) -> str:
    return f"In simulated series of {chapter['years']} years with a true threshold as large as the published one, the scan finds it {chapter['power.scan']} of the time."


def beside(chapter: Chapter) -> str:
    key = "at209.predator.prey_above"
    held = chapter.value(f"{key}.q05") < 0 < 0.52 < chapter.value(f"{key}.q95")
    return f"These data {'neither confirm nor refute' if held else 'do not match'} the published effect of plentiful capelin on cod, 0.52: at the paper's threshold we find {interval(chapter, key)}."


def conclude(chapter: Chapter) -> None:
    predator, prey = names(chapter, "the ").values()
    signs, strength = supported(chapter, "predator"), _strength(chapter)
    if chapter.value("search.predator.bayes_factor") < 1 / SUPPORT:
        strength += f" The Bayes factor wrongly favours the linear model in {chapter['power.bayes.linear']} of {chapter['power.simulations']} such series."
    if not signs and chapter.value("power.scan") < 0.8:
        strength += " So finding none here does not show that there is none."
    chapter.conclude(
        f"These data {'show signs of' if signs else 'do not establish'} a threshold in the effect of {prey} on {predator}. {_verdict(chapter, 'predator')}",
        strength,
        beside(chapter) if chapter.real_data else "",
    )
