"""The public surface is what the reference page lists."""

import importlib
import inspect
import pkgutil
import re

import helpers
from helpers import paths

MODULES = [
    importlib.import_module(each.name)
    for each in pkgutil.walk_packages(helpers.__path__, "helpers.")
]
LISTED = re.findall(
    r"automodule:: (\S+)", (paths.PROJECT / "book/helpers.md").read_text(encoding="utf-8")
)


def exported(modules):
    return {getattr(module, name) for module in modules for name in getattr(module, "__all__", ())}


def test_every_public_name_is_documented_in_the_reference():
    public = exported(module for module in MODULES if module.__name__ != "helpers.cli")
    assert public == exported(map(importlib.import_module, LISTED))
    assert [each for each in public if not inspect.getdoc(each)] == []
