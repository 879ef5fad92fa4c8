"""What a table must hold."""

from dataclasses import dataclass, field
from typing import Literal

from helpers.data.mapping import TableMapping

__all__ = ["Column", "Schema"]


@dataclass(frozen=True)
class Column:
    """One column: its meaning, its unit and the values that it may take.

    A value outside ``above``, ``at_least`` or ``at_most`` is an error. A typical value outside
    ``usual`` draws a warning that the unit may be wrong. An ``optional`` column may be absent,
    and one with ``gaps`` may have empty cells.

    One of its ``aliases`` will do for a header where its own name is absent. ``if_absent`` and
    ``if_zero`` are sentences of advice for a table that lacks it, or has a zero that it forbids.
    """

    name: str
    help: str
    kind: Literal["number", "integer", "label"] = "number"
    unit: str = ""
    above: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    usual: tuple[float, float] | None = None
    optional: bool = False
    gaps: bool = False
    aliases: tuple[str, ...] = ()
    if_absent: str = ""
    if_zero: str = ""


@dataclass(frozen=True)
class Schema:
    """A table's columns. No two rows may share a ``key``; an ``open`` table keeps other columns.

    An open table that has all the columns in ``closed_by`` keeps no others after all.
    The reader fills in ``mapping``, for a table that was given with one.
    """

    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    open: bool = False
    mapping: TableMapping = field(default_factory=TableMapping, repr=False, compare=False)
    closed_by: tuple[str, ...] = ()


YEAR = Column(
    "year", "Calendar year", "integer", at_least=0, at_most=9999, aliases=("yr", "år", "год")
)
AGE = Column(
    "age",
    "Age; a plus group such as 10+ counts as 10",
    "integer",
    "years",
    at_least=0,
    at_most=200,
    aliases=("alder", "возраст"),
)
AREA = Column("area", "Name of the area", "label")
TEMPERATURE = Column(
    "temperature", "Sea temperature", unit="°C", at_least=-5, at_most=50, usual=(-2, 25)
)
