"""Read a YAML file of parameters as text alone, so that it cannot build objects or run code."""

from pathlib import Path

import yaml

from helpers.errors import InputError

MAX_BYTES = 1_000_000

Value = str | list["Value"] | dict[str, "Value"]


def read(path: Path) -> dict[str, Value]:
    """A file of ``name: value`` lines."""
    return mapping(read_any(path), path)


def mapping(value: Value, path: Path) -> dict[str, Value]:
    """Refuse anything but a mapping."""
    if not isinstance(value, dict):
        raise InputError(f"{path}: expected lines of the form `name: value`.")
    return value


def read_any(path: Path) -> Value:
    """The file's content. Values stay as typed: ``NO`` is not false and ``01`` is not 1."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
        if len(content) > MAX_BYTES:
            raise InputError(f"{path}: a parameter file may hold at most {MAX_BYTES:,} bytes.")
    except OSError as error:
        raise InputError(f"{path}: cannot read the parameter file ({error.strerror}).") from error
    return parse(content, path)


def parse(content: bytes | str, path: Path | str) -> Value:
    """The value of some YAML, which messages say is from ``path``."""
    try:
        document = yaml.compose(content, Loader=yaml.BaseLoader)
        return {} if document is None else _value(document, path, set())
    except yaml.reader.ReaderError as error:
        raise InputError(f"{path}: save the parameter file as UTF-8 text.") from error
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{path} is not valid YAML: {error}") from error


def _value(node: yaml.Node, path: Path | str, seen: set[int]) -> Value:
    place = f"{path}, line {node.start_mark.line + 1}"
    if node.tag.rpartition(":")[2] not in ("str", "seq", "map"):
        raise InputError(f"{place}: YAML tags such as {node.tag} are not allowed.")
    if isinstance(node, yaml.ScalarNode):
        return "" if node.style is None and node.value in ("null", "~") else str(node.value)
    if id(node) in seen:  # nested aliases can unfold to any size
        raise InputError(f"{place}: write this list or block out in place of its alias.")
    seen.add(id(node))
    if isinstance(node, yaml.SequenceNode):
        return [_value(item, path, seen) for item in node.value]
    found: dict[str, Value] = {}
    for key, item in node.value:
        name = str(_value(key, path, seen))
        if name in found:
            raise InputError(f'{path}, line {key.start_mark.line + 1}: "{name}" is given twice.')
        found[name] = _value(item, path, seen)
    return found


def one_value(name: str, value: Value) -> str | dict[str, Value]:
    """Text, or a table's mapping. A list of names, such as ``factors``, is joined with commas."""
    if isinstance(value, dict):
        return value
    items = value if isinstance(value, list) else [value]
    if not all(isinstance(item, str) for item in items):
        raise InputError(f'Parameter "{name}": expected one value, found a nested block.')
    return ",".join(map(str, items))
