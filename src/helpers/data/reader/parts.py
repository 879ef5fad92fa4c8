"""Choosing among the sheets, objects or files that a source holds, or joining them."""

from collections.abc import Mapping

import pandas as pd

from helpers.data.reader import checks, headers, limits, rows, wide
from helpers.data.reader.formats import Part
from helpers.data.reader.messages import listed, quote
from helpers.data.schema import Column, Schema
from helpers.errors import InputError

Checked = tuple[pd.DataFrame, list[str]]


def read(
    parts: Mapping[str, Part], schema: Schema, where: str, chosen: str | None, name: str
) -> Checked:
    """The part that is ``chosen``; else a part for each quantity; else the one with the table."""
    names = listed([quote(part) for part in parts]) or "nothing visible"
    if chosen is not None:
        alike = [part for part in parts if part.strip().casefold() == chosen.strip().casefold()]
        if chosen not in parts and len(alike) != 1:
            has = "only one table" if list(parts) == [""] else names
            raise InputError(f"{where}: there is no sheet or object {quote(chosen)}. It has {has}.")
        return checks.checked(parts[chosen if chosen in parts else alike[0]](schema), schema)
    named = by_quantity(parts, schema)
    if len(named) > 1 and not any(_is_whole(parts[part], schema) for part in named):
        return join(parts, named, schema, where)
    choose = f"Choose one, as in {quote(f'{where}#{next(iter(parts), name)}')}."
    if not 0 < len(parts) <= limits.PARTS:
        raise InputError(f"{where}: the file has {names}. {choose}")
    tables = {part: reader(schema) for part, reader in parts.items()}
    fitting = [part for part, raw in tables.items() if rows.complete(raw.headers, schema)]
    fitting = [part for part in fitting if headers.plain(part) == headers.plain(name)] or fitting
    if len(fitting) > 1:
        raise InputError(
            f"{where}: {listed([quote(part) for part in fitting])} could each be the table. "
            f"Choose one, as in {quote(f'{where}#{fitting[0]}')}."
        )
    best = max(fitting or tables, key=lambda part: rows.recognised(tables[part].headers, schema))
    return checks.checked(tables[best], schema)


def by_quantity(parts: Mapping[str, Part], schema: Schema) -> dict[str, Column]:
    """The parts that are named after a quantity of a table by year and age."""
    if not {"year", "age"} <= set(schema.key):
        return {}
    return {
        part: column
        for part in parts
        for column in wide.quantities(schema)
        if headers.stated_unit(part, column) is not None
    }


def join(
    parts: Mapping[str, Part], named: dict[str, Column], schema: Schema, where: str
) -> Checked:
    """One table from a part for each quantity, on the keys that all the required ones share."""
    quantities = Schema(tuple(wide.quantities(schema)))
    found = headers.match(list(named), quantities)
    faults = [f"{where}: {fault}" for fault in found.faults]
    faults += [
        f'{where}: no sheet or file is called "{column.name}" ({column.help}).'
        for column in quantities.columns
        if column.name not in found.positions and not column.optional
    ]
    keys = [column for column in schema.columns if column.name in schema.key]
    tables, warnings = {}, []
    for part in (list(named)[i] for i in found.positions.values()):
        own = Schema((*keys, named[part]), schema.key)
        try:
            tables[named[part]], notes = _quantity(parts[part], own)
            warnings += notes
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError("\n".join(faults))
    # The tables with most keys come first, so that one by year alone is spread over the ages.
    order = sorted(tables, key=lambda column: (column.gaps, -tables[column].shape[1]))
    frame = tables[order[0]]
    for column in order[1:]:
        frame = frame.merge(tables[column], how="left" if column.gaps else "inner")
    if frame.empty or not {c.name for c in keys if not c.optional} <= set(frame):
        raise InputError(f"{where}: the quantities have no year and age in common.")
    for column, table in tables.items():
        key = [name for name in schema.key if name in table]
        lost = table[key].merge(frame[key].drop_duplicates(), how="left", indicator=True)
        if len(lost := lost[lost["_merge"] == "left_only"]):
            first = ", ".join(f"{name} {lost[name].iloc[0]}" for name in key)
            warnings.append(
                f'{where}: left out {len(lost):,} values of "{column.name}" for which another '
                f"quantity is missing, the first at {first}."
            )
    frame = frame[[column.name for column in schema.columns if column.name in frame]]
    return frame.sort_values([k for k in schema.key if k in frame], ignore_index=True), warnings


def _is_whole(part: Part, schema: Schema) -> bool:
    """A sheet called "consumption" may hold the whole table, and not just that quantity."""
    return rows.complete(part(schema).headers, schema)


def _quantity(part: Part, schema: Schema) -> Checked:
    raw = part(schema)
    if "age" not in headers.match(raw.headers, schema).positions and not wide.layout(
        raw.headers, schema
    ):
        columns = tuple(column for column in schema.columns if column.name != "age")
        schema = Schema(columns, tuple(name for name in schema.key if name != "age"))
    return checks.checked(raw, schema)
