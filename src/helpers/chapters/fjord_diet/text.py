"""The tables and phrases with which both fjord chapters describe their models."""

from collections.abc import Mapping

import pandas as pd
from scipy.stats import kstest

from helpers.inference.arrays import Array
from helpers.models.fjords import Component
from helpers.words import listing

COVARIATES = {
    "depth_m": "depth",
    "length_cm": "predator length",
    "log_prey": "prey density",
    "log_predator": "predator density",
}
SPREADS = {
    "sigma_field": "SD of the field",
    "range_km": "Range (km)",
    "sd_season": "SD of seasons",
    "sd_species": "SD of species",
    "sd_haul": "SD of hauls",
    "phi": "Dispersion φ",
    "tweedie_p": "Tweedie power p",
}


def evidence(models: Mapping[str, Component]) -> pd.DataFrame:
    """ΔAIC, with a row for each covariate and a column for each model."""
    table = pd.DataFrame({name: model.evidence() for name, model in models.items()})
    table = table.reindex([column for column in COVARIATES if column in table.index])
    return table.round(1).add(0.0).rename(COVARIATES).reset_index(names="covariate")


def spreads(models: Mapping[str, Component]) -> pd.DataFrame:
    """The variance parameters, with a column for each model."""
    table = pd.DataFrame({name: model.spreads() for name, model in models.items()})
    return table.dropna(how="all").rename(SPREADS).reset_index(names="parameter")


def kept(model: Component) -> str:
    """The covariates that the selection kept, the strongest first."""
    strength = model.evidence()[list(model.covariates)].sort_values(ascending=False)
    return listing(COVARIATES[column] for column in strength.index) or "none of the covariates"


def collapsed(models: Mapping[str, Component]) -> str:
    """A sentence on the variances that went to zero, or that none did."""
    words = {f"s({column})": f"the bend in {name}" for column, name in COVARIATES.items()}
    words |= {"field": "the field", "(1 | season)": "seasons", "(1 | species)": "species"}
    words |= {"(1 | haul_id)": "hauls"}
    found = [
        f"{listing(words.get(term, term) for term in model.fit.collapsed)} ({name.replace('_', ' ')})"
        for name, model in models.items()
        if model.fit.collapsed
    ]
    if not found:
        return "No variance collapsed to zero."
    return f"These variances collapsed to zero, which leaves a simpler model: {'; '.join(found)}."


def normality(residuals: Mapping[str, Array]) -> pd.DataFrame:
    """The Kolmogorov-Smirnov test of each model's quantile residuals, at the 1 % level."""
    tests = {name: kstest(values, "norm") for name, values in residuals.items()}
    rows = [(name, test.statistic, test.pvalue > 0.01) for name, test in tests.items()]
    return pd.DataFrame(rows, columns=["model", "distance", "normal"])


def verdict(tests: pd.DataFrame) -> str:
    """The result of ``normality`` in words."""
    off = listing(tests.model[~tests.normal].str.replace("_", " "))
    found = f"finds a departure for {off}, so distrust those intervals" if off else "finds none"
    return f"A departure from the line means a poor fit. A Kolmogorov–Smirnov test {found}."


def place(row: pd.Series) -> str:
    """An area and period, for a sentence."""
    return f"{row['area']} in {row['period']}"
