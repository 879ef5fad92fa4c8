"""What a formula means: its response, fixed terms, smooths, random intercepts and offsets."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from helpers.errors import InputError
from helpers.inference.arrays import Array
from helpers.models.spatial import limits
from helpers.models.spatial.terms.syntax import Node, parse
from helpers.words import listing

Term = tuple[Node, ...]  # the variables that interact

_FUNCTIONS: dict[str, Callable[[Array], Array]] = {
    "I": np.positive,
    "log": np.log,
    "log10": np.log10,
    "log2": np.log2,
    "log1p": np.log1p,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "abs": np.abs,
}
_OPERATORS: dict[str, Any] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
}
_FACTOR = ("factor", "as.factor")


@dataclass(frozen=True)
class SmoothTerm:
    variable: Node
    rank: int

    def __str__(self) -> str:
        return f"s({self.variable})"


@dataclass(frozen=True)
class Formula:
    response: Node
    intercept: bool
    fixed: tuple[Term, ...]
    smooths: tuple[SmoothTerm, ...]
    groups: tuple[Term, ...]
    offsets: tuple[Node, ...]

    def __str__(self) -> str:
        parts = [
            *([] if self.intercept else ["0"]),
            *map(label, self.fixed),
            *(f"s({smooth.variable}, k={smooth.rank})" for smooth in self.smooths),
            *(f"(1 | {label(group)})" for group in self.groups),
            *(f"offset({offset})" for offset in self.offsets),
        ]
        return f"{self.response} ~ {' + '.join(parts) or 1}"

    @property
    def terms(self) -> tuple[str, ...]:
        """The labels of the fixed terms and smooths."""
        return (*map(label, self.fixed), *map(str, self.smooths))

    @property
    def covariates(self) -> list[Node]:
        """The variables of the fixed terms and smooths, each once."""
        fixed = [variable for term in self.fixed for variable in term]
        return list(dict.fromkeys([*fixed, *(smooth.variable for smooth in self.smooths)]))

    @property
    def columns(self) -> list[str]:
        """Every column that it reads, the response's first."""
        grouping = [variable for group in self.groups for variable in group]
        nodes = [self.response, *self.covariates, *grouping, *self.offsets]
        return list(dict.fromkeys(name for node in nodes for name in node.columns))

    @property
    def droppable(self) -> list[str]:
        """The terms that are not part of an interaction."""
        inner = {label(a) for a in self.fixed for b in self.fixed if set(a) < set(b)}
        return [term for term in self.terms if term not in inner]

    def without(self, term: str) -> "Formula":
        """The formula less one of its terms."""
        return replace(
            self,
            fixed=tuple(other for other in self.fixed if label(other) != term),
            smooths=tuple(other for other in self.smooths if str(other) != term),
        )


def label(term: Term) -> str:
    return ":".join(map(str, term))


def is_factor_call(node: Node) -> bool:
    return node.is_call(*_FACTOR)


def evaluate(node: Node, columns: Mapping[str, Array]) -> Array:
    """The value of a piece of arithmetic."""
    if node.kind == "column":
        return columns[node.text]
    if node.kind == "number":
        return np.array(float(node.text))
    values = [evaluate(part, columns) for part in node.parts]
    if node.kind == "bracket":
        return values[0]
    if node.kind == "call":
        return _FUNCTIONS[node.text](values[0])
    return _OPERATORS[node.text](*[0.0, *values][-2:])


def read(text: str) -> Formula:
    """Read a formula written as in R.

    >>> str(read("y ~ a*b - 1 + s(depth, k = 3) + (1|year)"))
    'y ~ 0 + a + b + a:b + s(depth, k=3) + (1 | year)'
    """
    tree = parse(text)
    if not tree.is_operator("~"):
        raise InputError(f'The formula "{text}" needs a response and a "~", as in density ~ depth.')
    intercept = True
    fixed: dict[frozenset[Node], Term] = {}
    smooths: dict[Node, SmoothTerm] = {}
    groups: dict[frozenset[Node], Term] = {}
    offsets = []
    for added, node in _summands(tree.parts[1], True):
        if node.kind == "number" and node.text in ("0", "1"):
            intercept = added == (node.text == "1")
        elif not added:
            for term in _expand(node):
                fixed.pop(frozenset(term), None)
        elif node.is_call("s"):
            smooth = _smooth(node)
            smooths[smooth.variable] = smooth
        elif node.is_call("offset") and len(node.parts) == 1:
            offsets.append(_arithmetic(node.parts[0]))
        elif node.kind == "bracket" and node.parts[0].is_operator("|"):
            groups |= {frozenset(group): group for group in _groups(node)}
        else:
            for term in _expand(node):
                fixed.setdefault(frozenset(term), term)
    _limit(len(fixed) + len(smooths) + len(groups))
    return Formula(
        _arithmetic(tree.parts[0]),
        intercept,
        tuple(sorted(fixed.values(), key=len)),
        tuple(smooths.values()),
        tuple(groups.values()),
        tuple(offsets),
    )


def _limit(terms: int) -> None:
    limits.refuse_above(terms, limits.TERMS, "terms in the formula", "Use fewer interactions.")


def _summands(node: Node, added: bool) -> list[tuple[bool, Node]]:
    if not (node.is_operator("+") or node.is_operator("-")):
        return [(added, node)]
    before = _summands(node.parts[0], added) if len(node.parts) == 2 else []
    return before + _summands(node.parts[-1], added == (node.text == "+"))


def _expand(node: Node) -> list[Term]:
    """The terms that a + b, a:b, a*b and a/b stand for."""
    if node.kind == "bracket":
        return _expand(node.parts[0])
    if is_factor_call(node) and [part.kind for part in node.parts] == ["column"]:
        return [(replace(node, text="factor"),)]
    if node.is_operator("^"):
        raise InputError(f'Write "{node}" as I({node}) for a power, or use * for interactions.')
    if node.kind != "operator":
        return [(_arithmetic(node),)]
    if node.text not in "+:*/" or len(node.parts) != 2:
        raise InputError(
            f'The formula cannot hold "{node}" there. A random intercept is written (1 | group), '
            "and arithmetic goes inside I()."
        )
    left, right = map(_expand, node.parts)
    if node.text == "+":
        return left + right
    _limit(len(left) * len(right))
    outer = [sum(left, ())] if node.text == "/" else left
    crossed = [tuple(dict.fromkeys(a + b)) for a in outer for b in right]
    return {":": crossed, "/": left + crossed, "*": left + right + crossed}[node.text]


def _arithmetic(node: Node, outermost: bool = True) -> Node:
    """The node, if it is plain arithmetic on columns."""
    if node.is_call("s", "offset", *_FACTOR):
        raise InputError(
            f'The formula cannot hold "{node}" there. s() and offset() stand as terms of their '
            "own, and factor() takes one column."
        )
    if node.kind == "call" and (node.text not in _FUNCTIONS or len(node.parts) != 1):
        raise InputError(
            f'The formula cannot use "{node}". It knows s, factor and offset, and with one '
            f"argument {listing(_FUNCTIONS)}. Covariates need no scaling, and a polynomial is "
            "x + I(x^2). Put anything else in a column of its own."
        )
    if node.kind == "operator" and node.text not in _OPERATORS:
        raise InputError(f'The formula cannot use "{node.text}" in "{node}".')
    for part in node.parts:
        _arithmetic(part, outermost=False)
    if outermost and not node.columns:
        raise InputError(f'"{node}" in the formula names no column.')
    return node


def _smooth(node: Node) -> SmoothTerm:
    variable, *options = node.parts
    text = str(options[0]) if options else "k=10"  # mgcv's default
    if len(options) > 1 or not (text.startswith("k=") and text[2:].isdecimal()):
        raise InputError(f'Cannot use "{node}". A smooth has one covariate, as in s(depth, k=3).')
    if not 3 <= int(text[2:]) <= limits.SMOOTH_RANK:
        raise InputError(f'In "{node}", k must be from 3 to {limits.SMOOTH_RANK}.')
    return SmoothTerm(_arithmetic(variable), int(text[2:]))


def _groups(node: Node) -> list[Term]:
    effect, grouping = node.parts[0].parts
    groups = [
        tuple(part.parts[0] if is_factor_call(part) else part for part in term)
        for term in _expand(grouping)
    ]
    if str(effect) != "1" or any(part.kind != "column" for group in groups for part in group):
        raise InputError(
            f'Cannot use "{node}". Only random intercepts, (1 | column), are supported.'
        )
    return groups
