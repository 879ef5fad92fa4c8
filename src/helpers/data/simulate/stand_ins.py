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


def capelin_survey() -> pd.DataFrame:
    """Three ages of normal lengths, with the biomass of ``capelin_maturing`` above 14 cm."""
    lengths = np.arange(7.5, 19)
    survey = capelin_maturing().merge(
        pd.DataFrame({"length_cm": np.repeat(lengths, 3), "age": np.tile([1, 2, 3], len(lengths))}),
        how="cross",
    )
    mean_cm = 7 + 2.8 * survey["age"]
    numbers = np.exp(-survey["age"] - ((survey["length_cm"] - mean_cm) / 1.4) ** 2 / 2)
    weight = 0.001 * survey["length_cm"] ** 3.5
    maturing = numbers * weight * (survey["length_cm"] > 14)
    scale = survey.pop("maturing_biomass_kt") / maturing.groupby(survey["year"]).transform("sum")
    return survey.assign(numbers_billions=(numbers * scale).round(4), weight_g=weight.round(2))


def cod_with_later_years() -> pd.DataFrame:
    """``bifrost_cod``, and ten more years that resemble its last ten and have no stomachs."""
    cod = bifrost_cod()
    later = cod.drop(columns=["svalbard", "consumption_kg"]).query("year > 2000")
    later["year"] += 10
    noise = np.random.default_rng(4).lognormal(0, 0.05, (len(later), 2))
    later[["numbers_millions", "weight_kg"]] *= noise
    return pd.concat([cod, later], ignore_index=True)


def capelin_advice() -> pd.DataFrame:
    """Made-up advice: a quarter of the maturing biomass above 600 thousand tonnes."""
    autumn = capelin_maturing().query("year >= 2010")
    catch = (autumn["maturing_biomass_kt"] - 600).clip(lower=0) / 4
    return pd.DataFrame({"year": autumn["year"] + 1, "advice_kt": catch.round()})
