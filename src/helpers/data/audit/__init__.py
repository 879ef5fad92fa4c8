"""Look through a table for values that are impossible, copied or filled in.

The audit knows a column by its name, which fixes its unit. It warns, and changes nothing.
"""

import math

import numpy as np
import pandas as pd

from helpers.data.audit import impossible, repeats
from helpers.data.audit.finding import Finding
from helpers.data.audit.impossible import most_eaten_kg as most_eaten_kg
from helpers.data.audit.impossible import overfed as overfed


def findings(table: pd.DataFrame) -> list[Finding]:
    """All that looks wrong in a checked table.

    >>> fish = pd.DataFrame({"length_cm": [50, 480], "weight_g": [1100, 1000]})
    >>> [(each.kind, each.rows) for each in findings(fish)]
    [('impossible', (1,))]
    """
    table = table.reset_index(drop=True).replace([-math.inf, math.inf], math.nan)
    nullable = [name for name, kind in table.dtypes.items() if str(kind).startswith(("Int", "Fl"))]
    table = table.astype(dict.fromkeys(nullable, float))
    with np.errstate(all="ignore"):  # what comes out undefined is no finding
        return [each for rule in (*impossible.RULES, *repeats.RULES) for each in rule(table)]


def warnings(table: pd.DataFrame, name: str) -> list[str]:
    """The findings, as warnings about the table called ``name``."""
    return [f'Table "{name}": {each.text} Nothing was changed.' for each in findings(table)]
