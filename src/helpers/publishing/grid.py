"""The parameter sets of a sweep."""

import itertools
import math
from collections.abc import Collection
from pathlib import Path

from helpers.errors import InputError
from helpers.publishing import notebooks, parameter_files

MOST_RUNS = 10_000


def read(path: Path, known: Collection[str]) -> list[dict[str, object]]:
    """Every combination of a grid's lists. The file holds one grid, or a list of grids."""
    content = parameter_files.read_any(path)
    grids = [
        parameter_files.mapping(each, path)
        for each in (content if isinstance(content, list) else [content])
    ]
    choices = [
        {name: value if isinstance(value, list) else [value] for name, value in grid.items()}
        for grid in grids
    ]
    for grid in choices:
        for name, values in grid.items():
            if name not in known:
                raise InputError(f"{path}: {notebooks.unknown('parameter', name, known)}")
            if not values:
                raise InputError(f'{path}: the list for "{name}" is empty.')
    if not any(choices):
        raise InputError(f"{path} names no parameter. Write a line such as `seed: [1, 2, 3]`.")
    if (count := sum(math.prod(map(len, grid.values())) for grid in choices)) > MOST_RUNS:
        raise InputError(f"{path} asks for {count:,} runs, and the limit is {MOST_RUNS:,}.")
    return [
        {
            name: parameter_files.one_value(name, value)
            for name, value in zip(grid, values, strict=True)
        }
        for grid in choices
        for values in itertools.product(*grid.values())
    ]
