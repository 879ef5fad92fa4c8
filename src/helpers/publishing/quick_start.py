"""Import this first in a process of the book's own, to spare it work that it has no use for."""

import atexit
import gc
import sys
from typing import Any, cast

# Imports make many objects and little garbage, and nothing need be collected on the way out.
gc.set_threshold(50_000)
atexit.register(gc.freeze)

# JupyterLab installs a checker of web addresses. jsonschema, and so nbformat, then spends a second
# on compiling its grammar, though no notebook's schema asks for that check.
sys.modules.setdefault("rfc3987_syntax", cast(Any, None))
