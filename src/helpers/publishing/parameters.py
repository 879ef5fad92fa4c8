"""A chapter's parameters, as its parameters cell declares them, and the values that users give."""

import ast
import math
import operator
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from helpers.data import mapping
from helpers.errors import InputError
from helpers.publishing import notebooks

_EMPTY = ("", "null", "none", "~")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_LIMITS = {
    "above": operator.gt,
    "at least": operator.ge,
    "below": operator.lt,
    "at most": operator.le,
}


@dataclass(frozen=True)
class Parameter:
    """One line of a parameters cell: ``name: kind = default  # help [allowed]``."""

    name: str
    kind: str
    may_be_empty: bool
    default: Any
    help: str
    allowed: str

    def convert(self, given: object) -> Any:
        """The value that ``given`` means, which may be text from a command or a file."""
        if isinstance(given, Mapping):
            if self.kind != "str" or self.allowed or self.default:
                raise InputError(
                    f'Parameter "{self.name}": expected one value, found a nested block.'
                )
            return mapping.plain(given, self.name)
        text = "" if given is None else str(given).strip()
        if self.kind == "str":
            if self.allowed and text.lower() not in self.allowed.split(", "):
                raise self._refusal(given, f"one of {self.allowed}")
            return text.lower() if self.allowed else text
        if self.may_be_empty and text.lower() in _EMPTY:
            return None
        if self.kind == "bool":
            if text.lower() not in _TRUTH:
                raise self._refusal(given, "true or false")
            return _TRUTH[text.lower()]
        return self._number(text)

    def _number(self, text: str) -> float:
        expected = "a whole number" if self.kind == "int" else "a number"
        try:
            value = float(text)
        except ValueError:
            hint = ", with a point as its decimal mark" if "," in text else ""
            raise self._refusal(text, expected + hint) from None
        if not math.isfinite(value) or (self.kind == "int" and not value.is_integer()):
            raise self._refusal(text, expected)
        limits = re.sub(r"(\S+) to (\S+)", r"at least \1, at most \2", self.allowed)
        for word, limit in re.findall(rf"({'|'.join(_LIMITS)}) (\S+?)(?:, |$)", limits):
            if not _LIMITS[word](value, float(limit)):
                raise self._refusal(text, f"{expected} ({self.allowed})")
        if self.kind == "int":
            return int(text) if text.isdecimal() else int(value)
        return value

    def _refusal(self, given: object, expected: str) -> InputError:
        return InputError(f'Parameter "{self.name}": found "{given}", expected {expected}.')


def declared(notebook: notebooks.Notebook) -> dict[str, Parameter]:
    """The parameters of a notebook, by name."""
    source = "\n".join(
        cell["source"] for cell in notebook["cells"] if "parameters" in notebooks.tags(cell)
    )
    found = {}
    try:
        for statement in ast.parse(source).body:
            parameter = _parameter(statement, source.splitlines())
            found[parameter.name] = parameter
    except (SyntaxError, ValueError) as error:
        raise InputError(
            "Each line of the parameters cell must read `name: type = value  # help`, "
            f"with a plain value ({error})."
        ) from error
    return found


def _parameter(statement: ast.stmt, lines: list[str]) -> Parameter:
    if not isinstance(statement, ast.AnnAssign) or statement.value is None:
        raise ValueError(f"line {statement.lineno}")
    # The formatter may wrap a long line in brackets, which moves its comment.
    own = lines[statement.lineno - 1 : statement.end_lineno]
    comment = " ".join(line.partition("  # ")[2] for line in own).strip()
    ranged = re.fullmatch(r"(.*?)\s*\[([^\[\]]*)\]", comment)
    description, allowed = ranged.groups() if ranged else (comment, "")
    kinds = ast.unparse(statement.annotation).split(" | ")
    default = ast.literal_eval(statement.value)
    name = ast.unparse(statement.target)
    return Parameter(
        name, kinds[0], "None" in kinds or default is None, default, description, allowed
    )


def convert(parameters: Mapping[str, Parameter], given: Mapping[str, object]) -> dict[str, Any]:
    """The given values, checked and of the right type. All faults are reported together."""
    values, faults = {}, []
    for name, value in given.items():
        try:
            if name not in parameters:
                raise notebooks.unknown("parameter", name, parameters)
            values[name] = parameters[name].convert(value)
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError("\n".join(faults))
    return values
