"""A table given as a mapping: its file, and how that file departs from what a chapter expects."""

import math
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from helpers.errors import InputError

EXAMPLES = {
    "file": "counts.csv",
    "columns": "{year: Season}",
    "where": "{Site: north, Age: [3, 4]}",
    "set": "{area: Inner}",
    "scale": "{biomass: 0.001}",
    "missing": "[-9, 999]",
}
MOST_VALUES = 10_000  # in the lists of one mapping


@dataclass(frozen=True)
class TableMapping:
    """All but the file. ``missing`` has the codes of every column under None.

    A ``partial`` file holds one quantity of several, so it may lack headers that are named here.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    where: Mapping[str, list[str]] = field(default_factory=dict)
    constants: Mapping[str, str] = field(default_factory=dict)
    scale: Mapping[str, float] = field(default_factory=dict)
    missing: Mapping[str | None, list[str]] = field(default_factory=dict)
    partial: bool = False

    def codes(self, column: str) -> list[str] | None:
        """The codes that were named for a column. An empty list says that it has none."""
        return self.missing.get(column, self.missing.get(None))

    def names(self) -> list[str]:
        """The chapter's columns that it speaks of."""
        named = [*self.columns, *self.constants, *self.scale, *filter(None, self.missing)]
        return list(dict.fromkeys(named))


def split(table: Any, name: str) -> tuple[Any, TableMapping]:
    """The file or data frame of a table parameter, and its mapping if it has one."""
    if not isinstance(table, Mapping):
        return table, TableMapping()
    given = plain(table, name)
    missing = given.get("missing", {})
    by_column = missing if isinstance(missing, dict) else {None: missing}
    return given["file"], TableMapping(
        given.get("columns", {}),
        {header: _texts(values) for header, values in given.get("where", {}).items()},
        {column: str(value) for column, value in given.get("set", {}).items()},
        given.get("scale", {}),
        {column: _texts(codes) for column, codes in by_column.items()},
    )


def plain(table: Mapping[Any, Any], name: str) -> dict[str, Any]:
    """A mapping that is checked, and holds only text, numbers and lists of them.

    >>> plain({"file": "a.csv", "where": {"Site": "01", "Age": ("3", 4)}}, "cod")
    {'file': 'a.csv', 'where': {'Site': '01', 'Age': [3, 4]}}
    """
    checked: dict[str, Any] = {}
    for key, value in table.items():
        if key not in EXAMPLES:
            raise InputError(
                f'Table "{name}": a mapping has no key "{key}". Its keys are {", ".join(EXAMPLES)}.'
            )
        try:
            if value is not None and not (isinstance(value, str) and not value):
                checked[key] = _entry(key, value)
        except (TypeError, ValueError):
            factor = " A factor is a number other than 0, with a decimal point." * (key == "scale")
            raise InputError(
                f'Table "{name}": write "{key}" as in `{key}: {EXAMPLES[key]}`.{factor}'
            ) from None
    if "file" not in checked:
        raise InputError(f'Table "{name}": the mapping names no file. Add `file: counts.csv`.')
    for column in checked.get("columns", {}).keys() & checked.get("set", {}).keys():
        raise InputError(f'Table "{name}": "{column}" is under both columns and set. Keep one.')
    if _count([checked.get("where", []), checked.get("missing", [])]) > MOST_VALUES:
        raise InputError(f'Table "{name}": a mapping may list at most {MOST_VALUES:,} values.')
    return checked


def recorded(parameter: Any) -> Any:
    """A parameter as ``results.json`` keeps it, which is without a mapping's data frame."""
    if isinstance(parameter, dict) and not isinstance(parameter["file"], str):
        return parameter | {"file": ""}
    return parameter


def _entry(key: str, value: Any) -> Any:
    if key == "file":
        return value if hasattr(value, "columns") else os.fspath(value).strip()
    if key == "missing" and not isinstance(value, Mapping):
        return _values(value)
    if not isinstance(value, Mapping):
        raise TypeError
    convert = {"columns": lambda v: str(_value(v)), "set": _value, "scale": _factor}
    return {str(name): convert.get(key, _values)(item) for name, item in value.items()}


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _value(value: Any) -> str | int | float:
    """A number if it is written as one would print it, so that "01" and "1.50" stay text."""
    if _is_list(value):
        raise TypeError
    text = "" if value is None else str(value).strip()
    if re.fullmatch(r"0|-?[1-9]\d{0,17}", text, re.ASCII):
        return int(text)
    with suppress(ValueError):
        if math.isfinite(number := float(text)) and repr(number) == text:
            return number
    return text


def _values(value: Any) -> Any:
    if isinstance(value, Mapping):
        raise TypeError
    return [_value(item) for item in value] if _is_list(value) else _value(value)


def _factor(value: Any) -> float:
    if not math.isfinite(factor := float(value)) or not factor:
        raise ValueError
    return factor


def _texts(values: Any) -> list[str]:
    return [str(value) for value in (values if isinstance(values, list) else [values])]


def _count(value: Any) -> int:
    items = value.values() if isinstance(value, dict) else value
    return sum(map(_count, items)) if _is_list(items) else 1
