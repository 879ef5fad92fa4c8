"""The one reader: a file or a DataFrame goes in, and a checked table comes out.

``formats`` brings any file to a ``cells.RawTable``, ``parts`` chooses among a file's sheets, and
``checks`` holds the result against a schema.
"""

import functools
import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from helpers import paths
from helpers.data import mapping
from helpers.data.location import split_source
from helpers.data.reader import checks, formats, frames, limits, mapped, parts
from helpers.data.reader.cells import RawTable
from helpers.data.schema import Schema
from helpers.errors import InputError

__all__ = ["CheckedTable", "read_table", "split_source"]


@dataclass(frozen=True)
class CheckedTable:
    """A table that meets its schema, with any doubts about it and the checksum of its source."""

    frame: pd.DataFrame
    warnings: tuple[str, ...]
    sha256: str


def read_table(
    source: str | Path | pd.DataFrame | Mapping[str, Any], schema: Schema, *, name: str = "table"
) -> CheckedTable:
    """Read a table and check it against ``schema``; raise ``InputError`` with all its faults.

    The source is a DataFrame, a file, a part of one (``cod.xlsx#2024``), or a folder with a file
    for each quantity. It may also be a mapping with one of these as its ``file``, and with
    ``columns``, ``where``, ``set``, ``scale`` or ``missing``.
    ``name`` is what messages call a DataFrame, and picks among several sheets.

    The frame has the schema's names and is sorted by its key. Where an open table has a further
    column of numbers with a few other cells, that column is text, a warning says so, and
    ``frame.attrs["mistyped"]`` maps its name to the faults.

    >>> from helpers.data.schema import AGE, YEAR, Column
    >>> schema = Schema((YEAR, AGE, Column("biomass", "Biomass")), key=("year", "age"))
    >>> wide = pd.DataFrame({"Year": [2020], "Age 1": ["0,5"], "2+": ["1,25"]})
    >>> read_table(wide, schema).frame.to_numpy().tolist()
    [[2020.0, 1.0, 0.5], [2020.0, 2.0, 1.25]]
    """
    file, changes = mapping.split(source, name)
    schema = replace(schema, mapping=changes)
    mapped.require_known(schema, name)
    if isinstance(file, pd.DataFrame):
        frame, warnings = checks.checked(frames.from_frame(file, name), schema)
        content = "\n".join(frame.columns).encode()
        content += pd.util.hash_pandas_object(frame, index=False).to_numpy("<u8").tobytes()
    else:
        path, chosen = split_source(file)
        path = paths.expanded(path)
        if path.is_dir():
            content, (frame, warnings) = _folder(path, schema)
        else:
            content = limits.read_file(path)
            found = formats.parts(content, path.name, chosen)
            frame, warnings = parts.read(found, schema, path.name, chosen, name)
    return CheckedTable(frame, tuple(warnings), hashlib.sha256(content).hexdigest())


def _folder(folder: Path, schema: Schema) -> tuple[bytes, parts.Checked]:
    """The checksums of the files that were used, and their table."""
    checksums = []

    def read(path: Path, schema: Schema) -> RawTable:
        data = limits.read_file(path)
        checksums.append(hashlib.sha256(data).digest())
        first, *rest = formats.parts(data, path.name).values()
        if rest:
            raise InputError(f"{path.name}: a file for one quantity must have only one sheet.")
        return first(schema)

    files = sorted(folder.glob("[!.~]*"))
    found = {path.name.partition(".")[0]: functools.partial(read, path) for path in files}
    named = parts.by_quantity(found, schema)
    if not named:
        raise InputError(f"{folder}: this is a folder. Name the file in it that holds the table.")
    for stem in named:
        if len(twins := [path.name for path in files if path.name.partition(".")[0] == stem]) > 1:
            raise InputError(f"{folder}: {' and '.join(twins)} hold the same quantity. Keep one.")
    table = parts.join(found, named, schema, folder.name)
    return b"".join(checksums), table
