"""Describe a chapter's parameters and tables, and write a template for them."""

import json
import textwrap
from pathlib import Path

import pandas as pd

from helpers.data import loading
from helpers.data.schema import Column
from helpers.data.sources import Inputs, Source
from helpers.publishing import formatting, notebooks, output, parameters
from helpers.words import listing


def _column(column: Column) -> str:
    limits = {"above": column.above, "at least": column.at_least, "at most": column.at_most}
    facts = [column.unit or {"label": "text", "integer": "whole number"}.get(column.kind, "")]
    facts += [f"{word} {limit:g}" for word, limit in limits.items() if limit is not None]
    facts += ["optional"] * column.optional + ["may be empty"] * column.gaps
    facts += [f"also headed {' or '.join(column.aliases)}"] * bool(column.aliases)
    detail = ", ".join(filter(None, facts))
    return f"  {column.name:<21} {column.help}{f' ({detail})' if detail else ''}"


def _table(source: Source, inputs: Inputs) -> list[str]:
    if source.schema is None:
        return textwrap.wrap(f"Files {source.name}: {source.help}", 100) if source.read else []
    notes = [f"a row for each {listing(source.schema.key)}"] if source.schema.key else []
    if source.name in inputs.one_of:
        notes.append(f"give one of {listing(inputs.one_of)}")
    elif not source.required:
        notes.append("optional")
    if source.schema.open:
        notes.append("other columns are kept")
    heading = f"Table {source.name}{': ' if notes else ''}{'; '.join(notes)}"
    return [heading, *map(_column, source.schema.columns)]


def _help(parameter: parameters.Parameter) -> str:
    return parameter.help + (f" [{parameter.allowed}]" if parameter.allowed else "")


def describe(path: Path) -> str:
    """What ``barents list CHAPTER`` prints."""
    notebook, inputs = notebooks.read(path), loading.inputs_of(path.stem)
    declared = parameters.declared(notebook).values()
    lines = [
        f"{path.stem}: {notebooks.title(notebook)}",
        "",
        "Parameters" if declared else "No parameters",
    ]
    for parameter in declared:
        default = "empty" if parameter.default in (None, "") else parameter.default
        lines.append(f"  {parameter.name:<21} {_help(parameter)} (default: {default})")
    for source in inputs.sources:
        if table := _table(source, inputs):
            lines += ["", *table]
    return "\n".join(lines)


def write_template(path: Path, out: Path) -> None:
    """Write simulated example tables, and a ``params.yml`` that documents and runs them."""
    inputs = loading.inputs_of(path.stem)
    sources = {source.name: source for source in inputs.sources if source.is_parameter}
    tables: dict[str, object]
    if inputs.template is not None:
        tables = dict(inputs.template())
    else:
        tables = {name: source.simulated() for name, source in sources.items() if source.simulated}
    files = {name if "." in name else f"{name}.csv": table for name, table in tables.items()}
    values = {**{name.partition(".")[0]: name for name in files}, **inputs.template_parameters}
    lines = [f"# Run with: barents run {path.stem} -f params.yml --out report"]
    if tables:
        lines.append("# The tables beside this file are SIMULATED examples: replace their rows.")
        lines.append("# Paths are relative to this file.")
        lines.append(
            "# For a file with other headers, write {file: FILE, columns: {NAME: HEADER}}."
        )
    for name, parameter in parameters.declared(notebooks.read(path)).items():
        notes = _table(sources[name], inputs) if name in sources else [_help(parameter)]
        value = values.get(name, parameter.default)
        shown = "" if value in (None, "") else f" {json.dumps(value, ensure_ascii=False)}"
        lines += ["", *(f"# {note}" for note in notes), f"{name}:{shown}"]
    with output.staged(out, "template", for_editing=True) as stage:
        (stage / "params.yml").write_text("\n".join(lines) + "\n", encoding="utf-8")
        for name, table in files.items():
            if isinstance(table, pd.DataFrame):
                formatting.write_csv(table.map(_short), stage / name)
            elif isinstance(table, bytes):
                (stage / name).write_bytes(table)


def _short(value: object) -> object:
    """Enough digits for a coordinate, and few enough to read."""
    return float(f"{value:.7g}") if isinstance(value, float) else value
