"""What ``bifrost-consumption`` records, and how it words it."""

import numpy as np
import pandas as pd

from helpers import words
from helpers.chapters.bifrost_consumption import figures
from helpers.inference import profile
from helpers.inference.likelihood import Fit
from helpers.inference.resampling import Resamples
from helpers.models import bifrost
from helpers.publishing.chapter import Chapter


def reading(fit: bifrost.BifrostFit, value: float, name: str) -> float:
    """An estimate that has run off to a bound means zero or infinity."""
    bounds = {each.name: each for each in fit.likelihood.parameters}[name]
    return 0.0 if value < 1e3 * bounds.lower else np.inf if value > bounds.upper / 1e3 else value


def stock(
    chapter: Chapter, winters: bifrost.Winters, settings: bifrost.Settings, excess: np.ndarray
) -> str:
    count, exceeding = (
        chapter.record("years", len(winters.years)),
        chapter.record("years_exceeding", len(excess)),
    )
    chapter.record("always_below_biomass", not len(excess))
    impossible = f"In none of the {count} years do the stomachs imply more eaten than there was."
    if len(excess):
        impossible = (
            f"In {exceeding} of {count} years the stomachs imply more eaten than the whole maturing "
            f"stock of 1 January: {words.years(excess)}."
        )
    chapter.figure(
        figures.stock_and_consumption(winters, settings),
        "stock-and-consumption",
        impossible,
        "The prey's biomass on 1 January and the empirical consumption, by year on a logarithmic axis.",
    )
    return impossible


def predators(
    chapter: Chapter,
    winters: bifrost.Winters,
    settings: bifrost.Settings,
    ability: np.ndarray,
    shape: float,
    rate: float,
) -> None:
    peak = winters.ages[bifrost.suitability(winters.ages, shape, rate).argmax()]
    chapter.figure(
        figures.predators(winters, settings),
        "predators",
        f"Suitability is highest at age {chapter.record('best_suited_age', peak)}. The stock's ability"
        f" in January runs from {chapter.record('ability.lowest', ability[:, 0].min(), 2)} to"
        f" {chapter.record('ability.highest', ability[:, 0].max(), 2)}.",
        "Bars of suitability by age, beside a line of predation ability by year.",
    )


def fitted(
    chapter: Chapter, fit: bifrost.BifrostFit, fits: dict[str, bifrost.BifrostFit]
) -> tuple[str, bool]:
    if "log scale" not in fits:
        chapter.warn("A year has no consumption, so there is no fit on the log scale.")
    years = fit.years()
    chapter.export(years, "years")
    squares = (years["empirical_kt"] - years["modelled_kt"]) ** 2
    explained = chapter.record("explained", fit.explained, percent=True)
    estimate = (
        f"The fit gives C_max = {chapter.record('c_max', fit.c_max)} and C½ ="
        f" {chapter.record('c_half', fit.c_half)} thousand tonnes"
    )
    if np.isnan(fit.explained):
        estimate += ". Consumption is the same in every year, so there is no variance to explain."
    elif fit.explained < 0:
        estimate += ", and follows the years worse than their mean does."
    else:
        estimate += f", and explains {explained} of the variance between years."
    chapter.record("sse", fit.sse)
    exact = fit.sse < 1e-12 * (years["empirical_kt"] ** 2).sum()
    worst = "It matches every year exactly."
    if not exact:
        worst = (
            f"The year {chapter.record('worst_year', years['year'][squares.idxmax()])} alone makes up"
            f" {chapter.record('worst_share', squares.max() / fit.sse, percent=True)} of the SSE, which"
            f" is {chapter['sse']}."
        )
    chapter.figure(
        figures.fitted(fits),
        "fit",
        f"{estimate} {worst}",
        "Empirical consumption by year as dots, with the modelled consumption as lines.",
    )
    for label, each in fits.items():
        chapter.check(label.capitalize(), each.check)
    return estimate, exact


def mortality(chapter: Chapter, fit: bifrost.BifrostFit) -> None:
    months = fit.months()
    chapter.export(months, "months")
    emptied = months.loc[np.isinf(months["mortality"]), "year"]
    typical = chapter.record("mortality.median", months["mortality"].median(), 2)
    chapter.figure(
        figures.mortality(months),
        "mortality",
        f"The median mortality from predation is {typical} a month. "
        + (
            f"In {words.years(emptied)} the model eats the whole stock, and M is infinite."
            if len(emptied)
            else "The model never eats the whole stock."
        ),
        "The prey's modelled mortality in January, February and March of each year.",
    )


def intervals(
    chapter: Chapter,
    fit: bifrost.BifrostFit,
    fits: dict[str, bifrost.BifrostFit],
    spans: dict[tuple[str, str], profile.Interval],
    resampled: Resamples,
    bootstrap: int,
) -> str:
    rows = [
        (label.replace(" ", "_"), name, getattr(fits[label], name), span.low, span.high, span.note)
        for (label, name), span in spans.items()
    ]
    for name, ends in zip(
        ("c_max", "c_half"), resampled.quantiles(0.025, 0.975).T[:2], strict=True
    ):
        rows.append(
            ("bootstrap", name, getattr(fit, name), *(reading(fit, end, name) for end in ends), "")
        )
    intervals = pd.DataFrame(
        rows, columns=["method", "parameter", "estimate", "low", "high", "note"]
    )
    chapter.table(
        intervals.assign(fit=intervals["method"].str.replace("_", " "))
        .set_index("fit")
        .reset_index(),
        "intervals",
        "95 % intervals: profiles of the fits, and the bootstrap of the least-squares fit.",
        key="{method}.{parameter}",
        hide=["method"],
        digits=2,
    )
    good = resampled.values[~np.isnan(resampled.values[:, 0])]
    chapter.figure(
        figures.resampled_curves(fit, good),
        "resampled",
        f"Of {bootstrap} refits to resampled years,"
        f" {chapter.record('bootstrap.failed', resampled.failed)} failed. In"
        f" {chapter.record('bootstrap.loose', int(good[:, 2].sum()))} a parameter was on a bound or not"
        " identified; those are in the band. The dots are placed at the January biomass, which the cod"
        " then graze down.",
        "Consumption per unit of predation ability against prey biomass, with the fitted curve and its"
        " bootstrap band.",
    )
    if resampled.failed:
        chapter.warn(
            f"{resampled.failed} of the {bootstrap} bootstrap refits failed. The intervals come from"
            " the others."
        )
    half = spans["least squares", "c_half"]
    precision = (
        f"The 95 % profile interval of C½ is {chapter['least_squares.c_half.low']} to"
        f" {chapter['least_squares.c_half.high']}"
    )
    precision += f": {half.note}." if half.note else "."
    return precision


def left_out(chapter: Chapter, fit: bifrost.BifrostFit, refits: pd.DataFrame) -> str:
    chapter.export(refits, "leave-one-out")
    strongest = refits.loc[np.log(refits["c_max"] / fit.c_max).abs().idxmax()]
    influence = (
        f"Leaving out {chapter.record('influential.year', strongest['year'])} moves C_max the most, to"
        f" {chapter.record('influential.c_max', strongest['c_max'])}, with C½ at"
        f" {chapter.record('influential.c_half', reading(fit, strongest['c_half'], 'c_half'))}."
    )
    chapter.figure(
        figures.left_out(fit, refits),
        "leave-one-out",
        f"{influence} Of the refits, {chapter.record('left_out.failed', refits['c_max'].isna().sum())}"
        " failed, and"
        f" {chapter.record('left_out.loose', (refits['c_max'].notna() & refits['problem'].ne('')).sum())}"
        " had a parameter on a bound or not identified.",
        "The two estimates, refitted without each year, around their values with all years.",
    )
    observed = refits["empirical_kt"]
    others = (observed.sum() - observed) / (len(observed) - 1)
    error, naive = (
        np.sqrt(np.mean((observed - guess) ** 2)) for guess in (refits["predicted_kt"], others)
    )
    skill = (
        "For a year that it has not seen, the model is typically wrong by"
        f" {chapter.record('left_out.error', error, 2)} thousand tonnes. The mean of the other years is"
        f" wrong by {chapter.record('left_out.naive_error', naive, 2)}."
    )
    chapter.say(skill)
    return influence


def choices(
    chapter: Chapter,
    fit: bifrost.BifrostFit,
    variants: dict[str, bifrost.BifrostFit],
    shape: float,
    rate: float,
    exact: bool,
) -> None:
    chapter.table(
        pd.DataFrame(
            {
                "choice": name,
                "change": name.replace("_", " "),
                "c_max": (
                    reading(fit, each.c_max, "c_max")
                    if each.settings.rate == rate and each.settings.shape == shape
                    else each.c_max
                ),
                "c_half": reading(fit, each.c_half, "c_half"),
                "mean_eaten_kt": each.years()["modelled_kt"].mean(),
                "explained": each.explained,
                "check": "; ".join(each.check.problems) or "no problem found",
            }
            for name, each in variants.items()
        ),
        "choices",
        "The fit under other choices. A negative share explained is a fit that is worse than the mean.",
        key="choices.{choice}",
        hide=["choice"],
        headers={"c_max": "C_max", "c_half": "C½", "mean_eaten_kt": "mean eaten (kt)"},
        digits=2,
        percent=["explained"],
    )
    free = variants["estimated_suitability"]
    chapter.say(
        "Estimated, the suitability has α ="
        f" {chapter.record('estimated.shape', free.settings.shape, 2)} and λ ="
        f" {chapter.record('estimated.rate', free.settings.rate, 2)}, and the SSE falls by"
        f" {chapter.record('estimated.sse_drop', 0.0 if exact else 1 - free.sse / fit.sse, percent=True)}."
    )
    chapter.check("With α and λ estimated", free.check)


def package_variant(chapter: Chapter, package: Fit) -> None:
    if chapter.real_data:
        ours = {**package.estimates, "sigma": package.sigma, "nll": package.nll}
        theirs = {"c_max": 0.00179389, "c_half": 67.3526, "sigma": 0.140482, "nll": -14.680833}
        side = pd.DataFrame(
            {"quantity": list(ours), "this_book": ours.values(), "r_package": theirs.values()}
        )
        chapter.table(
            side,
            "package",
            "The package's variant, in its own units.",
            headers={"r_package": "R package"},
            digits=4,
        )
        for name, value in ours.items():
            chapter.record(f"package.{name}", value)
        same = np.allclose(side["this_book"], side["r_package"], rtol=1e-4, atol=0)
        chapter.check("The package's variant", package.check)
        chapter.say(
            ("All four figures agree to four digits." if same else "The figures do not agree.")
            + " The units and the capelin differ from those above, so the two pairs of estimates cannot"
            " stand in for each other."
        )


def conclude(
    chapter: Chapter, estimate: str, precision: str, influence: str, impossible: str
) -> None:
    chapter.conclude(f"{estimate} {precision} {influence}", impossible)
