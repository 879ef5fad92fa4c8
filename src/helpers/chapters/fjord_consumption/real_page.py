"""The sections of ``fjord-consumption`` on the real fjords: the coastal survey, and the paper."""

from collections.abc import Sequence

import pandas as pd

from helpers.chapters.fjord_consumption import figures
from helpers.chapters.fjord_diet import fits
from helpers.models.fjords import Survey
from helpers.models.fjords.consumption import KM_PER_NMI, QUANTITIES, error_factor
from helpers.models.fjords.stations import AreaRatios
from helpers.publishing.chapter import Chapter
from helpers.words import listing

PERIOD = "2018-2019"
FISHED = "Kvænangen"


def coastal(chapter: Chapter, survey: Survey, real: pd.DataFrame) -> None:
    hauls = survey.hauls_of("predator").query(f"period == {PERIOD!r}")
    simulated = hauls.assign(kg_km2=1000 * hauls.predator_density / hauls.cod_width_m / KM_PER_NMI)
    means = [rows.groupby("area")[["depth_m", "kg_km2"]].mean() for rows in (real, simulated)]
    table = real.groupby("area").place.agg(hauls="size", places="nunique")
    table = table.join(means[0].join(means[1].add_prefix("simulated_")).iloc[:, [0, 2, 1, 3]])
    times = table.simulated_kg_km2 / table.kg_km2
    least = chapter.record("coastal.simulated_over_real.least", times.min(), 2)
    most = chapter.record("coastal.simulated_over_real.most", times.max(), 2)
    caption = (
        f"Real hauls of the coastal survey, over the simulated ones. The simulation has {least} to "
        f"{most} times as much cod. The real hauls stand in columns, as they return to fixed places."
    )
    alt = "Density of cod against depth in three fjords, for real and for simulated hauls."
    chapter.figure(figures.real_and_simulated(real, simulated), "coastal", caption, alt, uses=[])
    caption = "Mean depth and density of cod in the real hauls, and in the simulated ones."
    headers = {"depth_m": "depth (m)", "kg_km2": "cod (kg/km²)"}
    headers |= {"simulated_depth_m": "simulated (m)", "simulated_kg_km2": "simulated (kg/km²)"}
    chapter.table(table.reset_index(), "coastal", caption, headers=headers, uses=[])


def porsanger(chapter: Chapter, ratios: AreaRatios) -> None:
    chapter.note("Coastal survey", ratios.check, names=fits.NAMES)
    table = ratios.parameter_table().drop(columns="note")
    chapter.table(
        table, "porsanger", key="coastal.porsanger_over.{parameter}", digits=2, show=False
    )
    clauses = []
    for area in table.parameter:
        ratio, low, high = (
            chapter[f"coastal.porsanger_over.{area}.{n}"] for n in table.columns[1:]
        )
        clauses.append(f"{ratio} times ({low} to {high}) as dense as in {area}")
    verdict = (
        "supports the paper"
        if (table.high < 1).all()
        else "ranks the fjords otherwise than the paper does"
        if (table.low > 1).any()
        else "has too few places to test the paper's ranking"
    )
    chapter.say(f"In Porsanger, cod are {listing(clauses)}. So this survey {verdict}.")


def published(chapter: Chapter, paper: pd.DataFrame) -> None:
    headers = dict(zip(QUANTITIES, ["tonnes", "÷ shrimp biomass", "÷ cod biomass"], strict=True))
    caption = "The paper's medians of shrimp eaten by cod in 90 days, in 2018–2019."
    table = paper.reset_index(names="area")
    chapter.table(table, "published", caption, key="published.{area}", headers=headers, uses=[])


def stakes(chapter: Chapter, shrimp_t: float, cod_t: float, landings_t: Sequence[float]) -> None:
    shrimp = chapter.record("published.Porsanger.prey_tonnes", shrimp_t, 2)
    cod = chapter.record("published.Porsanger.predator_tonnes", cod_t, 2)
    low = chapter.record("landings.share.low", landings_t[0] / shrimp_t, percent=True)
    high = chapter.record("landings.share.high", landings_t[1] / shrimp_t, percent=True)
    text = (
        f"The paper's figures put about {shrimp} t of shrimp and {cod} t of cod in Porsanger. A "
        f"fishery like Kvænangen's would take {low} to {high} of that shrimp in a year, or less if "
        "the survey's trawl missed some."
    )
    if chapter.real_data:
        tonnes = chapter.value("coastal.Porsanger.kg_km2") * chapter.value(
            f"Porsanger.{PERIOD}.km2"
        )
        found = chapter.record("coastal.Porsanger.tonnes", tonnes / 1000, 2)
        text += (
            f" For an independent figure, the coastal survey's mean density, over "
            f"our outer Porsanger, gives {found} t of cod."
        )
    chapter.say(text)


def contrast(chapter: Chapter, survey: Survey, ratios: pd.DataFrame, paper: pd.DataFrame) -> str:
    """Returns the sentence that closes the chapter's answer."""
    if not fits.truth_of(chapter, survey):  # the paper's figures are for cod and shrimp
        return ""
    stated = (paper.per_prey_biomass / paper.per_prey_biomass[FISHED]).drop(FISHED)
    table = ratios.drop(columns="period").assign(paper=ratios.area.map(stated))
    factor = error_factor(ratios)
    chapter.record("contrast.error_factor", factor, 2)
    chapter.record("contrast.resolves_paper", resolves := stated.min() > factor)
    chapter.record(
        "contrast.without_fishing", by_nature := ((table.q025 > 1) | (table.q975 < 1)).any()
    )
    caption = f"Predation per tonne of shrimp as a multiple of that in {FISHED}, with the paper's."
    headers = {"median": "simulated", "q025": "2.5 %", "q975": "97.5 %"}
    chapter.table(table, "contrast", caption, key="contrast.{area}", headers=headers, digits=2)
    chapter.say(
        f"The survey measures such a ratio to within a factor of {chapter['contrast.error_factor']}. "
        f"The paper's ratios would {'' if resolves else 'not '}stand out, if the real fjords "
        "are no noisier than ours."
        + " But our fjords differ clearly too, and no one fishes in any of them."
        * bool(by_nature)
    )
    return (
        f"Such a survey is {'' if resolves else 'not '}sharp enough to detect the heavier predation "
        "reported from two Norwegian fjords closed to trawling. With one fished fjord to compare, it "
        "cannot show that trawling is the cause, or what reopening would do."
    )
