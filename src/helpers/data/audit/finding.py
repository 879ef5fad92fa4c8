"""What the audit reports."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

Kind = Literal["impossible", "copied", "filled in"]
_PLACES = {
    "year": "year {}",
    "area": "area {}",
    "age": "age {}",
    "haul_id": "haul {}",
    "stomach_id": "stomach {}",
}


@dataclass(frozen=True)
class Finding:
    """One kind of fault in one column. ``rows`` are positions in the table, from 0."""

    kind: Kind
    column: str
    text: str
    rows: tuple[int, ...]


def numeric(table: pd.DataFrame, *columns: str) -> bool:
    """Whether the table has these columns, as numbers."""
    return all(column in table and table[column].dtype.kind in "iuf" for column in columns)


def place(table: pd.DataFrame, row: int) -> str:
    """A row as its owner would look for it, such as "year 1993, age 1"."""
    parts = [
        form.format(f"{value:g}" if isinstance(value, float) else value)
        for column, form in _PLACES.items()
        if column in table and pd.notna(value := table.at[row, column])
    ]
    return ", ".join(parts) or f"data row {row + 1}"
