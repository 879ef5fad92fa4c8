"""A chapter with its parameters and tables, all checked before a kernel starts."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from helpers import paths
from helpers.data import mapping
from helpers.errors import InputError
from helpers.publishing import notebooks, parameter_files, parameters

if TYPE_CHECKING:
    from helpers.data.loading import Loaded
    from helpers.data.sources import Source


@dataclass(frozen=True)
class Request:
    """A run that is ready to start. ``given`` has absolute paths, and ``files`` lists them."""

    name: str
    notebook: notebooks.Notebook
    given: dict[str, Any]
    files: tuple[Path, ...]
    loaded: "Loaded"


def prepare(
    name: str,
    given: Mapping[str, object] | None = None,
    parameter_file: Path | None = None,
    project: Path = paths.PROJECT,
    folder: Path = Path(),
    columns: Sequence[str] = (),
) -> Request:
    """Check a chapter's name, parameters and tables. ``given`` wins over the parameter file.

    Its paths are relative to ``folder``, and those of the file are relative to the file.
    ``columns`` are what followed each ``--column``.
    """
    notebook = notebooks.read(notebooks.find(name, project))
    declared = parameters.declared(notebook)
    stored = parameter_files.read(parameter_file) if parameter_file else {}
    texts = {key: parameter_files.one_value(key, value) for key, value in stored.items()}
    values = parameters.convert(declared, {**texts, **(given or {})})

    # Only now is pandas worth its import: a misspelt name is refused without it.
    from helpers.data import loading
    from helpers.data.reader import split_source

    inputs = loading.inputs_of(name)
    tables = [s for s in inputs.sources if values.get(s.name) and s.is_parameter]
    files = []
    for table in (source.name for source in tables):
        base = parameter_file.parent if parameter_file and table not in (given or {}) else folder
        value = _spelt_out(values[table], table, base)
        file = str((base / paths.expanded(mapping.split(value, table)[0])).absolute())
        values[table] = value | {"file": file} if isinstance(value, dict) else file
        files.append(split_source(file)[0])
    for option in columns:
        table, column, header = _column_option(option, tables)
        value = values[table] if isinstance(values[table], dict) else {"file": values[table]}
        values[table] = value | {"columns": value.get("columns", {}) | {column: header}}
    defaults = {key: parameter.default for key, parameter in declared.items()}
    try:
        loaded = loading.load(inputs, defaults | values)
    except InputError as error:
        if not tables or "barents template" in str(error):
            raise
        hints = [f"`barents template {name} --out example` writes tables to compare with."]
        if len(tables) > 1 and "--column" in str(error):
            hints.insert(0, "Where two tables have a column, write `--column TABLE.NAME=HEADER`.")
        raise InputError("\n".join([str(error), *hints])) from error
    files += [parameter_file] if parameter_file else []
    return Request(name, notebook, values, tuple(files), loaded)


def _spelt_out(value: str | dict[str, Any], table: str, base: Path) -> str | dict[str, Any]:
    """A mapping may be typed in the place of a path, as in ``{file: a.csv, missing: [-9]}``."""
    if (
        isinstance(value, str)
        and re.fullmatch(r"(?s)\{.*:.*\}", value)
        and not os.path.lexists(base / value)
    ):
        typed = parameter_files.parse(value, f"-p {table}")
        return mapping.plain(typed, table) if isinstance(typed, dict) else value
    return value


def _column_option(option: str, tables: Sequence["Source"]) -> tuple[str, str, str]:
    """The table, the chapter's name and the file's header in ``[TABLE.]NAME=HEADER``."""
    column, equals, header = (part.strip() for part in option.partition("="))
    schemas = {source.name: source.schema for source in tables if source.schema}
    if not (column and equals):
        raise InputError(f'--column: found "{option}", expected NAME=HEADER, as in year=Season.')
    if not schemas:
        raise InputError(f"--column {option}: give the table too, with `-p TABLE FILE`.")
    table, _, name = column.partition(".")
    if name and table in schemas:
        return table, name, header
    known = {t: [c.name for c in schema.columns] for t, schema in schemas.items()}
    found = [t for t in schemas if column in known[t]]
    found = found or [t for t, schema in schemas.items() if schema.open and not name]
    if len(found) > 1:
        choices = " or ".join(f"{table}.{column}" for table in found)
        raise InputError(
            f"--column {option}: several tables may have this column. Write {choices}."
        )
    if not found:
        has = " ".join(f'"{t}" has {", ".join(names)}.' for t, names in known.items())
        raise InputError(
            f'--column {option}: no table that you gave has a column "{column}". The chapter\'s '
            f"name comes first, and the file's header after it. {has}"
        )
    return found[0], column, header
