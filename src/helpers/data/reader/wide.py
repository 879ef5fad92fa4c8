"""Year-by-age tables: a column for each age, or for each year, stacked into the long form."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from helpers.data.reader import headers, keys, limits, numerals, units
from helpers.data.reader.cells import Cells, RawTable
from helpers.data.reader.messages import column_options, listed, quote
from helpers.data.schema import Column, Schema

YEAR = re.compile(r"(?i)(.*?)[\s_.]*(?:year|(?<![a-z])[xy])?[\s_.]*(?<![\d.,])([12]\d{3})(?:\.0)?")
BOTH = re.compile(
    r"(?i)\W*(?:(?:years?|yr|år)[\W_]*(?:ages?|alder)|(?:ages?|alder)[\W_]*(?:years?|yr|år))"
    r"(?![a-z])(.*)",
    re.S,
)


@dataclass(frozen=True)
class Layout:
    """``across`` runs along the header. ``spread`` has the position of each level, by quantity;
    a quantity that the header does not name is ""."""

    across: str
    spread: dict[str, list[tuple[int, int]]]
    positions: dict[str, int]

    @property
    def down(self) -> str:
        return "year" if self.across == "age" else "age"

    def used(self) -> set[int]:
        return {*self.positions.values(), *(i for at in self.spread.values() for _, i in at)}


def layout(names: Sequence[str], schema: Schema) -> Layout | None:
    """How the headers lay out a wide table, or None if they do not."""
    if not {"year", "age"} <= {column.name for column in schema.columns}:
        return None
    matched, names = headers.match(names, schema).positions, keys.with_centuries(names)
    for across, down in (("age", "year"), ("year", "age")):
        positions = dict(matched)
        if (
            down not in positions
            and (corner := _corner(names, matched, across, schema)) is not None
        ):
            positions = {name: i for name, i in matched.items() if i != corner} | {down: corner}
        if across in positions or down not in positions:
            continue
        spread = _spread(names, across, set(positions.values()), schema)
        if spread and (set(spread) != {""} or _lacks_a_quantity(schema, positions, across)):
            return Layout(across, spread, positions)
    return None


def _lacks_a_quantity(schema: Schema, positions: dict[str, int], across: str) -> bool:
    """Beside all that a table needs, a column such as "X1" is no age."""
    lacking = [column for column in quantities(schema) if column.name not in positions]
    needed = {column.name for column in schema.columns if not column.optional}
    return any(
        across in needed or c.name in needed or lacking == quantities(schema) for c in lacking
    )


def unread_ages(names: Sequence[str], schema: Schema) -> list[str]:
    """The headers that look like ages, in a table that was read as one series."""
    if "age" not in schema.key or schema.open:
        return []
    found = [
        name for name in names if len(name) <= 60 and (age := keys.age_of(name)) and not age[0]
    ]
    return found if len(found) > 1 else []


def _corner(
    names: Sequence[str], matched: dict[str, int], across: str, schema: Schema
) -> int | None:
    """The column of years or ages, where its header is empty or speaks of the whole table."""
    first = next((i for i, name in enumerate(names) if name), 0)
    name, needed = names[first], [c.name for c in quantities(schema) if not c.optional]
    unit = name.strip("()[]")
    is_unit = units.is_known(unit) and not unit[0].isdigit() and first not in matched.values()
    of_the_cells = len(needed) == 1 and matched.get(needed[0]) == first
    if not headers.plain(name) or BOTH.fullmatch(name) or is_unit:
        return first
    has_unit = first not in matched.values() and _title_unit(name)
    if of_the_cells or has_unit or matched.get(across) == first:
        return first if len(names) > first + 2 else None
    return first - 1 if first else None


def _level(name: str, across: str) -> tuple[str, int | None, bool] | None:
    if across == "age":
        return keys.age_of(name)
    found = YEAR.fullmatch(name)
    return (found[1], int(found[2]), False) if found else None


def _spread(
    names: Sequence[str], across: str, taken: set[int], schema: Schema
) -> dict[str, list[tuple[int, int]]]:
    """A header is a level, perhaps after a quantity: "3", "Age 3", R's "X3" or "weight_kg_3"."""
    found: dict[str, list[tuple[int | None, bool, int]]] = defaultdict(list)
    for i, header in enumerate(names):
        name = headers.split_unit(header)[0]
        if i not in taken and len(name) <= 60 and (level := _level(name, across)):
            named = [c.name for c in quantities(schema) if _stands_for(level[0], c, schema)]
            if named or not level[0]:
                found[named[0] if named else ""].append((level[1], level[2], i))
    return {name: places for name, levels in found.items() if (places := _numbered(levels))}


def _stands_for(text: str, column: Column, schema: Schema) -> bool:
    if column.name in schema.mapping.columns:
        return bool(text and headers.find([text], schema.mapping.columns[column.name]))
    return headers.stated_unit(text, column) == ""


def _numbered(levels: list[tuple[int | None, bool, int]]) -> list[tuple[int, int]]:
    """Each level and its position, without totals such as 2+, and with "gp" as the next age."""
    places = [(level, i) for level, _, i in levels if level is not None]
    plus = np.array([plus for level, plus, _ in levels if level is not None])
    if plus.any():
        ages = pd.Series([level for level, _ in places], dtype=float)
        totals = keys.is_total(ages, plus, np.zeros(len(plus)))
        places = [place for place, total in zip(places, totals, strict=True) if not total]
        if (plus & ~totals).any() and not plus.all():
            return places
    oldest = max((level for level, _ in places), default=None)
    return places + [
        (oldest + 1, i) for level, _, i in levels if level is None and oldest is not None
    ]


def quantities(schema: Schema) -> list[Column]:
    """The columns that a year-by-age table could hold."""
    fixed = ("year", "age", *schema.key)
    return [
        column for column in schema.columns if column.kind != "label" and column.name not in fixed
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
    if plan.across == "year" and keys.with_centuries(raw.headers) != raw.headers:
        raw.warnings.append(f"{raw.where}: {keys.centuries_given(np.array(levels))}")
    _note_corner(raw, plan, schema)
    _note_left_out(raw, plan, schema)
    again = np.tile(np.arange(count), len(levels))
    columns = {name: raw.columns[i].take(again) for name, i in plan.positions.items()}
    columns[plan.across] = Cells.of_numbers(plan.across, np.repeat(levels, count))
    for name, places in spread.items():
        alone = len(quantities(schema)) == 1 or not any(
            column.name in plan.positions for column in quantities(schema)
        )
        stated = [(raw.headers[i], headers.split_unit(raw.headers[i])[1]) for _, i in places]
        if len(spread) == 1:
            stated += _corner_unit(raw.headers[plan.positions[plan.down]])
            stated += _title_unit(raw.title) if alone else []
        stated = [] if name in schema.mapping.scale else stated
        wrong = [(text, unit) for text, unit in stated if not units.agrees(unit, by_name[name])]
        raw.faults += [
            f"{raw.where}: {headers.wrong_unit(text, by_name[name], unit)}"
            for text, unit in wrong[:1]
        ]
        columns[name] = _stacked(raw, name, places, levels, plan.across)
    long = replace(raw, columns=list(columns.values()), rows=raw.rows[again])
    observed = np.any([~numerals.missing(columns[name]) for name in spread], axis=0)
    return long.keep(observed), {name: i for i, name in enumerate(columns)}


def _note_corner(raw: RawTable, plan: Layout, schema: Schema) -> None:
    """A first column that is not called so may hold the years or ages, or something else."""
    cells = raw.columns[at := plan.positions[plan.down]]
    remedy = f"add {column_options({plan.down: cells.header or f'V{at + 1}'})}"
    first = cells.shown(0) if len(raw.rows) else ""
    if not cells.header and first in ("0", "1") and plan.down not in schema.mapping.columns:
        notes = raw.faults if plan.down == "year" else raw.warnings
        notes.append(
            f"{raw.where}: the first column has no header, and may only count the rows. "
            f"If it holds the {plan.down}s, {remedy}."
        )
        return
    named = set(headers.match([cells.header], schema).positions)
    if plan.down in named or plan.down in schema.mapping.columns:
        return
    unnamed = BOTH.fullmatch(cells.header) or not headers.plain(cells.header)
    doubtful = plan.down == "year" and not re.fullmatch(r"[12]\d{3}.*|[5-9]\d|", first)
    if named and doubtful:
        raw.faults.append(
            f'{raw.where}: the column "year" is missing. If {quote(cells.header)} holds the '
            f"years, {remedy}."
        )
    elif doubtful or not (named or unnamed or units.is_known(cells.header.strip("()[]"))):
        raw.warnings.append(
            f"{raw.where}: the first column, which starts with {quote(first)}, was read as the "
            f"{plan.down}s, and the header as the {plan.across}s."
        )


def _note_left_out(raw: RawTable, plan: Layout, schema: Schema) -> None:
    """Name each column of numbers that is not read. One that comes first may count the rows."""
    filters = [i for header in schema.mapping.where for i in headers.find(raw.headers, header)]
    used = {*plan.used(), *filters}
    left = [
        quote(cells.header) if cells.header else f"column {i + 1}"
        for i, cells in enumerate(raw.columns)
        if i not in used and (i or cells.header) and numerals.scan(cells).numeric().any()
    ]
    if left:
        raw.warnings.append(
            f"{raw.where}: left out {listed(left)}, which is no single {plan.across}"
            f"{' or plus group' * (plan.across == 'age')}."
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


def _corner_unit(corner: str) -> list[tuple[str, str]]:
    """The unit of the cells, in a corner such as "Year/Age (tonnes)"."""
    both = BOTH.fullmatch(corner)
    unit = headers.split_unit(corner)[1] or (both[1] if both else corner).strip(" ,;:_.")
    stated = [(corner, unit)] if units.is_known(unit) else _title_unit(corner)
    return [(text, unit) for text, unit in stated if units.canonical(unit) != "years"]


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
