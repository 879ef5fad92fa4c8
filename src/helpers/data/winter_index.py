"""The official index of cod in the Barents Sea winter bottom-trawl survey, 1999–2019."""

import math

import pandas as pd

from helpers.data import upstream

LAST_STRATUM = 23  # strata 24–26 have rows from 2014 only, and would put a step in the series


def cod_winter_index(shortest_cm: float = 0, below_cm: float = math.inf) -> pd.DataFrame:
    """Cod of all ages in strata 1–23, in millions: year, index.

    The limits choose whole length groups of 5 cm: 30 and 70 give the cod of 30–69 cm. A stratum
    with no row in a year adds nothing; the file does not say whether it was empty or not visited.
    """
    rows = _rows()
    group = rows["LenGrp"].str.split("-", expand=True).astype(float)
    rows = rows[(group[0] >= shortest_cm) & (group[1] <= below_cm)]
    return rows.groupby("year", as_index=False)["index"].sum()


def cod_winter_ages() -> pd.DataFrame:
    """The same cod by age: year, age, index. The few with no age have an empty one."""
    return _rows().groupby(["year", "age"], as_index=False, dropna=False)["index"].sum()


def _rows() -> pd.DataFrame:
    rows = upstream._load("cod-winter-index", upstream._r_object)
    rows = rows[rows["Stratum"].astype(int) <= LAST_STRATUM]
    # The counts are in thousands, although the package's help page says otherwise.
    return rows.assign(year=rows["Year"], age=rows["Age"], index=rows["Abundance"] / 1e3)
