"""What the threshold chapter records and says of whether the model fits."""

from collections.abc import Mapping

import pandas as pd

from helpers import words
from helpers.chapters.gompertz_threshold import figures
from helpers.chapters.gompertz_threshold.page import interval, names, record_draws, record_fit, term
from helpers.inference.arrays import Array
from helpers.models.gompertz import Posterior
from helpers.models.gompertz.predictive import DRAWS
from helpers.publishing.chapter import Chapter

FEATURES = {
    "spread": "standard deviation",
    "lowest": "deepest low",
    "memory1": "correlation a year apart",
    "memory4": "correlation four years apart",
}
SLOPES = [
    "predator.self",
    "predator.prey_below",
    "predator.prey_above",
    "prey.self",
    "prey.predator",
]


def states(chapter: Chapter, fit: Posterior, smoothed: pd.DataFrame, coverage: float) -> None:
    chapter.record("coverage", coverage, percent=True)
    chapter.export(smoothed, "states")
    known = fit.search["probability"].max() > 0.5  # a near tie is not drawn as the threshold
    chapter.figure(
        figures.states(smoothed, fit.threshold if known else 0, names(chapter)),
        "states",
        "The true abundance (line) with its 95 % interval (dark band). The light band is the 95 % "
        f"range of possible surveys, and holds {chapter['coverage']} of those that were made (dots)."
        + (f" θ is {chapter['threshold.mode']}." if known else ""),
        "For each species, the surveys by year around the smoothed abundance and its two bands.",
    )


def features(chapter: Chapter, table: pd.DataFrame) -> None:
    chapter.table(table, "checks", key="check.{species}.{feature}", show=False)
    chapter.record("check.replicates", kept := table["replicates"].iloc[0])
    chapter.record("check.ran_away", DRAWS - kept)
    lost = f"{DRAWS - kept} of {DRAWS:,} ran away, and are left out"
    chapter.note("Histories simulated from the threshold fit", lost if kept < DRAWS else "")
    who, what = table["species"].map(names(chapter)), table["feature"].map(FEATURES)
    chapter.table(
        table.assign(check=who + ": " + what)[["check", "observed", "low", "high", "p_larger"]],
        "predictive",
        f"Features of the log surveys, beside their 95 % range in {kept:,} simulated histories.",
        headers={"low": "2.5 %", "high": "97.5 %", "p_larger": "simulated is larger"},
        digits=2,
        percent=["p_larger"],
    )
    odd = (table["p_larger"] - 0.5).abs() > 0.475
    swings = (
        odd & (table["feature"] == "memory4") & (table["observed"] < table["low"].clip(upper=0))
    )
    misfits = words.listing(("the " + who + "'s " + what)[odd])
    chapter.say(
        f"The model does not reproduce {misfits}."
        + (
            " The data swing up and down more regularly than the model does."
            if swings.any()
            else ""
        )
        if misfits
        else "No feature of the data lies outside the range that the model gives."
    )


def correlation(chapter: Chapter, draws: Array) -> None:
    record_draws(chapter, "error_correlation", draws)
    zero = chapter.value("error_correlation.q05") < 0 < chapter.value("error_correlation.q95")
    chapter.record("error_correlation.holds_zero", zero)
    chapter.figure(
        figures.correlation(draws),
        "correlation",
        f"The correlation is {interval(chapter, 'error_correlation')}, which "
        f"{'agrees with' if zero else 'speaks against'} independence.",
        "A histogram of the posterior correlation between the process errors, from −1 to 1.",
    )


def forecasts(
    chapter: Chapter, fit: Posterior, foreseen: pd.DataFrame, scores: pd.DataFrame
) -> None:
    record_fit(chapter, fit, "Fit without the last years", "holdout.")
    for count in ("inside", "surveys"):
        chapter.record(f"holdout.{count}", scores[count].sum())
    said = []
    for species, row in scores.iterrows():
        error, naive = (
            chapter.record(f"holdout.{species}.{k}", row[k], 2) for k in ("error", "naive")
        )
        ratio = row["error"] / row["naive"]
        verdict = "better than" if ratio < 0.9 else "worse than" if ratio > 1.1 else "much like"
        said.append(
            f"for {names(chapter, 'the ')[species]} is {error}, {verdict} the naive {naive}"
        )
    chapter.figure(
        figures.forecasts(foreseen, int(fit.series.years[-1]), names(chapter)),
        "forecasts",
        f"The 95 % forecast intervals (bars) hold {chapter['holdout.inside']} of "
        f"{chapter['holdout.surveys']} surveys. The typical error on the log scale "
        f"{'; that '.join(said)}. So few years are a weak test.",
        "For each species, the last surveys with forecast intervals and the naive forecast.",
    )


def priors(
    chapter: Chapter, base: Posterior, tilted: Mapping[float, Posterior], shifts: pd.Series
) -> None:
    for centre, fit in tilted.items():
        name = f"ratio-{centre}".replace(".", "_")
        record_fit(chapter, fit, f"Variance ratio centred on {centre}", f"ratio{centre}.", name)
    terms = {name: term(chapter, name) for name in SLOPES}
    shifts = shifts[SLOPES]
    chapter.record("sensitivity.shift_sd", shifts.max(), 2)
    chapter.record("sensitivity.small", small := shifts.max() < 0.5)
    fits = {f"ratio near {c}": fit.to_frame() for c, fit in sorted({**tilted, 1: base}.items())}
    chapter.figure(
        figures.intervals(fits, terms, {}),
        "sensitivity",
        f"The largest shift in these medians is {chapter['sensitivity.shift_sd']} posterior standard "
        f"deviations ({terms[shifts.idxmax()]}). "
        + (
            "That is small beside their uncertainty."
            if small
            else "So the estimates lean on this prior, and a known survey error would help."
        ),
        "Medians and 90 % intervals of five slopes under three priors on the variance ratio.",
    )
