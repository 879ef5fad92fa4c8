"""The one tidy form of a survey, and the tables that an analysis takes from it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from helpers import words
from helpers.data.surveys import taxa
from helpers.errors import InputError

CLASS_CM = 5
TABLES = {
    "hauls": {
        "haul": str, "upload": str, "year": int, "month": float, "lon": float, "lat": float,
        "depth_m": float, "distance_nmi": float, "gear": str, "valid": bool,
    },
    "catches": {"haul": str, "species": str, "catch_kg": float},
    "fish": {
        "fish": str, "haul": str, "species": str, "length_cm": float, "weight_g": float,
        "age": float, "represents": float, "everted": bool, "left_out": str,
    },
    "items": {"fish": str, "prey": str, "prey_g": float},
}  # fmt: skip

# Why a stomach is left out. The first reason that applies is the one that is counted.
NOT_EXAMINED, REGURGITATED, POOLED = "not examined", "regurgitated", "pooled"
WRONG_UNIT, IMPOSSIBLE, NOT_WEIGHED = "wrong unit", "impossible size", "prey not weighed"
REASONS = (NOT_EXAMINED, REGURGITATED, POOLED, NOT_WEIGHED, WRONG_UNIT, IMPOSSIBLE)
NEEDED = {"length_cm": "no length", "weight_g": "no weight", "age": "no age"}


@dataclass(frozen=True)
class Survey:
    """Hauls, their catches, the fish that were measured, and the items in their stomachs.

    A fish ``represents`` so many of its haul's catch, and ``left_out`` is empty or says why its
    stomach cannot be used. Species and prey are scientific names, or codes where the book has no
    name. Wherever a method takes one, it may be a name in any of three languages, or a code.
    ``prey_groups`` (prey, group) moves prey out of the book's groups.
    """

    hauls: pd.DataFrame
    catches: pd.DataFrame
    fish: pd.DataFrame
    items: pd.DataFrame
    prey_groups: pd.DataFrame | None = None
    warnings: tuple[str, ...] = ()
    sha256: str = ""

    @classmethod
    def of(cls, tables: Mapping[str, pd.DataFrame]) -> Self:
        """From a chapter's tables."""
        return cls(*(tables[name] for name in TABLES), tables.get("prey_groups"))  # type: ignore

    def predator(self, name: str) -> tuple[str, str]:
        """The predator's common and scientific name. It must have a stomach that can be used."""
        species = self.fish["species"]
        label, chosen = taxa.choose(name, dict.fromkeys(species.unique(), ""), "predator")
        reasons = self.fish.loc[species.isin(chosen), "left_out"]
        if (reasons == "").any():
            return label, chosen.pop()
        lost = [f"{count:,} {reason}" for reason, count in reasons.value_counts().items()]
        others = species[self.fish["left_out"] == ""].value_counts().head(8)
        has = [f"{taxa.common(str(taxon))} ({count:,})" for taxon, count in others.items()]
        raise InputError(
            f"predator: the survey has no stomach of {label} that can be used"
            + (f" ({words.listing(lost)})" if lost else "")
            + (
                f". It has stomachs of {words.listing(has)}."
                if has
                else ", nor of another species."
            )
            + "".join(f"\n{warning}" for warning in self.warnings)
        )

    def prey(self, name: str) -> tuple[str, set[str]]:
        """The prey's common name, and the taxa that it stands for. It may be a group."""
        present = {*self.items["prey"].unique(), *self.catches["species"].unique()}
        return taxa.choose(name, taxa.grouping(present, self.prey_groups), "prey")

    def groups(self, prey: str = "") -> pd.Series:
        """The group of each of the ``items``. A ``prey`` that is named is a group of its own."""
        names = self.items["prey"]
        label, chosen = self.prey(prey) if prey else ("", set())
        groups = taxa.grouping(names.unique(), self.prey_groups)
        return names.map(groups | dict.fromkeys(chosen, label))

    def _fish(self, predator: str) -> pd.DataFrame:
        fish = self.fish[self.fish["species"] == self.predator(predator)[1]]
        return fish.merge(self.hauls[["haul", "year", "distance_nmi"]])

    def left_out(self, predator: str = "cod") -> pd.DataFrame:
        """The predator's fish, counted by year and fate: year, fate, fish.

        A stomach with "no length", "no weight" or "no age" counts in the diet, and has no rate.
        """
        fish = self._fish(predator)
        fate = fish["left_out"]
        for column, reason in NEEDED.items():
            fate = fate.mask((fate == "") & fish[column].isna(), reason)
        fates = pd.Categorical(fate.replace("", "used"), [*REASONS, *NEEDED.values(), "used"])
        counts = fish.assign(fate=fates).groupby(["year", "fate"], observed=True).size()
        return counts.reset_index(name="fish")

    def diet(self, predator: str = "cod", prey: str = "") -> pd.DataFrame:
        """The items in the predator's stomachs: fish, year, length_cm, prey, group, prey_g."""
        fish = self._fish(predator).query("left_out == ''")
        return fish[["fish", "year", "length_cm"]].merge(self.items.assign(group=self.groups(prey)))

    def stomachs(self, predator: str = "cod", prey: str = "capelin") -> pd.DataFrame:
        """A row for each stomach that can be used.

        Of its content ``stomach_g``, ``prey_g`` is the prey, ``unidentified_g`` is unidentified
        fish, ``fish_g`` is identified fish, and ``prey_fish_g`` is both that and the prey.
        ``per_nmi`` is the fish of its length class caught per nautical mile in its haul, divided
        among the stomachs of that class there; NaN where the source has no catches.
        """
        fish, items = self._fish(predator), self.diet(predator)
        used = fish["left_out"] == ""
        classes = [fish["haul"], fish["length_cm"] // CLASS_CM]
        caught = (fish["represents"] / fish["distance_nmi"]).groupby(classes)
        per_nmi = caught.transform("sum", min_count=1) / used.groupby(classes).transform("sum")
        group = items["prey"].map(taxa.grouping(items["prey"].unique()))
        chosen, known_fish = items["prey"].isin(self.prey(prey)[1]), group.isin(taxa.FISH)
        parts = {
            "stomach_g": np.True_,
            "prey_g": chosen,
            "unidentified_g": (group == taxa.UNIDENTIFIED_FISH) & ~chosen,
            "fish_g": known_fish,
            "prey_fish_g": chosen & known_fish,
        }
        grams = pd.DataFrame({name: items["prey_g"] * rows for name, rows in parts.items()})
        columns = ["fish", "haul", "year", "age", "length_cm", "weight_g", "everted"]
        table = fish.assign(per_nmi=per_nmi).loc[used, [*columns, "per_nmi"]]
        table = table.join(grams.groupby(items["fish"]).sum(), on="fish")
        return table.fillna(dict.fromkeys(parts, 0.0)).reset_index(drop=True)

    def catch_kg(self, species: Collection[str]) -> pd.Series:
        """The catch of these taxa in each haul; NaN if it was not weighed, or the source has none."""
        caught = self.catches[self.catches["species"].isin(species)]
        kg = caught["catch_kg"].groupby(caught["haul"]).sum()
        kg = kg.mask(kg.index.isin(caught.loc[caught["catch_kg"].isna(), "haul"]))
        kg = kg.reindex(self.hauls["haul"], fill_value=0.0)
        recorded = self.hauls["haul"].isin(self.catches["haul"]).groupby(self.hauls["upload"])
        return kg.where(recorded.transform("any").to_numpy())

    def doubts(self, predator: str = "cod", prey: str = "capelin") -> list[str]:
        """Warnings of odd empty stomachs, a prey that is absent or no species, and unknown codes."""
        items, (label, chosen) = self.diet(predator), self.prey(prey)
        warnings = _empty_doubts(self.stomachs(predator, prey))
        if not items["prey"].isin(chosen).any():
            warnings.append(f"No stomach of {self.predator(predator)[0]} holds identified {label}.")
        if len(chosen) == 1 and (taxon := min(chosen)) in taxa.table() and " " not in taxon:
            warnings.append(
                f'The prey is what was recorded as "{taxon}", and none of the species under it. '
                "To join them, put them in one group with a table of prey groups."
            )
        lost = items[(items["group"] == taxa.OTHER) & ~items["prey"].isin(taxa.table())]
        if len(lost):
            codes = list(lost.groupby("prey")["prey_g"].sum().sort_values(ascending=False).index)
            named = words.listing(codes[:5] + [f"{len(codes) - 5} more"] * (len(codes) > 5))
            share = 100 * lost["prey_g"].sum() / items["prey_g"].sum()
            warnings.append(
                f"Prey that the book cannot place ({float(f'{share:.2g}'):g} % of the food) count as "
                f'"other": {named}. A table of prey groups can place them.'
            )
        return warnings


def _empty_doubts(stomachs: pd.DataFrame) -> list[str]:
    """No empty stomach at all, or many in hauls that have nothing else, suggests lost records."""
    empty = stomachs["stomach_g"] == 0
    if len(empty) >= 50 and not empty.any():
        return [
            f"None of the {len(empty):,} stomachs is empty, which is rare. If the empty ones were "
            "recorded as not examined, or left out of the file, the ration is too high."
        ]
    hauls = empty.groupby(stomachs["haul"]).agg(["all", "size"]).query("`all` and size >= 8")
    if len(hauls) > 1 and hauls["size"].sum() > len(empty) / 10:
        return [
            f"In {len(hauls)} hauls, all {hauls['size'].sum():,} stomachs are empty. If their prey "
            "are missing from the file, as when it is cut off, the ration is too low."
        ]
    return []


def from_rows(rows: Mapping[str, object], warnings: list[str]) -> Survey:
    """A survey from each table's rows or columns, with the types of ``TABLES``."""
    tables = {
        name: pd.DataFrame(rows.get(name, []), columns=list(types)).astype(types)
        for name, types in TABLES.items()
    }
    return Survey(**tables, warnings=tuple(warnings))
