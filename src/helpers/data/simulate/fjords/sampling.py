"""A simulated survey with the design of Tengvall et al. (2024, section 2.2)."""

import functools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from helpers.data.prey_columns import by_prey_group
from helpers.data.simulate.fjords import world as nature
from helpers.data.simulate.fjords.truth import Truth
from helpers.data.simulate.fjords.world import World
from helpers.inference.arrays import Array

KM_PER_NMI = 1.852
FULLEST = 0.3  # food in a stomach, over the weight of the fish
STOMACHS_PER_HAUL = 10  # of each species, in 2018-2019


@dataclass(frozen=True)
class Cruise:
    """The design of one period. Stations take the seasons in turn."""

    period: str
    stations: dict[str, int]
    seasons: tuple[str, ...]
    distance_nmi: float
    prey_width_m: float
    cod_width_m: float
    species: tuple[str, ...]
    stomach_stations: int
    stomachs_per_haul: int
    stomachs: int


EVERY_SPECIES = tuple(nature.SPECIES.index)
# The paper gives the totals. The split between the fjords and the cap in 2009-2010 are invented.
PAPER = (
    Cruise("2009-2010", {"Porsanger": 53}, nature.SEASONS["2009-2010"],
           1.5, 11.7, 20, ("cod",), 40, 20, 607),
    Cruise("2018-2019", {"Kvænangen": 60, "Porsanger": 100, "Tana": 60}, nature.SEASONS["2018-2019"],
           0.4, 18, 25, EVERY_SPECIES, 220, STOMACHS_PER_HAUL, 3490),
)  # fmt: skip
SMALL = (
    Cruise("2018-2019", {"Kvænangen": 24, "Tana": 24}, nature.SEASONS["2018-2019"],
           0.4, 18, 25, ("cod", "haddock"), 48, 6, 400),
)  # fmt: skip


@dataclass(frozen=True)
class Simulation:
    """The three tables, and the truth behind them."""

    tables: dict[str, pd.DataFrame]
    truth: Truth


def simulate(seed: int, design: tuple[Cruise, ...] = PAPER, cell_km2: float = 0.5) -> Simulation:
    """Draw an ecosystem and survey it. Poor catches can leave fewer stomachs than designed."""
    rng = np.random.default_rng(seed)
    world = World.draw(rng, cell_km2)
    by_cruise = [_sail(world, cruise, rng) for cruise in design]
    hauls, fish = (pd.concat(part, ignore_index=True) for part in zip(*by_cruise, strict=True))
    fish["stomach_id"] = [f"S{number:04}" for number in range(1, len(fish) + 1)]
    fish, stomachs = _fill_stomachs(world, fish, rng)
    grid = world.cells[world.cells.area.isin(hauls.area)].reset_index(drop=True)
    kept = "haul_id area period season lon lat depth_m distance_nmi temperature"
    catches = "prey_kg cod_kg predators_kg prey_width_m cod_width_m"
    tables = {
        "hauls": hauls[[*kept.split(), *catches.split()]],
        "stomachs": stomachs,
        "grid": grid[["area", "lon", "lat", "depth_m", "cell_km2", "excluded"]],
    }
    return Simulation(tables, Truth(world, grid, hauls, fish))


@functools.cache
def book_survey() -> Simulation:
    """The survey that the chapters show."""
    return simulate(seed=1)


def _lognormal(sd: float, size: int, rng: np.random.Generator) -> Array:
    """Noise with a mean of one."""
    return rng.lognormal(-(sd**2) / 2, sd, size)


def _stations(world: World, cruise: Cruise, rng: np.random.Generator) -> pd.DataFrame:
    """One random cell from each of as many equal strata of depth as there are stations."""
    chosen = []
    for area, count in cruise.stations.items():
        by_depth = world.cells[world.cells.area == area].sort_values("depth_m", kind="stable").index
        chosen += [rng.choice(stratum) for stratum in np.array_split(by_depth.to_numpy(), count)]
    hauls = world.cells.loc[chosen].reset_index(drop=True)
    return hauls.assign(
        haul_id=[f"{cruise.period[:4]}-{number:03}" for number in range(1, len(hauls) + 1)],
        period=cruise.period,
        season=np.resize(cruise.seasons, len(hauls)),
        distance_nmi=(cruise.distance_nmi * _lognormal(0.07, len(hauls), rng)).round(2),
        prey_width_m=float(cruise.prey_width_m),
        cod_width_m=float(cruise.cod_width_m),
    )


def _sail(
    world: World, cruise: Cruise, rng: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The hauls of one period, and the fish whose stomachs are opened."""
    hauls = _stations(world, cruise, rng)
    count = len(hauls)
    km2_per_m = hauls.distance_nmi.to_numpy() * KM_PER_NMI / 1000
    shrimp = world.shrimp(hauls) * _lognormal(nature.PATCHINESS, count, rng)
    swarms = rng.poisson(shrimp * km2_per_m * cruise.prey_width_m / 2)  # of 2 kg each
    hauls = hauls.assign(
        shrimp_kg_km2=shrimp,
        meal=_lognormal(nature.MEAL_SD, count, rng),
        prey_kg=rng.gamma(swarms, 2.0).round(2),
        temperature=(world.temperature(hauls) + rng.normal(0, 0.5, count)).round(1),
    )
    catches = []
    for species in nature.SPECIES.index:
        kg = world.fish(species, hauls, shrimp) * km2_per_m * cruise.cod_width_m
        each_kg = hauls.area.map(functools.partial(world.mean_weight, species)) / 1000
        caught = hauls.loc[
            hauls.index.repeat(rng.poisson(kg / each_kg * rng.gamma(3, 1 / 3, count)))
        ]
        median = {area: world.median_length(species, area) for area in cruise.stations}
        length = caught.area.map(median).astype(float) * rng.lognormal(
            0, nature.LENGTH_SD, len(caught)
        )
        weight = nature.CONDITION * length**3 * _lognormal(nature.WEIGHT_SD, len(caught), rng)
        catches.append(caught.assign(species=species, length_cm=length.round(1), weight_g=weight))
    fish = pd.concat(catches, ignore_index=True)
    for column, counted in (("cod_kg", fish[fish.species == "cod"]), ("predators_kg", fish)):
        kg = counted.groupby("haul_id").weight_g.sum() / 1000
        hauls[column] = hauls.haul_id.map(kg).fillna(0).round(2)
    return hauls, _subsample(fish.assign(weight_g=fish.weight_g.round()), cruise, rng)


def _subsample(fish: pd.DataFrame, cruise: Cruise, rng: np.random.Generator) -> pd.DataFrame:
    fish = fish[fish.species.isin(cruise.species)]
    stations = rng.permutation(sorted(set(fish.haul_id)))[: cruise.stomach_stations]
    fish = fish[fish.haul_id.isin(stations)]
    fish = fish.groupby(["haul_id", "species"]).head(cruise.stomachs_per_haul)
    kept = np.sort(rng.permutation(len(fish))[: cruise.stomachs])
    return fish.iloc[kept].sort_values("haul_id", kind="stable")


def _fill_stomachs(
    world: World, fish: pd.DataFrame, rng: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The fish with the expected items of each group, and the table of what their stomachs held."""
    length = fish.length_cm.to_numpy()
    expected = pd.DataFrame(0.0, fish.index, nature.ITEMS.columns)
    found = expected.copy()
    for group in nature.ITEMS.columns:
        for species, rows in fish.groupby("species"):
            expected.loc[rows.index, group] = world.items(str(species), group, rows)
        if group == "shrimp":
            expected[group] *= fish.meal * nature.appetite(length, fish.depth_m, fish.shrimp_kg_km2)
        items = rng.poisson(expected[group])
        found[group] = rng.gamma(2 * items, nature.item_g(group, length) / 2).round(2)
    # The few small fish that drew several large prey keep what fits beside their shrimp.
    others = found.drop(columns="shrimp")
    room = (FULLEST * fish.weight_g - found.shrimp).clip(lower=0) / others.sum(axis=1)
    found[others.columns] = others.mul(room.clip(upper=1).fillna(1), axis=0).round(2)
    of_fish = fish[["stomach_id", "haul_id", "species", "length_cm", "weight_g"]]
    return fish.join(expected), by_prey_group(of_fish, found)
