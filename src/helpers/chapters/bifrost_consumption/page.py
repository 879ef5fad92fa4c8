"""What ``bifrost-consumption`` records, and how it words it."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from helpers import words
from helpers.chapters.bifrost_consumption import figures
from helpers.chapters.bifrost_consumption.figures import SYMBOLS
from helpers.inference.likelihood import Fit
from helpers.inference.resampling import Resamples
from helpers.models.bifrost import BifrostFit, Settings, Winters
from helpers.publishing.chapter import Chapter

PACKAGE = {"c_max": 0.00179389, "c_half": 67.3526, "sigma": 0.140482, "nll": -14.680833}


def meals(chapter: Chapter, cod: pd.DataFrame, overfed: pd.DataFrame, youngest: int) -> None:
    """The meals in the table, against what a cod can digest."""
    chapter.record("youngest_age", max(youngest, cod["age"].min()))
    chapter.record("impossible.cells", len(overfed))
    chapter.record("impossible.fitted", (overfed["age"] >= youngest).sum())
    worst = overfed.nlargest(1, "body_weights").reset_index(drop=True).reindex([0]).loc[0]
    chapter.record("impossible.worst.weight_g", 1000 * worst["weight_kg"])
    chapter.record("impossible.worst.eaten_g", 1000 * worst["consumption_kg"])
    caption = "No cod in the table eats more than it could digest."
    if len(overfed):
        caption = (
            f"Meals above the line are impossible, and the table has {len(overfed)}. The worst is "
            f"in {worst['year']:.0f}, when a cod of {chapter['impossible.worst.weight_g']} g eats "
            f"{chapter['impossible.worst.eaten_g']} g of capelin."
        )
    chapter.note("Meals", meal_check(overfed[overfed["age"] >= youngest]))
    alt = "A winter's meals against the cod's weight, with a line at the most that it can digest."
    chapter.figure(figures.meals(cod, youngest), "meals", caption, alt)


def meal_check(overfed: pd.DataFrame) -> str:
    """The impossible meals at the fitted ages, as a row of the checks."""
    if overfed.empty:
        return ""
    return (
        f"the fitted ages include {words.count(len(overfed), 'meal')} that no cod could digest, at "
        f"{words.named_ages(sorted(set(overfed['age'])), [])} in {words.years(set(overfed['year']))}"
        "; youngest_age leaves out the younger cod"
    )


def stock(chapter: Chapter, winters: Winters, settings: Settings) -> None:
    """What was eaten, against what there was."""
    excess = winters.overeaten(settings)
    chapter.record("years", len(winters.years))
    chapter.record("years_exceeding", len(excess))
    chapter.record("always_below_biomass", not len(excess))
    chapter.record("mean_eaten_kt", winters.empirical_kt(settings).mean(), 2)
    chapter.figure(
        figures.stock_and_consumption(winters, settings),
        "stock-and-consumption",
        "What is eaten exceeds the whole maturing stock of 1 January in "
        f"{words.years(excess) or 'no year'}.",
        "The capelin's biomass on 1 January and the empirical consumption, by year on a log axis.",
    )


def predators(chapter: Chapter, winters: Winters, settings: Settings) -> None:
    """Suitability and predation ability."""
    january = winters.ability(settings)[:, 0]
    chapter.record("best_suited_age", winters.ages[winters.suited(settings).mean(axis=0).argmax()])
    chapter.record("ability.lowest", january.min(), 2)
    chapter.record("ability.highest", january.max(), 2)
    source = "" if winters.given_suitability is None else ", which the cod table gives,"
    chapter.figure(
        figures.predators(winters, settings),
        "predators",
        f"Suitability{source} is highest at age {chapter['best_suited_age']}. The stock's ability "
        f"in January runs from {chapter['ability.lowest']} to {chapter['ability.highest']}.",
        "Bars of suitability by age, beside a line of predation ability by year.",
    )


def fits(chapter: Chapter, fitted: Mapping[str, BifrostFit]) -> None:
    """The fit by year, and the mortality that it implies."""
    fit = fitted["least_squares"]
    months, (year, share) = fit.months(), fit.worst_year
    emptied = months.loc[np.isinf(months["mortality"]), "year"]
    for name in ("c_max", "c_half", "sse"):
        chapter.record(name, getattr(fit, name))
    chapter.record("explained", fit.explained, percent=True)
    chapter.record("worst_year", year)
    chapter.record("worst_share", share, percent=True)
    chapter.record("mortality.median", months["mortality"].median(), 2)
    chapter.record("years_emptied", len(emptied))
    chapter.export(fit.years(), "years")
    chapter.export(months, "months")
    labelled = {name.replace("_", " "): each for name, each in fitted.items()}
    for label, each in labelled.items():
        chapter.note(label.capitalize(), each.check, names=SYMBOLS)
    if "log_scale" not in fitted:
        chapter.note("Log scale", "a year has no consumption, so there is no such fit")
    explained = chapter["explained"] if fit.explained > 0 else "none"
    chapter.figure(
        figures.fitted(labelled),
        "fit",
        f"Least squares explains {explained} of the variance between years."
        + f" The year {year} alone makes up {chapter['worst_share']} of the SSE." * (share > 0),
        "Empirical consumption by year as dots, with the modelled consumption as lines.",
    )
    chapter.figure(
        figures.mortality(months),
        "mortality",
        f"The median mortality from predation is {chapter['mortality.median']} a month. The model "
        f"eats the whole stock, and leaves none to spawn, in {words.years(emptied) or 'no year'}.",
        "The capelin's modelled mortality in January, February and March of each year.",
    )


def ages(chapter: Chapter, fit: BifrostFit, every_age: BifrostFit | None) -> None:
    """The fit beside one to every age in the table."""
    if every_age is None or len(every_age.winters.ages) == len(fit.winters.ages):
        chapter.say("No younger cod can be added to this fit, so there is nothing to compare.")
        return
    both = {"fitted_ages": fit, "all_ages": every_age}
    eaten = [each.years().set_index("year")["empirical_kt"] for each in both.values()]
    year = (eaten[1] - eaten[0]).idxmax()
    chapter.record("all_ages.young_share", 1 - eaten[0][year] / eaten[1][year], percent=True)
    rows = [
        {
            "fit": name,
            "ages": f"{each.winters.ages.min()} and over",
            "c_max": each.reading("c_max", each.c_max),
            "c_half": each.reading("c_half", each.c_half),
            "explained": each.explained,
            "years_exceeding": len(each.winters.overeaten(each.settings)),
        }
        for name, each in both.items()
    ]
    chapter.note("With every age", every_age.check, names=SYMBOLS)
    chapter.table(
        pd.DataFrame(rows),
        "ages",
        f"The fit without and with the youngest cod. They add most in {year}, when they make up "
        f"{chapter['all_ages.young_share']} of all that is eaten.",
        key="{fit}",
        hide=["fit"],
        headers=SYMBOLS | {"years_exceeding": "years with too much eaten"},
        percent=["explained"],
    )


def intervals(
    chapter: Chapter, fit: BifrostFit, profiles: Mapping[str, pd.DataFrame], resampled: Resamples
) -> None:
    """Profile and bootstrap intervals, and the band of the refitted curves."""
    ends = resampled.quantiles(0.025, 0.975).T
    boot = [
        (name, getattr(fit, name), *(fit.reading(name, end) for end in pair), "")
        for name, pair in zip(("c_max", "c_half"), ends, strict=False)
    ]
    parts = {**profiles, "bootstrap": pd.DataFrame(boot, columns=profiles["least_squares"].columns)}
    table = pd.concat(parts, names=["method"]).reset_index(level=0)
    table.insert(0, "fit", table["method"].str.replace("_", " "))
    table.insert(3, "symbol", table["parameter"].map(SYMBOLS))
    good = resampled.values[~np.isnan(resampled.values[:, 0])]
    chapter.record("bootstrap.failed", resampled.failed)
    chapter.record("bootstrap.loose", int(good[:, 2].sum()))
    chapter.table(
        table,
        "intervals",
        "95 % intervals: profiles of the fits, and the bootstrap of the least-squares fit. "
        "C½ is in thousand tonnes. An end at 0 or ∞ is open: the data set no limit there.",
        key="{method}.{parameter}",
        hide=["method", "parameter", "note"],
        headers={"symbol": "parameter"},
        digits=2,
    )
    for row in table[table["note"] != ""].itertuples():
        chapter.note(f"Interval of {row.symbol}, {row.fit}", row.note)
    chapter.note("Resampled years", refit_check(chapter, "bootstrap", len(resampled.values)))
    chapter.figure(
        figures.resampled_curves(fit, good),
        "resampled",
        "The fitted response, and how far the refits move it. Each winter is placed at its January "
        "biomass, which the cod then graze down.",
        "Consumption per unit of ability against prey biomass, with the fitted curve and its band.",
    )


def refit_check(chapter: Chapter, key: str, count: int) -> str:
    """The recorded numbers of failed and loose refits, as a row of the checks."""
    found = {
        "failed": "failed",
        "loose": "had a parameter on a bound or not identified (such a refit is kept)",
    }
    return "; ".join(
        f"{chapter[f'{key}.{name}']} of {count} refits {text}"
        for name, text in found.items()
        if chapter.value(f"{key}.{name}")
    )


def left_out(
    chapter: Chapter,
    fit: BifrostFit,
    refits: pd.DataFrame,
    strongest: pd.Series,
    errors: Mapping[str, float],
) -> None:
    """The estimates without each year, and how well those years are predicted."""
    chapter.export(refits, "leave-one-out")
    chapter.record("influential.year", strongest["year"])
    chapter.record("influential.c_max", strongest["c_max"], 2)
    chapter.record("influential.c_half", fit.reading("c_half", strongest["c_half"]), 2)
    chapter.record("left_out.failed", refits["c_max"].isna().sum())
    chapter.record("left_out.loose", (refits["c_max"].notna() & refits["problem"].ne("")).sum())
    for name, value in errors.items():
        chapter.record(f"left_out.{name}", value, 2)
    chapter.note("One year left out", refit_check(chapter, "left_out", len(refits)))
    chapter.figure(
        figures.left_out(fit, refits),
        "leave-one-out",
        f"Leaving out {chapter['influential.year']} moves Cₘₐₓ the most, to "
        f"{chapter['influential.c_max']}, with C½ at {chapter['influential.c_half']}.",
        "The two estimates, refitted without each year, around their values with all years.",
    )
    text = (
        f"The root mean squared error of those predictions is {chapter['left_out.error']} thousand "
        f"tonnes. Simply taking the mean of the other years gives {chapter['left_out.naive_error']}."
    )
    if math.isfinite(errors["naive_factor"]):
        text += (
            f" As a ratio, the model is off by a factor of {chapter['left_out.factor']}, and the "
            f"other years' geometric mean by {chapter['left_out.naive_factor']}."
        )
    chapter.say(text)


def choices(chapter: Chapter, fit: BifrostFit, variants: Mapping[str, BifrostFit]) -> None:
    """The fit under other choices."""
    free, rows = variants["estimated_suitability"], []
    other = "type III" if fit.settings.exponent == 1 else "type II"
    for name, each in {"as_above": fit, **variants}.items():
        label = other if name == "other_response" else name.replace("_", " ")
        rows.append(
            {
                "choice": name,
                "change": label,
                "c_max": each.c_max if each is free else each.reading("c_max", each.c_max),
                "c_half": each.reading("c_half", each.c_half),
                "mean_eaten_kt": each.years()["modelled_kt"].mean(),
                "explained": each.explained,
                "check": each.check.verdict,
            }
        )
        if each is not fit:
            chapter.note(label[0].upper() + label[1:], each.check, names=SYMBOLS)
    chapter.record("estimated.shape", free.settings.shape, 2)
    chapter.record("estimated.rate", free.settings.rate, 2)
    exact = math.isnan(fit.worst_year[1])
    chapter.record("estimated.sse_drop", 0.0 if exact else 1 - free.sse / fit.sse, percent=True)
    limit = " That is where the search stops, and no true estimate." * any(
        name in free.check.on_bound for name in ("shape", "rate")
    )
    chapter.table(
        pd.DataFrame(rows),
        "choices",
        f"The fit under other choices. The last row has a shape of "
        f"{chapter['estimated.shape']} and a rate of {chapter['estimated.rate']}.{limit}",
        key="choices.{choice}",
        hide=["choice", "check"],
        headers=SYMBOLS | {"mean_eaten_kt": "mean eaten (kt)"},
        digits=2,
        percent=["explained"],
    )


def package(chapter: Chapter, fit: Fit) -> None:
    """The R package's variant, beside what its own code gives."""
    ours = {**fit.estimates, "sigma": fit.sigma, "nll": fit.nll}
    for name, value in ours.items():
        chapter.record(f"package.{name}", value)
    side = pd.DataFrame({"this_book": ours, "r_package": PACKAGE}).reset_index(names="quantity")
    side.insert(1, "symbol", side["quantity"].map(SYMBOLS))
    chapter.note("The package's variant", fit.check, names=SYMBOLS)
    chapter.table(
        side,
        "package",
        "The package's variant. Its units and its capelin differ from those above, so the two "
        "pairs of estimates cannot stand in for each other.",
        hide=["quantity"],
        headers={"symbol": "quantity", "r_package": "R package"},
        digits=4,
    )


def answer(chapter: Chapter) -> None:
    """The chapter's finding."""
    better = chapter.value("left_out.better")
    close = chapter.value("left_out.error") < chapter.value("mean_eaten_kt") / 5
    lead = "help to forecast" if better or close else "are a poor guide to"
    skill = "a clear gain" if better else "no clear gain"
    text = (
        f"Past winters {lead} what cod will eat. By their stomachs, immature cod take about "
        f"{chapter['mean_eaten_kt']} thousand tonnes of capelin in an average winter. The Bifrost "
        f"model misses an unseen winter by about {chapter['left_out.error']}, and always guessing the "
        f"average misses by {chapter['left_out.naive_error']}: {skill}."
    )
    if chapter.value("impossible.cells") > chapter.value("impossible.fitted"):
        text += (
            f" Cod under age {chapter['youngest_age']} are left out, as some of their recorded "
            "meals are impossible."
        )
    caveat = (
        f"In {chapter['years_exceeding']} of {chapter['years']} winters the stomachs imply more "
        "eaten than the maturing stock of 1 January. Immature fish were eaten too, or else the "
        "survey, the stomachs or the autumn mortality is off."
    )
    chapter.conclude(text, caveat=caveat if chapter.value("years_exceeding") else "")
