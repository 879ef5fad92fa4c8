"""Parse the text of a formula into a tree. Nothing in it is ever run as code."""

import re
from dataclasses import dataclass
from typing import Literal, NoReturn

from helpers.errors import InputError
from helpers.models.spatial import limits

_NAME = r"[^\W\d][\w.]*"
_TOKEN = re.compile(rf"`[^`]+`|{_NAME}|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|\*\*|\S")
_BINDING = {"~": 1, "=": 2, "|": 3, "+": 4, "-": 4, "*": 5, "/": 5, ":": 6, "^": 8}
_SIGN = 7
_DEEPEST = 110


@dataclass(frozen=True)
class Node:
    """A column, a number, a call, an operator or a bracket, with what it holds."""

    kind: Literal["column", "number", "call", "operator", "bracket"]
    text: str
    parts: tuple["Node", ...] = ()

    def __str__(self) -> str:
        if self.kind == "column":
            return self.text if re.fullmatch(_NAME, self.text) else f"`{self.text}`"
        if self.kind == "number":
            return self.text
        if self.kind != "operator":
            return f"{self.text}({', '.join(map(str, self.parts))})"
        if len(self.parts) == 1:
            return f"{self.text}{self.parts[0]}"
        return (self.text if self.text in "^:=" else f" {self.text} ").join(map(str, self.parts))

    def is_operator(self, text: str) -> bool:
        return self.kind == "operator" and self.text == text

    def is_call(self, *names: str) -> bool:
        return self.kind == "call" and self.text in names

    @property
    def columns(self) -> list[str]:
        """The columns that it reads."""
        own = [self.text] if self.kind == "column" else []
        return own + [name for part in self.parts for name in part.columns]


def parse(text: str) -> Node:
    """The tree of a formula, with R's precedence of operators."""
    limits.refuse_above(
        len(text), limits.FORMULA_CHARACTERS, "characters in the formula", "Shorten it."
    )
    tokens = ["", *reversed(["^" if token == "**" else token for token in _TOKEN.findall(text)])]

    def fail(token: str, expected: str) -> NoReturn:
        found = f'"{token}"' if token else "its end"
        raise InputError(
            f'Cannot read the formula "{text}": expected {expected}, found {found}. '
            "Write it like density ~ depth + (1 | year), with `backticks` round unusual names."
        )

    def close() -> None:
        if (token := tokens.pop()) != ")":
            fail(token, '")"')

    def operand(depth: int) -> Node:
        token = tokens.pop()
        if token == "(":
            inner = expression(0, depth + 1)
            close()
            return Node("bracket", "", (inner,))
        if token in ("-", "+"):
            return Node("operator", token, (expression(_SIGN, depth + 1),))
        if re.match(r"\.?[0-9]", token):
            return Node("number", token)
        if re.match("`.", token, re.DOTALL):
            return Node("column", token[1:-1])
        if not re.fullmatch(_NAME, token):
            fail(token, "a column")
        if tokens[-1] != "(":
            return Node("column", token)
        arguments: list[Node] = []
        while not arguments or tokens[-1] == ",":
            tokens.pop()
            arguments.append(expression(0, depth + 1))
        close()
        return Node("call", token, tuple(arguments))

    def expression(least: int, depth: int) -> Node:
        if depth > _DEEPEST:
            raise InputError("The formula has too many terms or brackets. Shorten it.")
        left = operand(depth)
        while _BINDING.get(tokens[-1], 0) > least:
            operator = tokens.pop()
            depth += 1
            right = expression(_BINDING[operator] - (operator == "^"), depth)
            left = Node("operator", operator, (left, right))
        return left

    tree = expression(0, 0)
    if tokens[-1]:
        fail(tokens[-1], '"+"' if tree.is_operator("~") else '"~"')
    return tree
