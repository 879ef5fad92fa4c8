"""A made-up Barents Sea, for when the real files are not at hand. It is the same in every run."""

import numpy as np
import pandas as pd

from helpers.models.response.curves import Response

YEARS = np.arange(1972, 2021)


def kola() -> pd.DataFrame:
    """A slowly warming sea: year, temperature."""
    noise = np.random.default_rng(1).normal(0, 0.35, len(YEARS))
    return pd.DataFrame({"year": YEARS, "temperature": np.linspace(3.7, 4.9, len(YEARS)) + noise})


def capelin_maturing() -> pd.DataFrame:
    """A stock that booms and collapses every ten years: year, maturing_biomass_kt."""
    years = YEARS[:-1]
    noise = np.random.default_rng(2).normal(0, 0.3, len(years))
    biomass = 700 * np.exp(1.3 * np.cos(2 * np.pi * years / 10) + noise)
    return pd.DataFrame({"year": years, "maturing_biomass_kt": biomass})


def bifrost_cod() -> pd.DataFrame:
    """Cod that feed by a type II response, with the columns of ``upstream.bifrost_cod``."""
    rng = np.random.default_rng(3)
    cod = pd.MultiIndex.from_product(
        [range(1984, 2011), range(1, 11)], names=["year", "age"]
    ).to_frame(index=False)
    age, cohort = cod["age"], cod["year"] - cod["age"]
    recruits = 1200 * rng.lognormal(0, 0.5, cohort.nunique())[cohort - cohort.min()]
    f = 0.7 / (1 + np.exp(5 - age))
    weight = 0.03 * age**2.4 * rng.lognormal(0, 0.1, len(cod))
    prey = capelin_maturing().set_index("year")["maturing_biomass_kt"][cod["year"] - 1].to_numpy()
    appetite = Response(attack=0.001, handling=2.5).consumption(prey) * weight**0.8
    year_effect = rng.lognormal(0, 0.3, cod["year"].nunique())[cod["year"] - cod["year"].min()]
    return cod.assign(
        numbers_millions=recruits * np.exp(-(f + 0.2).groupby(cod["year"]).cumsum()),
        weight_kg=weight,
        mature=1 / (1 + np.exp(1.3 * (7 - age))),
        svalbard=rng.beta(3, 12, len(cod)),
        f=f,
        m=0.2,
        consumption_kg=appetite * year_effect * rng.lognormal(0, 0.2, len(cod)),
    )
