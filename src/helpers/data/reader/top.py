"""Which of the first rows is the header."""

import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from helpers.data.reader import headers, limits, units, wide
from helpers.data.schema import Schema
from helpers.errors import InputError

SEARCHED = 3000  # rows, so that a header past the limit is still seen and named
NUMBER = re.compile(r"[-+−]?[.,]?\d[\d., ]*(?:[eE][-+]?\d+)?")
EXCEL_ERROR = r"#(?:N/A|NUM!|REF!|DIV/0!|VALUE!|NAME\?|NULL!|I/T|VERDI!|Н/Д)|#{4,}"
RULE = re.compile(r"[-=_:+]{3,}|```\w*|")  # a line under the header, or around the table
# How a comment or a footnote starts, other than with "#".
NOTE = re.compile(r"(?is)(?:(?:sources?|notes?|kilde|merknad|источник):|[%*]+ |//|\d\) ).*")

Row = Sequence[str]


@dataclass(frozen=True)
class Header:
    """The ``names`` supply ``score`` of the schema's columns, and the data start at ``body``."""

    names: list[str]
    at: int
    body: int
    score: int


def recognised(names: Row, schema: Schema) -> int:
    """How many of the schema's columns these names supply, were they the header."""
    names = names[: limits.COLUMNS]
    if not any(names):
        return 0
    if plan := wide.layout(names, schema):
        levels = [level for level, _ in plan.spread.get("", [])]
        others = [name for i, name in enumerate(names) if name and i not in plan.used()]
        # Under a corner with no word, a header has rising levels and no other numbers.
        alone = len(plan.used()) < 3 and (names[0] or others)
        rising = levels == sorted(set(levels)) and not alone and not any(_numbers(others))
        if rising or any(map(str.isalpha, names[0])):
            return len(plan.positions) + 1 + len(plan.spread)
    return len(headers.match(names, schema).positions)


def complete(names: Row, schema: Schema) -> bool:
    """Whether these headers leave no required column missing."""
    required = {c.name for c in schema.columns if not c.optional} - set(schema.mapping.constants)
    if plan := wide.layout(names, schema):
        return len(required - {plan.across, *plan.positions, *plan.spread}) <= ("" in plan.spread)
    found = headers.match(names, schema).positions
    return bool(found) and required <= set(found)


def find_header(top: Sequence[Row], schema: Schema) -> Header:
    """The row that supplies most columns, or else the one that looks most like a header.

    A table that starts with its numbers gets the names V1, V2 and so on, as in R.
    """
    filled = [i for i, row in enumerate(top) if any(row) and not all(map(RULE.fullmatch, row))]
    content = [i for i in filled if not _is_comment(top[i])]
    width = statistics.median_high([_extent(top[i]) for i in content[-20:]] or [1])
    best, best_rank = None, (False, False, 0, False, False)
    full_above, following = False, iter(content)
    below = next(following, None)
    for i in filled:
        while below is not None and below <= i:
            below = next(following, None)
        under = top[below] if below is not None else []
        comment, on_data = _is_comment(top[i]), any(_numbers(under)) or _is_units(under)
        names = _uncommented(top[i], len(under)) if comment else list(top[i])
        fits = _extent(names) >= max(width - 1, min(width, 2)) and (on_data or not under)
        # Far down, or below a full row, numbers with no name beside them are data.
        bare = not any(name and not NUMBER.fullmatch(name) for name in names)
        data = (bare and full_above) or (i > limits.TITLE_ROWS and (bare or not on_data))
        # Among numbers, a "Y" for yes is no header of a coordinate.
        if schema.open and full_above and not data and any(_numbers(names)):
            data = recognised(names, schema) <= 2
        full_above |= not comment and sum(map(bool, names)) >= width > 1
        if data or (comment and not (on_data and len(names) == len(under))):
            continue
        if (score := recognised(names, schema)) and ((whole := complete(names, schema)) or fits):
            rank = (whole, on_data, score, not comment, _extent(names) >= width)
            if rank > best_rank:
                best, best_rank = Header(names, i, i + 1, score), rank
            if all(rank) and not schema.open:
                break
        if best and i > limits.TITLE_ROWS:
            break
    return best or _likeliest(top, content, width, schema)


def require_near_the_top(header: Header, where: str) -> None:
    if header.at > limits.TITLE_ROWS:
        raise InputError(
            f"{where}: no header was found in the first rows. The limit is {limits.TITLE_ROWS} "
            "rows above the header, so remove some of the titles or comments."
        )


def _likeliest(top: Sequence[Row], content: list[int], width: int, schema: Schema) -> Header:
    if not content:
        return Header([""], len(top), len(top), 0)

    def rank(i: int) -> tuple[int, int]:
        words = sum(map(bool, top[i])) - sum(_numbers(top[i]))
        return min(words, width - 1), -abs(_extent(top[i]) - width)

    full = [i for i in content if _extent(top[i]) >= width - 1 and sum(map(bool, top[i])) > 1]
    near = [i for i in full if i <= full[0] + limits.TITLE_ROWS] or content[:1]
    at = max(near, key=rank)
    kinds = [_numbers(top[i]) for i in near[near.index(at) :][:2]]
    if len(kinds) < 2 or not any(kinds[0]) or any(b > a for a, b in zip(*kinds, strict=False)):
        return Header(list(top[at]), at, at + 1, 0)
    at = next(i for i in near if any(_numbers(top[i])) and len(top[i]) == len(top[at]))
    above = next((i for i in reversed(range(at)) if any(top[i])), None)
    if above is not None:
        names = _uncommented(top[above], len(top[at]))
        if len(names) == len(top[at]) and _extent(names) >= max(width - 1, 2):
            return Header(names, above, above + 1, 0)
    names = [f"V{i + 1}" for i in range(len(top[at]))]
    return Header(names, at, at, recognised(names, schema))


def _is_comment(row: Row) -> bool:
    return row[0].startswith("#") and not re.fullmatch(EXCEL_ERROR, row[0])


def _uncommented(row: Row, width: int) -> list[str]:
    """A header that is written as a comment, as NumPy does."""
    first = row[0].lstrip("# ")
    return [first, *row[1:]] if first else list(row[1:] if len(row) != width else row)


def _extent(row: Row) -> int:
    return next((len(row) - i for i, cell in enumerate(reversed(row)) if cell), 0)


def _numbers(row: Row) -> list[bool]:
    return [bool(NUMBER.fullmatch(cell)) for cell in row]


def _is_units(row: Row) -> bool:
    return any(row) and all(units.is_known(c.strip("()[]")) for c in row if c.strip("-()[]"))
