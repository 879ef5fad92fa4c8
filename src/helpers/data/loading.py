"""Gather a chapter's tables: the user's, the real ones or the simulated ones, and say which."""

import hashlib
import importlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from helpers import paths
from helpers.data import audit, mapping
from helpers.data.catalog import Unavailable
from helpers.data.reader import read_table, split_source
from helpers.data.sources import Inputs, Read, Source
from helpers.errors import InputError
from helpers.paths import PACKAGE
from helpers.words import listing

TEMPLATE_RECORD = ".barents-template.json"  # checksums of the files that `barents template` wrote

STAND_IN = (
    "The real data are not at hand, so this chapter ran on a SIMULATED stand-in and says nothing "
    "about the sea. For the real thing, run `barents data --download` with a network, or set "
    "BARENTS_DATA_MIRROR to a folder that holds the files."
)

Kind = Literal["real", "user", "simulated"]


@dataclass(frozen=True)
class Origin:
    """Where a table came from."""

    kind: Kind
    sha256: str
    description: str


@dataclass
class Loaded:
    """A chapter's checked tables, their origins, and what the user should be told."""

    book_data: bool
    stand_in: bool = False
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    origins: dict[str, Origin] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def inputs_of(chapter: str) -> Inputs:
    """What a chapter declares that it reads."""
    folder = chapter.replace("-", "_")
    if not folder.isidentifier() or not (PACKAGE / "chapters" / folder / "inputs.py").is_file():
        return Inputs()
    inputs: Inputs = importlib.import_module(f"helpers.chapters.{folder}.inputs").INPUTS
    return inputs


def load(inputs: Inputs, parameters: Mapping[str, Any]) -> Loaded:
    """Read and check every table. A table parameter is a path, a data frame, a mapping or empty."""
    given = {
        source.name: value
        for source in inputs.sources
        if source.is_parameter
        and (isinstance(value := parameters.get(source.name), pd.DataFrame) or value)
    }
    for name in (
        n for n, value in parameters.items() if isinstance(value, Mapping) and n not in given
    ):
        raise InputError(f'Parameter "{name}": expected one value, found a nested block.')
    if given and inputs.one_of and len(given.keys() & inputs.one_of) != 1:
        raise InputError(f"Give exactly one of the tables {listing(inputs.one_of)}.")
    loaded, faults = Loaded(book_data=not given), []
    for source in inputs.sources:
        try:
            if source.name in given:
                _add_given(loaded, source, given[source.name], parameters)
                if source.schema and loaded.origins[source.name].kind == "user":
                    loaded.warnings += audit.warnings(loaded.tables[source.name], source.name)
            elif not given:
                _add_own(loaded, source)
            elif source.is_parameter and source.required and source.name not in inputs.one_of:
                _fill_in(loaded, source)
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError("\n".join(dict.fromkeys(faults)))
    if loaded.stand_in:
        loaded.warnings.insert(0, STAND_IN)
    if inputs.prepare is not None:
        tables, warnings = inputs.prepare(loaded.tables, parameters)
        loaded.tables = dict(tables)
        loaded.warnings += warnings
    if inputs.check is not None:
        loaded.warnings += inputs.check(loaded.tables, parameters) or []
    return loaded


def _add(loaded: Loaded, source: Source, table: Any, kind: Kind, description: str) -> None:
    if isinstance(table, Read):
        read = table
    elif source.schema is None:
        read = Read({source.name: table}, hashlib.sha256(table.to_csv().encode()).hexdigest())
    else:
        checked = read_table(table, source.schema, name=source.name)
        optional = [c.name for c in source.schema.columns if c.optional and c.name in checked.frame]
        frame = checked.frame.drop(columns=[n for n in optional if checked.frame[n].isna().all()])
        read = Read({source.name: frame}, checked.sha256, list(checked.warnings))
    loaded.tables |= read.frames
    loaded.warnings += read.warnings
    loaded.origins[source.name] = Origin(kind, read.sha256, description)


def _add_given(loaded: Loaded, source: Source, table: Any, parameters: Mapping[str, Any]) -> None:
    file, changes = mapping.split(table, source.name)
    if source.read and (isinstance(file, pd.DataFrame) or changes != mapping.TableMapping()):
        raise InputError(
            f'"{source.name}" takes only a path, as its format is fixed. {source.help}'
        )
    if isinstance(file, pd.DataFrame):
        _add(loaded, source, table, "user", "a data frame")
        return
    path = split_source(str(file))[0]
    if source.read is not None:
        table = source.read(paths.expanded(file), parameters)
    _add(loaded, source, table, "user", path.name)
    sha256 = loaded.origins[source.name].sha256
    if sha256 in _template_checksums(path.parent):
        loaded.origins[source.name] = Origin("simulated", sha256, f"{path.name}, from the template")
        loaded.warnings.append(
            f"{path.name} still holds the template's SIMULATED rows. Replace them with your own."
        )


def _template_checksums(folder: Path) -> list[str]:
    try:
        return list(json.loads((folder / TEMPLATE_RECORD).read_bytes()).values())
    except (OSError, ValueError, AttributeError):
        return []


def _add_own(loaded: Loaded, source: Source) -> None:
    if source.real is not None:
        try:
            _add(loaded, source, source.real(), "real", source.credit)
        except Unavailable:
            loaded.stand_in = True
            if source.simulated is not None:
                _add(loaded, source, source.simulated(), "simulated", "a stand-in")
    elif source.simulated is not None:
        _add(loaded, source, source.simulated(), "simulated", source.credit)


def _fill_in(loaded: Loaded, source: Source) -> None:
    """A required table that the user left out comes from the real data, or not at all."""
    missing = (
        f'The table "{source.name}" is missing, and your tables are never joined with simulated '
        f"ones. Give it with `-p {source.name} FILE`"
    )
    if source.real is None:
        raise InputError(f"{missing}.")
    try:
        _add(loaded, source, source.real(), "real", source.credit)
    except Unavailable as error:
        raise InputError(
            f"{missing}, or get the real one with `barents data --download`."
        ) from error
    loaded.warnings.append(
        f'You gave no "{source.name}" table, so the book\'s real one is used beside yours.'
    )
