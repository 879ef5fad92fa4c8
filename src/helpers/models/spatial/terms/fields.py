"""Which random fields a model has, and which of their values each row of a table takes."""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.models.spatial import limits
from helpers.models.spatial.geometry.mesh import Index, Mesh
from helpers.models.spatial.terms.syntax import Node
from helpers.models.spatial.terms.variables import numbers, require, some
from helpers.words import listing

YEARLY = ("iid", "ar1", "rw", "off")

Corners = tuple[Index, Array]  # the vertices round each row, and their weights


def positions(data: pd.DataFrame, remedy: str = "The field needs X and Y, in km.") -> Array:
    require(data, "XY", remedy)
    return np.column_stack([numbers(Node("column", axis), data) for axis in "XY"])


def years_of(data: pd.DataFrame, time: str) -> Index:
    require(data, [time], "It is the model's `time`.")
    return _whole(numbers(Node("column", time), data), f'"{time}"')


def _whole(values: Array, name: str) -> Index:
    other = values[~((values == np.round(values)) & (np.abs(values) < 1e15))]
    if other.size:
        raise InputError(
            f"{name} must hold whole years, or other numbered steps, but it has {other[0]:g}."
        )
    return values.astype(np.int64)


@dataclass(frozen=True, eq=False)
class Fields:
    """A lasting field on ``mesh`` and, unless ``yearly`` is off, one for each of ``years``."""

    mesh: Mesh | None
    time: str | None = None
    yearly: str = "off"
    share_range: bool = True
    anisotropy: bool = False
    years: Index = field(default_factory=lambda: np.zeros(0, dtype=np.int64))

    @classmethod
    def checked(
        cls,
        data: pd.DataFrame,
        mesh: Mesh | None,
        time: str | None,
        yearly: str | None,
        share_range: bool,
        anisotropy: bool,
        extra_years: Collection[int],
    ) -> tuple["Fields", list[str]]:
        """The fields that these rows can carry, and notes on what they cannot."""
        if yearly is None:
            yearly = "iid" if time else "off"
        if yearly not in YEARLY:
            raise InputError(f'There is no yearly="{yearly}". The choices are {listing(YEARLY)}.')
        if not time and (yearly != "off" or len(extra_years)):
            raise InputError('Name the column that holds the year, as in time="year".')
        if mesh is None:
            yearly, anisotropy = "off", False
        if not time:
            return cls(mesh, anisotropy=bool(anisotropy)), []
        sampled, notes = np.unique(years_of(data, time)), []
        extra = pd.to_numeric(pd.Series(list(extra_years)), errors="coerce").to_numpy(dtype=float)
        years = np.union1d(sampled, _whole(extra, "extra_years"))
        remedy = f'Is "{time}" the year? If so, fit a part of the series at a time.'
        limits.refuse_above(years.size, limits.YEARS, "years", remedy)
        if yearly != "off" and sampled.size == 1:
            yearly = "off"
            notes.append("there is one year, so the yearly fields are left out")
        return cls(mesh, time, yearly, bool(share_range), bool(anisotropy), years), notes

    @property
    def blocks(self) -> dict[str, int]:
        """The number of latent effects in the lasting field, and in the yearly ones together."""
        if self.mesh is None:
            return {}
        size = len(self.mesh.vertices)
        return {"field": size} | (
            {} if self.yearly == "off" else {"yearly": size * self.years.size}
        )

    def corners(self, data: pd.DataFrame) -> Corners | None:
        return self.mesh.interpolation(*positions(data).T) if self.mesh else None

    def weights(
        self, data: pd.DataFrame, without: Collection[str], corners: Corners | None
    ) -> list[Corners]:
        """Each row's latent effects and their weights, in the fields that are not ``without``."""
        wanted = [name for name in self.blocks if name not in without]
        if not (wanted and self.mesh):
            return []
        index, weight = corners or self.mesh.interpolation(*positions(data).T)
        parts = [(index, weight)] if "field" in wanted else []
        if "yearly" in wanted:
            years = years_of(data, str(self.time))
            if new := np.setdiff1d(years, self.years).tolist():
                raise InputError(
                    f"The fit has no field for {some(new)}; it knows {some(self.years)}. Remove "
                    "those rows, or refit with them in extra_years."
                )
            first = self.blocks["field"] * (1 + np.searchsorted(self.years, years))
            parts.append((index + first[:, None], weight))
        return parts
