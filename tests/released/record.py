"""Record what this version promises, in a folder named after it: ``make release``.

Later versions are tested against every such folder, so none is ever recorded twice.
"""

import argparse
import ast
import dataclasses
import importlib
import inspect
import json
import pkgutil
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import helpers
from helpers import cli, paths
from helpers.data import loading
from helpers.publishing import copies, notebooks, parameters

SPECIAL = ("__call__", "__getitem__", "__iter__", "__len__")


def arguments(function):
    """Each argument as ``name``, ``kind`` and, where it has one, ``default``."""
    try:
        signature = inspect.signature(function)
    except ValueError:  # a class that only inherits from a built-in
        return []
    return [
        {"name": each.name, "kind": each.kind.name}
        | ({} if each.default is each.empty else {"default": plain(each.default)})
        for each in signature.parameters.values()
    ]


def plain(default):
    return repr(default) if isinstance(default, str | int | float | tuple | None) else "an object"


def members(cls):
    """A class's own public attributes, with the arguments of those that are methods."""
    own = [base for base in cls.__mro__ if base.__module__.startswith("helpers")]
    names = {name for base in own for name in vars(base)}
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls)}
    for base in own:  # and those that its methods set
        names |= assigned(base)
    found = {name: getattr(cls, name, None) for name in sorted(names)}
    return {
        name: arguments(value) if inspect.isfunction(value) or inspect.ismethod(value) else None
        for name, value in found.items()
        if not name.startswith("_") or name in SPECIAL
    }


def assigned(cls):
    return {
        node.attr
        for node in ast.walk(ast.parse(inspect.getsource(cls)))
        if isinstance(node, ast.Attribute)
        and isinstance(node.ctx, ast.Store)
        and ast.unparse(node.value) == "self"
    }


def describe(value):
    if inspect.isclass(value):
        bases = [base.__name__ for base in value.__mro__[1:] if issubclass(base, Exception)]
        return {"arguments": arguments(value), "members": members(value), "caught_as": bases}
    return {"arguments": arguments(value)} if callable(value) else {}


def names():
    walked = [each.name for each in pkgutil.walk_packages(helpers.__path__, "helpers.")]
    return {
        f"{module.__name__}:{name}": describe(getattr(module, name))
        for module in map(importlib.import_module, ["helpers", *walked])
        for name in getattr(module, "__all__", ())
    }


def commands():
    """Each command's flags and positional arguments. The program's own are under ``""``."""
    parser = cli._parser()
    (choice,) = [each for each in parser._actions if isinstance(each, argparse._SubParsersAction)]
    return {
        command: {
            flag: {"values": action.nargs, "required": action.required}
            for action in each._actions
            if action is not choice
            for flag in action.option_strings or [action.dest]
        }
        for command, each in {"": parser, **choice.choices}.items()
    }


def chapter_parameters():
    return {
        name: {
            key: {field: getattr(each, field) for field in ("kind", "may_be_empty", "allowed")}
            | {"default": each.default}
            for key, each in parameters.declared(notebooks.read(path)).items()
        }
        for name, path in notebooks.chapters().items()
    }


def barents(*words):
    subprocess.run([sys.executable, "-P", "-m", "helpers.cli", *map(str, words)], check=True)


def keys_of_template(name, folder):
    """Write a chapter's template, run it, and return the keys of its results."""
    barents("template", name, "--out", folder)
    with tempfile.TemporaryDirectory() as out:
        barents("run", name, "-f", folder / "params.yml", "--out", out)
        return sorted(json.loads(Path(out, "results.json").read_bytes())["values"])


def record(folder):
    parts = {"names": names(), "commands": commands(), "parameters": chapter_parameters()}
    copies.copy_sources(paths.PROJECT, folder)
    keys = {}
    for name, path in notebooks.chapters(folder).items():
        notebook = notebooks.read(path)
        keys[name] = {"book": sorted(notebooks.results(notebook)["values"])}
        for cell in notebook["cells"]:
            if cell["cell_type"] == "code":
                cell.update(outputs=[], execution_count=None)
        notebooks.write(notebook, path)
        if any(source.schema for source in loading.inputs_of(name).sources):
            keys[name]["template"] = keys_of_template(name, folder / "templates" / name)
    for part, content in (parts | {"keys": keys}).items():
        text = json.dumps(content, indent=0, ensure_ascii=False)
        (folder / f"{part}.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    target = Path(__file__).with_name(helpers.__version__)
    if target.exists():
        sys.exit(f"{helpers.__version__} is recorded already. Raise the version first.")
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(scratch, "release"))
        shutil.copytree(Path(scratch, "release"), target)
