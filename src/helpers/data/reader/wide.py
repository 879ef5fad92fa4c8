"""Year-by-age tables: a column for each age, or for each year, stacked into the long form."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from helpers.data.reader import headers, limits, numerals, units
from helpers.data.reader.cells import Cells, RawTable
from helpers.data.reader.messages import listed, quote
from helpers.data.schema import Column, Schema

# A header is a level, perhaps after a quantity: "3", "Age 3", R's "X3", "10+", "weight_kg_3".
LEVEL = {
    "age": re.compile(
        r"(?i)(.*?)[\s_.]*(?:age|(?<![a-z])[ax])?[\s_.]*(?<![\d.,])(\d{1,3})(?:\.0)?"
        r"\s*(?:\+|\.|_?plus|yr|years?)?"
    ),
    "year": re.compile(
        r"(?i)(.*?)[\s_.]*(?:year|(?<![a-z])[xy])?[\s_.]*(?<![\d.,])([12]\d{3})(?:\.0)?"
    ),
}
CORNERS = ("", "yearage", "ageyear", "yearsages", "agesyears")


@dataclass(frozen=True)
class Layout:
    """``across`` runs along the header. ``spread`` has the position of each level, by quantity;
    a quantity that the header does not name is ""."""

    across: str
    spread: dict[str, list[tuple[int, int]]]
    positions: dict[str, int]


def layout(names: Sequence[str], schema: Schema) -> Layout | None:
    """How the headers lay out a wide table, or None if they do not."""
    if not {"year", "age"} <= {column.name for column in schema.columns}:
        return None
    matched = headers.match(names, schema).positions
    for across, down in (("age", "year"), ("year", "age")):
        positions = dict(matched)
        corner = next((i for i, name in enumerate(names) if name), 0)
        corner = corner if headers.plain(names[corner]) in CORNERS else max(corner - 1, 0)
        if down not in positions and headers.plain(names[corner]) in CORNERS:
            positions[down] = corner
        if across in positions or down not in positions:
            continue
        if spread := _spread(names, across, set(positions.values()), schema):
            return Layout(across, spread, positions)
    return None


def _spread(
    names: Sequence[str], across: str, taken: set[int], schema: Schema
) -> dict[str, list[tuple[int, int]]]:
    spread: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for i, header in enumerate(names):
        name = headers.split_unit(header)[0]
        if i in taken or len(name) > 60:
            continue
        if name.lower() in ("+gp", "gp+", "+") and spread.get("") and across == "age":
            spread[""].append((spread[""][-1][0] + 1, i))
        elif found := LEVEL[across].fullmatch(name):
            named = [c.name for c in quantities(schema) if headers.stated_unit(found[1], c) == ""]
            if named or not found[1]:
                spread[named[0] if named else ""].append((int(found[2]), i))
    return dict(spread)


def quantities(schema: Schema) -> list[Column]:
    """The columns that a year-by-age table could hold."""
    keys = ("year", "age", *schema.key)
    return [
        column for column in schema.columns if column.kind != "label" and column.name not in keys
    ]


def stack(raw: RawTable, plan: Layout, schema: Schema) -> tuple[RawTable, dict[str, int]]:
    """The long table, and the position of each column in it. An empty cell gives no row."""
    spread = dict(plan.spread)
    by_name = {column.name: column for column in schema.columns}
    if "" in spread:
        free = [c for c in quantities(schema) if c.name not in {*plan.positions, *spread}]
        free = [column for column in free if not column.optional] or free
        if len(free) != 1:
            raise raw.error(_one_quantity(plan.across, free))
        spread[free[0].name] = spread.pop("")
    levels = sorted({level for places in spread.values() for level, _ in places})
    count = len(raw.rows)
    limits.check(raw.where, rows=count * len(levels), columns=len(plan.positions) + len(spread))
    _note_row_numbers(raw, plan)
    again = np.tile(np.arange(count), len(levels))
    columns = {name: raw.columns[i].take(again) for name, i in plan.positions.items()}
    columns[plan.across] = Cells.of_numbers(plan.across, np.repeat(levels, count))
    for name, places in spread.items():
        alone = len(quantities(schema)) == 1 or not any(
            column.name in plan.positions for column in quantities(schema)
        )
        stated = [(raw.headers[i], headers.split_unit(raw.headers[i])[1]) for _, i in places]
        stated += _title_unit(raw.title) if alone and len(spread) == 1 else []
        wrong = [(text, unit) for text, unit in stated if not units.agrees(unit, by_name[name])]
        raw.faults += [
            f"{raw.where}: {headers.wrong_unit(text, by_name[name], unit)}"
            for text, unit in wrong[:1]
        ]
        columns[name] = _stacked(raw, name, places, levels, plan.across)
    used = {*plan.positions.values(), *(i for places in spread.values() for _, i in places)}
    if left := [
        quote(h) for i, h in enumerate(raw.headers) if i not in used and re.search(r"\d", h)
    ]:
        raw.warnings.append(
            f"{raw.where}: left out {listed(left)}, which is no single {plan.across}."
        )
    long = replace(raw, columns=list(columns.values()), rows=raw.rows[again])
    observed = np.any([~numerals.missing(columns[name]) for name in spread], axis=0)
    return long.keep(observed), {name: i for i, name in enumerate(columns)}


def _note_row_numbers(raw: RawTable, plan: Layout) -> None:
    """A first column with no header may hold the years or ages, or only count the rows."""
    down = "year" if plan.across == "age" else "age"
    cells = raw.columns[plan.positions[down]]
    if not cells.header and len(raw.rows) and cells.shown(0) in ("0", "1"):
        notes = raw.faults if down == "year" else raw.warnings
        notes.append(
            f"{raw.where}: the first column has no header, and may only count the rows. "
            f'If it holds the {down}s, call it "{down}".'
        )


def _stacked(
    raw: RawTable, name: str, places: list[tuple[int, int]], levels: list[int], across: str
) -> Cells:
    at: dict[int, Cells] = {}
    for level, i in places:
        if level in at:
            raw.faults.append(
                f"{raw.where}: the columns {quote(at[level].header)} and {quote(raw.headers[i])} "
                f"are both {across} {level}."
            )
        at[level] = raw.columns[i]
    nothing = np.full(len(raw.rows), np.nan)
    pieces = [at.get(level) or Cells.of_numbers(f"{name} {level}", nothing) for level in levels]
    origins = np.repeat(np.array([piece.header for piece in pieces], dtype=object), len(nothing))
    return replace(Cells.joined(name, pieces), origins=origins)


def _title_unit(title: str) -> list[tuple[str, str]]:
    """The unit of a title such as "Stock weight (kg)" or "Catch in thousands"."""
    found = re.findall(r"[(\[]([^()\[\]]{1,30})[)\]]|\bin (\w{2,20}(?: tonnes)?)\b", title)
    known = [unit for pair in found for unit in pair if units.is_known(unit)]
    return [(title, known[0])] if len(known) == 1 else []


def _one_quantity(across: str, free: list[Column]) -> str:
    if not free:
        return f'the column "{across}" is missing.'
    return (
        f"a year-by-age table holds one quantity, but {listed([c.name for c in free])} are needed. "
        "Give a row for each year and age with a column for each quantity; or a workbook or a "
        "folder with a year-by-age sheet or file for each, named after it."
    )
