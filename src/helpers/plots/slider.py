"""Curves that a reader moves with a slider in the page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from helpers.inference.arrays import Array


@dataclass(frozen=True)
class Slider:
    """Precomputed curves: each has a row for every one of ``values`` and a column for every ``x``.

    ``notes`` has a sentence for each value, and ``start`` is the index shown first.
    """

    label: str
    values: Array
    x: Array
    curves: Mapping[str, Array]
    x_label: str
    y_label: str
    notes: Sequence[str] = ()
    colours: Sequence[str] = ()
    start: int = 0
