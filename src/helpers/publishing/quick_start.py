"""Import this first in a process of the book's own, to spare it a second that it has no use for.

JupyterLab installs a checker of web addresses. jsonschema, and so nbformat, then imports it and
compiles its grammar, though no notebook's schema asks for that check.
"""

import sys
from typing import Any, cast

sys.modules.setdefault("rfc3987_syntax", cast(Any, None))
