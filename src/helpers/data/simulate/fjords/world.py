"""The invented ecosystem that the simulated survey samples.

The levels are round numbers, and every difference between fjords, periods and seasons is drawn at
random. Nothing is tuned to the results of Tengvall et al. (2024). The responses are not splines
and the fish catches are not Tweedie, so the fitted models are wrong, as they are at sea.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from helpers.data.simulate.fjords.seabed import matern_field, seabed
from helpers.inference.arrays import Array

SHRIMP_KG_KM2 = 1000.0
PATCHINESS = 0.5  # SD of log shrimp density between tows in one cell
MEAL_SD = 0.4  # SD of log stomach content between hauls, beyond what the shrimp explain
FISH_FOLLOW_SHRIMP = 0.2  # fish density rises as this power of shrimp density
MEALS_FOLLOW_SHRIMP = 0.4  # and shrimp in a stomach as this power
LENGTH_SD = 0.25  # of log length
WEIGHT_SD = 0.12  # of log weight at a length
CONDITION = 0.01  # g per cubic cm

SPECIES = pd.DataFrame(
    [
        ("cod", 1200, 0, 50, -0.3),
        ("haddock", 800, 0, 38, -0.5),
        ("saithe", 25, 0, 45, 0.0),
        ("redfish", 15, 0, 30, 0.4),
        ("whiting", 10, 0, 30, -0.2),
        ("sculpin", 0, 40, 22, 0.0),
    ],
    columns=["species", "kg_km2", "inner_kg_km2", "length_cm", "per_100_m"],
).set_index("species")

# Items of each group in an average stomach, and the weight of one in a fish of 50 cm.
ITEMS = pd.DataFrame(
    [
        (0.4, 0.2, 0.05, 0.8, 0.5, 0.3),
        (0.03, 0.03, 0.005, 0.5, 2.5, 0.3),
        (0.05, 0.2, 0.03, 3.0, 0.05, 0.2),
        (0.1, 0.1, 0.01, 2.0, 0.05, 0.2),
        (0.1, 0.2, 0.05, 0.5, 0.1, 0.2),
        (1.0, 0.3, 0.02, 0.2, 0.8, 0.2),
    ],
    index=SPECIES.index,
    columns=["shrimp", "capelin", "gadids", "krill", "benthos", "other"],
)
ITEM_G = pd.Series([5.0, 15.0, 50.0, 1.0, 2.0, 3.0], index=ITEMS.columns)

SEASON_WARMTH = {"winter": -0.5, "spring": -1.0, "summer": 0.5, "autumn": 1.0}  # °C
SEASONS = {"2009-2010": ("winter", "spring", "summer"), "2018-2019": ("autumn", "spring")}


def appetite(length_cm: Array, depth_m: Array, shrimp_kg_km2: Array) -> Array:
    """How the number of shrimp in a stomach varies: it peaks in fish of 60 cm."""
    size = np.exp(-0.5 * (np.log(length_cm / 60) / 0.6) ** 2)
    supply = (shrimp_kg_km2 / SHRIMP_KG_KM2) ** MEALS_FOLLOW_SHRIMP
    return size * supply * np.exp(0.2 * (depth_m - 150) / 100)


def item_g(group: str, length_cm: Array) -> Array:
    """The mean weight of one prey item: larger fish take larger prey."""
    return ITEM_G[group] * length_cm / 50


@dataclass(frozen=True)
class World:
    """One draw of the ecosystem. A place is a row of ``cells`` with a period and a season."""

    cells: pd.DataFrame
    shifts: dict[tuple[str, str], float]

    @classmethod
    def draw(cls, rng: np.random.Generator, cell_km2: float) -> "World":
        """New fields, and new differences between fjords, periods and seasons."""
        cells = seabed(cell_km2).copy()
        for name in ("shrimp", "fish", "meal"):
            cells[f"{name}_field"] = matern_field(cells[["X", "Y"]].to_numpy(), 15, 0.4, rng)
        spread = dict.fromkeys([*cells.area.unique(), *SEASONS], 0.3)
        spread |= dict.fromkeys(SEASON_WARMTH, 0.15)
        subjects = ["shrimp", "warmth", "size", *SPECIES.index]
        subjects += [f"{fish} eats {group}" for fish in ITEMS.index for group in ITEMS.columns]
        shifts = {(s, label): rng.normal(0, sd) for s in subjects for label, sd in spread.items()}
        return cls(cells, shifts)

    def shift(self, subject: str, places: pd.DataFrame) -> Array:
        """The sum of a subject's random effects of area, period and season."""
        effects = {label: value for (who, label), value in self.shifts.items() if who == subject}
        return np.sum([places[by].map(effects) for by in ("area", "period", "season")], axis=0)

    def shrimp(self, places: pd.DataFrame) -> Array:
        """Mean shrimp density (kg/km²): higher in deep water and in the cold inner basin."""
        habitat = np.tanh((places.depth_m - 150) / 100) + places.excluded + places.shrimp_field
        return SHRIMP_KG_KM2 * np.exp(habitat.to_numpy() + self.shift("shrimp", places))

    def fish(self, species: str, places: pd.DataFrame, shrimp_kg_km2: Array) -> Array:
        """Fish density (kg/km²), given the shrimp there."""
        kind = SPECIES.loc[species]
        level = np.where(places.excluded, kind.inner_kg_km2, kind.kg_km2)
        habitat = kind.per_100_m * (places.depth_m - 150) / 100 + places.fish_field
        supply = (shrimp_kg_km2 / SHRIMP_KG_KM2) ** FISH_FOLLOW_SHRIMP
        return level * supply * np.exp(habitat.to_numpy() + self.shift(species, places))

    def median_length(self, species: str, area: str) -> float:
        """In cm; lengths are lognormal around it."""
        return float(SPECIES.length_cm[species] * np.exp(self.shifts["size", area] / 4))

    def mean_weight(self, species: str, area: str) -> float:
        """In g."""
        return CONDITION * self.median_length(species, area) ** 3 * np.exp(4.5 * LENGTH_SD**2)

    def items(self, species: str, group: str, places: pd.DataFrame) -> Array:
        """Items in a stomach. For shrimp, ``appetite`` still multiplies it."""
        field = places.meal_field.to_numpy() if group == "shrimp" else 0
        shift = self.shift(f"{species} eats {group}", places)
        return ITEMS.loc[species, group] * np.exp(field + shift)

    def temperature(self, places: pd.DataFrame) -> Array:
        """Bottom temperature (°C), near zero in the inner basin."""
        outer = 5 + places.season.map(SEASON_WARMTH).to_numpy(float) + self.shift("warmth", places)
        return np.where(places.excluded, 0.0, outer)
