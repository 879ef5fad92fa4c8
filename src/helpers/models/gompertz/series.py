"""A table of two abundances and the climate, as the Gompertz model sees it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.words import listing

Species = Literal["predator", "prey"]
SPECIES: tuple[Species, Species] = ("predator", "prey")
CLIMATE = ("temperature", "nao")

FEWEST_YEARS = 15  # with both species counted: 30 numbers for 16 parameters
MOST_YEARS = 500
LONGEST_GAP = 20
FEWEST_IN_REGIME = 3  # more years than the regime has coefficients of its own
IF_ZERO = (
    "Leave the cell empty if the survey failed. If it found none, write half of the smallest "
    "amount that it could have found, and try a tenth too: the result should not depend on which."
)


@dataclass(frozen=True)
class Series:
    """Consecutive years, with NaN where nothing was observed.

    ``abundance`` has a column for each species, and ``climate`` a z-score for each covariate.
    """

    years: Array
    abundance: Array
    climate: Array

    @classmethod
    def from_frame(cls, table: pd.DataFrame) -> "Series":
        """Check a table, put it in order and give each missing year an empty row."""
        rows = _checked(table).set_index("year")
        counted = rows.index[rows[list(SPECIES)].notna().any(axis=1)]
        rows = rows.reindex(np.arange(counted.min(), counted.max() + 1))
        climate = rows[list(CLIMATE)]
        scores = ((climate - climate.mean()) / climate.std()).to_numpy(float)
        scores = np.where(climate.nunique() > 1, scores, np.nan)
        return cls(rows.index.to_numpy(float), rows[list(SPECIES)].to_numpy(float), scores)

    @property
    def logs(self) -> Array:
        """The observed log abundances."""
        return np.log(self.abundance)

    @property
    def first(self) -> Array:
        """Each species' first observed log abundance, on which its first state is centred."""
        return self.logs[np.isfinite(self.abundance).argmax(axis=0), [0, 1]]

    @property
    def forcing(self) -> Array:
        """Last year's climate, for each year. A missing value counts as the average."""
        return np.nan_to_num(np.vstack([np.zeros(2), self.climate[:-1]]))

    @property
    def covariates(self) -> tuple[str, ...]:
        """The climate columns that vary. The others are left out of the model."""
        return tuple(n for n, z in zip(CLIMATE, self.climate.T, strict=True) if any(z == z))

    def driver(self, switch: Species) -> Array:
        """For each year, the abundance of the other species that sets the regime of ``switch``.

        That is last year's prey, or this year's predator. A missing value is interpolated on the
        log scale, and beyond the ends the nearest one is used.
        """
        other = self.abundance[:, 1 - SPECIES.index(switch)]
        seen = np.isfinite(other)
        filled = np.exp(np.interp(self.years, self.years[seen], np.log(other[seen])))
        # Rounded, so that a gap between equal neighbours is in their regime on every processor.
        other = np.where(seen, other, [float(f"{value:.12g}") for value in filled])
        return np.append(other[0], other[:-1]) if switch == "predator" else other

    def splits(self, switch: Species, threshold: float) -> bool:
        """Whether a threshold leaves enough observed years in each regime."""
        counted = np.isfinite(self.abundance[1:, SPECIES.index(switch)])
        above = self.driver(switch)[1:][counted] >= threshold
        return bool(min(above.sum(), (~above).sum()) >= FEWEST_IN_REGIME)

    def candidates(self, switch: Species, threshold: float | None = None) -> Array:
        """The thresholds to try: the one given, or those observed in the 20th-80th percentiles."""
        name = SPECIES[1 - SPECIES.index(switch)]
        seen = self.abundance[:, SPECIES.index(name)]
        seen = seen[np.isfinite(seen)]
        low, high = np.percentile(seen, [20, 80])
        if threshold is not None:
            if not self.splits(switch, threshold):
                raise InputError(
                    f"A threshold of {threshold:g} leaves fewer than {FEWEST_IN_REGIME} years on "
                    f"one side: most {name} values lie between {low:.4g} and {high:.4g}. "
                    f"Give it in the unit of the {name} column, or leave it empty to estimate it."
                )
            return np.array([float(threshold)])
        inside = np.unique(seen[(seen >= low) & (seen <= high)])
        inside = inside[inside > seen.min()]
        if not inside.size:
            raise InputError(
                f"The {name} column has too few different values to look for a threshold."
            )
        return inside

    def without_last(self, years: int) -> "Series | None":
        """The series less its last years, with the same z-scores; None if that is too little."""
        abundance = self.abundance[:-years]
        complete = abundance[np.isfinite(abundance).all(axis=1)]
        if min(len(np.unique(column)) for column in complete.T) < FEWEST_YEARS:
            return None
        return Series(self.years[:-years], abundance, self.climate[:-years])


def as_series(series: "pd.DataFrame | Series") -> Series:
    """Accept a user's table where a ``Series`` is needed."""
    return series if isinstance(series, Series) else Series.from_frame(series)


def _checked(table: pd.DataFrame) -> pd.DataFrame:
    """The model's columns as numbers, or an error that names the cause."""
    if absent := [name for name in ("year", *SPECIES) if name not in table]:
        raise InputError(f"The series has no column {listing(absent)}.")
    try:
        rows = table.reindex(columns=["year", *SPECIES, *CLIMATE]).astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"The series must hold numbers only: {error}.") from None
    if np.isinf(rows).any(axis=None) or (rows["year"] % 1 != 0).any():
        raise InputError("Every row needs a whole year, and no value may be infinite.")
    years = rows["year"].astype(int)
    if years.duplicated().any():
        twice = listing(years[years.duplicated()].unique()[:10])
        raise InputError(f"The series has more than one row for {twice}. Keep one row a year.")
    both = int(rows[list(SPECIES)].notna().all(axis=1).sum())
    for name in SPECIES:
        if (rows[name] <= 0).any():
            raise InputError(
                f"The {name} abundance is zero or negative in "
                f"{listing(years[rows[name] <= 0][:10])}, and the model takes its logarithm. "
                + IF_ZERO
            )
    if both < FEWEST_YEARS:
        raise InputError(
            f"The series is too short: it has both species in {both} years, "
            f"and the model needs at least {FEWEST_YEARS}."
        )
    for name in SPECIES:
        if rows[name].nunique() == 1:
            raise InputError(f"The {name} abundance is the same in every year, so it has no model.")
    counted = np.sort(years[rows[list(SPECIES)].notna().any(axis=1)])
    widest = int(np.diff(counted).argmax())
    if counted[widest + 1] - counted[widest] > LONGEST_GAP + 1:
        raise InputError(
            f"Nothing is observed between {counted[widest]} and {counted[widest + 1]}, and a gap "
            f"may be {LONGEST_GAP} years at most. Check those years, or fit the parts separately."
        )
    if (span := counted[-1] - counted[0] + 1) > MOST_YEARS:
        raise InputError(f"The series spans {span} years, and the limit is {MOST_YEARS}.")
    return rows
