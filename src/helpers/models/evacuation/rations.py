"""What one predator eats at each age, from the stomachs of a survey."""

import functools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.inference.resampling import bootstrap
from helpers.inference.results import Tabular
from helpers.models.columns import numbers, require_unique
from helpers.models.evacuation.digestion import Digestion, warming
from helpers.models.evacuation.sampling import CLASS_CM, FEWEST_UNITS, copier
from helpers.models.evacuation.totals import CAPELIN, WINTER_HOURS

AGE = ["year", "age"]


@dataclass(frozen=True)
class Rations(Tabular):
    """Estimates with 95 % intervals.

    ``ages`` has year, age, fish, hauls, kg_per_predator, low, high, and the count of resamples that
    ``failed`` because they had no fish of that age. ``stock`` has year, tonnes, low, high, and the
    share of the stock's numbers that is of ages with stomachs, ``covered``. An interval that would
    rest on one haul is NaN.
    """

    ages: pd.DataFrame
    stock: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        return self.ages

    @property
    def thin(self) -> pd.Series:
        """The ages that come from too few hauls for their intervals to be trusted."""
        return self.ages["hauls"] < FEWEST_UNITS


@dataclass(frozen=True, eq=False)
class Feeding:
    """The evacuation model, applied to the table of ``Survey.stomachs`` at one temperature.

    With ``unidentified="shared"``, unidentified fish are divided like the identified fish of that
    year and length class, or of the year where the class has none. With ``by_catch``, a stomach
    counts by the fish that it stands for in its haul. Change either with ``dataclasses.replace``.
    """

    stomachs: pd.DataFrame
    temperature: float
    digestion: Digestion = CAPELIN
    overlap_hours: float = WINTER_HOURS
    unidentified: str = "apart"
    by_catch: bool = False

    def __post_init__(self) -> None:
        if self.unidentified not in ("apart", "shared"):
            raise InputError(f'unidentified must be apart or shared, and is "{self.unidentified}".')
        if not self._aged.any():
            raise InputError(
                f"None of the {len(self.stomachs):,} stomachs is from a fish with age, length and "
                "weight, which the rate at age needs. `barents import` writes tables of the diet."
            )

    @functools.cached_property
    def _aged(self) -> np.ndarray:
        return self.stomachs[["age", "length_cm", "weight_g"]].notna().all(axis=1).to_numpy()

    @functools.cached_property
    def _columns(self) -> dict[str, np.ndarray]:
        """The stomachs' numbers, with each one's year, length class and group as an index."""
        table = self.stomachs.assign(length_class=self.stomachs["length_cm"] // CLASS_CM)
        columns = {name: values.to_numpy() for name, values in table.items()}
        columns["count"] = np.nan_to_num(table["per_nmi"]) if self.by_catch else np.ones(len(table))
        for name, key in {"in_year": ["year"], "in_class": ["year", "length_class"]}.items():
            columns[name] = table.groupby(key, dropna=False).ngroup().to_numpy()
        groups = table[self._aged].groupby([*AGE, "length_class"])
        columns["in_group"] = groups.ngroup().to_numpy()
        columns["age_of_group"] = groups.size().groupby(AGE).ngroup().to_numpy()
        return columns

    def prey_g(self, copies: Array | float = 1.0) -> Array:
        """The prey in each stomach, with its part of the unidentified fish if they are shared."""
        c = self._columns
        if self.unidentified == "apart":
            return c["prey_g"]
        share = np.zeros(len(c["count"]))
        for index in (c["in_year"], c["in_class"]):
            part, whole = (
                np.bincount(index, copies * c["count"] * c[name])[index]
                for name in ("prey_fish_g", "fish_g")
            )
            np.divide(part, whole, out=share, where=whole > 0)
        return c["prey_g"] + share * c["unidentified_g"]

    def _means(self, copies: Array | float = 1.0) -> list[Array]:
        """For each age and length class: its count, and its mean weight, content and prey."""
        c, aged = self._columns, self._aged
        weights = (copies * c["count"])[aged]
        count = np.bincount(c["in_group"], weights).astype(float)
        return [count] + [
            np.bincount(c["in_group"], weights * values[aged]) / np.where(count > 0, count, np.nan)
            for values in (c["weight_g"], c["stomach_g"], self.prey_g(copies))
        ]

    def _kg(self, copies: Array | float = 1.0) -> Array:
        count, weight, stomach, prey = self._means(copies)
        age, warmth = self._columns["age_of_group"], warming(self.temperature)
        with np.errstate(invalid="ignore"):
            rate = self.digestion.intake_g_per_hour(prey / stomach, stomach, weight, warmth)
            mean = np.bincount(age, count * np.nan_to_num(rate)) / np.bincount(age, count)
        return mean * self.overlap_hours / 1000

    def groups(self) -> pd.DataFrame:
        """A row for each age and length class: year, age, count, weight_g, stomach_g, prey_g."""
        ages = self.by_age()[AGE].iloc[self._columns["age_of_group"]].reset_index(drop=True)
        names = ("count", "weight_g", "stomach_g", "prey_g")
        return ages.assign(**dict(zip(names, self._means(), strict=True)))

    def by_age(self) -> pd.DataFrame:
        """year, age, fish, hauls and kg_per_predator."""
        ages = self.stomachs[self._aged].astype({"age": int}).groupby(AGE, as_index=False)
        counts = ages.agg(fish=("haul", "size"), hauls=("haul", "nunique"))
        return counts.assign(kg_per_predator=self._kg())

    def mean_kg(self, year: int, abundance: pd.DataFrame | None = None) -> float:
        """The mean over one year's ages, by their numbers in the stock or else in the sample."""
        ages = self.by_age().query("year == @year").dropna()
        weights = _millions(ages, abundance)
        weights = weights if weights.any() else ages["fish"].to_numpy()
        return float(weights @ ages["kg_per_predator"] / weights.sum()) if len(ages) else np.nan

    def estimate(
        self, draws: int, rng: np.random.Generator, abundance: pd.DataFrame | None = None
    ) -> Rations:
        """Resample each year's hauls. ``abundance`` has year, age and numbers_millions.

        In the stock's total, an age that a resample has lost keeps its estimate.
        """
        ages = self.by_age()
        copies = copier(self.stomachs.assign(area=""))
        resampled = bootstrap(lambda rng: self._kg(copies(rng)), len(ages), draws, rng)
        ends = np.where(ages["hauls"] > 1, resampled.quantiles(0.025, 0.975), np.nan)
        lost, kg = np.isnan(resampled.values), np.nan_to_num(ages["kg_per_predator"])
        millions, rows = _millions(ages, abundance), []
        for year in ages.loc[millions > 0, "year"].unique() if abundance is not None else ():
            tonnes = 1000 * millions * (ages["year"] == year).to_numpy()
            totals = np.where(lost, kg, resampled.values) @ tonnes
            varies = (ages["hauls"][tonnes > 0] > 1).any()
            low, high = np.quantile(totals, [0.025, 0.975]) if varies else (np.nan, np.nan)
            whole = 1000 * abundance.loc[abundance["year"] == year, "numbers_millions"].sum()  # type: ignore[union-attr]
            rows.append((year, kg @ tonnes, low, high, tonnes.sum() / whole))
        return Rations(
            ages.assign(low=ends[0], high=ends[1], failed=lost.sum(axis=0)),
            pd.DataFrame(rows, columns=["year", "tonnes", "low", "high", "covered"]),
        )

    def without_each_haul(self, year: int, abundance: pd.DataFrame | None = None) -> Array:
        """``mean_kg`` with each of the year's hauls left out in turn, over that with them all."""
        ages, hauls = self.by_age(), self.stomachs["haul"]
        kg, here = np.nan_to_num(ages["kg_per_predator"]), (ages["year"] == year).to_numpy()
        weights = here * _millions(ages, abundance)
        weights = weights if weights.any() else here * ages["fish"].to_numpy()
        index = pd.factorize(hauls)[0]
        left = [
            self._kg(1.0 * (index != k)) for k in np.unique(index[self._columns["year"] == year])
        ]
        return np.where(np.isnan(left), kg, left) @ weights / (kg @ weights or np.nan)


def _millions(ages: pd.DataFrame, abundance: pd.DataFrame | None) -> Array:
    if abundance is None:
        return np.zeros(len(ages))
    require_unique(abundance, AGE)
    stock = abundance[AGE].assign(n=numbers(abundance, "numbers_millions", negative=False))
    return ages[AGE].merge(stock, how="left")["n"].fillna(0).to_numpy()
