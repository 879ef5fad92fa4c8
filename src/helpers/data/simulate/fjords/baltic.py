"""The Baltic stomachs in the form of the fjord survey, and their stand-in."""

import numpy as np
import pandas as pd

from helpers.data.prey_columns import by_prey_group

PERIOD = "all years"
# The file's columns, without "_tot", by prey group. Stones and litter ("non_bio") are left out.
GROUPS = {
    "Saduria": ["saduria_entomon"],
    "herring and sprat": ["clupeidae", "clupea_harengus", "sprattus_sprattus"],
    "other fish": ["gadus_morhua", "gobiidae", "platichthys_flesus", "other_pisces"],
    "other crustaceans": ["amphipoda", "mysidae", "other_crustacea"],
    "bivalves": ["bivalvia"],
    "other": ["polychaeta", "other"],
}
HAUL_COLUMNS = ["haul_id", "area", "period", "season", "lon", "lat", "depth_m"]
DENSITIES = ["prey_density", "predator_density"]


def real() -> pd.DataFrame:
    """A row for each stomach and prey group, with its haul's columns."""
    from helpers.data import upstream

    rows = upstream.baltic_stomachs()
    fish = rows[["haul_id", "lon", "lat"]].assign(
        stomach_id=rows.pred_id,
        area="Subdivision " + rows.subdiv.astype(str),
        period=PERIOD,
        season="quarter " + rows.quarter.astype(str),
        depth_m=rows.depth,
        prey_density=rows.density_saduria,
        predator_density=rows.kg_km2_small_cod + rows.kg_km2_large_cod,
        species=rows.species.str.lower(),
        length_cm=rows.pred_length_cm,
    )
    grams = {
        group: rows[[f"{p}_tot" for p in parts]].sum(axis=1) for group, parts in GROUPS.items()
    }
    return by_prey_group(fish, pd.DataFrame(grams))


def stand_in() -> pd.DataFrame:
    """Invented stomachs with the same columns."""
    rng = np.random.default_rng(1)
    count = 80
    lon = rng.uniform(14, 20, count)
    hauls = pd.DataFrame(
        {
            "haul_id": [f"H{number}" for number in range(count)],
            "area": np.where(lon < 17, "West", "East"),
            "period": PERIOD,
            "season": rng.choice(["quarter 1", "quarter 4"], count),
            "lon": lon,
            "lat": 55 + (lon - 14) / 3 + rng.uniform(0, 1, count),
            "depth_m": rng.uniform(30, 100, count),
            "prey_density": rng.lognormal(6, 1, count),
            "predator_density": rng.lognormal(4, 1, count),
            "luck": rng.lognormal(0, 0.5, count),
        }
    )
    fish = hauls.loc[hauls.index.repeat(12)].reset_index(drop=True)
    fish = fish.assign(
        stomach_id=fish.index.astype(str),
        species=rng.choice(["cod", "flounder"], len(fish)),
        length_cm=rng.lognormal(3.3, 0.25, len(fish)).round(),
    )
    items = pd.DataFrame(0.3, fish.index, list(GROUPS))
    items["Saduria"] *= fish.pop("luck") * (fish.prey_density / 400) ** 0.4 * fish.length_cm / 30
    items["Saduria"] *= np.exp(np.sin(2 * fish.lon) * np.cos(3 * fish.lat))
    grams = rng.gamma(2 * rng.poisson(items), 0.5)
    return by_prey_group(fish, pd.DataFrame(grams, columns=items.columns))


def split(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The hauls and the stomachs of either table."""
    stomachs = ["stomach_id", "haul_id", "species", "length_cm", "prey_group", "prey_g"]
    return rows[HAUL_COLUMNS + DENSITIES].drop_duplicates("haul_id"), rows[stomachs]
