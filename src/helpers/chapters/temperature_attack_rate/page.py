"""Record and word the results of ``temperature-attack-rate``."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from helpers.chapters.functional_response import figures as response_plots
from helpers.chapters.functional_response.figures import Labels
from helpers.chapters.temperature_attack_rate import figures as plots
from helpers.models import response
from helpers.publishing.chapter import Chapter
from helpers.words import at_ages, listing

Fits = Mapping[int, response.ResponseFit]


def _covered(chapter: Chapter, bands: pd.DataFrame, key: str) -> str:
    fitted = bands["year"] <= chapter.value("train_until")
    parts = {
        name: rows
        for name, rows in (("fitted", bands[fitted]), ("later", bands[~fitted]))
        if len(rows)
    }
    shares = {
        name: chapter.record(f"{key}.{name}", response.coverage(rows), percent=True)
        for name, rows in parts.items()
    }
    return listing(f"{share} of the {name} observations" for name, share in shares.items())


def leftovers(
    chapter: Chapter, constant: Fits, table: pd.DataFrame, training: pd.DataFrame
) -> None:
    until = int(training["year"].max())
    coldest = chapter.record("temperature.lowest", training["temperature"].min(), 2)
    warmest = chapter.record("temperature.highest", training["temperature"].max(), 2)
    chapter.figure(
        plots.leftovers(constant, table, until),
        "leftovers",
        f"The fitted years, up to {chapter.record('train_until', until)}, run from {coldest} to "
        f"{warmest} °C. Within that span we can look for an effect; outside it the data say nothing.",
        "For each age, the log residuals of the type II fit against temperature.",
    )


def family(chapter: Chapter) -> None:
    chapter.figure(
        plots.family(),
        "family",
        "A positive ε gives a dome, zero a straight line, and a negative ε a rate that grows without "
        "end towards the upper limit. No ε gives a constant.",
        "Four curves of attack rate against temperature, all starting from zero at the lower limit.",
        uses=[],
    )


def curves(
    chapter: Chapter,
    fits: Fits,
    constant: Fits,
    training: pd.DataFrame,
    limits: tuple[float, float],
) -> Any:
    ages = list(fits)
    estimates = pd.concat([fit.to_frame().assign(age=age) for age, fit in fits.items()])
    chapter.table(
        estimates[["age", "attack", "handling", "epsilon", "sigma", "nll", "aic"]],
        "fits",
        f"The estimates, with limits at {chapter.record('t_min', limits[0])} and"
        f" {chapter.record('t_max', limits[1])} °C.",
        key="age{age}",
        headers={
            "attack": "attack scale",
            "epsilon": "ε",
            "sigma": "σ",
            "nll": "NLL",
            "aic": "AIC",
        },
    )
    for age, fit in fits.items():
        chapter.check(f"Age {age}", fit.check)
        chapter.check(f"Age {age}, without temperature", constant[age].check)
    domes = [age for age in ages if fits[age].response.epsilon > 0]
    chapter.figure(
        plots.attack_rates(fits, constant, training, limits),
        "attack-rates",
        at_ages(
            domes,
            ages,
            "The fitted attack rate is a dome at {}.",
            "The fitted attack rate only rises.",
        )
        + " Its plunge at the lower limit is built into the formula.",
        "For each age, the fitted attack rate against temperature on a logarithmic axis, beside the"
        " constant one.",
    )
    return domes


def profiles(chapter: Chapter, fits: Fits, grid: Any, costs: Any, spans: Any) -> Any:
    ages = list(fits)
    unsettled = [
        age for age in ages if spans[age, "epsilon"].open_below and spans[age, "epsilon"].open_above
    ]
    shape_known = at_ages(
        unsettled,
        ages,
        "The shape of a(T) cannot be identified at {}: every ε from −1 to 1 fits.",
        "The data rule out part of ε's range.",
    )
    chapter.figure(
        plots.epsilon_profiles(grid, costs),
        "profiles",
        shape_known,
        "For each age, twice the rise in negative log-likelihood against epsilon, with the 95 %"
        " threshold.",
    )
    chapter.table(
        pd.DataFrame(
            [
                (age, name, fits[age].likelihood.estimates[name], span.low, span.high, span.note)
                for (age, name), span in spans.items()
            ],
            columns=["age", "parameter", "estimate", "low", "high", "note"],
        ),
        "intervals",
        "95 % profile intervals.",
        key="age{age}.{parameter}",
    )
    for age in unsettled:
        if "epsilon" not in fits[age].check.unidentified:  # its standard error looked fine
            chapter.warn(f"Age {age}: epsilon cannot be identified from these data.")
    return shape_known


def interference(chapter: Chapter, fits: Fits, free: Fits, tested: Any) -> None:
    ages = list(fits)
    if free:
        tests = pd.concat([fit.to_frame().assign(age=age) for age, fit in free.items()])
        tests[["statistic", "p_value"]] = tested
        chapter.table(
            tests[
                [
                    "age",
                    "attack",
                    "handling",
                    "epsilon",
                    "interference",
                    "nll",
                    "statistic",
                    "p_value",
                ]
            ],
            "interference",
            "The fit with x free, and the test of x = 0.",
            key="age{age}.ratio",
            headers={"epsilon": "ε", "interference": "x", "nll": "NLL", "p_value": "p"},
            digits={"statistic": 2, "p_value": 2, "interference": 2, "epsilon": 2},
        )
        for age, fit in free.items():
            chapter.check(f"Age {age}, with x free", fit.check)
        crowded = tests.loc[tests["p_value"] < 0.05, "age"].tolist()
        chapter.record("interference.absent", not crowded)
        chapter.say(
            at_ages(
                crowded,
                ages,
                "x is significantly above zero at {}.",
                "x is not significantly above zero.",
            )
        )
    else:
        chapter.say("The table has no predator_biomass, so x is neither fitted nor tested.")


def surfaces(
    chapter: Chapter, fits: Fits, training: pd.DataFrame, limits: tuple[float, float]
) -> None:
    labels = Labels.of(chapter.book_data)
    chapter.figure(
        plots.surfaces(fits, training, limits, labels),
        "surfaces",
        "The fitted surface C(T, B). Dots are the fitted years; far from them the surface is the"
        " formula's guess.",
        "For each age, filled contours of consumption over prey biomass and temperature.",
    )


def slider(
    chapter: Chapter, fits: Fits, constant: Fits, table: pd.DataFrame, limits: tuple[float, float]
) -> None:
    labels = Labels.of(chapter.book_data)
    ages = list(fits)
    chapter.slider(
        plots.temperature_slider(fits[ages[0]], constant[ages[0]], table, limits, labels),
        "temperature",
        f"A slice through the surface of age {ages[0]}. Move the slider to warm the sea.",
    )


def earned(
    chapter: Chapter,
    fits: Fits,
    constant: Fits,
    wider: Fits,
    by_age: Any,
    later: pd.DataFrame,
    shuffled: Any,
    without: Any,
) -> Any:
    ages = list(fits)
    evidence = pd.DataFrame(
        {
            "age": age,
            "aic_gain": constant[age].aic - fits[age].aic,
            "shuffle_p": shuffled[age][0],
            "failed_refits": shuffled[age][1] + int(without[age].isna().sum()),
            "least_gain": without[age].min(),
            "key_year": without[age].fillna(np.inf).idxmin(),
            "wider_gain": constant[age].aic - wider[age].aic,
            "error_mean": response.naive_log_error(rows, later[later["age"] == age]),
            "error_without": response.log_error(constant[age], later[later["age"] == age]),
            "error_with": response.log_error(fits[age], later[later["age"] == age]),
        }
        for age, rows in by_age.items()
    )
    chapter.table(
        evidence,
        "evidence",
        "The case for temperature. The errors are root mean squares on the log scale, in the later"
        " years.",
        key="age{age}",
        headers={
            "aic_gain": "gain in AIC",
            "shuffle_p": "p, shuffled",
            "least_gain": "least gain without one year",
            "key_year": "that year",
            "wider_gain": "gain with wider limits",
            "error_mean": "error, past mean",
            "error_without": "error, type II",
            "error_with": "error with T",
        },
        digits=2,
    )
    helped = evidence[evidence["aic_gain"] > 2]
    fragile = helped[~(helped["least_gain"] > 2)]
    chapter.record("temperature_helps_every_age", len(helped) == len(ages))
    verdict = at_ages(
        helped["age"],
        ages,
        "By AIC, temperature earns its place at {}.",
        "By AIC, temperature does not earn its place.",
    )
    verdict += at_ages(
        evidence.query("shuffle_p < 0.05")["age"],
        ages,
        " The true temperatures beat shuffled ones (p < 0.05) at {}.",
        " Shuffled temperatures often fit as well.",
    )
    verdict += at_ages(
        fragile["age"],
        ages,
        f" The gain at {{}} falls below 2 if one year ({listing(sorted(set(fragile['key_year'])))}) is"
        " left out.",
        " No single year accounts for the gain." if len(helped) else "",
    )
    verdict += at_ages(
        helped.query("wider_gain <= 2")["age"],
        ages,
        " With the limits half a degree further out, it falls below 2 at {}.",
        "",
    )
    if len(later):
        verdict += at_ages(
            evidence.query("error_with < error_without - 1e-4")["age"],
            ages,
            " In later years the model predicts better than type II at {}.",
            " In later years the model predicts no better than type II.",
        )
        verdict += at_ages(
            evidence.query("error_with > error_mean")["age"],
            ages,
            " It predicts worse than the past mean at {}.",
            "",
        )
    chapter.say(verdict)
    return verdict


def envelopes(chapter: Chapter, bands: pd.DataFrame) -> None:
    labels = Labels.of(chapter.book_data)
    until = int(chapter.value("train_until"))
    chapter.export(bands, "predictions")
    chapter.figure(
        response_plots.envelopes(bands, until, labels),
        "envelopes",
        f"With the measured temperatures, the envelopes hold {_covered(chapter, bands, 'coverage')}.",
        "For each age, observed consumption by year with the prediction and its Monte Carlo envelope.",
    )


def stochastic(chapter: Chapter, refits: Any, draws: int) -> Any:
    labels = Labels.of(chapter.book_data)
    until = int(chapter.value("train_until"))
    ages = list(refits)
    narrow = pd.concat(refit.envelope for refit in refits.values())
    wide = pd.concat(refit.with_scatter for refit in refits.values())
    chapter.export(narrow, "stochastic-temperature")
    chapter.figure(
        response_plots.envelopes(narrow, until, labels, wide),
        "stochastic-temperature",
        "With temperatures drawn at random, the spread of the refits' predictions holds"
        f" {_covered(chapter, narrow, 'stochastic.coverage')}. With each refit's own scatter added, it holds"
        f" {_covered(chapter, wide, 'stochastic.scatter_coverage')}.",
        "For each age, observed consumption by year with the stochastic-temperature envelopes.",
    )
    failed = sum(refit.estimates.failed for refit in refits.values())
    counts = (
        f"Of {chapter.record('stochastic.refits', draws * len(ages))} refits,"
        f" {chapter.record('stochastic.failed', failed)} failed to converge, and"
        f" {chapter.record('stochastic.on_bound', sum(refit.epsilon_on_bound for refit in refits.values()))}"
        " ended with ε on a bound."
    )
    (chapter.warn if failed else chapter.say)(counts)
    return narrow


def paper(
    chapter: Chapter,
    fits: Fits,
    spans: Any,
    training: pd.DataFrame,
    bands: pd.DataFrame,
    narrow: Any,
    domes: Any,
) -> None:
    until = int(chapter.value("train_until"))
    ages = list(fits)
    if chapter.real_data:
        published = pd.DataFrame(
            {
                "age": [3, 4, 5, 6],
                "attack": [0.00934, 0.00334, 0.00284, 0.00386],
                "handling": [6.47, 2.85, 1.70, 1.61],
                "epsilon": [1.0, 1.0, 1.0, 0.999],
                "sigma": [0.281, 0.302, 0.224, 0.396],
            }
        )
        chapter.table(
            published,
            "published",
            "Table 1 of Jokar et al.",
            key="published.age{age}",
            headers={"attack": "attack scale", "epsilon": "ε", "sigma": "σ"},
        )
        agreeing = [
            row.age
            for row in published.itertuples()
            if spans[row.age, "handling"].low <= row.handling <= spans[row.age, "handling"].high
        ]
        scatter = np.median([fits[row.age].sigma / row.sigma for row in published.itertuples()])
        usual_prey = training["prey_biomass"].median()
        swing = {
            age: np.ptp(np.log(fit.response.consumption(usual_prey, training["temperature"])))
            for age, fit in fits.items()
        }
        sensitive = swing[5] + swing[6] > swing[3] + swing[4]
        chapter.record("older_cod_more_sensitive", sensitive)
        coldest_year = training.loc[training["temperature"].idxmin(), "year"]
        chapter.record("epsilon_above_zero", all(spans[age, "epsilon"].low > 0 for age in ages))
        chapter.record("envelopes_hold_most", response.coverage(bands[bands["year"] > until]) > 0.8)
        widths = [np.median(each["high"] / each["low"]) for each in (narrow, bands)]
        chapter.record("stochastic.broader", widths[0] > widths[1])
        scarce = bands[
            (bands["age"] < 5) & (bands["prey_biomass"] <= bands["prey_biomass"].quantile(1 / 3))
        ]
        bias = np.exp(np.log(scarce["consumption"] / scarce["predicted"]).mean())
        chapter.record("young_underestimated_when_scarce", bias > 1)
        chapter.record(
            "ceiling_rises_with_age",
            np.all(np.diff([fit.response.handling for fit in fits.values()]) < 0),
        )
        chapter.say(
            at_ages(
                agreeing,
                ages,
                "The paper's handling time lies inside our interval at {}.",
                "The paper's handling times lie outside our intervals.",
            )
            + f" Our scatter σ is typically {chapter.record('sigma_over_published', scatter, 2)} times"
            " the paper's.",
            "The paper finds that random temperatures broaden the envelope; here the inner band is"
            f" {'broader' if widths[0] > widths[1] else 'narrower'} than the Monte Carlo one. It also"
            " finds ages 3 and 4 underestimated when capelin collapse. In the scarcest third of our"
            f" years they ate {chapter.record('young_when_scarce', bias, 3)} times the prediction.",
            "The paper finds that the consumption of older cod varies more with temperature. At the "
            f"median prey biomass our surfaces {'agree' if sensitive else 'do not agree'}. It also sees "
            "a strong influence of temperature throughout. Our case for that is in the section above, "
            f"where it matters that {chapter.record('coldest_year', coldest_year)} is the coldest year."
            + at_ages(
                domes, ages, " Our estimate is a dome at {}.", " None of our estimates is a dome."
            ),
            "The paper's ε is on or next to its bound at every age, with z-values up to"
            f" {chapter.record('published.largest_z', 73598)}. Those are an artefact of the bound and"
            " no measure of precision; a profile would be the better report.",
        )


def answer(chapter: Chapter, verdict: Any, shape_known: Any) -> None:
    chapter.conclude(verdict, shape_known)
