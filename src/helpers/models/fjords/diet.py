"""What the stomachs hold, before any model."""

import numpy as np
import pandas as pd

from helpers.models.fjords.survey import STRATUM, Survey

SAMPLE = [*STRATUM, "species"]


def composition(survey: Survey) -> pd.DataFrame:
    """The diet by area, period and predator species, with a row for every prey group.

    ``share`` is the group's part of the total weight of the stomach contents, and is NaN where all
    stomachs are empty. ``occurrence`` is the part of the ``stomachs``, empty ones included, that
    hold the group.
    """
    meals = survey.meals.merge(survey.fish[["stomach_id", *SAMPLE]], on="stomach_id")
    found = meals.groupby([*SAMPLE, "prey_group"]).prey_g.agg(grams="sum", holding="size")
    samples = survey.fish.groupby(SAMPLE).size().reset_index(name="stomachs")
    groups = pd.DataFrame({"prey_group": sorted(set(meals.prey_group))})
    rows = samples.merge(groups, how="cross").join(found, on=[*SAMPLE, "prey_group"])
    rows = rows.fillna({"grams": 0.0, "holding": 0})
    return rows.assign(
        share=rows.grams / rows.groupby(SAMPLE).grams.transform("sum"),
        occurrence=rows.holding / rows.stomachs,
    )[[*SAMPLE, "prey_group", "stomachs", "share", "occurrence"]]


def resampled_hauls(hauls: int, draws: int, rng: np.random.Generator) -> np.ndarray:
    """How often each haul is taken in each bootstrap sample, as draws × hauls."""
    return rng.multinomial(hauls, np.full(hauls, 1 / hauls), draws)


def prey_shares(survey: Survey, rng: np.random.Generator, draws: int = 2000) -> pd.DataFrame:
    """The chosen prey in the chosen predator, with a 95 % interval from resampling whole hauls.

    A sample with food in one haul alone has no interval.
    """
    fish = survey.predator_fish
    total_g = fish.stomach_id.map(survey.meals.groupby("stomach_id").prey_g.sum()).fillna(0.0)
    rows = []
    for (area, period), sample in fish.assign(total_g=total_g).groupby(STRATUM):
        sums = sample.groupby("haul_id")[["prey_g", "total_g"]].sum()
        sums = sums[sums.total_g > 0]
        share = sums.prey_g.sum() / sums.total_g.sum() if len(sums) else np.nan
        low = high = np.nan
        if len(sums) > 1:
            prey_g, all_g = (resampled_hauls(len(sums), draws, rng) @ sums.to_numpy()).T
            low, high = np.quantile(prey_g / all_g, [0.025, 0.975])
        rows.append((area, period, len(sample), sample.present.mean(), share, low, high))
    return pd.DataFrame(rows, columns=[*STRATUM, "stomachs", "occurrence", "share", "low", "high"])


def shares_differ(shares: pd.DataFrame) -> bool | None:
    """Whether any two intervals of ``prey_shares`` lie apart; None if there are not two."""
    return bool(shares.low.max() > shares.high.min()) if shares.low.count() > 1 else None


def overall_shares(survey: Survey) -> pd.Series:
    """The chosen prey's share of all the food of each species."""
    meals = survey.meals.merge(survey.fish[["stomach_id", "species"]])
    return survey.fish.groupby("species").prey_g.sum() / meals.groupby("species").prey_g.sum()
