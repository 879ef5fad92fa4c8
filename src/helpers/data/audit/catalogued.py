"""Every real table of measurements, uncleaned, under the column names that the audit knows."""

import functools
import warnings
from collections.abc import Callable
from contextlib import suppress

import pandas as pd

from helpers.data import catalog, upstream
from helpers.data.surveys import read_survey


def _capelin_totals() -> pd.DataFrame:
    names = {str(age): f"age{age}" for age in range(1, 6)} | {"sum(10e9)": "numbers_billions"}
    return upstream._load("capelin-survey", upstream._r_object).rename(columns=names)


def _winter_index() -> pd.DataFrame:
    rows = upstream._load("cod-winter-index", upstream._r_object)
    rows["length_cm"] = rows["LenGrp"].str.split("-", expand=True).astype(float).mean(axis=1)
    return rows.rename(columns={"Year": "year", "Age": "age", "Mean Weight (g)": "weight_g"})


def _hauls(name: str) -> pd.DataFrame:
    names = {"b_temp": "temperature", "b_depth": "depth_m", "cod.imm": "density"}
    return pd.read_csv(catalog.fetch(name), sep=r"\s+").rename(columns=names)


def _coastal() -> pd.DataFrame:
    import rdata

    with warnings.catch_warnings(action="ignore"):  # of the classes of dates, which are not used
        hauls = rdata.read_rds(catalog.fetch("coastal-survey")).rename(columns=str)
    names = {"haulid": "haul_id", "BottomDepth": "depth_m", "dens_over15cm": "density"}
    return hauls.rename(columns=names)[["year", "lon", "lat", *names.values()]]


def _baltic() -> pd.DataFrame:
    fish = upstream.baltic_stomachs()
    fish["stomach_g"] = fish.filter(like="_tot").sum(axis=1)
    names = {"pred_weight_g": "weight_g", "pred_length_cm": "length_cm", "depth": "depth_m"}
    return fish.rename(columns=names)


def _stomachs(name: str) -> pd.DataFrame:
    survey = read_survey(catalog.fetch(name))
    food = survey.items.groupby("fish")["prey_g"].sum().rename("stomach_g")
    return survey.fish.join(food, on="fish").dropna(subset="stomach_g")


def _ices() -> pd.DataFrame:
    fish, prey = (pd.read_csv(catalog.fetch(f"ices-{name}")) for name in ("predators", "prey"))
    grams = prey["Weight"].clip(lower=0) * prey["UnitWgt"].map({"g": 1, "mg": 1e-3})
    food = grams.groupby(prey["tblPredatorInformationID"]).sum().rename("stomach_g")
    names = {"Length": "length_cm", "IndWgt": "weight_g", "AphiaIDPredator": "species"}
    fish = fish.join(food, on="tblPredatorInformationID").replace(-9, float("nan"))
    return fish.rename(columns=names)[[*names.values(), "stomach_g"]]


def _ices_hauls() -> pd.DataFrame:
    names = {"ShootLong": "lon", "ShootLat": "lat", "Depth": "depth_m"}
    return pd.read_csv(catalog.fetch("ices-hauls"), na_values=[-9]).rename(columns=names)


TABLES: dict[str, Callable[[], pd.DataFrame]] = {
    "Cod of the Bifrost model": upstream.bifrost_cod,
    "Cod assessment of 2020": upstream.cod_assessment,
    "Capelin survey": upstream.capelin_survey,
    "Capelin survey's own totals": _capelin_totals,
    "Capelin report": upstream.capelin_report,
    "Capelin catch": functools.partial(upstream._load, "capelin-catch", upstream._r_object),
    "Capelin advice": upstream.capelin_advice,
    "Cod index, ages 4–12": upstream.cod_survey_index,
    "Cod index, all ages": _winter_index,
    "Cod stomach fullness": functools.partial(upstream._load, "cod-fullness", upstream._sheet),
    "Zooplankton": upstream.zooplankton,
    "Kola temperature": upstream.kola,
    "NAO index": upstream.nao,
    "Winter hauls": functools.partial(_hauls, "winter-hauls"),
    "Autumn hauls": functools.partial(_hauls, "autumn-hauls"),
    "Coastal hauls": _coastal,
    "Pacific cod hauls": lambda: upstream.pcod().rename(columns={"depth": "depth_m"}),
    "Pacific cod grid": lambda: upstream.pcod_grid().rename(columns={"depth": "depth_m"}),
    "Stomachs of winter 2019": functools.partial(_stomachs, "winter-survey-2019"),
    "Stomachs of winter 2020": functools.partial(_stomachs, "winter-survey-2020"),
    "North Sea stomachs": _ices,
    "North Sea hauls": _ices_hauls,
    "Baltic stomachs": _baltic,
    "Feeding trials": functools.partial(upstream._load, "gammarus", upstream._r_object),
}


def real_tables() -> dict[str, pd.DataFrame]:
    """Those of ``TABLES`` that are at hand."""
    found = {}
    for name, load in TABLES.items():
        with suppress(catalog.Unavailable):
            found[name] = load()
    return found
