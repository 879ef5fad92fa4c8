"""A chapter with its parameters and tables, all checked before a kernel starts."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from helpers import paths
from helpers.errors import InputError
from helpers.publishing import notebooks, parameter_files, parameters

if TYPE_CHECKING:
    from helpers.data.loading import Loaded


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
) -> Request:
    """Check a chapter's name, parameters and tables. ``given`` wins over the parameter file.

    Its paths are relative to ``folder``, and those of the file are relative to the file.
    """
    notebook = notebooks.read(notebooks.find(name, project))
    declared = parameters.declared(notebook)
    stored = parameter_files.read(parameter_file) if parameter_file else {}
    texts = {key: parameter_files.as_text(key, value) for key, value in stored.items()}
    values = parameters.convert(declared, {**texts, **(given or {})})

    # Only now is pandas worth its import: a misspelt name is refused without it.
    from helpers.data import loading
    from helpers.data.reader import split_source

    inputs = loading.inputs_of(name)
    tables = [s.name for s in inputs.sources if values.get(s.name) and s.is_parameter]
    for table in tables:
        base = parameter_file.parent if parameter_file and table not in (given or {}) else folder
        values[table] = str(base / paths.expanded(values[table]))
    defaults = {key: parameter.default for key, parameter in declared.items()}
    try:
        loaded = loading.load(inputs, defaults | values)
    except InputError as error:
        if not tables or "barents template" in str(error):
            raise
        hint = f"`barents template {name} --out example` writes tables to compare with."
        raise InputError(f"{error}\n{hint}") from error
    values |= {table: str(Path(values[table]).absolute()) for table in tables}
    files = [split_source(values[table])[0] for table in tables]
    files += [parameter_file] if parameter_file else []
    return Request(name, notebook, values, tuple(files), loaded)
