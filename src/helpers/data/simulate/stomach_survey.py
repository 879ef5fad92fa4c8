"""A simulated winter survey of cod stomachs, for a cod stock of a given size.

Only the numbers and weights of cod come from the stock. The stomachs are made up from round
figures, and are not tuned to any estimate of consumption.
"""

import numpy as np
import pandas as pd

from helpers.models import evacuation

# For each area: its share of the cod, its temperature (°C), and capelin's share of the meals.
AREAS = {"I": (0.35, 5.0, 0.35), "II": (0.45, 3.5, 0.6), "III": (0.2, 2.2, 0.45)}
EMPTY = 0.3  # the share of empty stomachs
FULLNESS = 0.02  # the mean content of the others, as a share of body weight


def census(cod: pd.DataFrame) -> pd.DataFrame:
    """The group means of the sea that ``simulate`` samples, from so many hauls as to be known."""
    return evacuation.group_means(simulate(cod, repeat=(1000, 5))["stomachs"])


def simulate(
    cod: pd.DataFrame, years: int = 10, hauls: int = 20, repeat: tuple[int, int] | None = None
) -> dict[str, pd.DataFrame]:
    """stomachs, abundance and temperature for ages 3–6, in the stock's last years but one.

    ``repeat`` gives the hauls and the seed of another survey of the same sea, to return instead.
    """
    rng, other = np.random.default_rng(4), np.random.default_rng(repeat)
    following = cod[["year", "age"]].sub(1).assign(next_kg=cod["weight_kg"])
    stock = cod.merge(following).query("3 <= age <= 6")
    stock = stock[stock["year"] > stock["year"].max() - years]
    stock = stock.assign(
        april=evacuation.numbers_in_april(
            stock["numbers_millions"], stock["f"] + stock["m"], stock["mature"]
        ),
        mean_g=1000 * evacuation.weight_within_year(stock["weight_kg"], stock["next_kg"], 1 / 4),
    )
    stomachs, abundance, temperature = [], [], []
    for year, ages in stock.groupby("year"):
        plenty, warmer = rng.normal(0, 0.6), rng.normal(0, 0.4)
        for area, (share, degrees, diet) in AREAS.items():
            place = {"year": year, "area": area}
            abundance.append(
                pd.DataFrame(
                    place | {"age": ages["age"], "numbers_millions": share * ages["april"]}
                )
            )
            months = np.round(degrees + warmer + np.array([0.4, 0, -0.3]), 1)
            temperature.append(pd.DataFrame(place | {"month": [1, 2, 3], "temperature": months}))
            odds = diet / (1 - diet) * np.exp(plenty)
            sample = _stomachs(place, ages, odds, hauls, rng)
            stomachs.append(_stomachs(place, ages, odds, repeat[0], other) if repeat else sample)
    tables = {"stomachs": stomachs, "abundance": abundance, "temperature": temperature}
    return {name: pd.concat(parts, ignore_index=True) for name, parts in tables.items()}


def _stomachs(
    place: dict[str, object], ages: pd.DataFrame, odds: float, hauls: int, rng: np.random.Generator
) -> pd.DataFrame:
    """Three cod of each age from each haul. Those of one haul have eaten alike."""
    diet = 1 / (1 + 1 / (odds * np.exp(rng.normal(0, 1, hauls))))
    haul = np.repeat(np.arange(hauls), 3 * len(ages))
    fish = ages.iloc[np.arange(len(haul)) % len(ages)]
    weight = fish["mean_g"].to_numpy() * rng.gamma(16, 1 / 16, len(haul))
    fullness = FULLNESS * rng.gamma(6, 1 / 6, hauls)[haul] * rng.gamma(1.5, 1 / 1.5, len(haul))
    content = np.round(weight * fullness * (rng.random(len(haul)) > EMPTY), 1)
    columns = {
        "haul": np.array([f"H{number + 1}" for number in range(hauls)], dtype=object)[haul],
        "age": fish["age"].to_numpy(),
        "length_cm": np.round((weight / 0.009) ** (1 / 3) * rng.lognormal(0, 0.03, len(haul))),
        "weight_g": np.round(weight),
        "stomach_g": content,
        "prey_g": np.round(content * rng.beta(diet[haul], 1 - diet[haul]), 1),
    }
    return pd.DataFrame(place | columns)
