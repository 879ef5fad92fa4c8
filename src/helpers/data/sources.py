"""How a chapter declares its tables and where the book's own come from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from helpers.data.schema import Schema

Tables = Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class Read:
    """What a source with a format of its own gives: frames by name, and the files' checksum."""

    frames: Tables
    sha256: str
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Source:
    """One table of a chapter.

    With a ``schema`` it is a parameter of the chapter. So it is with ``read``, which takes a path
    and the parameters, for files in a format that ``help`` describes. With neither it is an extra
    that the chapter shows beside the book's own tables, and it is left out when a user brings any.

    ``real`` reads catalogued files and raises ``Unavailable`` without them; ``simulated`` is then
    the stand-in. With ``simulated`` alone the table is a simulation by design, and with neither
    the book has no such table of its own.
    """

    name: str
    schema: Schema | None = None
    real: Callable[[], pd.DataFrame | Read] | None = None
    simulated: Callable[[], pd.DataFrame | Read] | None = None
    required: bool = True
    credit: str = ""
    read: Callable[[Path, Mapping[str, Any]], Read] | None = None
    help: str = ""

    @property
    def is_parameter(self) -> bool:
        return self.schema is not None or self.read is not None


@dataclass(frozen=True)
class Inputs:
    """All the tables of a chapter.

    Of the tables named in ``one_of``, a user gives exactly one. ``prepare`` brings the tables to
    the one layout that the chapter uses, and returns them with any warnings. ``check`` then sees
    them with the parameters, before any fit: it raises ``InputError`` or returns warnings.

    ``template`` makes small example tables (by default the simulated ones), which
    ``template_parameters`` runs. One that is not CSV is bytes under a file name, as "survey.xml".
    """

    sources: tuple[Source, ...] = ()
    one_of: tuple[str, ...] = ()
    check: Callable[[Tables, Mapping[str, Any]], list[str] | None] | None = None
    template: Callable[[], Mapping[str, pd.DataFrame | bytes]] | None = None
    template_parameters: Mapping[str, Any] = field(default_factory=dict)
    prepare: Callable[[Tables, Mapping[str, Any]], tuple[Tables, list[str]]] | None = None
