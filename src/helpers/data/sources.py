"""How a chapter declares its tables and where the book's own come from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from helpers.data.schema import Schema

Tables = Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class Source:
    """One table of a chapter.

    With a ``schema`` it is a parameter of the chapter. Without one it is an extra that the chapter
    shows beside the book's own tables, and it is left out when a user brings any.

    ``real`` reads catalogued files and raises ``Unavailable`` without them; ``simulated`` is then
    the stand-in. With ``simulated`` alone the table is a simulation by design, and with neither
    the book has no such table of its own.
    """

    name: str
    schema: Schema | None = None
    real: Callable[[], pd.DataFrame] | None = None
    simulated: Callable[[], pd.DataFrame] | None = None
    required: bool = True
    credit: str = ""


@dataclass(frozen=True)
class Inputs:
    """All the tables of a chapter.

    Of the tables named in ``one_of``, a user gives exactly one. ``check`` sees the tables and the
    parameters together, before any fit: it raises ``InputError`` or returns warnings. ``template``
    makes small example tables (by default the simulated ones), which ``template_parameters`` runs.
    """

    sources: tuple[Source, ...] = ()
    one_of: tuple[str, ...] = ()
    check: Callable[[Tables, Mapping[str, Any]], list[str] | None] | None = None
    template: Callable[[], Tables] | None = None
    template_parameters: Mapping[str, Any] = field(default_factory=dict)
