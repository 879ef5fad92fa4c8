"""What the threshold chapter records and says of cod and capelin, beside Durant et al. (2022)."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from helpers import words
from helpers.chapters.gompertz_threshold import figures
from helpers.chapters.gompertz_threshold.page import interval, lean, record_draws, record_fit, term
from helpers.models.gompertz import Posterior
from helpers.models.gompertz.simulation import DURANT_2022
from helpers.publishing.chapter import Chapter

VARIANTS = {  # by the prefix of their keys
    "": "this chapter's fit",
    "limited.": "capelin's error limited",
    "bounded.": "both errors limited",
    "all_ages.": "cod of all ages",
}
MEDIANS = pd.Series(DURANT_2022).drop("threshold")
POSITIVE = np.array([71, 28, 100, 55, 88, 71, 81, np.nan, 100, 2, 86, 45]) / 100  # in that order
STATED = {
    "threshold": 209,
    "threshold_low": 201,
    "log_threshold": 5.34,
    "years": 37,
    "candidates": 21,
}


def _record(chapter: Chapter, prefix: str, fit: Posterior) -> None:
    name = f"{prefix}at-209".replace(".", "-")
    record_fit(chapter, fit, f"At θ = 209, {VARIANTS[prefix]}", f"{prefix}at209.", name)
    record_draws(chapter, f"{prefix}at209.change", fit.change)


def table(chapter: Chapter, fit: Posterior) -> None:
    _record(chapter, "", fit)
    for name, value in (MEDIANS.to_dict() | STATED).items():
        chapter.record(f"published.{name}", value)
    both = fit.to_frame().loc[MEDIANS.index, ["median", "q05", "q95", "p_positive"]]
    both.insert(0, "published", MEDIANS)
    both.insert(0, "term", [term(chapter, name) for name in both.index])
    chapter.record("paper.medians", len(both))
    chapter.record("paper.medians_inside", MEDIANS.between(both["q05"], both["q95"]).sum())
    headers = {"published": "paper", "median": "here", "q05": "5 %", "q95": "95 %"}
    chapter.table(
        both.assign(published_positive=POSITIVE).reset_index(names="parameter"),
        "paper",
        f"Of the paper's {len(both)} medians, {chapter['paper.medians_inside']} lie inside our wide "
        "90 % intervals. It gives none of its own. One of its entries is not legible in our copy.",
        key="at209.{parameter}",
        headers=headers | {"p_positive": "above 0, here", "published_positive": "above 0, paper"},
        digits=dict.fromkeys(["median", "q05", "q95"], 2),
        percent=["p_positive", "published_positive"],
        hide=["parameter"],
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
        "predator_threshold": chapter.value("search.predator.supported"),
        "no_prey_threshold": not chapter.value("search.prey.supported"),
        "surveys_inside_bands": chapter.value("coverage") >= 0.9,
        "self_terms_positive": (ours.loc[["predator.self", "prey.self"], "q05"] > 0).all(),
        "predation_clear": ours.loc["prey.predator", "q95"] < 0,
        "prey_helps_above": ours.loc["predator.prey_above", "p_positive"] > 0.8,
        "warmth_helps_prey": ours.loc["prey.temperature", "p_positive"] > 0.8,
        "no_climate_effect_on_predator": (climate["q05"] * climate["q95"] < 0).all(),
    }
    for name, value in holds.items():
        chapter.record(f"claim.{name}", bool(value))
    moved = int(
        abs(
            (prey[:-1] >= 209).sum()
            - (prey[:-1] > 0.9999 * chapter.value("search.predator.scan_peak")).sum()
        )
    )
    chapter.say(
        "The paper's Bürmann test finds an interaction of cod and capelin in both equations; ours "
        f"gives p = {chapter['paper.burmann_predator']} for cod and {chapter['paper.burmann_prey']} "
        "for capelin. Its search has one sharp peak, between 201 and 209 billion. Our scan peaks at "
        f"{chapter['search.predator.scan_peak']}, which moves {words.count(moved, 'year')} to the "
        f"other regime; chance gives a peak as high with p = {chapter['search.predator.scan_p']}. "
        "The paper's results did not depend on the prior for the variance ratio"
        + (", nor do ours." if chapter.value("sensitivity.small") else ", but ours do."),
        f"Our capelin series has a median of {chapter['prey.median']} billion and runs from "
        f"{chapter['prey.lowest']} to {chapter['prey.highest']}; the paper gives 227, 14 and 1,016. "
        f"The 5.34 “billions” under its table 2 is a logarithm: ln 209 = {chapter['log_209']}. It "
        "counts 37 years and so 21 candidate thresholds, while its period, 1981–2019, has "
        f"{chapter['years']} and gives {chapter['threshold.candidates']}.",
    )


def bounds(chapter: Chapter, found: Mapping[str, float]) -> None:
    for species, bound in found.items():
        chapter.record(f"{species}.sd_obs.cohort_bound", bound, 2)
    fitted = {s: words.number(chapter.value(f"at209.{s}.sd_obs.median"), 2) for s in found}
    chapter.say(
        f"The cohorts allow an error of at most {chapter['prey.sd_obs.cohort_bound']} in the capelin "
        f"survey, where the fit at the paper's threshold has {fitted['prey']}. For cod they allow "
        f"{chapter['predator.sd_obs.cohort_bound']}, and that fit has {fitted['predator']}."
    )


def limited(chapter: Chapter, fits: Mapping[str, Posterior], factors: Mapping[str, float]) -> None:
    for name, fit in fits.items():
        _record(chapter, f"{name}.", fit)
        chapter.record(f"{name}.bayes_factor", factors[name], 1)
    error = chapter.value("limited.at209.predator.sd_obs.median")
    impossible = error > chapter.value("predator.sd_obs.cohort_bound")
    harm = 1 - chapter.value("limited.at209.prey.predator.p_positive")
    chapter.say(
        "With the capelin survey's error limited, capelin's effect on cod above the threshold is "
        f"{interval(chapter, 'limited.at209.predator.prey_above')}; the paper has 0.52. The chance "
        f"that cod harm capelin is {words.number(harm, percent=True)}, against the paper's 98 %, but "
        f"the effect is {interval(chapter, 'limited.at209.prey.predator')}, against its −0.49.",
        f"The scatter has to go somewhere. That fit puts the cod survey's error at {error:.2f}, "
        f"{'more than' if impossible else 'within what'} its cohorts allow. With both errors limited, "
        f"capelin's effect above the threshold is "
        f"{interval(chapter, 'bounded.at209.predator.prey_above')}. The Bayes factor is "
        + " and ".join(f"{chapter[f'{n}.bayes_factor']} with {VARIANTS[f'{n}.']}" for n in fits)
        + f", which favours {' and '.join(dict.fromkeys(map(lean, factors.values())))}.",
    )


def all_ages(
    chapter: Chapter,
    fit: Posterior,
    factors: Mapping[str, float],
    cod: pd.DataFrame,
    correlation: float,
    peak: int,
) -> None:
    _record(chapter, "all_ages.", fit)
    older = cod.loc[cod["age"] >= 4, "number"].sum() / cod["number"].sum()
    chapter.record("all_ages.older_share", older, percent=True)
    chapter.record("all_ages.correlation", correlation, 2)
    for name, factor in factors.items():
        chapter.record(f"{name}.bayes_factor", factor, 1)
    verdict = {
        n: f"{chapter[f'{n}.bayes_factor']}, which favours {lean(f)}" for n, f in factors.items()
    }
    falls = chapter.value("all_ages.at209.change.median") < 0
    chapter.say(
        f"Ages 4 and over are {chapter['all_ages.older_share']} of all the cod counted. "
        f"On the log scale the two indices correlate at {chapter['all_ages.correlation']}. With "
        f"all ages the Bayes factor is {verdict['all_ages']}; with ages 4–12 in the same years it is "
        f"{verdict['same_years']}. Without the highest survey of all ages, that of {peak}, it is "
        f"{verdict['without_peak']}.",
        "At the paper's threshold, capelin's effect on cod of all ages changes by "
        f"{interval(chapter, 'all_ages.at209.change')}. "
        + (
            "That is a fall, where the paper has a rise of 0.49."
            if falls
            else "The paper has a rise of 0.49."
        ),
    )


def variants(chapter: Chapter, *fits: Posterior) -> None:
    """The fits come in the order of ``VARIANTS``."""
    shown = ["predator.prey_below", "predator.prey_above", "prey.predator"]
    summaries = {label: fit.to_frame() for label, fit in zip(VARIANTS.values(), fits, strict=True)}
    signs = {chapter.value(f"{prefix}at209.predator.prey_above.median") > 0 for prefix in VARIANTS}
    factors = [chapter.value(f"{name}.bayes_factor") for name in ("all_ages", "without_peak")]
    chapter.record("variants.sign_differs", differs := len(signs) > 1)
    chapter.record(
        "all_ages.rests_on_one_survey", lean(factors[0]) == "a threshold" != lean(factors[1])
    )
    chapter.figure(
        figures.intervals(summaries, {name: term(chapter, name) for name in shown}, DURANT_2022),
        "paper",
        "The effects of the two species on each other in the four fits at the paper's threshold. "
        f"They {'do not even' if differs else 'all'} agree on the sign of capelin's effect above it.",
        "Medians and 90 % intervals of three effects in four fits, with the paper's medians.",
    )


def caveat(chapter: Chapter) -> str:
    """What those fits add to the answer."""
    if not chapter.real_data:
        return ""
    falls = chapter.value("all_ages.at209.change.median") < 0
    said = {
        "variants.sign_differs": "The estimates lean on how precise the surveys are "
        "taken to be and on which cod are counted, enough to change their sign.",
        "all_ages.rests_on_one_survey": "A shorter series with cod of all ages does "
        f"favour a threshold, but {'opposite to the published one, and ' * falls}only through "
        "one survey.",
    }
    return " ".join(text for key, text in said.items() if chapter.value(key))
