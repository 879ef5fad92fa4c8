"""Compare areas from a survey that returns to a few fixed places, year after year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import fclusterdata

from helpers.inference.checks import FitCheck
from helpers.inference.results import Tabular
from helpers.models import spatial
from helpers.models.fjords.checks import on_sphere

PLACE_KM = 4.0  # hauls that all lie this close to each other count as one place


@dataclass(frozen=True)
class AreaRatios(Tabular):
    """The density in ``area`` over that in each other area. ``hauls`` have gained their place."""

    area: str
    hauls: pd.DataFrame
    fit: spatial.SpatialFit

    @property
    def check(self) -> FitCheck:
        return self.fit.check

    def parameter_table(self, level: float = 0.95) -> pd.DataFrame:
        """A row for each other area."""
        others = [area for area in sorted(set(self.hauls.area)) if area != self.area]
        rows = self.fit.parameter_table(level).iloc[1 : 1 + len(others)]
        ends = {"estimate": rows.estimate, "low": rows.high, "high": rows.low}
        return rows.assign(parameter=others, **{name: np.exp(-log) for name, log in ends.items()})

    def to_frame(self) -> pd.DataFrame:
        return self.parameter_table()


def area_ratios(hauls: pd.DataFrame, area: str) -> AreaRatios:
    """A log-link model of ``kg_km2`` by area, with a random intercept for each year and place.

    Twenty visits to one place say little more about an area than one does, hence the intercept.
    """
    place = fclusterdata(on_sphere(hauls.lon, hauls.lat), PLACE_KM, "distance", method="complete")
    others = [name for name in sorted(set(hauls.area)) if name != area]
    flags = {f"in{number}": 1.0 * (hauls.area == name) for number, name in enumerate(others)}
    hauls = hauls.assign(place=place)
    family = "gamma" if hauls.kg_km2.min() > 0 else "tweedie"
    formula = f"kg_km2 ~ {' + '.join(flags)} + (1 | year) + (1 | place)"
    return AreaRatios(area, hauls, spatial.fit(formula, hauls.assign(**flags), family=family))
