"""A digest of everything that a chapter's results depend on, to tell when they can be reused."""

import functools
import hashlib
import importlib.metadata
import json
from pathlib import Path

from helpers import paths
from helpers.data import catalog
from helpers.publishing import notebooks
from helpers.publishing.request import Request


@functools.cache
def installation() -> str:
    """The helpers, the tables that ship with them, and the version of every library."""
    digest = hashlib.sha256()
    files = {
        *paths.PACKAGE.rglob("*.py"),
        *paths.PACKAGE.rglob("*.pyi"),
        *paths.PACKAGE.glob("*/static/*"),
        *paths.DATA.rglob("*.*"),
    }
    for path in sorted(filter(Path.is_file, files)):
        digest.update(path.name.encode() + path.read_bytes())
    versions = {f"{each.name} {each.version}" for each in importlib.metadata.distributions()}
    digest.update(json.dumps(sorted(versions)).encode())
    return digest.hexdigest()


def fingerprint(request: Request, *others: object) -> str:
    """The digest of a request, and of ``others`` that it also depends on."""
    parts = [
        installation(),
        [
            (cell["source"], cell["cell_type"], notebooks.tags(cell))
            for cell in request.notebook["cells"]
        ],
        request.given,
        {name: (origin.kind, origin.sha256) for name, origin in request.loaded.origins.items()},
        others,
    ]
    if request.loaded.book_data:  # then a chapter may open any catalogued file
        parts.append([name for name in catalog.entries() if catalog.locate(name)])
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()
