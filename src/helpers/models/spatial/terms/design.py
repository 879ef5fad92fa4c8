"""From a formula and a table to the matrices of the model, for the data and for new rows."""

import itertools
import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import linalg, sparse

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.models.spatial import limits
from helpers.models.spatial.terms.fields import Corners, Fields
from helpers.models.spatial.terms.formula import Formula, SmoothTerm, Term, is_factor_call, label
from helpers.models.spatial.terms.smooths import Smooth
from helpers.models.spatial.terms.syntax import Node
from helpers.models.spatial.terms.variables import (
    Level,
    categories,
    is_text,
    known_codes,
    numbers,
    require,
    some,
)
from helpers.words import listing

_FEWER = "Use fewer rows, factor levels or smooths."

Column = tuple[tuple[Node, int | None], ...]  # a product of numbers and of indicators of a level


@dataclass(frozen=True, eq=False)
class Rows:
    """η = offset + fixed·b + latent·u. Row i of ``latent`` has ``weight[i]`` at ``index[i]``."""

    fixed: Array
    offset: Array
    index: NDArray[np.int64]
    weight: Array
    size: int

    @property
    def latent(self) -> sparse.csr_array:
        rows, width = self.index.shape
        parts = self.weight.ravel(), self.index.ravel(), width * np.arange(rows + 1)
        return sparse.csr_array(parts, (rows, self.size))

    def for_parts(self, offsets: tuple[int, ...]) -> "Rows":
        """The rows once for each part of a model, which has effects of its own.

        ``offsets`` is 1 for the part that takes the offset, and otherwise 0.
        """
        parts = len(offsets)
        if parts == 1:
            return self
        return Rows(
            linalg.block_diag(*[self.fixed] * parts),
            np.outer(offsets, self.offset).ravel(),
            np.vstack([self.index + part * self.size for part in range(parts)]),
            np.tile(self.weight, (parts, 1)),
            parts * self.size,
        )


class Design:
    """What a fit learns from its table before it sees the response: levels, knots and columns.

    ``blocks`` gives the number of latent effects of the fields, each grouping and each smooth.
    ``notes`` says what had to be left out.
    """

    def __init__(
        self,
        formula: Formula,
        data: pd.DataFrame,
        fields: Fields,
        factors: Collection[str],
        offsets: tuple[int, ...],
    ) -> None:
        self.formula, self.fields, self.mesh = formula, fields, fields.mesh
        self.offsets = offsets  # one for each part of the family, as for `Rows.for_parts`
        self.notes: list[str] = []
        self.levels: dict[Node, list[Level]] = {}
        for node in dict.fromkeys(node for term in formula.fixed for node in term):
            named = node.kind == "column" and (node.text in factors or is_text(data[node.text]))
            if named or is_factor_call(node):
                self.levels[node] = categories((node,), data)[1]
                limits.refuse_above(
                    len(self.levels[node]),
                    limits.FIXED_LEVELS,
                    f'levels of "{node}"',
                    f"Use a random intercept, (1 | {node.columns[0]}), or make it a number.",
                )
        self.groups = self._groups(data)
        self.smooths: dict[SmoothTerm, Smooth] = {}
        self._columns = self._fixed_columns()
        for term in formula.smooths:
            self._add_smooth(term, numbers(term.variable, data))
        self.blocks = {
            **fields.blocks,
            **{f"(1 | {label(group)})": len(levels) for group, levels in self.groups.items()},
            **{str(term): smooth.means.size for term, smooth in self.smooths.items()},
        }
        self.names = [*map(self._name, self._columns), *map(str, self.smooths)]
        width = 3 * max(len(fields.blocks), 1) + len(self.groups)
        width += sum(smooth.means.size for smooth in self.smooths.values())
        cells = len(data) * len(offsets) ** 2 * (len(self.names) + width * (width + 1) // 2)
        limits.refuse_above(cells, limits.TABLE_CELLS, "numbers in the model's matrices", _FEWER)
        self._kept = np.arange(len(self.names))
        self._drop_collinear(self._fixed(data))

    def _groups(self, data: pd.DataFrame) -> dict[Term, list[Level]]:
        groups = {}
        for group in self.formula.groups:
            levels = categories(group, data)[1]
            limits.refuse_above(
                len(levels), limits.RANDOM_LEVELS, f'levels of "{label(group)}"', "Join some."
            )
            if len(levels) > 1:
                groups[group] = levels
            else:
                self.notes.append(f"{label(group)} has one level, so its intercept is left out")
        return groups

    def _fixed_columns(self) -> list[Column]:
        """R's treatment coding: a factor loses its first level where a simpler term covers it."""
        columns: list[Column] = [()] if self.formula.intercept else []
        covered: set[frozenset[Node]] = {frozenset()} if self.formula.intercept else set()
        for node, levels in self.levels.items():
            if len(levels) == 1:
                self.notes.append(f"{node} has one level, so it has no effect to estimate")
        for term in self.formula.fixed:
            choices: list[list[tuple[Node, int | None]]] = []
            for node in term:
                if node in self.levels:
                    first = int(frozenset(term) - {node} in covered)
                    choices.append([(node, k) for k in range(first, len(self.levels[node]))])
                else:
                    choices.append([(node, None)])
            count = len(columns) + math.prod(map(len, choices))
            limits.refuse_above(count, limits.FIXED_COLUMNS, "fixed effects", _FEWER)
            columns += itertools.product(*choices)
            covered.add(frozenset(term))
            if len(term) == 1 and term[0] in self.levels:
                covered.add(frozenset())
        return columns

    def _add_smooth(self, term: SmoothTerm, x: Array) -> None:
        distinct = np.unique((x - x.mean()) / (x.std() or 1)).size
        if distinct < 3:
            self._columns.append(((term.variable, None),))
            if distinct == 2:
                self.notes.append(f"{term.variable} has two values, so {term} is a straight line")
            return
        if distinct < term.rank:
            self.notes.append(f"{term.variable} has {distinct} values, so {term} has k={distinct}")
        self.smooths[term] = Smooth.through(x, min(term.rank, distinct))

    def _name(self, column: Column) -> str:
        parts = [
            str(node) if level is None else f"{node}[{self.levels[node][level][0]}]"
            for node, level in column
        ]
        return ":".join(parts) or "(Intercept)"

    def _drop_collinear(self, fixed: Array) -> None:
        """Keep each column that the earlier ones do not already span."""
        triangle = np.asarray(np.linalg.qr(fixed, mode="r"))
        basis, kept = np.zeros((len(triangle), 0)), []
        for place, column in enumerate(triangle.T):
            rest = column - basis @ (column @ basis)
            rest -= basis @ (rest @ basis)
            if np.linalg.norm(rest) > 1e-9 * np.linalg.norm(column):
                basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
                kept.append(place)
        dropped = [name for place, name in enumerate(self.names) if place not in kept]
        if dropped:
            self.notes.append(
                f"{some(dropped)} {'is' if len(dropped) == 1 else 'are'} constant or collinear "
                "with earlier terms and left out, so simplify the formula"
            )
        self._kept = np.array(kept, dtype=np.int64)
        self.names = [self.names[place] for place in kept]
        self.triangle = np.linalg.qr(triangle[:, kept]).R

    def _fixed(self, data: pd.DataFrame) -> Array:
        values = {
            node: known_codes((node,), self.levels[node], data, "Use one of those, or refit.")
            if node in self.levels
            else numbers(node, data)
            for node in {node: None for column in self._columns for node, _ in column} | self.levels
        }
        fixed = np.ones((len(self._columns) + len(self.smooths), len(data)))
        for row, column in zip(fixed, self._columns, strict=False):
            for node, level in column:
                row *= values[node] if level is None else values[node] == level
        for place, (term, smooth) in enumerate(self.smooths.items(), len(self._columns)):
            fixed[place] = smooth.line(numbers(term.variable, data))
        return fixed[self._kept].T

    def rows(
        self, data: pd.DataFrame, without: Collection[str] = (), corners: Corners | None = None
    ) -> Rows:
        """The matrices for a table. Groups, fields or the offset in ``without`` are zero.

        ``corners`` spares the search of the mesh when the same places come in every year.
        """
        optional = [*map(label, self.formula.groups), "field", "yearly", "offset"]
        for name in without:
            if name not in optional:
                raise InputError(
                    f'Cannot predict without "{name}". Choose from {listing(optional)}.'
                )
        require(data, [name for node in self.formula.covariates for name in node.columns])
        count = len(data)
        offset = np.zeros(count)
        for node in () if "offset" in without else self.formula.offsets:
            require(data, node.columns, 'Add the offset, or predict at 0 with without=["offset"].')
            offset += numbers(node, data)
        parts = [(np.zeros((count, 0), dtype=np.int64), np.zeros((count, 0)))]
        parts += self.fields.weights(data, without, corners)
        firsts = iter(np.cumsum([0, *self.blocks.values()])[len(self.fields.blocks) :])
        for (group, levels), first in zip(self.groups.items(), firsts, strict=False):
            if label(group) not in without:
                remedy = f'For a typical group, predict with without=["{label(group)}"].'
                require(data, [node.text for node in group], remedy)
                codes = known_codes(group, levels, data, remedy)
                parts.append((first + codes[:, None], np.ones((count, 1))))
        for (term, smooth), first in zip(self.smooths.items(), firsts, strict=False):
            curves = smooth.curves(numbers(term.variable, data))
            parts.append(
                (np.broadcast_to(first + np.arange(curves.shape[1]), curves.shape), curves)
            )
        index, weight = (np.hstack(side) for side in zip(*parts, strict=True))
        return Rows(self._fixed(data), offset, index, weight, sum(self.blocks.values()))
