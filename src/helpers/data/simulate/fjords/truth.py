"""What the estimates from a simulated survey should find."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from helpers.data.simulate.fjords import world as nature
from helpers.data.simulate.fjords.world import World
from helpers.inference.arrays import Array

CELL = ["area", "period", "lon", "lat"]
NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(15)
WEIGHTS = WEIGHTS / WEIGHTS.sum()


def _patches(power: float) -> float:
    """The mean of patchiness raised to a power."""
    return float(np.exp(nature.PATCHINESS**2 * power * (power - 1) / 2))


@dataclass(frozen=True)
class Truth:
    """The true values for cod and shrimp. ``hauls`` and ``fish`` keep what a survey cannot see."""

    world: World
    grid: pd.DataFrame
    hauls: pd.DataFrame
    fish: pd.DataFrame

    def cells(self) -> pd.DataFrame:
        """By cell and period, averaged over the period's seasons; densities in kg/nmi.

        ``weight`` and ``occurrence`` are for a cod of the sample's mean length in an ordinary haul.
        """
        surveyed = self.hauls[["area", "period", "season", "prey_width_m", "cod_width_m"]]
        places = self.grid.merge(surveyed.drop_duplicates())
        shrimp, depth = self.world.shrimp(places), places.depth_m.to_numpy()
        fish = {
            species: self.world.fish(species, places, shrimp) * _patches(nature.FISH_FOLLOW_SHRIMP)
            for species in nature.SPECIES.index
        }
        items = self.world.items("cod", "shrimp", places)
        length = self.fish.length_cm[self.fish.species == "cod"].mean()
        typical = items * nature.appetite(length, depth, shrimp) * np.exp(-(nature.MEAL_SD**2) / 2)
        values = places[[*CELL, "excluded"]].assign(
            prey=shrimp * places.prey_width_m * 1.852e-3,
            predator=fish["cod"] * places.cod_width_m * 1.852e-3,
            all_predators=sum(fish.values()) * places.cod_width_m * 1.852e-3,
            weight=typical * nature.item_g("shrimp", length),
            occurrence=-np.expm1(-typical),
            prey_tonnes=shrimp * places.cell_km2 / 1000,
            predator_tonnes=fish["cod"] * places.cell_km2 / 1000,
            temperature=self.world.temperature(places),
        )
        values["held"] = values.predator_tonnes * items * self._mean_meal(places, shrimp)
        return values.groupby(CELL, as_index=False).mean()

    def at(self, cells: pd.DataFrame) -> pd.DataFrame:
        """The rows of ``cells()`` for a survey's cells, with their index."""
        return cells[CELL].merge(self.cells(), how="left").set_index(cells.index)

    def _mean_meal(self, places: pd.DataFrame, shrimp: Array) -> Array:
        """Shrimp (g) per unit of ``World.items``, over all lengths and the patches where cod are."""
        median = places.area.map(lambda area: self.world.median_length("cod", area)).to_numpy()
        length = median * np.exp(nature.LENGTH_SD * NODES[:, None])
        eaten = nature.appetite(length, places.depth_m.to_numpy(), shrimp)
        both = nature.FISH_FOLLOW_SHRIMP + nature.MEALS_FOLLOW_SHRIMP
        overlap = _patches(both) / _patches(nature.FISH_FOLLOW_SHRIMP)
        return overlap * WEIGHTS @ (eaten * nature.item_g("shrimp", length))

    def totals(self, days: float = 90, half_life_days: float = 20.75) -> pd.DataFrame:
        """By area and period, without the inner basin. The evacuation formula is taken as true."""
        cells = self.cells()
        groups = cells[cells.excluded == 0].groupby(["area", "period"])
        totals = groups[["prey_tonnes", "predator_tonnes"]].sum()
        totals["stomach_g"] = groups.held.sum() / totals.predator_tonnes
        totals["weight_g"] = [self.world.mean_weight("cod", area) for area, _ in totals.index]
        totals["temperature"] = groups.temperature.mean()
        # Written out again, so that a slip in the estimator's formula would show as bias.
        daily = np.log(2) * np.exp(0.11 * totals.temperature) / half_life_days
        ratio = days * daily * (totals.stomach_g / totals.weight_g) ** 0.46
        eaten = ratio * totals.predator_tonnes
        return totals.assign(
            consumption_tonnes=eaten,
            per_prey_biomass=eaten / totals.prey_tonnes,
            per_predator_biomass=ratio,
        ).reset_index()

    def composition(self) -> pd.DataFrame:
        """The share of each prey group in the expected stomach contents of the sampled fish."""
        fish = self.fish.set_index(["area", "period", "species"])
        grams = pd.DataFrame(
            {g: fish[g] * nature.item_g(g, fish.length_cm) for g in nature.ITEMS.columns}
        )
        totals = grams.groupby(grams.index.names).sum().rename_axis(columns="prey_group")
        return totals.div(totals.sum(axis=1), axis=0).stack().rename("share").reset_index()

    def effects(self, estimated: pd.DataFrame) -> pd.Series:
        """The true mean for each row (response, covariate, value) of a table of effects."""
        rows = estimated[["response", "covariate", "value"]].itertuples(index=False)
        return pd.Series([self._effect(*row) for row in rows], estimated.index, dtype=float)

    def _effect(self, response: str, covariate: str, value: float | str) -> float:
        fish = self.fish[self.fish.species == (value if covariate == "species" else "cod")]
        before = {name: fish[name].to_numpy() for name in ("length_cm", "depth_m", "shrimp_kg_km2")}
        after: dict[str, Any] = (
            before | {covariate: value} if covariate in before else before.copy()
        )
        if covariate == "prey_density":
            after["shrimp_kg_km2"] = value / (fish.prey_width_m.to_numpy() * 1.852e-3)
        items = fish.shrimp.to_numpy() * nature.appetite(**after) / nature.appetite(**before)
        if response == "occurrence":
            return float(-np.expm1(-items).mean())
        return float((items * nature.item_g("shrimp", after["length_cm"])).mean())
