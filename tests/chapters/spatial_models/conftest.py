"""The survey and mesh of the engine's tests."""

import runpy

from helpers import paths

shared = runpy.run_path(str(paths.PROJECT / "tests/models/spatial/conftest.py"))
survey, mesh = shared["survey"], shared["mesh"]
