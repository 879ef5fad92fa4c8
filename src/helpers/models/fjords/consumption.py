"""Consumption by area and period, from draws that carry the error of every part."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.inference.checks import FitCheck
from helpers.inference.results import Tabular, parameter_frame
from helpers.models.fjords.allometry import LengthWeight, fit_length_weight
from helpers.models.fjords.checks import check_catches
from helpers.models.fjords.components import Component
from helpers.models.fjords.densities import Chain, pieces, seasons_of
from helpers.models.fjords.diet import resampled_hauls
from helpers.models.fjords.formula import DAYS, HALF_LIFE_DAYS, consumption_tonnes
from helpers.models.fjords.survey import STRATUM, Survey
from helpers.words import listing

KM_PER_NMI = 1.852
QUANTITIES = ["consumption_tonnes", "per_prey_biomass", "per_predator_biomass"]
PARTS = ["prey_tonnes", "predator_tonnes", "stomach_g", "weight_g", "temperature"]
LENGTH_STEPS = 60
LEVELS = {"median": 0.5, "q025": 0.025, "q975": 0.975}


@dataclass(frozen=True)
class Consumption(Tabular):
    """The draws, with a row for each area, period and draw.

    ``draws`` is the estimate. ``independent`` is the same with every cell's error drawn on its own,
    which is too narrow and is kept for comparison. ``per_cell_tonnes`` in either applies the
    formula cell by cell. ``plug_in`` has one row a stratum, from the estimates with no draws.
    ``failed`` counts the draws that overflowed; they are NaN.
    """

    draws: pd.DataFrame
    independent: pd.DataFrame
    plug_in: pd.DataFrame
    length_weight: LengthWeight
    failed: int
    check: FitCheck
    days: float = DAYS
    half_life_days: float = HALF_LIFE_DAYS

    def summary(self, *, independent: bool = False) -> pd.DataFrame:
        """The median and 95 % interval of each quantity; NaN where it is not defined."""
        draws = self.independent if independent else self.draws
        columns = [*QUANTITIES, *PARTS, "per_cell_tonnes"]
        groups = draws.melt(STRATUM, columns, "quantity").groupby([*STRATUM, "quantity"]).value
        return pd.DataFrame({name: groups.quantile(q) for name, q in LEVELS.items()}).reset_index()

    def parameter_table(self, level: float = 0.95) -> pd.DataFrame:
        """The median and interval of each ``<area>.<period>.<quantity>``."""
        quantiles = [0.5, (1 - level) / 2, (1 + level) / 2]
        return parameter_frame(
            (f"{area}.{period}.{name}", *draws[name].quantile(quantiles), "")  # type: ignore[misc]
            for (area, period), draws in self.draws.groupby(STRATUM)
            for name in QUANTITIES
        )

    def relative_to(self, area: str) -> pd.DataFrame:
        """Each other area's consumption per prey biomass over that of ``area``, in its periods.

        The ratio is taken within each draw, so an error that the areas share, as in H, cancels.
        """
        ratios = self.draws.pivot(index=["period", "draw"], columns="area", values=QUANTITIES[1])
        ratios = ratios.drop(columns=area).div(ratios[area].where(ratios[area] > 0), axis=0)
        groups = ratios.melt(ignore_index=False).dropna().groupby(STRATUM).value
        return pd.DataFrame({name: groups.quantile(q) for name, q in LEVELS.items()}).reset_index()

    def narrowing(self) -> pd.Series:
        """By quantity, the log width of the independent interval over the joint one's, typically."""
        joint = self.summary().query("q025 > 0")
        apart = self.summary(independent=True).loc[joint.index]
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = np.log(apart.q975 / apart.q025) / np.log(joint.q975 / joint.q025)
        return pd.Series(ratio).groupby(joint.quantity).median().reindex(QUANTITIES + PARTS)

    def shortcuts(self) -> tuple[pd.DataFrame, pd.Series]:
        """Tonnes eaten by each method; and each one's typical relative change, with the prey's."""
        medians = self.summary().pivot(index=STRATUM, columns="quantity", values="median")
        plug_in, joint = self.plug_in.set_index(STRATUM), medians.consumption_tonnes
        others = {"plug_in": plug_in.consumption_tonnes, "per_cell": medians.per_cell_tonnes}
        tonnes = pd.DataFrame({"joint": joint} | others)
        ratios = tonnes.div(joint.where(joint > 0), axis=0)
        return tonnes, ratios.assign(prey=plug_in.prey_tonnes / medians.prey_tonnes).median() - 1

    def to_frame(self) -> pd.DataFrame:
        """The summary of consumption, in tonnes and relative to both biomasses."""
        summary = self.summary()
        return summary[summary.quantity.isin(QUANTITIES)].reset_index(drop=True)


def error_factor(rows: pd.DataFrame) -> float:
    """The factor by which the ends of the rows' intervals typically lie from their middle."""
    return float(((rows.q975 / rows.q025.where(rows.q025 > 0)) ** 0.5).median())


def estimate_consumption(
    survey: Survey,
    prey: Component,
    predator: Component,
    stomachs: Component,
    rng: np.random.Generator,
    *,
    draws: int = 500,
    days: float = DAYS,
    half_life_days: float = HALF_LIFE_DAYS,
    half_life_cv: float = 0.1,
) -> Consumption:
    """Prey eaten by the predator in each area and period, in ``days`` of the surveyed seasons.

    ``prey`` and ``predator`` come from ``fit_density``, and ``stomachs`` is the model of weight
    from ``fit_stomachs``. A draw takes all coefficients and the field of each model jointly, the
    length-weight curve, a resample of hauls for lengths and for temperature, and a lognormal
    half-life with median ``half_life_days``.
    """
    if (prey.response, predator.response, stomachs.response) != (
        "prey_density", "predator_density", "prey_g",
    ):  # fmt: skip
        raise InputError("Give the models of prey density, predator density and weight, in order.")
    if not (draws >= 2 and days > 0 and half_life_days > 0 and half_life_cv >= 0):
        raise InputError("Expected 2 or more draws, days and a half-life above 0, and a CV from 0.")
    check_catches(survey.hauls, survey.cells.drop_duplicates(["area", "lon", "lat"]), draws)
    curve = fit_length_weight(survey.predator_fish.length_cm, survey.predator_fish.weight_g)
    chain = Chain(prey, predator, stomachs, draws, rng)
    half_life = half_life_days * np.exp(np.sqrt(np.log1p(half_life_cv**2)) * rng.normal(size=draws))
    eaten = functools.partial(consumption_tonnes, days=days, half_life_days=half_life)
    at_estimates = functools.partial(eaten, half_life_days=half_life_days)

    joint, independent, plug_in = [], [], []
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        for (area, period), cells in survey.cells[~survey.cells.excluded].groupby(STRATUM):
            stratum = _Stratum(survey, cells, curve)
            labels = pd.DataFrame({"area": area, "period": period, "draw": np.arange(draws)})
            labels["half_life_days"] = half_life
            together, apart = stratum.draw(chain, eaten, rng)
            joint.append(labels.join(together))
            independent.append(labels.join(apart))
            tonnes = stratum.plug_in(prey, predator, stomachs, at_estimates)
            stock = prey.predict(cells) @ cells.cell_km2.to_numpy() * stratum.prey_scale
            plug_in.append((area, period, tonnes, stock))
    results = pd.concat(joint, ignore_index=True)
    failed = int(results.pop("failed").sum())
    models = (prey, predator, stomachs)
    check = FitCheck(
        converged=all(model.check.converged for model in models), notes=_notes(results, failed)
    )
    separately = pd.concat(independent, ignore_index=True).drop(columns="failed")
    no_draws = pd.DataFrame(plug_in, columns=[*STRATUM, "consumption_tonnes", "prey_tonnes"])
    return Consumption(results, separately, no_draws, curve, failed, check, days, half_life_days)


class _Stratum:
    """The counted cells of one area in one period, and the samples taken there."""

    def __init__(self, survey: Survey, cells: pd.DataFrame, curve: LengthWeight) -> None:
        name = cells.stratum.iloc[0]
        hauls = survey.hauls[survey.hauls.stratum == name]
        self.cells, self.curve, self.seasons = cells, curve, seasons_of(survey, name)
        self.fish = survey.predator_fish[survey.predator_fish.stratum == name]
        self.temperatures = hauls.temperature[hauls.cod_kg > 0].dropna().to_numpy(float)
        # A nautical mile sweeps width × 1.852 / 1000 km², and a tonne is 1000 kg.
        self.prey_scale = 1 / (hauls.prey_width_m.mean() * KM_PER_NMI)
        self.predator_scale = 1 / (hauls.cod_width_m.mean() * KM_PER_NMI)

    def draw(
        self, chain: Chain, eaten: Callable[..., Array], rng: np.random.Generator
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The results from joint draws, and from the same draws shuffled within each cell."""
        count = chain.prey.count
        appetite, weight_g = self._lengths(chain, rng)
        temperature = np.full(count, np.nan)
        if hauls := len(self.temperatures):
            temperature = resampled_hauls(hauls, count, rng) @ self.temperatures / hauls
        sums = np.zeros((2, 4, count))
        for piece in pieces(self.cells, count):
            drawn, km2 = chain.at(piece, self.seasons), piece.cell_km2.to_numpy()
            together = [drawn.prey, drawn.predator, drawn.stomach_g * appetite[:, None]]
            apart = [rng.permuted(values, axis=0) for values in together]
            for total, (prey, predator, stomach_g) in zip(sums, (together, apart), strict=True):
                tonnes = predator * km2 * self.predator_scale
                total[0] += prey @ km2 * self.prey_scale
                total[1] += tonnes.sum(axis=1)
                total[2] += (tonnes * stomach_g).sum(axis=1)
                total[3] += eaten(tonnes.T, stomach_g.T / weight_g, temperature).sum(axis=0)
        joint, independent = (_results(total, weight_g, temperature, eaten) for total in sums)
        return joint, independent

    def _lengths(self, chain: Chain, rng: np.random.Generator) -> tuple[Array, Array]:
        """The mean effect of length on the stomach, and the mean weight, over resampled hauls."""
        assert chain.stomachs is not None
        count, length = chain.prey.count, self.fish.length_cm.to_numpy(float)
        if not len(length):
            return np.full(count, np.nan), np.full(count, np.nan)
        # Fish are put in narrow length classes, so that the work does not grow with their number.
        step = np.floor(LENGTH_STEPS * np.log(length)).astype(int)
        classes = self.fish.length_cm.groupby(step).mean().to_numpy(float)
        by_haul = pd.crosstab(self.fish.haul_id.to_numpy(), step).to_numpy(float)
        shares = resampled_hauls(len(by_haul), count, rng) @ by_haul
        shares /= shares.sum(axis=1, keepdims=True)
        appetite = chain.stomachs.factor("length_cm", classes)
        if (species := self.fish.species.iloc[0]) in set(chain.stomachs.model.fit.data.species):
            appetite = appetite * chain.stomachs.factor("species", [species])
        weight_g = self.curve.draws(classes, count, rng)
        return (shares * appetite).sum(axis=1), (shares * weight_g).sum(axis=1)

    def plug_in(
        self, prey: Component, predator: Component, stomachs: Component, eaten: Callable[..., Array]
    ) -> float:
        """Every model at its estimates, for an ordinary haul and a fish of the mean length."""
        if self.fish.empty or not len(self.temperatures):
            return np.nan
        length = self.fish.length_cm.mean()
        cells = self.cells.assign(species=self.fish.species.iloc[0], length_cm=length)
        cells["log_prey"] = np.log1p(np.nan_to_num(prey.predict(cells)))
        density = predator.predict(cells)
        cells["log_predator"] = np.log1p(np.nan_to_num(density))
        tonnes = density * cells.cell_km2.to_numpy() * self.predator_scale
        stomach_g = tonnes @ stomachs.predict(cells) / tonnes.sum()
        fullness = stomach_g / (self.curve.a * length**self.curve.b)
        return float(eaten(tonnes.sum(), fullness, self.temperatures.mean()))


def _results(
    sums: Array, weight_g: Array, temperature: Array, eaten: Callable[..., Array]
) -> pd.DataFrame:
    prey, predator, held, per_cell = sums
    stomach_g = held / predator
    tonnes = np.where(predator == 0, 0.0, eaten(predator, stomach_g / weight_g, temperature))
    values = [tonnes, tonnes / np.where(prey > 0, prey, np.nan), tonnes / predator]
    values += [prey, predator, stomach_g, weight_g, temperature]
    results = pd.DataFrame(dict(zip(QUANTITIES + PARTS, values, strict=True)))
    results["per_cell_tonnes"] = np.where(predator == 0, 0.0, per_cell)
    failed = np.isinf(results).any(axis=1) | np.isinf(held)
    return results.mask(failed, axis=0).assign(failed=failed)


def _notes(draws: pd.DataFrame, failed: int) -> tuple[str, ...]:
    groups = draws.groupby(STRATUM)
    middle = groups[[*QUANTITIES, *PARTS]].median()
    low, high = (groups.consumption_tonnes.quantile(q) for q in (0.025, 0.975))
    findings = {
        "the predator was never caught in {}, so it eats 0 there, with no interval": (
            middle.predator_tonnes == 0
        ),
        "the prey was never caught in {}, so consumption per prey biomass is not defined": (
            middle.prey_tonnes == 0
        ),
        "no stomach held the prey in {}, so the estimate is 0, which is only a lower limit": (
            middle.stomach_g == 0
        ),
        "there are no samples of the predator's stomachs in {}, so there is no estimate": (
            middle.consumption_tonnes.isna()
        ),
        "the interval spans more than a factor of 20 in {}, so the data say little": (
            high > 20 * low
        ),
    }
    notes = [
        text.format(listing(f"{area} ({period})" for area, period in where.index[where]))
        for text, where in findings.items()
        if where.any()
    ]
    return (*notes, *[f"{failed} draws overflowed and are left out"] * (failed > 0))
