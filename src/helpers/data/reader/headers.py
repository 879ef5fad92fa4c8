"""Which header stands for which column of a schema."""

import difflib
import functools
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

from helpers.data.reader import units
from helpers.data.reader.messages import listed, quote, with_mapping
from helpers.data.schema import Column, Schema

BRACKET = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]][\s*]*", re.DOTALL)
LONGEST = 200  # longer text is no header


@dataclass
class Matches:
    """The position of each column that was found, and what is wrong with the headers."""

    positions: dict[str, int] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@functools.lru_cache(maxsize=2**14)
def _plain(name: str) -> str:
    return re.sub(r"[^\w%]|_", "", unicodedata.normalize("NFKC", name).casefold())


def plain(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return _plain(name[:LONGEST])


def split_unit(header: str) -> tuple[str, str]:
    """ "Weight (kg)" as ("Weight", "kg")."""
    found = BRACKET.fullmatch(header) if len(header) <= LONGEST else None
    return (found[1].strip(), found[2].strip()) if found else (header, "")


@functools.lru_cache(maxsize=2**14)
def stated_unit(header: str, column: Column) -> str | None:
    """The unit that a header gives for this column: "" for none, and None if it names another."""
    name, unit = split_unit(header[:LONGEST])
    if plain(name) == plain(column.name):
        return unit
    stem, _, suffix = column.name.rpartition("_")
    if unit and units.is_known(suffix) and plain(name) == plain(stem):
        return unit
    if unit and plain(header) == plain(column.name):
        return ""
    # The unit may also follow without brackets, as in "temperature_C" or R's "Weight..kg.".
    words = re.split(r"[\s_.,]+", name.strip(" ."))
    for cut in range(1, len(words)) if not unit else ():
        head, tail = plain("".join(words[:cut])), " ".join(words[cut:])
        named = head == plain(column.name) or (units.is_known(suffix) and head == plain(stem))
        if named and units.expected(column) and units.agrees(tail, column):
            return tail
    return None


def find(headers: Sequence[str], wanted: str) -> list[int]:
    """Where a header is as typed; or else in another spelling; or else with a unit after it.

    A column with no header goes by its place, as V1 for the first.
    """
    hits = [i for i, header in enumerate(headers) if header and header == wanted]
    for spell in (plain, lambda header: plain(split_unit(header)[0])) if plain(wanted) else ():
        hits = hits or [i for i, header in enumerate(headers) if spell(header) == plain(wanted)]
    return hits or [i for i, header in enumerate(headers) if not header and wanted == f"V{i + 1}"]


def match(headers: Sequence[str], schema: Schema) -> Matches:
    """Match headers to columns. An exact match wins, so that ``Y`` and ``y`` may both exist."""
    found, mapping = Matches(), schema.mapping
    chosen = {name: find(headers, header) for name, header in mapping.columns.items()}
    taken = {i: name for name, hits in chosen.items() for i in hits}
    names = {column.name for column in schema.columns}
    for column in schema.columns:
        hits = chosen.get(column.name, [])
        if column.name not in chosen or (
            mapping.partial and not hits and mapping.columns[column.name]
        ):
            hits = _named_so(headers, column, names, found.warnings)
            # A header that was given to another column serves this one only in need.
            shared = hits if not column.optional and column.name not in mapping.constants else []
            hits = [i for i in hits if i not in taken] or shared
            found.warnings += [
                f'{quote(headers[i])} was used both as "{column.name}" and as "{taken[i]}".'
                for i in hits
                if i in taken
            ]
        if hits:
            _choose(found, headers, hits, column, scaled=column.name in mapping.scale)
    letters = [c.name for c in schema.columns if len(c.name) == 1 and c.optional]
    if schema.open and not set(letters) <= set(found.positions):
        # Without an X beside it, a "y" is a variable of the user's and not the coordinate Y.
        for name in set(letters) - set(chosen):
            if name in found.positions and headers[found.positions[name]] != name:
                del found.positions[name]
    return found


def _named_so(
    headers: Sequence[str], column: Column, names: set[str], warnings: list[str]
) -> list[int]:
    hits = [i for i, header in enumerate(headers) if header == column.name] or [
        i
        for i, header in enumerate(headers)
        if header not in names and stated_unit(header, column) is not None
    ]
    for alias in column.aliases:
        if not hits and (hits := [i for i in find(headers, alias) if headers[i] not in names]):
            warnings.append(f'{quote(headers[hits[0]])} was read as "{column.name}".')
    return hits


def _choose(
    found: Matches, headers: Sequence[str], hits: list[int], column: Column, *, scaled: bool
) -> None:
    """Of "Weight (g)" and "Weight (kg)", the one in the right unit is meant."""
    right = [i for i in hits if scaled or units.agrees(unit_of(headers[i], column), column)]
    header = headers[(right or hits)[0]]
    found.positions[column.name] = (right or hits)[0]
    ending = re.split(r"[\s_.]+", header.strip(" ."))[1:][-1:]
    if not right:
        found.faults.append(wrong_unit(header, column, unit_of(header, column)))
    elif len(right) > 1:
        twins = listed([f"{quote(headers[i])} (column {i + 1})" for i in right])
        found.faults.append(
            f'{twins} could each be "{column.name}". Keep one of them, or name it with --column.'
        )
    elif not scaled and stated_unit(header, column) is None:
        wrong = [unit for unit in ending if units.is_known(unit) and not units.agrees(unit, column)]
        found.warnings += [wrong_unit(header, column, unit) for unit in wrong]


def unit_of(header: str, column: Column) -> str:
    """The unit in the header of a column. Under another name, a bracket may hold anything."""
    unit = split_unit(header)[1]
    return stated_unit(header, column) or (unit if units.is_known(unit) else "")


def wrong_unit(header: str, column: Column, unit: str) -> str:
    return (
        f'{quote(header)} gives the unit {quote(unit)}, but "{column.name}" must be in '
        f"{units.expected(column)}. To convert it, "
        f"{with_mapping(f'scale: {{{column.name}: FACTOR}}')}."
    )


def lookalike(column: Column, spare: Sequence[str]) -> str | None:
    """An unused header that may have been meant for this column."""
    by_plain = {plain(header[:LONGEST]): header for header in spare}
    name = plain(column.name)
    close = difflib.get_close_matches(name, by_plain, 1, 0.8) or [
        other
        for other in by_plain
        if min(len(other), len(name)) >= 3 and (other.startswith(name) or name.startswith(other))
    ]
    return by_plain[close[0]] if close else None
