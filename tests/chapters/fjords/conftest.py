"""The two fjord chapters read the same tables, so their tests share the models' even sea."""

import runpy

from helpers import paths

shared = runpy.run_path(str(paths.PROJECT / "tests/models/fjords/conftest.py"))
make_tables, tables = shared["make_tables"], shared["tables"]
