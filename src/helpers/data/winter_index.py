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
    rows = upstream._load("cod-winter-index", upstream._r_object)
    group = rows["LenGrp"].str.split("-", expand=True).astype(float)
    chosen = (group[0] >= shortest_cm) & (group[1] <= below_cm)
    rows = rows[chosen & (rows["Stratum"].astype(int) <= LAST_STRATUM)]
    # The counts are in thousands, although the package's help page says otherwise.
    return (
        (rows.groupby("Year")["Abundance"].sum() / 1e3)
        .rename_axis("year")
        .reset_index(name="index")
    )
