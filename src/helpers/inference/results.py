"""The base of result objects."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

import pandas as pd


class Tabular(ABC):
    """A result that shows itself as a table in a notebook."""

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """The result as a table."""

    def _repr_html_(self) -> str:
        return self.to_frame().to_html(float_format="{:.3g}".format, border=0)


def parameter_frame(rows: Iterable[tuple[str, float, float, float, str]]) -> pd.DataFrame:
    """What every fit's ``parameter_table`` returns."""
    return pd.DataFrame(rows, columns=["parameter", "estimate", "low", "high", "note"])
