"""Take columns from a frame that a caller may have built without the reader."""

import numpy as np
import pandas as pd

from helpers.errors import InputError
from helpers.inference.arrays import Array


def numbers(
    table: pd.DataFrame, column: str, *, positive: bool = False, negative: bool = True
) -> Array:
    """A column of finite numbers: above zero if ``positive``, and not below it unless ``negative``."""
    if column not in table:
        raise InputError(f'The table has no column "{column}".')
    values = pd.to_numeric(table[column], errors="coerce").to_numpy(dtype=float)
    wrong = ~np.isfinite(values) | (positive & (values <= 0)) | ((not negative) & (values < 0))
    if wrong.any():
        expected = "a number above 0" if positive else "a number" if negative else "0 or more"
        found = table[column].iloc[int(wrong.argmax())]
        raise InputError(f'Column "{column}": found "{found}", expected {expected}.')
    return values


def require_unique(table: pd.DataFrame, key: list[str]) -> None:
    """Refuse a table in which two rows share a key, or which lacks part of it."""
    if missing := [column for column in key if column not in table]:
        raise InputError(f'The table has no column "{missing[0]}".')
    repeated = table.loc[table.duplicated(key), key]
    if len(repeated):
        raise InputError(f"Two rows are duplicates: both have {describe(repeated.head(1))}.")


def describe(rows: pd.DataFrame, most: int = 5) -> str:
    """The first few rows, as in "year 2001, age 3; year 2002, age 3"."""
    shown = [
        ", ".join(f"{name} {value}" for name, value in row.items())
        for row in rows.head(most).to_dict("records")
    ]
    return "; ".join(shown) + (f"; and {len(rows) - most} more" if len(rows) > most else "")
