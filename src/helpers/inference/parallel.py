"""Spread compiled work over the cores."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import joblib

Item = TypeVar("Item")
Result = TypeVar("Result")


def parallel_map(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """``map`` on threads, in order. It pays where the work is compiled and releases the GIL.

    Give each item its own generator (``rng.spawn``), so that the cores do not change the result.
    """
    with ThreadPoolExecutor(joblib.cpu_count()) as pool:
        return list(pool.map(function, items))
