"""What one predator eats at each age, from the stomachs of a survey."""

import functools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.inference.resampling import Resamples, bootstrap
from helpers.inference.results import Tabular
from helpers.models.columns import numbers, require_unique
from helpers.models.evacuation.digestion import Digestion, warming
from helpers.models.evacuation.sampling import CLASS_CM, copier
from helpers.models.evacuation.totals import CAPELIN, WINTER_HOURS

AGE = ["year", "age"]
UNAGED = -1  # the one age group of a year in which no fish was aged


@dataclass(frozen=True)
class Rations(Tabular):
    """Estimates with 95 % intervals, which are NaN where they would rest on one haul.

    ``ages`` has year, age, fish, hauls, kg_per_predator, low, high, and the count of resamples that
    ``failed`` because they had no fish of that age. ``years`` has year, kg_per_predator, low and
    high for a mean fish. ``stock`` has year, tonnes, low, high, and the share of the stock's numbers
    that is of ages with stomachs, ``covered``.
    """

    ages: pd.DataFrame
    years: pd.DataFrame
    stock: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        return self.ages


@dataclass(frozen=True, eq=False)
class Feeding:
    """The evacuation model, applied to the table of ``Survey.stomachs`` at one temperature.

    With ``unidentified="shared"``, unidentified fish are divided like the identified fish of that
    year and length class, or of the year where the class has none. With ``by_catch``, a stomach
    counts by the fish that it stands for in its haul. ``abundance`` has year, age and
    numbers_millions. Change any of these with ``dataclasses.replace``.
    """

    stomachs: pd.DataFrame
    temperature: float
    digestion: Digestion = CAPELIN
    overlap_hours: float = WINTER_HOURS
    unidentified: str = "apart"
    abundance: pd.DataFrame | None = None
    by_catch: bool = False

    def __post_init__(self) -> None:
        if self.unidentified not in ("apart", "shared"):
            raise InputError(f'unidentified must be apart or shared, and is "{self.unidentified}".')
        if self._rated.empty:
            raise InputError(
                f"None of the {len(self.stomachs):,} stomachs is from a fish with both length and "
                "weight, which the rate needs. `barents import` writes tables of the diet."
            )

    @functools.cached_property
    def _rated(self) -> pd.DataFrame:
        """The fish that have a rate, indexed by their position among the stomachs."""
        fish = self.stomachs.reset_index(drop=True).dropna(subset=["length_cm", "weight_g"])
        age = fish["age"].where(fish.groupby("year")["age"].transform("count") > 0, UNAGED)
        return fish.assign(age=age).dropna(subset="age").astype({"age": int})

    @functools.cached_property
    def _columns(self) -> dict[str, np.ndarray]:
        """The stomachs' numbers, with each one's year, length class and group as an index."""
        table, rated = self.stomachs, self._rated
        columns = {str(name): values.to_numpy() for name, values in table.items()}
        columns["count"] = np.nan_to_num(table["per_nmi"]) if self.by_catch else np.ones(len(table))
        classes = table.groupby(["year", table["length_cm"] // CLASS_CM], dropna=False)
        groups = rated.groupby([*AGE, rated["length_cm"] // CLASS_CM])
        return columns | {
            "rated": rated.index.to_numpy(),
            "in_year": table.groupby("year").ngroup().to_numpy(),
            "in_class": classes.ngroup().to_numpy(),
            "in_group": groups.ngroup().to_numpy(),
            "age_of_group": groups.size().groupby(AGE).ngroup().to_numpy(),
        }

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
        c = self._columns
        weights = (copies * c["count"])[c["rated"]]
        count = np.bincount(c["in_group"], weights).astype(float)
        divisor = np.where(count > 0, count, np.nan)
        return [count] + [
            np.bincount(c["in_group"], weights * values[c["rated"]]) / divisor
            for values in (c["weight_g"], c["stomach_g"], self.prey_g(copies))
        ]

    def _kg(self, copies: Array | float = 1.0) -> Array:
        count, weight, stomach, prey = self._means(copies)
        age, warmth = self._columns["age_of_group"], warming(self.temperature)
        with np.errstate(invalid="ignore"):
            rate = self.digestion.intake_g_per_hour(prey / stomach, stomach, weight, warmth)
            mean = np.bincount(age, count * np.nan_to_num(rate)) / np.bincount(age, count)
        return mean * self.overlap_hours / 1000

    def by_age(self) -> pd.DataFrame:
        """year, age, fish, hauls and kg_per_predator."""
        ages = self._rated.groupby(AGE, as_index=False)
        counts = ages.agg(fish=("haul", "size"), hauls=("haul", "nunique"))
        return counts.assign(kg_per_predator=self._kg())

    def _mixed(self) -> pd.DataFrame:
        """``by_age`` with each age's millions, and its share of its year's mean fish.

        The shares are the stock's in a year that has its numbers, and else the sample's.
        """
        ages = self.by_age().assign(millions=0.0)
        if self.abundance is not None:
            require_unique(self.abundance, AGE)
            millions = numbers(self.abundance, "numbers_millions", negative=False)
            stock = ages[AGE].merge(self.abundance[AGE].assign(millions=millions), how="left")
            ages["millions"] = stock["millions"].fillna(0)
        counted = ages.groupby("year")["millions"].transform("sum") > 0
        weight = ages["millions"].where(counted, ages["fish"]) * ages["kg_per_predator"].notna()
        return ages.assign(share=weight / weight.groupby(ages["year"]).transform("sum"))

    def mean_kg(self, year: int) -> float:
        """What a mean fish of this year eats."""
        ages = self._mixed().query("year == @year")
        return float((ages["share"] * ages["kg_per_predator"]).sum(min_count=1))

    def without_worst_haul(self, year: int) -> float:
        """``mean_kg`` without the one haul that moves it most, among the hundred with most prey."""
        ages, hauls = self._mixed(), self.stomachs["haul"]
        share = (ages["share"] * (ages["year"] == year)).fillna(0).to_numpy()
        kg, index = ages["kg_per_predator"].fillna(0).to_numpy(), pd.factorize(hauls)[0]
        prey = pd.Series(self.prey_g(), index)[self._columns["year"] == year].groupby(level=0).sum()
        left = np.array([self._kg(1.0 * (index != haul)) for haul in prey.nlargest(100).index])
        means = np.where(np.isnan(left), kg, left) @ share
        return float(means[np.abs(means - kg @ share).argmax()])

    def groups(self, year: int) -> pd.DataFrame:
        """Each age and length class: its share of a mean fish, weight_g, stomach_g and prey_g."""
        age, (count, *means) = self._columns["age_of_group"], self._means()
        table = self._mixed().iloc[age].reset_index(drop=True)[[*AGE, "share"]]
        table["share"] *= count / pd.Series(np.bincount(age, count)[age])
        table = table.assign(**dict(zip(("weight_g", "stomach_g", "prey_g"), means, strict=True)))
        return table.query("year == @year and share > 0")

    def estimate(self, draws: int, rng: np.random.Generator) -> Rations:
        """Resample each year's hauls. In a sum, an age that a resample has lost keeps its estimate."""
        ages, copies = self._mixed(), copier(self.stomachs.assign(area=""))
        resampled = bootstrap(lambda rng: self._kg(copies(rng)), len(ages), draws, rng)
        low, high = np.where(ages["hauls"] > 1, resampled.quantiles(0.025, 0.975), np.nan)
        lost, kg = np.isnan(resampled.values), ages["kg_per_predator"].fillna(0).to_numpy()
        filled, years, stock = np.where(lost, kg, resampled.values), [], []
        for year, rows in ages.groupby("year"):
            share = rows["share"].to_numpy()
            ends = np.quantile(filled[:, rows.index] @ share, [0.025, 0.975])
            varies = (rows["hauls"][share > 0] > 1).any()
            mean = np.array([kg[rows.index] @ share, *np.where(varies, ends, np.nan)])
            years.append((year, *mean))
            if self.abundance is not None and (millions := rows["millions"][share > 0].sum()):
                whole = self.abundance.query("year == @year")["numbers_millions"].sum()
                stock.append((year, *(1000 * millions * mean), millions / whole))
        return Rations(
            self.by_age().assign(low=low, high=high, failed=lost.sum(axis=0)),
            pd.DataFrame(years, columns=["year", "kg_per_predator", "low", "high"]),
            pd.DataFrame(stock, columns=["year", "tonnes", "low", "high", "covered"]),
        )


def rank_correlation(
    hauls: pd.DataFrame, draws: int, rng: np.random.Generator
) -> tuple[float, Resamples]:
    """Spearman's correlation of a table's two columns, and its bootstrap over the rows."""

    def of(rows: pd.DataFrame) -> float:
        return float(rows.corr("spearman").iloc[0, 1])

    def statistic(rng: np.random.Generator) -> float:
        return of(hauls.iloc[rng.integers(len(hauls), size=len(hauls))])

    return of(hauls), bootstrap(statistic, 1, draws, rng)
