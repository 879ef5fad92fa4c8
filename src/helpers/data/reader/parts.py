"""Choosing among the sheets, objects or files that a source holds, or joining them."""

import re
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from helpers.data.reader import checks, headers, limits, mapped, top, units, wide
from helpers.data.reader.cells import RawTable, from_rows
from helpers.data.reader.formats import Part
from helpers.data.reader.messages import listed, quote, with_mapping
from helpers.data.schema import Column, Schema
from helpers.errors import InputError

Checked = tuple[pd.DataFrame, list[str]]

# What an assessment calls its files: in SAM, in the Lowestoft suite and in ICES's TAF.
STANDARD = {
    "weight_kg": ("sw", "west", "wstock", "stockweight", "stockwt"),
    "mature": ("mo", "matprop", "propmat", "mat", "maturity"),
    "m": ("nm", "natmor", "natmort", "naturalmortality"),
    "f": ("fishingmortality", "faytable", "fatage"),
    "numbers_millions": ("ntable", "natage", "stocknumbers"),
}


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
    fitting = [part for part, raw in tables.items() if top.complete(raw.headers, schema)]
    fitting = [part for part in fitting if headers.plain(part) == headers.plain(name)] or fitting
    if len(fitting) > 1:
        raise InputError(
            f"{where}: {listed([quote(part) for part in fitting])} could each be the table. "
            f"Choose one, as in {quote(f'{where}#{fitting[0]}')}."
        )
    best = max(
        (tables[part] for part in fitting or tables),
        key=lambda raw: (top.recognised(raw.headers, schema), len(raw.rows)),
    )
    return checks.checked(best, schema)


def by_quantity(parts: Mapping[str, Part], schema: Schema) -> dict[str, Column]:
    """The parts that are named after a quantity of a table by year and age."""
    if not {"year", "age"} <= set(schema.key):
        return {}
    named: dict[str, Column] = {}
    for column in wide.quantities(schema):
        names, standard = list(parts), STANDARD.get(column.name, ())
        chosen = schema.mapping.columns.get(column.name, "").partition(".")[0]
        found = (
            [names[i] for i in headers.find(names, chosen) if chosen]
            or [part for part in parts if headers.stated_unit(part, column) is not None]
            or [part for part in parts if headers.plain(headers.split_unit(part)[0]) in standard]
            or [part for part in parts if re.split(r"[\W_]", part.lower())[-1] in standard]
        )
        named |= dict.fromkeys(found, column)
    return named


def join(
    parts: Mapping[str, Part], named: dict[str, Column], schema: Schema, where: str
) -> Checked:
    """One table from a part for each quantity, on the keys that all the required ones share."""
    mapping, keys = (
        schema.mapping,
        [column for column in schema.columns if column.name in schema.key],
    )
    faults, warnings, tables = [], [], {}
    filters = set(mapping.where) - {"year", "age"}
    constants = [c for c in wide.quantities(schema) if c.name in mapping.constants]
    for column in wide.quantities(schema):
        try:
            if (part := _part_for(column, named, schema, where)) is None:
                continue
            fixed = {name: value for name, value in mapping.constants.items() if name in schema.key}
            own = replace(mapping, constants=fixed, partial=True)
            if headers.find([part], mapping.columns.get(column.name, "").partition(".")[0]):
                own = replace(
                    own, columns={k: v for k, v in own.columns.items() if k != column.name}
                )
            one = Schema((*keys, column), schema.key, mapping=own)
            raw = parts[part](one)
            filters -= set(mapped.filtered_by(raw.headers, one))
            tables[column], notes = _quantity(raw, one)
            warnings += notes
            if column.unit == "millions" and column.name not in mapping.scale:
                warnings += _thousands(part, column, raw)
        except InputError as error:
            faults.append(str(error))
    faults += [
        f"{where}: no sheet or file has a column {quote(header)}, by which `where` picks the rows."
        for header in sorted(filters)
        if not faults and headers.plain(header) not in ("year", "age")
    ]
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
    if constants:
        row = from_rows(
            where, [c.name for c in constants], [[mapping.constants[c.name] for c in constants]], 1
        )
        values, notes = checks.checked(replace(row, separator=","), Schema(tuple(constants)))
        frame, warnings = frame.assign(**values.iloc[0]), warnings + notes
    frame = frame[[column.name for column in schema.columns if column.name in frame]]
    return frame.sort_values([k for k in schema.key if k in frame], ignore_index=True), warnings


def _part_for(column: Column, named: dict[str, Column], schema: Schema, where: str) -> str | None:
    """The one part that holds a quantity, or None if it needs none."""
    found, mapping = [part for part in named if named[part] == column], schema.mapping
    if column.name in mapping.constants and found:
        raise InputError(f'{where}: "{column.name}" is set, but {quote(found[0])} holds it too.')
    if not found:
        if column.name in mapping.constants or (
            column.optional and column.name not in mapping.columns
        ):
            return None
        raise InputError(
            f"{where}: no sheet or file is called "
            f"{quote(mapping.columns.get(column.name, column.name))} ({column.help}). Name it with "
            f"`--column {column.name}=NAME`, or {with_mapping(f'set: {{{column.name}: VALUE}}')}."
        )
    scaled = column.name in mapping.scale
    right = [p for p in found if scaled or units.agrees(headers.unit_of(p, column), column)]
    if not right:
        unit = headers.unit_of(found[0], column)
        raise InputError(f"{where}: {headers.wrong_unit(found[0], column, unit)}")
    if len(right) > 1:
        raise InputError(
            f'{where}: {listed([quote(part) for part in right])} could each be "{column.name}". '
            f"Choose one with `--column {column.name}=NAME`."
        )
    return right[0]


def _thousands(part: str, column: Column, raw: RawTable) -> list[str]:
    if "million" in " ".join([part, raw.title, *raw.headers]).lower():
        return []
    return [
        f"{raw.where} was read as millions, though assessments often count in thousands. For "
        f"those, {with_mapping(f'scale: {{{column.name}: 0.001}}')}."
    ]


def _is_whole(part: Part, schema: Schema) -> bool:
    """A sheet called "consumption" may hold the whole table, and not just that quantity."""
    return top.complete(part(schema).headers, schema)


def _quantity(raw: RawTable, schema: Schema) -> Checked:
    if "age" not in headers.match(raw.headers, schema).positions and not wide.layout(
        raw.headers, schema
    ):
        columns = tuple(column for column in schema.columns if column.name != "age")
        schema = replace(schema, columns=columns, key=tuple(k for k in schema.key if k != "age"))
    return checks.checked(raw, schema)
