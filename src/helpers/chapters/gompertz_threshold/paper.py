"""What the threshold chapter records and says of cod and capelin, beside Durant et al. (2022)."""

import numpy as np
import pandas as pd

from helpers.chapters.gompertz_threshold import figures
from helpers.chapters.gompertz_threshold.checks import slopes
from helpers.chapters.gompertz_threshold.page import beside, record_fit, supported
from helpers.models.gompertz import Posterior
from helpers.models.gompertz.simulation import DURANT_2022
from helpers.publishing.chapter import Chapter

MEDIANS = pd.Series(DURANT_2022).drop("threshold")
POSITIVE = np.array([71, 28, 100, 55, 88, 71, 81, np.nan, 100, 2, 86, 45]) / 100  # in that order
STATED = {
    "threshold": 209,
    "threshold_low": 201,
    "log_threshold": 5.34,
    "years": 37,
    "candidates": 21,
}


def table(chapter: Chapter, fit: Posterior) -> None:
    record_fit(chapter, fit, "Fit at the paper's threshold", "at209.", "at-209")
    for name, value in (MEDIANS.to_dict() | STATED).items():
        chapter.record(f"published.{name}", value)
    both = fit.to_frame().loc[MEDIANS.index, ["median", "q05", "q95", "p_positive"]]
    both.insert(0, "published", MEDIANS)
    chapter.record("paper.medians", len(both))
    chapter.record("paper.medians_inside", MEDIANS.between(both["q05"], both["q95"]).sum())
    headers = {"published": "paper", "median": "here", "q05": "5 %", "q95": "95 %"}
    chapter.table(
        both.assign(published_positive=POSITIVE).reset_index(names="parameter"),
        "paper",
        "The paper's table 2 beside this fit, with the threshold at 209 billion. One of its "
        "entries is not legible in our copy.",
        key="at209.{parameter}",
        headers=headers | {"p_positive": "above 0, here", "published_positive": "above 0, paper"},
        digits=dict.fromkeys(["median", "q05", "q95"], 2),
        percent=["p_positive", "published_positive"],
    )
    chapter.figure(
        figures.intervals({"this fit": fit.to_frame()}, slopes(chapter), DURANT_2022),
        "paper",
        f"Of the paper's {len(both)} medians, {chapter['paper.medians_inside']} lie inside our 90 % intervals. The figure shows the five that tie the stocks to themselves and to each other.",
        "Medians and 90 % intervals of five slopes, with a cross at each of the paper's medians.",
    )


def claims(chapter: Chapter, fit: Posterior) -> None:
    ours, prey = fit.to_frame(), fit.series.abundance[:, 1]
    chapter.record("prey.median", np.median(prey))
    chapter.record("prey.lowest", prey.min(), 2)
    chapter.record("prey.highest", prey.max(), 4)
    chapter.record("log_209", np.log(209))
    for species, other in ("predator", "prey"), ("prey", "predator"):
        p = chapter.value(f"burmann.{species}.self_{other}.p")
        chapter.record(f"paper.burmann_{species}", p, 2)
        chapter.record(f"claim.burmann_{species}", p < 0.05)
    climate = ours.loc[["predator.temperature", "predator.nao"]]
    holds = {
        "predator_threshold": supported(chapter, "predator"),
        "no_prey_threshold": not supported(chapter, "prey"),
        "surveys_inside_bands": chapter.value("coverage") >= 0.9,
        "self_terms_positive": (ours.loc[["predator.self", "prey.self"], "q05"] > 0).all(),
        "predation_clear": ours.loc["prey.predator", "q95"] < 0,
        "prey_helps_above": ours.loc["predator.prey_above", "p_positive"] > 0.8,
        "warmth_helps_prey": ours.loc["prey.temperature", "p_positive"] > 0.8,
        "no_climate_effect_on_predator": (climate["q05"] * climate["q95"] < 0).all(),
    }
    for name, value in holds.items():
        chapter.record(f"claim.{name}", bool(value))
    gap = ((ours["median"] - MEDIANS).abs() / ours["sd"])[["prey.self", "prey.predator"]]
    c = chapter
    chapter.say(
        f"The medians for capelin {'agree' if gap.max() < 0.5 else 'differ'}. Its self term is {c['at209.prey.self.median']} against {c['published.prey.self']}, and the effect of cod is {c['at209.prey.predator.median']} against {c['published.prey.predator']}. The chance that cod do capelin no harm is {c['at209.prey.predator.p_positive']} here, and {c['at209.prey.predator.published_positive']} in the paper.",
        f"{beside(c)} The paper itself gives that effect a chance of {c['at209.predator.prey_above.published_positive']} of being positive.",
        f"The paper finds one sharp peak, between 201 and 209 billion. Our scan peaks at {c['search.predator.scan_peak']} billion, {'significantly' if c.value('search.predator.scan_p') < 0.05 else 'but no higher than chance allows'}. The paper's Bürmann test finds an interaction of cod and capelin in both equations. Ours gives p = {c['paper.burmann_predator']} for cod and {c['paper.burmann_prey']} for capelin.",
        "The paper's results did not depend on the prior for the variance ratio. "
        + (
            "Nor do ours."
            if c.value("sensitivity.small")
            else f"Ours do, by up to {c['sensitivity.shift_sd']} standard deviations."
        )
        + f" Its process errors were uncorrelated, {'as ours are' if c.value('error_correlation.holds_zero') else 'unlike ours'}.",
        f"The paper's summary of the capelin survey is matched by a median of {c['prey.median']} billion and a range of {c['prey.lowest']} to {c['prey.highest']}. Two details may puzzle its readers. The 5.34 “billions” under its table 2 is a logarithm: ln 209 = {c['log_209']}. And it counts 37 years and 21 candidate thresholds, while its period, 1981–2019, has {c['years']} and gives {c['threshold.candidates']}.",
    )
