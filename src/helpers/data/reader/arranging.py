"""Bring a raw table to the long form, and find the schema's columns in it."""

from dataclasses import replace

from helpers.data.reader import headers, keys, mapped, rows, wide
from helpers.data.reader.cells import RawTable
from helpers.data.reader.messages import (
    column_options,
    listed,
    quote,
    with_mapping,
)
from helpers.data.schema import Schema


def arranged(raw: RawTable, schema: Schema) -> tuple[RawTable, dict[str, int], dict[str, int]]:
    """The wanted rows in the long form, and where the schema's and the further columns are."""
    raw = rows.data_only(raw, schema)
    in_file = raw.headers
    raw = mapped.with_constants(raw, schema)
    names, found = raw.headers, headers.match(raw.headers, schema)
    plan = wide.layout(names, schema)
    positions = plan.positions if plan else found.positions
    if schema.closed_by and set(schema.closed_by) <= set(positions):
        schema = replace(schema, open=False)
    raw.faults += [f"{raw.where}: {fault}" for fault in found.faults]
    raw.warnings += [f"{raw.where}: {warning}" for warning in found.warnings]
    if "age" in positions:
        raw = keys.spelt_ages(raw, positions["age"])
    filters = mapped.filtered_by(names, schema)
    raw = mapped.select(raw, schema, filters)
    if "year" in positions:
        raw = keys.spelt_years(raw, positions["year"])
    used = plan.used() if plan else set(positions.values())
    if plan:
        raw, positions = wide.stack(raw, plan, schema)
        across = {
            h: positions[plan.across]
            for h in schema.mapping.where
            if h not in filters and headers.plain(h) == plan.across
        }
        raw, filters = mapped.select(raw, schema, across), filters | across
    further = _further(raw, schema, positions) if schema.open else {}
    spare = [name for i, name in enumerate(names) if name and i not in used]
    absent = _absent(raw, schema, positions | further, spare) + [
        f"no single column is called {quote(header)}, by which `where` picks the rows."
        for header in schema.mapping.where
        if header not in filters and not schema.mapping.partial
    ]
    if absent:
        raw.faults += [f"{raw.where}: {fault}" for fault in absent]
        raw.faults.append(_header_and_remedy(in_file, schema, positions, spare))
    elif "age" not in positions and (ages := wide.unread_ages(spare, schema)):
        raw.warnings.append(
            f"{raw.where}: the table was read as one series, and {listed([quote(a) for a in ages])} "
            "were not read as ages."
        )
    if "age" in positions and "age" in schema.key:
        rest = [positions[name] for name in schema.key if name in positions and name != "age"]
        raw = keys.without_totals(raw, positions["age"], rest)
    return raw, positions, further


def _absent(
    raw: RawTable, schema: Schema, positions: dict[str, int], spare: list[str]
) -> list[str]:
    """What is missing. An optional column that seems misspelt draws a warning."""
    mapping, faults = schema.mapping, []
    required = {column.name for column in schema.columns if not column.optional}
    for name in (name for name in mapping.names() if name not in positions):
        if mapping.columns.get(name) == "" and name not in required:
            continue
        if name in mapping.columns and (name in required or not mapping.partial):
            faults.append(
                f'no single column is called {quote(mapping.columns[name])}, to read as "{name}".'
            )
        elif name not in required and not mapping.partial:
            faults.append(f"the mapping speaks of the column {quote(name)}, which is missing.")
    for column in schema.columns:
        if column.name in positions or column.name in mapping.columns:
            continue
        near = headers.lookalike(column, spare)
        unit = f", in {column.unit}" if column.unit else ""
        if not column.optional:
            hint = f" If {quote(near)} is meant, check its unit." if near else ""
            faults.append(
                f'the column "{column.name}" is missing: {column.help}{unit}.{hint} '
                f"{column.if_absent}".strip()
            )
        elif near and not schema.open:
            raw.warnings.append(
                f'{raw.where}: the column {quote(near)} was not used. If it is "{column.name}"'
                f"{unit}, add {column_options({column.name: near})}."
            )
    return faults


def _header_and_remedy(
    names: list[str], schema: Schema, positions: dict[str, int], spare: list[str]
) -> str:
    text = f"The header has {listed([quote(name) for name in names if name], 60) or 'no names'}."
    if names == [f"V{i + 1}" for i in range(len(names))]:
        text = f"The columns have no names, and go by their order: {listed(names)}."
    elif not names[0]:
        text += " The first column has no name, and goes by V1."
    absent = [c for c in schema.columns if not c.optional and c.name not in positions]
    if not absent:
        return text
    options = column_options({column.name: headers.lookalike(column, spare) for column in absent})
    return (
        f"{text} Say which is meant with {options}. For a column that the file lacks, "
        f"{with_mapping(f'set: {{{absent[-1].name}: VALUE}}')}."
    )


def _further(raw: RawTable, schema: Schema, positions: dict[str, int]) -> dict[str, int]:
    """The further columns of an open table, by the names that they are to have."""
    names, declared = raw.headers, {column.name for column in schema.columns}
    renamed = {
        name: hits[0]
        for name, header in schema.mapping.columns.items()
        if name not in declared and len(hits := headers.find(names, header)) == 1
    }
    used = {*positions.values(), *renamed.values()}
    further: dict[str, int] = {}
    for i, name in enumerate(names):
        if i in used or name in declared or name in schema.mapping.columns:
            continue
        if name in further:
            raw.faults.append(f"{raw.where}: more than one column is called {quote(name)}.")
        elif name:
            further[name] = i
        elif i and raw.columns[i].filled().any():  # the first may be R's row names
            raw.warnings.append(f"{raw.where}: left out column {i + 1}, which has no header.")
    if raw.code_page:
        raw.warnings += raw.code_page.vouch(raw.where, further)
    return further | renamed
